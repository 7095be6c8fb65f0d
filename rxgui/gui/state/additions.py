"""Adding, renaming and removing sources, cells, a tissue and a floor, so that all has room."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import count

from rxgui.gui.state.switching import (
    Changes,
    changed,
    half_filling_concentration,
    pulse_keys,
    written,
)
from rxgui.scenario.features import BATH
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import checked_name
from rxgui.scenario.placing import NoRoom
from rxgui.scenario.scenario import Scenario, as_keywords, resolved, table_of
from rxgui.system.errors import InputError

_SECOND_DISTANCE = 3.0
_AMOUNTS = ("molecules", "rate")
_APART = 3.0  # new cells from each other, in a
_EXTENT = 4.1 * _APART  # 61 cells in a layer


def _unused_name(scenario: Scenario, stem: str) -> str:
    taken = {name.lower() for name in scenario.sources | scenario.cells}
    names = (f"{stem}{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in taken)


def _new(name: str, keys: Mapping[str, object]) -> Changes:
    return {f"{name}.{own}": value for own, value in keys.items()}


def why_not(addition: Callable[[Scenario], Scenario], scenario: Scenario) -> str | None:
    try:
        is_new = addition(scenario) != scenario
    except InputError as error:
        return str(error)
    return None if is_new else "It is there already."


def with_drug(scenario: Scenario) -> Scenario:
    """A bath that gives no signal. It acts only by taking receptors, so occupancy goes on."""
    concentration = written(scenario, "concentration", half_filling_concentration(scenario), 1)
    drug = _new(_unused_name(scenario, "drug"), {"concentration": concentration, "signals": False})
    occupancy: Changes = {} if scenario.occupancy or scenario.passive else {"occupancy": True}
    return changed(scenario, drug | occupancy)


def with_transmitter(scenario: Scenario) -> Scenario:
    """On the far side, where theory with occupancy still holds. In a link it sends its own bits."""
    keys = pulse_keys(scenario, "", _SECOND_DISTANCE) | {"angle": 180}
    if scenario.symbol is not None:
        keys["keyed"] = True
    if amount := {own: v for own, v in as_keywords(scenario).items() if own in _AMOUNTS}:
        keys |= dict.fromkeys(_AMOUNTS) | amount
    return changed(scenario, _new(_unused_name(scenario, "other"), keys))


def _places() -> Iterator[tuple[float, float]]:
    """(x, z), outward, and first on the side away from the camera."""
    for ring in count(1):
        sides = [(-1, 0), (1, 0), (0, -1), (-1, 1), (1, 1), (-1, -1), (1, -1), (0, 1)]
        yield from ((x * ring * _APART, z * ring * _APART) for x, z in sides)


def _with_new_cell(scenario: Scenario, name: str, changes: Changes) -> Scenario:
    for x, z in _places():
        keys = {axis: written(scenario, f"{name}.x", v) for axis, v in (("x", x), ("z", z))}
        with suppress(NoRoom):
            return changed(scenario, _new(name, keys) | changes)
    raise AssertionError  # there is no end of places


def with_neighbour(scenario: Scenario) -> Scenario:
    return _with_new_cell(scenario, _unused_name(scenario, "neighbour"), {})


def with_obstacle(scenario: Scenario) -> Scenario:
    if scenario.passive:
        raise InputError("passive cells stop no molecule. Turn Passive off for an obstacle.")
    name = _unused_name(scenario, "obstacle")
    return _with_new_cell(scenario, name, _new(name, {"receptors": 0}))


def _secreting(scenario: Scenario, source: str, cell: str) -> Changes:
    """The keys of a release from that cell, for a source that is a bath."""
    return {"cell": cell, "molecules": pulse_keys(scenario, source)["molecules"]}


def with_sender(scenario: Scenario) -> Scenario:
    """It takes the transmitter's place, or stands just behind that. A bath stays beside it."""
    name, distance = _unused_name(scenario, "sender"), (scenario.distance or 2) + 1
    changes: Changes = {"cell": name}
    if scenario.concentration is not None:
        changes = _new(_unused_name(scenario, "secreted"), _secreting(scenario, "", name))
    changes = _new(name, {"receptors": 0}) | changes
    with suppress(NoRoom):
        z = written(scenario, f"{name}.z", max(distance, 2.2), 3)
        return changed(scenario, changes | _new(name, {"z": z}))
    return _with_new_cell(scenario, name, changes)


def with_floor(scenario: Scenario) -> Scenario:
    """The lowest cell lies on it."""
    cells = resolved(scenario).experiment.setup.unlike_cells
    depth = max(cell.radius - cell.centre[1] for cell in cells)
    return changed(scenario, {"floor": written(scenario, "floor", depth, 12)})


def with_tissue(scenario: Scenario, arrangement: str = "monolayer") -> Scenario:
    sizes = {"spacing": _APART, "extent": _EXTENT}
    missing = {k: written(scenario, k, v) for k, v in sizes.items() if getattr(scenario, k) is None}
    return changed(scenario, {"arrangement": arrangement, **missing})


def without_tissue(scenario: Scenario) -> Scenario:
    return scenario.replace(arrangement=None, spacing=None, extent=None)


def with_secretion(scenario: Scenario, source: str, cell: str | None) -> Scenario:
    """From that cell, or with None from the nearest point on the axis that is outside all."""
    table = table_of(scenario, source)
    if cell is not None:
        keys = _secreting(scenario, source, cell) if BATH.holds(table) else {"cell": cell}
        return changed(scenario, {table.dotted(own): value for own, value in keys.items()})
    if table.cell is None:
        return scenario
    for distance in count(2):
        with suppress(NoRoom):
            point = {table.dotted("distance"): written(scenario, "distance", distance, 7)}
            return changed(scenario, point)
    raise AssertionError  # there is no end of distances


def without(scenario: Scenario, name: str) -> Scenario:
    """A source or a cell. What a cell secreted then comes from a point."""
    for source in table_of(scenario).senders:
        if source.cell == name:
            scenario = with_secretion(scenario, source.owner.name, None)
    return scenario.replace(**_new(name, dict.fromkeys(table_of(scenario, name).owner.keys)))


def renamed(scenario: Scenario, old: str, new: str) -> Scenario:
    """A source or a cell. It keeps its place and so its colour, its sweep, and what it secretes."""
    section = table_of(scenario, old).owner.section
    if checked_name(new, section) != old and new in scenario.sources | scenario.cells:
        raise InputError(f"there is already one called {new}. Choose another name.", section)

    def renewed(name: object) -> object:
        return new if str(name) == old else name

    def in_table(table: Mapping[str, object]) -> Changes:
        return {own: renewed(value) if own == "cell" else value for own, value in table.items()}

    changes = {"cell": renewed(scenario.cell)} | {
        kind: {renewed(name): in_table(table) for name, table in getattr(scenario, kind).items()}
        for kind in ("sources", "cells")
    }
    sweep = {
        f"{new}.{key.own}" if key.owner == old else key.name: (
            list(map(renewed, values)) if key.own == "cell" else values
        )
        for key, values in ((key_of(name), values) for name, values in scenario.sweep.items())
    }
    return scenario.replace(**changes, sweep=sweep)
