"""Clusters of triangles by their definition, to check theory and simulator against."""

import numpy as np

from rxgui.geometry.icosphere import icosphere


def cluster_layout(triangles, receptors, clusters, draw):
    """One draw, ascending: each uniform centre in turn takes the nearest unused triangles."""
    centres, is_used = icosphere(triangles).centres, np.zeros(triangles, dtype=np.bool_)
    for size in np.diff(np.arange(clusters + 1) * receptors // clusters):
        farness = np.where(is_used, np.inf, centres @ draw.normal(size=3))
        is_used[np.argpartition(farness, size - 1)[:size]] = True
    return np.flatnonzero(is_used)
