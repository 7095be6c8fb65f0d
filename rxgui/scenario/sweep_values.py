"""The values that a sweep gives a key: a list, or text such as `0,0.5,1` or `1:1000:7:log`."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from rxgui.scenario.keys import Key, Kind, key_of
from rxgui.scenario.names import SETTINGS, known_name
from rxgui.scenario.notation import NotationError, read_unit
from rxgui.scenario.values import (
    Written,
    as_float,
    as_written,
    number_and_unit,
    read_value,
    unquoted,
    with_explicit_unit,
)
from rxgui.system.errors import InputError, bad_value

Sweep = dict[str, tuple[Written, ...]]

MOST_POINTS = 1000
NEVER_SWEPT = ("releases", "samples")


def read_sweep(given: object, units: str | None) -> Sweep:
    if not isinstance(given, Mapping):
        raise bad_value("sweep", given, "must list values by key, such as kb = [0, 0.5, 1].")
    sweep: Sweep = {}
    for given_name, values in sweep_pairs(given):
        name = known_name(given_name)
        if name in sweep:
            raise InputError(f"{name} is varied twice. Give its values once.", name)
        if name in (*NEVER_SWEPT, *SETTINGS):
            raise InputError(f"{name} cannot be varied. Set it once for the whole sweep.", name)
        sweep[name] = _values(key_of(name), values, units)
    if len(sweep) > 2:
        raise InputError(f"a sweep varies one or two keys, not {', '.join(sweep)}.", "sweep")
    if math.prod(map(len, sweep.values())) > MOST_POINTS:
        raise InputError(f"a sweep may have up to {MOST_POINTS} points. Use fewer values.", "sweep")
    return sweep


def sweep_pairs(given: Mapping[object, object]) -> Iterator[tuple[object, object]]:
    """TOML reads drug.kb = [0, 1] as a table called drug."""
    for name, values in given.items():
        if isinstance(values, Mapping) and values:
            yield from ((f"{name}.{own}", listed) for own, listed in values.items())
        else:
            yield name, values


def _values(key: Key, given: object, units: str | None) -> tuple[Written, ...]:
    if isinstance(given, str):
        given = _range(key, given) if ":" in given else _list(key, given)
    if not isinstance(given, Iterable) or isinstance(given, Mapping):
        raise bad_value(key.name, given, "in a sweep must be a list, such as [0, 0.5, 1].")
    values = tuple(as_written(key.name, value) for value in islice(given, MOST_POINTS + 1))
    if not values:
        raise bad_value(key.name, given, "in a sweep needs at least one value.")
    for value in values:
        read_value(key, value, units)
    return values


def _list(key: Key, text: str) -> list[Written]:
    """In 1, 3, 10 nM, a bare number takes the next unit, provided that the last value has one."""
    parts = [part.strip() for part in text.split(",")]
    if key.dimension and (unit := _unit_of(parts[-1])):
        for index, part in reversed(list(enumerate(parts))):
            if _unit_of(part) == "":
                parts[index] = f"{part} {unit}"
            unit = _unit_of(part) or unit
    return [unquoted(key.name, part) for part in parts]


def _unit_of(text: str) -> str | None:
    """None where no unit is needed, or the text is no number, which is reported when it is read."""
    try:
        number, unit = number_and_unit(text, signed=True)
    except NotationError:
        return None
    return unit or (None if number in (0, math.inf) else "")


def as_list_text(name: str, values: Iterable[Written], units: str | None) -> str:
    """Text that reads back as the same values."""
    values = list(values)
    if any(isinstance(value, str) for value in values):
        values = [with_explicit_unit(key_of(name), value, units) for value in values]
    return ",".join(str(value).replace(",", ".") for value in values)


def _range(key: Key, text: str) -> list[Written]:
    parts = [part.strip() for part in text.split(":")]
    is_logarithmic = parts[-1].lower() == "log"
    try:
        if len(parts) != (4 if is_logarithmic else 3) or not key.kind.has_order:
            raise NotationError("is no range. Write start:stop:count or start:stop:count:log")
        count, count_unit = number_and_unit(parts[2])
        if count_unit or not 2 <= count <= MOST_POINTS or count != int(count):
            raise NotationError(f"needs a count from 2 to {MOST_POINTS} after start and stop")
        start, stop, unit = _ends(parts[0], parts[1], key.low < 0)
        if not math.isfinite(start + stop) or (is_logarithmic and min(start, stop) <= 0):
            raise NotationError("needs finite ends, and for log ones above 0")
    except NotationError as error:
        raise bad_value(key.name, text, f"{error}.") from None
    spaced = (np.geomspace if is_logarithmic else np.linspace)(start, stop, int(count))
    if key.kind is Kind.COUNT and not unit:
        return list(dict.fromkeys(round(value) for value in spaced.tolist()))
    return [f"{value:.12g} {unit}" if unit else float(f"{value:.12g}") for value in spaced]


def _ends(first: str, last: str, signed: bool) -> tuple[float, float, str]:
    """Both in the unit of one of them."""
    (start, start_unit), (stop, stop_unit) = (number_and_unit(end, signed) for end in (first, last))
    if start_unit not in ("", stop_unit) and start != 0 and stop != 0:
        if not stop_unit or read_unit(start_unit).powers != read_unit(stop_unit).powers:
            raise NotationError("needs the same kind of unit on both ends")
        start = start * read_unit(start_unit).size / read_unit(stop_unit).size
    return as_float(start), as_float(stop), stop_unit or start_unit
