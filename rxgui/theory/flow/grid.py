"""The grid of the backward equation: shells, each with the same number of rings."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from rxgui.system.arrays import Floats
from rxgui.theory.flow.journey import Journey

Sparse = Any

REACH = 3  # shells to each side of a difference


@dataclass(frozen=True, eq=False)
class Grid:
    """Points outside the sphere, and derivatives on them. A field is a vector of shell after shell.

    θ is the angle from upstream, and w = sin²(θ/2). Along the radius the points are spaced for
    finite differences. Across it they are Gauss points in x, with logit x = logit w + λ(r), so that
    they follow the narrow region upstream from which molecules reach the sphere. A field that goes
    with cos mφ round the flow's axis is a polynomial in x, times √(x(1 - x)) if m is odd.
    """

    radius: Floats
    half_versine: Floats  # w
    outward: Sparse  # ∂/∂r
    outward_twice: Sparse
    around: Sparse  # ½ sin θ ∂/∂θ
    around_twice: Sparse
    roughness: Sparse  # speed times this turns a central difference into an upwind one
    at_source: Floats  # the weights that interpolate a field there
    ring_shares: Floats  # of the sphere's area, on the first shell


class Resolution(NamedTuple):
    shells: int
    rings: int
    frequencies: int = 0  # at which a reduced basis solves
    degree: int = 0  # the highest among the loads


def make_grid(journey: Journey, resolution: Resolution, is_odd: bool) -> Grid:
    shells, rings = resolution.shells, resolution.rings
    peclet, distance, half_versine = journey.peclet, journey.distance, journey.half_versine
    layer = 0.5 / math.sqrt(1 + peclet) if journey.is_stokes else 2 / (4 + peclet)
    layer = min(layer, 1.5 / (1 + resolution.degree))
    margin = 1 + distance / 4 + 1 / (peclet / 15 + 1 / (8 * distance))
    growth = math.log1p((distance + margin - 1) / layer) / (shells - 1)
    spacing = growth * layer * np.exp(growth * np.arange(shells))
    radii = 1 + spacing / growth - layer
    first, second, sixth = _differences(shells)
    first, second = first / spacing[:, None], (second - growth * first) / spacing[:, None] ** 2
    x, shares, around, around_twice = _across(rings, is_odd)
    squeeze = _squeeze(peclet, radii)
    slope, bend = first @ np.log(squeeze), second @ np.log(squeeze)
    same = np.eye(rings)
    shell = math.log1p((distance - 1) / layer) / growth
    among_rings = shares
    if half_versine is not None:
        own = half_versine * _squeeze(peclet, np.array([distance]))[0]
        own /= own + 1 - half_versine
        among_rings = _lagrange(x, own)
        if is_odd:
            among_rings *= np.sqrt(max(own * (1 - own), 0) / (x * (1 - x)))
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
        np.outer(_between_shells(shells, shell), among_rings).ravel(),
        shares,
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
        near = np.arange(max(shell - REACH, 0), min(shell + REACH + 1, shells))
        taylor = np.linalg.inv(np.vander((near - shell).astype(np.float64), increasing=True))
        matrices[0, shell, near], matrices[1, shell, near] = taylor[1], 2 * taylor[2]
        if len(near) > 6:
            matrices[2, shell, near] = 720 * taylor[6]
    return matrices


@cache
def _across(rings: int, is_odd: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """The Gauss points x, their weights, and on them the operator x(1 - x) d/dx and its square."""
    heights, weights = np.polynomial.legendre.leggauss(rings)
    x = (heights + 1) / 2
    apart = x[:, None] - x + np.eye(rings)
    products = apart.prod(axis=1)
    slope = products[:, None] / products / apart
    slope -= np.diag(slope.sum(axis=1))
    bell, tilt = (x * (1 - x))[:, None], np.diag(1 - 2 * x)
    once, twice = bell * slope, bell * (tilt @ slope + bell * slope @ slope)
    if is_odd:
        roots = np.sqrt(bell / bell.T)
        twice = roots * (twice + tilt @ once + tilt**2 / 4 - np.diag(bell[:, 0]))
        once = roots * (once + tilt / 2)
    return x, weights / 2, once, twice


def _between_shells(shells: int, shell: float) -> Floats:
    lowest = min(max(int(shell) - REACH + 1, 0), shells - 2 * REACH)
    near, weights = np.arange(lowest, lowest + 2 * REACH), np.zeros(shells)
    weights[near] = _lagrange(near.astype(np.float64), shell)
    return weights


def _lagrange(nodes: Floats, at: float) -> Floats:
    same = np.eye(len(nodes), dtype=np.bool_)
    factors = (at - nodes) / (nodes[:, None] - nodes + same)
    weights: Floats = np.where(same, 1.0, factors).prod(axis=1)
    return weights
