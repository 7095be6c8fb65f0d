"""Which fields show, and when. A key that no table here names shows unless it is `rare`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from rxgui.scenario.keys import LAYOUT_KEYS, OF_BINDING, OWNED_KEYS, SOURCE_KEYS
from rxgui.scenario.names import dotted_keys, key_of, owner_of
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.scenario.sweep_values import SWEEPABLE


@dataclass(frozen=True)
class Values:
    """The scenario's attributes as one source sees them: its own keys stand in for the others."""

    scenario: Scenario
    source: str = ""  # none for the transmitter

    def name(self, own: str) -> str:
        return f"{self.source}.{own}" if self.source and own in SOURCE_KEYS else own

    def __getattr__(self, own: str) -> Any:
        return getattr(self.scenario, self.name(own))

    @property
    def is_bath(self) -> bool:
        return self.concentration is not None

    @property
    def has_bath(self) -> bool:
        return any(name.endswith("concentration") for name in as_keywords(self.scenario))

    @property
    def has_kon(self) -> bool:
        return self.kon is not None

    @property
    def has_link(self) -> bool:
        return self.symbol is not None

    @property
    def is_lone_receiver(self) -> bool:
        return resolved(self.scenario).experiment.setup.is_lone_receiver

    @property
    def has_uptake(self) -> bool:
        return any(source.ligand.ki for source in resolved(self.scenario).experiment.setup.sources)

    @property
    def span(self) -> float:
        """The time in which the source follows its schedule once."""
        repeats = self.has_link and (not self.source or self.keyed)
        return float(self.symbol if repeats else self.duration)


Rule = Callable[[Values], bool]

# A field shows only while it applies.
_APPLIES: dict[str, Rule] = {
    "distance": lambda v: not v.is_bath and v.cell is None,
    "cell": lambda v: not (v.has_bath or v.velocity),
    "floor": lambda v: not (v.has_bath or v.velocity),
    "passive": lambda v: v.is_lone_receiver,
    "arrangement": lambda v: "arrangement" in as_keywords(v.scenario),
    "spacing": lambda v: v.arrangement != "none",
    "extent": lambda v: v.arrangement != "none",
    "molecules": lambda v: not v.is_bath,
    "angle": lambda v: not v.is_bath and v.cell is None,
    "concentration": lambda v: v.is_bath,
    "velocity": lambda v: (v.passive or not v.has_bath) and v.is_lone_receiver,
    "flow_angle": lambda v: v.velocity > 0,
    "flow": lambda v: v.velocity > 0,
    "kf": lambda v: not v.has_kon,
    "kon": lambda v: v.has_kon,
    "K_D": lambda v: v.has_kon,
    "molar_mass": lambda v: v.is_bath or v.has_kon,
    "cluster_radius": lambda v: v.has_kon,
    "layout_seed": lambda v: not v.has_kon,
    "recycling": lambda v: v.has_uptake and v.occupancy,
    "time_step": lambda v: v.method == "fixed-step",
    "symbol": lambda v: v.has_link,
    "sample_at": lambda v: v.has_link and v.reads is None,
    "detector": lambda v: v.has_link,
    "reads": lambda v: v.has_link,
    "levels": lambda v: v.has_link,
    "level_power": lambda v: v.levels > 2,
    "bit_seed": lambda v: v.random_bits is not None,
    "keyed": lambda v: v.has_link,
}
_NOT_FOR_PASSIVE = {"method", "time_step", "model", "flow", "cell", "floor"}
# One that applies stands behind "More" while this holds.
_IS_EXTRA: dict[str, Rule] = {
    "diffusion": lambda v: bool(v.source),
    "kd": lambda v: bool(v.source) or (v.has_kon and not v.kd),
    "start": lambda v: not v.source,
    "cell": lambda v: not v.scenario.cells,
    "stop": lambda v: not v.is_bath,
    "ki": lambda v: bool(v.source) or not v.has_kon,
    "triangles": lambda v: v.has_kon,
    "occupancy": lambda v: v.has_kon and v.occupancy,
    **dict.fromkeys(("recycling", "cap_angle", "layout_seed", "time_step"), lambda v: False),
    **dict.fromkeys(("flow_angle", "flow", "level_power"), lambda v: False),
}
# Any other shows once it is given, since it must never act unseen.
_STAYS_EXTRA = {"kd", "triangles", "occupancy", "samples", "seed"}


class Presence(Enum):
    SHOWN = auto()
    EXTRA = auto()
    ABSENT = auto()


def values_for(scenario: Scenario, name: str) -> tuple[Values, str]:
    """As the key's source sees them, and the key's name without its owner."""
    owner = owner_of(name)
    return Values(scenario, "" if owner in scenario.cells else owner), name.rpartition(".")[2]


def is_unused_by_passive(scenario: Scenario, name: str) -> bool:
    return bool(scenario.passive) and name.rpartition(".")[2] in OF_BINDING | _NOT_FOR_PASSIVE


def presence(scenario: Scenario, name: str) -> Presence:
    (values, own), key = values_for(scenario, name), key_of(name)
    layouts = [layout for layout, keys in LAYOUT_KEYS.items() if own in keys]
    is_of_other_layouts = layouts and scenario.layout not in layouts
    if (
        is_of_other_layouts
        or is_unused_by_passive(scenario, name)
        or (own in _APPLIES and not _APPLIES[own](values))
    ):
        return Presence.ABSENT
    is_in_use = name in as_keywords(scenario) and name not in _STAYS_EXTRA
    is_extra = _IS_EXTRA[own](values) if own in _IS_EXTRA else key.rare
    return Presence.EXTRA if is_extra and not is_in_use else Presence.SHOWN


def keys_of(owner: str, section: str) -> list[str]:
    """Of one of the "sources" or "cells"."""
    return [f"{owner}.{own}" for own in OWNED_KEYS[section]]


def sweepable(scenario: Scenario) -> list[str]:
    """The keys to offer for a sweep: those that apply, and those already swept."""
    dotted = [key.name for key in dotted_keys(as_keywords(scenario))]
    return [
        name
        for name in (*SWEEPABLE, *dotted)
        if name in scenario.sweep or presence(scenario, name) is not Presence.ABSENT
    ]
