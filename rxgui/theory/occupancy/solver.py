"""The `occupancy` model: a receptor holds one molecule at a time.

    db/dt = K* (1 - b/σ) c - kb* b,   σ = M/4π

for the bound density b(θ, t) in 1/a² and the free density c(θ, t) at the surface in 1/a³. Backward
Euler steps keep 0 ≤ b ≤ σ at any stiffness. They are halved, with Richardson extrapolation, until
the curve settles. What error remains is estimated from the same steps without saturation, whose
exact answer is the `balanced` model, and removed.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from threadpoolctl import threadpool_limits

from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.occupancy.surroundings import Rings, Surroundings, radial_response
from rxgui.theory.receptors.effective import balanced_rates

_TOLERANCE = 2e-3  # change between refinements, as a share of the peak
_REFINEMENTS = (2, 4, 8, 16, 32)
_COARSE_GROWTH = 0.2  # of ln(age) in one step
_NOISE = 1e-10  # of the contour, as a share of the molecules
_LARGEST_REACTIVITY = 1e13  # stands for ∞


@dataclass(frozen=True, eq=False)
class Occupancy:
    bound: Floats  # molecules, at each time
    edges: Floats  # of rings, in radians from the transmitter
    density: Floats  # (times, rings), in 1/a²
    last_change: float = 0.0  # in the last refinement, as a share of the peak


def solve(setup: Setup, pulses: Floats, times: Floats, unsaturated: Floats) -> Occupancy:
    """For releases at `pulses`, given the `balanced` model's counts at the ascending `times`."""
    # On such small matrices BLAS threads only wait, up to 100 times longer on busy cores.
    with threadpool_limits(1, "blas"):
        return _solve(setup, pulses, times, unsaturated)


def _solve(setup: Setup, pulses: Floats, times: Floats, unsaturated: Floats) -> Occupancy:
    pulses = pulses[pulses < times[-1]]
    if len(pulses) == 0 or not unsaturated.any():
        return Occupancy(np.zeros_like(times), np.array([0, np.pi]), np.zeros((len(times), 1)))
    grid = _AgeGrid.of(setup, pulses, times)
    contour = Contour.spanning(grid.first_age * 1e-10, times[-1] - pulses[0])
    finest = max(
        setup.main.point.distance - 1,
        min(setup.receiver.receptor_radius, times[-1] ** 0.5) / 4,
        1e-4,
    )
    saturating = _Surface(
        setup, Rings.graded(finest), contour, setup.receiver.receptors / (4 * np.pi)
    )
    linear = _Surface(setup, Rings.between(np.array([0, np.pi])), contour, math.inf)

    def march(substeps: int) -> tuple[Floats, Floats]:
        return saturating.march(grid, substeps), linear.march(grid, substeps)

    coarse, earlier = march(1), np.full_like(times, np.inf)
    for substeps in _REFINEMENTS:
        fine = march(substeps)
        density, reference = (grid.at_times(2 * f - c) for f, c in zip(fine, coarse, strict=True))
        bound = density @ saturating.rings.areas
        bound = _corrected(setup, bound, 4 * np.pi * reference[:, 0], unsaturated)
        bound = np.minimum(bound, setup.main.point.molecules * len(pulses))
        change = np.abs(bound - earlier).max() / max(
            bound.max(), _NOISE * setup.main.point.molecules
        )
        if change <= _TOLERANCE:
            break
        coarse, earlier = fine, bound
    return Occupancy(
        bound, saturating.rings.edges, np.clip(density, 0, saturating.capacity), change
    )


def _corrected(setup: Setup, bound: Floats, stepped: Floats, exact: Floats) -> Floats:
    """An error in the supply counts in full without saturation, and by (b/b_linear)² with it."""
    noise = _NOISE * setup.main.point.molecules
    sensitivity = np.minimum((np.abs(bound) + noise) / (np.abs(stepped) + noise), 1) ** 2
    corrected = np.clip(bound + sensitivity * (exact - stepped), 0, setup.receiver.receptors)
    return np.where(exact > 0, corrected, 0.0)


@dataclass(frozen=True, eq=False)
class _AgeGrid:
    """Steps that start again at each pulse, evenly spaced in u = ln(1 + age/first_age)."""

    first_age: float
    pulses: Floats
    times: Floats
    spans: Floats  # of u, from each pulse to the next
    steps: list[int]

    @classmethod
    def of(cls, setup: Setup, pulses: Floats, times: Floats) -> Self:
        lengths = np.diff(pulses, append=times[-1])
        gap, lifetime = setup.main.point.distance - 1, 1 / max(setup.main.ligand.kd, 1e-300)
        ages = times - pulses[np.maximum(np.searchsorted(pulses, times) - 1, 0)]
        shortest = max(ages[ages > 0].min(), 1e-9 * lengths.max())
        arrival = min(gap**2 / 25, gap * lifetime**0.5 / 8, lengths.max() / 8)
        first_age = max(arrival, min(shortest, lifetime, 0.1) / 100)
        spans = np.log1p(lengths / first_age)
        steps = [max(math.ceil(span / _COARSE_GROWTH), 4) for span in spans]
        return cls(first_age, pulses, times, spans, steps)

    def step_lengths(self, pulse: int, substeps: int) -> Floats:
        """(steps, substeps), in a²/D."""
        u = np.linspace(0, self.spans[pulse], self.steps[pulse] * substeps + 1)
        return np.diff(self.first_age * np.expm1(u)).reshape(-1, substeps)

    def at_times(self, values: Floats) -> Floats:
        """Interpolate from the first pulse and the end of every step."""
        result = np.zeros((len(self.times), values.shape[1]))
        limits = np.searchsorted(self.times, np.append(self.pulses, np.inf), side="right")
        first_rows = np.cumsum([0, *self.steps])
        for pulse in np.flatnonzero(np.diff(limits)):
            spline = CubicSpline(
                np.linspace(0, self.spans[pulse], self.steps[pulse] + 1),
                values[first_rows[pulse] : first_rows[pulse + 1] + 1],
            )
            chosen = slice(limits[pulse], limits[pulse + 1])
            ages = self.times[chosen] - self.pulses[pulse]
            result[chosen] = spline(np.log1p(ages / self.first_age))
        return result


class _Surface:
    def __init__(self, setup: Setup, rings: Rings, contour: Contour, capacity: float) -> None:
        rates = balanced_rates(setup.receiver, setup.main.ligand)
        self.rings, self.capacity = rings, capacity
        self._reactivity, self._kb = min(rates.reactivity, _LARGEST_REACTIVITY), rates.kb
        self._molecules, self._nodes = setup.main.point.molecules, contour.nodes
        q = np.sqrt(contour.nodes + setup.main.ligand.kd)
        admittance, arrival = radial_response(q, rings.eigenvalues, setup.main.point.distance)
        self._uptake = contour.weights / admittance
        self._source = self._uptake * arrival

    def march(self, grid: _AgeGrid, substeps: int) -> Floats:
        """The bound density at the first pulse and after each of the grid's steps."""
        medium = Surroundings(self.rings, self._nodes, self._uptake, self._source)
        bound = free = np.zeros(len(self.rings.areas))
        history = [bound]
        for pulse in range(len(grid.pulses)):
            medium.release(self._molecules)
            for steps in grid.step_lengths(pulse, substeps):
                check_thread_stop()
                for step in steps:
                    free, after = self._balance(step, bound, free, *medium.begin_step(step))
                    medium.end_step(after - bound)
                    bound = after
                history.append(bound)
        return np.array(history)

    def _balance(
        self, step: float, before: Floats, free: Floats, undisturbed: Floats, supply: Floats
    ) -> tuple[Floats, Floats]:
        """c and b at which the medium supplies just what binds.

        b is concave in c and `supply` is an M-matrix, so Newton's method converges from anywhere.
        """
        bound, slope = self._bound_after(step, before, free)
        for _ in range(200):
            excess = bound - before + supply @ (free - undisturbed)
            change = np.linalg.solve(supply + np.diag(slope), excess)
            free, predicted = free - change, bound - slope * change
            bound, slope = self._bound_after(step, before, free)
            scale = max(bound.max(), 1e-12 * self._molecules)
            if np.abs(bound - predicted).max() <= 1e-7 * scale:
                return free, bound
        raise ArithmeticError("the occupancy model did not converge")

    def _bound_after(self, step: float, before: Floats, free: Floats) -> tuple[Floats, Floats]:
        """b after a backward Euler step, and db/dc; continued by its tangent below c = 0."""
        binding = step * self._reactivity
        present = np.maximum(free, 0)
        divisor = 1 + step * self._kb + binding / self.capacity * present
        bound = (before + binding * present) / divisor
        slope = binding * np.maximum(1 + step * self._kb - before / self.capacity, 0) / divisor**2
        return bound + slope * (free - present), slope
