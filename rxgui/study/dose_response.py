"""The signal at one time against a swept key, and where it is half its maximum."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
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
from rxgui.study.prediction import expected_curve
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, bad_value
from rxgui.system.pending import unless_pending
from rxgui.theory.models import chosen_model, expected_at_samples

AUTO, ALL = "auto", "all"  # in place of a time
_WITHOUT_VALUES_BETWEEN = ("triangles", "seed", "layout_seed", "random_bits", "levels")
_NODES, _MOST_NODES = 24, 72  # at which theory is solved: for one curve, and for all together
_SATURATING = 1e4  # times the highest concentration of the sweep
_FLAT = 1e-3  # of the highest count


@dataclass(frozen=True, eq=False)
class DoseCurve:
    """Values of the key are those of the scenario's attribute."""

    name: str
    points: tuple[Ensemble, ...]  # ascending, if the key has an order
    samples: tuple[int, ...]  # for each point, the index of the time
    nodes: Floats  # the points' values, and others between them; empty without an order
    theory: Floats  # at the nodes, or else at the points
    half: float = math.nan
    level: float = math.nan  # the count at `half`
    falls: bool = False
    is_pending: bool = False  # `half`, and perhaps `theory`, is still being computed

    @property
    def half_in_si(self) -> float:
        key = key_of(self.name)
        if key.kind is not Kind.QUANTITY or key.dimension is None:
            return self.half
        return resolved(self.points[0].scenario).scales.in_si(self.half, key.dimension)

    @property
    def is_simulated_half(self) -> bool:
        return not np.isfinite(self.theory).all()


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


def default_sample(study: Study) -> int:
    """Of the shortest point: the last before a bath is washed out, or a pulse's peak."""
    experiment = resolved(shortest_point(study).scenario).experiment
    setup, swept = experiment.setup, (MAIN, owner_of(axis_key(study)))
    if isinstance(setup.main.place, Bath) and experiment.message is None:
        stops = (source.schedule.stop for source in setup.sources if source.name in swept)
        end = min([experiment.duration, *filter(None, stops)])
        return max(math.floor(end / experiment.duration * experiment.samples + 1e-9), 1)
    middle = study.points[len(study.points) // 2].scenario
    alone = replace(setup, sources=resolved(middle).experiment.setup.sources[:1])
    counts = unless_pending(expected_at_samples, replace(experiment, setup=alone), "balanced")
    if counts is None:
        counts = shortest_point(study).tally.signal.mean
    return experiment.samples - int(np.nan_to_num(counts[::-1]).argmax())


def default_time(study: Study) -> str:
    return time_of_sample(shortest_point(study).scenario, default_sample(study))


def dose_curves(study: Study, at: Written = AUTO) -> list[DoseCurve]:
    """One, or with two swept keys one for each value of the other."""
    name, at = axis_key(study), default_time(study) if at == AUTO else at
    size = len(study.scenario.sweep[name])
    count = len(study.points) // size
    rows = [
        study.points[k::count] if name == study.varied[0] else study.points[k * size :][:size]
        for k in range(count)
    ]
    return [_curve(name, row, at, min(_NODES, _MOST_NODES // count)) for row in rows]


def _curve(name: str, points: tuple[Ensemble, ...], at: Written, nodes: int) -> DoseCurve:
    values = [getattr(point.scenario, name) for point in points]
    has_order = key_of(name).kind.has_order
    has_order &= name not in _WITHOUT_VALUES_BETWEEN and math.inf not in values
    if has_order:
        points = tuple(sorted(points, key=lambda point: getattr(point.scenario, name)))
    samples = tuple(sample_index(point.scenario, at) for point in points)
    if not has_order or len(set(values)) < 2:
        at_points = np.array([_theory(point.scenario, at) for point in points])
        return DoseCurve(name, points, samples, np.zeros(0), at_points)
    x = _with_values_between(name, np.unique(np.array(values, dtype=np.float64)), nodes)
    theory = unless_pending(_theory_along, points[0].scenario, name, tuple(x.tolist()), at)
    if theory is None:
        return DoseCurve(name, points, samples, x, np.full_like(x, np.nan), is_pending=True)
    return _with_half(DoseCurve(name, points, samples, x, theory), at)


def _with_values_between(name: str, values: Floats, wanted: int) -> Floats:
    logarithmic = is_logarithmic(name, values)
    spaced = np.log(values[values > 0]) if logarithmic else values
    step, parts = np.ptp(spaced) / max(wanted, 1), [values]
    for low, high in pairwise(spaced):
        between = np.linspace(low, high, 1 + math.ceil((high - low) / step - 0.2))[1:-1]
        parts.append(np.exp(between) if logarithmic else between)
    nodes = np.concatenate(parts)
    return np.unique(nodes.round() if key_of(name).kind is Kind.COUNT else nodes)


def _theory(scenario: Scenario, at: Written) -> float:
    counts = expected_curve(resolved(scenario).experiment, scenario.model)
    return float(counts[sample_index(scenario, at)])


def _theory_along(scenario: Scenario, name: str, values: tuple[float, ...], at: Written) -> Floats:
    return np.array([_theory_with(scenario, name, value, at) for value in values])


@lru_cache(maxsize=4096)
def _theory_with(scenario: Scenario, name: str, value: float, at: Written) -> float:
    """Remembered, because the window asks again whenever the counts have grown."""
    key = key_of(name)
    written: Written = round(value) if key.kind is Kind.COUNT else value
    if key.dimension is not None:
        written = (
            f"{value!r} {key.dimension.si_unit if key.kind is Kind.SCALE else 'dimensionless'}"
        )
    try:
        changed = scenario.replace(**{name: written})
        counts = expected_at_samples(resolved(changed).experiment, changed.model)
        return float(counts[sample_index(changed, at)])
    except InputError:  # such as a time step that suits only the swept values
        return math.nan


def saturates(curve: DoseCurve) -> bool:
    point = curve.points[0]
    if curve.is_simulated_half:
        return point.experiment.setup.receiver.occupancy
    return chosen_model(point.experiment.setup, point.scenario.model) == "occupancy"


class _Half(NamedTuple):
    value: float = math.nan
    level: float = math.nan
    falls: bool = False


def _with_half(curve: DoseCurve, at: Written) -> DoseCurve:
    """For a concentration, halfway between no dose and the full effect; else half the highest."""
    if is_dose(curve.name) and not saturates(curve):
        return curve
    half: _Half | None
    if curve.is_simulated_half:
        half = _simulated_half(curve)
    else:
        scenario, nodes = curve.points[0].scenario, tuple(curve.nodes.tolist())
        half = unless_pending(_half_in_theory, scenario, curve.name, nodes, at)
    if half is None:
        return replace(curve, is_pending=True)
    return replace(curve, half=half.value, level=half.level, falls=half.falls)


def _half_in_theory(scenario: Scenario, name: str, x: tuple[float, ...], at: Written) -> _Half:
    def theory(value: float) -> float:
        return _theory_with(scenario, name, value, at)

    y = _theory_along(scenario, name, x, at)
    base, extreme = 0.0, float(y.max())
    if is_dose(name):
        base = theory(0.0)
        reached = np.append(y, theory(min(_SATURATING * x[-1], key_of(name).high)))
        extreme = float(reached[np.nanargmax(np.abs(reached - base))])
    level = (base + extreme) / 2
    if (k := _first_crossing(y, level)) is None:
        return _Half()
    half = scipy.optimize.brentq(lambda v: theory(v) - level, x[k], x[k + 1], xtol=1e-5 * x[k + 1])
    return _Half(float(half), level, bool(y[k + 1] < y[k]))


def _simulated_half(curve: DoseCurve) -> _Half:
    x, y, errors = _simulated(curve)
    level = peak_of(y, errors).value / 2
    if (k := _first_crossing(y, level)) is None:
        return _Half()
    share = (level - y[k]) / (y[k + 1] - y[k] or 1)
    in_decades = is_logarithmic(curve.name, x) and x[k] > 0
    half = x[k] * (x[k + 1] / x[k]) ** share if in_decades else x[k] + share * np.diff(x)[k]
    return _Half(float(half), level, bool(y[k + 1] < y[k]))


def _first_crossing(y: Floats, level: float) -> int | None:
    """The index after which a curve that is not flat passes the level."""
    crossings = np.flatnonzero((y[:-1] - level) * (y[1:] - level) <= 0)
    return int(crossings[0]) if len(crossings) and np.ptp(y) > _FLAT * y.max() else None


def _simulated(curve: DoseCurve) -> Floats:
    """Rows of the key's values, the means and their errors."""
    values = [getattr(point.scenario, curve.name) for point in curve.points]
    pairs = zip((point.tally.signal for point in curve.points), curve.samples, strict=True)
    return np.vstack([values, np.transpose([(sums.mean[k], sums.sem[k]) for sums, k in pairs])])
