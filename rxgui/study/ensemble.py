"""A scenario with the counts accumulated for it, alone or as the points of a sweep."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.keys import OWNED_KEYS, key_of
from rxgui.scenario.sampling import enough_samples
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.study.memory import check_room
from rxgui.study.tally import Tally
from rxgui.system.errors import InputError, blaming, shown
from rxgui.theory.models import nearest_with_curve
from rxgui.theory.summary import summarise
from rxgui.version import __version__

_NOT_IN_COUNTS = ("releases", "model", "K_D", "molar_mass")  # the last two act through others


def settled_experiment(scenario: Scenario) -> Experiment:
    """The experiment, with a link's default sample point found from theory."""
    experiment = resolved(scenario).experiment
    message = experiment.message
    if message is None or message.sample_at is not None:
        return experiment
    transmitter_alone = replace(experiment.setup, sources=experiment.setup.sources[:1])
    sample_at = summarise(nearest_with_curve(transmitter_alone), "auto", message.symbol).peak_time
    # Rounded, so that the last digits of the theory, which vary by machine, change no count.
    sample_at = float(f"{sample_at:.4g}") if sample_at < message.symbol else message.symbol
    sample_at = max(sample_at, experiment.setup.main.schedule.start)
    if experiment.method == "fixed-step":
        sample_at = round(sample_at / experiment.time_step) * experiment.time_step
    return replace(experiment, message=replace(message, sample_at=min(sample_at, message.symbol)))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The tally holds the scenario's first releases, with no gaps."""

    scenario: Scenario
    experiment: Experiment
    tally: Tally

    @classmethod
    def empty(cls, scenario: Scenario) -> Self:
        experiment = settled_experiment(scenario)
        return cls(scenario, experiment, Tally.empty(experiment))


@dataclass(frozen=True, eq=False)
class Study:
    """One ensemble for each point of the scenario's sweep, or a single one if it has none."""

    scenario: Scenario
    points: tuple[Ensemble, ...]
    version: str = __version__  # of the product that simulated it

    @classmethod
    def empty(cls, scenario: Scenario) -> Self:
        points = sweep_points(scenario)
        check_room([resolved(point).experiment for point in points])
        return cls(scenario, tuple(map(Ensemble.empty, points)))

    @property
    def samples(self) -> int:
        return self.points[0].experiment.samples

    @property
    def sampled_scenario(self) -> Scenario:
        """With `samples` given, as files hold it: a later version may choose another number."""
        return self.scenario.replace(samples=self.samples)

    @property
    def experiments(self) -> list[Experiment]:
        return [point.experiment for point in self.points]

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(self.scenario.sweep)

    @cached_property
    def done(self) -> int:
        return sum(point.tally.releases for point in self.points)

    @property
    def wanted(self) -> int:
        return int(self.scenario.releases) * len(self.points)

    @property
    def own_point(self) -> int:
        """The one with the values that the scenario gives beside its sweep, or else the first."""
        own = replace(resolved(self.scenario).experiment, samples=self.samples)
        points = (resolved(point.scenario).experiment for point in self.points)
        return next((index for index, each in enumerate(points) if each == own), 0)

    def only(self, index: int) -> "Study":
        return Study(self.points[index].scenario, (self.points[index],), self.version)

    def with_tally(self, index: int, tally: Tally) -> "Study":
        point = replace(self.points[index], tally=tally)
        points = (*self.points[:index], point, *self.points[index + 1 :])
        versions = self.version if __version__ in self.version.split(", ") else None
        return Study(self.scenario, points, versions or f"{self.version}, {__version__}")

    def resumed_as(self, scenario: Scenario) -> "Study":
        """A scenario that leaves `samples` open takes those of these counts."""
        is_open = "samples" not in as_keywords(scenario)
        if is_open and sweep_points(scenario)[0].samples != self.samples:
            scenario = scenario.replace(samples=self.samples)
        return self.continued_as(scenario)

    def continued_as(self, scenario: Scenario) -> "Study":
        """The same counts, for a scenario that differs only where counts do not depend on it."""
        if differences := differing_keys(self.scenario, scenario):
            raise InputError(f"holds another scenario, which differs in {', '.join(differences)}.")
        most = max(point.tally.releases for point in self.points)
        if most > scenario.releases:
            raise InputError(
                f"already holds {most} releases, more than releases = {scenario.releases}.",
                "releases",
            )
        pairs = zip(self.points, sweep_points(scenario), strict=True)
        return Study(
            scenario, tuple(replace(old, scenario=new) for old, new in pairs), self.version
        )


def sweep_points(scenario: Scenario) -> list[Scenario]:
    """Every point, validated; the last key varies fastest. They share one number of samples."""
    resolved(scenario)
    sweep = scenario.sweep
    if not sweep:
        return [scenario]
    points = []
    for values in product(*sweep.values()):
        changes = dict(zip(sweep, values, strict=True))
        with blaming("at " + ", ".join(f"{k} = {shown(v)}" for k, v in changes.items())):
            points.append(scenario.replace(sweep=None, **changes))
    if "samples" in as_keywords(scenario):
        return points
    samples = enough_samples([resolved(point).experiment for point in points])
    return [point.replace(samples=samples) for point in points]


def differing_keys(first: Scenario, second: Scenario) -> list[str]:
    """Of the keys that decide counts and their meaning."""
    ours, theirs = sweep_points(first), sweep_points(second)
    if list(first.sweep) != list(second.sweep) or len(ours) != len(theirs):
        return [f"the sweep ({', '.join({**first.sweep, **second.sweep})})"]
    for section in OWNED_KEYS:
        these, those = getattr(first, section), getattr(second, section)
        if list(these) != list(those):
            return [f"the {section} ({', '.join({**these, **those})})"]
    return [
        name
        for name in resolved(ours[0]).numbers
        if key_of(name).own not in _NOT_IN_COUNTS
        and any(getattr(a, name) != getattr(b, name) for a, b in zip(ours, theirs, strict=True))
    ]
