"""Passive cells: each sphere counts the molecules inside it, and changes none.

A molecule that has diffused for t is Gaussian around a centre that drifts with the fluid. If that
is m from a cell's centre, the molecule's own distance ρ has the density

    p(ρ) = ρ/(m √(4πδt)) · [exp(-(ρ - m)²/4δt) - exp(-(ρ + m)²/4δt)]

in a and a²/D, and it is inside with the chance P = exp(-kd t) ∫ w p dρ. For a point, w is 1 up to
the cell's radius. For molecules that start all over a sphere, ρ is the distance of that sphere's
centre, and w the share of the sphere that then lies in the cell. A floor adds the start's image.

The integral has a closed form in error functions, whose terms cancel at long times. So it is taken
by quadrature, to about 1e-13. No use is made of the density at the centre times the volume.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product

import numpy as np

from rxgui.scenario.cells import Cell
from rxgui.scenario.setup import Bath, Ligand, Medium, Point, Secretion, Source
from rxgui.system.arrays import Floats, Vector
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.linear import Response, bound_count
from rxgui.theory.noise.independent import Pairs, poisson_part, release_part
from rxgui.theory.solver import Solver

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(6)
_WINDOW = 8.5  # standard deviations, beyond which p is below 1e-15
_BLOCK = 4096  # ages whose integrands are held together
_DIGITS = 11  # to which places agree that are alike by symmetry


class Passive(Solver):
    where = "for a passive receiver"

    def response(self, source: Source) -> Response:
        return self._response(source, self._listening, self._listening)

    def on_cells(self, cells: Sequence[int], times: Floats) -> Floats:
        group = [self.setup.cells[number] for number in cells]
        return self._in_groups([group], times).ravel()

    def by_cell(self, times: Floats) -> Floats:
        return self._in_groups([[cell] for cell in self.setup.cells], times)

    def covariance(self, pairs: Pairs) -> Floats:
        """Where a molecule is counted next depends on the cell that it is in now."""
        total = pairs.filled(0.0)
        for source in self._signalling:
            total += release_part(source, self.response(source), pairs, self.message)
            for cell in self._listening:
                response = self._response(source, [cell], self._listening)
                mean = bound_count(source, response, pairs.times, self.message)
                total += poisson_part(source, response, mean, pairs, self.message)
        return total

    @property
    def _listening(self) -> list[Cell]:
        return [cell for cell in self.setup.cells if cell.signals]

    def _in_groups(self, groups: Sequence[Sequence[Cell]], times: Floats) -> Floats:
        @cache  # for cells that are alike by symmetry
        def count(source: Source, response: Response) -> Floats:
            return bound_count(source, response, times, self.message)

        if self.why_no_curve():
            return np.full((len(groups), len(times)), np.nan)
        counts = [[count(s, self._response(s, g)) for g in groups] for s in self._signalling]
        return np.asarray(np.sum(counts, axis=0))

    def _response(
        self, source: Source, cells: Sequence[Cell], later: Sequence[Cell] = ()
    ) -> Response:
        """Of these cells together. A molecule stays if it is in any of the `later` ones.

        It is taken to be anywhere in the first alike. That is exact for a bath. A pulse does not
        fill a cell evenly, which is left out.
        """
        ligand, medium = source.ligand, self.setup.medium
        volume = sum(cell.volume for cell in cells)
        filling = [(_Start(c.centre, c.radius, is_filled=True), c.volume / volume) for c in cells]
        staying = _Passages.of(filling if later else [], later, ligand, medium)
        match source.place:
            case Bath():
                return Response(_Filled(volume), staying, binds=False)
            case Point() as point:
                start = _Start(point.position)
            case Secretion(name):
                sender = self.setup.cells[self.setup.number_of(name)]
                start = _Start(sender.centre, sender.radius)
        arrival = _Passages.of([(start, 1.0)], cells, ligand, medium)
        return Response(arrival, staying, arrival.passed, binds=False)


@dataclass(frozen=True)
class _Start:
    """Where molecules are at the age 0: at a point, or evenly on a sphere or in it."""

    centre: Vector
    radius: float = 0.0
    is_filled: bool = False

    def share_within(self, radius: float, apart: Floats) -> Floats:
        """w, for a cell whose surface cuts this sphere: a cap's area, or a lens's volume."""
        own, depth = self.radius, radius + self.radius - apart
        if not self.is_filled:
            return depth * (radius - own + apart) / (4 * apart * own)
        breadth = apart * (apart + 2 * (radius + own)) - 3 * (radius - own) ** 2
        return depth**2 * breadth / (16 * apart * own**3)

    def nested_share(self, radius: float) -> float:
        """w, where one sphere is within the other."""
        if self.radius <= radius:
            return 1.0
        return (radius / self.radius) ** 3 if self.is_filled else 0.0


@dataclass(frozen=True)
class _Passage:
    """P, for one cell. The start is placed from its centre, with the drift along +x."""

    start: _Start
    radius: float
    ligand: Ligand
    speed: float

    @property
    def passed(self) -> float:
        """By this age a drift has carried the pulse past; 0 in a fluid at rest."""
        way = math.hypot(*self.start.centre) + 3 * (self.radius + self.start.radius)
        return 4 * way / (self.speed + 20 * self.ligand.diffusion / way) if self.speed else 0.0

    def inside(self, ages: Floats) -> Floats:
        start, (along, across, _) = self.start, self.start.centre
        apart, time = np.hypot(along + self.speed * ages, across), self.ligand.diffusion * ages
        nested, touching = abs(self.radius - start.radius), self.radius + start.radius
        share = _mean_of(lambda _: start.nested_share(self.radius), 0.0, nested, apart, time)
        share += _mean_of(
            lambda rho: start.share_within(self.radius, rho), nested, touching, apart, time
        )
        return share * np.exp(-self.ligand.kd * ages)

    def integral(self, ages: Floats) -> Floats:
        edges, totals = _table(self)
        before = np.searchsorted(edges, ages, side="right") - 1
        integral: Floats = totals[before] + self.between(edges[before], ages)
        return integral

    def between(self, begins: Floats, ends: Floats) -> Floats:
        ages = begins[:, None] + (ends - begins)[:, None] * (1 + _PANEL_NODES) / 2
        inside = self.inside(np.maximum(ages.ravel(), 1e-300)).reshape(ages.shape)
        return inside @ _PANEL_WEIGHTS * (ends - begins) / 2


@lru_cache(maxsize=1024)
def _table(passage: _Passage) -> tuple[Floats, Floats]:
    """Ages between which P is smooth, and its integral up to each."""
    edges = np.union1d(np.geomspace(1e-14, 1e20, 300), np.linspace(0, passage.passed, 800))
    return edges, np.append(0.0, passage.between(edges[:-1], edges[1:]).cumsum())


@dataclass(frozen=True)
class _Passages:
    """The chance to be in any of several cells: a sum of weighted passages."""

    terms: tuple[tuple[_Passage, float], ...]
    at_first: float  # at the age 0

    @classmethod
    def of(
        cls,
        starts: Iterable[tuple[_Start, float]],
        cells: Sequence[Cell],
        ligand: Ligand,
        medium: Medium,
    ) -> "_Passages":
        """Each start has that share of the molecules. One that fills a cell is among `cells`."""
        terms, at_first = defaultdict[_Passage, float](float), 0.0
        downstream = np.zeros(3) if medium.is_still else np.array(medium.direction)
        for start, share in starts:
            x, y, z = start.centre
            heights = [y] if medium.floor is None else [y, -2 * medium.floor - y]
            for height, cell in product(heights, cells):
                offset = np.subtract((x, height, z), cell.centre)
                along = float(offset @ downstream)
                across = math.hypot(*offset - along * downstream)
                seen = replace(start, centre=(round(along, _DIGITS), round(across, _DIGITS), 0.0))
                terms[_Passage(seen, cell.radius, ligand, medium.velocity)] += share
            if start.is_filled:
                at_first += share
        return cls(tuple(terms.items()), at_first)

    @property
    def passed(self) -> float:
        return max(passage.passed for passage, _ in self.terms)

    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        """The chance, or its integral from 0. The ages may have any shape."""
        assert integrals < 2
        values, running = np.where(ages == 0, 0.0 if integrals else self.at_first, 0.0), ages > 0
        for passage, weight in self.terms:
            check_thread_stop()
            curve = passage.integral if integrals else passage.inside
            values[running] += weight * curve(ages[running])
        return values


@dataclass(frozen=True)
class _Filled:
    """Inside, per unit concentration of a bath, which fills the cells as it fills all space."""

    volume: float

    def __call__(self, ages: Floats, integrals: int = 0) -> Floats:
        assert integrals == 0
        return np.where(ages >= 0, self.volume, 0.0)


def _mean_of(
    weight: Callable[[Floats], Floats | float], first: float, last: float, m: Floats, time: Floats
) -> Floats:
    """∫ weight(ρ) p(ρ) dρ from `first` to `last`, after the times δt > 0."""
    lows, highs = (np.clip(m + side * _WINDOW * np.sqrt(2 * time), first, last) for side in (-1, 1))
    values, reached = np.zeros_like(time), np.flatnonzero(lows < highs)
    for begin in range(0, len(reached), _BLOCK):
        block = reached[begin : begin + _BLOCK]
        centre, t = np.maximum(m[block, None], 1e-100), time[block, None]
        low, high = lows[block, None], highs[block, None]
        rho = low + (high - low) * (1 + _NODES) / 2
        density = np.exp(-((rho - centre) ** 2) / (4 * t)) * -np.expm1(-rho * centre / t) / centre
        integrand = weight(rho) * rho * density * (high - low) / np.sqrt(16 * np.pi * t)
        values[block] = np.einsum("tn,n->t", integrand, _WEIGHTS)
    return values
