"""For those who begin with only their data: the keys to free, and a scenario to start from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rxgui.fitting.choices import drug_key, is_competition
from rxgui.fitting.free_keys import BACKGROUND, OFFSET, SCALE, SITES, why_not_free
from rxgui.fitting.search import block_means
from rxgui.fitting.traces import NON_SPECIFIC
from rxgui.measurements.conditions import values_of
from rxgui.measurements.curve import Curve, as_read, is_of_doses, seconds_of
from rxgui.scenario.dimensions import TIME, short
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.keys import FIT_KEYS, key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError

_MOST_DURATIONS = 1000  # beside longer data, a scenario's curve is narrower than a pixel
_BLOCKS = 200
_RISEN, _FALLEN = 0.1, 0.9  # of the peak above the first value
_FEWEST_AT_REST = 3
_FIRST = ("kf", "kon", "kb", "K_D")
# So few receptors that diffusion holds back no ordinary ligand: the 1:1 law of the textbooks.
_CELL: dict[str, object] = {
    "diffusion": "100 um^2/s",
    "radius": "5 um",
    "receptors": 1000,
    "kon": "1e5 1/(M*s)",
    "concentration": "10 nM",
    "duration": "1 h",
    "releases": 20,
}


def offered_keys(scenario: Scenario) -> list[str]:
    """Those that can be free, binding first. A source's rare or inherited keys must be set."""
    given, names = as_keywords(scenario), resolved(scenario).numbers

    def is_offered(name: str) -> bool:
        is_usual = key_of(name).own == "K_D" or not (key_of(name).rare or owner_of(name))
        return name in given or is_usual or (name == "ki" and scenario.kon is not None)

    offered = sorted(filter(is_offered, names), key=lambda n: key_of(n).own not in _FIRST)
    binding = [name for name in offered if key_of(name).own in _FIRST]
    own = (SCALE, OFFSET) if scenario.concentration is None else FIT_KEYS
    ordered = (*binding, *own, *offered[len(binding) :])
    return [name for name in ordered if why_not_free(name, scenario) is None]


def is_prominent(name: str, scenario: Scenario, plan: FitPlan) -> bool:
    """Whether a key shows without "More keys": it is free, often is, or shapes these curves."""
    if name == SITES and name not in (*plan.fitted_keys, *plan.hold):
        return plan.dose_key is not None and plan.at is None
    if name in plan.fitted_keys or name in FIT_KEYS or (own := key_of(name).own) == "K_D":
        return True
    if plan.dose_key is not None and plan.at is None:
        is_affinity = own in _FIRST and scenario.kon is None
        return is_affinity or (own == "concentration" and name != plan.dose_key)
    is_set = bool(getattr(scenario, name)) and name not in (plan.vary or {})
    shapes = ("kd", "ki", "distance", "molecules", "rate", "concentration", "start", "stop")
    return own in _FIRST or (own in shapes and is_set)


def with_usual_keys(plan: FitPlan, scenario: Scenario) -> FitPlan:
    """With those free that most would want, for a completed plan."""
    has_kon = scenario.kon is not None
    if plan.dose_key is None:
        free = ["kon", "kb", SCALE] if has_kon else ["kf", "kb"]
    else:
        dosed = key_of(plan.dose_key)
        free = [dosed.beside("K_D" if has_kon else "kb"), SCALE]
        if dosed.owner:
            free.append(OFFSET)
    if NON_SPECIFIC in (plan.reads or {}).values():
        free.append(BACKGROUND)
    return replace(plan, free=tuple(free), each=())


def with_key(plan: FitPlan, name: str, role: str) -> FitPlan:
    """As "free", "each" or "held". Freeing one of two alternatives, as K_D is, holds the other."""
    dropped = {name, *(() if role == "held" or name in FIT_KEYS else key_of(name).rivals)}
    keys = {own: [n for n in getattr(plan, own) if n not in dropped] for own in ("free", "each")}
    if role != "held":
        keys[role].append(name)
    return plan.with_options(**keys)


def with_possible_keys(plan: FitPlan, scenario: Scenario) -> FitPlan:
    """Without the free keys that the scenario lacks, or that are varied."""

    def possible(names: Sequence[str]) -> tuple[str, ...]:
        shared = (name for name in names if name not in (plan.vary or {}))
        return tuple(name for name in shared if not why_not_free(name, scenario, plan.fitted_keys))

    return replace(plan, free=possible(plan.free), each=possible(plan.each))


def adapted(plan: FitPlan, usual: FitPlan, scenario: Scenario) -> FitPlan:
    """To another scenario. Keys that this lacks give way to those of its `usual` plan."""
    known = resolved(scenario).numbers.keys() - {usual.dose_key}
    varied = {name: values for name, values in plan.varied.items() if name in known}
    doses = {usual.dose_key: ""} if usual.dose_key else {}
    moved = replace(plan, vary={**doses, **varied} or usual.vary)
    is_alike = with_possible_keys(moved, scenario) == moved and moved.dose_key == plan.dose_key
    return moved if is_alike else with_usual_keys(moved, scenario)


def suits(scenario: Scenario, curves: Sequence[Curve]) -> bool:
    """Doses need a bath, competition a drug, and times must not far outlast it."""
    if is_of_doses(curves[0]):
        lacks_a_drug = drug_key(scenario) is None and any(map(is_competition, curves))
        return scenario.concentration is not None and not lacks_a_drug
    duration = resolved(scenario).scales.in_si(scenario.duration, TIME)
    last = max(float(seconds_of(curve, scenario)[-1]) for curve in curves)
    return last <= _MOST_DURATIONS * duration


def lacks_a_dose_unit(curves: Sequence[Curve]) -> bool:
    """Whether the file has doses as bare numbers."""
    if any(is_of_doses(curve) and as_read(curve)[1] is None for curve in curves):
        return True
    try:
        return bool(curves) and not values_of(curves, key_of("concentration"))
    except InputError as error:
        return error.key == "dose_unit"


def cell_in_a_bath(curves: Sequence[Curve], scenario: Scenario) -> tuple[Scenario, list[str]]:
    """A scenario of the data's own times or doses, and its times that a fit must still find."""
    own = _for_doses(curves) if is_of_doses(curves[0]) else _for_times(curves, scenario)
    return Scenario(**_CELL | own), [name for name in ("start", "stop") if name in own]


def _for_doses(curves: Sequence[Curve]) -> dict[str, object]:
    doses, unit = as_read(curves[0])
    is_molar = unit is not None and unit.endswith("M") and doses[len(doses) // 2] > 0
    middle = f"{short(doses[len(doses) // 2], 2)} {unit}" if is_molar else "10 nM"
    if not any(map(is_competition, curves)):
        return {"concentration": middle, "K_D": middle}
    drug = {"concentration": middle, "K_D": middle, "signals": False}
    return {"concentration": "1 nM", "K_D": "10 nM", "sources": {"drug": drug}}


def _for_times(curves: Sequence[Curve], scenario: Scenario) -> dict[str, object]:
    timed = [(seconds_of(curve, scenario), curve.values) for curve in curves]
    span, (start, stop) = max(1e-3, *(times[-1] for times, _ in timed)), _injection_in(timed)
    times = {"duration": span, "start": start if (start or 0) > span / 50 else None, "stop": stop}
    given = {name: f"{short(time, 4)} s" for name, time in times.items() if time and time > 0}
    return {"koff": f"{short(3 / span, 1)} 1/s", **given}


def _injection_in(curves: Sequence[tuple[Floats, Floats]]) -> tuple[float | None, float | None]:
    """Its start after a baseline, and its stop at a peak, in the (times, values) that rise most."""
    highest = max(curves, key=lambda curve: float(np.ptp(curve[1])))
    times, values = (block_means(each, _BLOCKS) for each in highest)
    rise = values - values[0]
    if not (peak := int(rise.argmax())) or rise[peak] < np.ptp(rise) / 2:
        return None, None
    risen = int((rise > _RISEN * rise[peak]).argmax())
    # Back along the first rise to the baseline, which is far flatter unless there is none.
    later = min(int((rise > 3 * _RISEN * rise[peak]).argmax()) + 1, peak)
    slope = (rise[later] - rise[risen - 1]) / (times[later] - times[risen - 1] or np.inf)
    start = times[risen - 1] - rise[risen - 1] / slope if slope > 0 else times[0]
    has_baseline = np.count_nonzero(times <= start) >= _FEWEST_AT_REST and start < times[peak]
    has_fallen = rise[-1] < _FALLEN * rise[peak]
    return float(start) if has_baseline else None, float(times[peak]) if has_fallen else None
