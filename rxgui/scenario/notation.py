"""Numbers and units as people type them. Nothing here evaluates text as code."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

import pint

from rxgui.system.reading import IF_GARBLED

Number = Fraction | float  # a float only for ±inf

_LONGEST = 120
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN = str.maketrans({**dict.fromkeys("−–‐‑‒", "-"), **dict.fromkeys("·⋅×∙", "*"), "⁄": "/"})
_POWER_OF_TEN = r"10\s*\^\s*[({]?([+-]?\d{1,3})[)}]?"
_NUMBER = re.compile(
    r"([+-]?)\s*(?:(∞|inf(?:inity)?\b)"
    rf"|{_POWER_OF_TEN}"
    rf"|(\d[\d_.,]*|[.,]\d+)(?:e([+-]?\d{{1,3}})|\s*[x*]\s*{_POWER_OF_TEN})?)(?![\d^])",
    re.IGNORECASE | re.ASCII,
)
# Names with a one-digit power. Only -1 may follow a bracket, so that powers cannot pile up.
_UNIT = re.compile(r"(1\s*/)?(?:[^\W\d_]+\b(?:\^-?\d)?|\)\^-1|[*/() ])+")

_DEFINITIONS = """
femto- = 1e-15 = f-
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = u- = μ-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
deci- = 1e-1 = d-
kilo- = 1e3 = k-
meter = [length] = m = metre
second = [time] = s = sec
degree = [angle] = deg
radian = 57.29577951308232 * degree = rad
micron = 1e-6 * meter
angstrom = 1e-10 * meter = Å
minute = 60 * second = min
hour = 3600 * second = h = hr
day = 86400 * second
hertz = 1 / second = Hz
liter = 1e-3 * meter ** 3 = L = l = litre
molecule = []
mole = 6.02214076e23 * molecule = mol
molar = mole / liter = M
kilodalton = [mass] = kDa = kD
dalton = 1e-3 * kilodalton = Da
gram = 6.02214076e23 * dalton = g
"""
MARKS = ".,"
_OTHER = {".": ",", ",": "."}  # which may stand between thousands, as a space or ' may
NUMERAL = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:(?:[{other}]\d{{3}})+|(?:[ ']\d{{3}})+)(?:[{mark}]\d*)?)"
    )
    for mark, other in _OTHER.items()
}


class NotationError(ValueError):
    """Says what would be right; the caller adds the key and the value."""


class Unit(NamedTuple):
    size: Fraction  # in metres, seconds, degrees and kDa, which is 1 kg/mol
    length: int
    time: int
    angle: int
    mass: int

    @property
    def powers(self) -> tuple[int, int, int, int]:
        return self.length, self.time, self.angle, self.mass


def plain(text: str) -> str:
    """Without typography: superscripts, Unicode minus signs, odd spaces and the two mus."""
    raised = _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text)
    plainer = unicodedata.normalize("NFKC", raised).translate(_PLAIN)
    return " ".join(plainer.replace("**", "^").replace("°", " deg").split())


def split_quantity(text: str) -> tuple[Number, str]:
    """The leading number, exactly, and the text after it."""
    if len(text) > _LONGEST:
        raise NotationError("is too long for a number")
    text = plain(text)
    match = _NUMBER.match(text)
    if match is None:
        raise NotationError("is not a number. Write one such as 0.5 or 5e-9")
    sign, infinite, bare_power, digits, exponent, power = match.groups()
    number: Number = math.inf
    if not infinite:
        number = _decimal(digits or "1") * Fraction(10) ** int(bare_power or exponent or power or 0)
    return -number if sign == "-" else number, text[match.end() :].strip()


def _decimal(digits: str) -> Fraction:
    if digits.count(",") + digits.count(".") > 1:  # or a list would pass for one number
        raise NotationError("has too many separators. Leave out those between thousands")
    meant, *other = sorted(
        meanings(digits.replace("_", ""), MARKS if "," in digits else "."), key=len
    )
    if other:
        raise NotationError(f"is ambiguous. Write {meant} or {other[0].rstrip('0').rstrip('.')}")
    return Fraction(meant)


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit:
    tidy = re.sub(r"\s*\^\s*(?:[({]\s*(-?\d)\s*[)}]|\+)?", r"^\1", text.removeprefix("*").strip())
    tidy = re.sub(r"(?<=[^\W\d_])(?=-?\d)", "^", tidy)  # m2 and s-1
    tidy = re.sub(r"^(?:/|per\b)", "1/", tidy)
    remedy = "" if text.replace("μ", "u").isascii() else f". {IF_GARBLED}"
    unknown = NotationError(f"has a unit that is not understood{remedy}")
    if not _UNIT.fullmatch(tidy):
        raise unknown
    registry = _registry()
    try:
        base = registry.Quantity(Fraction(1), registry.parse_units(tidy)).to_root_units()
    except Exception:  # pint reports bad text by many unrelated classes
        raise unknown from None
    powers = (int(base.dimensionality[f"[{name}]"]) for name in Unit._fields[1:])
    return Unit(Fraction(base.magnitude), *powers)


@cache
def _registry() -> Any:
    """Only this field's units: it loads at once, and counts molecules and moles as numbers."""
    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    registry.load_definitions(_DEFINITIONS.splitlines())
    return registry


def meanings(text: str, marks: str = MARKS) -> set[str]:
    """As Python writes them, if any of `marks` may be the decimal one.

    What is no number has none, and "1,234" has two.
    """
    return {
        re.sub(f"[{_OTHER[mark]} ']", "", text).replace(mark, ".").lower().replace("d", "e")
        for mark in marks
        if NUMERAL[mark].fullmatch(text)
    }
