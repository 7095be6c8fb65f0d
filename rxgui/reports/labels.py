"""Quantities as readers see them, in physical or dimensionless units.

Text marks a symbol as *k_f*, which each kind of display sets in italics with its subscript.
"""

import html
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from rxgui.scenario.dimensions import Dimension, readable_unit, short
from rxgui.scenario.features import BINDING
from rxgui.scenario.keys import Kind, key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.setup import Setup

_SYMBOL = re.compile(r"\*([^\s*_]+)(?:_(\w+))?\*")
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def as_mathtext(text: str) -> str:
    def typeset(symbol: re.Match[str]) -> str:
        # The prime stays text: as mathematics it would bring in a font of its own.
        letter, prime, _ = symbol[1].partition("′")
        subscript = f"$_\\mathrm{{{symbol[2]}}}$" if symbol[2] else ""
        return f"${letter}${prime}{subscript}".replace("$$", "")

    return _SYMBOL.sub(typeset, text.replace("$", r"\$"))


def literal(text: str) -> str:
    """Text from a user's file, in which no display will find a symbol."""
    return text.replace("*", "∗")


def as_html(text: str) -> str:
    return _SYMBOL.sub(
        lambda m: f"<i>{m[1]}</i>" + (f"<sub>{m[2]}</sub>" if m[2] else ""), html.escape(text)
    )


def as_plain(text: str) -> str:
    return _SYMBOL.sub(lambda m: m[1] + (m[2] or ""), text)


def number(value: float, digits: int = 4) -> str:
    if math.isinf(value):
        return "∞"
    mantissa, _, exponent = short(value, digits).partition("e")
    if not exponent:
        return mantissa
    return ("" if mantissa == "1" else f"{mantissa}×") + "10" + exponent.translate(RAISED)


def counted_label(scenarios: Iterable[Scenario]) -> str:
    """What the signal counts."""
    kinds = {bool(scenario.passive) for scenario in scenarios}
    if len(kinds) > 1:
        return "Molecules bound or inside"
    return "Molecules inside" if True in kinds else "Bound molecules"


def held_by(setup: Setup, cell: str) -> str:
    """What that cell counts."""
    return f"Inside {cell}" if setup.is_passive else f"Bound on {cell}"


def prefers_physical(scenario: Scenario) -> bool:
    return bool(scenario.units != "dimensionless")


def symbol_of(scenario: Scenario, name: str) -> str:
    """Beside kon, unbinding goes by the biochemists' name."""
    symbol = key_of(name).symbol
    return "k_off" if symbol == "k_b" and scenario.kon is not None else symbol


def spelled(scenario: Scenario, name: str) -> str:
    """A key's name as it is typed: koff beside kon."""
    return name if scenario.kon is None else re.sub(r"\bkb$", "koff", name)


def title_of(scenario: Scenario, name: str) -> str:
    """Such as Unbinding k_b, without the name of a source."""
    label, symbol = key_of(name).label, symbol_of(scenario, name)
    return f"{label} *{symbol}*" if symbol else label


@dataclass(frozen=True)
class Units:
    scenario: Scenario
    physical: bool

    def axis(self, dimension: Dimension, typical: float) -> tuple[str, float]:
        """A unit for dimensionless values of about this size, and the factor that gives it."""
        if not self.physical:
            return re.sub("([aD])", r"*\1*", dimension.scale), 1.0
        factor = resolved(self.scenario).scales.in_si(1, dimension)
        unit, size = readable_unit(typical * factor, dimension)
        return unit, factor / size

    def text(self, value: float, dimension: Dimension, digits: int = 4) -> str:
        unit, factor = self.axis(dimension, value)
        return "∞" if math.isinf(value) else f"{number(value * factor, digits)} {unit}"

    def key_unit(self, name: str, typical: float) -> tuple[str, float]:
        """As `axis`, for values of the scenario's attribute."""
        key = key_of(name)
        if key.dimension is None:
            return "°" if key.kind is Kind.ANGLE else "", 1.0
        if key.kind is Kind.SCALE:
            unit, size = readable_unit(typical, key.dimension)
            return unit, 1 / size
        return self.axis(key.dimension, typical)

    def value_of(self, name: str) -> str:
        key, value = key_of(name), getattr(self.scenario, name)
        if key.kind is Kind.ANGLE:
            return f"{number(value)}°"
        if key.dimension is None or value is None:
            text = str(value).lower()
            return text if len(text) <= 16 else text[:15] + "…"
        if math.isinf(value) or not (self.physical or key.kind is Kind.SCALE):
            return number(value)
        unit, factor = self.key_unit(name, value)
        return f"{number(value * factor)} {unit}"

    def point_label(self, varied: tuple[str, ...]) -> str:
        """Such as k′f = 10: as in the paper, a prime marks a dimensionless value."""
        is_passive = "passive" in varied and self.scenario.passive
        unused = [name for name in varied if is_passive and BINDING in key_of(name).when]
        used = [name for name in varied if name not in ("passive", *unused)]
        binding = "Absorbing" if self.scenario.kf == math.inf else "Reactive"
        kind = ["Passive" if is_passive else binding] if "passive" in varied else []
        return ", ".join([*kind, *(f"{self.name_of(k)} = {self.value_of(k)}" for k in used)])

    def name_of(self, name: str) -> str:
        key, source = key_of(name), owner_of(name)
        prime = "′" if key.kind is Kind.QUANTITY and not self.physical else ""
        letter, underscore, subscript = symbol_of(self.scenario, name).partition("_")
        own = f"*{letter}{prime}{underscore}{subscript}*" if key.symbol else key.label.lower()
        return f"{source} {own}".lstrip()
