"""What is to be fitted, checked before any work: the curves, their scenarios and the keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rxgui.fitting.choices import THE_SIGNAL, WARNING, bath_keys, completed, is_competition
from rxgui.fitting.depletion import TIED, check_sites, sites_key, tied_to_sites
from rxgui.fitting.free_keys import (
    BACKGROUND,
    OFFSET,
    SCALE,
    SITES,
    free_keys,
    free_names,
    held_values,
    own_name,
)
from rxgui.fitting.least_squares import MOST_COUNTS
from rxgui.fitting.model import Model
from rxgui.fitting.repeats import go_one_way, unlike_repeats
from rxgui.fitting.search import block_starts
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries, TimeCourse, Trace, highest_bath
from rxgui.measurements.curve import (
    Curve,
    as_read,
    is_of_doses,
    part_of,
    seconds_of,
    unit_of_doses,
    within,
)
from rxgui.measurements.headers import names_non_specific
from rxgui.scenario.dimensions import CONCENTRATION, TIME, short
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.keys import AT, FIT_KEYS, key_of
from rxgui.scenario.names import LOOKALIKES, owner_of
from rxgui.scenario.scenario import Scenario, lookalikes_of, read_at, resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.scenario.sweep_values import read_sweep
from rxgui.system.errors import InputError, bad_value, blaming, counted, shown
from rxgui.theory.equilibrium import why_no_equilibrium
from rxgui.theory.models import roughness, why_no_curve, why_no_spread

NOISES = ("auto", "independent", "counts")
_MOST_SAMPLES = 8  # that are fitted apart unasked, since more can take minutes
_FAR_TOO_LARGE = 1e6  # times the data


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    plan: FitPlan  # completed
    curves: list[Curve]  # the parts that are fitted; none for the bound on precision
    model: Model
    notes: list[str]

    @property
    def doses(self) -> DoseSeries | None:
        """The first curve, if the data are a dose table."""
        return first if isinstance(first := self.model.traces[0], DoseSeries) else None

    @property
    def dosed_source(self) -> str:
        """The named source, such as a drug, whose doses a dose table has. Otherwise empty."""
        return owner_of(self.doses.key) if self.doses else ""

    @property
    def conditions(self) -> list[tuple[object, ...]]:
        """What each curve measures, and its varied values."""
        series = (trace.series for trace in self.model.traces)
        return list(zip(series, *self.plan.varied.values(), strict=True))

    @property
    def repeats(self) -> list[object]:
        """Equal for curves that the model cannot tell apart."""
        return [*range(len(self.curves))] if self.plan.each else [*self.conditions]


def pose(scenario: Scenario, plan: FitPlan, curves: Sequence[Curve]) -> Problem:
    """`curves` are those of the plan's files and columns, or stand in their place."""
    scenario, held = scenario.replace(fit=None), held_values(plan.hold)
    own = free_names(plan.each)
    names = {name: label for name, label in free_names(plan.free).items() if name not in own} | own
    _check_request(names, held, plan.noise, curves)
    plan, curves, notes = completed(plan, curves, scenario)
    _check_apart(names, [*(plan.vary or {})])
    scenarios = _scenarios(scenario.replace(sweep=None), plan, curves)
    parts = _parts(curves or list(map(_samples, scenarios)), plan, OFFSET in names, notes)
    traces = [_trace(plan, k + 1, part, scenarios[k]) for k, part in enumerate(parts)]
    if curves and not own and _are_samples(plan, traces, parts, {*names, *held}, notes):
        own, plan = names, replace(plan, free=(), each=plan.fitted_keys)
    check_sites(traces, parts, held.get(SITES), SITES in names)
    if tied := tied_to_sites(traces, parts, held, names, own):
        traces, names = tied, {name: label for name, label in names.items() if name != SCALE}
        if not names:
            raise InputError(f"no other key than scale is free. {TIED} Free K_D.", "free")
        notes.append(TIED)
    size = max(float(np.abs(part.values).max()) for part in parts) or 1.0
    bath = _highest_bath(traces, held.get(BACKGROUND), size, BACKGROUND in names)
    if (span := max(trace.span for trace in traces)) <= 0:
        raise InputError("there are no points after t = 0. Check the time zero and the window.")
    sites = sites_key(traces, parts) if SITES in names else None
    keys = free_keys(names, own, [trace.scenario for trace in traces], span, size, bath, sites)
    _check_enough(parts, len(keys), bool(curves))
    warnings = _lookalikes(plan.fitted_keys, scenario) + _misread(traces, parts, {*names, *held})
    notes += dict.fromkeys(note for trace in traces for note in _theory_notes(trace, plan.noise))
    model = Model(keys, traces, held)
    return Problem(scenario, plan, parts if curves else [], model, warnings + notes)


def _are_samples(
    plan: FitPlan, traces: list[Trace], curves: list[Curve], keys: set[str], notes: list[str]
) -> bool:
    """Whether curves that would share all keys are to be fitted each by itself."""
    is_plain = not (plan.varied or plan.reads)
    if (unlike := unlike_repeats(traces, curves)) is None:
        if is_plain and len(curves) > 1:
            notes.append(f"Nothing is varied, so the {len(curves)} curves count as repeats.")
        return False
    # Against time a dose may be what they differ in, and controls and sites tie curves together.
    stand_alone = plan.dose_key is not None and is_plain and SITES not in keys
    if not (stand_alone and len(curves) <= _MOST_SAMPLES and go_one_way(traces, curves)):
        raise InputError(
            f"{unlike}, but would be fitted as repeats. Say what they differ in, free keys for "
            "each curve, or leave curves out. In a command: --vary, --each or --columns.",
            "vary",
        )
    notes.append(f"{unlike}, so each curve is fitted by itself.")
    return True


def _check_request(
    names: Mapping[str, str], held: Iterable[str], noise: str, curves: Sequence[Curve]
) -> None:
    if not names:
        raise InputError("no key is free. Name some, such as kon,koff,scale.", "free")
    if both := [name for name in held if name in names]:
        raise InputError(f"{both[0]} is both free and held. Keep one of the two.", both[0])
    if noise not in NOISES:
        raise bad_value("noise", noise, f"must be one of {', '.join(NOISES)}.")
    if not curves and noise != "counts":
        raise InputError(
            'there are no data to fit. Give some, or use noise "counts" for the best precision '
            "that one release allows."
        )


def _check_apart(names: Mapping[str, str], varied: Sequence[str]) -> None:
    for name, label in names.items():
        if name in varied:
            raise InputError(f"{label} is both free and varied. Keep one of the two.", name)
        rivals = [] if name in FIT_KEYS else key_of(name).rivals
        if rivals := [rival for rival in rivals if rival in {*names, *varied}]:
            raise InputError(
                f"{label} cannot be free beside {names.get(rivals[0], rivals[0])}: they are "
                f"alternatives. Keep one{', with kon' if name.endswith(('kb', 'K_D')) else ''}.",
                name,
            )


def _scenarios(scenario: Scenario, plan: FitPlan, curves: Sequence[Curve]) -> list[Scenario]:
    """One for each curve."""
    for name, values in plan.varied.items():
        if curves and "" in values:
            lack = f"{shown(curves[values.index('')].name)} has no {name}"
            raise InputError(f"{lack}. Give its value, or leave that curve out.", name)
        read_sweep({name: values}, scenario.units)
    scenarios = []
    for number, values in enumerate(zip(*plan.varied.values(), strict=True), 1):
        with blaming(f"curve {number}"):
            scenarios.append(scenario.replace(**dict(zip(plan.varied, values, strict=True))))
    return scenarios or [scenario] * max(len(curves), 1)


def _lookalikes(free: Iterable[str], scenario: Scenario) -> list[str]:
    """Of the keys that are free, and of those that the scenario has."""
    freed = [key_of(own_name(word)) for word in free if own_name(word) not in FIT_KEYS]
    suspects = [*(key for key in freed if key.own == "kd"), *map(key_of, lookalikes_of(scenario))]
    own = (key.own for key in suspects)
    return [WARNING + LOOKALIKES[name] for name in dict.fromkeys(own) if scenario.kon is not None]


def _misread(traces: Sequence[Trace], curves: Sequence[Curve], keys: set[str]) -> list[str]:
    """Curves that seem to be of something else than they are fitted as."""
    found = []
    for trace, curve in zip(traces, curves, strict=True):
        if trace.series == SIGNAL and names_non_specific(curve.name):
            found.append(
                f"{WARNING}curves like {shown(curve.name)} are fitted as total binding. If they "
                f"are controls, make them measure {NON_SPECIFIC} (--reads), and free background."
            )
        elif trace.series == NON_SPECIFIC and keys.isdisjoint((BACKGROUND, OFFSET)):
            found.append(f"{WARNING}controls like {shown(curve.name)} need a free background.")
        elif isinstance(trace, DoseSeries) and not owner_of(trace.key) and is_competition(curve):
            found.append(
                f"{WARNING}the signal falls as the dose rises. If a drug competes with a labelled "
                "ligand, K_D here is only its IC50: make the doses those of a source that does not "
                "signal, as in the example inhibition."
            )
    return found[:1]


def _samples(scenario: Scenario) -> Curve:
    """Where one release is counted."""
    times = scenario.times * resolved(scenario).scales.in_si(1, TIME)
    return Curve("samples", times, np.zeros_like(times))


def _parts(
    curves: Sequence[Curve], plan: FitPlan, has_offset: bool, notes: list[str]
) -> list[Curve]:
    parts, noise = [_part(curve, plan.window, has_offset) for curve in curves], plan.noise
    if cut := sum(len(c.values) for c in curves) - sum(len(part.values) for part in parts):
        where = "before t = 0" if plan.window is None else "outside the window"
        notes.append(f"Left out: {counted(cut, 'point')} {where}.")
    if noise == "counts" and any(len(part.values) > MOST_COUNTS for part in parts):
        notes.append(f"With the noise of counts, {MOST_COUNTS} points of a curve are used.")
        parts = [part_of(part, block_starts(len(part.values), MOST_COUNTS)) for part in parts]
    has_errors = [part.errors is not None for part in parts]
    if any(has_errors) and (noise == "counts" or not all(has_errors)):
        cause = "the noise is that of counts" if noise == "counts" else "some curves lack them"
        notes.append(f"The errors in the data are left out, because {cause}.")
        parts = [replace(part, errors=None) for part in parts]
    return parts


def _part(curve: Curve, window: object, has_offset: bool) -> Curve:
    """Before t = 0 only the offset has any bearing."""
    if is_of_doses(curve) and window is not None:
        raise bad_value("window", window, "is a span of time, which a dose table does not have.")
    part = curve if window is None else within(curve, window)
    if window is None and not has_offset and not is_of_doses(curve):
        part = within(part, (0, None))
    if not len(part.values):
        where = "from t = 0 on" if window is None else "within the window"
        raise InputError(f"{shown(curve.name)} has no points {where}. Check the time zero.")
    has_errors = part.errors is not None and (part.errors > 0).any()
    return part if has_errors else replace(part, errors=None)


def _trace(plan: FitPlan, number: int, curve: Curve, scenario: Scenario) -> Trace:
    series = (plan.reads or {}).get(number, SIGNAL)
    if series == THE_SIGNAL and series not in scenario.sources | scenario.cells:
        series = SIGNAL
    if plan.dose_key is not None:
        return _dose_series(scenario, curve, series, plan.dose_key, plan.at)
    if plan.at is not None:
        remedy = "is for a dose table, and these curves have their own times."
        raise bad_value("at", plan.at, remedy)
    return TimeCourse(scenario, seconds_of(curve, scenario), series)


def doses_as_written(curve: Curve) -> list[str]:
    unit = unit_of_doses(curve)
    return [f"{short(dose, 9)} {unit}" for dose in as_read(curve)[0].tolist()]


def _dose_series(scenario: Scenario, curve: Curve, series: str, key: str, at: object) -> DoseSeries:
    doses, highest = as_read(curve)[0], doses_as_written(curve)[-1]
    if not doses[-1]:
        raise InputError(f"all doses of {shown(curve.name)} are 0. Check the columns.")
    if scenario.symbol is not None:
        raise InputError("a dose table has no link. Remove the scenario's [link].", "symbol")
    with blaming(f"the doses of {shown(curve.name)}"):
        scenario = _left_in_the_bath(scenario.replace(**{key: highest}))
    world = resolved(scenario)
    if at is None and (reason := why_no_equilibrium(world.experiment.setup)):
        raise InputError(
            f"there is no equilibrium for the dose table, because {reason}. Say how long the "
            'cells were in the bath: --at "1 h" in a command, or at in Python.',
            "at",
        )
    time = scenario.duration if at is None else _time(scenario, at)
    unit = world.scales.in_si(getattr(scenario, key), CONCENTRATION) / float(short(doses[-1], 9))
    seconds = world.scales.in_si(time, TIME)
    return DoseSeries(scenario, doses * unit, series, key, seconds, at is None)


def _left_in_the_bath(scenario: Scenario) -> Scenario:
    """Without the final wash-out. A bath that ends before the ligand's, as a pretreatment does,
    still ends."""
    if scenario.concentration is None or scenario.stop is None:
        return scenario
    stops = (key_of(name).beside("stop") for name in bath_keys(scenario))
    final = [name for name in stops if (getattr(scenario, name) or 0) >= scenario.stop]
    return scenario.replace(**dict.fromkeys(final))


def _time(scenario: Scenario, at: object) -> float:
    if not AT.low <= (time := read_at(scenario, at)) <= AT.high:
        raise bad_value("at", at, "must be a time above 0. Leave it out for equilibrium.")
    return time


def _highest_bath(traces: Sequence[Trace], held: float | None, size: float, is_free: bool) -> float:
    """Of those that `background` multiplies, in 1/m³."""
    highest = max(map(highest_bath, traces))
    if (is_free or held) and not highest:
        raise InputError(
            "background multiplies the bath's concentration, and there is no bath. Use offset.",
            BACKGROUND,
        )
    if held and abs(held) * highest > _FAR_TOO_LARGE * size:
        remedy = 'is far too large: a bare number is in m³. Give a unit, such as "0.02 1/nM".'
        raise bad_value(BACKGROUND, held, remedy)
    return highest


def _check_enough(parts: list[Curve], keys: int, are_data: bool) -> None:
    points = sum(len(part.values) for part in parts)
    if points <= keys:
        raise InputError(
            f"{points} points are too few for {keys} free keys: it takes at least {keys + 1}."
        )
    if are_data and not any(part.values.any() for part in parts):
        raise InputError("all values are 0, so there is nothing to fit. Check the columns.")
    if are_data and not 1e-50 < max(np.abs(part.values).max() for part in parts) < 1e50:
        raise InputError("the values are beyond 1e50 or all below 1e-50. Use another unit.")


def _theory_notes(trace: Trace, noise: str) -> list[str]:
    experiment, model = resolved(trace.scenario).experiment, trace.scenario.model
    if noise == "counts" and (trace.series != SIGNAL or isinstance(trace, DoseSeries)):
        remedy = 'is known only for the signal against time. Use noise "auto".'
        raise bad_value("noise", noise, remedy)
    why_not = why_no_spread if noise == "counts" else why_no_curve
    if reason := why_not(experiment.setup, model, experiment.message):
        raise InputError(reason, "model")
    return roughness(experiment.setup, model, experiment.message, experiment.duration)
