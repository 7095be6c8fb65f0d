"""From values as written to numbers: defaults, ranges, and the experiment that they describe."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from rxgui.scenario import rules
from rxgui.scenario.cells import RECEIVER
from rxgui.scenario.dimensions import CONCENTRATION, MASS_CONCENTRATION, Scales, short
from rxgui.scenario.experiment import PASSIVE, Experiment, Message
from rxgui.scenario.features import FLOW, SURROUNDINGS
from rxgui.scenario.keys import KEYS, Key, Kind, key_of
from rxgui.scenario.layouts import Cap, Clustered, Even, Frozen, Layout, Random
from rxgui.scenario.placing import with_cells
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.sampling import enough_samples
from rxgui.scenario.setup import (
    MAIN,
    Bath,
    Ligand,
    Medium,
    Place,
    Point,
    Schedule,
    Secretion,
    Setup,
    Source,
)
from rxgui.scenario.tables import TOP, Owner, Table, Tables, by_dotted_name
from rxgui.scenario.time_step import check_time_step
from rxgui.scenario.values import (
    Amount,
    Meant,
    Written,
    as_float,
    as_written,
    range_text,
    read_value,
)

# What the transmitter has in place of the keys that only named sources have.
_TRANSMITTER = {"angle": 0.0, "signals": True, "keyed": True}
_SCALES = ("radius", "diffusion")


@dataclass(frozen=True, eq=False)
class Resolved:
    meant: dict[str, Meant]  # by dotted name, of every key that has a value or a default
    top: Table
    scales: Scales
    experiment: Experiment

    @cached_property
    def numbers(self) -> dict[str, Any]:
        """Of every key, by dotted name."""
        tables = self.top.all
        return {t.owner.dotted(own): getattr(t, own) for t in tables for own in t.owner.keys}


def resolve(written: Tables[Written], units: str | None) -> Resolved:
    meant = {owner: _meant(owner, table, units) for owner, table in written.items()}
    top = Table(written, {owner: dict.fromkeys(owner.keys) | meant[owner] for owner in written})
    top.numbers[TOP] |= _TRANSMITTER
    if units != "dimensionless":
        for own in _SCALES:
            rules.require(top, own)
    scales = Scales(*(_scale(top, KEYS[own], meant[TOP][own]) for own in _SCALES))
    for table in top.all:
        _make_dimensionless(table, meant[table.owner], scales)
    implied = {own: value for own, value in _implied(top).items() if not top.has(own)}
    top.numbers[TOP] |= implied
    rules.check(top)
    _fill_in(top)
    experiment = experiment_of(top)
    check_time_step(experiment)
    samples = top.numbers[TOP]["samples"] = top.samples or enough_samples([experiment])
    meant[TOP] |= implied | {"samples": samples}
    return Resolved(by_dotted_name(meant), top, scales, replace(experiment, samples=samples))


def _meant(owner: Owner, written: Mapping[str, Written], units: str | None) -> dict[str, Meant]:
    defaults = {own: key.default for own, key in owner.keys.items() if key.default is not None}
    return {
        own: read_value(key_of(owner.dotted(own)), as_written(own, value), units)
        for own, value in (defaults | dict(written)).items()
    }


def _implied(top: Table) -> dict[str, Meant]:
    """The defaults that depend on other keys."""
    implied: dict[str, Meant] = {"occupancy": top.kon is not None}
    if top.passive:
        implied["flow"] = "uniform"
    if any(top.finding([FLOW, *SURROUNDINGS])):
        implied["method"] = "tracked"
    return implied


def _fill_in(top: Table) -> None:
    """The numbers that follow from other numbers."""
    for cell in (top, *top.cells):
        if cell.receptors == "all":
            top.numbers[cell.owner]["receptors"] = top.triangles
    if top.duration is None:
        top.numbers[TOP]["duration"] = top.symbol * rules.symbol_count(top)
    for source in top.senders:
        if source.kon is not None:
            top.numbers[source.owner] |= _unbinding(source)


def _unbinding(pair: Table) -> dict[str, float]:
    """koff = K_D·kon, whichever is given."""
    if not pair.has("K_D"):
        return {"K_D": pair.kb / pair.kon if pair.kon else math.inf}
    if (kb := pair.K_D * pair.kon) > KEYS["kb"].high:
        raise pair.fault("K_D", f"makes koff over {short(KEYS['kb'].high)} D/a². Check its unit.")
    return {"kb": kb}


def experiment_of(top: Table) -> Experiment:
    receiver = _receiver(top)
    sources = tuple(_source(source, receiver) for source in top.senders)
    return Experiment(
        with_cells(Setup(receiver, sources, _medium(top)), top),
        top.duration,
        top.samples,
        PASSIVE if top.passive else top.method,
        top.time_step,
        top.seed,
        None if top.symbol is None else _message(top),
    )


def _message(top: Table) -> Message:
    pattern, length = top.pattern, top.random_bits or 0
    if top.bit_seed is not None:
        pattern, length = _drawn_pattern(top.bit_seed, length), 0
    sample_at = top.symbol if top.reads else top.sample_at
    named = {name: getattr(top, name) for name in ("detector", "levels", "level_power")}
    return Message(top.symbol, pattern, length, sample_at, top.reads or 1, **named)


def _drawn_pattern(seed: int, length: int) -> str:
    """From a standard hash, which no version of any library will change."""
    digest = hashlib.shake_128(str(seed).encode()).digest(length // 8 + 1)
    return f"{int.from_bytes(digest):0{8 * len(digest)}b}"[:length]


def _medium(top: Table) -> Medium:
    """Water at rest has no direction."""
    if top.velocity:
        return Medium(top.velocity, top.flow_angle, top.flow, top.floor)
    return Medium(floor=top.floor)


def _layout(top: Table) -> Layout:
    layouts: dict[str, Layout] = {
        "random": Random(),
        "frozen": Frozen(top.layout_seed),
        "even": Even(),
        "cap": Cap(top.cap_angle),
        "clusters": Clustered(top.clusters),
    }
    return layouts[top.layout]


def _receiver(top: Table) -> Receiver:
    if top.passive:
        return PassiveReceiver(top.triangles)
    shared = {n: getattr(top, n) for n in ("triangles", "receptors", "occupancy", "recycling")}
    layout = _layout(top)
    if top.kon is None:
        return PatchyReceiver(layout=layout, **shared)
    match layout:
        case Random() | Frozen() | Even():
            return ProteinReceiver(**shared)
        case Cap() | Clustered():
            return ProteinReceiver(layout=layout, group_radius=top.cluster_radius, **shared)


def _source(own: Table, receiver: Receiver) -> Source:
    ligand = Ligand(0.0, kd=own.kd, diffusion=own.relative_diffusion)
    if not isinstance(receiver, PassiveReceiver):
        kf = receiver.uniform_kf(getattr(own, receiver.rate_name))
        ligand = replace(ligand, kf=kf, kb=own.kb, ki=own.ki)
    place: Place
    stop, molecules = own.stop, own.molecules
    if is_poisson := own.rate is not None:
        stop = rules.end_of_release(own)
        molecules = own.rate * (stop - own.start)
    if own.cell is not None:
        place = Secretion(own.cell, molecules, _distance_to(own), is_poisson)
    elif own.concentration is None:
        place = Point(own.distance, molecules, own.angle, is_poisson)
    else:
        place = Bath(own.concentration)
        if own.keyed and own.symbol is not None:
            stop = min(stop or own.symbol, own.symbol)
    name = own.owner.name or MAIN
    return Source(ligand, place, Schedule(own.start, stop), name, own.signals, own.keyed)


def _distance_to(source: Table) -> float:
    """From the receiver's centre to the surface of the cell that secretes."""
    if source.cell == RECEIVER:
        return 1.0
    cell = source.of(source.cell)
    return max(math.hypot(cell.x, cell.y, cell.z) - float(cell.radius), 1.0)


def _make_dimensionless(table: Table, meant: Mapping[str, Meant], scales: Scales) -> None:
    for own, amount in meant.items():
        if isinstance(amount, Amount):
            if amount.dimension == MASS_CONCENTRATION:
                amount = Amount(amount.number / _molar_mass(table, own, meant), CONCENTRATION)
            table.numbers[table.owner][own] = _number(table, table.owner.keys[own], amount, scales)
    if table.owner.section == "sources" and not table.has("diffusion"):
        table.numbers[table.owner]["diffusion"] = 1.0  # the transmitter's is the unit


def _molar_mass(source: Table, own: str, meant: Mapping[str, Meant]) -> Fraction:
    """Each source has its own."""
    if not source.has("molar_mass"):
        needed = f'{source.dotted("molar_mass")} = "6.2 kDa"'
        remedy = f"is a mass per volume, which needs the molar mass. Add {needed}"
        raise source.fault(own, f"{remedy} with your ligand's.")
    return _scale(source, KEYS["molar_mass"], meant["molar_mass"])


def _scale(table: Table, key: Key, amount: Meant) -> Fraction:
    assert isinstance(amount, Amount)
    assert key.dimension is not None
    if not key.low <= as_float(amount.number) <= key.high:
        raise table.fault(key.name, f"must be from {range_text(key)} {key.dimension.si_unit}.")
    return Fraction(amount.number)


def _number(table: Table, key: Key, amount: Amount, scales: Scales) -> float:
    assert key.dimension is not None
    if key.kind is Kind.SCALE:
        return float(_scale(table, key, amount))
    value = amount.dimensionless(scales)
    if key.low <= value <= key.high or (math.isinf(value) and "inf" in key.choices):
        return value
    if key.too_low and value < key.low:
        least = scales.in_si(key.low, key.dimension)
        remedy = f"{key.too_low}: {short(least)} m, or {short(key.low)} dimensionless."
        if amount.dimension is None and 0 < value < 0.01:
            remedy += ' If these are metres, add the unit or set units = "SI".'
        raise table.fault(key.name, remedy)
    is_now = f"is {short(value)} {key.dimension.scale}, but " if amount.dimension else ""
    remedy = f"{is_now}must be from {range_text(key)}, in units of {key.dimension.scale}."
    raise table.fault(key.name, remedy)
