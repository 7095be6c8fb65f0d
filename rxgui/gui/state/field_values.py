"""Between a field's text and the scenario. Free of Qt."""

import math
import re
from collections.abc import Callable
from contextlib import suppress

from rxgui.gui.state.additions import with_secretion, with_tissue
from rxgui.gui.state.switching import (
    changed,
    unbinding_as_rates,
    with_layout,
    with_levels,
    with_passive,
    without_rate,
)
from rxgui.reports.labels import RAISED
from rxgui.scenario.dimensions import SURFACE_REACTIVITY, TIME, readable_unit, short
from rxgui.scenario.features import BATH, STEADY
from rxgui.scenario.keys import KEYS, Key, Kind
from rxgui.scenario.notation import NotationError, plain, read_unit, split_quantity
from rxgui.scenario.scenario import Scenario, as_keywords, resolved, table_of
from rxgui.scenario.values import unquoted
from rxgui.theory.models import nearest_with_curve
from rxgui.theory.summary import summarise

NO_CELL = "none: a point"
# Choices that bring other keys along.
_CHOICES: dict[str, Callable[[Scenario, str], Scenario]] = {
    "layout": with_layout,
    "arrangement": with_tissue,
    "passive": with_passive,
    "levels": with_levels,
}
_BIT_KEYS = ("pattern", "random_bits")
_PLACEHOLDERS = {
    "pattern": "such as 10110",
    "sample_at": "at the peak",
    "reads": "one, at the sample point",
    "bit_seed": "new bits each release",
    "duration": "whole message",
    "samples": "enough for the peak",
    "floor": "none",
}


def unit_in(text: object) -> str:
    """The physical unit of a value as it was typed, in print: um^2/s gives µm²/s."""
    try:
        unit = split_quantity(str(text))[1].removeprefix("*").strip()
        read_unit(unit)
    except NotationError:
        return ""
    if unit.lower() == "dimensionless":
        return ""
    unit = re.sub(r"\b[uμ](?=(?:m|s|M|L|l|mol)\b)", "µ", unit).replace("*", "·")
    return re.sub(r"\^(-?\d)", lambda power: power[1].translate(RAISED), unit)


def own_unit(scenario: Scenario, key: Key) -> str:
    """The unit that the value was given in, or that of the value which it inherits."""
    given = as_keywords(scenario)
    return unit_in(given.get(key.name, given.get(key.own, "") if key.inherited else ""))


def field_unit(scenario: Scenario, key: Key, physical: bool) -> tuple[str, float]:
    """The unit beside a field, and the factor from the scenario's attribute to it."""
    if key.dimension is None:
        return "°" if key.kind is Kind.ANGLE else "", 1.0
    if key.kind is Kind.QUANTITY and not physical:
        return key.dimension.scale, 1.0
    scales = resolved(scenario).scales
    factor = 1.0 if key.kind is Kind.SCALE else scales.in_si(1, key.dimension)
    if unit := own_unit(scenario, key):
        meant = read_unit(plain(unit))
        if meant.length != key.dimension.length:
            factor = scales.in_si(1 / (4 * math.pi), SURFACE_REACTIVITY)
        if meant.mass != key.dimension.mass:
            factor *= getattr(scenario, key.beside("molar_mass"))
        return unit, factor / float(meant.size)
    if key.section == "cells":  # its lengths share one unit
        unit, per_metre = field_unit(scenario, KEYS["radius"], physical)
        return unit, factor * per_metre
    typical = getattr(scenario, key.name) or (scenario.duration if key.dimension is TIME else 1.0)
    unit, size = readable_unit(typical * factor, key.dimension)
    return unit, factor / size


def field_text(scenario: Scenario, key: Key, physical: bool) -> str:
    if key.name not in as_keywords(scenario) and key.default is None:
        return ""
    if key.name == "receptors" and resolved(scenario).meant[key.name] == "all":
        return "all"
    return _value_text(scenario, key, physical)


def _value_text(scenario: Scenario, key: Key, physical: bool) -> str:
    value = getattr(scenario, key.name)
    if isinstance(value, float):
        return short(value * field_unit(scenario, key, physical)[1])
    return str(value)


def placeholder(scenario: Scenario, key: Key, physical: bool) -> str:
    """What an empty field means."""
    if key.inherited or key.own == "K_D":
        return _value_text(scenario, key, physical)
    if key.own == "stop":
        source = table_of(scenario, key.owner)
        return "never" if BATH.holds(source) or STEADY.holds(source) else "at once"
    return _PLACEHOLDERS.get(key.own, "")


def typed(scenario: Scenario, key: Key, text: str, physical: bool, earlier: Scenario) -> Scenario:
    """A bare number is in the unit beside its field. `earlier` is the scenario as it was opened."""
    if key.own == "stop" and text.lower() == placeholder(scenario, key, physical):
        text = ""
    value = _with_unit(scenario, key, text, physical)
    if key.own == "K_D" and not text:
        return changed(scenario, unbinding_as_rates(scenario, [table_of(scenario, key.owner)]))
    if key.own == "rate" and not text:
        return without_rate(scenario, key.owner)
    if key.name in _CHOICES:
        return _CHOICES[key.name](scenario, text)
    if key.kind is Kind.NAME:
        return with_secretion(scenario, key.owner, None if text == NO_CELL else text)
    if key.name in ("floor", "velocity") and text:
        return changed(scenario, {key.name: value})
    if key.name not in _BIT_KEYS:
        return scenario.replace(**{key.name: value if text else None})
    if value != "":
        return _with_bits(scenario, key.name, value)
    return scenario if getattr(scenario, key.name) is None else _without_link(scenario, earlier)


def _with_unit(scenario: Scenario, key: Key, text: str, physical: bool) -> object:
    with suppress(NotationError):  # the scenario reports it, with the key
        number, unit = split_quantity(text)
        if key.dimension is not None and not unit and number != math.inf:
            # Even 0 takes the unit, or a slider that passes it would lose the unit.
            if physical or key.kind is Kind.SCALE:
                return f"{text} {field_unit(scenario, key, physical)[0]}"
            if scenario.units != "dimensionless" and number != 0:
                return f"{text} dimensionless"
    return unquoted(key.name, text)


def slid(scenario: Scenario, key: Key, physical: bool, value: float) -> str:
    """The text for a slider's dimensionless value: round, but never past a limit by rounding."""
    shown = value * field_unit(scenario, key, physical)[1]
    if key.kind is Kind.ANGLE:
        return str(round(shown))
    if key.kind is not Kind.COUNT:
        return short(shown, 3 if key.own in ("start", "stop", "sample_at", "spacing") else 2)
    rounded = round(float(short(shown, 2)))
    is_all = key.own == "receptors" and scenario.kon is None
    return "all" if is_all and max(rounded, round(shown)) >= scenario.triangles else str(rounded)


def nudged(scenario: Scenario, key: Key, physical: bool, direction: int) -> str | None:
    """The text for one step of the wheel or an arrow key, up (1) or down (-1)."""
    value = getattr(scenario, key.name)
    if value is None or key.kind is Kind.BITS or value == math.inf:
        return None
    if key.only:
        return str(key.only[min(max(key.only.index(value) + direction, 0), len(key.only) - 1)])
    if key.kind is Kind.ANGLE or key.name.endswith("seed"):
        return str(value + direction * (5 if key.kind is Kind.ANGLE else 1))
    factor = field_unit(scenario, key, physical)[1]
    if key.is_position:
        return short(round(value + direction / 10, 9) * factor)
    shown = float(short((value or 0.01) * factor * 1.1**direction, 2))
    if key.kind is Kind.COUNT:
        return str(round(shown) if round(shown) != value else value + direction)
    return short(shown)


def _without_link(scenario: Scenario, earlier: Scenario) -> Scenario:
    unlinked = {key.name: None for key in KEYS.values() if key.section == "link"}
    unlinked |= {f"{source}.keyed": None for source in scenario.sources}
    if earlier.symbol is None:
        duration, samples = earlier.duration, as_keywords(earlier).get("samples")
    else:
        duration, samples = min(scenario.duration, 3 * scenario.symbol), None
    duration = _dimensionless(scenario, duration)
    return scenario.replace(**unlinked, duration=duration, samples=samples)


def _with_bits(scenario: Scenario, name: str, bits: object) -> Scenario:
    """Typing bits is all it takes to start a link."""
    changes: dict[str, object] = {"duration": None, "samples": None, name: bits}
    if scenario.symbol is None:
        setup = resolved(scenario).experiment.setup
        peak_time = summarise(nearest_with_curve(setup), "balanced", scenario.duration).peak_time
        symbol = float(short(min(2.5 * peak_time, scenario.duration), 2))
        changes["symbol"] = _dimensionless(scenario, max(symbol, KEYS["symbol"].low))
    return scenario.replace(**changes)


def _dimensionless(scenario: Scenario, value: float) -> object:
    return value if scenario.units == "dimensionless" else f"{value} dimensionless"
