"""A flow past a lone receiver, as a medium of the occupancy model.

The zones are those of water at rest, and more of them. The flow changes c0 and Z only in harmonics
up to some degree, because diffusion evens out finer patterns before they are carried off.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import scipy

from rxgui.scenario.setup import Bath, Ligand, Point, Secretion, Source
from rxgui.scenario.setup import Medium as Fluid
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.flow.grid import Resolution
from rxgui.theory.flow.journey import Journey
from rxgui.theory.flow.surface import ACROSS, Incoming, flow_part, incoming, polar_parts
from rxgui.theory.laplace.contour import lean_in_flow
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

# They are few, so that a fit's differences are unlikely to straddle two.
_RESOLUTIONS = (
    Resolution(32, 13, degree=8),
    Resolution(32, 17, degree=12),
    Resolution(36, 22, degree=17),
    Resolution(36, 28, degree=24),
)
# With all points on the flow's axis there is only one azimuthal order to solve.
_ON_AXIS = (*_RESOLUTIONS, Resolution(36, 40, degree=34), Resolution(36, 54, degree=48))
_ERROR = 1e-6  # of the memory's contour
_PER_E_FOLD = 8  # degrees at which water at rest is solved
_UNRESOLVED = 0.12  # from there on the count may be off by more than about 2%
_STRETCH_IN_STOKES, _STRETCH_IN_DRIFT = 2.5, 1.7  # the wanted degree over the highest on offer
_LONGEST = 1e6  # Péclet number times distance; the contour's nodes grow with its root


class Stream(OpenWater):
    @cached_property
    def _fluid(self) -> Fluid:
        """Without a point, nothing tells one direction from another."""
        fluid = self.setup.medium
        return fluid if self.setup.points else replace(fluid, flow_angle=0.0)

    @cached_property
    def _journeys(self) -> dict[Source, Journey]:
        return {x: Journey.of(self._fluid, self._off_the_surface(x)) for x in self.setup.sources}

    @cached_property
    def _wanted_degree(self) -> float:
        return max(map(_wanted_degree, self._journeys.values()))

    @cached_property
    def _resolution(self) -> Resolution:
        is_axial = all(journey.is_axial for journey in self._journeys.values())
        offered = _ON_AXIS if is_axial else _RESOLUTIONS
        return next((x for x in offered if x.degree >= self._wanted_degree), offered[-1])

    @property
    def _evenly(self) -> Evenly:
        degree, is_oblique = self._resolution.degree, self._fluid.flow_angle % 180 != 0
        return degree // 4, degree // 8 + 1 if is_oblique else 0

    def span(self, shortest: float) -> Span:
        peclet = max(journey.peclet for journey in self._journeys.values())
        return Span(shortest, self.end, lean_in_flow(ACROSS * peclet), _ERROR)

    def arrival(self, source: Source) -> Arrival:
        gap, speed = self._journeys[source].distance - 1, self._fluid.velocity
        if not isinstance(source.place, Point):
            return Arrival(min(flight_step(1.0, source), 1 / speed) / 8)
        # A pulse is as long as it has spread, or at least as the sphere, and then it has gone by.
        length = max(math.sqrt(2 * source.ligand.diffusion * gap / speed), 1.0)
        first = min(flight_step(gap, source), gap / speed / 2)
        return Arrival(first, length / speed, (gap + 4 * length) / speed)

    @cached_property
    def _incoming(self) -> dict[Source, Incoming]:
        return {
            source: incoming(journey, self._resolution, _free(source.ligand), self.end)
            for source, journey in self._journeys.items()
            if isinstance(source.place, Point)
        }

    def transport(self, source: Source, zones: Zones, span: Span) -> Transport:
        assert isinstance(zones, Rings)
        fluid, ligand, resolution = self._fluid, _free(source.ligand), self._resolution
        orders = max((each.strong_orders for each in self._incoming.values()), default=1)
        all_round = Journey(self._journeys[source].peclet, fluid.is_stokes)
        part = flow_part(all_round, resolution, orders, ligand, span)
        patterns = _patterns(zones, fluid.flow_angle, orders, resolution.degree)
        exchange = Exchange(patterns, patterns.T * zones.areas, part.matrices, part.factors)
        own = _at_rest(ligand, zones, span)
        match self._off_the_surface(source).place:
            case Bath():
                untouched = None
            case Secretion():
                s = span.contour.nodes
                outflow = np.full((len(zones.areas), len(s)), 1 / (4 * np.pi), np.complex128)
                untouched = Untouched(span.contour, own[0, :-1] * outflow + exchange.of(outflow, s))
            case Point(distance=distance, angle=angle):
                point = Point(distance, 1, angle)
                untouched = _untouched(self._incoming[source], fluid, point, ligand, zones)
        return Transport(own, exchange, untouched)

    def why_too_large(self) -> str | None:
        stretch = _STRETCH_IN_STOKES if self._fluid.is_stokes else _STRETCH_IN_DRIFT
        if self._wanted_degree > stretch * self._resolution.degree:
            return (
                "The occupancy model has no curve for so narrow a stream of molecules. It takes a "
                "slower flow, a source that is farther away, or one on the flow's axis."
            )
        if any(each.peclet * each.distance > _LONGEST for each in self._journeys.values()):
            return "The occupancy model has no curve for a source so far away in so fast a flow."
        return super().why_too_large()

    def roughness(self) -> str | None:
        if any(each.unresolved > _UNRESOLVED for each in self._incoming.values()):
            return (
                "Theory is only rough where receptors fill under so narrow a stream of molecules."
            )
        return None


def _wanted_degree(journey: Journey) -> float:
    """Up to which the flow shapes the field on the sphere. The factors are from trials."""
    peclet, gap = journey.peclet, journey.distance - 1
    broad = 6 + (min(0.6 * math.sqrt(peclet), 6) if journey.is_stokes else math.sqrt(peclet))
    if gap == 0:
        return broad
    if journey.is_stokes:  # shear, where molecules start within the boundary layer
        return max(broad, min(2.5 * math.sqrt(peclet), 4.5 / gap))
    # The spot of a pulse has the variance 2·gap/U. Diffusion outruns the drift in finer ones.
    return max(broad, min(2 + 2.6 * math.sqrt(peclet / gap), 6 + 4 * peclet))


def _free(ligand: Ligand) -> Ligand:
    """All that is remembered here is the same for any rates of binding."""
    return Ligand(0.0, kd=ligand.kd, diffusion=ligand.diffusion)


@lru_cache(maxsize=16)
def _at_rest(ligand: Ligand, zones: Rings, span: Span) -> Complexes:
    """1/(δμ)"""
    return _by_mode(wavenumber(span.s, ligand), zones, 1.0) / ligand.diffusion


def _by_mode(q: Complexes, zones: Rings, distance: float) -> Complexes:
    """g/μ. A steep contour has many nodes, so it is computed for some degrees and interpolated."""
    logs = np.log1p(np.sqrt(zones.eigenvalues + 0.25) - 0.5)
    some = np.linspace(0, logs.max(), math.ceil(_PER_E_FOLD * logs.max()))
    admittance, arrival = radial_response(q, np.exp(some) * np.expm1(some), distance)
    return np.asarray(scipy.interpolate.make_interp_spline(some, arrival / admittance, 5)(logs))


@lru_cache(maxsize=16)
def _patterns(zones: Rings, flow_angle: float, orders: int, degree: int) -> Floats:
    """(zones, harmonics): the mean of each over each zone, order after order."""
    directions, shares = zones.quadrature
    cosine, sine = math.cos(math.radians(flow_angle)), math.sin(math.radians(flow_angle))
    x, y, z = directions.reshape(-1, 3).T
    azimuths = np.arctan2(y, x * cosine + z * sine)
    polar = polar_parts(orders, degree, np.clip((1 - z * cosine + x * sine) / 2, 0, 1))
    around = (np.cos(m * azimuths)[:, None] * math.sqrt(2 if m else 1) for m in range(orders))
    values = np.hstack([a * b for a, b in zip(polar, around, strict=True)])
    return np.asarray(shares @ values.reshape(len(zones.areas), len(shares), -1))


@lru_cache(maxsize=16)
def _untouched(c0: Incoming, fluid: Fluid, point: Point, ligand: Ligand, zones: Rings) -> Untouched:
    side = -1 if fluid.flow_angle + point.angle > 180 else 1  # cos φ at the point
    factors = [each * side**m * math.sqrt(2 if m else 1) for m, each in enumerate(c0.harmonics)]
    patterns = _patterns(zones, fluid.flow_angle, len(factors), factors[0].shape[1] - 1)
    field = patterns @ np.hstack(factors).T
    if c0.at_rest:
        q = wavenumber(c0.contour.nodes, ligand)
        modes = zones.modes_of_point(point.angle)[:, None] * _by_mode(q, zones, point.distance)
        field += c0.at_rest * zones.shapes @ modes
    return Untouched(c0.contour, field / ligand.diffusion)
