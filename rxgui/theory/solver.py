"""What every solver offers. `models.solver_for` picks among them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import INTERNALISED, SIGNAL, Bath, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import Response, bound_and_taken_in
from rxgui.theory.noise.independent import Pairs, poisson_part, release_part
from rxgui.theory.occupancy.medium import Medium
from rxgui.theory.receptors.effective import is_one_sided
from rxgui.theory.timing import Keying


@dataclass(frozen=True, eq=False)
class Counts:
    """Molecules, by source and time."""

    bound: Floats
    internalised: Floats

    def as_series(self, setup: Setup) -> dict[str, Floats]:
        """Without those of the cells beside the receiver."""
        signals = np.array([source.signals for source in setup.sources])
        found = {source.name: row for source, row in zip(setup.sources, self.bound, strict=True)}
        found[SIGNAL] = self.bound[signals].sum(axis=0)
        found[INTERNALISED] = self.internalised[signals].sum(axis=0)
        return {name: found[name] for name in setup.series if name not in setup.cell_series}


def with_dose(setup: Setup, bath: int, dose: float) -> Setup:
    """With that concentration of the source at the index `bath`."""
    sources = list(setup.sources)
    sources[bath] = replace(sources[bath], place=Bath(dose))
    return replace(setup, sources=tuple(sources))


@dataclass(frozen=True)
class Solver(ABC):
    """A new geometry needs only `where`, `response` and `medium`.

    Slow releases, messages, uptake, occupancy and noise follow from those. All that takes more is
    refused, until a solver overrides both the refusal and the method that it guards. Times ascend.
    """

    setup: Setup
    model: str  # never "auto"
    message: Message | None
    where: ClassVar[str]  # as in "Theory has no curve for a cap in a flow"
    medium: ClassVar[type[Medium]]  # for the occupancy model

    @property
    def forgets_where_bound(self) -> bool:
        """Whether a bound molecule's future count is the same wherever on the cells it is."""
        return False

    @abstractmethod
    def response(self, source: Source) -> Response:
        """Of the cells that signal, to one molecule, if no receptor fills."""

    def why_no_curve(self, end: float | None = None) -> str | None:
        """With an `end`, it may have to compute the curve to find out."""
        if self.model == "paper":
            return (
                f"The paper's formula has no curve {self.where}: it describes one sphere that "
                "binds, and a point source, in a fluid at rest."
            )
        if any(is_one_sided(cell.surface) for cell in self.setup.unlike_cells):
            return f"Theory has no curve for a cap {self.where}. Simulate it."
        return None

    def why_no_spread(self) -> str | None:
        """Where there is a curve."""
        if any(cell.surface.is_drawn_anew for cell in self.setup.unlike_cells):
            return f"Theory has no spread {self.where} for a layout that each release draws anew."
        return self._why_no_spread_of_baths()

    def _why_no_spread_of_baths(self) -> str | None:
        baths = (self.setup.sources[index] for index in self.setup.baths)
        if any(source.signals and Keying.of(source, self.message).is_random for source in baths):
            return "Theory has no spread for baths that send random bits. Give a pattern."
        return None

    def why_no_density(self) -> str | None:
        return f"Theory has no map of the bound molecules {self.where}: it gives only their count."

    def roughness(self, duration: float) -> list[str | None]:
        """Assumptions that fail within the duration. They are known without computing a curve."""
        return []

    def remark(self, end: float) -> str | None:
        """A caveat that computing the curve brought to light."""
        return None

    def counts(self, times: Floats) -> Counts:
        """NaN where there is no curve."""
        found = np.full((2, len(self.setup.sources), len(times)), np.nan)
        for index, source in enumerate(self.setup.sources):
            if self._has_curve(source, float(times.max(initial=0))):
                response = self.response(source)
                found[:, index] = bound_and_taken_in(source, response, times, self.message)
        return Counts(*found)

    def at_doses(self, bath: int, doses: Floats, time: float) -> Counts:
        """By source and dose, for those concentrations of the source at the index `bath`."""
        solvers = (replace(self, setup=with_dose(self.setup, bath, d)) for d in doses.tolist())
        found = [solver.counts(np.array([time])) for solver in solvers]
        return Counts(*np.concatenate([(each.bound, each.internalised) for each in found], axis=2))

    @property
    def _signalling(self) -> list[Source]:
        return [source for source in self.setup.sources if source.signals]

    def _has_curve(self, source: Source, end: float) -> bool:
        return self.why_no_curve(end) is None

    def signal(self, times: Floats) -> Floats:
        return self.counts(times).as_series(self.setup)[SIGNAL]

    def on_cells(self, cells: Sequence[int], times: Floats) -> Floats:
        """The molecules that signal, on these cells together. Here there is only the receiver."""
        return self.signal(times)

    def by_cell(self, times: Floats) -> Floats:
        """(cells, times), of the molecules that signal."""
        return self.signal(times)[None]

    def taken_share(self, counts: Counts, end: float) -> float:
        """The most molecules of all sources that are bound at once, per receptor of a cell."""
        return float(counts.bound.sum(axis=0).max()) / max(self.setup.receiver.receptors, 1)

    def covariance(self, pairs: Pairs) -> Floats:
        """Of the signal, in molecules², unless `why_no_spread` refuses it."""
        total = pairs.filled(0.0)
        for source, mean in zip(self.setup.sources, self.counts(pairs.times).bound, strict=True):
            if source.signals:
                response = self.response(source)
                total += poisson_part(source, response, mean, pairs, self.message)
                total += release_part(source, response, pairs, self.message)
        return total

    def within(self, angles: Floats, times: Floats) -> Floats:
        """Molecules that signal within each angle from the transmitter, averaged over the times,
        unless `why_no_density` refuses it."""
        raise NotImplementedError
