"""What a scenario can have, and which of those things cannot stand together.

Each key names the features that it goes with. The checks of a scenario, the window's fields and
the keys that a fit may free all follow from that, and from `CLASHES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rxgui.scenario.tables import Table


@dataclass(frozen=True)
class Feature:
    words: str  # to follow "needs" or "with"
    key: str  # that decides it
    holds: Callable[["Table"], object]


def _choice(key: str, *values: str) -> Feature:
    words = " or ".join(f'"{value}"' for value in values)
    return Feature(f"{key} = {words}", key, lambda t: getattr(t, key) in values)


ALWAYS = Feature("", "", lambda t: True)

POINT = Feature("a point source", "distance", lambda t: t.concentration is t.cell is None)
SECRETION = Feature("a cell that secretes", "cell", lambda t: t.cell is not None)
RELEASE = Feature("a point or a cell", "concentration", lambda t: t.concentration is None)
BATH = Feature("a bath", "concentration", lambda t: t.concentration is not None)
STEADY = Feature("a rate of release", "rate", lambda t: t.rate is not None)
NO_RATE = Feature("", "rate", lambda t: not STEADY.holds(t))
SOURCES = Feature("a second source", "sources", lambda t: t.sources)

PASSIVE = Feature("a passive receiver", "passive", lambda t: t.passive)
BINDING = Feature("a receiver that binds", "passive", lambda t: not t.passive)
KF = Feature("kf", "kf", lambda t: t.top.kon is None)
KON = Feature("kon", "kon", lambda t: t.top.kon is not None)
MOLAR = Feature("a bath or kon", "kon", lambda t: BATH.holds(t) or KON.holds(t))
OCCUPANCY = Feature("occupancy", "occupancy", lambda t: t.occupancy)
UPTAKE = Feature("uptake", "ki", lambda t: any(each.ki for each in t.senders))
FROZEN = _choice("layout", "frozen")
CAP = _choice("layout", "cap")
CLUSTERS = _choice("layout", "clusters")
GROUPS = _choice("layout", "clusters", "cap")

FLOW = Feature("a flow", "velocity", lambda t: t.velocity)
STOKES = Feature("Stokes flow", "flow", lambda t: t.velocity and t.flow == "stokes")
DRIFT = Feature("uniform drift", "flow", lambda t: t.velocity and t.flow == "uniform")
FLOOR = Feature("a floor", "floor", lambda t: t.floor is not None)
CELLS = Feature("another cell", "cells", lambda t: t.cells)
ARRANGEMENT = Feature("a tissue", "arrangement", lambda t: t.has("arrangement"))
TISSUE = _choice("arrangement", "monolayer", "spheroid")
IN_THE_STREAM = (CELLS, TISSUE, FLOOR)  # what Stokes flow would have to go round as well
# With any of these, the receiver is no lone sphere in endless water.
SURROUNDINGS = (*IN_THE_STREAM, SECRETION)

FIXED_STEP = _choice("method", "fixed-step")
UNTRACKED = _choice("method", "contact", "fixed-step")

LINK = Feature("a link", "symbol", lambda t: t.has_any_of("link"))
NO_LINK = Feature("", "symbol", lambda t: not LINK.holds(t))
PATTERN = Feature("a link", "pattern", lambda t: LINK.holds(t) and t.random_bits is None)
RANDOM_BITS = Feature("random_bits", "random_bits", lambda t: t.random_bits is not None)
ONE_READ = Feature("one read of each symbol", "reads", lambda t: t.reads is None)
LEVELS = Feature("more than two levels", "levels", lambda t: t.levels > 2)


@dataclass(frozen=True)
class Clash:
    """A feature that is refused beside any of the others."""

    feature: Feature
    others: tuple[Feature, ...]
    remedy: str
    when: Feature = ALWAYS
    gives_way: bool = False  # it is a choice whose default would serve,
    instead: str | None = None  # or else this value


_BEYOND_THE_PAPER = tuple(
    Feature(key, key, attrgetter(key))
    for key in ("concentration", "rate", "kon", "start", "stop", "ki")
)
_USE_DRIFT = (
    "Stokes flow, the default, goes round one sphere in endless water. "
    'Set flow = "uniform" under [medium], for the same drift everywhere.'
)
_USE_TRACKED = 'Leave method out, or use "tracked".'
_NO_DRIFTING_BATH = (
    'Drift would heap the bath up against a solid cell. Use flow = "stokes", which goes round '
    "a lone receiver, or set the flow's speed to 0."
)
_NO_FLOWING_BATH = (
    "A bath flows only round a lone receiver or through passive cells. Set the flow's speed to "
    "0, or in place of the bath use a slow release from a point."
)
_BATH_THAT_BINDS = Feature("", "", lambda t: not t.passive and any(t.finding([BATH])))
CLASHES = (
    Clash(FLOW, IN_THE_STREAM, _NO_FLOWING_BATH, _BATH_THAT_BINDS),
    Clash(DRIFT, (BATH,), _NO_DRIFTING_BATH, BINDING),
    Clash(STOKES, (PASSIVE,), 'That deflects no fluid. Use "uniform".', gives_way=True),
    # Drift is not implied here, or one more cell would change the model of the flow unasked.
    Clash(STOKES, IN_THE_STREAM, _USE_DRIFT, gives_way=True, instead="uniform"),
    Clash(UNTRACKED, SURROUNDINGS, _USE_TRACKED, BINDING, gives_way=True),
    Clash(UNTRACKED, (FLOW,), _USE_TRACKED, BINDING, gives_way=True),
    Clash(
        FIXED_STEP,
        (*_BEYOND_THE_PAPER, SOURCES),
        'Use "contact" or "tracked", which go past the paper.',
        BINDING,
        gives_way=True,
    ),
)
