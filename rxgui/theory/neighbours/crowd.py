"""Several spheres, their images and a uniform drift, in multipoles (Grebenkov 2020,
arXiv:2005.13279). Lengths are in a.

With the slope g = U/2δ, the field w = c exp(-g·x) knows no drift: ∇²w = q²w outside the cells, with
q² = (s + kd)/δ + g². A cell of radius R sends out Σ b k_n(qr)/k_n(qR) Y. If all that it receives
has the harmonics a on its surface, then there

    w = a + b,      ∂w/∂r = ν_n a - μ_n b,      μ_n = -q k_n'/k_n,      ν_n = q i_n'/i_n      at qR

and a follows from every other b by the addition theorem of `harmonics`. A surface with the normal n
that gives off the flux density δσ exp(g·x) has ∂w/∂r = (g·n) w - σ. Each cell's harmonics are of
w times exp(g·centre).
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from rxgui.scenario.cells import TOUCHING
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes, Floats, Integers, Vector
from rxgui.theory.neighbours.harmonics import (
    Coupling,
    degrees,
    harmonics,
    outgoing,
    parities,
    quadrature,
    regular,
)
from rxgui.theory.neighbours.mirrors import Mirrors

Shares = tuple[tuple[int, float], ...]  # the numbers of cells, and their shares of a secretion
Origin = Point | Shares | Bath

_ORDERS = (4, 6, 10)  # the highest degree, for gaps of two radii, of half a radius, and of less


def origin_of(setup: Setup, source: Source) -> Origin:
    """Of one molecule, or of unit concentration."""
    match source.place:
        case Secretion(cell):
            return ((setup.number_of(cell), 1.0),)
        case Point(distance=distance, angle=angle):
            return Point(distance, 1, angle)
        case Bath():
            return Bath(1.0)


def order_for(gap: float) -> int:
    return _ORDERS[sum(gap < limit - TOUCHING for limit in (2, 0.5))]


class Waves(NamedTuple):
    """Each by cell and harmonic. The first two are scaled as in `harmonics`."""

    k: Complexes
    i: Complexes
    mu: Complexes
    nu: Complexes

    @classmethod
    def of(cls, q: complex, radii: Floats, order: int) -> "Waves":
        n = degrees(order)
        k, i = outgoing(q * radii + 0j, order + 1).T, regular(q * radii + 0j, order + 1).T
        mu = q * k[:, n + 1] / k[:, n] - n / radii[:, None]
        return cls(k[:, n], i[:, n], mu, q * i[:, n + 1] / i[:, n] + n / radii[:, None])


class Tilt(NamedTuple):
    """What a drift multiplies a cell's field by, as matrices on its harmonics."""

    normal: Any  # g·n, which is sparse
    rise: Floats  # exp(R g·n)
    fall: Floats  # its inverse


@lru_cache(maxsize=64)
def tilt_of(slope: Vector, radius: float, order: int) -> Tilt:
    nodes, weights = quadrature(2 * order + 8 + math.ceil(2 * radius * math.hypot(*slope)))
    values, along = harmonics(nodes, order), nodes @ slope
    factors = (along, np.exp(radius * along), np.exp(-radius * along))
    normal, rise, fall = (values * (weights * each) @ values.T for each in factors)
    return Tilt(scipy.sparse.csr_array(normal * (abs(normal) > 1e-12 * normal.max())), rise, fall)


@dataclass(frozen=True, eq=False)
class Crowd:
    """The setup's own sources play no part."""

    setup: Setup
    origins: tuple[Origin, ...]
    _couplings: dict[tuple[int, int], Coupling] = field(default_factory=dict)

    @cached_property
    def radii(self) -> Floats:
        return np.array([cell.radius for cell in self.setup.cells])

    @cached_property
    def centres(self) -> Floats:
        return np.array([cell.centre for cell in self.setup.cells])

    @cached_property
    def points(self) -> tuple[Vector, ...]:
        return tuple(each.position for each in self.origins if isinstance(each, Point))

    def secreted(self, origin: Origin) -> Floats:
        shares = dict(origin) if isinstance(origin, tuple) else {}
        return np.array([shares.get(number, 0.0) for number in range(len(self.radii))])

    def slope(self, diffusion: float) -> Floats:
        """g, in 1/a."""
        return np.multiply(
            self.setup.medium.direction, self.setup.medium.velocity / (2 * diffusion)
        )

    @cached_property
    def mirrors(self) -> Mirrors:
        kinds = [(cell.radius, cell.surface.receptors, cell.signals) for cell in self.setup.cells]
        traits, medium = (
            np.column_stack([kinds, *map(self.secreted, self.origins)]),
            self.setup.medium,
        )
        vectors = self.points if medium.is_still else (*self.points, medium.direction)
        return Mirrors(self.centres, traits, vectors, medium.floor)

    def ways_from(self, origin: Origin) -> Floats:
        """From where molecules start to the surface of each cell."""
        match origin:
            case Point():
                apart = np.linalg.norm(self.centres - origin.position, axis=1)
            case Bath():
                apart = self.radii
            case tuple():
                starts = self.secreted(origin) > 0
                between = scipy.spatial.distance.cdist(self.centres, self.centres[starts])
                apart = (between - self.radii[starts]).min(axis=1)
        return np.asarray(np.maximum(apart - self.radii, 0))

    @cached_property
    def ways(self) -> Floats:
        return np.asarray(np.min([self.ways_from(origin) for origin in self.origins], axis=0))

    @cached_property
    def unknown(self) -> Integers:
        """The cells that have unknowns, the nearest to a source first."""
        distinct = np.unique(self.mirrors.twins)
        return distinct[np.argsort(self.ways[distinct], kind="stable")]

    @cached_property
    def cuts(self) -> NDArray[np.bool_]:
        return self.mirrors.cuts(self.unknown)

    def has_unknown(self, order: int) -> NDArray[np.bool_]:
        """By those cells, and harmonic."""
        return np.logical_not((self.cuts[..., None] & (parities(order) < 0)).any(axis=1))

    def _narrowest(self, mirrors: Mirrors) -> float:
        centres, radii, narrowest = self.centres[self.unknown], self.radii[self.unknown], math.inf
        for image in mirrors.images(centres):
            apart = scipy.spatial.distance.cdist(centres, image.centres)
            gaps = (apart - radii - radii[:, None]) / np.maximum(radii, radii[:, None])
            narrowest = min(narrowest, gaps[apart > TOUCHING].min(initial=math.inf))
        return float(narrowest)

    @cached_property
    def narrowest_gap(self) -> float:
        """Between a cell and another or an image, over the larger radius."""
        return self._narrowest(self.mirrors)

    @cached_property
    def is_packed(self) -> bool:
        """Whether cells are close to each other, and not just to the floor."""
        return order_for(self._narrowest(replace(self.mirrors, floor=None))) == _ORDERS[-1]

    @cached_property
    def breadth(self) -> float:
        """No two surfaces, images included, are much further apart."""
        floor, places = self.setup.medium.floor, np.vstack([self.centres, *self.points])
        depth = 0.0 if floor is None else 2 * (floor + places[:, 1].max())
        return math.hypot(*np.ptp(places, axis=0), depth) + 2 * float(self.radii.max())

    def peclet(self, diffusion: float) -> float:
        """Of the largest cell."""
        return float(self.setup.medium.velocity / diffusion * self.radii.max())

    def tilting_degrees(self, diffusion: float) -> int:
        """So many more are needed, since exp(g·x) magnifies what is cut off. With fewer the error
        soon exceeds the field."""
        return round(self.peclet(diffusion))

    def coupling(self, count: int, order: int) -> Coupling:
        """Among so many of the first cells that have unknowns."""
        if (count, order) not in self._couplings:
            cells = self.unknown[:count]
            self._couplings[count, order] = Coupling(
                self.mirrors, self.centres[cells], self.radii[cells], order
            )
        return self._couplings[count, order]

    def exchange(self, x: complex, diffusion: float, order: int, reckoned: int) -> Complexes:
        """δ times what these cells add to the response Z of each alone at rest, where x is
        (s + kd)/δ, between the unknown harmonics up to `order`. Those up to `reckoned` take part.

            δZ = rise · (1 + C) [μ + g·n - (ν - g·n) C]⁻¹ · fall,      with a = C b
        """
        slope, radii, has = (
            self.slope(diffusion),
            self.radii[self.unknown],
            self.has_unknown(reckoned),
        )
        q, (cells, harmonic) = np.sqrt(x + slope @ slope), np.nonzero(has)
        k, i, mu, nu = (each[has] for each in Waves.of(q, radii, reckoned))
        carried = self.coupling(len(radii), reckoned).at(q, slope)[harmonic, cells]
        carried = carried.reshape(len(k), -1)[:, has.ravel()] * i[:, None] / k
        felt, system = np.eye(len(k)) + carried, np.diag(mu) - nu[:, None] * carried
        kept = harmonic < (order + 1) ** 2
        if slope.any():
            tilts = [tilt_of(tuple(slope), radius, reckoned) for radius in radii.tolist()]
            normal, rise, fall = (
                scipy.sparse.block_diag(
                    [m[on][:, on] for m, on in zip(each, has, strict=True)], "csr"
                )
                for each in zip(*tilts, strict=True)
            )
            response = np.linalg.solve((system + normal @ felt).T, (rise[kept] @ felt).T).T
            response = response @ fall[:, kept]
        else:
            response = np.linalg.solve(system.T, felt.T).T
        alone = Waves.of(np.sqrt(x), radii, reckoned).mu[has][kept]
        return np.asarray(response - np.diag(1 / alone))


@lru_cache(maxsize=32)
def _crowd(scene: Setup, origins: tuple[Origin, ...]) -> Crowd:
    return Crowd(scene, origins)


def crowd_of(setup: Setup, *origins: Origin) -> Crowd:
    """The same object for the same scene, whatever its ligands and amounts."""
    return _crowd(Setup(setup.receiver, (), setup.medium, setup.named_cells, setup.tissue), origins)
