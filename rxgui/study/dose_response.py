"""The signal at one time against a swept key, and where it is half its maximum."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from rxgui.scenario.dimensions import CONCENTRATION, TIME, short
from rxgui.scenario.keys import Kind, key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, read_at, resolved
from rxgui.scenario.setup import MAIN, Bath
from rxgui.scenario.values import Written, as_written
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import caveats_on, model_of
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value
from rxgui.theory.models import expected_at_samples

AUTO, ALL = "auto", "all"  # in place of a time
_WITHOUT_VALUES_BETWEEN = ("triangles", "seed", "layout_seed", "random_bits", "levels")
_NODES, _MOST_NODES = 24, 72  # at which theory is solved: for one curve, and for all together
_SATURATING = 1e4  # times the highest concentration of the sweep
_FLAT = 1e-3  # of the highest count


class Half(NamedTuple):
    value: float = math.nan  # of the key
    level: float = math.nan  # the count there
    falls: bool = False


class DosePrediction(NamedTuple):
    counts: Floats  # at a curve's nodes, or else at its points; NaN where theory has none
    half: Half
    caveats: list[str]


@dataclass(frozen=True, eq=False)
class DoseCurve:
    """Values of the key are those of the scenario's attribute."""

    name: str
    points: tuple[Ensemble, ...]  # ascending, if the key has an order
    samples: tuple[int, ...]  # for each point, the index of the time
    nodes: Floats  # the points' values, and others between them; empty without an order
    prediction: DosePrediction | None = None

    @property
    def theory(self) -> Floats:
        if self.prediction is None:
            return np.full(len(self.nodes) or len(self.points), np.nan)
        return self.prediction.counts

    @property
    def is_simulated_half(self) -> bool:
        return not np.isfinite(self.theory).all()

    @property
    def saturates(self) -> bool:
        if self.is_simulated_half:
            return self.points[0].experiment.setup.receiver.occupancy
        return model_of(self.points[0]) == "occupancy"

    @property
    def seeks_half(self) -> bool:
        return len(self.nodes) > 0 and (self.saturates or not is_dose(self.name))

    @cached_property
    def half(self) -> Half:
        """For a concentration, halfway between no dose and the full effect; else half the top."""
        if self.prediction is None or not self.seeks_half:
            return Half()
        return _simulated_half(self) if self.is_simulated_half else self.prediction.half

    @property
    def half_in_si(self) -> float:
        key = key_of(self.name)
        if key.kind is not Kind.QUANTITY or key.dimension is None:
            return self.half.value
        return resolved(self.points[0].scenario).scales.in_si(self.half.value, key.dimension)


def is_dose(name: str) -> bool:
    return key_of(name).dimension == CONCENTRATION


def axis_key(study: Study) -> str:
    """A concentration, if one is swept."""
    return next(filter(is_dose, study.varied), study.varied[0])


def shows_doses(study: Study, at: Written) -> bool:
    """Whether `at` asks for a dose-response curve. A time that is of no use is refused."""
    if as_written("at", at) in (AUTO, ALL):
        return at == AUTO and any(map(is_dose, study.varied))
    if not study.varied:
        raise bad_value("at", at, "needs a sweep, whose key the count is plotted against.")
    for point in study.points:
        sample_index(point.scenario, at)
    return True


def is_logarithmic(name: str, values: Floats) -> bool:
    positive = values[values > 0]
    if is_dose(name):
        return len(positive) > 1
    return bool(len(positive) == len(values) and values.max() >= 50 * values.min())


def sample_index(scenario: Scenario, at: Written) -> int:
    """Of the sample that is nearest to a time."""
    experiment = resolved(scenario).experiment
    share = read_at(scenario, at) / experiment.duration
    if share > 1 + 1e-9:
        raise bad_value("at", at, f"is {short(share, 3)} times the duration. Give an earlier time.")
    return round(share * experiment.samples)


def shortest_point(study: Study) -> Ensemble:
    """Every other point lasts through its times."""
    return min(study.points, key=lambda point: _in_own_units(point.scenario, 1.0))


def _in_own_units(scenario: Scenario, share: float) -> float:
    time = float(share * scenario.duration)
    if scenario.units == "dimensionless":
        return time
    return resolved(scenario).scales.in_si(time, TIME)


def time_of_sample(scenario: Scenario, index: int) -> str:
    unit = "dimensionless" if scenario.units == "dimensionless" else "s"
    return f"{_in_own_units(scenario, index / scenario.samples):.15g} {unit}"


def default_time(study: Study, by_theory: bool = True) -> str:
    """The shortest point's last sample before a bath is washed out, or that of a pulse's peak."""
    shortest = shortest_point(study)
    experiment = resolved(shortest.scenario).experiment
    setup, swept = experiment.setup, (MAIN, owner_of(axis_key(study)))
    if isinstance(setup.main.place, Bath) and experiment.message is None:
        stops = (source.schedule.stop for source in setup.sources if source.name in swept)
        end = min([experiment.duration, *filter(None, stops)])
        sample = max(math.floor(end / experiment.duration * experiment.samples + 1e-9), 1)
        return time_of_sample(shortest.scenario, sample)
    counts = shortest.tally.signal.mean
    if by_theory:
        middle = study.points[len(study.points) // 2].experiment.setup
        alone = replace(setup, sources=middle.sources[:1])
        counts = expected_at_samples(replace(experiment, setup=alone), "balanced")
    sample = experiment.samples - int(np.nan_to_num(counts[::-1]).argmax())
    return time_of_sample(shortest.scenario, sample)


def dose_curves(study: Study, at: Written = AUTO) -> list[DoseCurve]:
    """One, or with two swept keys one for each value of the other."""
    at = default_time(study) if at == AUTO else at
    return [replace(curve, prediction=_predict(curve, at)) for curve in simulated_curves(study, at)]


def simulated_curves(study: Study, at: Written) -> list[DoseCurve]:
    """The same without predictions."""
    name = axis_key(study)
    size = len(study.scenario.sweep[name])
    count = len(study.points) // size
    rows = [
        study.points[k::count] if name == study.varied[0] else study.points[k * size :][:size]
        for k in range(count)
    ]
    return [_curve(name, row, at, min(_NODES, _MOST_NODES // count)) for row in rows]


def _curve(name: str, points: tuple[Ensemble, ...], at: Written, wanted: int) -> DoseCurve:
    values, nodes = [getattr(point.scenario, name) for point in points], np.zeros(0)
    has_order = key_of(name).kind.has_order and name not in _WITHOUT_VALUES_BETWEEN
    if has_order and math.inf not in values and len(set(values)) > 1:
        points = tuple(sorted(points, key=lambda point: getattr(point.scenario, name)))
        nodes = _with_values_between(name, np.unique(np.array(values, dtype=np.float64)), wanted)
    return DoseCurve(name, points, tuple(sample_index(p.scenario, at) for p in points), nodes)


def _with_values_between(name: str, values: Floats, wanted: int) -> Floats:
    logarithmic = is_logarithmic(name, values)
    spaced = np.log(values[values > 0]) if logarithmic else values
    step, parts = np.ptp(spaced) / max(wanted, 1), [values]
    for low, high in pairwise(spaced):
        between = np.linspace(low, high, 1 + math.ceil((high - low) / step - 0.2))[1:-1]
        parts.append(np.exp(between) if logarithmic else between)
    nodes = np.concatenate(parts)
    return np.unique(nodes.round() if key_of(name).kind is Kind.COUNT else nodes)


def _predict(curve: DoseCurve, at: Written) -> DosePrediction:
    theory = partial(_theory_with, curve.points[0].scenario, curve.name, at)
    if len(curve.nodes):
        counts = [theory(value) for value in curve.nodes.tolist()]
    else:
        counts = [_theory(point.scenario, at) for point in curve.points]
    notes = [note for point in curve.points for note in caveats_on(point.scenario)]
    prediction = DosePrediction(np.array(counts), Half(), notes)
    curve = replace(curve, prediction=prediction)
    if curve.seeks_half and not curve.is_simulated_half:
        return prediction._replace(half=_half_in_theory(curve, theory))
    return prediction


def _theory(scenario: Scenario, at: Written) -> float:
    counts = expected_at_samples(resolved(scenario).experiment, scenario.model)
    return float(counts[sample_index(scenario, at)])


@lru_cache(maxsize=4096)  # the window asks again for another point or in other units
def _theory_with(scenario: Scenario, name: str, at: Written, value: float) -> float:
    key = key_of(name)
    written: Written = round(value) if key.kind is Kind.COUNT else value
    if key.dimension is not None:
        unit = key.dimension.si_unit if key.kind is Kind.SCALE else "dimensionless"
        written = f"{value!r} {unit}"
    try:
        return _theory(scenario.replace(**{name: written}), at)
    except InputError:  # such as a time step that suits only the swept values
        return math.nan


def _half_in_theory(curve: DoseCurve, theory: Callable[[float], float]) -> Half:
    x, y = curve.nodes.tolist(), curve.theory
    base, extreme = 0.0, float(y.max())
    if is_dose(curve.name):
        base = theory(0.0)
        reached = np.append(y, theory(min(_SATURATING * x[-1], key_of(curve.name).high)))
        extreme = float(reached[np.nanargmax(np.abs(reached - base))])
    level = (base + extreme) / 2
    if (k := _first_crossing(y, level)) is None:
        return Half()
    half = scipy.optimize.brentq(lambda v: theory(v) - level, x[k], x[k + 1], xtol=1e-5 * x[k + 1])
    return Half(float(half), level, bool(y[k + 1] < y[k]))


def _simulated_half(curve: DoseCurve) -> Half:
    x = np.array([getattr(point.scenario, curve.name) for point in curve.points], np.float64)
    pairs = zip((point.tally.signal for point in curve.points), curve.samples, strict=True)
    y, errors = np.transpose([(sums.mean[k], sums.sem[k]) for sums, k in pairs])
    level = peak_of(y, errors).value / 2
    if (k := _first_crossing(y, level)) is None:
        return Half()
    share = (level - y[k]) / (y[k + 1] - y[k] or 1)
    in_decades = is_logarithmic(curve.name, x) and x[k] > 0
    half = x[k] * (x[k + 1] / x[k]) ** share if in_decades else x[k] + share * np.diff(x)[k]
    return Half(float(half), level, bool(y[k + 1] < y[k]))


def _first_crossing(y: Floats, level: float) -> int | None:
    """The index after which a curve that is not flat passes the level."""
    crossings = np.flatnonzero((y[:-1] - level) * (y[1:] - level) <= 0)
    return int(crossings[0]) if len(crossings) and np.ptp(y) > _FLAT * y.max() else None
