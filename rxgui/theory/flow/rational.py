"""A costly function along a curve, from its values at a few points.

Two barycentric rational functions each go through every other value, and fit the rest by least
squares, as in the AAA algorithm (Nakatsukasa, Sète and Trefethen 2018). The next value is computed
where they differ most.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rxgui.system.arrays import Complexes, Floats

_FIRST, _MOST = 6, 56  # values


@dataclass(frozen=True, eq=False)
class Rational:
    nodes: Complexes
    values: Complexes  # (nodes, components)
    weights: Complexes  # (2, nodes): of the two functions, with 0 for the nodes of the other

    def __call__(self, points: Complexes) -> Complexes:
        """(points, components)"""
        return np.asarray(self.shares(points).mean(axis=0) @ self.values)

    def shares(self, points: Complexes) -> Complexes:
        """(2, points, nodes): of each value in the two functions."""
        apart = points[:, None] - self.nodes
        terms = self.weights[:, None] / np.where(apart == 0, 1e-100, apart)
        return np.asarray(terms / terms.sum(axis=2, keepdims=True))


def fitted(
    function: Callable[[complex], Complexes], points: Complexes, allowed: Floats
) -> Rational:
    """`function` gives vectors, and real ones on the real axis. The points follow a curve above
    that axis, and `allowed` is the tolerance at each."""
    first = np.linspace(0, len(points) - 1, _FIRST).astype(int).tolist()
    known = {index: function(points[index]) for index in first}
    while True:
        where = sorted(known)
        nodes, values = points[where], np.array([known[index] for index in where])
        nodes, values = np.append(nodes, nodes.conj()), np.vstack([values, values.conj()])
        few = np.asarray(np.linalg.qr(values.T, mode="r")).T  # as far apart, in fewer components
        parities = np.tile(np.arange(len(where)) % 2, 2)
        weights = [_weights(nodes, few, np.tile(allowed[where], 2), parities == k) for k in (0, 1)]
        found = Rational(nodes, values, np.array(weights))
        even, odd = found.shares(points)
        errors = np.linalg.norm((even - odd) @ few, axis=1) / allowed
        errors[where] = 0
        worst = int(errors.argmax())
        if errors[worst] <= 1 or len(known) == _MOST:
            return found
        known[worst] = function(points[worst])


def _weights(
    nodes: Complexes, values: Complexes, allowed: Floats, is_held: NDArray[np.bool_]
) -> Complexes:
    """The least singular vector of the Loewner matrix."""
    slopes = 1 / (allowed[~is_held, None] * (nodes[~is_held, None] - nodes[is_held]))
    rises = values[~is_held, :, None] - values[is_held].T
    loewner = (slopes[:, None] * rises).reshape(-1, is_held.sum())
    sizes = np.linalg.norm(loewner, axis=0) + 1e-100
    weights = np.zeros_like(nodes)
    weights[is_held] = np.linalg.svd(np.linalg.qr(loewner / sizes, mode="r"))[2][-1].conj() / sizes
    return weights
