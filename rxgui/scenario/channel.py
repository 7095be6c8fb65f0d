"""What the `sequence` detector knows of the channel. `theory.links.channel` makes it.

A symbol's reads are added up in a few groups, and x_i is the count of group i, over `jump`. A
message forecasts u_i for it: the background, and what each of its symbols would give alone. The
residual e_i = x_i − u_i is not noise alone: molecules stay bound from one read to the next, and
receptors fill. So the innovation

    e_i − Σ_(k<i) w_ik e_k

has a mean, a variance and a third cumulant, each linear in (1, u_i, u_(i−1)). The sum runs over
this symbol and the one before. The coefficients depend on the history: the latest few levels.
"""

from typing import NamedTuple

import numpy as np

from rxgui.system.arrays import Floats, Integers

NEAR_LAGS = 20  # symbols that may still be revised; their levels fit one integer
MOST_GROUPS = 8


def group_starts(reads: int) -> Integers:
    """The first read of each group."""
    groups = min(reads, MOST_GROUPS)
    return np.arange(groups) * reads // groups


class Channel(NamedTuple):
    near: Floats  # by level, lag and group: the count after that symbol alone
    far_edges: Integers  # of blocks of the later lags
    far: Floats  # by block and group: likewise, for the highest level
    far_shares: Floats  # of that, by level
    background: Floats  # by symbol and group, from other sources; the last row holds on
    jump: float  # the reads of a group that count one molecule
    # The rest are by history and group. A history's digits are levels, with the latest lowest.
    weights: Floats  # w, over the groups of two symbols
    cumulants: Floats  # by order and term
    least_variance: Floats
    leaving: Floats  # the variance that each molecule in e_(i−1) adds, since it may leave
