"""The flux into receptors in one place, as a sum of a few shapes that serve at any rate.

On the receptors, z j + G(q) j = c. Here j is the flux density, c the density that a reflecting
sphere would have, z the Robin length δ/reactivity, and G multiplies mode n by 1/μ_n(q). G is its
singular part 1/(2π·chord), which multiplies by 1/ν, plus a remainder whose series converges fast.
The equation is symmetric, so its solution for c = 1 weighs any other c into the total flux.
"""

from dataclasses import dataclass

import numpy as np

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.receptors.modes import admittance

# The share of a triangle's gain at its edges that is left at z, as Σ weight/(1 + z/(length·rs)).
_EDGE_TERMS = ((0.35, 0.03), (0.65, 0.27))


def sharpness(z: Complexes, radius: float) -> Complexes:
    """Flux crowds at a triangle's edges only while binding is fast."""
    terms = [weight / (1 + z / (length * radius)) for weight, length in _EDGE_TERMS]
    share: Complexes = np.sum(terms, axis=0)
    return share


@dataclass(frozen=True, eq=False)
class Flux:
    """Resistances are in 1/(δ·a), beyond the sphere's and the reaction's."""

    shares: Complexes  # (len(z), shapes), scaled to a total flux of 1
    access: Complexes
    flat_access: Complexes  # if the flux were the same all over the receptors


@dataclass(frozen=True, eq=False)
class Shapes:
    """Orthonormal over the receptors. Lengths are in a."""

    totals: Floats  # each shape's integral
    singular: Floats  # (shapes, shapes)
    orders: Floats  # ν
    spectrum: Floats  # (orders, shapes, shapes): G is the sum of these over μ
    edge_gain: Floats | None = None  # what shapes that are flat on each triangle overstate of G
    receptor_radius: float = 0.0

    def solve(self, z: Complexes, q: Complexes) -> Flux:
        medium = self._medium(z, q)
        operator = medium + z[:, None, None] * np.eye(len(self.totals))
        flux = np.linalg.solve(operator, self.totals[None, :, None] + 0j)[..., 0]
        shares = flux / (flux @ self.totals)[:, None]
        # 1/flux - z/area would cancel where binding is slow; this equal form does not.
        flat = self.totals / (self.totals @ self.totals)
        depletion, sphere = medium @ flat, 1 / (4 * np.pi * (1 + q))
        return Flux(shares, (depletion * shares).sum(axis=1) - sphere, depletion @ flat - sphere)

    def _medium(self, z: Complexes, q: Complexes) -> Complexes:
        remainder = 1 / admittance(q, self.orders) - 1 / self.orders
        flat = self.spectrum.reshape(len(self.orders), -1)
        real, imaginary = (part.copy() @ flat for part in (remainder.real, remainder.imag))
        medium: Complexes = (real + 1j * imaginary).reshape(-1, *self.singular.shape)
        medium += self.singular
        if self.edge_gain is not None:
            # Like the rest of G, the gain fades at times too short to cross a triangle.
            left = sharpness(z, self.receptor_radius) / (1 + (q * self.receptor_radius) ** 2 / 4)
            medium -= left[:, None, None] * self.edge_gain
        return medium
