"""What to tell the user before a `fixed-step` run: its step, and how far it will be from theory."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.receivers import PatchyReceiver, Receiver
from rxgui.scenario.setup import Ligand, Setup
from rxgui.scenario.time_step import (
    MOST_STEPS,
    binding_probability,
    reaction_volume,
    round_steps,
    step_length,
)
from rxgui.system.arrays import Floats
from rxgui.theory.models import expected_counts
from rxgui.theory.receptors.effective import balanced_rates

WORTH_A_WARNING, SERVES = 0.02, 0.01  # of the peak
_MOST_TIMES = 120
# √(π/2) + ζ(1/2)/√(2π), in step lengths. With it, a walk that binds at every overlap acts as if
# the surface lay 0.583 steps deeper, which is the known overshoot of a Gaussian walk.
_UNRESOLVED_DEPTH = 0.671


def time_step_notes(experiment: Experiment) -> list[str]:
    """Nothing for the other methods."""
    if experiment.method != "fixed-step":
        return []
    step, kf = experiment.time_step, experiment.setup.main.ligand.kf
    summary = (
        f"fixed-step: binding probability {binding_probability(kf, step):.3g}, "
        f"step length {step_length(step):.3g} a "
        f"(receptor radius {experiment.setup.receiver.receptor_radius:.3g} a)."
    )
    return [summary, *time_step_warnings(experiment)]


def time_step_warnings(experiment: Experiment) -> list[str]:
    if experiment.method != "fixed-step":
        return []
    return [text for text in (_bias_warning(experiment), _shift_warning(experiment)) if text]


def _shift_warning(experiment: Experiment) -> str | None:
    step, message = experiment.time_step, experiment.message
    times = experiment.times
    if message is not None:
        times = np.concatenate([times, message.starts, message.reading_times])
    shift = float(np.abs(times / step - np.rint(times / step)).max())
    if shift < 1e-6:
        return None
    moved = "Sample times" if message is None else "Sample or symbol times"
    return (
        f"{moved} are no multiples of time_step = {step:g}, so each moves to the nearest step, "
        f"by up to {shift * step:.3g} a²/D."
    )


@lru_cache(maxsize=64)
def _bias_warning(experiment: Experiment) -> str | None:
    bias = expected_bias(experiment)
    if not abs(bias) > WORTH_A_WARNING:
        return None
    shorter = (
        step
        for step in round_steps(experiment.time_step)
        if experiment.duration / step <= MOST_STEPS
        and abs(expected_bias(replace(experiment, time_step=step))) < SERVES
    )
    step = next(shorter, None)
    remedy = "No step serves. Use"
    if step is not None:
        remedy = f'For under {SERVES:.0%}, use time_step = "{step:g} dimensionless", or'
    return (
        f"A time step of {experiment.time_step:g} a²/D gives a bias: expect counts too "
        f"{'high' if bias > 0 else 'low'} by about {abs(bias):.0%} of the peak. "
        f'{remedy} method = "contact", which has no time step.'
    )


def expected_bias(experiment: Experiment) -> float:
    """The largest gap between `fixed-step` and theory at the samples, as a share of the peak.

    Both are taken as a uniform sphere with their own effective rates. Occupancy enters roughly.
    """
    setup, message = experiment.setup, experiment.message
    receiver, ligand = setup.receiver, setup.main.ligand
    if receiver.receptors == 0 or ligand.kf == 0:
        return 0.0
    end = message.symbol if message else experiment.duration
    times = np.linspace(0, end, 1 + min(experiment.samples, _MOST_TIMES))
    exact = _on_uniform_sphere(setup, balanced_rates(receiver, ligand), times)
    stepped = _on_uniform_sphere(
        setup,
        _rates_in_steps(receiver, ligand, experiment.time_step),
        np.rint(times / experiment.time_step) * experiment.time_step,
    )
    gaps = stepped - exact
    return float(gaps[np.abs(gaps).argmax()] / exact.max()) if exact.max() > 0 else 0.0


def _on_uniform_sphere(setup: Setup, ligand: Ligand, times: Floats) -> Floats:
    uniform = Setup(PatchyReceiver(), (replace(setup.main, ligand=ligand),))
    bound = expected_counts(uniform, "balanced", times)
    return bound / (1 + bound / setup.receiver.receptors) if setup.receiver.occupancy else bound


def _rates_in_steps(receiver: Receiver, ligand: Ligand, step: float) -> Ligand:
    """The rates of a sphere that binds as the walk does, with σ = √(2Δt).

    Overlaps bind at the rate k = λ min(kf, 4πρ/Δt), as if well mixed over a depth d = 0.671 σ,
    so the walk lacks that depth's resistance: 4π/kf* = 4π/k + R - d/(1 + d), where R is that of
    the way to a receptor. A stay is rounded down to whole steps, which gives
    kb → (exp(kb Δt) - 1)/Δt. Degradation comes first in a step, and costs half of one.
    """
    cover, depth = receiver.cover, _UNRESOLVED_DEPTH * step_length(step)
    overlapping = 4 * math.pi / (cover * min(ligand.kf, reaction_volume(step) / step))
    shading = 4 * math.pi * (1 / balanced_rates(receiver, ligand).kf - 1 / (cover * ligand.kf))
    resistance = overlapping + shading - depth / (1 + depth)
    kb = 0.0 if math.isinf(ligand.kf) else math.expm1(min(ligand.kb * step, 50)) / step
    surviving = math.exp(-min(ligand.kd * step / 2, 50))
    return replace(
        ligand, kf=4 * math.pi * surviving / resistance, kb=kb * overlapping / resistance
    )
