"""One measured curve."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rxgui.measurements.headers import SECOND, DoseUnit, TimeUnit, read_time_unit, value_unit_in
from rxgui.measurements.numbers import clock_seconds
from rxgui.scenario.dimensions import CONCENTRATION, TIME, short
from rxgui.scenario.notation import NotationError, plain, read_unit, split_quantity
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value, shown


class Label(NamedTuple):
    """Text that may tell under which conditions a curve was measured."""

    origin: str  # a column's header, `NAME` or `FILE`
    text: str


class Origin(NamedTuple):
    """The file that a curve was read from."""

    name: str = ""
    path: Path | None = None  # which no output may replace
    notes: tuple[str, ...] = ()  # on how it was read


NAME, FILE = "the curve's name", "the file's name"


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """`values` against `time_s`, or against `dose` if they are of a dose table. Either ascends.

    `errors` is None if the file has none.
    """

    name: str
    _x: Floats  # in the file's unit
    values: Floats
    errors: Floats | None = None
    _unit: TimeUnit | DoseUnit = SECOND
    _labels: tuple[Label, ...] = ()
    _dose_unit: str | None = None  # for where the file names none
    _origin: Origin = field(default_factory=Origin)

    @property
    def time_s(self) -> Floats:
        if (seconds := _time_unit(self).seconds) is None:
            raise InputError(
                f"the times of {shown(self.name)} are in a²/D, which only a scenario can turn "
                "into seconds. rxgui.fit takes the curve as it is."
            )
        return self._x * seconds

    @property
    def dose(self) -> Floats:
        """In molecules per m³."""
        unit = read_unit(plain(unit_of_doses(self)))
        if unit.powers != CONCENTRATION.powers:
            raise InputError(
                f"the doses of {shown(self.name)} are by mass, which only a scenario's molar_mass "
                "can turn into molecules. rxgui.fit takes the curve as it is."
            )
        return self._x * float(unit.size)

    def __repr__(self) -> str:
        return f"<rxgui curve {self.name!r} of {len(self.values)} points>"


def is_of_doses(curve: Curve) -> bool:
    return isinstance(curve._unit, DoseUnit)


def origin_of(curve: Curve) -> Origin:
    return curve._origin


def paths_of(curves: Iterable[Curve]) -> list[Path]:
    return list(dict.fromkeys(curve._origin.path for curve in curves if curve._origin.path))


def as_read(curve: Curve) -> tuple[Floats, str | None]:
    """Its times or doses in the file's unit, and that unit if it is known."""
    unit = curve._unit
    if isinstance(unit, TimeUnit):
        return curve._x, unit.name
    return curve._x, unit.name or curve._dose_unit or ("M" if unit.were_logarithms else None)


def clock_of(curves: Sequence[Curve]) -> tuple[str, float] | None:
    """The unit in which the first one's file has its times, and that in seconds."""
    unit = curves[0]._unit if curves and curves[0]._labels else None  # arrays have no labels
    return (unit.name, unit.seconds) if isinstance(unit, TimeUnit) and unit.seconds else None


def unit_of_doses(curve: Curve) -> str:
    if not is_of_doses(curve):
        raise InputError(f"{shown(curve.name)} is a curve against time, and has no doses.")
    if (unit := as_read(curve)[1]) is None:
        raise no_dose_unit(f"the doses of {shown(curve.name)} have")
    return unit


def unit_of_values(curve: Curve) -> str | None:
    """If their column's name says that they are concentrations."""
    return next((value_unit_in(text) for origin, text in curve._labels if origin == NAME), None)


def no_dose_unit(what_has: str) -> InputError:
    return InputError(
        f"{what_has} no unit. Give it, such as nM: --dose-unit in a command, or dose_unit in "
        "Python.",
        "dose_unit",
    )


def with_dose_unit(curve: Curve, unit: str | None) -> Curve:
    return replace(curve, _dose_unit=unit or curve._dose_unit)


def _time_unit(curve: Curve) -> TimeUnit:
    if isinstance(curve._unit, DoseUnit):
        raise InputError(
            f"{shown(curve.name)} is of a dose table, and has no times. A fit draws it against "
            "dose."
        )
    return curve._unit


def in_order(curve: Curve) -> Curve:
    """Ascending, without the points that have no value."""
    kept = np.flatnonzero(~np.isnan(curve.values))
    curve = part_of(curve, kept[np.argsort(curve._x[kept], kind="stable")])
    has_errors = curve.errors is not None and bool((curve.errors > 0).any())
    return curve if has_errors else replace(curve, errors=None)


def from_arrays(name: str, arrays: Any, dose_unit: str | None = None) -> Curve:
    """From (time_s, values) or (time_s, values, errors). With a unit of doses, those come first."""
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
    if dose_unit and (times < 0).any():
        raise InputError("doses must not be negative. Give them as they are, not as logarithms.")
    unit = DoseUnit(dose_unit) if dose_unit else SECOND
    return in_order(Curve(name, times, values, errors[0] if errors else None, unit))


def seconds_of(curve: Curve, scenario: Scenario) -> Floats:
    return curve._x * (_time_unit(curve).seconds or resolved(scenario).scales.in_si(1, TIME))


def part_of(curve: Curve, chosen: Any) -> Curve:
    errors = None if curve.errors is None else curve.errors[chosen]
    return replace(curve, _x=curve._x[chosen], values=curve.values[chosen], errors=errors)


def within(curve: Curve, window: object) -> Curve:
    """The part in "T1:T2" or (T1, T2), ends included. Either may be left out."""
    ends = window.split(":") if isinstance(window, str) else window
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise bad_value("window", window, 'must be two times, such as 0:180 or "0:3 min".')
    unit = _time_unit(curve)
    first, last = (
        default if end is None or not str(end).strip() else read_time("window", end, unit)
        for end, default in zip(ends, (-math.inf, math.inf), strict=True)
    )
    if first >= last:
        raise bad_value("window", window, "must end after it begins.")
    slack = 1e-12 * np.abs(curve._x)  # for the rounding in a shift or a change of unit
    return part_of(curve, (first <= curve._x + slack) & (curve._x - slack <= last))


def read_time(option: str, given: object, unit: TimeUnit) -> float:
    """In the file's unit, which is also that of a bare number."""
    if (seconds := clock_seconds(str(given).strip())) is not None:
        given = f"{seconds!r} s"
    try:
        number, own = split_quantity(repr(float(given)) if isinstance(given, Real) else str(given))
        own_unit = read_time_unit(own) if own else unit
        time = float(number)
    except (NotationError, InputError, OverflowError):
        raise bad_value(option, given, 'must be a time, such as 60, "1 min" or 0:01:00.') from None
    if (own_unit.seconds is None) != (unit.seconds is None):
        raise bad_value(option, given, f"must be in the file's unit, which is {unit.name}.")
    if math.isinf(time) and option != "window":
        raise bad_value(option, given, "must be finite.")
    return time * (own_unit.seconds or 1) / (unit.seconds or 1)


def extent(curves: Sequence[Curve]) -> str:
    """Such as "from 0 to 10 min", for curves of one table, in the first one's unit."""

    def size(curve: Curve) -> float:
        return 1 if is_of_doses(curve) else _time_unit(curve).seconds or 1

    ends = [curve._x[[0, -1]] * size(curve) / size(curves[0]) for curve in curves]
    text = f"from {short(np.min(ends))} to {short(np.max(ends))} {as_read(curves[0])[1] or ''}"
    return ("doses " if is_of_doses(curves[0]) else "") + text.rstrip()
