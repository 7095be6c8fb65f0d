"""The medium as the receptors feel it: a memory kernel.

For each ligand and angular mode, the density of free molecules at the receptors is

    c(s) = Z (supply - J),    Z = (1/μ + 4πA)/δ

in the Laplace domain. 1/μ is the inverse of the sphere's Dirichlet-to-Neumann map, and A the
layout's access resistance, so that Z is in a/D. A contour turns Z into a sum of exponentials in
time, and the medium's whole past is then one number for each (Schädle, López-Fernández and Lubich
2006).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rxgui.scenario.receivers import Receiver
from rxgui.scenario.setup import Ligand, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import access_at

_NEAREST_SHELL = 0.03
_SHELLS_PER_E_FOLD = 2


def radial_response(
    q: Complexes, eigenvalues: Floats, distance: float
) -> tuple[Complexes, Complexes]:
    """(modes, nodes): μ in 1/a and g, as in `special.modes`, for degrees that need not be whole.

    u = rc obeys u'' = (q² + L/r²) u, where L is the eigenvalue. This is solved exactly in shells
    where L/r² is taken as constant, from the outside in, and extrapolated to thin shells.
    """
    if len(eigenvalues) == 1:
        return 1 + q[None], np.asarray(np.exp(-q[None] * (distance - 1)) / distance, complex)
    shells = round(_SHELLS_PER_E_FOLD * math.log(8 * distance / _NEAREST_SHELL))
    radii = np.union1d(1 + np.geomspace(_NEAREST_SHELL, 8 * distance, shells), [1.0, distance])
    halved = np.union1d(radii, np.sqrt(radii[1:] * radii[:-1]))
    coarse, fine = (_through_shells(q, eigenvalues[:, None], r, distance) for r in (radii, halved))
    admittance, arrival = (4 * fine - coarse) / 3
    return admittance, arrival


def _through_shells(q: Complexes, eigenvalues: Floats, radii: Floats, distance: float) -> Complexes:
    degrees = np.sqrt(eigenvalues + 0.25) - 0.5
    slope = np.sqrt(q * q + (degrees / radii[-1]) ** 2)  # -u'/u
    arrival = np.full_like(slope, 1 / distance)
    for inner, outer in zip(radii[-2::-1], radii[:0:-1], strict=True):
        rate = np.sqrt(q * q + eigenvalues / (inner * outer))
        less_one = np.expm1(-rate * (outer - inner))
        tanh_top = -less_one * (2 + less_one)
        divisor = (2 - tanh_top) * rate + tanh_top * slope
        if outer <= distance:
            arrival *= 2 * (1 + less_one) * rate / divisor
        slope = rate * ((2 - tanh_top) * slope + tanh_top * rate) / divisor
    return np.array([1 + slope, arrival])


class Kernel(NamedTuple):
    """A transform Z as a sum of exponentials in time, by mode and node of the contour."""

    weighted: Complexes  # Z times the contour's weights
    instant: Floats  # the part of Z that is quicker than any node


def remembered(transform: Complexes, shortest: float, longest: float) -> Kernel:
    """From Z at the contour's nodes, and last at s = 1/shortest."""
    contour = memory_contour(shortest, longest)
    weighted = contour.weights * transform[:, :-1]
    instant = transform[:, -1] - weighted @ (1 / (1 / shortest - contour.nodes))
    return Kernel(weighted, instant.real)


@dataclass(frozen=True, eq=False)
class Transport:
    """How one source's molecules move, by mode and node of the contour."""

    resistance: Kernel
    arrival: Complexes  # g: what a perfect absorber would take of a point source


def transport_of(
    receiver: Receiver, source: Source, zones: Zones, shortest: float, longest: float
) -> Transport:
    free = Ligand(0.0, kd=source.ligand.kd, diffusion=source.ligand.diffusion)
    s, own, arrival = _open_medium(free, source.place.distance, zones, shortest, longest)
    resistance = own + 4 * np.pi * access_at(s, receiver, source.ligand) / free.diffusion
    absorbed = arrival * own / resistance
    return Transport(remembered(resistance, shortest, longest), absorbed[:, :-1])


def memory_contour(shortest: float, longest: float) -> Contour:
    return Contour.spanning(shortest, longest, error=1e-10)


@lru_cache(maxsize=32)  # it does not change with the rates of binding
def _open_medium(
    ligand: Ligand, distance: float, zones: Zones, shortest: float, longest: float
) -> tuple[Complexes, Complexes, Complexes]:
    """s, 1/(δμ) and g at the contour's nodes, and last at s = 1/shortest."""
    s = np.append(memory_contour(shortest, longest).nodes, 1 / shortest)
    admittance, arrival = radial_response(wavenumber(s, ligand), zones.eigenvalues, distance)
    return s, 1 / (ligand.diffusion * admittance), arrival


class Memory:
    """The medium's memory of all that came and went. Arrays run over sources first."""

    def __init__(self, zones: Zones, nodes: Complexes, kernels: list[Kernel]) -> None:
        self._zones, self._nodes = zones, nodes
        self._resistance = np.array([each.weighted for each in kernels])
        self._instant = np.array([each.instant for each in kernels])
        self._memory = np.zeros_like(self._resistance)

    def wash_out(self, source: int) -> None:
        self._memory[source] = 0

    def begin_step(self, rule: Collocation, step: float) -> tuple[Floats, Floats]:
        """At the stages, c if nothing came or went; and by mode, the matrix from inflow to c."""
        rates, self._projectors = rule.spectrum
        size = len(rates)
        # Each exponential's equation, m' = node·m + inflow, is diagonal in the rule's spectrum.
        self._resolvent = 1 / (rates / step - self._nodes[:, None])
        from_start = self._projectors.reshape(size, size, size).sum(axis=2) * rates[:, None] / step
        self._fading = self._resolvent @ from_start
        past = ((self._resistance * self._memory) @ self._fading).real
        matrices = (self._resistance @ self._resolvent @ self._projectors).real
        matrices[..., :: size + 1] += self._instant[..., None]
        return self._zones.shapes @ past, matrices.reshape(*past.shape, size)

    def end_step(self, inflow: Floats) -> None:
        """`inflow` is (sources, zones, stages), in D/a⁴: supply less uptake."""
        to_end = self._resolvent @ self._projectors[:, -inflow.shape[-1] :]
        self._memory *= self._fading[:, -1]
        self._memory += self._zones.to_modes @ inflow @ to_end.T

    def resistances(self, rates: Floats) -> Floats:
        """(sources, modes, rates): Z at these real s, which are above 1/longest."""
        slow: Floats = (self._resistance @ (1 / (rates - self._nodes[:, None]))).real
        return slow + self._instant[..., None]
