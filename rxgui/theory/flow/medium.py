"""A flow past a lone receiver, as a medium of the occupancy model.

The zones are those of water at rest, and more of them. The flow changes c0 and Z only in the
harmonics of low degree, because diffusion evens out finer patterns before they are carried off.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from rxgui.scenario.setup import Bath, Ligand, Point, Secretion, Source
from rxgui.scenario.setup import Medium as Fluid
from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.grid import Resolution
from rxgui.theory.flow.journey import Journey
from rxgui.theory.flow.surface import arrivals, attenuation, flow_part, polar_parts
from rxgui.theory.laplace.contour import Contour, lean_in_flow
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.occupancy.medium import (
    Arrival,
    Exchange,
    Span,
    Transport,
    Untouched,
    flight_step,
    radial_response,
)
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.sphere.medium import OpenWater
from rxgui.theory.sphere.rings import Evenly, Rings

# By the highest Péclet number that each serves. A fit's differences are unlikely to straddle one.
_RESOLUTIONS = {
    12.34: Resolution(36, 14, degree=8),
    87.65: Resolution(40, 20, degree=12),
    math.inf: Resolution(44, 28, degree=16),
}
_ACROSS = 3.0  # the way from one side of the sphere to the other, in a
_ERROR = 1e-6  # of the memory's contour
_UNRESOLVED = 0.1
_NEGLIGIBLE = 30.0  # e-folds


@dataclass(frozen=True, eq=False)
class _Incoming:
    """c0 of one molecule from a point, as λ times that of water at rest, and harmonics."""

    contour: Contour
    harmonics: list[Complexes]  # by order: (nodes, degrees)
    at_rest: float  # λ
    unresolved: float  # the highest two degrees of the harmonics, over the mean of c0


class Stream(OpenWater):
    @cached_property
    def _fluid(self) -> Fluid:
        """Without a point, nothing tells one direction from another."""
        fluid = self.setup.medium
        return fluid if self.setup.points else replace(fluid, flow_angle=0.0)

    @cached_property
    def _peclet(self) -> float:
        return self._fluid.velocity / min(each.ligand.diffusion for each in self.setup.sources)

    @property
    def _evenly(self) -> Evenly:
        is_oblique = self._fluid.flow_angle % 180 != 0
        more = math.sqrt(min(self._peclet, 300)) / 4
        return 1 + round(more), (2 + round(more / 2)) * is_oblique

    def _resolution(self, ligand: Ligand) -> Resolution:
        peclet = self._fluid.velocity / ligand.diffusion
        return next(each for top, each in _RESOLUTIONS.items() if peclet < top)

    def span(self, shortest: float) -> Span:
        return Span(shortest, self.end, lean_in_flow(_ACROSS * self._peclet), _ERROR)

    def arrival(self, source: Source) -> Arrival:
        if not isinstance(source.place, Point):
            return Arrival(flight_step(1.0, source))
        source = self._off_the_surface(source)
        gap, speed = source.place.distance - 1, self._fluid.velocity
        # A pulse is as long as it has spread, or at least as the sphere, and then it has gone by.
        length = max(math.sqrt(2 * source.ligand.diffusion * gap / speed), 1.0)
        first = min(flight_step(gap, source), gap / speed / 2)
        return Arrival(first, length / speed, (gap + 4 * length) / speed)

    def _incoming(self, source: Source) -> _Incoming:
        ligand, source = _free(source.ligand), self._off_the_surface(source)
        return _incoming(
            Journey.of(self._fluid, source), self._resolution(ligand), ligand, self.end
        )

    @cached_property
    def _points(self) -> list[_Incoming]:
        return [self._incoming(x) for x in self.setup.sources if isinstance(x.place, Point)]

    def transport(self, source: Source, zones: Zones, span: Span) -> Transport:
        assert isinstance(zones, Rings)
        fluid, ligand = self._fluid, _free(source.ligand)
        resolution, orders = (
            self._resolution(ligand),
            max([1, *(len(x.harmonics) for x in self._points)]),
        )
        orders = min(orders, resolution.degree + 1)
        own, exchange = _response(fluid, resolution, orders, ligand, zones, span)
        match source.place:
            case Bath():
                return Transport(own, exchange, None)
            case Secretion():
                s = span.contour.nodes
                outflow = np.full((len(zones.areas), len(s)), 1 / (4 * np.pi), np.complex128)
                field = own[0, :-1] * outflow + exchange.of(outflow, s)
                return Transport(own, exchange, Untouched(span.contour, field))
            case Point():
                point = replace(self._off_the_surface(source).point, molecules=1)
                incoming = self._incoming(source)
                return Transport(own, exchange, _untouched(incoming, fluid, point, ligand, zones))

    def roughness(self) -> str | None:
        if any(each.unresolved > _UNRESOLVED for each in self._points):
            return (
                "Theory is only rough where receptors fill under so narrow a stream of molecules."
            )
        return None


def _free(ligand: Ligand) -> Ligand:
    return Ligand(0.0, kd=ligand.kd, diffusion=ligand.diffusion)


@lru_cache(maxsize=64)
def _patterns(zones: Rings, flow_angle: float, order: int, degree: int) -> Floats:
    """(zones, degrees): the mean over each zone of the harmonics of one order."""
    directions, shares = zones.quadrature
    cosine, sine = math.cos(math.radians(flow_angle)), math.sin(math.radians(flow_angle))
    x, y, z = directions.reshape(-1, 3).T
    half_versines = np.clip((1 - z * cosine + x * sine) / 2, 0, 1)
    around = np.cos(order * np.arctan2(y, x * cosine + z * sine)) * (math.sqrt(2) if order else 1)
    values = polar_parts(order, degree, half_versines) * around[:, None]
    return np.asarray(shares @ values.reshape(len(zones.areas), len(shares), -1))


@lru_cache(maxsize=16)  # it does not change with the rates of binding
def _response(
    fluid: Fluid, resolution: Resolution, orders: int, ligand: Ligand, zones: Rings, span: Span
) -> tuple[Complexes, Exchange]:
    """Z, as that of water at rest and the exchange."""
    admittance = radial_response(wavenumber(span.s, ligand), zones.eigenvalues, 1.0)[0]
    journey = Journey(fluid.velocity / ligand.diffusion, fluid.is_stokes)
    parts = [flow_part(journey, resolution, m, ligand, span) for m in range(orders)]

    def entries(s: Complexes) -> Complexes:
        p = attenuation(journey, ligand, s)
        return np.hstack([part(p) for part in parts])

    # A few real matrices span the flow's part at all s.
    some = span.s[: -1 : 1 + len(span.s) // 100]
    samples = entries(some) * (1 + abs(wavenumber(some, ligand)))[:, None]
    _, sizes, basis = np.linalg.svd(np.vstack([samples.real, samples.imag]), full_matrices=False)
    basis = basis[: max((sizes > 1e-3).sum(), 1)]
    blocks = [_patterns(zones, fluid.flow_angle, m, resolution.degree) for m in range(orders)]
    order_of = np.concatenate([np.full(block.shape[1], m) for m, block in enumerate(blocks)])
    matrices = np.zeros((len(basis), len(order_of), len(order_of)))
    matrices[:, order_of[:, None] == order_of] = basis / ligand.diffusion
    patterns = np.hstack(blocks)
    exchange = Exchange(
        patterns, patterns.T * zones.areas, matrices, lambda s: basis @ entries(s).T
    )
    return 1 / (ligand.diffusion * admittance), exchange


@lru_cache(maxsize=16)
def _incoming(journey: Journey, resolution: Resolution, ligand: Ligand, end: float) -> _Incoming:
    """The highest degrees tell how much of the sharp spot of water at rest there is."""
    gap, degree = journey.distance - 1, resolution.degree
    shortest = min(end, gap**2 / ligand.diffusion, 1 / (1 / end + ligand.kd)) / _NEGLIGIBLE**2
    contour = Contour.spanning(shortest, end, 1e-8, lean_in_flow(journey.peclet * (gap + _ACROSS)))
    p = attenuation(journey, ligand, contour.nodes)
    kept = (p - p[0]).real * gap < _NEGLIGIBLE
    contour, p = Contour(contour.nodes[kept], contour.weights[kept]), p[kept]
    flowing = arrivals(journey, resolution, p)
    q = wavenumber(contour.nodes, ligand)
    radial = scaled_arrival(q, journey.distance, degree + 1) / surface_admittance(q, degree + 1)
    radial *= np.exp(-q * gap)
    where = np.array([journey.half_versine])
    resting = [radial[m:].T * polar_parts(m, degree, where) for m in range(len(flowing))]
    top, top_at_rest = (np.hstack([x[:, -2:] for x in each]) for each in (flowing, resting))
    mean = np.linalg.norm(flowing[0][:, 0]) + 1e-100
    share = np.vdot(top_at_rest, top).real / (np.linalg.norm(top_at_rest) ** 2 + (1e-3 * mean) ** 2)
    share = float(share) if share > 0.01 else 0.0
    harmonics = [x - share * y for x, y in zip(flowing, resting, strict=True)]
    return _Incoming(
        contour, harmonics, share, float(np.linalg.norm(top - share * top_at_rest) / mean)
    )


@lru_cache(maxsize=16)
def _untouched(
    incoming: _Incoming, fluid: Fluid, point: Point, ligand: Ligand, zones: Rings
) -> Untouched:
    degree = incoming.harmonics[0].shape[1] - 1
    side = -1 if fluid.flow_angle + point.angle > 180 else 1  # cos φ
    field = sum(
        _patterns(zones, fluid.flow_angle, m, degree)
        @ factors.T
        * (side**m * math.sqrt(2) if m else 1)
        for m, factors in enumerate(incoming.harmonics)
    )
    if incoming.at_rest:
        q = wavenumber(incoming.contour.nodes, ligand)
        admittance, arrival = radial_response(q, zones.eigenvalues, point.distance)
        modes = zones.modes_of_point(point.angle)[:, None] * arrival / admittance
        field += incoming.at_rest * zones.shapes @ modes
    return Untouched(incoming.contour, np.asarray(field) / ligand.diffusion)
