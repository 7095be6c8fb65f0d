"""Which fields show. Whether a key applies at all is the scenario's own knowledge."""

from collections.abc import Callable
from enum import Enum, auto

from rxgui.scenario.features import BATH, KON, STEADY
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import Scenario, resolved, table_of
from rxgui.scenario.sweep_values import NEVER_SWEPT
from rxgui.scenario.tables import TOP, Table

# While this holds, the key is rare, whatever it declares.
_IS_RARE: dict[str, Callable[[Table], object]] = {
    "kd": lambda t: t.owner != TOP or (KON.holds(t) and not t.kd),
    "cell": lambda t: not t.cells,
    "molecules": STEADY.holds,
    "stop": lambda t: not (BATH.holds(t) or STEADY.holds(t)),
    "ki": lambda t: t.owner != TOP or not KON.holds(t),
    "triangles": KON.holds,
    "occupancy": lambda t: KON.holds(t) and t.occupancy,
}
# Any other shows once it is given, since it must never act unseen.
_STAYS_EXTRA = {"kd", "triangles", "occupancy", "samples", "seed"}


class Presence(Enum):
    SHOWN = auto()
    EXTRA = auto()  # behind "More"
    ABSENT = auto()


def presence(scenario: Scenario, name: str) -> Presence:
    key = key_of(name)
    table = table_of(scenario, key.owner)
    if table.unmet(key.own) or table.barring(key.own):
        return Presence.ABSENT
    is_in_use = table.has(key.own) and name not in _STAYS_EXTRA
    is_rare = _IS_RARE[key.own](table) if key.own in _IS_RARE else key.rare
    return Presence.EXTRA if is_rare and not is_in_use else Presence.SHOWN


def sweepable(scenario: Scenario) -> list[str]:
    """The keys to offer for a sweep: those that apply, and those already swept."""
    names = (name for name in resolved(scenario).numbers if name not in NEVER_SWEPT)
    return [n for n in names if n in scenario.sweep or presence(scenario, n) is not Presence.ABSENT]
