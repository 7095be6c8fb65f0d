"""A scenario's keys as nested tables: its own, and one for each named source and cell."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from rxgui.scenario.features import CLASHES, Feature
from rxgui.scenario.keys import KEYS, OWNED_KEYS, Key, key_of
from rxgui.system.errors import InputError, bad_value

Value = TypeVar("Value")


class Owner(NamedTuple):
    """Where a table stands, such as [sources.drug]."""

    section: str = ""
    name: str = ""

    @property
    def keys(self) -> Mapping[str, Key]:
        return OWNED_KEYS[self.section] if self.section else KEYS

    @property
    def parent(self) -> "Owner":
        """Whose values it inherits."""
        return TOP

    def dotted(self, own: str) -> str:
        return f"{self.name}.{own}" if self.name else own


TOP = Owner()  # the scenario's own table, which also holds the transmitter and the receiver
Tables = dict[Owner, dict[str, Value]]


def by_dotted_name(tables: Tables[Value]) -> dict[str, Value]:
    return {owner.dotted(own): v for owner, table in tables.items() for own, v in table.items()}


def as_nested(tables: Tables[Value]) -> dict[str, Any]:
    """As a file or a program writes them."""
    nested: dict[str, Any] = dict(tables[TOP])
    for (section, name), table in tables.items():
        if section:
            nested.setdefault(section, {})[name] = dict(table)
    return nested


@dataclass(frozen=True)
class Table:
    """The scenario as one owner sees it. Each key is an attribute, and None if it has no value.

    Numbers are dimensionless, but for a, D and masses in SI. A key that the owner cannot have, or
    that it inherits, has the value of the table above.
    """

    written: Tables[Any]
    numbers: Tables[Any]
    owner: Owner = TOP

    def __getattr__(self, own: str) -> Any:
        if own.startswith("_"):  # asked by pickle, before there are any fields
            raise AttributeError(own)
        owner = self.owner
        while owner != TOP:
            value, key = self.numbers[owner].get(own), owner.keys.get(own)
            if value is not None or (key and not key.inherited):
                return value
            owner = owner.parent
        return self.numbers[TOP][own]

    def at(self, owner: Owner) -> "Table":
        return Table(self.written, self.numbers, owner)

    @property
    def top(self) -> "Table":
        return self.at(TOP)

    @property
    def all(self) -> list["Table"]:
        return [self.at(owner) for owner in self.written]

    @property
    def sources(self) -> list["Table"]:
        return [self.at(owner) for owner in self.written if owner.section == "sources"]

    @property
    def cells(self) -> list["Table"]:
        return [self.at(owner) for owner in self.written if owner.section == "cells"]

    @property
    def senders(self) -> list["Table"]:
        """The transmitter and the named sources."""
        return [self.top, *self.sources]

    @property
    def relative_diffusion(self) -> float:
        """δ, of a source. The transmitter's diffusion coefficient is the unit."""
        return 1.0 if self.owner == TOP else float(self.diffusion)

    def of(self, name: str) -> "Table":
        """Of the source or cell of that name, or the scenario's own for no name."""
        return self.at(next(owner for owner in self.written if owner.name == name))

    def number(self, name: str) -> Any:
        key = key_of(name)
        return getattr(self.of(key.owner), key.own)

    def with_numbers(self, changes: Mapping[str, object]) -> "Table":
        """Unchecked, so that a fit can try 1000.5 receptors."""
        numbers = {owner: dict(table) for owner, table in self.numbers.items()}
        for name, value in changes.items():
            key = key_of(name)
            numbers[self.of(key.owner).owner][key.own] = value
        return replace(self, numbers=numbers)

    def _holder(self, own: str) -> Owner:
        return self.owner if own in self.owner.keys else TOP

    def dotted(self, own: str) -> str:
        """A key's name outside a file."""
        return self._holder(own).dotted(own)

    def has(self, own: str) -> bool:
        """Whether the user gave it."""
        return own in self.written[self._holder(own)]

    def has_any_of(self, section: str) -> bool:
        return any(KEYS[own].section == section for own in self.written[TOP])

    def fault(self, own: str, remedy: str) -> InputError:
        value = self.written[self._holder(own)].get(own, getattr(self, own))
        return bad_value(self.dotted(own), value, remedy)

    def finding(self, features: Iterable[Feature]) -> Iterator[tuple[Feature, "Table"]]:
        """Those that the scenario has, each with the source that has it."""
        senders = self.senders
        return ((each, table) for each in features for table in senders if each.holds(table))

    def unmet(self, own: str) -> Feature | None:
        """The first thing that a key lacks in order to have any effect."""
        return next((each for each in self.owner.keys[own].when if not each.holds(self)), None)

    def barring(self, own: str) -> Feature | None:
        """What the scenario has, beside which this key would be refused."""
        for clash in CLASHES:
            if clash.gives_way or not clash.when.holds(self):
                continue
            sides = (clash.feature,), clash.others
            for ours, theirs in (sides, sides[::-1]):
                if any(each.key == own for each in ours):
                    for feature, _ in self.finding(theirs):
                        return feature
        return None
