"""Theory, for programs."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rxgui.api.caveats import warn_of
from rxgui.scenario.keys import KEYS
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.setup import Ligand
from rxgui.scenario.values import range_text
from rxgui.study.memory import check_room
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value
from rxgui.theory.laplace.closed_form import bound_fraction, free_density
from rxgui.theory.models import caveats, expected_at_samples, why_no_curve


def cir(
    t: ArrayLike, kf: float, kb: float = 0.0, kd: float = 0.0, distance: float | None = None
) -> Any:
    """The probability that a molecule is bound at time `t`, for a fully covered sphere.

    All is dimensionless: `t` in a²/D, `kf` in D·a, `kb` and `kd` in D/a², and `distance` from the
    centre in a. A number gives a float, and an array an array.
    """
    times = _array("t", t, 0)
    values = bound_fraction(times.ravel(), _rates(kf, kb, kd), _parameter("distance", distance))
    return values.reshape(times.shape) if times.ndim else float(values[0])


def green(
    r: ArrayLike,
    t: ArrayLike,
    kf: float,
    kb: float = 0.0,
    kd: float = 0.0,
    distance: float | None = None,
) -> Any:
    """The density of a free molecule in 1/a³, averaged over the shell of radius `r`.

    `r` and `t` broadcast against each other. The units are those of `cir`.
    """
    radii, times = _array("r", r, 1), _array("t", t, 0)
    try:
        radii, times = np.broadcast_arrays(radii, times)
    except ValueError:
        raise InputError(
            f"r has shape {radii.shape} and t has {times.shape}, which do not broadcast. "
            "For a table, give r[:, None]."
        ) from None
    rates, distance = _rates(kf, kb, kd), _parameter("distance", distance)
    values = free_density(radii.ravel(), times.ravel(), rates, distance)
    return values.reshape(times.shape) if times.ndim else float(values[0])


def expected(scenario: Scenario, model: str | None = None) -> Floats:
    """The expected number of bound molecules that signal, at `scenario.times`.

    `model` is "auto", "paper", "balanced" or "occupancy", and by default the scenario's own.
    Where the model is only rough, a warning says why.
    """
    experiment = resolved(scenario).experiment
    check_room([experiment])
    scenario = scenario if model is None else scenario.replace(model=model)
    model = scenario.model
    if reason := why_no_curve(experiment.setup, model, experiment.message, experiment.duration):
        raise InputError(reason, "model")
    warn_of(caveats, [scenario])
    return expected_at_samples(experiment, model)


def _rates(kf: float, kb: float, kd: float) -> Ligand:
    return Ligand(_parameter("kf", kf), _parameter("kb", kb), _parameter("kd", kd))


def _parameter(name: str, value: Any) -> float:
    key = KEYS[name]
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if key.low <= number <= key.high or (number == math.inf and "inf" in key.choices):
        return number
    raise bad_value(name, value, f"must be one dimensionless number from {range_text(key)}.")


def _array(name: str, values: ArrayLike, lowest: float) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise bad_value(
            name, values, "must be a dimensionless number, or an array of them."
        ) from None
    if not (array >= lowest).all():
        raise bad_value(name, array[~(array >= lowest)][0], f"must be {lowest} or more.")
    return array
