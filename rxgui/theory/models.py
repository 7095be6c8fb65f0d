"""The three models behind one call, and what each does not cover."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.theory.laplace.closed_form import Rates
from rxgui.theory.laplace.train import train_fraction
from rxgui.theory.receptors.rates import balanced_rates, is_limited_by_access, paper_rates

if TYPE_CHECKING:
    from rxgui.theory.occupancy.solver import Occupancy

MOST_OCCUPANCY_PULSES = 2000  # each costs some tens of milliseconds
NO_CAP_THEORY = "Theory does not apply to a cap: it spreads the receptors over the whole sphere."
_FEW_RECEPTORS = 20
_HUGE_RECEPTOR = 0.1  # radius, in a


def chosen_model(setup: Setup, model: str) -> str:
    if model != "auto":
        return model
    return "occupancy" if setup.receiver.occupancy else "balanced"


def model_rates(setup: Setup, model: str) -> Rates:
    return paper_rates(setup) if model == "paper" else balanced_rates(setup)


def pulse_times(message: Message | None) -> Floats:
    """Of every symbol that may be a 1."""
    if message is None:
        return np.zeros(1)
    return message.starts if message.bits is None else message.starts[message.bits]


def expected_counts(
    setup: Setup, model: str, times: Floats, message: Message | None = None
) -> Floats:
    """Bound molecules at ascending `times`; NaN where `why_no_curve` gives a reason."""
    model = chosen_model(setup, model)
    if why_no_curve(model, message):
        return np.full_like(times, np.nan)
    if model == "occupancy":
        return occupancy_solution(setup, times, message).bound
    rates = model_rates(setup, model)
    return setup.main.point.molecules * train_fraction(
        times, message, rates, setup.main.point.distance
    )


def occupancy_solution(setup: Setup, times: Floats, message: Message | None) -> "Occupancy":
    from rxgui.theory.occupancy.solver import solve  # scipy.interpolate is slow to import

    unsaturated = expected_counts(setup, "balanced", times, message)
    return solve(setup, pulse_times(message), times, unsaturated)


@lru_cache(maxsize=256)
def _sampled(
    setup: Setup, model: str, duration: float, samples: int, message: Message | None
) -> Floats:
    return expected_counts(setup, model, Experiment(setup, duration, samples).times, message)


def expected_at_samples(experiment: Experiment, model: str) -> Floats:
    """Remembered, because a table, a figure and a summary each ask for the same curve."""
    setup = experiment.setup
    model = chosen_model(setup, model)
    return _sampled(
        setup, model, experiment.duration, experiment.samples, experiment.message
    ).copy()


def why_no_curve(model: str, message: Message | None) -> str | None:
    if model != "occupancy" or message is None:
        return None
    if message.pattern is None:
        return (
            "The occupancy model has no curve for random bits, because saturated pulses do not "
            "add. Give a pattern."
        )
    if message.pattern.count("1") > MOST_OCCUPANCY_PULSES:
        return f"The occupancy model takes patterns of up to {MOST_OCCUPANCY_PULSES} ones."
    return None


def caveats(setup: Setup, model: str, message: Message | None = None) -> list[str]:
    """Why the model should not be expected to match the simulation, if so."""
    model = chosen_model(setup, model)
    found = [why_no_curve(model, message), _layout_caveat(setup)]
    if setup.receiver.occupancy and model != "occupancy":
        found.append(f"The {model} model ignores occupancy, which is on.")
    if model == "occupancy" and not setup.receiver.occupancy:
        found.append("The occupancy model assumes occupancy, which is off.")
    return [caveat for caveat in found if caveat]


def _layout_caveat(setup: Setup) -> str | None:
    is_uniform = setup.receiver.receptors == setup.receiver.triangles
    if setup.receiver.receptors == 0 or (is_uniform and not setup.receiver.occupancy):
        return None
    if setup.receiver.layout == "cap" and not is_uniform:
        return NO_CAP_THEORY
    if setup.receiver.receptors < _FEW_RECEPTORS or setup.receiver.receptor_radius > _HUGE_RECEPTOR:
        return "Theory is only rough for few or huge receptors: it assumes many small ones."
    if setup.main.point.distance - 1 < 3 * setup.receiver.receptor_radius:
        return "Theory is only rough for a transmitter so close that it sees single receptors."
    if is_limited_by_access(setup):
        return "At binding this fast, theory is up to about 10% low: its receptors are flat discs."
    return None
