"""The water between several cells, over a floor and in a drift, as a medium of the occupancy model.

A point leaves the field u in open water, with its image under a floor. What u would carry into the
cells is given back at their surfaces, so that there

    c0 = u + Z (δ ∂u/∂r - U·n u),      u = exp(g·d - qd)/4πδd

at the offset d from the point, with g and q as in `crowd`. That is taken zone by zone, and no
series of harmonics is cut short where it is steepest. A secretion is given off evenly through Z.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from rxgui.scenario.setup import Bath, Ligand, Point, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import lean_in_flow
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.neighbours.crowd import Crowd, Origin, crowd_of, order_for, origin_of
from rxgui.theory.neighbours.harmonics import harmonics
from rxgui.theory.occupancy.gauss_zones import GaussZones, gauss_zones
from rxgui.theory.occupancy.interpolation import Ways
from rxgui.theory.occupancy.medium import (
    Arrival,
    Exchange,
    Medium,
    Span,
    Transport,
    Untouched,
    flight_step,
    radial_response,
)
from rxgui.theory.occupancy.zones import Matrix, Zones

# The most unknown harmonics for which a degree is worth its time: for 1, 2, 3, and all higher ones.
_MOST_UNKNOWNS = (2000, 1400, 1000, 110)
_MOST_IF_PACKED = (850, 500, 500)  # for 4, 5 and 6, where molecules must squeeze between cells
_DEGREES_PER_ROOT = 1.2  # of the Péclet number: a drift piles molecules up on one side
_ERROR = 1e-7  # of the contour
_LEAST_GAP = 1e-3  # from a point to a surface, in the cell's radius
_SHORTEST_WAY = 0.05  # in the smallest radius
_DEGREE_TIMES_GAP, _HIGHEST_DEGREE = 3.0, 14  # of the zones, for a second point near a cell
_MOST_LUMPS, _MOST_BANDS = 32, 12
_FRONT_RINGS, _FRONT_CELLS = 4, 4  # more, for the front of saturation on the cells nearest a point
_UP = np.array([0.0, 1.0, 0.0])


@dataclass(frozen=True, eq=False)
class _Surfaces:
    """The cells that have unknowns, in zones."""

    crowd: Crowd
    order: int

    @cached_property
    def _axis(self) -> Floats | None:
        """If the scene is the same all round one."""
        crowd = self.crowd
        floors = [] if crowd.setup.medium.floor is None else [_UP]
        vectors = np.vstack([crowd.centres, *crowd.mirrors.vectors, *floors])
        lengths = np.linalg.norm(vectors, axis=1)
        axis = vectors[lengths.argmax()] / lengths.max() if lengths.any() else _UP
        return axis if abs(np.cross(vectors, axis)).max() < 1e-9 else None

    def gaps(self, cell: int) -> Floats:
        """To each point, in the cell's radius."""
        offsets = np.reshape(self.crowd.points, (-1, 3)) - self.crowd.centres[cell]
        gaps: Floats = np.linalg.norm(offsets, axis=1) / self.crowd.radii[cell] - 1
        return np.maximum(gaps, _LEAST_GAP)

    def second_gap(self, cell: int) -> float:
        """To the nearest point that is not above the pole."""
        offsets = np.reshape(self.crowd.points, (-1, 3)) - self.crowd.centres[cell]
        cosines = offsets @ self._pole(cell) / np.linalg.norm(offsets, axis=1)
        return float(self.gaps(cell)[cosines < 1 - 1e-9].min(initial=math.inf))

    def _pole(self, cell: int) -> Floats:
        if not self.crowd.points:
            return _UP if self._axis is None else self._axis
        offset = self.crowd.points[self.gaps(cell).argmin()] - self.crowd.centres[cell]
        return np.asarray(offset / np.linalg.norm(offset))

    @cached_property
    def _parts(self) -> list[GaussZones]:
        cells, parts = self.crowd.unknown, list[GaussZones]()
        for cell, cuts in zip(cells.tolist(), self.crowd.cuts, strict=True):
            lit = min(math.floor(_DEGREE_TIMES_GAP / self.second_gap(cell)), _HIGHEST_DEGREE)
            gap, mirrors = self.gaps(cell).min(initial=math.inf), np.flatnonzero(cuts).tolist()
            more = _FRONT_RINGS if self.crowd.points and len(parts) < _FRONT_CELLS else 0
            degree, is_axial = max(self.order, lit), self._axis is not None
            parts.append(gauss_zones(degree, self._pole(cell), gap, mirrors, is_axial, more))
        return parts

    @cached_property
    def normals(self) -> Floats:
        """At one point of each zone."""
        return np.vstack([part.points[part.to_zones.argmax(axis=1)] for part in self._parts])

    @cached_property
    def zones(self) -> Zones:
        crowd, parts = self.crowd, self._parts
        cells = np.repeat(crowd.unknown, [len(part.areas) for part in parts])
        radii, unlike = crowd.radii[cells], len(crowd.setup.unlike_cells)
        areas = radii**2 * np.concatenate([part.areas for part in parts])
        shapes: Matrix = scipy.sparse.block_diag([part.shapes for part in parts])
        to_cells = np.equal.outer(crowd.mirrors.twins, cells) * areas
        in_tissue = [to_cells[unlike:].mean(axis=0)] if crowd.setup.tissue else []
        # Bands of rings show which side of a cell fills first, as far as that is cheap.
        most = min(max(_MOST_LUMPS // len(parts), 1), _MOST_BANDS)
        bands = np.concatenate([part.rings * most // (part.rings.max() + 1) for part in parts])
        lumps = np.unique(cells * most + bands, return_inverse=True)[1]
        return Zones(
            cells,
            areas,
            np.concatenate([part.eigenvalues for part in parts]),
            _quickest(scipy.sparse.csr_array(shapes) / radii[:, None]),
            to_cells,
            np.vstack([to_cells[:unlike], *in_tissue]),
            lumps,
        )

    @cached_property
    def patterns(self) -> tuple[Matrix, Matrix]:
        """The unknown harmonics in each zone, and from values in the zones to their factors."""
        parts = zip(self._parts, self.crowd.has_unknown(self.order), strict=True)
        blocks = [part.to_zones @ harmonics(part.points, self.order)[has].T for part, has in parts]
        patterns = scipy.sparse.csr_array(scipy.sparse.block_diag(blocks))
        shares = self.zones.areas / self.crowd.radii[self.zones.cells] ** 2
        return _quickest(patterns), _quickest(patterns.T * shares)


def _quickest(matrix: Matrix) -> Matrix:
    """A sparse product has a cost of its own, which a small matrix does not repay."""
    return matrix.toarray() if math.prod(matrix.shape) < 40_000 else matrix.tocsr()


_surfaces = lru_cache(maxsize=8)(_Surfaces)


class AmongCells(Medium):
    @cached_property
    def _origins(self) -> dict[Source, Origin]:
        return {source: origin_of(self.setup, source) for source in self.setup.sources}

    @cached_property
    def _crowd(self) -> Crowd:
        return crowd_of(self.setup, *dict.fromkeys(self._origins.values()))

    @property
    def _slowest(self) -> float:
        return min(source.ligand.diffusion for source in self.setup.sources)

    @cached_property
    def order(self) -> int:
        """The highest degree of the harmonics. It depends on no rate of reaction."""
        crowd, peclet = self._crowd, self._crowd.peclet(self._slowest)
        if math.isinf(crowd.narrowest_gap):  # one cell alone
            return 4 if crowd.points else 0
        wanted, tilting = order_for(crowd.narrowest_gap), crowd.tilting_degrees(self._slowest)
        limits = [*_MOST_UNKNOWNS[:3], *[_MOST_UNKNOWNS[3]] * (wanted - 3)]
        if crowd.is_packed:
            limits[3 : 3 + len(_MOST_IF_PACKED)] = _MOST_IF_PACKED
        drifting = max(math.ceil(_DEGREES_PER_ROOT * math.sqrt(peclet)) - 1, 0)
        limits[3 : 3 + drifting] = [_MOST_UNKNOWNS[2]] * drifting
        return sum(crowd.has_unknown(n + tilting).sum() <= most for n, most in enumerate(limits, 1))

    @property
    def _surfaces(self) -> _Surfaces:
        return _surfaces(self._crowd, self.order)

    def zones(self, fineness: int) -> Zones:
        return self._surfaces.zones

    def span(self, shortest: float) -> Span:
        way = _ways(self._crowd, self.setup.medium.velocity / self._slowest)
        return Span(shortest, self.end, lean_in_flow(way.longest * way.speed), _ERROR)

    def arrival(self, source: Source) -> Arrival:
        crowd, speed, diffusion = self._crowd, self.setup.medium.velocity, source.ligand.diffusion
        if isinstance(source.place, Point):
            gap = max(crowd.ways_from(source.place).min(), _LEAST_GAP * crowd.radii.min())
        else:
            gap = crowd.radii.min()
        if not speed:
            return Arrival(flight_step(gap, source))
        # A pulse is as long as it has spread, or at least as a cell, and then it has gone by.
        length = max(math.sqrt(2 * diffusion * gap / speed), crowd.radii.min())
        return Arrival(flight_step(gap, source), length / speed, 2 * crowd.breadth / speed)

    def transport(self, source: Source, zones: Zones, span: Span) -> Transport:
        free = Ligand(0.0, kd=source.ligand.kd, diffusion=source.ligand.diffusion)
        return _transport(self._surfaces, free, self._origins[source], span)

    def why_too_large(self) -> str | None:
        least = max(math.sqrt(self._crowd.peclet(self._slowest)), 1)
        if self.order >= least or not self.setup.has_neighbours:
            return None
        return (
            f"Theory has no curve for occupancy on {len(self.setup.cells):,} cells with so little "
            f"symmetry. It takes {_MOST_UNKNOWNS[0] // 4} in any arrangement, more where sources "
            "and named cells lie on the z axis, and fewer the faster a drift is. While few "
            'receptors are taken, try model = "balanced".'
        )

    def roughness(self) -> str | None:
        nearest = min(map(self._surfaces.second_gap, self._crowd.unknown.tolist()))
        if nearest * _HIGHEST_DEGREE < _DEGREE_TIMES_GAP:
            return "Theory is only rough where a cell among others all but touches two sources."
        return None


def _ways(crowd: Crowd, speed: float) -> Ways:
    """Molecules go round the cells, and back and forth between them."""
    radius = float(crowd.radii.min())
    gap = 0.0 if speed else min(crowd.narrowest_gap, 2.0)
    return Ways(radius * max(gap, _SHORTEST_WAY), 3 * crowd.breadth, radius, speed)


@lru_cache(maxsize=2)  # those of a tissue are large
def _matrices(surfaces: _Surfaces, speed: float) -> tuple[Ways, Floats]:
    """At rest, they serve any ligand."""
    crowd, order, ways = surfaces.crowd, surfaces.order, _ways(surfaces.crowd, speed)
    diffusion = crowd.setup.medium.velocity / speed if speed else 1.0
    reckoned = order + crowd.tilting_degrees(diffusion)
    return ways, ways.matrices(lambda x: crowd.exchange(x, diffusion, order, reckoned))


@lru_cache(maxsize=9)  # it does not change with the rates of binding
def _transport(surfaces: _Surfaces, ligand: Ligand, origin: Origin, span: Span) -> Transport:
    crowd, zones, s = surfaces.crowd, surfaces.zones, span.contour.nodes
    radii = crowd.radii[zones.cells]
    own = np.empty((len(radii), len(span.s)), np.complex128)
    for radius in np.unique(radii):
        eigenvalues, which = np.unique(zones.eigenvalues[radii == radius].round(8), False, True)
        admittance = radial_response(radius * wavenumber(span.s, ligand), eigenvalues, 1.0)[0]
        own[radii == radius] = (radius / ligand.diffusion / admittance)[which]
    exchange = None
    if math.isfinite(crowd.narrowest_gap):
        ways, matrices = _matrices(surfaces, crowd.setup.medium.velocity / ligand.diffusion)

        def factors(s: Complexes) -> Complexes:
            return ways.factors((s + ligand.kd) / ligand.diffusion) / ligand.diffusion

        exchange = Exchange(*surfaces.patterns, matrices, factors)
    match origin:
        case Bath():
            return Transport(own, exchange, None)
        case Point():
            field, inflow = _in_open_water(surfaces, ligand, origin, s)
        case tuple():
            inflow = np.outer(crowd.secreted(origin)[zones.cells] / (4 * np.pi * radii**2), s**0)
            field = np.zeros_like(inflow)
    field += zones.shapes @ (own[:, :-1] * (zones.to_modes @ inflow))
    if exchange:
        field += exchange.of(inflow, s)
    return Transport(own, exchange, Untouched(span.contour, field))


def _in_open_water(
    surfaces: _Surfaces, ligand: Ligand, point: Point, s: Complexes
) -> tuple[Complexes, Complexes]:
    """(zones, s): u, and what it would carry into the cells."""
    crowd, cells, normals = surfaces.crowd, surfaces.zones.cells, surfaces.normals
    slope, floor = crowd.slope(ligand.diffusion), crowd.setup.medium.floor
    q = np.sqrt((s + ligand.kd) / ligand.diffusion + slope @ slope)
    field, inflow = np.zeros((2, len(cells), len(s)), np.complex128)
    for depth in (0.0,) if floor is None else (0.0, 2 * floor):
        outward = point.position - depth * _UP - crowd.centres[cells]
        # Steps cannot follow molecules that all arrive in an instant.
        least = crowd.radii[cells] * (1 + _LEAST_GAP) / np.linalg.norm(outward, axis=1)
        offsets = crowd.radii[cells, None] * normals - outward * np.maximum(least, 1)[:, None]
        d = np.linalg.norm(offsets, axis=1, keepdims=True)
        u = np.exp((offsets @ slope)[:, None] - q * d) / (4 * np.pi * d)
        field += u / ligand.diffusion
        along = (offsets * normals).sum(axis=1, keepdims=True) / d
        inflow -= u * ((q + 1 / d) * along + (normals @ slope)[:, None])
    return field, inflow
