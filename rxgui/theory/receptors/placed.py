"""Triangles in given places, reduced to the few shapes that their flux takes at any rate."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.receptors.elements import Elements
from rxgui.theory.receptors.galerkin import Shapes
from rxgui.theory.receptors.modes import SOURCE_MODES, legendre

# The flux at these (z in rs, q in 1/a) spans that at all others.
_SNAPSHOTS = ((0, 0), (0.5, 0), (3, 0), (20, 0), (0, 1.5), (3, 1.5), (0, 6), (1, 6), (0, 25))
_DISTANCES = 200


@dataclass(frozen=True, eq=False)
class Placed:
    shapes: Shapes
    points: Floats  # (elements, 3, 3)
    fluxes: Floats  # (elements, shapes)

    @classmethod
    def of(cls, elements: Elements) -> Self:
        radius = math.sqrt(elements.areas.mean() / math.pi)
        fluxes = _spanning_fluxes(elements, radius)
        orders, spectrum = _spectrum(elements, fluxes)
        shapes = Shapes(
            totals=fluxes.sum(axis=0),
            singular=fluxes.T @ elements.resistances @ fluxes,
            orders=orders,
            spectrum=spectrum,
            edge_gain=(fluxes.T * elements.edge_gains) @ fluxes,
            receptor_radius=radius,
        )
        return cls(shapes, elements.points, fluxes)

    def moments(self, direction: tuple[float, float, float]) -> Floats:
        """(SOURCE_MODES, shapes): ∫ P_n of the angle from the direction."""
        moments: Floats = legendre(self.points @ direction, SOURCE_MODES).mean(axis=1).T
        return moments @ self.fluxes


def _spanning_fluxes(elements: Elements, radius: float) -> Floats:
    """They only span the answer, so flat space's exp(-qr) may stand for the sphere's kernel."""
    areas, resistances = elements.areas, elements.resistances
    snapshots = [areas]
    for z, q in _SNAPSHOTS:
        check_thread_stop()
        operator = resistances * np.exp(-q / (2 * np.pi * resistances))
        gains = elements.edge_gains * (z == 0) * math.exp(-q * radius)
        operator += np.diag(z * radius / areas - gains)
        snapshots.append(np.linalg.solve(operator, np.ones_like(areas)).astype(np.float64))
    roots = np.sqrt(areas)[:, None]
    fluxes: Floats = np.linalg.qr(np.column_stack(snapshots) / roots).Q * roots
    return fluxes


def _spectrum(elements: Elements, fluxes: Floats) -> tuple[Floats, Floats]:
    """Σ_ij flux_i flux_j P_n(cos θ_ij), with each pair shared between two of a few distances."""
    spread = float(elements.spreads.mean())
    orders = np.arange(math.ceil(2 / math.sqrt(spread)), dtype=np.float64) + 0.5
    # Right to second order in a triangle's size, and below the truth, which keeps G positive.
    form = np.maximum(1 - (orders**2 - 0.25) * spread / 4, 0) ** 2
    finest = 2 * math.sqrt(spread)
    stretch = math.asinh(2 / finest) / _DISTANCES
    chords = finest * np.sinh(stretch * np.arange(_DISTANCES + 2))
    below = np.minimum(np.arcsinh(elements.chords / finest) / stretch, _DISTANCES - 1).astype(int)
    above = (elements.chords - chords[below]) / np.diff(chords)[below]
    count, bins = len(fluxes), _DISTANCES + 1
    cells = (below * count + np.arange(count)).ravel()
    pairs = []
    for flux in fluxes.T:
        check_thread_stop()
        around = np.bincount(cells, ((1 - above) * flux[:, None]).ravel(), bins * count)
        around += np.bincount(cells + count, (above * flux[:, None]).ravel(), bins * count)
        pairs.append(around.reshape(bins, count) @ fluxes)
    polynomials = legendre(1 - chords[:bins] ** 2 / 2, len(orders)) * orders * form / (2 * np.pi)
    return orders, np.tensordot(polynomials, np.stack(pairs, axis=1), (0, 0))
