"""Choices that need several keys at once. Each leaves a scenario that runs and shows something."""

import math
from collections.abc import Iterable
from contextlib import suppress

from rxgui.reports.labels import prefers_physical
from rxgui.scenario.dimensions import readable_unit, short
from rxgui.scenario.features import BATH, CLUSTERS, GROUPS
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.keys import KEYS, key_of
from rxgui.scenario.rules import InTheWay, end_of_release
from rxgui.scenario.scenario import Scenario, as_keywords, resolved, table_of
from rxgui.scenario.tables import Table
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
    """Without a choice that is in the way, and without the sweep if it cannot go along."""
    with suppress(InputError):
        sweep_points(kept := _insisting(scenario, changes))
        return kept
    return _insisting(scenario, changes | {"sweep": None})


def _insisting(scenario: Scenario, changes: Changes) -> Scenario:
    try:
        return scenario.replace(**changes)
    except InTheWay as error:
        return _insisting(scenario, changes | {str(error.key): error.instead})


def span_of(source: Table) -> float:
    """The time in which it follows its schedule once."""
    return float(source.symbol if source.symbol is not None and source.keyed else source.duration)


def molecules_of(source: Table) -> int:
    """In one release, also where a rate is given."""
    if source.rate is None:
        return int(source.molecules)
    return round(float(source.rate * (end_of_release(source) - source.start)))


def _whole_rate(scenario: Scenario, source: str) -> float:
    """The receiver's binding rate as a uniform sphere, in D·a; finite and above 0."""
    setup = resolved(scenario).experiment.setup
    ligand = next((each for each in setup.sources if each.name == source), setup.main).ligand
    return min(paper_rates(setup.receiver, ligand).kf, _FASTEST) or _SPHERE


def half_filling_concentration(scenario: Scenario, source: str = "") -> float:
    """Roughly: K_D, or more where the run is too short to reach equilibrium."""
    t, rate = table_of(scenario, source), _whole_rate(scenario, source)
    each = (t.kb + t.ki) / rate + (1 / rate + 1 / _SPHERE) / span_of(t)
    return float(max(t.receptors, 1) * each)


def _bath_keys(scenario: Scenario, source: str) -> Changes:
    t = table_of(scenario, source)
    if t.kon is not None:
        concentration = half_filling_concentration(scenario, source)
    else:
        molecules = max(molecules_of(t), 100)
        concentration = _PULSE_PEAK * molecules / min(t.distance or _DISTANCE, 4) ** 3
    end = span_of(t)
    halfway = written(scenario, "stop", (t.start + end) / 2, 3) if t.start < end else None
    return {"concentration": written(scenario, "concentration", concentration, 1), "stop": halfway}


def pulse_keys(scenario: Scenario, source: str, distance: float = _DISTANCE) -> Changes:
    # Of N molecules, N/r0 · kf/(kf + 4π) bind at some time.
    filling = 0.2 * scenario.receptors * distance * (1 + _SPHERE / _whole_rate(scenario, source))
    molecules = 5000 if scenario.kon is None else min(max(filling, 1000), 1e5)
    return {
        "distance": written(scenario, "distance", distance),
        "molecules": int(float(short(molecules, 1))),
        "rate": None,
        "stop": None,
    }


def with_place(scenario: Scenario, source: str, bath: bool, earlier: Scenario) -> Scenario:
    """A bath or a pulse; the one that `earlier` had, if it had one for such a receiver."""
    table = table_of(scenario, source)
    if bath == BATH.holds(table):
        return scenario
    keys, before = (_bath_keys if bath else pulse_keys)(scenario, source), as_keywords(earlier)
    changes = {table.dotted(own): value for own, value in keys.items()}
    if next(iter(changes)) in before and _is_alike(scenario, earlier):
        with suppress(InputError):
            return changed(scenario, {name: before.get(name) for name in changes})
    return changed(scenario, changes)


def without_rate(scenario: Scenario, source: str) -> Scenario:
    """The same release, as a number of molecules and a stop."""
    t = table_of(scenario, source)
    if t.rate is None:
        return scenario
    changes: Changes = {t.dotted("molecules"): molecules_of(t)}
    if t.stop is None:
        changes[t.dotted("stop")] = written(scenario, "stop", end_of_release(t), 6)
    return changed(scenario, changes)


def _is_alike(scenario: Scenario, other: Scenario) -> bool:
    return bool(scenario.units == other.units and (scenario.kon is None) == (other.kon is None))


def with_binding(scenario: Scenario, has_kon: bool) -> Scenario:
    """A rate per receptor or the paper's triangles, for a receiver that binds about as fast."""
    if has_kon == (scenario.kon is not None):
        return scenario
    ours, other = ("kon", "kf") if has_kon else ("kf", "kon")
    receiver, top = resolved(scenario).experiment.setup.receiver, table_of(scenario)
    changes: Changes
    if has_kon:
        share = float(receptors := max(scenario.receptors, scenario.clusters or 1))
        changes = _disc_keys(scenario, top, receiver.cover, receiver.groups)
    else:
        receptors = max(round(receiver.cover * scenario.triangles), receiver.groups)
        share = receptors / scenario.triangles
        changes = unbinding_as_rates(scenario, top.senders)
    for source in top.senders:
        if source.has(other):
            rate = _whole_rate(scenario, source.owner.name) / share
            changes[source.dotted(ours)] = written(scenario, ours, rate)
    for cell in top.cells:
        if cell.has("receptors") and cell.receptors:  # in proportion to the receiver's
            count = round(cell.receptors / max(top.receptors, 1) * receptors)
            most = math.inf if has_kon else top.triangles
            changes[cell.dotted("receptors")] = min(max(count, top.clusters or 1), most)
    return changed(scenario, changes | {"receptors": receptors})


def unbinding_as_rates(scenario: Scenario, sources: Iterable[Table]) -> Changes:
    """For those that have a K_D, the koff that it stands for."""
    return {t.dotted("kb"): written(scenario, "kb", t.kb, 6) for t in sources if t.has("K_D")}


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
    owns = ("kf", "kon", "receptors", "layout", "clusters", "cluster_radius")
    return {
        name: given.get(name) for name in resolved(scenario).numbers if key_of(name).own in owns
    }


def _disc_keys(scenario: Scenario, top: Table, cover: float, discs: int) -> Changes:
    if not GROUPS.holds(top):
        return {}
    radius = min(max(2 * math.asin(math.sqrt(cover / discs)), 0.01), 3)
    return {"cluster_radius": written(scenario, "cluster_radius", radius)}


def with_passive(scenario: Scenario, text: str) -> Scenario:
    """One that begins to bind needs a rate."""
    if text.lower() == "true":
        return changed(scenario, {"passive": True})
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
    top, discs = table_of(scenario).with_numbers(changes), 1
    if CLUSTERS.holds(top):
        discs = changes["clusters"] = min(scenario.clusters or _CLUSTERS, scenario.receptors or 1)
    if scenario.kon is not None and scenario.cluster_radius is None:
        changes |= _disc_keys(scenario, top, _CLUSTERED_COVER, discs)
    return scenario.replace(**changes)
