"""What is to be fitted, checked before any work: the curves, their scenarios and the keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rxgui.fitting.dosing import dose_series
from rxgui.fitting.features import falls
from rxgui.fitting.free_keys import (
    BACKGROUND,
    LINEAR,
    OFFSET,
    free_keys,
    free_names,
    held_values,
    words_in,
)
from rxgui.fitting.model import Model
from rxgui.fitting.search import block_starts
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries, TimeCourse, Trace, is_counted
from rxgui.fitting.varying import WARNING, scenarios_of, variation
from rxgui.fitting.weights import MOST_COUNTS
from rxgui.measurements.choosing import places_of
from rxgui.measurements.curve import (
    Curve,
    is_of_doses,
    part_of,
    seconds_of,
    with_dose_unit,
    within,
)
from rxgui.measurements.headers import names_non_specific, read_dose_unit
from rxgui.scenario.dimensions import CONCENTRATION, TIME
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import LOOKALIKES, is_lookalike, owner_of
from rxgui.scenario.scenario import Scenario, lookalikes_of, resolved
from rxgui.scenario.setup import INTERNALISED, MAIN, SIGNAL, Bath
from rxgui.scenario.sweep_values import Sweep
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.theory.models import roughness, why_no_curve, why_no_spread

NOISES = ("auto", "independent", "counts")
_FAR_TOO_LARGE = 1e6  # times the data


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    varied: Sweep  # one value for each curve
    curves: list[Curve]  # the parts that are fitted; none for the bound on precision
    model: Model
    noise: str
    notes: list[str]

    @property
    def doses(self) -> DoseSeries | None:
        """The first curve, if the data are a dose table."""
        return first if isinstance(first := self.model.traces[0], DoseSeries) else None

    @property
    def dosed_source(self) -> str:
        """The named source, such as a drug, whose doses a dose table has. Otherwise empty."""
        return owner_of(self.doses.key) if self.doses else ""


def pose(
    scenario: Scenario,
    curves: Sequence[Curve] | None,
    free: str | Iterable[str] = (),
    vary: object = None,
    noise: str = "auto",
    window: object = None,
    each: str | Iterable[str] = (),
    hold: Mapping[str, object] | None = None,
    reads: Mapping[object, object] | None = None,
    at: object = None,
    dose_unit: str | None = None,
) -> Problem:
    """The arguments are those of `rxgui.fit`."""
    resolved(scenario)
    scenario, held = scenario.replace(fit=None), held_values(hold)
    free, each = words_in(free, "free"), words_in(each, "each")
    own = free_names(each)
    names = {name: label for name, label in free_names(free).items() if name not in own} | own
    _check_request(names, held, noise, curves)
    unit = None if dose_unit is None else read_dose_unit(dose_unit)
    curves = [with_dose_unit(curve, unit) for curve in curves or []]
    curves, varied, dose_key, notes = variation(scenario, vary, curves, not reads)
    _check_apart(names, [*varied, *filter(None, [dose_key])])
    scenarios = scenarios_of(scenario.replace(sweep=None), varied, len(curves or [None]))
    shown_curves = curves or list(map(_samples, scenarios))
    parts = _parts(shown_curves, window, OFFSET in names, noise, notes)
    series = series_of(reads, parts, scenario)
    traces = [_trace(*one, dose_key, at) for one in zip(scenarios, parts, series, strict=True)]
    size = max(float(np.abs(part.values).max()) for part in parts) or 1.0
    bath = _highest_bath(traces, held.get(BACKGROUND), size, BACKGROUND in names)
    if (span := max(trace.span for trace in traces)) <= 0:
        raise InputError("there are no points after t = 0. Check the time zero and the window.")
    keys = free_keys(names, own.keys(), [trace.scenario for trace in traces], span, size, bath)
    _check_enough(parts, len(keys), bool(curves))
    notes = [*_lookalikes([*free, *each], scenario), *_misread(traces, parts), *notes]
    notes += dict.fromkeys(note for trace in traces for note in _theory_notes(trace, noise))
    model = Model(keys, traces, held)
    return Problem(scenario, varied, parts if curves else [], model, noise, notes)


def _check_request(
    names: Mapping[str, str], held: Iterable[str], noise: str, curves: Sequence[Curve] | None
) -> None:
    if not names:
        raise InputError("no key is free. Name some, such as kon,koff,scale.", "free")
    if both := [name for name in held if name in names]:
        raise InputError(f"{both[0]} is both free and held. Keep one of the two.", both[0])
    if not isinstance(noise, str) or noise not in NOISES:
        raise bad_value("noise", noise, f"must be one of {', '.join(NOISES)}.")
    if curves is None and noise != "counts":
        raise InputError(
            'there are no data to fit. Give some, or use noise "counts" for the best precision '
            "that one release allows."
        )


def _check_apart(names: Mapping[str, str], varied: Sequence[str]) -> None:
    for name, label in names.items():
        if name in varied:
            raise InputError(f"{label} is both free and varied. Keep one of the two.", name)
        rivals = [] if name in LINEAR else key_of(name).rivals
        if rivals := [rival for rival in rivals if rival in {*names, *varied}]:
            raise InputError(
                f"{label} cannot be free beside {names.get(rivals[0], rivals[0])}: they are "
                f"alternatives. Keep one{', with kon' if name.endswith(('kb', 'K_D')) else ''}.",
                name,
            )


def _lookalikes(free: Iterable[str], scenario: Scenario) -> list[str]:
    """Of the keys that are free, and of those that the scenario has."""
    suspects = [word for word in free if is_lookalike(word) or word.rpartition(".")[2] == "kd"]
    own = (name.rpartition(".")[2].lower() for name in (*suspects, *lookalikes_of(scenario)))
    return [WARNING + LOOKALIKES[name] for name in dict.fromkeys(own) if scenario.kon is not None]


def _misread(traces: Sequence[Trace], curves: Sequence[Curve]) -> list[str]:
    """Curves that seem to be of something else than they are fitted as."""
    found = []
    for trace, curve in zip(traces, curves, strict=True):
        if trace.series == SIGNAL and names_non_specific(curve.name):
            found.append(
                f"{WARNING}curves like {shown(curve.name)} are fitted as total binding. If they "
                f"are controls, make them measure {NON_SPECIFIC} (--reads), and free background."
            )
        elif isinstance(trace, DoseSeries) and trace.key == "concentration" and falls(curve.values):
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
    curves: Sequence[Curve], window: object, has_offset: bool, noise: str, notes: list[str]
) -> list[Curve]:
    parts = [_part(curve, window, has_offset) for curve in curves]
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


def series_names(scenario: Scenario) -> list[str]:
    """What a curve may measure."""
    return [
        "signal",
        INTERNALISED,
        NON_SPECIFIC,
        *([MAIN] if scenario.sources else []),
        *scenario.sources,
        *resolved(scenario).experiment.setup.cell_series,
    ]


def series_of(
    reads: Mapping[object, object] | None, curves: Sequence[Curve], scenario: Scenario
) -> list[str]:
    if reads is not None and not isinstance(reads, Mapping):
        raise bad_value("reads", reads, 'must be by curve, such as {"inside": "internalised"}.')
    known = {name.lower(): name for name in (*series_names(scenario), MAIN)}
    known = {"signal": SIGNAL, "internalized": INTERNALISED, "nonspecific": NON_SPECIFIC} | {
        word: name
        for word, name in known.items()
        if name != "signal" or name in scenario.sources | scenario.cells
    }
    series = [SIGNAL] * len(curves)
    for wanted, name in (reads or {}).items():
        if (word := str(name).strip().lower()) not in known:
            raise bad_value("reads", name, f"must be one of {', '.join(series_names(scenario))}.")
        for place in places_of(curves, wanted, "reads"):
            series[place] = known[word]
    return series


def _trace(scenario: Scenario, curve: Curve, series: str, key: str | None, at: object) -> Trace:
    if key is not None:
        return dose_series(scenario, curve, series, key, at)
    if at is not None:
        raise bad_value("at", at, "is for a dose table, and these curves have their own times.")
    return TimeCourse(scenario, seconds_of(curve, scenario), series)


def _highest_bath(traces: Sequence[Trace], held: float | None, size: float, is_free: bool) -> float:
    """Of those that `background` multiplies, in 1/m³."""
    highest = max(
        (
            world.scales.in_si(source.place.concentration, CONCENTRATION)
            for trace, world in ((trace, resolved(trace.scenario)) for trace in traces)
            for source in world.experiment.setup.sources
            if isinstance(source.place, Bath) and is_counted(source, trace.series)
        ),
        default=0.0,
    )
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
