"""Choices that need several keys at once. Each leaves a scenario that runs and shows something."""

import math
from collections.abc import Iterable
from contextlib import suppress

from rxgui.gui.state.field_rules import Values
from rxgui.reports.labels import prefers_physical
from rxgui.scenario.dimensions import readable_unit, short
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.keys import KEYS, LAYOUT_KEYS
from rxgui.scenario.names import key_of, source_names
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.scenario.values import read_value
from rxgui.study.ensemble import sweep_points
from rxgui.system.errors import InputError
from rxgui.theory.receptors.effective import paper_rates

Changes = dict[str, object]

_SPHERE = 4 * math.pi  # the rate at which molecules reach the receiver, in D·a
_FASTEST = 1e3  # stands for kf = inf where a number is needed
_PULSE_PEAK = 0.0736  # the highest concentration at a distance r from a pulse, in N/r³
_DISTANCE, _CLUSTERS, _CLUSTERED_COVER = 2.0, 12, 0.25


def written(scenario: Scenario, name: str, value: float, digits: int = 2) -> object:
    """A dimensionless value, rounded in the units that suit the scenario."""
    dimension = key_of(name).dimension
    assert dimension is not None
    if not (prefers_physical(scenario) or name == "kon" or scenario.kon is not None):
        return float(short(value, digits))
    in_si = resolved(scenario).scales.in_si(value, dimension)
    unit, size = readable_unit(in_si, dimension)
    return f"{short(in_si / size, digits)} {unit}"


def changed(scenario: Scenario, changes: Changes) -> Scenario:
    """Without the paper's algorithm, and without the sweep, if they cannot go along."""
    if scenario.method == "fixed-step":
        changes = changes | {"method": None}
    with suppress(InputError):
        sweep_points(kept := scenario.replace(**changes))
        return kept
    return scenario.replace(**changes, sweep=None)


def _whole_rate(v: Values) -> float:
    """The receiver's binding rate as a uniform sphere, in D·a; finite and above 0."""
    setup = resolved(v.scenario).experiment.setup
    source = next((each for each in setup.sources if each.name == v.source), setup.main)
    return min(paper_rates(setup.receiver, source.ligand).kf, _FASTEST) or _SPHERE


def half_filling_concentration(v: Values) -> float:
    """Roughly: K_D, or more where the run is too short to reach equilibrium."""
    rate, receptors = _whole_rate(v), max(v.receptors, 1)
    return float(receptors * ((v.kb + v.ki) / rate + (1 / rate + 1 / _SPHERE) / v.span))


def bath_keys(v: Values) -> Changes:
    if v.has_kon or v.is_bath:
        concentration = half_filling_concentration(v)
    else:
        concentration = _PULSE_PEAK * max(v.molecules, 100) / min(v.distance or _DISTANCE, 4) ** 3
    return {"concentration": written(v.scenario, "concentration", concentration, 1)}


def pulse_keys(v: Values, distance: float = _DISTANCE) -> Changes:
    # Of N molecules, N/r0 · kf/(kf + 4π) bind at some time.
    filling = 0.2 * v.receptors * distance * (1 + _SPHERE / _whole_rate(v))
    molecules = min(max(filling, 1000), 1e5) if v.has_kon else 5000
    return {
        "distance": written(v.scenario, "distance", distance),
        "molecules": int(float(short(molecules, 1))),
    }


def with_place(scenario: Scenario, source: str, bath: bool, earlier: Scenario) -> Scenario:
    """A bath or a pulse; the one that `earlier` had, if it had one for such a receiver."""
    v = Values(scenario, source)
    if bath == v.is_bath:
        return scenario
    halfway = written(scenario, "stop", (v.start + v.span) / 2, 3) if v.start < v.span else None
    own = (bath_keys(v) | {"stop": halfway}) if bath else (pulse_keys(v) | {"stop": None})
    changes, before = {v.name(key): value for key, value in own.items()}, as_keywords(earlier)
    if next(iter(changes)) in before and _is_alike(scenario, earlier):
        with suppress(InputError):
            return changed(scenario, {name: before.get(name) for name in changes})
    return changed(scenario, changes)


def _is_alike(scenario: Scenario, other: Scenario) -> bool:
    return bool(scenario.units == other.units and (scenario.kon is None) == (other.kon is None))


def with_binding(scenario: Scenario, has_kon: bool) -> Scenario:
    """A rate per receptor or the paper's triangles, for a receiver that binds about as fast."""
    if has_kon == (scenario.kon is not None):
        return scenario
    ours, other = ("kon", "kf") if has_kon else ("kf", "kon")
    receiver, given = resolved(scenario).experiment.setup.receiver, as_keywords(scenario)
    changes: Changes
    if has_kon:
        share = float(receptors := max(scenario.receptors, scenario.clusters or 1))
        changes = _disc_keys(scenario, scenario.layout, receiver.cover, receiver.groups)
    else:
        receptors = max(round(receiver.cover * scenario.triangles), receiver.groups)
        share = receptors / scenario.triangles
        changes = unbinding_as_rates(scenario, ["", *source_names(given)])
    for source in ("", *source_names(given)):
        v = Values(scenario, source)
        if v.name(other) in given:
            changes[v.name(ours)] = written(scenario, ours, _whole_rate(v) / share)
    for name in (f"{cell}.receptors" for cell in scenario.cells):
        if given.get(name):  # in proportion to the receiver's
            share = getattr(scenario, name) / max(scenario.receptors, 1)
            most = math.inf if has_kon else scenario.triangles
            changes[name] = min(max(round(share * receptors), scenario.clusters or 1), most)
    return changed(scenario, changes | {"receptors": receptors})


def unbinding_as_rates(scenario: Scenario, sources: Iterable[str]) -> Changes:
    """For those that have a K_D, the koff that it stands for."""
    given, values = as_keywords(scenario), (Values(scenario, source) for source in sources)
    return {
        v.name("kb"): written(scenario, "kb", v.kb, 6) for v in values if v.name("K_D") in given
    }


def with_binding_back(scenario: Scenario, left: Scenario) -> Scenario:
    """The other kind of receptors: those of `left`, if the present ones were made from them."""
    has_kon = scenario.kon is None
    if _is_alike(switched := with_binding(scenario, has_kon), left):
        with suppress(InputError):
            if _binding_keys(with_binding(left, not has_kon)) == _binding_keys(scenario):
                return changed(scenario, _binding_keys(left))
    return switched


def _binding_keys(scenario: Scenario) -> Changes:
    given = as_keywords(scenario)
    sources = [Values(scenario, source) for source in ("", *source_names(given))]
    rates = [v.name(rate) for v in sources for rate in ("kf", "kon")]
    counts = [f"{cell}.receptors" for cell in scenario.cells]
    names = (*rates, *counts, "receptors", "layout", "clusters", "cluster_radius")
    return {name: given.get(name) for name in names}


def _disc_keys(scenario: Scenario, layout: str, cover: float, discs: int) -> Changes:
    if "cluster_radius" not in LAYOUT_KEYS[layout]:
        return {}
    radius = min(max(2 * math.asin(math.sqrt(cover / discs)), 0.01), 3)
    return {"cluster_radius": written(scenario, "cluster_radius", radius)}


def with_passive(scenario: Scenario, text: str) -> Scenario:
    """One that begins to bind needs a rate, and a flow that it can take."""
    if text.lower() == "true":
        return changed(scenario, {"passive": True, "flow": None})
    rate: Changes = (
        {"kf": written(scenario, "kf", _SPHERE)} if scenario.kf is scenario.kon is None else {}
    )
    return changed(scenario, {"passive": None} | rate)


def with_levels(scenario: Scenario, text: str) -> Scenario:
    """The message grows to whole groups of bits, a pattern by 0s."""
    levels = read_value(KEYS["levels"], text or 2, scenario.units)
    assert isinstance(levels, int)
    group, changes = bits_per_symbol(levels), dict[str, object](levels=text or None)
    if scenario.pattern is not None:
        changes["pattern"] = scenario.pattern + "0" * (-len(scenario.pattern) % group)
    elif scenario.random_bits is not None:
        changes["random_bits"] = scenario.random_bits + -scenario.random_bits % group
    return scenario.replace(**changes)


def with_layout(scenario: Scenario, layout: str) -> Scenario:
    """With the keys that the layout needs, where they are missing."""
    changes: Changes = {"layout": layout}
    discs = 1
    if "clusters" in LAYOUT_KEYS[layout]:
        discs = changes["clusters"] = min(scenario.clusters or _CLUSTERS, scenario.receptors or 1)
    if scenario.kon is not None and scenario.cluster_radius is None:
        changes |= _disc_keys(scenario, layout, _CLUSTERED_COVER, discs)
    return scenario.replace(**changes)
