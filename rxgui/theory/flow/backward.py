"""The backward Kolmogorov equation in the Laplace domain, for a ligand that diffuses with D = 1.

H(x, s) is the transform of the rate at which a molecule that starts at x binds for good:

    ∇²H + v·∇H = (s + kd) H,      H - z ∂H/∂r = 1 on the sphere.

Lengths are in a, the Robin length z among them. The velocity v is in D/a, and is U far away.

With s + kd = p² + Up, the field y = r H exp(p (r - 1)) has the journey's delay taken out. It is
smooth at any distance, constant in still water, and its equation is linear in p. In place of the 1
may stand any load that goes with cos mφ round the flow's axis, and then y does so too.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import zgbtrf, zgbtrs

from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.flow.grid import REACH, Grid, Resolution, Sparse, make_grid
from rxgui.theory.flow.journey import Journey


class Equation:
    """For the azimuthal order m. Its matrix is the sum of the `terms` by `factors`."""

    def __init__(self, journey: Journey, resolution: Resolution, order: int = 0) -> None:
        self.grid = make_grid(journey, resolution, order % 2 == 1)
        self.terms = _terms(self.grid, journey, order)
        self._width = (REACH + 1) * resolution.rings - 1
        self._bands = [_banded(term, self._width) for term in self.terms]

    def solver(self, factors: Complexes) -> Callable[..., Complexes]:
        """From loads to fields; with `trans=1`, from weights to adjoint fields."""
        check_thread_stop()
        bands, width = self._bands, self._width
        matrix = factors[1] * bands[1]
        matrix += bands[0]
        matrix[:, : width + 1] += factors[2] * bands[2][:, : width + 1]
        lu, pivots, _ = zgbtrf(matrix, width, width, overwrite_ab=True)
        return lambda loads, trans=0: zgbtrs(lu, width, width, loads, pivots, trans=trans)[0]


def factors_at(p: Complexes, z: Complexes) -> Complexes:
    """On the sphere y - z (y' - y - p y) = 1, here divided by 1 + z (1 + p)."""
    return np.array([np.ones_like(p), p, z / (1 + z * (1 + p))])


def frequencies(journey: Journey, count: int, gap: float) -> Complexes:
    """p at imaginary s, up to where diffusion over the gap wipes a change out."""
    highest = 10 / gap + math.sqrt(10 * journey.peclet / gap)
    sizes = np.geomspace(0.3 / journey.distance, highest, count)
    return journey.attenuation(1j * sizes * (sizes + journey.peclet))


def _terms(grid: Grid, journey: Journey, order: int) -> list[Sparse]:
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
        + times(1 / (r**2 * w * (1 - w))) @ (grid.around_twice - times(0 * r + order**2 / 4))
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


def _banded(matrix: Sparse, width: int) -> Floats:
    """As LAPACK stores it, with room for pivoting."""
    entries, bands = matrix.tocoo(), np.zeros((3 * width + 1, matrix.shape[0]), order="F")
    bands[2 * width + entries.row - entries.col, entries.col] = entries.data
    return bands
