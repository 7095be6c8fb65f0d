"""The one reader of values, for files, `--set`, Python and the window's fields."""

import math
import numbers
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from rxgui.scenario.dimensions import (
    BINDING_RATE,
    CONCENTRATION,
    MASS_CONCENTRATION,
    SURFACE_REACTIVITY,
    Dimension,
    Scales,
    short,
)
from rxgui.scenario.keys import Key, Kind
from rxgui.scenario.names import LOOKALIKES, nearest
from rxgui.scenario.notation import NotationError, Number, plain, read_unit, split_quantity
from rxgui.system.errors import bad_value, shown

Written = bool | int | float | str  # a value as the user gave it

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,15})?([eE][+-]?[0-9]{1,2})?")
_DOTTED_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")
_ALSO_GIVEN_AS = {BINDING_RATE: SURFACE_REACTIVITY, CONCENTRATION: MASS_CONCENTRATION}
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


@dataclass(frozen=True)
class Amount:
    """A quantity as it was meant: in SI with its dimension, or dimensionless with none."""

    number: Number
    dimension: Dimension | None

    def dimensionless(self, scales: Scales) -> float:
        if self.dimension is None:
            return as_float(self.number)
        value = as_float(self.number / scales.unit(self.dimension))
        return 4 * math.pi * value if self.dimension == SURFACE_REACTIVITY else value


Meant = bool | int | float | str | Amount


def as_float(number: Number) -> float:
    """A finite number stays finite, so that it meets a limit and not `inf`."""
    limit = Fraction(10) ** 300
    return number if isinstance(number, float) else float(max(min(number, limit), -limit))


def as_written(name: str, value: object) -> Written:
    """In one of TOML's own types, whatever numeric type a program used."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str):
        return str(value).strip()
    if isinstance(value, numbers.Integral):
        if abs(int(value)) >= 2**63:
            raise bad_value(name, value, "is too large.")
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value)
    raise bad_value(name, value, "must be one number or one text. Lists belong in [sweep].")


def unquoted(name: str, text: str) -> Written:
    """Text from a command or a field, as a file would hold it: plain numbers need no quotes."""
    text = text.strip()
    if name != "pattern" and _PLAIN_NUMBER.fullmatch(text):
        return int(text) if text.lstrip("-").isdigit() else float_if_faithful(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def float_if_faithful(text: str) -> float | str:
    """Left as text where a float would hide a fault: 1e999 is not inf, and 5.000 may be 5000."""
    overflows = math.isinf(float(text)) and "inf" not in text
    return text if overflows or _DOTTED_THOUSANDS.fullmatch(text) else float(text)


def read_value(key: Key, value: Written, units: str | None) -> Meant:
    """What a value means. A quantity's range needs a and D, so `Scenario` checks that."""
    try:
        match key.kind:
            case Kind.QUANTITY | Kind.SCALE:
                return _amount(key, value, units)
            case Kind.ANGLE:
                return _angle(key, value)
            case Kind.COUNT:
                return _count(key, value)
            case Kind.CHOICE:
                return _choice(key, value)
            case Kind.FLAG:
                return _flag(value)
            case Kind.BITS:
                return _bits(key, value)
            case Kind.NUMBER:
                return _plain_number(key, value)
            case Kind.NAME:
                return str(value)
    except NotationError as error:
        remedy = str(error)
        raise bad_value(key.name, value, remedy if remedy[-1] == "?" else remedy + ".") from None


def number_and_unit(value: Written, signed: bool = False) -> tuple[Number, str]:
    if isinstance(value, bool):
        raise NotationError("must be a number")
    # A float stands for the decimal that was typed, which its repr gives back.
    number, unit = split_quantity(value if isinstance(value, str) else repr(value))
    if number < 0 and not signed:
        raise NotationError("must not be negative")
    return number, unit


@lru_cache(maxsize=256, typed=True)  # a fit reads the same values again for each trial
def _amount(key: Key, value: Written, units: str | None) -> Amount:
    assert key.dimension is not None
    number, unit = number_and_unit(value, key.low < 0)
    example = f'such as "{key.dimension.example}"'
    if unit and unit.lower() != "dimensionless":
        dimension, size = _dimension(key, unit, example)
        return Amount(number * size, None if abs(number) in (0, math.inf) else dimension)
    if abs(number) in (0, math.inf):
        return Amount(number, None)
    if not unit and units == "SI":
        return Amount(number, key.dimension)
    if key.kind is Kind.SCALE:
        raise NotationError(f"needs a unit, {example}")
    if not unit and units is None:
        raise NotationError(
            f'needs a unit, {example}, or else set units = "dimensionless" or units = "SI"'
        )
    return Amount(number, None)


def dimensions_of(wanted: Dimension) -> tuple[Dimension, ...]:
    """In which such a quantity may be given."""
    return (wanted, _ALSO_GIVEN_AS[wanted]) if wanted in _ALSO_GIVEN_AS else (wanted,)


def _dimension(key: Key, text: str, example: str) -> tuple[Dimension, Fraction]:
    assert key.dimension is not None
    remedy = f"Give {key.dimension.name}, {example}"
    try:
        unit = read_unit(text)
    except NotationError as error:
        raise NotationError(f"{error}. {remedy}") from None
    for dimension in dimensions_of(key.dimension):
        if unit.powers == dimension.powers:
            return dimension, unit.size
    if unit.powers == CONCENTRATION.powers and key.own in LOOKALIKES:
        remedy += f". {LOOKALIKES[key.own].rstrip('.')}"
    raise NotationError(f"has the wrong dimension. {remedy}")


def _angle(key: Key, value: Written) -> float:
    number, text = number_and_unit(value)
    unit = read_unit(text or "deg")
    if unit.powers != (0, 0, 1, 0) or number * unit.size > key.high:
        raise NotationError(f"must be an angle from 0 to {key.high} degrees")
    return float(number * unit.size)


def _plain_number(key: Key, value: Written) -> float:
    number, unit = number_and_unit(value)
    if unit or not key.low <= as_float(number) <= key.high:
        raise NotationError(f"must be from {range_text(key)}, without a unit")
    return float(number)


def _count(key: Key, value: Written) -> int | str:
    if isinstance(value, str) and value.lower() in key.choices:
        return value.lower()
    number, unit = number_and_unit(value)
    if isinstance(value, str) and _DOTTED_THOUSANDS.fullmatch(value):
        raise NotationError(f"is ambiguous. Write {value.replace('.', '')} or {number}")
    if unit or (number < math.inf and number != int(number)):
        raise NotationError("must be a whole number, without a unit")
    if key.only and number not in key.only:
        size = min(max(number, 1), 1e9)
        best = min(key.only, key=lambda count: abs(math.log(count / size)))
        listed = ", ".join(map(str, key.only))
        raise NotationError(f"must be one of {listed}. The nearest is {best}")
    if not key.low <= number <= key.high:
        raise NotationError(f"must be from {key.low} to {key.high}")
    return int(number)


def _choice(key: Key, value: Written) -> str:
    word = re.sub("[ _]", "-", plain(str(value)[:100]).lower())
    for choice in key.choices:
        if word == choice.lower():
            return choice
    guess = nearest(word, key.choices)
    listed = ", ".join(f'"{choice}"' for choice in key.choices)
    raise NotationError(
        f"must be one of {listed}" + (f'. Did you mean "{guess}"?' if guess else "")
    )


def _flag(value: Written) -> bool:
    if (word := str(value).lower()) not in _FLAGS:
        raise NotationError("must be true or false")
    return _FLAGS[word]


def _bits(key: Key, value: Written) -> str:
    if not isinstance(value, str):
        raise NotationError('must be text in quotes, such as "0110": a number loses leading zeros')
    if stray := re.search("[^01]", value):
        raise NotationError(
            f"may hold only 0 and 1, but has {shown(stray[0])} at place {stray.start() + 1}"
        )
    if not key.low <= len(value) <= key.high:
        raise NotationError(f"must have from {key.low} to {key.high} bits")
    return value


def with_explicit_unit(key: Key, value: Written, units: str | None) -> Written:
    """The same value, written so that it no longer depends on `units`."""
    if key.dimension is None:
        return value
    number, unit = number_and_unit(value, key.low < 0)
    if unit or number in (0, math.inf):
        return value
    return f"{value} {key.dimension.si_unit if units == 'SI' else 'dimensionless'}"


def range_text(key: Key) -> str:
    return f"{short(key.low)} to {short(key.high)}" + (", or inf" if "inf" in key.choices else "")
