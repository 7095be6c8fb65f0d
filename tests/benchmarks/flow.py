"""Flow beside Smoldyn, and theory's time, on one core: python -m tests.benchmarks.flow.

Each gap is from the reference of the case flow-uniform, with one standard error at the peak.
"""

import math
import time
from functools import partial
from itertools import product

import numpy as np

import rxgui
from tests.benchmarks import smoldyn_peer
from tests.benchmarks.measure import row
from tests.support.reference import FOLDER, cell_case

OWN_RELEASES = 4000
SMOLDYN_RELEASES = {0.025: 300, 0.01: 300, 0.004: 600}  # by time step


def smoldyn_model(time_step, seed):
    """The case flow-uniform. The walls let molecules through."""
    rules = f"rate A fsoln front {30 / (4 * math.pi)}\nrate A front fsoln 1"
    walls = "\n".join(f"boundaries {axis} -1.1 1.1 t" for axis in range(3))
    return f"""
{walls}
random_seed {seed}
species A
difc A(solution) 1
drift A(solution) 0 0 -4
boxsize 5
time_start 0
time_stop {3 + time_step}
time_step {time_step}
{smoldyn_peer.surface("receiver", rules, "panel sph 0 0 0 1 10 10")}
reaction decay A(solution) -> 0 0.1
mol 5000 A 0.0001 0.0002 3
output_data bound
cmd n {round(0.25 / time_step)} molcountspecies A(front) bound
"""


def cpu_seconds(work):
    started = time.process_time()
    found = work()
    return time.process_time() - started, found


def smoldyn(time_step, releases):
    """CPU seconds, and the mean number bound."""
    models = (smoldyn_model(time_step, seed) for seed in range(1, releases + 1))
    seconds, runs = cpu_seconds(lambda: [smoldyn_peer.run(each, slice(1, 13)) for each in models])
    return seconds, np.mean([counts for _, counts in runs], axis=0)


def beside_smoldyn():
    case, columns = cell_case("flow-uniform")
    wanted, peak = columns["theory"], columns["theory"].max()
    rxgui.simulate(case.replace(releases=1), progress=False)
    long = case.replace(releases=OWN_RELEASES)
    own, run = cpu_seconds(lambda: rxgui.simulate(long, 1, progress=False))

    def report(name, releases, seconds, mean):
        gap = max((mean - wanted) / peak, key=abs)
        noise = math.sqrt((1 - peak / case.molecules) / peak / releases)
        each, ratio = 1e3 * seconds / releases, seconds / releases / (own / OWN_RELEASES)
        row(name, f"{gap:+.2%} ± {noise:.2%}", f"{each:.3g}", f"{ratio:,.0f}")

    row("Uniform drift, U = 4", "Largest gap, of the peak", "ms a release", "Relative to rxgui")
    row(*["---"] * 4)
    report("rxgui", OWN_RELEASES, own, run.mean[1:])
    for step, releases in SMOLDYN_RELEASES.items():
        report(f"Smoldyn, Δt = {step:g}", releases, *smoldyn(step, releases))


def theory():
    case = cell_case("flow-stokes")[0]
    rxgui.expected(case)
    row("Theory, Stokes flow", "A new speed, s", "A new rate, s")
    row(*["---"] * 3)
    for velocity in (5, 30, 100):
        changes = ({"velocity": velocity}, {"velocity": velocity, "kb": 2})
        times = (cpu_seconds(partial(rxgui.expected, case.replace(**c)))[0] for c in changes)
        row(f"U = {velocity}", *(f"{each:.2f}" for each in times))


def saturating_theory():
    case = rxgui.load(FOLDER / "combined" / "flow-pulse.toml").replace(distance=2)
    rxgui.expected(case)
    row("Theory with occupancy", "A new flow, s", "A new rate, s")
    row(*["---"] * 3)
    for flow, velocity, angle in product(("stokes", "uniform"), (5, 30, 100), (0, 15)):
        moved = case.replace(flow=flow, velocity=velocity, flow_angle=angle, duration=15 / velocity)
        times = (cpu_seconds(partial(rxgui.expected, x))[0] for x in (moved, moved.replace(kb=2)))
        row(f"{flow}, U = {velocity}, at {angle}°", *(f"{each:.2f}" for each in times))


if __name__ == "__main__":
    beside_smoldyn()
    print()
    theory()
    print()
    saturating_theory()
