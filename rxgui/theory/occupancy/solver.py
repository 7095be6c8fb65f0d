"""The `occupancy` model of a lone receiver: what it gives, and what it refuses."""

from contextlib import suppress

import numpy as np

from rxgui.scenario.setup import MAIN, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import bound_count
from rxgui.theory.noise import layouts
from rxgui.theory.noise.independent import Pairs, release_part
from rxgui.theory.noise.saturating import fluctuations, has_too_many_states
from rxgui.theory.occupancy.solution import is_too_large, solve
from rxgui.theory.solver import Counts, with_dose
from rxgui.theory.sphere.solver import Sphere
from rxgui.theory.timing import Keying

_MOST_PULSES = 2000  # each costs some tens of milliseconds


class Saturating(Sphere):
    def why_no_curve(self, end: float | None = None) -> str | None:
        for source in self.setup.sources:
            keying = Keying.of(source, self.message)
            if keying.is_random:
                remedy = "Give a pattern." if source.name == MAIN else f"{source.name} is keyed."
                return (
                    "The occupancy model has no curve for random bits, because saturated pulses do "
                    f"not add. {remedy}"
                )
            if len(keying.sent) > _MOST_PULSES:
                return f"The occupancy model takes patterns of up to {_MOST_PULSES} ones."
        if is_too_large(self.setup):
            return (
                "The occupancy model has no curve for so many or such close sources at different "
                "angles. It takes more of them on the transmitter's axis, at 0 and 180 degrees."
            )
        solution = None if end is None else solve(self.setup, end, self.message)
        if solution and not solution.converges:
            return (
                "The occupancy model has no curve here, because its solver does not converge. Try "
                "a lower kf, a random layout or a transmitter farther from the surface."
            )
        return None

    def why_no_spread(self) -> str | None:
        if has_too_many_states(self.setup):
            return "Theory has no spread with occupancy for so many or such close sources."
        return super().why_no_spread()

    def remark(self, end: float) -> str | None:
        if (solution := solve(self.setup, end, self.message)) and solution.is_coarse:
            return (
                "Theory is only rough here: the occupancy model's solver converged only with a "
                "method of lower order, which also holds binding below an infinite rate."
            )
        return None

    def counts(self, times: Floats) -> Counts:
        end, shape = float(times.max(initial=0)), (2, len(self.setup.sources), len(times))
        if self.why_no_curve(end):
            return Counts(*np.full(shape, np.nan))
        solution = solve(self.setup, end, self.message)
        return solution.counts(times) if solution else Counts(*np.zeros(shape))

    def at_doses(self, bath: int, doses: Floats, time: float) -> Counts:
        highest = float(doses.max())
        solution = solve(with_dose(self.setup, bath, highest), time, self.message)
        if solution and not self.setup.points and not self.why_no_curve():
            dilutions = np.ones((len(self.setup.sources), len(doses)))
            dilutions[bath] = doses / (highest or 1)
            with suppress(ArithmeticError):  # one by one, a hard dose gets a gentler method
                return solution.diluted(dilutions)
        return super().at_doses(bath, doses, time)

    def covariance(self, pairs: Pairs) -> Floats:
        if (solution := solve(self.setup, float(pairs.times[-1]), self.message)) is None:
            return pairs.filled(0.0)
        found = fluctuations(solution, pairs)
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
        if (solution := solve(self.setup, float(times[-1]), self.message)) is None:
            return np.zeros_like(angles)
        zones = solution.fine.kinetics.zones
        signals = np.array([self.setup.sources[k].signals for k in solution.active], dtype=float)
        parts = np.array_split(times, 1 + len(times) // 1000)
        density = signals @ sum(solution.fine.densities(part).sum(axis=0) for part in parts)
        in_rings = (density * zones.areas).reshape(-1, zones.sectors).sum(axis=1) / len(times)
        within = np.append(0, in_rings.cumsum())
        return np.asarray(np.interp(-np.cos(angles), -np.cos(zones.edges), within))
