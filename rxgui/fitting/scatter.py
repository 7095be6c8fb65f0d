"""How far noise moves a fit, judged by the residuals, which may be correlated in time.

To first order a key's estimate moves by aᵀε for the noise ε, with a fixed vector a: its influence.
For unit vectors a and noise of covariance Σ, that has the variance aᵀΣa. Σ is not known, so each of

    Σ(t, t′) = σ² g(t) g(t′) [(1 - w) δ(t, t′) + w k(|t - t′|/τ)]

counts by its restricted likelihood, which allows for the noise that the fit has absorbed. The
kernel k is rough or smooth, and g² is constant, or grows as the signal or as its square.
Without g, noise of a fixed share of the signal would leave as few as 70% of intervals true.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy
from scipy.special import logsumexp, ndtri, stdtr, stdtrit

from rxgui.fitting.search import block_means, block_starts
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import check_thread_stop

_FEWEST_SPARE_POINTS = 8  # beyond the free keys, to tell anything of correlation
_MOST_BLOCKS, _MOST_IN_ALL, _FEWEST_BLOCKS = 100, 800, 16
_Map = Callable[[Floats], Floats]
_KERNELS: tuple[_Map, ...] = (
    lambda x: np.exp(-x),
    lambda x: (1 + 2 * x) * np.exp(-2 * x),
)
_CORRELATED_SHARES = np.array([0.1, 0.3, 0.6, 0.85, 0.97, 0.997, 0.9999])
_GROWTHS = (0, 0.5, 1)
_CORRELATION_TIMES = 12
_ODDS_TO_DEPART = 2  # from independent noise of one size
_MOST_EXCESS = 1.5  # of the squared residuals that a law predicts, over those that are seen
_ONE_SIGMA, _LEVEL = 0.682689492, 0.95
GAUSSIAN_LIMIT = float(ndtri(0.975))
_CORRELATED, _GROWING = "neighbouring residuals are alike", "the noise grows with the signal"
_STATED = "the data scatter less than their stated errors"


@dataclass(frozen=True, eq=False)
class Scatter:
    """Of aᵀε, for each key's unit influence a."""

    errors: Floats
    limits: Floats  # half the 95% interval
    covariance: Floats  # up to a factor
    plain: Floats  # the errors of independent noise that is as large as the residuals
    causes: tuple[str, ...] = ()  # of the difference from those

    def at_least(self, error: float, is_stated: bool) -> "Scatter":
        """`is_stated` if that is the size of the data's own errors."""
        limits = np.maximum(self.limits, GAUSSIAN_LIMIT * error)
        causes = self.causes
        if (self.errors < error).all():
            causes = (_STATED,) if is_stated else ()
        return replace(self, errors=np.maximum(self.errors, error), limits=limits, causes=causes)


def side_by_side(parts: Sequence[Scatter], places: Sequence[Integers]) -> Scatter:
    """Of independent fits, whose keys stand at these places among all."""
    order = np.argsort(np.concatenate(places))
    sizes = np.hstack([[part.errors, part.limits, part.plain] for part in parts])[:, order]
    covariance = scipy.linalg.block_diag(*(part.covariance for part in parts))[np.ix_(order, order)]
    causes = tuple(dict.fromkeys(cause for part in parts for cause in part.causes))
    return Scatter(sizes[0], sizes[1], covariance, sizes[2], causes)


def known_scatter(influences: Floats) -> Scatter:
    """For weights that are taken at their word."""
    ones = np.ones(influences.shape[1])
    return Scatter(ones, GAUSSIAN_LIMIT * ones, influences.T @ influences, ones)


def independent_scatter(influences: Floats, residuals: Floats, keys: int) -> Scatter:
    """The first `keys` influences are those of the free keys, and the others follow from them."""
    spare = len(residuals) - keys
    errors = np.full(influences.shape[1], math.sqrt(residuals @ residuals / spare))
    return Scatter(errors, errors * float(stdtrit(spare, 0.975)), influences.T @ influences, errors)


@dataclass(frozen=True, eq=False)
class _Blocks:
    """Sums of neighbouring points over √(their number): slow noise is what moves a fit."""

    times: list[Floats]
    roots: Floats  # of the numbers of points
    columns: Floats  # a basis of the influences, and then the residuals
    influences: Floats
    signal: Floats  # from 0 to 1

    def split(self, rows: Floats) -> list[Floats]:
        return np.split(rows, np.cumsum([len(times) for times in self.times])[:-1])


def correlated_scatter(
    influences: Floats, residuals: Floats, keys: int, times: Sequence[Floats], signal: Floats
) -> Scatter:
    """That of independent noise, unless the residuals speak against it."""
    plain = independent_scatter(influences, residuals, keys)
    if len(residuals) - keys < _FEWEST_SPARE_POINTS or not plain.errors.all():
        return plain
    blocks = _blocks(influences, residuals / plain.errors[0], keys, times, signal)
    likelihoods, covariances = map(np.concatenate, zip(*_candidates(blocks), strict=True))
    evidence = float(logsumexp(likelihoods[1:]))
    if evidence - math.log(len(likelihoods) - 1) - likelihoods[0] < math.log(_ODDS_TO_DEPART):
        return plain
    weights = np.exp(likelihoods[1:] - evidence)
    # What of an influence varies within blocks meets only the fast part of the noise.
    fast = np.square(np.diff(blocks.columns[:, -1])).mean() / 2
    within = influences.T @ influences - blocks.influences.T @ blocks.influences
    covariances = (covariances[1:] + fast * within) * plain.errors[0] ** 2
    spare = len(blocks.columns) - blocks.columns.shape[1] + 1
    sizes = np.sqrt(np.maximum(np.einsum("hkk->kh", covariances), 1e-12 * plain.errors[0] ** 2))
    errors, limits = (
        np.array([_quantile(level, weights, each, spare) for each in sizes])
        for level in (_ONE_SIGMA, _LEVEL)
    )
    covariance = np.tensordot(weights, covariances, 1)
    return Scatter(errors, limits, covariance, plain.errors, (_cause(likelihoods),))


def _cause(likelihoods: Floats) -> str:
    """Whichever explains more alone, in the order of `_candidates`."""
    growing, correlated = np.split(likelihoods, [len(_GROWTHS)])
    even = correlated.reshape(-1, len(_GROWTHS), len(_CORRELATED_SHARES))[:, 0]
    return _CORRELATED if even.max(initial=-math.inf) > growing.max() else _GROWING


def _blocks(
    influences: Floats, residuals: Floats, keys: int, times: Sequence[Floats], signal: Floats
) -> _Blocks:
    most = max(min(_MOST_BLOCKS, _MOST_IN_ALL // len(times)), _FEWEST_BLOCKS)
    firsts = np.cumsum([0, *map(len, times)])
    starts = np.concatenate([firsts[k] + block_starts(len(t), most) for k, t in enumerate(times)])
    roots = np.sqrt(np.diff(starts, append=firsts[-1]))
    sums = np.add.reduceat(np.column_stack([influences, residuals, np.abs(signal)]), starts)
    sums /= roots[:, None]
    basis, sizes, _ = np.linalg.svd(sums[:, :keys], full_matrices=False)
    columns = np.column_stack([basis[:, sizes > 1e-9], sums[:, -2]])
    levels = sums[:, -1] / roots
    middles = [block_means(each, most) for each in times]
    return _Blocks(middles, roots, columns, sums[:, :-2], levels / (levels.max() or 1))


def _candidates(blocks: _Blocks) -> Iterator[tuple[Floats, Floats]]:
    """Log likelihoods and aᵀΣa, first for independent noise of one size."""
    gains = [(0.03 + blocks.signal[:, None]) ** growth for growth in _GROWTHS]
    for gain in gains:
        yield _judged(blocks, gain, lambda rows: rows, np.ones((1, len(gain))))
    span = max(times[-1] - times[0] for times in blocks.times)
    if span == 0:
        return
    spacing = span / max(map(len, blocks.times))
    for kernel, memory in product(_KERNELS, np.geomspace(spacing / 2, span, _CORRELATION_TIMES)):
        check_thread_stop()
        powers, turn = _spectrum(blocks, kernel, memory)
        for gain in gains:
            yield _judged(blocks, gain, turn, 1 + np.outer(_CORRELATED_SHARES, powers - 1))


def _spectrum(blocks: _Blocks, kernel: _Map, memory: float) -> tuple[Floats, _Map]:
    """The kernel's eigenvalues, and the change to its eigenvectors. Curves are independent."""
    roots = blocks.split(blocks.roots / np.sqrt(np.square(blocks.roots).mean()))
    spectra = [
        np.linalg.eigh(kernel(np.abs(times - times[:, None]) / memory) * np.outer(root, root))
        for times, root in zip(blocks.times, roots, strict=True)
    ]

    def turn(rows: Floats) -> Floats:
        parts = zip(spectra, blocks.split(rows), strict=True)
        return np.vstack([spectrum.eigenvectors.T @ part for spectrum, part in parts])

    return np.maximum(np.concatenate([spectrum.eigenvalues for spectrum in spectra]), 0), turn


def _judged(blocks: _Blocks, gain: Floats, turn: _Map, variances: Floats) -> tuple[Floats, Floats]:
    """For each row of `variances`, which is Σ/σ²g² in the basis that `turn` leads to."""
    basis, residuals = blocks.columns[:, :-1], blocks.columns[:, -1]
    weighted = turn(blocks.columns / gain) / np.sqrt(variances)[:, :, None]
    pivots = np.abs(np.diagonal(np.linalg.qr(weighted, mode="r"), axis1=1, axis2=2)) + 1e-100
    spare = len(basis) - basis.shape[1]
    volume = np.log(variances).sum(axis=1) / 2 + np.log(gain).sum()
    likelihoods = -volume - np.log(pivots[:, :-1]).sum(axis=1) - spare * np.log(pivots[:, -1])
    # A kink in smooth residuals would pass for huge noise that the fit has absorbed. Such noise
    # would also have left more behind than there is.
    left = np.square(gain).sum() - variances @ np.square(turn(basis * gain)).sum(axis=1)
    most = _MOST_EXCESS * (residuals @ residuals) / np.maximum(left, 1e-100)
    influences = turn(blocks.influences * gain)
    covariances = influences.T @ (variances[:, :, None] * influences)
    return likelihoods, covariances * np.minimum(pivots[:, -1] ** 2 / spare, most)[:, None, None]


def _quantile(level: float, weights: Floats, sizes: Floats, spare: int) -> float:
    """The half-width that holds the share `level` of a mixture of Student's laws."""

    def excess(logarithm: float) -> float:
        return float(weights @ (2 * stdtr(spare, math.exp(logarithm) / sizes) - 1)) - level

    low, high = math.log(sizes.min()) - 1, math.log(sizes.max()) + 5
    return math.exp(scipy.optimize.brentq(excess, low, high, xtol=1e-6))


def lag_one(residuals: Sequence[Floats]) -> float:
    """The correlation of each residual with the next."""
    squares = sum(float(each @ each) for each in residuals)
    return sum(float(each[1:] @ each[:-1]) for each in residuals) / squares if squares else 0.0
