"""Spherical waves of ∇²u = q²u, and how one cell's wave looks from another.

Y are the real orthonormal spherical harmonics, numbered n² + n + m. i_n and k_n are the modified
spherical Bessel functions, with i_0(x) = sinh(x)/x and k_0(x) = exp(-x)/x. For |r| < |d|,

    k_n(q|r + d|) Y_b(r + d) = 4π Σ_a (-1)^n' i_n'(qr) Y_a(r) Σ_c k_l(qd) Y_c(d) ∫ Y_a Y_b Y_c

where n, n' and l are the degrees of b, a and c. This is the addition theorem: see Epton and Dembart
(1995), SIAM J. Sci. Comput. 16, 865.
"""

import math
from functools import cache
from typing import Any

import numpy as np
import scipy

from rxgui.system.arrays import Complexes, Floats, Integers
from rxgui.theory.neighbours.mirrors import Mirrors

_FAR = 1e8  # past this argument SciPy has no i_n, and its first asymptotic term serves


@cache
def degrees(order: int) -> Integers:
    """n of each harmonic, up to the degree `order`."""
    return np.repeat(np.arange(order + 1), 2 * np.arange(order + 1) + 1)


def _azimuthal(order: int) -> Integers:
    """m of each. One below 0 goes with sin(|m|φ), and the others with cos(mφ)."""
    n = degrees(order)
    m: Integers = np.arange(len(n)) - n * (n + 1)
    return m


@cache
def parities(order: int) -> Integers:
    """(3, harmonics): the sign that each takes when x, y or z changes its own."""
    n, m = degrees(order), _azimuthal(order)
    signs: Integers = 1 - 2 * (np.array([abs(m) + (m < 0), m < 0, n + m]) % 2)
    return signs


def _polar(angles: Floats, order: int) -> Floats:
    """(harmonics, angles)"""
    values: Floats = scipy.special.sph_legendre_p_all(order, order, angles)[0]
    return values[degrees(order), abs(_azimuthal(order))]


def _around(m: Integers, angles: Floats) -> Floats:
    """(m, angles)"""
    m, phases = m[:, None], np.outer(abs(m), angles)
    waves = np.where(m < 0, np.sin(phases), np.cos(phases))
    return np.asarray(np.where(m == 0, waves, math.sqrt(2) * waves))


def harmonics(vectors: Floats, order: int) -> Floats:
    """(harmonics, vectors): Y in the direction of each."""
    x, y, z = vectors.T
    polar = _polar(np.arctan2(np.hypot(x, y), z), order)
    return polar * _around(_azimuthal(order), np.arctan2(y, x))


@cache
def quadrature(degree: int) -> tuple[Floats, Floats]:
    """Points on the unit sphere and their weights, which are exact up to that degree."""
    heights, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    turns = degree + 1
    height, azimuth = np.meshgrid(heights, 2 * np.pi * np.arange(turns) / turns)
    ring = np.sqrt(1 - height**2)
    nodes = np.stack([ring * np.cos(azimuth), ring * np.sin(azimuth), height], -1).reshape(-1, 3)
    return nodes, np.tile(weights, turns) * 2 * np.pi / turns


@cache
def translation(order: int) -> Any:
    """A sparse matrix from k_l(qd) Y_c(d) to 4π (-1)^n' Σ_c k_l Y_c ∫ Y_a Y_b Y_c, by (a, b).

    The integrals are Gaunt's coefficients. Each is one over the azimuth, which is 0 for all but two
    m of c, times one over the polar angle. The quadratures are exact for them.
    """
    size, m = (order + 1) ** 2, _azimuthal(2 * order)
    heights, weights = np.polynomial.legendre.leggauss(2 * order + 1)
    polar, turns = _polar(np.arccos(heights), 2 * order), 4 * order + 1
    around = _around(np.arange(-2 * order, 2 * order + 1), 2 * np.pi * np.arange(turns) / turns)
    by_azimuth = (around[:, None] * around) @ around.T * 8 * np.pi**2 / turns
    signs, low = (-1) ** degrees(order), m[:size] + 2 * order
    entries, rows, columns = [], [], []
    for number in range(len(around)):
        factors = by_azimuth[:, :, number][np.ix_(low, low)]
        (a, b), c = np.nonzero(abs(factors) > 1e-10), np.flatnonzero(m + 2 * order == number)
        integrals = polar[a] * polar[b] * weights @ polar[c].T * (signs[a] * factors[a, b])[:, None]
        pair, degree = np.nonzero(abs(integrals) > 1e-10)
        entries.append(integrals[pair, degree])
        rows.append((a * size + b)[pair])
        columns.append(c[degree])
    places = np.concatenate(rows), np.concatenate(columns)
    return scipy.sparse.csr_array((np.concatenate(entries), places), shape=(size**2, len(m)))


def outgoing(x: Complexes, order: int) -> Complexes:
    """(order + 1, x): k_n(x) exp(x), by the upward recurrence, which is stable for k_n."""
    values = [1 / x, 1 / x]
    for n in range(order):
        values.append(values[-2] + (2 * n + 1) / x * values[-1])
    return np.array(values[1:])


def regular(x: Complexes, order: int) -> Complexes:
    """(order + 1, x): i_n(x) exp(-x)."""
    scaled = scipy.special.ive(np.arange(order + 1)[:, None] + 0.5, x) * np.exp(-1j * x.imag)
    return np.where(abs(x) < _FAR, np.sqrt(np.pi / (2 * x)) * scaled, 1 / (2 * x))


class Coupling:
    """The matrix that takes what some cells and all their images send out to what arrives at each.

    In a lattice most pairs are alike, and each kind of pair is computed once.
    """

    def __init__(self, mirrors: Mirrors, centres: Floats, radii: Floats, order: int) -> None:
        images, self._order = list(mirrors.images(centres)), order
        self._signs = [parities(order)[image.flipped].prod(axis=0) for image in images]
        # By image, receiving cell and sending cell.
        offsets = np.array([centres[:, None] - image.centres for image in images])
        exists = np.array([image.is_new for image in images])[:, None] & offsets.any(axis=3)
        reaches = np.broadcast_to(radii[:, None] + radii, exists.shape)
        pairs, kinds = _distinct(np.column_stack([offsets[exists], reaches[exists]]))
        self._kinds = np.full(exists.shape, len(pairs))  # one past the last, which is no pair
        self._kinds[exists] = kinds
        self._distances = np.linalg.norm(pairs[:, :3], axis=1)
        self._gaps = self._distances - pairs[:, 3]
        self._offsets, self._directions = pairs[:, :3], harmonics(pairs[:, :3], 2 * order)

    def at(self, q: complex, slope: Floats) -> Complexes:
        """From the factors of k_n(qr) exp(qR) Y around each cell to those of i_n(qr) exp(-qR) Y,
        each times exp(slope·centre). With these exponentials nothing overflows.

        The result is (harmonics, cells, cells, harmonics), with the receiving ones first.
        """
        order, size = self._order, (self._order + 1) ** 2
        fading = np.exp(self._offsets @ slope - q * self._gaps)
        radial = outgoing(q * self._distances + 0j, 2 * order) * fading
        waves = np.zeros((len(self._directions), len(fading) + 1), np.complex128)
        waves[:, :-1] = radial[degrees(2 * order)] * self._directions
        blocks = (translation(order) @ waves.view(np.float64)).view(np.complex128)
        blocks = blocks.reshape(size, size, -1).swapaxes(1, 2).copy()
        total: Complexes = blocks.take(self._kinds[0], axis=1)
        for kinds, signs in zip(self._kinds[1:], self._signs[1:], strict=True):
            for rows, block in zip(total, blocks * signs, strict=True):
                rows += block.take(kinds, axis=0)
        return total


def _distinct(rows: Floats) -> tuple[Floats, Integers]:
    """As `np.unique` along the first axis, up to rounding, and many times as fast."""
    kinds = np.zeros(len(rows), np.int64)
    for column in rows.round(9).T:
        values, codes = np.unique(column, return_inverse=True)
        _, first, kinds = np.unique(kinds * len(values) + codes, True, True)
    return rows[first], kinds
