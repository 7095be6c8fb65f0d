"""Fig. 6 and a bath in Smoldyn 2.74, with its surface rates for adsorption and desorption."""

import ctypes
import math
import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import smoldyn

from rxgui.geometry.icosphere import icosphere

BATH = 40  # molecules per a³
REACTIVE = f"rate A fsoln front {10 / (4 * math.pi)}\nrate A front fsoln 1"


def surface(name, rules, panels):
    return f"start_surface {name}\naction all both reflect\n{rules}\n{panels}\nend_surface"


def triangle_panels(corners):
    return "\n".join("panel tri " + " ".join(map(str, row.ravel())) for row in corners)


def receiver(receptors, seed):
    if receptors == 5120:
        return surface("receiver", REACTIVE, "panel sph 0 0 0 1 10 10")
    corners = np.random.default_rng(seed).permutation(icosphere(5120).corners)
    reactive = surface("receptors", REACTIVE, triangle_panels(corners[:receptors]))
    return reactive + "\n" + surface("inert", "", triangle_panels(corners[receptors:]))


@contextmanager
def silenced():
    """Smoldyn's C code reports on the model, even when told to be quiet."""
    kept = os.dup(1), os.dup(2)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            ctypes.CDLL(None).fflush(None)
            for number, original in enumerate(kept, start=1):
                os.dup2(original, number)
                os.close(original)


def release(receptors, time_step, half_width, box, seed):
    """Seconds for one release, without reading the model, and the number bound at t = 1.

    The walls let molecules through, so the boxes need cover only the receiver.
    """
    walls = "\n".join(f"boundaries {axis} {-half_width} {half_width} t" for axis in range(3))
    return run(f"""
{walls}
boxsize {box}
{preamble(seed, 6, time_step)}
{receiver(receptors, seed)}
reaction decay A(solution) -> 0 0.5
mol 5000 A 0.0001 0.0002 2
""")


def filled_box(low, high, concentration, seed):
    """A reflecting box between two corners, with a bath all round the receiver."""
    low, high = np.array(low, float), np.array(high, float)
    walls = "\n".join(f"boundaries {axis} {low[axis]} {high[axis]} r" for axis in range(3))
    faces = "\n".join(
        f"panel rect {sign}{axis} "
        + " ".join(map(str, np.where(np.arange(3) == axis, corner, low)))
        + " {} {}".format(*np.delete(high - low, axis))
        for axis in range(3)
        for sign, corner in (("+", low), ("-", high))
    )
    count = round(concentration * np.prod(high - low))
    points = np.random.default_rng(seed).uniform(low, high, (count, 3))
    molecules = "\n".join(f"mol 1 A {x} {y} {z}" for x, y, z in points if x * x + y * y + z * z > 1)
    return walls, f"{surface('walls', '', faces)}\n{molecules}"


def bath(seed):
    """The same for a bath until t = 1, in a reflecting cube."""
    walls, contents = filled_box([-3.5] * 3, [3.5] * 3, BATH, seed)
    return run(f"""
{walls}
boxsize 1.4
{preamble(seed, 1.01, 0.004)}
{receiver(5120, seed)}
{contents}
""")


def dish(cell, half_width, time_step, box, seed):
    """Seconds, and the count at each sample, for a cell on a floor, in a bath that is washed out.

    Receptors with kon are molecules on its surface. The box reaches `half_width` from its centre.
    """
    sphere = "panel sph 0 0 0 1 10 10"
    if cell.kon is None:
        rates = f"rate A fsoln front {cell.kf / (4 * math.pi)}\nrate A front fsoln {cell.kb}"
        species, bound, binding = "A", "A", surface("receiver", rates, sphere)
    else:
        species, bound = "A R B", "B"
        binding = f"""{surface("receiver", "", sphere)}
reaction on R(front) + A(fsoln) -> B(front) {cell.kon}
reaction off B(front) -> R(front) + A(fsoln) {cell.kb}
reaction uptake B(front) -> R(front) {cell.ki}
product_placement off irrev
surface_mol {cell.receptors} R(front) receiver all all"""
    low, high = (-half_width, -cell.floor - 1e-6, -half_width), [half_width] * 3
    walls, contents = filled_box(low, high, cell.concentration, seed)
    return run(
        f"""
{walls}
boxsize {box}
{preamble(seed, cell.duration + time_step, time_step, species, bound)}
cmd @ {cell.stop} killmol A(solution)
{binding}
{contents}
""",
        np.rint(20 * cell.times).astype(int),
    )


def preamble(seed, duration, time_step, species="A", bound="A"):
    return f"""random_seed {seed}
species {species}
difc A(solution) 1
time_start 0
time_stop {duration}
time_step {time_step}
output_data bound
cmd i 0 {duration} 0.05 molcountspecies {bound}(front) bound"""


def run(statements, samples=20):
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.txt")
        model.write_text(f"dim 3\n{statements}\nend_file\n")
        with silenced():
            simulation = smoldyn.Simulation.fromFile(str(model), "qt")
            started = time.process_time()
            simulation.runSim()
            seconds = time.process_time() - started
        return seconds, np.array(simulation.getOutputData("bound", True))[samples, 1]
