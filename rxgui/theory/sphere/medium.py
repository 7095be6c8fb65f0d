"""Endless water at rest round a lone receiver, as a medium of the occupancy model.

One molecule from a point leaves c0 = F g/(δμ) in each angular mode, in the Laplace domain. g
carries the mode from the source to the sphere, and F is the layout's form factor.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Ligand, Point, Source
from rxgui.system.arrays import Complexes
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.occupancy.medium import (
    Arrival,
    Medium,
    Span,
    Transport,
    Untouched,
    flight_step,
    radial_response,
)
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import form_factor
from rxgui.theory.sphere.rings import Evenly, Rings, Spots, graded_rings, spots_of, zone_count

_FINENESSES = (2, 3, 5, 8)
_MOST_REFINED = 300  # zones times sources, beyond which no finer set is tried
_LEAST_GAP = 1e-4  # as a share of the distance that molecules travel
_MOST_ZONES = 1600  # at the start; the time of finding their modes grows with the cube


class OpenWater(Medium):
    @property
    def _evenly(self) -> Evenly:
        return 0, 0

    @cached_property
    def _spots(self) -> Spots:
        sources = tuple(map(self._off_the_surface, self.setup.sources))
        return spots_of(replace(self.setup, sources=sources), self.end)

    def _off_the_surface(self, source: Source) -> Source:
        """Steps cannot follow molecules that all arrive in an instant."""
        if not isinstance(source.place, Point):
            return source
        point, ligand = source.point, source.ligand
        reach = 1 / math.sqrt(max((1 / self.end + ligand.kd) / ligand.diffusion, 1.0))
        distance = max(point.distance, 1 + _LEAST_GAP * reach)
        return replace(source, place=replace(point, distance=distance))

    @cached_property
    def finenesses(self) -> tuple[int, ...]:
        if not (self._spots or any(self._evenly)):
            return (1,)
        most = _MOST_REFINED / len(self.setup.sources)
        counts = {x: zone_count(self._spots, x, self._evenly) for x in _FINENESSES}
        return tuple(x for x, count in counts.items() if x <= 3 or count <= most)

    def zones(self, fineness: int) -> Zones:
        return graded_rings(self._spots, fineness, self._evenly)

    def arrival(self, source: Source) -> Arrival:
        return Arrival(flight_step(self._off_the_surface(source).place.distance - 1, source))

    def transport(self, source: Source, zones: Zones, span: Span) -> Transport:
        ligand, place = source.ligand, self._off_the_surface(source).place
        free = Ligand(0.0, kd=ligand.kd, diffusion=ligand.diffusion)
        own, arriving = _by_mode(free, place.distance, zones, span)
        if isinstance(place, Bath):
            return Transport(own, None, None)
        assert isinstance(zones, Rings)
        receiver = self.setup.receiver
        blur = np.exp(-zones.eigenvalues * _receptor_variance(receiver) / 2)
        modes = (zones.modes_of_point(place.angle) * blur)[:, None] * (own * arriving)[:, :-1]
        transform = zones.shapes @ modes * form_factor(span.contour.nodes, receiver, ligand, place)
        return Transport(own, None, Untouched(span.contour, transform))

    def why_too_large(self) -> str | None:
        spots = spots_of(self.setup, math.inf)
        if spots and zone_count(spots, _FINENESSES[1], self._evenly) > _MOST_ZONES:
            return (
                "The occupancy model has no curve for so many or such close sources at different "
                "angles. It takes more of them on the transmitter's axis, at 0 and 180 degrees."
            )
        return None


@lru_cache(maxsize=32)  # it does not change with the rates of binding
def _by_mode(
    ligand: Ligand, distance: float, zones: Zones, span: Span
) -> tuple[Complexes, Complexes]:
    """1/(δμ) and g."""
    admittance, arrival = radial_response(wavenumber(span.s, ligand), zones.eigenvalues, distance)
    return 1 / (ligand.diffusion * admittance), arrival


def _receptor_variance(receiver: Receiver) -> float:
    """In a², along one axis. A receptor is taken as a whole, wherever on it a molecule binds, so it
    feels the source's field blurred by this. An equilateral triangle has its area over 6√3."""
    match receiver:
        case PatchyReceiver():
            return 4 * np.pi / receiver.triangles / (6 * 3**0.5)
        case ProteinReceiver() | PassiveReceiver():
            return 0.0
