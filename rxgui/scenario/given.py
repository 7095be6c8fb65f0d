"""All that a user wrote, and how a change to it is taken. A new scenario is a change to nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rxgui.scenario.fit_plan import FitPlan, as_in_format_3, read_plan
from rxgui.scenario.keys import FORMAT, KEYS, UNITS, Key, Kind, key_of
from rxgui.scenario.names import (
    SETTINGS,
    is_lookalike,
    known_name,
    named,
    owners_by_name,
    refuse_lookalikes,
    unfolded,
)
from rxgui.scenario.sweep_values import Sweep, read_sweep, sweep_pairs
from rxgui.scenario.tables import TOP, Owner, Tables, by_dotted_name
from rxgui.scenario.values import Written, as_written, read_value, with_explicit_unit
from rxgui.system.errors import InputError

_FORMAT = Key("format", "", Kind.COUNT, "Format", "", low=1, high=2**63)


@dataclass(frozen=True)
class Given:
    tables: Tables[Written] = field(default_factory=dict)
    units: str | None = None
    sweep: Sweep = field(default_factory=dict)
    plan: FitPlan | None = None  # the [fit] section, which has no bearing on counts or on equality
    lookalikes: frozenset[str] = frozenset()  # keys that were written as KD or Ki

    def changed(self, changes: Mapping[str, object], is_stored: bool = False) -> "Given":
        """What `is_stored` in a file must open, though it would be refused if it were typed."""
        version = checked_format(changes.items())
        declared, typed = unfolded(changes)
        values = {name: value if _is_set(value) else None for name, value in named(typed).items()}
        settings = {name: values.pop(name) for name in SETTINGS if name in values}
        given = self._in_units(settings.get("units", self.units))
        if "fit" in settings:
            plan = read_plan(settings["fit"])
            if plan and version < 4:
                plan = as_in_format_3(plan, has_sweep=settings.get("sweep") is not None)
            given = replace(given, plan=plan)
        # A sweep, sources or cells take the place of those that there were.
        tables = {owner: t for owner, t in given.tables.items() if owner.section not in settings}
        given = replace(given, tables=tables, sweep={} if "sweep" in settings else given.sweep)
        swept: Any = {} if settings.get("sweep") is None else settings["sweep"]
        given = given._with(_upgraded(values, version), read_sweep(swept, given.units), declared)
        lookalikes = [name for name, _ in (*typed, *sweep_pairs(swept)) if is_lookalike(name)]
        if "kon" in given.tables[TOP] and not is_stored:
            refuse_lookalikes(lookalikes)
        return replace(given, lookalikes=given.lookalikes.union(map(known_name, lookalikes)))

    def _with(self, values: dict[str, object], sweep: Sweep, declared: list[Owner]) -> "Given":
        newly_set = [key_of(n) for n in (*values, *sweep) if n in sweep or values[n] is not None]
        values = {rival: None for key in newly_set for rival in key.rivals} | values
        kept = {name: v for name, v in by_dotted_name(self.tables).items() if name not in values}
        sweep = {name: swept for name, swept in self.sweep.items() if name in kept} | sweep
        written = {name: swept[0] for name, swept in sweep.items()} | kept
        written |= {name: as_written(name, v) for name, v in values.items() if v is not None}
        tables = {
            owner: {own: written[n] for own in owner.keys if (n := owner.dotted(own)) in written}
            for owner in owners_by_name([*self.tables, *declared], newly_set).values()
        }
        tables = {owner: table for owner, table in tables.items() if table or owner == TOP}
        return Given(tables, self.units, sweep, self.plan, self.lookalikes.difference(values))

    def _in_units(self, value: object) -> "Given":
        """With the same meaning."""
        units = None if value is None else str(read_value(UNITS, as_written("units", value), None))
        if units == self.units or not self.tables:
            return replace(self, units=units)

        def explicit(name: str, value: Any) -> Written:
            return with_explicit_unit(key_of(name), value, self.units)

        scales = {name: KEYS[name].default for name in ("radius", "diffusion")}
        tables = {
            owner: {own: explicit(owner.dotted(own), value) for own, value in table.items()}
            for owner, table in (self.tables | {TOP: scales | self.tables[TOP]}).items()
        }
        sweep = {n: tuple(explicit(n, v) for v in swept) for n, swept in self.sweep.items()}
        return replace(self, tables=tables, units=units, sweep=sweep)


def checked_format(pairs: Iterable[tuple[str, object]]) -> int:
    """Before anything else, since a later format may have keys that this one lacks."""
    given = (value for name, value in pairs if name.lower() == "format" and _is_set(value))
    version = read_value(_FORMAT, as_written("format", next(given, FORMAT)), None)
    assert isinstance(version, int)
    if version > FORMAT:
        raise InputError(
            f"format = {version} is newer than this rxgui, which reads up to {FORMAT}. "
            "Upgrade rxgui.",
            "format",
        )
    return version


def _upgraded(values: dict[str, object], version: int) -> dict[str, object]:
    """The keys that mean the same in the present format."""
    return values | {"samples": 120} if version < 4 and values.get("samples") is None else values


def _is_set(value: object) -> bool:
    return value is not None and not (isinstance(value, Mapping) and not value)
