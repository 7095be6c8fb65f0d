"""What each cell binds of one released molecule, in the Laplace domain.

This is multipole re-expansion, or the generalised method of separation of variables (Grebenkov
2020, arXiv:2005.13279). Outside the cells ∇²u = q²u, with q = √((s + kd)/δ), and
on a cell of radius R

    ∂u/∂r = h u - σ,      h = K (s + ki)/(s + kb + ki),      bound = 4πR² h ū/(s + ki)

K is the surface's reactivity over δ, and ū the mean of u over it. σ is 1/4πR² on a cell that
secretes. Patches enter by boundary homogenisation: 1/h gains their access resistance. Each cell
sends out Σ b k_n(qr)/k_n(qR) Y. If all that it receives has the harmonics a on its surface,

    b = ((ν_n - h) a + σ)/(μ_n + h),      μ_n = -q k_n'/k_n,      ν_n = q i_n'/i_n      at qR

and a follows from every other b by the addition theorem of `harmonics`. That is one dense linear
system for each s. Lengths are in a, and s in D/a².
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from rxgui.scenario.cells import TOUCHING, Cell
from rxgui.scenario.setup import Ligand, Point, Setup
from rxgui.system.arrays import Complexes, Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.neighbours.harmonics import (
    Coupling,
    degrees,
    harmonics,
    outgoing,
    parities,
    regular,
)
from rxgui.theory.neighbours.mirrors import Mirrors
from rxgui.theory.receptors.effective import effective_robin_length

Shares = tuple[tuple[int, float], ...]  # the numbers of cells, and their shares of a secretion
Origin = Point | Shares

MOST_UNKNOWNS = 3300  # a system of so many takes about half a second
_MOST_STEPS = 400
_ORDERS = (4, 6, 10)  # the highest degree, for gaps of two radii, of half a radius, and of less
# Degree 3 is within about 0.5%. One past it is worth its time only for so few unknowns.
_MOST_FOR_FOURTH, _MOST_FOR_HIGHER = 1000, 370
_OUT_OF_REACH = 20.0  # cells to which the field has fallen by exp(-20) more are left out
_LEAST_WAVENUMBER = 1e-8  # below it k_n overflows, and the field has long been steady
_ROOT_4PI = math.sqrt(4 * math.pi)


@dataclass(frozen=True, eq=False)
class Multipoles:
    """The setup's own sources play no part."""

    setup: Setup
    origin: Origin
    _couplings: dict[tuple[int, int], Coupling] = field(default_factory=dict)

    @cached_property
    def _radii(self) -> Floats:
        return np.array([cell.radius for cell in self.setup.cells])

    @cached_property
    def _secreted(self) -> Floats:
        shares = {} if isinstance(self.origin, Point) else dict(self.origin)
        return np.array([shares.get(number, 0.0) for number in range(len(self._radii))])

    @cached_property
    def mirrors(self) -> Mirrors:
        cells = self.setup.cells
        traits = [self._radii, self._secreted, np.array([cell.surface.receptors for cell in cells])]
        point = self.origin.position if isinstance(self.origin, Point) else None
        centres = np.array([cell.centre for cell in cells])
        return Mirrors(centres, np.column_stack(traits), point, self.setup.medium.floor)

    @cached_property
    def ways(self) -> Floats:
        """From where molecules start to the surface of each cell."""
        centres = self.mirrors.centres
        if self.mirrors.point is not None:
            return np.asarray(np.linalg.norm(centres - self.mirrors.point, axis=1) - self._radii)
        starts = self._secreted > 0
        gaps = scipy.spatial.distance.cdist(centres, centres[starts]) - self._radii[starts]
        return np.asarray(np.maximum(gaps.min(axis=1) - self._radii, 0))

    @cached_property
    def _unknown(self) -> Integers:
        """The cells that have unknowns, the nearest first."""
        distinct = np.unique(self.mirrors.twins)
        return distinct[np.argsort(self.ways[distinct], kind="stable")]

    @cached_property
    def order(self) -> int:
        """The highest degree: what the narrowest gap needs, or as much as is affordable.

        It depends on no rate, so that curves change smoothly in a fit.
        """
        wanted = _ORDERS[sum(self._narrowest_gap < limit - TOUCHING for limit in (2, 0.5))]
        limits = [MOST_UNKNOWNS] * 3 + [_MOST_FOR_FOURTH] + [_MOST_FOR_HIGHER] * (wanted - 4)
        return sum(len(self._unknown) * (n + 1) ** 2 <= most for n, most in enumerate(limits, 1))

    @property
    def _narrowest_gap(self) -> float:
        """Between a cell and another, an image or a point source, over the larger radius."""
        centres, radii = self.mirrors.centres[self._unknown], self._radii[self._unknown]
        narrowest = math.inf if self.mirrors.point is None else (self.ways / self._radii).min()
        for image in self.mirrors.images(centres):
            apart = scipy.spatial.distance.cdist(centres, image.centres)
            gaps = (apart - radii - radii[:, None]) / np.maximum(radii, radii[:, None])
            narrowest = min(narrowest, gaps[apart > TOUCHING].min(initial=math.inf))
        return float(narrowest)

    def bound(self, s: Complexes, ligand: Ligand, order: int) -> Complexes:
        """(cells, s), with harmonics up to the degree `order`."""
        kinds = {(cell.surface, cell.radius): cell for cell in self.setup.cells}
        lengths = {kind: self._robin_length(s, ligand, cell) for kind, cell in kinds.items()}
        solved = (self.setup.cells[number] for number in self._unknown)
        by_cell = np.array([lengths[cell.surface, cell.radius] for cell in solved])
        ways, taken = self.ways[self._unknown], np.zeros((len(self._radii), len(s)), np.complex128)
        for index, q in enumerate(wavenumber(s, ligand).tolist()):
            check_thread_stop()
            near = int((q.real * (ways - ways[0]) < _OUT_OF_REACH).sum())
            q *= max(_LEAST_WAVENUMBER / abs(q), 1)
            taken[self._unknown[:near], index] = self._taken(q, by_cell[:near, index], order)
        taken[[not cell.binds for cell in self.setup.cells]] = 0
        bound: Complexes = taken[self.mirrors.twins] / (s + ligand.ki)
        return bound

    def _robin_length(self, s: Complexes, ligand: Ligand, cell: Cell) -> Complexes:
        """1/h, in a. It is huge for an obstacle."""
        own = self.setup.ligand_at(cell, ligand)
        return cell.radius * effective_robin_length(s * cell.radius**2, cell.surface, own)

    def _taken(self, q: complex, lengths: Complexes, order: int) -> Complexes:
        """4πR² h ū, for as many of the nearest cells as there are Robin lengths."""
        cells, n, z = self._unknown[: len(lengths)], degrees(order), lengths[:, None]
        radii = self._radii[cells]
        k, i = outgoing(q * radii + 0j, order + 1).T, regular(q * radii + 0j, order + 1).T
        mu = q * k[:, n + 1] / k[:, n] - n / radii[:, None]
        nu = q * i[:, n + 1] / i[:, n] + n / radii[:, None]
        sigma = np.outer(self._secreted[cells] / (_ROOT_4PI * radii**2), n == 0)
        # a = direct + i · coupling · b/k, where b/k = scattering · a + secretion.
        scattering, secretion = np.array([z * nu - 1, z * sigma]) / ((z * mu + 1) * k[:, n])
        passed_on = self._coupling(len(cells), order).at(q)
        received = i[:, n] * self.mirrors.has_unknown(cells, parities(order))
        direct = received * (self._from_point(q, cells, order) + passed_on(secretion))
        arriving = _solution(lambda a: a - received * passed_on(scattering * a), direct)
        flux = ((nu + mu) * arriving + sigma) / (z * mu + 1)
        taken: Complexes = _ROOT_4PI * radii**2 * flux[:, 0]
        return taken

    def _coupling(self, count: int, order: int) -> Coupling:
        if (count, order) not in self._couplings:
            cells = self._unknown[:count]
            centres, radii = self.mirrors.centres[cells], self._radii[cells]
            self._couplings[count, order] = Coupling(self.mirrors, centres, radii, order)
        return self._couplings[count, order]

    def _from_point(self, q: complex, cells: Integers, order: int) -> Complexes:
        """(cells, harmonics): the factors of i_n(qr) exp(-qR) Y in exp(-q|x - x0|)/4π|x - x0|."""
        total = np.zeros((len(cells), (order + 1) ** 2), np.complex128)
        if self.mirrors.point is None:
            return total
        for image in self.mirrors.images(np.array([self.mirrors.point])):
            if image.is_new[0]:
                offsets = image.centres - self.mirrors.centres[cells]
                distances = np.linalg.norm(offsets, axis=1)
                fading = q * np.exp(-q * np.maximum(distances - self._radii[cells], 0))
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
