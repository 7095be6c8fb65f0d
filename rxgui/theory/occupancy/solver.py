"""The `occupancy` model in any medium: what it gives, and what it refuses."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rxgui.scenario.setup import MAIN, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import Response, bound_count
from rxgui.theory.noise import layouts
from rxgui.theory.noise.independent import Pairs, release_part
from rxgui.theory.noise.saturating import fluctuations, has_too_many_states
from rxgui.theory.occupancy.solution import solve
from rxgui.theory.solver import Counts, Solver, with_dose
from rxgui.theory.sphere.rings import Rings
from rxgui.theory.timing import Keying

_MOST_PULSES = 2000  # each costs some tens of milliseconds
_MOST_RIPPLE = 0.015


@dataclass(frozen=True)
class Marching(Solver):
    """It also serves the `balanced` model, with receptors that never fill, where a wash-out leaves
    the molecules on them too unevenly for one `Response`."""

    kind: type[Solver]  # that knows the medium

    @cached_property
    def linear(self) -> Solver:
        return self.kind(self.setup, self.model, self.message)

    @property
    def _fills(self) -> bool:
        return self.model == "occupancy"

    def response(self, source: Source) -> Response:
        return self.linear.response(source)

    def roughness(self, duration: float) -> list[str | None]:
        return [] if self.why_no_curve() else self.linear.roughness(duration)

    def why_no_density(self) -> str | None:
        return self.linear.why_no_density()

    def why_no_curve(self, end: float | None = None) -> str | None:
        reason = (
            self.linear.why_no_curve()
            or next(filter(None, map(self._why_not_followed, self.setup.sources)), None)
            or self.kind.medium(self.setup, math.inf).why_too_large()
        )
        solution = None if reason or end is None else solve(self.linear, end)
        if solution and not solution.converges:
            return (
                f"The {self.model} model has no curve here, because its solver does not converge. "
                "Try a lower kf, a random layout or a transmitter farther from the surface."
            )
        return reason

    def _why_not_followed(self, source: Source) -> str | None:
        keying = Keying.of(source, self.message)
        if keying.is_random:
            remedy = "Give a pattern." if source.name == MAIN else f"{source.name} is keyed."
            parts = "saturated pulses" if self._fills else f"washed-out baths {self.kind.where}"
            return (
                f"The {self.model} model has no curve for random bits, because {parts} do not add. "
                f"{remedy}"
            )
        if len(keying.sent) > _MOST_PULSES:
            return f"The {self.model} model takes patterns of up to {_MOST_PULSES} ones."
        return None

    def why_no_spread(self) -> str | None:
        if self._fills and has_too_many_states(self.kind.medium(self.setup, math.inf)):
            return "Theory has no spread with occupancy for so many cells, or so many sources."
        return self.linear.why_no_spread()

    def remark(self, end: float) -> str | None:
        if (solution := solve(self.linear, end)) is None:
            return None
        if solution.is_coarse:
            return (
                f"Theory is only rough here: the {self.model} model's solver converged only with a "
                "method of lower order, which also holds binding below an infinite rate."
            )
        if solution.fine.ripple > _MOST_RIPPLE:
            return (
                "Theory is only rough here: it does not resolve the edge of the region in which "
                "receptors fill."
            )
        return solution.medium.roughness()

    def _on_groups(self, groups: Floats, times: Floats) -> Floats:
        """(2, sources, groups, times)"""
        end, shape = float(times.max(initial=0)), (2, len(self.setup.sources), len(groups))
        if self.why_no_curve(end):
            return np.full((*shape, len(times)), np.nan)
        solution = solve(self.linear, end)
        return solution.counts(times, groups) if solution else np.zeros((*shape, len(times)))

    @property
    def _signals(self) -> Floats:
        return np.array([source.signals for source in self.setup.sources], float)

    def counts(self, times: Floats) -> Counts:
        signalling = np.array([[cell.signals for cell in self.setup.cells]], float)
        return Counts(*self._on_groups(signalling, times)[:, :, 0])

    def on_cells(self, cells: Sequence[int], times: Floats) -> Floats:
        group = np.isin(np.arange(len(self.setup.cells)), cells)[None].astype(np.float64)
        return self._signals @ self._on_groups(group, times)[0, :, 0]

    def by_cell(self, times: Floats) -> Floats:
        each = self._on_groups(np.eye(len(self.setup.cells)), times)[0]
        return np.tensordot(self._signals, each, 1)

    def taken_share(self, counts: Counts, end: float) -> float:
        share, cells = super().taken_share(counts, end), self.setup.cells
        if len(cells) == 1 or math.isnan(share) or not (solution := solve(self.linear, end)):
            return share
        bound = solution.counts(solution.fine.stage_times, np.eye(len(cells)))[0].sum(axis=0)
        return float((bound.T / [max(cell.surface.receptors, 1) for cell in cells]).max())

    def at_doses(self, bath: int, doses: Floats, time: float) -> Counts:
        highest = float(doses.max())
        strongest = replace(self.linear, setup=with_dose(self.setup, bath, highest))
        solution = None if self.why_no_curve() else solve(strongest, time)
        if solution and solution.is_one_zone and len(self.setup.baths) == len(self.setup.sources):
            dilutions = np.ones((len(self.setup.sources), len(doses)))
            dilutions[bath] = doses / (highest or 1)
            with suppress(ArithmeticError):  # one by one, a hard dose gets a gentler method
                return Counts(*solution.diluted(dilutions))
        return super().at_doses(bath, doses, time)

    def covariance(self, pairs: Pairs) -> Floats:
        if not self._fills:
            return super().covariance(pairs)
        if (solution := solve(self.linear, float(pairs.times[-1]))) is None:
            return pairs.filled(0.0)
        exact = self._signals @ self.counts(pairs.times).bound
        found = fluctuations(solution, pairs, exact)
        total = found.poisson + layouts.with_occupancy(self.setup, found, pairs)
        for index, gain in zip(solution.active, found.gains, strict=True):
            if (source := self.setup.sources[index]).place.molecules:
                total += self._of_fixed_number(source, gain, pairs)
        return total

    def _of_fixed_number(self, source: Source, gain: Floats, pairs: Pairs) -> Floats:
        """As without occupancy, scaled by how much less the signal follows this source."""
        response = self.response(source)
        unsaturated = bound_count(source, response, pairs.times, self.message)
        ratio = np.divide(gain, unsaturated, out=0 * gain, where=unsaturated > 1e-9 * abs(gain))
        return pairs.products(ratio[None]) * release_part(source, response, pairs, self.message)

    def within(self, angles: Floats, times: Floats) -> Floats:
        if (solution := solve(self.linear, float(times[-1]))) is None:
            return np.zeros_like(angles)
        rings, parts = solution.fine.kinetics.zones, np.array_split(times, 1 + len(times) // 1000)
        assert isinstance(rings, Rings)
        totals = sum(solution.fine.densities(part).sum(axis=0) for part in parts)
        return rings.within(angles, self._signals[solution.active] @ totals / len(times))
