"""An experiment as its user describes it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from rxgui.scenario.fit_plan import FitPlan, plan_section, with_data_in
from rxgui.scenario.given import Given
from rxgui.scenario.keys import ALIASES, AT, FORMAT, KEYS, OWNED_KEYS, SECTIONS, Key, key_of
from rxgui.scenario.resolving import Resolved, resolve
from rxgui.scenario.tables import Table, as_nested, by_dotted_name
from rxgui.scenario.values import Amount, as_written, read_value
from rxgui.system.arrays import Floats
from rxgui.system.errors import bad_value
from rxgui.system.files import PathLike, check_output, write_bytes


class Scenario:
    """An immutable, validated set of parameters, given by the keys of a scenario file.

    Each key is also an attribute: dimensionless, except for `radius`, `diffusion` and `molar_mass`
    in SI. Bad values raise `InputError`.
    """

    _given: Given
    _resolved: Resolved

    def __init__(self, /, **values: object) -> None:
        self._take(Given().changed(values))

    def _take(self, given: Given) -> "Scenario":
        self.__dict__.update(_given=given, _resolved=resolve(given.tables, given.units))
        return self

    def replace(self, /, **changes: object) -> "Scenario":
        """A copy with other values; None removes one, and a key that is set is no longer swept.

        Setting one of two alternatives, such as `kf` and `kon`, removes the other. `sources` and
        `cells` take the place of all those that are named. Changing `units` changes no meaning.
        """
        return scenario_of(self._given.changed(changes))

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
        plan = self._given.plan and with_data_in(self._given.plan, checked)
        write_bytes(checked, as_toml(self, plan, checked.absolute().parent).encode())

    def __getattr__(self, name: str) -> Any:
        # A copy that is being unpickled asks for attributes before it has any.
        if "_resolved" in self.__dict__ and ALIASES.get(name, name) in self._resolved.numbers:
            return self._resolved.numbers[ALIASES.get(name, name)]
        if name in OWNED_KEYS:
            return as_nested(self._given.tables).get(name, {})
        if name == "units":
            return self._given.units
        if name == "sweep":
            return dict(self._given.sweep)
        raise AttributeError(f"a scenario has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *KEYS, "units", "sweep", *OWNED_KEYS]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a scenario is immutable: use scenario.replace({name}=...)")

    def _meaning(self) -> tuple[object, ...]:
        swept = tuple(
            (name, tuple(read_value(key_of(name), value, self.units) for value in values))
            for name, values in self.sweep.items()
        )
        return frozenset(self._resolved.meant.items()), swept

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._meaning() == other._meaning()

    def __hash__(self) -> int:
        return hash(self._meaning())

    def __repr__(self) -> str:
        arguments = as_arguments(self)
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in arguments.items())})"


def scenario_of(given: Given) -> Scenario:
    return object.__new__(Scenario)._take(given)


def resolved(scenario: Scenario) -> Resolved:
    """For the package's own use; kept off the class, whose attributes are public for good."""
    if not isinstance(scenario, Scenario):
        raise bad_value("scenario", scenario, "must be a Scenario. rxgui.load makes one.")
    return scenario._resolved


def table_of(scenario: Scenario, owner: str = "") -> Table:
    """The scenario as the source or cell of that name sees it."""
    return scenario._resolved.top.of(owner)


def read_at(scenario: Scenario, at: object) -> float:
    """The option `at` in a²/D. It is read like any of the scenario's times."""
    amount = read_value(AT, as_written("at", at), scenario.units)
    assert isinstance(amount, Amount)
    return amount.dimensionless(resolved(scenario).scales)


def plan_of(scenario: Scenario) -> FitPlan | None:
    return scenario._given.plan


def data_paths(scenario: Scenario) -> list[Path]:
    """Of the measurements that its fit names, which no output may replace."""
    plan = plan_of(scenario)
    return [file.path for file in plan.files if file.path] if plan else []


def lookalikes_of(scenario: Scenario) -> frozenset[str]:
    return scenario._given.lookalikes


def given_keys(scenario: Scenario) -> list[Key]:
    return list(map(key_of, by_dotted_name(scenario._given.tables)))


def as_keywords(scenario: Scenario) -> dict[str, object]:
    """The arguments that make this scenario again, with dotted keys for sources and cells."""
    return _with_settings(scenario, by_dotted_name(scenario._given.tables))


def as_arguments(scenario: Scenario) -> dict[str, object]:
    """The same, with tables for them."""
    return _with_settings(scenario, as_nested(scenario._given.tables))


def _with_settings(scenario: Scenario, values: Mapping[str, object]) -> dict[str, object]:
    units = {"units": scenario.units} if scenario.units else {}
    sweep = {name: list(swept) for name, swept in scenario.sweep.items()}
    return {**units, **values, **({"sweep": sweep} if sweep else {})}


def as_toml(scenario: Scenario, plan: FitPlan | None = None, folder: Path | None = None) -> str:
    """With a [fit] section only for a `plan`. Its files are named as seen from the folder."""
    values = as_arguments(scenario)
    document: dict[str, object] = {"format": FORMAT}
    if "units" in values:
        document["units"] = values["units"]
    for section in SECTIONS:
        names = [name for name in KEYS if name in values and KEYS[name].section == section]
        if names:
            document[section] = {name: values[name] for name in names}
    document |= {name: values[name] for name in (*OWNED_KEYS, "sweep") if name in values}
    return tomlkit.dumps(document | ({"fit": plan_section(plan, folder)} if plan else {}))
