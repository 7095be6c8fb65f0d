"""What one molecule does among several cells, in time, and where that fails.

Each node of a contour costs a linear solve. So one hyperbola serves all ages up to its longest, and
makes every curve a sum of exponentials, which is integrated term by term.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from rxgui.scenario.cells import Cell
from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Ligand, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Bands, Inverse
from rxgui.theory.linear import Response, bound_and_taken_in, bound_count
from rxgui.theory.neighbours.multipoles import Multipoles, Origin
from rxgui.theory.receptors.effective import balanced_rates
from rxgui.theory.receptors.roughness import homogenised_caveat, layout_caveat
from rxgui.theory.solver import LINEAR_MODEL, Counts, Solver
from rxgui.theory.threads import one_blas_thread

_BANDS = Bands(edge=1e-4, ratio=1e8, error=1e-6, whole_from=1e-10)
# Of a cell's receptors. The linear curve is too high by about the share that is taken.
MOST_TAKEN = 0.05
_CANDIDATES = 4  # of a tissue's equal cells, those nearest to a source fill most
_MOST_ERROR = 0.01
_DEGREES_PER_RATIO = 1.5  # at least, for the harmonics to resolve a small cell beside a large one
_FAR = 1e3  # a source that lights all of a cell alike, in its radius


class Neighbours(Solver):
    where = "with other cells, a floor or secretion"

    def response(self, source: Source) -> Response:
        return _response(self.setup, source, _signalling_cells(self.setup))

    def why_no_curve(self, end: float | None = None) -> str | None:
        setup = self.setup
        if reason := super().why_no_curve():
            return reason
        if any(_multipoles_of(setup, source).order == 0 for source in setup.sources):
            return (
                f"Theory has no curve for {len(setup.cells):,} cells with so little symmetry. It "
                "takes 800 in any arrangement, and more where sources and named cells lie on the z "
                "axis."
            )
        if end is None or self.left_out(end) <= MOST_TAKEN:
            return None
        share, cell = fullest(setup, end, self.message)
        taken = "all" if share > 1 else f"{share:.0%}"
        return (
            "Theory has no curve where receptors fill among other cells, on a floor or with "
            f"secretion. It leaves occupancy out, which is fair while up to {MOST_TAKEN:.0%} are "
            f"taken, and its curve would need {taken} of the receptors of {cell}. The simulation "
            "holds. For theory, turn occupancy off, or choose the model balanced to see that curve "
            "anyway."
        )

    def roughness(self, duration: float) -> list[str | None]:
        return [] if self.why_no_curve() else [scene_caveat(self.setup, duration)]

    def remark(self, end: float) -> str | None:
        if self.model != LINEAR_MODEL:
            return None
        return (
            f"Theory ignores that receptors fill up, since at most {100 * self.left_out(end):.2g}% "
            "of any cell's receptors are taken. Expect it to be off by about as much."
        )

    def left_out(self, end: float) -> float:
        return fullest(self.setup, end, self.message).share if self.model == LINEAR_MODEL else 0.0

    def on_cells(self, cells: Sequence[int], times: Floats) -> Floats:
        if self.why_no_curve(float(times.max(initial=0))):
            return np.full_like(times, np.nan)
        return np.asarray(sum(self._on(source, cells, times) for source in self._signalling))

    def by_cell(self, times: Floats) -> Floats:
        total = np.zeros((len(self.setup.cells), len(times)))
        if self.why_no_curve(float(times.max(initial=0))):
            return total + np.nan
        for source in self._signalling:
            twins = _multipoles_of(self.setup, source).mirrors.twins
            distinct, places = np.unique(twins, return_inverse=True)
            total += np.array([self._on(source, [cell], times) for cell in distinct.tolist()])[
                places
            ]
        return total

    @property
    def _signalling(self) -> list[Source]:
        return [source for source in self.setup.sources if source.signals]

    def _on(self, source: Source, cells: Sequence[int], times: Floats) -> Floats:
        return bound_count(source, _response(self.setup, source, cells), times, self.message)

    def taken_share(self, counts: Counts, end: float) -> float:
        share = super().taken_share(counts, end)
        if self.setup.has_neighbours and not math.isnan(share):
            return fullest(self.setup, end, self.message).share
        return share


def _multipoles_of(setup: Setup, source: Source) -> Multipoles:
    return _multipoles(replace(setup, sources=()), _origin(setup, source))


def _origin(setup: Setup, source: Source) -> Origin:
    if isinstance(source.place, Secretion):
        return ((setup.number_of(source.place.cell), 1.0),)
    return replace(source.point, molecules=1)


@lru_cache(maxsize=32)
def _multipoles(scene: Setup, origin: Origin) -> Multipoles:
    return Multipoles(scene, origin)


@lru_cache(maxsize=64)
def _bound(multipoles: Multipoles, ligand: Ligand, nodes: tuple[complex, ...]) -> Complexes:
    return multipoles.bound(np.array(nodes), ligand, multipoles.order)


def _signalling_cells(setup: Setup) -> list[int]:
    return [number for number, cell in enumerate(setup.cells) if cell.signals]


def _response(setup: Setup, source: Source, cells: Sequence[int]) -> Response:
    """Of these cells together."""
    multipoles, ligand, rows = _multipoles_of(setup, source), source.ligand, list(cells)
    initial = None if math.isinf(ligand.kf) else 0.0
    arrival = Inverse(
        lambda s: _bound(multipoles, ligand, tuple(s))[rows].sum(axis=0), initial, bands=_BANDS
    )
    return Response(arrival, _staying_on(setup, ligand, cells))


def _staying_on(setup: Setup, ligand: Ligand, cells: Sequence[int]) -> Inverse:
    """S(s) = (1 + kb P(s))/(s + kb + ki), where P is of molecules that start on these cells.

    They are taken to have been bound evenly, on every receptor alike, which is not exact.
    """
    receptors = {number: setup.cells[number].surface.receptors for number in cells}
    shares = tuple(
        (number, count / (sum(receptors.values()) or 1)) for number, count in receptors.items()
    )
    richest = setup.cells[max(receptors, key=receptors.__getitem__)]

    def transform(s: Complexes) -> Complexes:
        kb = (
            balanced_rates(richest.surface, setup.ligand_at(richest, ligand)).kb / richest.radius**2
        )
        held = s + ligand.ki
        if not richest.binds:
            return 1 / held
        multipoles = _multipoles(replace(setup, sources=()), shares)
        again = _bound(multipoles, ligand, tuple(s))[list(cells)]
        staying: Complexes = (1 + kb * again.sum(axis=0)) / (held + kb)
        return staying

    return Inverse(transform, None, bands=_BANDS)


class Fullest(NamedTuple):
    share: float  # of its receptors that are taken at one time, by the linear curve
    cell: str


@lru_cache(maxsize=256)
def fullest(setup: Setup, end: float, message: Message | None) -> Fullest:
    times, found = _search_times(setup, end, message), Fullest(0.0, setup.cells[0].name)
    for number in _candidates(setup):
        if (cell := setup.cells[number]).binds:
            taken = sum(_taken(setup, source, number, times, message) for source in setup.sources)
            found = max(found, Fullest(float(np.max(taken)) / cell.surface.receptors, cell.name))
    return found


def _candidates(setup: Setup) -> set[int]:
    first = len(setup.unlike_cells)
    found = set(range(first))
    for source in setup.sources:
        nearest = np.argsort(_multipoles_of(setup, source).ways[first:], kind="stable")
        found.update((first + nearest[:_CANDIDATES]).tolist())
    return found


def _search_times(setup: Setup, end: float, message: Message | None) -> Floats:
    schedules = (source.schedule for source in setup.sources)
    events = {min(time, end) for each in schedules for time in (each.start, each.stop or 0)}
    parts = [np.linspace(0, end, 100), *(t + (end - t) * np.geomspace(1e-4, 1, 40) for t in events)]
    if message is not None:  # what earlier symbols leave is most in the last ones
        parts.append(np.linspace(max(end - 8 * message.symbol, 0), end, 100))
    return np.unique(np.concatenate(parts))


def _taken(
    setup: Setup, source: Source, cell: int, times: Floats, message: Message | None
) -> Floats:
    """Receptors that hold a molecule, and at most as many as are away inside the cell."""
    response, ki, recycling = (
        _response(setup, source, [cell]),
        source.ligand.ki,
        setup.receiver.recycling,
    )
    if math.isinf(recycling):
        return bound_count(source, response, times, message)
    bound, taken_in = bound_and_taken_in(source, response, times, message)
    return np.asarray(bound + np.minimum(taken_in, ki * bound.max() / max(recycling, 1e-100)))


@lru_cache(maxsize=64)
def scene_caveat(setup: Setup, duration: float) -> str | None:
    """For a scene that has a curve."""
    for alone in _each_alone(setup):
        if caveat := layout_caveat(alone, duration) or homogenised_caveat(alone):
            return caveat
    error = max(_truncation_error(setup, source, duration) for source in setup.sources)
    if not error <= _MOST_ERROR:
        return (
            "Theory is only rough for so many, so close or such unequal cells: it cannot resolve "
            "the field between them to 1%."
        )
    return None


def _each_alone(setup: Setup) -> Iterator[Setup]:
    """Each kind of cell as a lone receiver, in its own units."""
    for cell in setup.unlike_cells:
        sources = (
            replace(each, ligand=setup.ligand_at(cell, each.ligand), place=_seen_from(cell, each))
            for each in setup.sources
        )
        yield Setup(replace(cell.surface, occupancy=False), tuple(sources))


def _seen_from(cell: Cell, source: Source) -> Point:
    if isinstance(source.place, Point):
        return Point(math.dist(source.place.position, cell.centre) / cell.radius, 1)
    return Point(_FAR, 1)


def _sharpest_ratio(setup: Setup) -> float:
    """A cell's radius over the distance of another's centre from its surface, at most."""
    centres, radii = (np.array([getattr(c, k) for c in setup.cells]) for k in ("centre", "radius"))
    unlike = len(setup.unlike_cells)
    apart = scipy.spatial.distance.cdist(centres[:unlike], centres)
    apart[apart == 0] = math.inf
    larger = np.maximum(radii, radii[:unlike, None])
    return float((larger / (apart - larger)).max())


def _truncation_error(setup: Setup, source: Source, duration: float) -> float:
    """Relative, of the worst series, from the change that three quarters of the degree make. The
    error falls at least as fast as 1/degree², even where cells touch."""
    multipoles = _multipoles_of(setup, source)
    # The first degree may add nothing while the second does, and so may all beside a huge cell.
    if multipoles.order < max(2, _DEGREES_PER_RATIO * _sharpest_ratio(setup)):
        return math.inf
    s = np.array([1, 10], np.complex128) / min(duration, 1e12)
    high, low = multipoles.order, 3 * multipoles.order // 4
    with one_blas_thread():
        fine, coarse = (multipoles.bound(s, source.ligand, order).real for order in (high, low))
    groups = [_signalling_cells(setup), *map(list, setup.cell_series.values())]
    errors = (abs((fine - coarse)[g].sum(axis=0)) / (fine[g].sum(axis=0) + 1e-12) for g in groups)
    return float(max(map(np.max, errors))) / ((high / low) ** 2 - 1)
