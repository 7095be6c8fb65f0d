"""The backward Kolmogorov equation in the Laplace domain, for a ligand that diffuses with D = 1.

H(x, s) is the transform of the rate at which a molecule that starts at x binds for good:

    ∇²H + v·∇H = (s + kd) H,      H - z ∂H/∂r = 1 on the sphere.

Lengths are in a, the Robin length z among them. The velocity v is in D/a, and is U far away.

With s + kd = p² + Up, the field y = r H exp(p (r - 1)) has the journey's delay taken out. It is
smooth at any distance, constant in still water, and its equation is linear in p. That equation is
solved for a few p and z, and projected on those solutions, which makes it cheap for all others: a
reduced-basis method.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import zgbtrf, zgbtrs

from rxgui.scenario.setup import Medium, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop

Sparse = Any

_REACH = 3  # shells to each side of a difference


@dataclass(frozen=True)
class Journey:
    """The way from a point source to the sphere."""

    peclet: float  # U
    is_stokes: bool
    distance: float  # r0
    half_versine: float  # sin²(θ/2), with θ the source's angle from upstream

    @classmethod
    def of(cls, medium: Medium, source: Source) -> Self:
        peclet, point = medium.velocity / source.ligand.diffusion, source.point
        return cls(peclet, medium.is_stokes, point.distance, medium.half_versine(point))

    @property
    def headwind(self) -> float:
        """In uniform drift, molecules arrive about exp(headwind) times less than from upstream."""
        return self.peclet * (self.distance - 1) * self.half_versine

    @property
    def passing_time(self) -> float:
        """By then the pulse has gone by, or spread so far that it changes only slowly."""
        way = self.distance + 3
        return 4 * way / (self.peclet + 20 / way)

    def earliest(self, exponent: float) -> float:
        """When (r0 - 1 - Ut)²/4t has fallen to the exponent. No fluid is faster than U."""
        gap = self.distance - 1
        return (gap / (math.sqrt(exponent) + math.sqrt(exponent + self.peclet * gap))) ** 2

    def attenuation(self, s: Complexes) -> Complexes:
        """The root of p² + Up = s, in 1/a, where s includes kd."""
        p: Complexes = s / (self.peclet / 2 + np.sqrt(self.peclet**2 / 4 + s))
        return p


@dataclass(frozen=True, eq=False)
class Grid:
    """Points outside the sphere, and derivatives on them. A field is a vector of shell after shell.

    θ is the angle from upstream, and w = sin²(θ/2). Along the radius the points are spaced for
    finite differences. Across it they are Gauss points in x, with logit x = logit w + λ(r), so that
    they follow the narrow region upstream from which molecules reach the sphere.
    """

    radius: Floats
    half_versine: Floats  # w
    outward: Sparse  # ∂/∂r
    outward_twice: Sparse
    around: Sparse  # ½ sin θ ∂/∂θ
    around_twice: Sparse
    roughness: Sparse  # speed times this turns a central difference into an upwind one
    at_source: Floats  # the weights that interpolate a field there


def _make_grid(shells: int, rings: int, journey: Journey) -> Grid:
    peclet, distance, half_versine = journey.peclet, journey.distance, journey.half_versine
    layer = 0.5 / math.sqrt(1 + peclet) if journey.is_stokes else 2 / (4 + peclet)
    margin = 1 + distance / 4 + 1 / (peclet / 15 + 1 / (8 * distance))
    growth = math.log1p((distance + margin - 1) / layer) / (shells - 1)
    spacing = growth * layer * np.exp(growth * np.arange(shells))
    radii = 1 + spacing / growth - layer
    first, second, sixth = _differences(shells)
    first, second = first / spacing[:, None], (second - growth * first) / spacing[:, None] ** 2
    x, around, around_twice = _across(rings)
    squeeze = _squeeze(peclet, radii)
    slope, bend = first @ np.log(squeeze), second @ np.log(squeeze)
    same = np.eye(rings)
    shell = math.log1p((distance - 1) / layer) / growth
    own = half_versine * _squeeze(peclet, np.array([distance]))[0]
    return Grid(
        np.repeat(radii, rings),
        (x / (x + squeeze[:, None] * (1 - x))).ravel(),
        _product(first, same) + _product(np.diag(slope), around),
        _product(second, same)
        + _product(2 * slope[:, None] * first + np.diag(bend), around)
        + _product(np.diag(slope**2), around_twice),
        _product(np.eye(shells), around),
        _product(np.eye(shells), around_twice),
        _product(sixth / (60 * spacing[:, None]), same),
        np.outer(
            _between_shells(shells, shell), _lagrange(x, own / (own + 1 - half_versine))
        ).ravel(),
    )


def _squeeze(peclet: float, radii: Floats) -> Floats:
    """exp λ: about 1/w at the edge of the sphere's shadow, which diffusion widens."""
    spread = radii**2 - 1
    return 1 + peclet * radii * spread / (5 * spread + peclet * radii + 1e-300)


def _product(along: Floats, across: Floats) -> Sparse:
    return sparse.kron(sparse.csr_array(along), sparse.csr_array(across), format="csr")


@cache
def _differences(shells: int) -> Floats:
    """The first, second and sixth derivative at unit spacing; the last only where it is central."""
    matrices = np.zeros((3, shells, shells))
    for shell in range(shells):
        near = np.arange(max(shell - _REACH, 0), min(shell + _REACH + 1, shells))
        taylor = np.linalg.inv(np.vander((near - shell).astype(np.float64), increasing=True))
        matrices[0, shell, near], matrices[1, shell, near] = taylor[1], 2 * taylor[2]
        if len(near) > 6:
            matrices[2, shell, near] = 720 * taylor[6]
    return matrices


@cache
def _across(rings: int) -> tuple[Floats, Floats, Floats]:
    """The Gauss points x, and on them the operator x(1 - x) d/dx and its square."""
    x = (np.polynomial.legendre.leggauss(rings)[0] + 1) / 2
    apart = x[:, None] - x + np.eye(rings)
    products = apart.prod(axis=1)
    slope = products[:, None] / products / apart
    slope -= np.diag(slope.sum(axis=1))
    bell = (x * (1 - x))[:, None]
    return x, bell * slope, bell * ((1 - 2 * x)[:, None] * slope + bell * slope @ slope)


def _between_shells(shells: int, shell: float) -> Floats:
    lowest = min(max(int(shell) - _REACH + 1, 0), shells - 2 * _REACH)
    near, weights = np.arange(lowest, lowest + 2 * _REACH), np.zeros(shells)
    weights[near] = _lagrange(near.astype(np.float64), shell)
    return weights


def _lagrange(nodes: Floats, at: float) -> Floats:
    same = np.eye(len(nodes), dtype=np.bool_)
    factors = (at - nodes) / (nodes[:, None] - nodes + same)
    weights: Floats = np.where(same, 1.0, factors).prod(axis=1)
    return weights


class Resolution(NamedTuple):
    shells: int
    rings: int
    frequencies: int


# By the highest demand that each serves. A fit's differences are unlikely to straddle one.
_RESOLUTIONS = {
    12.34: Resolution(48, 16, 9),
    43.21: Resolution(64, 24, 11),
    math.inf: Resolution(84, 32, 13),
}


@dataclass(frozen=True, eq=False)
class Reduced:
    """The equation on a few solutions. Its matrix is the sum of the `terms` by `_factors`."""

    terms: Floats
    load: Floats
    outputs: Floats

    def __call__(self, p: Complexes, z: Complexes) -> Complexes:
        """(2, len(p)): y at the source, and its mean over where the source's molecules bind."""
        matrices = np.tensordot(_factors(p, z), self.terms, axes=(0, 0))
        fields = np.linalg.solve(matrices, self.load[None, :, None])[..., 0]
        values: Complexes = self.outputs @ fields.T / (1 + z * (1 + p))
        return values


def _factors(p: Complexes, z: Complexes) -> Complexes:
    """On the sphere y - z (y' - y - p y) = 1, here divided by 1 + z (1 + p)."""
    return np.array([np.ones_like(p), p, z / (1 + z * (1 + p))])


@lru_cache(maxsize=128)
def reduced_equation(journey: Journey, resolution: Resolution | None = None) -> Reduced:
    demand = max(journey.peclet, 10 * journey.headwind)
    resolution = resolution or next(each for top, each in _RESOLUTIONS.items() if demand < top)
    grid = _make_grid(resolution.shells, resolution.rings, journey)
    terms = _terms(grid, journey)
    load = (np.arange(len(grid.radius)) < resolution.rings).astype(np.float64)
    bands = [_banded(term, (_REACH + 1) * resolution.rings - 1) for term in terms]
    samples = _samples(journey, resolution.frequencies).T
    solutions = [_solve(bands, each, load, grid.at_source) for each in samples]
    fields, adjoints = (_basis(np.array(side)) for side in zip(*solutions, strict=True))
    binding = load * np.abs(solutions[-1][1]) + 1e-300 * load
    return Reduced(
        np.array([adjoints.T @ (term @ fields) for term in terms]),
        load @ adjoints,
        np.array([grid.at_source, binding / binding.sum()]) @ fields,
    )


def _terms(grid: Grid, journey: Journey) -> list[Sparse]:
    """y'' - 2p y' + ∇θ² y + u_r (y' - y/r - p y) + u_θ ∂y/(r ∂θ) - Up y = 0.

    Far out y' = -Uwy, as for a point in uniform drift.
    """
    r, w, peclet = grid.radius, grid.half_versine, journey.peclet
    radial, sideways = (np.full_like(r, peclet),) * 2
    if journey.is_stokes:
        radial = peclet * (1 - 3 / (2 * r) + 1 / (2 * r**3))
        sideways = peclet * (1 - 3 / (4 * r) - 1 / (4 * r**3))
    u_r, times = -radial * (1 - 2 * w), sparse.diags_array
    steady = (
        grid.outward_twice
        + times(1 / (r**2 * w * (1 - w))) @ grid.around_twice
        + times(u_r) @ grid.outward
        + times(2 * sideways / r) @ grid.around
        + times(radial) @ grid.roughness
        - times(u_r / r + _sponge(grid, peclet))
    )
    per_p = 2 * (grid.roughness - grid.outward) - times(u_r + peclet)
    on_sphere, far = (r == r[0]).astype(np.float64), (r == r[-1]).astype(np.float64)
    between = times((1 - on_sphere - far) / -steady.diagonal())
    return [
        between @ steady + times(on_sphere) + times(far) @ (grid.outward + times(peclet * w)),
        between @ per_p,
        -times(on_sphere) @ grid.outward,
    ]


def _sponge(grid: Grid, peclet: float) -> Floats:
    """A loss where y is below exp(-30). Without it, the solution H = 1 would grow in from there."""
    r, w = grid.radius, grid.half_versine
    depth = (peclet * np.maximum(r * w - 3 * np.sqrt(w), 0) / 40) ** 8
    return np.asarray(10 * peclet / r * depth / (1 + depth))


def _samples(journey: Journey, frequencies: int) -> Complexes:
    """The `_factors` at which to solve: frequencies up to those that diffusion wipes out."""
    peclet = journey.peclet
    gap = journey.distance - 1 + 0.3 / (1 + math.sqrt(peclet))
    highest = 10 / gap + math.sqrt(10 * peclet / gap)
    sizes = np.geomspace(0.3 / journey.distance, highest, frequencies)
    p = journey.attenuation(1j * sizes * (sizes + peclet))
    surfaces = np.resize([0.02, 20.0], len(p)) * (1 - 0.5j)
    p = np.append(p, [0.03j / journey.distance, p[0] / 3])
    z = np.append(surfaces, [0.02 - 0.02j, 1 - 1j]) / (1 + abs(p) + math.sqrt(peclet))
    return _factors(p, z)


def _banded(matrix: Sparse, width: int) -> Floats:
    """As LAPACK stores it, with room for pivoting."""
    entries, bands = matrix.tocoo(), np.zeros((3 * width + 1, matrix.shape[0]), order="F")
    bands[2 * width + entries.row - entries.col, entries.col] = entries.data
    return bands


def _solve(
    bands: list[Floats], factors: Complexes, load: Floats, at_source: Floats
) -> tuple[Complexes, Complexes]:
    """The field, and the adjoint field, which makes the projection's error of second order."""
    check_thread_stop()
    matrix, width = factors[1] * bands[1], len(bands[0]) // 3
    matrix += bands[0]
    matrix[:, : width + 1] += factors[2] * bands[2][:, : width + 1]
    lu, pivots, _ = zgbtrf(matrix, width, width, overwrite_ab=True)
    field, adjoint = (
        zgbtrs(lu, width, width, side, pivots, trans=transposed)[0]
        for transposed, side in enumerate((load, at_source))
    )
    return field, adjoint


def _basis(solutions: Complexes) -> Floats:
    return np.linalg.qr(np.vstack([solutions.real, solutions.imag]).T)[0]
