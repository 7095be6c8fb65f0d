"""What each cell binds of one molecule or of a bath, in the Laplace domain, while none fills.

In the terms of `crowd`, a cell of radius R that binds and secretes has

    ∂w/∂r = (g·n + h) w + h w0 - σ,      h = K (s + ki)/(s + kb + ki)

K is the surface's reactivity over δ, w0 a bath's own concentration, and σ is 1/4πR² on a cell that
secretes. Patches enter by boundary homogenisation: z = 1/h gains their access resistance. So

    b = T⁻¹ ((z (ν - g·n) - 1) a + zσ - w0),      T = z (μ + g·n) + 1

which is one dense linear system for each s, and the cell takes T⁻¹ ((ν + μ) a + σ + μ w0) on each
unit of area. Lengths are in a, and s in D/a².
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy

from rxgui.scenario.cells import Cell
from rxgui.scenario.setup import Bath, Ligand
from rxgui.system.arrays import Complexes, Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.neighbours.crowd import Crowd, Waves, order_for, tilt_of
from rxgui.theory.neighbours.harmonics import degrees, harmonics, outgoing
from rxgui.theory.receptors.effective import effective_robin_length

MOST_UNKNOWNS = 3300  # a system of so many takes about half a second
_MOST_STEPS = 400
# Degree 3 is within about 0.5%. One past it is worth its time only for so few unknowns.
_MOST_FOR_FOURTH, _MOST_FOR_HIGHER = 1000, 370
_OUT_OF_REACH = 20.0  # cells to which the field has fallen by exp(-20) more are left out
_NONE_ARRIVE = 200.0  # and so is the nearest, at exp(-200)
_LEAST_WAVENUMBER = 1e-8  # below it k_n overflows, and the field has long been steady
_ROOT_4PI = math.sqrt(4 * math.pi)

OnHarmonics = Callable[[Complexes], Complexes]  # by cell and harmonic


@dataclass(frozen=True)
class Multipoles:
    crowd: Crowd  # with one origin
    ligand: Ligand

    @cached_property
    def order(self) -> int:
        """The highest degree: what the narrowest gap and the drift need, or what is affordable.

        It depends on no rate of reaction, so that curves change smoothly in a fit.
        """
        crowd = self.crowd
        to_point = (crowd.ways / crowd.radii).min() if crowd.points else math.inf
        wanted = order_for(min(crowd.narrowest_gap, to_point))
        limits = [MOST_UNKNOWNS] * 3 + [_MOST_FOR_FOURTH] + [_MOST_FOR_HIGHER] * (wanted - 4)
        drifting = max(crowd.tilting_degrees(self.ligand.diffusion) - 1, 0)
        limits[4 : 4 + drifting] = [_MOST_FOR_FOURTH] * drifting
        return sum(len(crowd.unknown) * (n + 1) ** 2 <= most for n, most in enumerate(limits, 1))

    @cached_property
    def _slope(self) -> Floats:
        return self.crowd.slope(self.ligand.diffusion)

    def bound(self, s: Complexes, order: int) -> Complexes:
        """(cells, s), with harmonics up to the degree `order`."""
        crowd, ligand, cells = self.crowd, self.ligand, self.crowd.setup.cells
        kinds = {(cell.surface, cell.radius): cell for cell in cells}
        lengths = {kind: self._robin_length(s, cell) for kind, cell in kinds.items()}
        by_cell = np.array([lengths[cells[k].surface, cells[k].radius] for k in crowd.unknown])
        ways, taken = crowd.ways[crowd.unknown], np.zeros((len(cells), len(s)), np.complex128)
        steepness = math.hypot(*self._slope)
        for index, q in enumerate(np.sqrt((s + ligand.kd) / ligand.diffusion + steepness**2)):
            check_thread_stop()
            if (q.real - steepness) * ways[0] > _NONE_ARRIVE:
                continue
            near = int(((q.real - steepness) * (ways - ways[0]) < _OUT_OF_REACH).sum())
            q *= max(_LEAST_WAVENUMBER / abs(q), 1)
            taken[crowd.unknown[:near], index] = self._taken(q, by_cell[:near, index], order)
        taken[[not cell.binds for cell in cells]] = 0
        if isinstance(crowd.origins[0], Bath):
            taken *= ligand.diffusion / s
        bound: Complexes = taken[crowd.mirrors.twins] / (s + ligand.ki)
        return bound

    def _robin_length(self, s: Complexes, cell: Cell) -> Complexes:
        """z, in a. It is huge for an obstacle."""
        own = self.crowd.setup.ligand_at(cell, self.ligand)
        return cell.radius * effective_robin_length(s * cell.radius**2, cell.surface, own)

    def _taken(self, q: complex, lengths: Complexes, order: int) -> Complexes:
        """By as many of the nearest cells as there are Robin lengths."""
        crowd, origin, z = self.crowd, self.crowd.origins[0], lengths[:, None]
        cells = crowd.unknown[: len(lengths)]
        radii, waves = crowd.radii[cells], Waves.of(q, crowd.radii[cells], order)
        bath = _ROOT_4PI * (degrees(order) == 0) if isinstance(origin, Bath) else 0.0
        over_t, mean = self._surfaces(z, waves.mu, radii, order)
        # The mean of c is w's product with that row, and likewise for the inverse.
        back = mean * (-1) ** degrees(order)
        sigma = back * (crowd.secreted(origin)[cells] / (_ROOT_4PI * radii**2))[:, None]
        matrix = crowd.coupling(len(cells), order).at(q, self._slope).reshape(sigma.size, -1)
        received = waves.i * crowd.has_unknown(order)[: len(cells)]

        def passed_on(sent: Complexes) -> Complexes:
            return np.asarray(received * (matrix @ (sent / waves.k).ravel()).reshape(-1, len(z)).T)

        def scattered(arriving: Complexes) -> Complexes:
            return over_t(z * (waves.nu + waves.mu) * arriving) - arriving

        direct = received * self._from_point(q, cells, order) + passed_on(over_t(z * sigma - bath))
        arriving = _solution(lambda a: a - passed_on(scattered(a)), direct)
        flux = over_t((waves.nu + waves.mu) * arriving + sigma + waves.mu * bath)
        taken: Complexes = _ROOT_4PI * radii**2 * (mean * flux).sum(axis=1)
        return taken

    def _surfaces(
        self, z: Complexes, mu: Complexes, radii: Floats, order: int
    ) -> tuple[OnHarmonics, Floats]:
        """T⁻¹, and the first row of exp(R g·n)."""
        if not self._slope.any():
            return partial(np.multiply, 1 / (z * mu + 1)), 1.0 * (degrees(order) == 0)
        tilts = [tilt_of(tuple(self._slope), radius, order) for radius in radii.tolist()]
        normals = scipy.sparse.kron(scipy.sparse.diags_array(z[:, 0]), tilts[0].normal)
        system = scipy.sparse.diags_array((z * mu + 1).ravel()) + normals
        solve = scipy.sparse.linalg.splu(system.tocsc()).solve
        return lambda x: solve(x.ravel()).reshape(mu.shape), np.array([t.rise[0] for t in tilts])

    def _from_point(self, q: complex, cells: Integers, order: int) -> Complexes:
        """(cells, harmonics): the factors of i_n(qr) exp(-qR) Y in exp(-q|x - x0|)/4π|x - x0|."""
        crowd, total = self.crowd, np.zeros((len(cells), (order + 1) ** 2), np.complex128)
        for image in crowd.mirrors.images(np.array(crowd.points)) if crowd.points else ():
            if image.is_new[0]:
                offsets = image.centres - crowd.centres[cells]
                distances = np.linalg.norm(offsets, axis=1)
                gaps = np.maximum(distances - crowd.radii[cells], 0)
                fading = q * np.exp(-q * gaps - offsets @ self._slope)
                radial = outgoing(q * distances + 0j, order)[degrees(order)]
                total += (fading * radial * harmonics(offsets, order)).T
        return total


def _solution(system: Callable[[Complexes], Complexes], right: Complexes) -> Complexes:
    """By GMRES, which takes some tens of steps and for 200 cells a fifth of the time of LU."""
    size, scale = right.size, abs(right).max()
    if scale < 1e-250:
        return 0 * right
    operator = scipy.sparse.linalg.LinearOperator(
        (size, size), lambda flat: system(flat.reshape(right.shape)).ravel(), dtype=np.complex128
    )
    found, has_failed = scipy.sparse.linalg.gmres(
        operator, right.ravel() / scale, rtol=1e-10, restart=_MOST_STEPS, maxiter=3
    )
    solution: Complexes = found.reshape(right.shape) * (math.nan if has_failed else scale)
    return solution
