"""What a time step implies for the paper's `fixed-step` method, known before any run."""

import math
from collections.abc import Iterator

from rxgui.scenario.experiment import Experiment
from rxgui.system.errors import InputError

# Steps are counted in floats, which must stay exact.
MOST_STEPS = 1e15


def step_length(time_step: float) -> float:
    """√(2Δt), the standard deviation of a step along one axis, in a."""
    return math.sqrt(2 * time_step)


def reaction_volume(time_step: float) -> float:
    """4πρ = 4π ∫ Pr(overlap | r) r² dr in a³: the volume that one step brings into the sphere.

    A step of length s brings in (4π/3)(3s/4 - s³/16), or the whole sphere for s > 2. This is
    its mean over the Maxwell law of s, with σ² = 4Δt and x = 2/σ.
    """
    sigma = math.sqrt(4 * time_step)
    x = 2 / sigma
    tail = math.exp(-x * x)
    mean_length = 2 * sigma * (1 - (1 + x**2) * tail)
    mean_cube = 2 * sigma**3 * (2 - (2 + 2 * x**2 + x**4) * tail)
    share = math.erfc(x) + (2 * x * tail + 3 * mean_length / 4 - mean_cube / 16) / math.sqrt(
        math.pi
    )
    return 4 * math.pi / 3 * share


def binding_probability(kf: float, time_step: float) -> float:
    """kf Δt/(4πρ), the chance that an overlap with a free receptor binds; 1 for kf = ∞."""
    return 1.0 if math.isinf(kf) else kf * time_step / reaction_volume(time_step)


def check_time_step(experiment: Experiment) -> None:
    """Refuse a `fixed-step` experiment that the method cannot run."""
    if experiment.method != "fixed-step":
        return
    kf, step = experiment.setup.main.ligand.kf, experiment.time_step
    probability = binding_probability(kf, step)
    if probability > 1:
        raise InputError(
            f"time_step = {step:g} gives kf = {kf:g} a binding probability of {probability:.4g}, "
            f'above 1. Use time_step = "{_longest_step(kf):g} dimensionless" or less, '
            'or method = "contact", which has no time step.',
            "time_step",
        )
    if experiment.duration / step > MOST_STEPS:
        raise InputError(
            f"time_step = {step:g} needs over {MOST_STEPS:g} steps to reach the duration. "
            'Use a longer step, or method = "contact", which has no time step.',
            "time_step",
        )


def round_steps(below: float) -> Iterator[float]:
    """The shorter steps of the series 5, 2, 1, down to the shortest that a scenario takes."""
    steps = (float(f"{digit}e{power}") for power in range(1, -31, -1) for digit in (5, 2, 1))
    return (step for step in steps if step < below)


def _longest_step(kf: float) -> float:
    return next(step for step in round_steps(math.inf) if binding_probability(kf, step) <= 1)
