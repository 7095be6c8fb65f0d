"""Values that are valid, but probably not what their user meant."""

from rxgui.reports.labels import number
from rxgui.scenario.dimensions import BINDING_RATE, RECEPTOR_RATE, readable_unit
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import LOOKALIKES
from rxgui.scenario.scenario import Scenario, as_keywords, given_keys, lookalikes_of, resolved

_FASTEST_RECEPTOR = 2e9  # 1/(M·s); diffusion lets no single receptor be much faster
_SLOW_SPHERE = 0.01  # D·a; under one molecule in a thousand that reach it would bind
_UNIFORM_DRIFT = (
    'flow = "uniform" presses molecules onto the receiver, which no fluid does, and can give '
    "several times the true signal. It serves to compare with other simulators."
)
_EMPTY_TISSUE = (
    "The tissue has no cells: its extent is less than its spacing, or every site within it is "
    "taken or below the floor."
)


def hint_for(scenario: Scenario, name: str) -> str:
    """About one key's value, or nothing."""
    if name == "extent" and _has_empty_tissue(scenario):
        return _EMPTY_TISSUE
    if scenario.passive:
        return ""
    if name == "flow" and scenario.flow == "uniform" and scenario.velocity:
        return _UNIFORM_DRIFT
    if _is_mistaken(scenario, name):
        return LOOKALIKES[key_of(name).own]
    if key_of(name).own != "kf" or name not in as_keywords(scenario):
        return ""
    kf = getattr(scenario, name)
    unit, size = readable_unit(1.0, RECEPTOR_RATE)
    molar = resolved(scenario).scales.in_si(kf, BINDING_RATE) / size
    if not (0 < kf < _SLOW_SPHERE and molar < _FASTEST_RECEPTOR):
        return ""
    return (
        f"{name} = {number(molar, 3)} {unit} looks like the rate of one receptor, but kf is "
        "that of the whole sphere. Give kon and receptors in its place; in the window, choose "
        '"Rate per receptor".'
    )


def _has_empty_tissue(scenario: Scenario) -> bool:
    return scenario.arrangement != "none" and not resolved(scenario).experiment.setup.tissue


def _is_mistaken(scenario: Scenario, name: str) -> bool:
    """Beside kon: typed as KD or Ki, or kd where nothing unbinds, as Biacore's kd is koff."""
    if scenario.kon is None:
        return False
    return name in lookalikes_of(scenario) or (name == "kd" and scenario.kd > scenario.kb == 0)


def hints(scenario: Scenario) -> list[str]:
    found = (hint_for(scenario, key.name) for key in given_keys(scenario))
    return list(dict.fromkeys(filter(None, found)))
