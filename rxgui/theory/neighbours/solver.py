"""What one molecule does among several cells, in time, and where that fails.

Each node of a contour costs a linear solve. So one hyperbola serves all ages up to its longest, and
makes every curve a sum of exponentials, which is integrated term by term.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from rxgui.scenario.cells import Cell
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Bands, Inverse, lean_in_flow
from rxgui.theory.linear import Response, bound_count
from rxgui.theory.neighbours.crowd import crowd_of, origin_of
from rxgui.theory.neighbours.medium import AmongCells
from rxgui.theory.neighbours.multipoles import Multipoles
from rxgui.theory.receptors.effective import balanced_rates
from rxgui.theory.receptors.roughness import crowding_caveat, homogenised_caveat, layout_caveat
from rxgui.theory.solver import Counts, Solver
from rxgui.theory.threads import one_blas_thread

_BANDS = Bands(edge=1e-4, ratio=1e8, error=1e-6, whole_from=1e-10)
_CANDIDATES = 4  # of a tissue's equal cells, those nearest to a source fill most
_FASTEST = 12.0  # the Péclet number of a cell; its exponential magnifies every error
_LONGEST_JOURNEY = 2000.0  # that of the whole scene; a contour's nodes grow with its root
_MOST_ERROR = 0.01
_SHIELDED = 0.1  # of the highest count of any cell
_DEGREES_PER_RATIO = 1.5  # at least, for the harmonics to resolve a small cell beside a large one


class Neighbours(Solver):
    where = "with other cells, a floor or secretion"
    medium = AmongCells

    @property
    def forgets_where_bound(self) -> bool:
        """On a lone cell that secretes."""
        setup = self.setup
        is_alone = not setup.has_neighbours and setup.medium.floor is None
        return is_alone and setup.receiver.is_uniform

    def response(self, source: Source) -> Response:
        return _response(self.setup, source, _signalling_cells(self.setup))

    def why_no_curve(self, end: float | None = None) -> str | None:
        setup = self.setup
        if reason := super().why_no_curve():
            return reason
        for multipoles in (_multipoles_of(setup, source) for source in setup.sources):
            crowd, diffusion = multipoles.crowd, multipoles.ligand.diffusion
            if crowd.peclet(diffusion) > _FASTEST or _journey(multipoles) > _LONGEST_JOURNEY:
                return (
                    f"Theory has no curve for so fast a drift {self.where}. It takes Péclet "
                    f"numbers up to {_FASTEST:g} across a cell's radius, and {_LONGEST_JOURNEY:,g} "
                    "across the scene. Simulate it."
                )
            if multipoles.order <= crowd.tilting_degrees(diffusion):
                return (
                    f"Theory has no curve for {len(setup.cells):,} cells with so little symmetry. "
                    "It takes 800 in any arrangement, more where sources and named cells lie on "
                    "the z axis, and fewer the faster a drift is."
                )
        return None

    def roughness(self, duration: float) -> list[str | None]:
        if self.why_no_curve():
            return []
        order = self.medium(self.setup, duration).order if self.model == "occupancy" else math.inf
        return [scene_caveat(self.setup, duration, order)]

    def on_cells(self, cells: Sequence[int], times: Floats) -> Floats:
        if self.why_no_curve(float(times.max(initial=0))):
            return np.full_like(times, np.nan)
        return np.asarray(sum(self._on(source, cells, times) for source in self._signalling))

    def by_cell(self, times: Floats) -> Floats:
        total = np.zeros((len(self.setup.cells), len(times)))
        if self.why_no_curve(float(times.max(initial=0))):
            return total + np.nan
        for source in self._signalling:
            twins = _multipoles_of(self.setup, source).crowd.mirrors.twins
            distinct, places = np.unique(twins, return_inverse=True)
            total += np.array([self._on(source, [cell], times) for cell in distinct.tolist()])[
                places
            ]
        return total

    def _on(self, source: Source, cells: Sequence[int], times: Floats) -> Floats:
        return bound_count(source, _response(self.setup, source, cells), times, self.message)

    def taken_share(self, counts: Counts, end: float) -> float:
        setup, share = self.setup, super().taken_share(counts, end)
        if not setup.has_neighbours or math.isnan(share):
            return share
        times = _search_times(setup, end)
        return max(
            float(np.max(sum(self._on(source, [number], times) for source in setup.sources)))
            / max(setup.cells[number].surface.receptors, 1)
            for number in _candidates(setup)
        )


def _multipoles_of(setup: Setup, source: Source) -> Multipoles:
    return Multipoles(crowd_of(setup, origin_of(setup, source)), source.ligand)


@lru_cache(maxsize=64)
def _bound(multipoles: Multipoles, nodes: tuple[complex, ...]) -> Complexes:
    return multipoles.bound(np.array(nodes), multipoles.order)


def _journey(multipoles: Multipoles) -> float:
    """The Péclet number of the scene."""
    crowd = multipoles.crowd
    return crowd.breadth * crowd.setup.medium.velocity / multipoles.ligand.diffusion


def _inverse(
    multipoles: Multipoles, transform: Callable[[Complexes], Complexes], initial: float | None
) -> Inverse:
    bands = replace(_BANDS, lean=lean_in_flow(_journey(multipoles)))
    return Inverse(transform, initial, bands=bands)


def _signalling_cells(setup: Setup) -> list[int]:
    return [number for number, cell in enumerate(setup.cells) if cell.signals]


def _response(setup: Setup, source: Source, cells: Sequence[int]) -> Response:
    """Of these cells together."""
    multipoles, ligand, rows = _multipoles_of(setup, source), source.ligand, list(cells)
    initial = None if math.isinf(ligand.kf) and source.place.molecules else 0.0
    arrival = _inverse(
        multipoles, lambda s: _bound(multipoles, tuple(s))[rows].sum(axis=0), initial
    )
    speed = setup.medium.velocity
    passed = 2 * multipoles.crowd.breadth / speed if speed else 0.0
    return Response(arrival, _staying_on(setup, multipoles, cells), passed)


def _staying_on(setup: Setup, arriving: Multipoles, cells: Sequence[int]) -> Inverse:
    """S(s) = (1 + kb P(s))/(s + kb + ki), where P is of molecules that start on these cells.

    They are taken to have been bound evenly, on every receptor alike, which is not exact.
    """
    receptors = {number: setup.cells[number].surface.receptors for number in cells}
    shares = tuple(
        (number, count / (sum(receptors.values()) or 1)) for number, count in receptors.items()
    )
    richest = setup.cells[max(receptors, key=receptors.__getitem__)]
    ligand = arriving.ligand

    def transform(s: Complexes) -> Complexes:
        kb = (
            balanced_rates(richest.surface, setup.ligand_at(richest, ligand)).kb / richest.radius**2
        )
        held = s + ligand.ki
        if not richest.binds:
            return 1 / held
        again = _bound(Multipoles(crowd_of(setup, shares), ligand), tuple(s))[list(cells)]
        staying: Complexes = (1 + kb * again.sum(axis=0)) / (held + kb)
        return staying

    return _inverse(arriving, transform, None)


def _candidates(setup: Setup) -> set[int]:
    first = len(setup.unlike_cells)
    found = set(range(first))
    for source in setup.sources:
        nearest = np.argsort(_multipoles_of(setup, source).crowd.ways[first:], kind="stable")
        found.update((first + nearest[:_CANDIDATES]).tolist())
    return found


def _search_times(setup: Setup, end: float) -> Floats:
    schedules = (source.schedule for source in setup.sources)
    events = {min(time, end) for each in schedules for time in (each.start, each.stop or 0)}
    parts = [np.linspace(0, end, 100), *(t + (end - t) * np.geomspace(1e-4, 1, 40) for t in events)]
    return np.unique(np.concatenate(parts))


@lru_cache(maxsize=64)
def scene_caveat(setup: Setup, duration: float, highest: float = math.inf) -> str | None:
    """For a scene that has a curve, from harmonics up to at most that degree."""
    gap = _multipoles_of(setup, setup.main).crowd.narrowest_gap
    for alone in _each_alone(setup):
        caveat = layout_caveat(alone, duration) or homogenised_caveat(alone)
        if caveat := caveat or crowding_caveat(alone, gap):
            return caveat
    error = max(_truncation_error(setup, each, duration, highest) for each in setup.sources)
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
        yield Setup(cell.surface, tuple(sources))


def _seen_from(cell: Cell, source: Source) -> Point | Bath:
    match source.place:
        case Point(molecules=molecules) as point:
            return Point(math.dist(point.position, cell.centre) / cell.radius, molecules)
        case Secretion(molecules=molecules):  # it lights all of a cell about alike
            return Point(2.0, molecules)
        case Bath(concentration):
            return Bath(concentration * cell.radius**3)


def _sharpest_ratio(setup: Setup) -> float:
    """A cell's radius over the distance of another's centre from its surface, at most."""
    centres, radii = (np.array([getattr(c, k) for c in setup.cells]) for k in ("centre", "radius"))
    unlike = len(setup.unlike_cells)
    apart = scipy.spatial.distance.cdist(centres[:unlike], centres)
    apart[apart == 0] = math.inf
    larger = np.maximum(radii, radii[:unlike, None])
    return float((larger / (apart - larger)).max())


def _truncation_error(setup: Setup, source: Source, duration: float, highest: float) -> float:
    """Relative, of the worst series, from the change that three quarters of the degree make. The
    error falls at least as fast as 1/degree², even where cells touch."""
    multipoles = _multipoles_of(setup, source)
    tilting = multipoles.crowd.tilting_degrees(source.ligand.diffusion)
    high = int(min(multipoles.order, highest + tilting))
    if math.isinf(multipoles.crowd.narrowest_gap):
        return 0.0
    # The first degree may add nothing while the second does, and so may all beside a huge cell.
    if high < max(2, _DEGREES_PER_RATIO * _sharpest_ratio(setup)):
        return math.inf
    s = np.array([1, 10], np.complex128) / min(duration, 1e12)
    low = tilting + 3 * (high - tilting) // 4
    with one_blas_thread():
        # Times s, each is about the count at the time 1/s.
        fine, coarse = ((s * multipoles.bound(s, order)).real for order in (high, low))
    groups = [_signalling_cells(setup), *map(list, setup.cell_series.values())]
    # Where receptors fill, what the outer cells hold back reaches the inner ones in the end.
    least = 1e-12 + (0.0 if math.isinf(highest) else _SHIELDED * fine.max())
    errors = (
        abs((fine - coarse)[g].sum(axis=0)) / (fine[g].sum(axis=0).max() + least) for g in groups
    )
    return float(max(map(np.max, errors))) / ((high / low) ** 2 - 1)
