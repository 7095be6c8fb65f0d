"""Which keys the table of a fit offers, and a scenario to begin with. Free of Qt."""

from collections.abc import Sequence
from dataclasses import replace

from rxgui.fitting.features import injection_in
from rxgui.fitting.free_keys import BACKGROUND, LINEAR, why_not_free
from rxgui.gui.state.fit_choices import FitChoices, drug_key, is_competition, with_usual_keys
from rxgui.gui.state.measurement import Measurement
from rxgui.measurements.conditions import values_of
from rxgui.measurements.curve import Curve, as_read, is_of_doses, seconds_of
from rxgui.scenario.dimensions import short
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.system.errors import InputError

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
        is_usual = name.endswith("K_D") or not (key_of(name).rare or owner_of(name))
        return name in given or is_usual or (name == "ki" and scenario.kon is not None)

    offered = sorted(filter(is_offered, names), key=lambda n: n.rpartition(".")[2] not in _FIRST)
    binding = [name for name in offered if name.rpartition(".")[2] in _FIRST]
    linear = [name for name in LINEAR if name != BACKGROUND or scenario.concentration is not None]
    ordered = (*binding, *linear, *offered[len(binding) :])
    return [name for name in ordered if why_not_free(name, scenario) is None]


def is_prominent(name: str, scenario: Scenario, choices: FitChoices) -> bool:
    """Whether a key shows without "More keys": it is free, often is, or shapes these curves."""
    own = name.rpartition(".")[2]
    if name in choices.free or name in LINEAR or own == "K_D":
        return True
    if choices.dose_key is not None and "at" not in choices.settings:
        is_affinity = own in _FIRST and scenario.kon is None
        return is_affinity or (own == "concentration" and name != choices.dose_key)
    is_set = bool(getattr(scenario, name)) and not choices.is_varied(name)
    shapes = ("kd", "ki", "distance", "molecules", "concentration", "start", "stop")
    return own in _FIRST or (own in shapes and is_set)


def lacks_a_dose_unit(measurement: Measurement) -> bool:
    """Whether the file has doses as bare numbers."""
    curves = [measurement.curves[index] for index in measurement.choices.used]
    if any(is_of_doses(curve) and as_read(curve)[1] is None for curve in curves):
        return True
    try:
        return bool(curves) and not values_of(curves, key_of("concentration"))
    except InputError as error:
        return error.key == "dose_unit"


def cell_in_a_bath(measurement: Measurement, scenario: Scenario) -> tuple[Scenario, Measurement]:
    """A scenario of the data's own times or doses, with rough rates to start from."""
    curves = measurement.used or measurement.curves
    own = _for_doses(curves) if is_of_doses(curves[0]) else _for_times(curves, scenario)
    cell = Scenario(**_CELL | own)
    choices = replace(
        measurement.choices,
        dose_key=measurement.choices.dose_key and (drug_key(cell) or "concentration"),
        varied=tuple(name for name in measurement.choices.varied if not owner_of(name)),
    )
    choices = with_usual_keys(choices, cell)
    for name in ("start", "stop"):  # these are only guesses, so the fit finds them
        choices = choices.with_free(name, name in own)
    return cell, measurement.choosing(choices)


def _for_doses(curves: Sequence[Curve]) -> dict[str, object]:
    doses, unit = as_read(curves[0])
    is_molar = unit is not None and unit.endswith("M") and doses[len(doses) // 2] > 0
    middle = f"{short(doses[len(doses) // 2], 2)} {unit}" if is_molar else "10 nM"
    if not is_competition(curves):
        return {"concentration": middle, "K_D": middle}
    drug = {"concentration": middle, "K_D": middle, "signals": False}
    return {"concentration": "1 nM", "K_D": "10 nM", "sources": {"drug": drug}}


def _for_times(curves: Sequence[Curve], scenario: Scenario) -> dict[str, object]:
    timed = [(seconds_of(curve, scenario), curve.values) for curve in curves]
    span, (start, stop) = max(1e-3, *(times[-1] for times, _ in timed)), injection_in(timed)
    times = {"duration": span, "start": start if (start or 0) > span / 50 else None, "stop": stop}
    given = {name: f"{short(time, 4)} s" for name, time in times.items() if time and time > 0}
    return {"koff": f"{short(3 / span, 1)} 1/s", **given}
