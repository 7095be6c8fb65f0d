"""What one measured curve is of: a course in time, or a series of doses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rxgui.scenario.dimensions import CONCENTRATION, TIME, Scales
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.resolving import experiment_of
from rxgui.scenario.scenario import Scenario
from rxgui.scenario.setup import INTERNALISED, SIGNAL, Bath, Setup, Source
from rxgui.scenario.tables import Table
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.equilibrium import at_equilibrium
from rxgui.theory.models import solver_for
from rxgui.theory.solver import Counts
from rxgui.theory.timing import presence

# A control whose receptors are blocked, so that only offset and background count.
NON_SPECIFIC = "non-specific"


class World(NamedTuple):
    """A scenario with trial values. Whole numbers may be fractions here."""

    top: Table
    scales: Scales


@dataclass(frozen=True, eq=False)
class TimeCourse:
    scenario: Scenario
    x: Floats  # times in seconds, ascending
    series: str = SIGNAL

    @property
    def subject(self) -> tuple[object, ...]:
        """Equal for two that are the same curve, whatever their points."""
        return self.scenario, self.series

    @property
    def span(self) -> float:
        """The longest time that it tells of, in seconds."""
        return float(self.x[-1])

    @property
    def places(self) -> Floats:
        """Along which noise may be correlated."""
        return self.x

    def times_in(self, world: World) -> Floats:
        return self.x / world.scales.in_si(1, TIME)

    def predict(self, world: World) -> Floats:
        """For each point, the molecules counted and their baths' concentration in 1/m³."""
        experiment, times = experiment_of(world.top), self.times_in(world)
        distinct, places = np.unique(np.maximum(times, 0), return_inverse=True)
        if cells := experiment.setup.cell_series.get(self.series):
            solver = solver_for(experiment.setup, world.top.model, experiment.message)
            counts = solver.on_cells(cells, distinct)
        else:
            counts = _counted(experiment.setup, self.series, _at(experiment, world, distinct))
        bath = _bath(experiment, self.series, times) * world.scales.in_si(1, CONCENTRATION)
        return np.column_stack([np.where(times < 0, 0.0, counts[places]), bath])


@dataclass(frozen=True, eq=False)
class DoseSeries:
    scenario: Scenario
    x: Floats  # doses in 1/m³, ascending
    series: str
    key: str  # the concentration that the doses are of
    span: float  # seconds in the bath; at equilibrium, a time that is typical of the scenario
    is_at_equilibrium: bool

    @property
    def subject(self) -> tuple[object, ...]:
        return self.scenario, self.series

    @property
    def places(self) -> Floats:
        return np.unique(self.x, return_inverse=True)[1].astype(np.float64)

    def predict(self, world: World) -> Floats:
        distinct, places = np.unique(self.x, return_inverse=True)
        return np.array([self.at_dose(world, dose) for dose in distinct.tolist()])[places]

    def at_dose(self, world: World, dose: float) -> tuple[float, float]:
        unit = world.scales.in_si(1, CONCENTRATION)
        experiment = experiment_of(world.top.with_numbers({self.key: dose / unit}))
        time = np.array([self.span / world.scales.in_si(1, TIME)])
        if self.is_at_equilibrium:
            counts = at_equilibrium(experiment.setup, world.top.model)
            time[0] = np.inf
        else:
            counts = _at(experiment, world, time)
        bath = unit * _bath(experiment, self.series, time)
        return float(_counted(experiment.setup, self.series, counts)[0]), float(bath[0])


Trace = TimeCourse | DoseSeries


def _at(experiment: Experiment, world: World, times: Floats) -> Counts:
    check_thread_stop()
    return solver_for(experiment.setup, world.top.model, experiment.message).counts(times)


def _counted(setup: Setup, series: str, counts: Counts) -> Floats:
    if series == NON_SPECIFIC:
        return np.zeros(counts.bound.shape[1])
    rows = counts.internalised if series == INTERNALISED else counts.bound
    return np.asarray(rows[[is_counted(source, series) for source in setup.sources]].sum(axis=0))


def is_counted(source: Source, series: str) -> bool:
    return (
        source.signals if series in (SIGNAL, INTERNALISED, NON_SPECIFIC) else source.name == series
    )


def _bath(experiment: Experiment, series: str, times: Floats) -> Floats:
    total = np.zeros_like(times)
    for source in experiment.setup.sources:
        if isinstance(source.place, Bath) and is_counted(source, series):
            total += source.place.concentration * presence(source, experiment.message, times)
    return total
