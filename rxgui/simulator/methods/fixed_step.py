"""The `fixed-step` method: the five steps of Ahmadzadeh et al. (2016), section V.

A step is Gaussian, with the variance 2Δt along each axis, in a². One that ends in the sphere binds
with the probability kf Δt/(4πρ); see `scenario.time_step`.

Its clock counts steps. Trials that repeat with a fixed probability (degradation in step 2 and
unbinding in step 5) are drawn once, as the number of steps to the first success.
"""

import math
from typing import NamedTuple

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.time_step import binding_probability, step_length
from rxgui.simulator.molecule import BOUND, FREE, WAITING, Molecule, place, position
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.streams import Stream, uniform
from rxgui.simulator.primitives.vectors import dot, gaussian, length, moved, scaled, unit
from rxgui.simulator.world import World, land, make_contact, running
from rxgui.system.arrays import Vector

# A walk strays this many standard deviations toward the sphere with probability 6e-14.
_OUT_OF_REACH = 7.5


class FixedStep(NamedTuple):
    step_length: float  # √(2Δt), in a
    binding_probability: float


def make(experiment: Experiment) -> FixedStep:
    step = experiment.time_step
    return FixedStep(step_length(step), binding_probability(experiment.setup.main.ligand.kf, step))


@inlined
def seek(method: FixedStep, world: World, molecule: Molecule, horizon: float) -> None:
    """Step on to the next accepted overlap with a receptor, or else to the horizon or to death."""
    point = _resumed_position(method, world.stream, molecule)
    molecule.state = FREE
    end = min(horizon, _rounded_up(molecule.death))
    while molecule.time < end and running(world):
        steps = min(_steps_out_of_reach(method, point), end - molecule.time)
        target = moved(point, gaussian(world.stream), method.step_length * math.sqrt(steps))
        molecule.time += steps
        if dot(target, target) >= 1:
            point = target
        elif molecule.time < molecule.death and _reacts(method, world, molecule, point, target):
            molecule.last_x, molecule.last_y, molecule.last_z = point
            return
    place(molecule, point)


@inlined
def _rounded_up(steps: float) -> float:
    return float(math.ceil(steps)) if steps < 2.0**53 else steps


@inlined
def _steps_out_of_reach(method: FixedStep, point: Vector) -> float:
    """How many steps add up to one Gaussian step, because none of them can overlap the sphere."""
    reach = _OUT_OF_REACH * method.step_length
    squared = dot(point, point)
    if squared < (1 + 1.5 * reach) ** 2:
        return 1.0
    return float(int(min(((math.sqrt(squared) - 1) / reach) ** 2, 2.0**53)))


@inlined
def _reacts(
    method: FixedStep, world: World, molecule: Molecule, start: Vector, target: Vector
) -> bool:
    """Step 3: accept an overlap with probability kf Δt/(4πρ), where the step meets the sphere."""
    if uniform(world.stream) > method.binding_probability:
        return False
    step = moved(target, start, -1.0)
    toward, outside = -dot(start, step), max(dot(start, start) - 1, 0.0)
    share = outside / (toward + math.sqrt(max(toward * toward - dot(step, step) * outside, 0.0)))
    land(world, molecule, unit(moved(start, step, share)))
    return make_contact(world, molecule)


@inlined
def _resumed_position(method: FixedStep, stream: Stream, molecule: Molecule) -> Vector:
    if molecule.state == WAITING:  # step 4: the receptor was taken
        return molecule.last_x, molecule.last_y, molecule.last_z
    if molecule.state == BOUND:  # step 5
        return scaled(position(molecule), _unbinding_radius(method, stream))
    return position(molecule)


@inlined
def _unbinding_radius(method: FixedStep, stream: Stream) -> float:
    """A draw from Pr(overlap | r) r²/ρ: by symmetry, where a step out of the sphere ends."""
    core = max(1 - _OUT_OF_REACH * method.step_length, 0.0) ** 3
    while True:
        start = (core + (1 - core) * uniform(stream)) ** (1 / 3)
        radius = length(moved((0.0, 0.0, start), gaussian(stream), method.step_length))
        if radius > 1:
            return radius
