"""One measured curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from rxgui.measurements.headers import SECOND, TimeUnit, read_time_unit
from rxgui.scenario.dimensions import TIME, short
from rxgui.scenario.notation import NotationError, split_quantity
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value, shown


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """`values` against `time_s`, which ascends. `errors` is None if the file has none."""

    name: str
    _times: Floats  # in the file's unit
    values: Floats
    errors: Floats | None = None
    _unit: TimeUnit = field(default=SECOND)

    @property
    def time_s(self) -> Floats:
        if self._unit.seconds is None:
            raise InputError(
                f"the times of {shown(self.name)} are in a²/D, which only a scenario can turn "
                "into seconds. rxgui.fit takes the curve as it is."
            )
        return self._times * self._unit.seconds

    def __repr__(self) -> str:
        return f"<rxgui curve {self.name!r} of {len(self.values)} points>"


def sorted_curve(
    name: str, times: Floats, values: Floats, errors: Floats | None, unit: TimeUnit
) -> Curve:
    """In the order of time, without the points that have no value."""
    kept = np.flatnonzero(~np.isnan(values))
    kept = kept[np.argsort(times[kept], kind="stable")]
    has_errors = errors is not None and bool((errors[kept] > 0).any())
    kept_errors = errors[kept] if errors is not None and has_errors else None
    return Curve(name, times[kept], values[kept], kept_errors, unit)


def from_arrays(name: str, arrays: Any) -> Curve:
    """From (time_s, values) or (time_s, values, errors)."""
    try:
        times, values, *errors = (np.asarray(a, dtype=np.float64) for a in arrays if a is not None)
    except (TypeError, ValueError):
        remedy = "must be curves from rxgui.read_data, a path, or (time_s, values)."
        raise bad_value("data", arrays, remedy) from None
    if len(errors) > 1 or times.ndim != 1 or any(a.shape != times.shape for a in (values, *errors)):
        raise InputError("the times, the values and any errors must be arrays of one length.")
    if not np.isfinite(times).all() or np.isinf([values, *errors]).any():
        raise InputError("times must be finite, and values and errors finite or NaN.")
    if errors and (errors[0] < 0).any():
        raise InputError("errors must not be negative.")
    return sorted_curve(name, times, values, errors[0] if errors else None, SECOND)


def seconds_of(curve: Curve, scenario: Scenario) -> Floats:
    return curve._times * (curve._unit.seconds or resolved(scenario).scales.in_si(1, TIME))


def part_of(curve: Curve, chosen: Any) -> Curve:
    errors = None if curve.errors is None else curve.errors[chosen]
    return Curve(curve.name, curve._times[chosen], curve.values[chosen], errors, curve._unit)


def within(curve: Curve, window: object) -> Curve:
    """The part in "T1:T2" or (T1, T2), ends included. Either may be left out."""
    ends = window.split(":") if isinstance(window, str) else window
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise bad_value("window", window, 'must be two times, such as 0:180 or "0:3 min".')
    first, last = (
        default if end is None or not str(end).strip() else read_time("window", end, curve._unit)
        for end, default in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if first >= last:
        raise bad_value("window", window, "must end after it begins.")
    slack = 1e-12 * np.abs(curve._times)  # for the rounding in a shift or a change of unit
    return part_of(curve, (first <= curve._times + slack) & (curve._times - slack <= last))


def read_time(option: str, given: object, unit: TimeUnit) -> float:
    """In the file's unit, which is also that of a bare number."""
    try:
        number, own = split_quantity(repr(float(given)) if isinstance(given, Real) else str(given))
        own_unit = read_time_unit(own) if own else unit
        time = float(number)
    except (NotationError, InputError, OverflowError):
        raise bad_value(option, given, 'must be a time, such as 60 or "1 min".') from None
    if (own_unit.seconds is None) != (unit.seconds is None):
        raise bad_value(option, given, f"must be in the file's unit, which is {unit.name}.")
    if math.isinf(time) and option != "window":
        raise bad_value(option, given, "must be finite.")
    return time * (own_unit.seconds or 1) / (unit.seconds or 1)


def time_range(curves: Sequence[Curve]) -> str:
    """Such as "from 0 to 10 min", in the first curve's unit."""
    unit = curves[0]._unit
    ends = [c._times[[0, -1]] * (c._unit.seconds or 1) / (unit.seconds or 1) for c in curves]
    return f"from {short(np.min(ends))} to {short(np.max(ends))} {unit.name}"
