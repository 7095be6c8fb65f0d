"""Newton's linear system over sources, cells and stages: M_i x_i + pull_i Σ_j W_j x_j = excess_i.

The medium joins the cells of each source, in M. The receptors join the sources in each cell.
"""

import numpy as np

from rxgui.system.arrays import Floats

_MOST_AT_ONCE = 150  # unknowns; more are quicker source by source


def newton_step(own: Floats, pull: Floats, to_taken: Floats, excess: Floats) -> Floats:
    """x, in the shape (sources, cells, stages) of `pull` and `excess`; NaN if there is none."""
    solver = _at_once if len(own) <= 2 or excess.size <= _MOST_AT_ONCE else _source_by_source
    try:
        return solver(own, pull, to_taken, excess).reshape(excess.shape)
    except np.linalg.LinAlgError:
        return np.full_like(excess, np.nan)


def _at_once(own: Floats, pull: Floats, to_taken: Floats, excess: Floats) -> Floats:
    matrix = np.zeros((excess.size, excess.size))
    np.einsum("iaib->iab", matrix.reshape(own.shape[:2] * 2))[:] = own
    same_cell = np.einsum("irkjrl->irkjl", matrix.reshape(excess.shape * 2))
    same_cell += pull[..., None, None] * to_taken.swapaxes(0, 1)
    return np.asarray(np.linalg.solve(matrix, excess.ravel()))


def _source_by_source(own: Floats, pull: Floats, to_taken: Floats, excess: Floats) -> Floats:
    """First for the change in taken receptors, Σ W x, which is all that the sources share."""
    sources, size, _ = own.shape
    inverses, pull = np.linalg.inv(own), pull.reshape(sources, size)
    taken = to_taken[:, None] @ inverses.reshape(*excess.shape, size)
    taken, excess = taken.reshape(own.shape), excess.reshape(sources, size, 1)
    shared = np.linalg.solve(
        np.eye(size) + (taken * pull[:, None]).sum(axis=0), (taken @ excess).sum(axis=0)
    )
    return np.asarray(inverses @ (excess - pull[..., None] * shared))
