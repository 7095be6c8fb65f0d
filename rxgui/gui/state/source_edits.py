"""Adding, renaming and removing named sources."""

from collections.abc import Mapping
from itertools import count

from rxgui.gui.state.field_rules import Values
from rxgui.gui.state.switching import (
    Changes,
    changed,
    half_filling_concentration,
    pulse_keys,
    written,
)
from rxgui.scenario.names import checked_source_name, source_of
from rxgui.scenario.scenario import Scenario, as_keywords
from rxgui.system.errors import InputError

_SECOND_DISTANCE = 3.0


def with_drug(scenario: Scenario) -> Scenario:
    """A bath that gives no signal. It acts only by taking receptors, so occupancy goes on."""
    concentration = half_filling_concentration(Values(scenario))
    keys = {
        "concentration": written(scenario, "concentration", concentration, 1),
        "signals": False,
    }
    occupancy: Changes = {} if scenario.occupancy else {"occupancy": True}
    return changed(scenario, _as_new_source(scenario, "drug", keys) | occupancy)


def with_transmitter(scenario: Scenario) -> Scenario:
    """On the far side, where theory with occupancy still holds. In a link it sends its own bits."""
    v = Values(scenario)
    keys = pulse_keys(v, _SECOND_DISTANCE) | {"angle": 180, "keyed": v.has_link or None}
    if not v.is_bath:
        keys["molecules"] = v.molecules
    return changed(scenario, _as_new_source(scenario, "other", keys))


def _as_new_source(scenario: Scenario, stem: str, keys: Changes) -> Changes:
    taken = {name.lower() for name in scenario.sources}
    names = (f"{stem}{number}" if number > 1 else stem for number in count(1))
    name = next(name for name in names if name not in taken)
    return {f"{name}.{own}": value for own, value in keys.items()}


def without_source(scenario: Scenario, source: str) -> Scenario:
    return scenario.replace(
        **{key: None for key in as_keywords(scenario) if source_of(key) == source}
    )


def with_source_renamed(scenario: Scenario, old: str, new: str) -> Scenario:
    """It keeps its place, and so its colour, and a sweep over its keys goes on."""
    if checked_source_name(new) != old and new in scenario.sources:
        raise InputError(f"there is already a source called {new}. Choose another name.", "sources")

    def renamed(values: Mapping[str, object]) -> Changes:
        return {
            new + name.removeprefix(old) if source_of(name) == old else name: value
            for name, value in values.items()
        }

    return Scenario(**renamed(as_keywords(scenario)) | {"sweep": renamed(scenario.sweep)})
