"""Which sites are receptors in the present release, and until when each is taken.

A site is a triangle or, with kon, one receptor. Those of all cells are numbered through, from the
receiver's. One is decided when a molecule first touches it, in a random layout by a draw without
replacement. That is the law of a shuffle, at the cost of the few sites that matter.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.layouts import Cap, Clustered, Even, Frozen, Random
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Setup
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import Records, as_records
from rxgui.simulator.primitives.streams import Stream, uniform
from rxgui.system.arrays import Integers
from rxgui.system.errors import InputError

_SITE = np.dtype(
    [
        ("inert_until", np.float64),  # when it can next bind
        ("seen", np.int64),  # molecules of the signal bound here, summed over the samples
        ("last_binding", np.int32),  # in the history, or 0
        ("triangle", np.int32),  # that it is mapped to, plus 1; or 0 until that has been found
    ],
    align=True,
)
# The bits of a site's flags. A site that is decided and nothing else is a receptor.
_DECIDED = 1
_BLANK = 2  # drawn to be no receptor, in this release
EXCLUDED = 4  # by a layout that is not drawn site by site
_MOST_SITES = 2 * 10**9  # their numbers have 32 bits
_BINDING = np.dtype([("start", np.float64), ("free_at", np.float64), ("earlier", np.int32)], True)


class _CellSites(NamedTuple):
    first: int
    size: int
    shuffled: int  # how many receptors to draw site by site; -1 if the layout is given
    list_start: int  # in `decided`
    decided: int = 0
    found: int = 0  # of those, how many were drawn to be receptors


class Progress(NamedTuple):
    """Of deciding a cell's sites, in a form that a loop can keep in registers."""

    listed: int  # the end of its list in `decided`
    undecided: int
    unfound: int  # receptors among those; where the layout is given, all may be


class Receptors(NamedTuple):
    sites: Records
    flags: NDArray[np.uint8]  # apart, since most contacts need no more
    decided: NDArray[np.int32]  # a list for each cell
    of_cell: Records


class Draw(NamedTuple):
    """How each release draws the triangles that are receptors."""

    shuffled: int = -1  # as in `_CellSites`
    clusters: int = 0


def draw_of(receiver: Receiver) -> Draw:
    match receiver:
        case PatchyReceiver() if receiver.is_drawn_anew:
            match receiver.layout:
                case Random():
                    return Draw(shuffled=receiver.receptors)
                case Clustered(clusters):
                    return Draw(clusters=clusters)
                case Frozen() | Even() | Cap():
                    return Draw()
        case PatchyReceiver() | ProteinReceiver() | PassiveReceiver():
            return Draw()


def site_count(receiver: Receiver) -> int:
    match receiver:
        case PatchyReceiver():
            return receiver.triangles
        case ProteinReceiver() | PassiveReceiver():
            return max(receiver.receptors, 1)


def make_receptors(setup: Setup, chosen: Mapping[int, Integers] | None = None) -> Receptors:
    """`chosen` are the triangles of some cells, in place of their random layout."""
    total = sum(site_count(cell.surface) for cell in setup.cells)
    if total > _MOST_SITES:
        raise InputError(
            f"the cells have {total:,} receptors together, and the simulator takes "
            f"{_MOST_SITES:,}. Use fewer cells, or fewer receptors with a higher kon."
        )
    flags, rows, first = np.zeros(total, np.uint8), [], 0
    kinds = {cell.surface for cell in setup.cells}
    layouts = {kind: (draw_of(kind).shuffled, _given_triangles(kind)) for kind in kinds}
    for number, cell in enumerate(setup.cells):
        size, (shuffled, given) = site_count(cell.surface), layouts[cell.surface]
        if chosen and number in chosen:
            shuffled, given = -1, chosen[number]
        if given is not None:
            flags[first : first + size] = EXCLUDED
            flags[first + given] = 0
        rows.append(_CellSites(first, size, shuffled, first + number))
        first += size
    decided = np.zeros(total + len(rows), np.int32)  # `decide` writes one past a cell's last
    return Receptors(np.zeros(total, _SITE), flags, decided, as_records(_CellSites, rows))


def _given_triangles(receiver: Receiver) -> Integers | None:
    """Those that are receptors before a release begins; None if no site is excluded."""
    if draw_of(receiver).clusters:
        return np.zeros(0, np.int64)
    return None if receiver.is_uniform else receiver.fixed_receptors


@inlined
def first_site(receptors: Receptors, cell: int) -> int:
    return int(receptors.of_cell[unsigned(cell)].first)


@inlined
def is_receptor(receptors: Receptors, stream: Stream, cell: int, index: int) -> bool:
    if not receptors.flags[unsigned(index)] & _DECIDED:
        own = receptors.of_cell[unsigned(cell)]
        chance = uniform(stream) if own.shuffled >= 0 else 0.0
        save_progress(own, decide(receptors, progress_of(own), index, chance)[1])
    return bool(receptors.flags[unsigned(index)] == _DECIDED)


@inlined
def inert_until(receptors: Receptors, stream: Stream, cell: int, index: int) -> float:
    """The site surely binds nothing before this time. Later, it may have been taken again."""
    binds = is_receptor(receptors, stream, cell, index)
    return float(receptors.sites[unsigned(index)].inert_until) if binds else math.inf


@inlined
def cell_of(receptors: Receptors, index: int) -> int:
    low, high = 0, len(receptors.of_cell) - 1
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if first_site(receptors, middle) <= index else (low, middle - 1)
    return low


@inlined
def progress_of(own: _CellSites) -> Progress:
    receptors = own.shuffled if own.shuffled >= 0 else own.size
    return Progress(own.list_start + own.decided, own.size - own.decided, receptors - own.found)


@inlined
def save_progress(own: Any, progress: Progress) -> None:
    own.found += progress_of(own).unfound - progress.unfound
    own.decided = own.size - progress.undecided


@inlined
def decide(
    receptors: Receptors, progress: Progress, index: int, chance: float
) -> tuple[bool, Progress]:
    """Whether a site is a receptor. No branch asks if it is new, which is hard to foresee."""
    flags = receptors.flags[unsigned(index)]
    is_new, is_drawn = (flags & _DECIDED) == 0, int(chance * progress.undecided) < progress.unfound
    flags |= _DECIDED | _BLANK * (is_new & (not is_drawn))
    receptors.flags[unsigned(index)], receptors.decided[unsigned(progress.listed)] = flags, index
    unfound = progress.unfound - (is_new & is_drawn)
    return flags == _DECIDED, Progress(
        progress.listed + is_new, progress.undecided - is_new, unfound
    )


@inlined
def forget(receptors: Receptors) -> None:
    for cell in range(len(receptors.of_cell)):
        own = receptors.of_cell[cell]
        for entry in range(own.list_start, own.list_start + own.decided):
            index = unsigned(receptors.decided[unsigned(entry)])
            site = receptors.sites[index]
            site.inert_until, site.seen, site.last_binding = 0.0, 0, 0
            receptors.flags[index] &= EXCLUDED
        own.decided, own.found = 0, 0


class History(NamedTuple):
    """When each site was taken in the present release, for baths that look back in time."""

    bindings: Records  # from row 1 on; no rows if nothing looks back
    size: Integers  # one element


def make_history(capacity: int) -> History:
    return History(np.zeros(capacity, _BINDING), np.zeros(1, dtype=np.int64))


@inlined
def remember(history: History | None, receptors: Receptors, index: int, start: float) -> None:
    """That the site has just been taken."""
    if history is None:
        return
    if len(history.bindings) == 0:
        return
    history.size[0] += 1
    if not has_overflowed(history):
        site, binding = receptors.sites[index], history.bindings[history.size[0]]
        binding.start, binding.free_at, binding.earlier = start, site.inert_until, site.last_binding
        site.last_binding = history.size[0]


@inlined
def forget_bindings(history: History | None) -> None:
    if history is not None:
        history.size[0] = 0


@inlined
def has_overflowed(history: History | None) -> bool:
    if history is None:
        return False
    return bool(0 < len(history.bindings) <= history.size[0])


@inlined
def was_free(history: History | None, receptors: Receptors, index: int, time: float) -> bool:
    if history is None:
        return True
    site = receptors.sites[index]
    row = site.last_binding if site.inert_until > time else 0
    while row > 0 and history.bindings[row].start > time:
        row = history.bindings[row].earlier
    return bool(row == 0 or history.bindings[row].free_at <= time)
