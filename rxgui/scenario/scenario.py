"""An experiment as its user describes it."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from rxgui.scenario.fit_plan import FitPlan, plan_section, read_plan, with_data_in
from rxgui.scenario.keys import ALIASES, AT, FORMAT, KEYS, OWNED_KEYS, SECTIONS, UNITS, Key, Kind
from rxgui.scenario.names import (
    check_kinds,
    flattened,
    in_order,
    key_of,
    lookalikes_in,
    named,
    nested,
    owner_of,
    owners,
    rivals_of,
)
from rxgui.scenario.resolving import Resolved, resolve
from rxgui.scenario.sweep_values import Sweep, read_sweep
from rxgui.scenario.values import Amount, Written, as_written, read_value, with_explicit_unit
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value
from rxgui.system.files import PathLike, check_output, write_bytes

_FORMAT = Key("format", "", Kind.COUNT, "Format", "", low=1, high=2**63)


class Scenario:
    """An immutable, validated set of parameters, given by the keys of a scenario file.

    Each key is also an attribute: dimensionless, except for `radius`, `diffusion` and `molar_mass`
    in SI. Bad values raise `InputError`.
    """

    _units: str | None
    _written: dict[str, Written]
    _sweep: Sweep
    _resolved: Resolved
    _plan: FitPlan | None  # the [fit] section, which has no bearing on counts or on equality
    _lookalikes: frozenset[str]  # keys that were typed as KD or Ki

    def __init__(self, /, **values: object) -> None:
        version = checked_format(values.items())
        flat = flattened(named(values.items()))
        given = {name: value for name, value in flat.items() if _is_set(value)}
        given.pop("format", None)
        given = _upgraded(given, version)
        units = _read_units(given.pop("units", None))
        sweep = read_sweep(given.pop("sweep", {}), units)
        plan = read_plan(given.pop("fit", None))
        check_kinds([*given, *sweep])
        names = (name for name in in_order([*flat, *given, *sweep]) if name in given)
        written = {name: as_written(name, given[name]) for name in names}
        for name, swept in sweep.items():
            written.setdefault(name, swept[0])
        self.__dict__.update(
            _units=units,
            _written=written,
            _sweep=sweep,
            _resolved=resolve(written, units),
            _plan=plan,
            _lookalikes=frozenset(lookalikes_in(values)),
        )

    def replace(self, /, **changes: object) -> "Scenario":
        """A copy with other values; None removes one, and a key that is set is no longer swept.

        Setting one of two alternatives, such as `kf` and `kon`, removes the other. `sources` and
        `cells` take the place of all those that are named. Changing `units` changes no meaning.
        """
        changed = named(changes.items())
        units = _read_units(changed.get("units", self._units))
        kept = as_keywords(self) if units == self._units else self._with_explicit_units()
        gone = [name for kind, names in owners(kept).items() if kind in changed for name in names]
        kept = {name: value for name, value in kept.items() if owner_of(name) not in gone}
        changed = flattened(changed)
        newly_set = [name for name, value in changed.items() if _is_set(value)]
        if "sweep" in newly_set:
            newly_set += read_sweep(changed["sweep"], units)
        changed = {rival: None for name in newly_set for rival in _displaced_by(name)} | changed
        sweep = kept.get("sweep", {})
        assert isinstance(sweep, dict)
        kept["sweep"] = {name: sweep[name] for name in sweep if name in kept.keys() - changed}
        copy = Scenario(**({"fit": self._plan} | kept | changed))
        lookalikes = self._lookalikes.difference(changed).union(lookalikes_in(changes))
        copy.__dict__.update(_lookalikes=lookalikes)
        return copy

    def _with_explicit_units(self) -> dict[str, object]:
        def explicit(name: str, value: Written) -> Written:
            return with_explicit_unit(key_of(name), value, self._units)

        scales = {name: KEYS[name].default for name in ("radius", "diffusion")}
        values = {name: explicit(name, value) for name, value in self._written.items()}
        sweep = {name: [explicit(name, v) for v in swept] for name, swept in self._sweep.items()}
        return {**scales, **values, "sweep": sweep}

    @property
    def times(self) -> Floats:
        """The sample times, in a²/D."""
        return self._resolved.experiment.times

    @property
    def cover(self) -> float:
        """λ, the share of the surface that is receptor."""
        return self._resolved.experiment.setup.receiver.cover

    def save(self, path: PathLike) -> None:
        """Write a scenario file, with every value as it was given.

        Data of its fit that stand in no file of their own are written beside it.
        """
        checked = check_output(path, [".toml"], data_paths(self))
        plan = self._plan and with_data_in(self._plan, checked)
        write_bytes(checked, as_toml(self, plan, checked.absolute().parent).encode())

    def __getattr__(self, name: str) -> Any:
        # A copy that is being unpickled asks for attributes before it has any.
        if "_resolved" in self.__dict__ and ALIASES.get(name, name) in self._resolved.numbers:
            return self._resolved.numbers[ALIASES.get(name, name)]
        if name in OWNED_KEYS:
            return nested(self._written).get(name, {})
        if name == "units":
            return self._units
        if name == "sweep":
            return dict(self._sweep)
        raise AttributeError(f"a scenario has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *KEYS, "units", "sweep", *OWNED_KEYS]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a scenario is immutable: use scenario.replace({name}=...)")

    def _meaning(self) -> tuple[object, ...]:
        swept = tuple(
            (name, tuple(read_value(key_of(name), value, self._units) for value in values))
            for name, values in self._sweep.items()
        )
        return frozenset(self._resolved.meant.items()), swept

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._meaning() == other._meaning()

    def __hash__(self) -> int:
        return hash(self._meaning())

    def __repr__(self) -> str:
        arguments = nested(as_keywords(self))
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in arguments.items())})"


def resolved(scenario: Scenario) -> Resolved:
    """For the package's own use; kept off the class, whose attributes are public for good."""
    if not isinstance(scenario, Scenario):
        raise bad_value("scenario", scenario, "must be a Scenario. rxgui.load makes one.")
    return scenario._resolved


def read_at(scenario: Scenario, at: object) -> float:
    """The option `at` in a²/D. It is read like any of the scenario's times."""
    amount = read_value(AT, as_written("at", at), scenario.units)
    assert isinstance(amount, Amount)
    return amount.dimensionless(resolved(scenario).scales)


def plan_of(scenario: Scenario) -> FitPlan | None:
    return scenario._plan


def data_paths(scenario: Scenario) -> list[Path]:
    """Of the measurements that its fit names, which no output may replace."""
    return [file.path for file in scenario._plan.files if file.path] if scenario._plan else []


def lookalikes_of(scenario: Scenario) -> frozenset[str]:
    return scenario._lookalikes


def as_keywords(scenario: Scenario) -> dict[str, object]:
    """The arguments that make this scenario again, with dotted keys for sources and cells."""
    units = {"units": scenario._units} if scenario._units else {}
    sweep = {name: list(values) for name, values in scenario._sweep.items()}
    return {**units, **scenario._written, **({"sweep": sweep} if sweep else {})}


def as_toml(scenario: Scenario, plan: FitPlan | None = None, folder: Path | None = None) -> str:
    """With a [fit] section only for a `plan`. Its files are named as seen from the folder."""
    values = nested(as_keywords(scenario))
    document: dict[str, object] = {"format": FORMAT}
    if "units" in values:
        document["units"] = values["units"]
    for section in SECTIONS:
        names = [name for name in KEYS if name in values and KEYS[name].section == section]
        if names:
            document[section] = {name: values[name] for name in names}
    document |= {name: values[name] for name in (*OWNED_KEYS, "sweep") if name in values}
    return tomlkit.dumps(document | ({"fit": plan_section(plan, folder)} if plan else {}))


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


def _upgraded(given: dict[str, object], version: int) -> dict[str, object]:
    """The keys that mean the same in the present format."""
    return {"samples": 120} | given if version < 4 else given


def _displaced_by(name: str) -> list[str]:
    """A detail of one alternative does not choose it: beside the other, it is a mistake."""
    return [] if name.endswith((".angle", "cluster_radius")) else rivals_of(name)


def _is_set(value: object) -> bool:
    return value is not None and not (isinstance(value, Mapping) and not value)


def _read_units(value: object) -> str | None:
    return str(read_value(UNITS, as_written("units", value), None)) if _is_set(value) else None
