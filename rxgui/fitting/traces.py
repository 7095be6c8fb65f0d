"""What one measured curve is of: a course in time, or a series of doses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rxgui.scenario.dimensions import CONCENTRATION, TIME, Scales
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.names import owner_of
from rxgui.scenario.resolving import experiment_of
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.setup import INTERNALISED, MAIN, SIGNAL, Setup, Source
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
    sites: float = 0.0  # their concentration in the vessel, in 1/m³

    def until(self, end: float) -> Experiment:
        """Data may outlast the scenario's duration, and a release with no stop must last too."""
        return experiment_of(self.top.with_numbers({"duration": max(self.top.duration, end)}))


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
        check_thread_stop()
        times = self.times_in(world)
        experiment = world.until(times[-1])
        distinct, places = np.unique(np.maximum(times, 0), return_inverse=True)
        setup, message = experiment.setup, experiment.message
        solver = solver_for(setup, world.top.model, message)
        if cells := setup.cell_series.get(self.series):
            counts = solver.on_cells(cells, distinct)
        else:
            counts = _counted(setup, self.series, solver.counts(distinct))
        amounts = world.scales.in_si(1, CONCENTRATION) * _amounts(setup)
        bath = amounts @ _presences(setup, message, self.series, times)
        return np.column_stack([np.where(times < 0, 0.0, counts[places]), bath])


@dataclass(frozen=True, eq=False)
class DoseSeries:
    scenario: Scenario
    x: Floats  # doses in 1/m³, ascending
    series: str
    key: str  # the concentration that the doses are of
    span: float  # seconds in the bath; at equilibrium, a time that is typical of the scenario
    is_at_equilibrium: bool
    # In 1/m³, if the curve is the concentration of what is bound, and not a count of molecules.
    value_unit: float | None = None

    @property
    def subject(self) -> tuple[object, ...]:
        return self.scenario, self.series

    @property
    def places(self) -> Floats:
        return np.unique(self.x, return_inverse=True)[1].astype(np.float64)

    def predict(self, world: World) -> Floats:
        distinct, places = np.unique(self.x, return_inverse=True)
        found = self.at_doses(world, distinct)
        if self.value_unit:
            found[:, 0] *= world.sites / world.top.receptors / self.value_unit
        return found[places]

    def at_dose(self, world: World, dose: float) -> tuple[float, float]:
        counted, bath = self.at_doses(world, np.array([dose]))[0].tolist()
        return counted, bath

    def at_doses(self, world: World, doses: Floats) -> Floats:
        """For each, the molecules counted and their baths' free concentration in 1/m³."""
        check_thread_stop()
        span = self.span / world.scales.in_si(1, TIME)
        setup, unit = world.until(span).setup, world.scales.in_si(1, CONCENTRATION)
        dosed = [source.name for source in setup.sources].index(owner_of(self.key) or MAIN)
        time = np.inf if self.is_at_equilibrium else span
        baths = np.outer(_amounts(setup), np.ones(len(doses)))
        baths[dosed] = doses / unit
        if self.is_at_equilibrium:
            sites = 0.0 if self.series == NON_SPECIFIC else world.sites / unit
            counts, baths = at_equilibrium(setup, world.top.model, baths, sites)
        else:
            counts = solver_for(setup, world.top.model).at_doses(dosed, baths[dosed], time)
        shares = _presences(setup, None, self.series, np.array([time]))[:, 0]
        return np.column_stack([_counted(setup, self.series, counts), unit * shares @ baths])


Trace = TimeCourse | DoseSeries


def _counted(setup: Setup, series: str, counts: Counts) -> Floats:
    if series == NON_SPECIFIC:
        return np.zeros(counts.bound.shape[1])
    rows = counts.internalised if series == INTERNALISED else counts.bound
    return np.asarray(rows[[_is_counted(source, series) for source in setup.sources]].sum(axis=0))


def _is_counted(source: Source, series: str) -> bool:
    return (
        source.signals if series in (SIGNAL, INTERNALISED, NON_SPECIFIC) else source.name == series
    )


def highest_bath(trace: Trace) -> float:
    """In 1/m³, of those whose molecules it counts; 0 if there is none."""
    world = resolved(trace.scenario)
    setup = world.experiment.setup
    counted = (b for k, b in setup.baths.items() if _is_counted(setup.sources[k], trace.series))
    return world.scales.in_si(max((b.concentration for b in counted), default=0.0), CONCENTRATION)


def _amounts(setup: Setup) -> Floats:
    return np.array([source.place.amount for source in setup.sources], dtype=np.float64)


def _presences(setup: Setup, message: Message | None, series: str, times: Floats) -> Floats:
    """(sources, times): the share that is there of each bath whose molecules are counted."""
    shares = np.zeros((len(setup.sources), len(times)))
    for index in setup.baths:
        if _is_counted(setup.sources[index], series):
            shares[index] = presence(setup.sources[index], message, times)
    return shares
