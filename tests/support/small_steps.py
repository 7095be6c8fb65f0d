"""Binding in a drift by brute force, with no code of the product's simulator. D = 1.

Euler steps are mirrored out of cells and the floor, which is of first order in the step (Bossy,
Gobet and Talay 2004). One that ends at the depth d binds with the chance 2Kd/(1 + Kd), which keeps
a profile that meets the Robin condition in place.
"""

import numba
import numpy as np

from rxgui.scenario.scenario import resolved


def bound_shares(scenario, molecules, step=2e-5):
    """(cells, samples), of a pulse from a point or a cell, with kf, full cover and no unbinding."""
    setup, times = resolved(scenario).experiment.setup, scenario.times
    centres, radii = (np.array([getattr(c, k) for c in setup.cells]) for k in ("centre", "radius"))
    draw = np.random.default_rng(1)
    if scenario.cell is None:
        starts = np.tile(setup.main.point.position, (molecules, 1))
    else:
        sender, outward = setup.number_of(scenario.cell), draw.normal(size=(molecules, 3))
        starts = (
            centres[sender] + radii[sender] * outward / np.linalg.norm(outward, axis=1)[:, None]
        )
    reactivities = np.array([scenario.kf / (4 * np.pi) * cell.binds for cell in setup.cells])
    drift = scenario.velocity * np.array(setup.medium.direction)
    floor = np.inf if scenario.floor is None else scenario.floor
    cells, ends = _walk(draw, starts, centres, radii, reactivities, drift, floor, step, times[-1])
    return (
        np.array([(ends[cells == k, None] <= times).sum(axis=0) for k in range(len(radii))])
        / molecules
    )


@numba.njit
def _walk(draw, starts, centres, radii, reactivities, drift, floor, step, end):
    cells, ends = np.full(len(starts), -1), np.zeros(len(starts))
    u, v, w = drift[0], drift[1], drift[2]
    speed = (u * u + v * v + w * w) ** 0.5
    for k in range(len(starts)):
        x, y, z, gap = starts[k, 0], starts[k, 1], starts[k, 2], 0.0
        while ends[k] < end and cells[k] < 0:
            duration = max(step, gap * gap / (50 + 4 * speed * gap))  # it reaches no cell
            spread = (2 * duration) ** 0.5
            x += u * duration + spread * draw.standard_normal()
            y += v * duration + spread * draw.standard_normal()
            z += w * duration + spread * draw.standard_normal()
            ends[k] += duration
            gap = -1.0
            while gap < 0 and cells[k] < 0:
                y, gap = max(y, -2 * floor - y), np.inf
                for cell in range(len(radii)):
                    dx, dy, dz = x - centres[cell, 0], y - centres[cell, 1], z - centres[cell, 2]
                    apart = (dx * dx + dy * dy + dz * dz) ** 0.5
                    depth = radii[cell] - apart
                    gap = min(gap, 1e-12 - depth)
                    if depth > 1e-12:
                        odds, out = reactivities[cell] * depth, 2 * depth / apart
                        if draw.random() * (1 + odds) < 2 * odds:
                            cells[k] = cell
                        x, y, z = x + out * dx, y + out * dy, z + out * dz
                        break
    return cells, ends
