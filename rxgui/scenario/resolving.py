"""From values as written to numbers: defaults, ranges, and the experiment that they describe."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from rxgui.scenario import rules
from rxgui.scenario.cells import RECEIVER
from rxgui.scenario.dimensions import CONCENTRATION, MASS_CONCENTRATION, Scales, short
from rxgui.scenario.experiment import PASSIVE, Experiment, Message
from rxgui.scenario.keys import INHERITED, KEYS, SOURCE_KEYS, Key, Kind
from rxgui.scenario.layouts import Cap, Clustered, Even, Frozen, Layout, Random
from rxgui.scenario.names import cell_names, dotted_keys, key_of, source_names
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
from rxgui.system.errors import bad_value


@dataclass(frozen=True, eq=False)
class Resolved:
    meant: dict[str, Meant]  # of every key that has a value or a default
    numbers: dict[str, Any]  # of every key: dimensionless, but a, D and masses in SI; None if unset
    scales: Scales
    experiment: Experiment


def resolve(written: Mapping[str, Written], units: str | None) -> Resolved:
    meant = {name: read_value(key_of(name), value, units) for name, value in written.items()}
    is_passive = meant.get("passive") is True
    rules.check_present(written, units, is_passive)
    if is_passive:
        meant.setdefault("flow", "uniform")
    keys = [*KEYS.values(), *dotted_keys(written)]
    meant.setdefault("occupancy", "kon" in written)
    velocity = meant.get("velocity")
    if (isinstance(velocity, Amount) and velocity.number) or rules.surroundings(written):
        meant.setdefault("method", "tracked")
    for key in keys:
        if key.name not in meant and key.default is not None:
            meant[key.name] = read_value(key, as_written(key.name, key.default), units)
    scales = Scales(*(_scale(KEYS[name], meant[name], written) for name in ("radius", "diffusion")))
    numbers: dict[str, Any] = dict.fromkeys(key.name for key in keys) | meant
    for name, value in meant.items():
        if isinstance(value, Amount):
            if value.dimension == MASS_CONCENTRATION:
                value = _by_molar_mass(name, value, meant, written)
            numbers[name] = _number(key_of(name), value, scales, written)
    if not is_passive:
        rules.check_receiver(numbers, written)
    rules.check_link(numbers, written)
    rules.check_cells(numbers, written)
    rules.check_flow(numbers, written)
    rules.check_method(numbers, written)
    for prefix in rules.prefixes(written):
        rules.check_schedule(numbers, written, prefix)
    _fill_in(numbers)
    _fill_in_unbinding(numbers, written)
    experiment = experiment_of(numbers)
    check_time_step(experiment)
    samples = numbers["samples"] or enough_samples([experiment])
    meant["samples"] = numbers["samples"] = samples
    return Resolved(meant, numbers, scales, replace(experiment, samples=samples))


def _fill_in(numbers: dict[str, Any]) -> None:
    """The defaults that follow from other keys."""
    for name in ("receptors", *(f"{cell}.receptors" for cell in cell_names(numbers))):
        if numbers[name] in ("all", None):
            numbers[name] = numbers["triangles" if numbers[name] else "receptors"]
    if numbers["duration"] is None:
        numbers["duration"] = numbers["symbol"] * rules.symbol_count(numbers)
    for source, own in product(source_names(numbers), INHERITED):
        if own != "kb" and numbers[f"{source}.{own}"] is None:
            numbers[f"{source}.{own}"] = 1.0 if own == "diffusion" else numbers[own]


def _fill_in_unbinding(numbers: dict[str, Any], written: Mapping[str, Written]) -> None:
    """koff = K_D·kon, whichever is given. A source with neither has the transmitter's koff."""
    for prefix in rules.prefixes(written):
        kon, kb, constant = (prefix + own for own in ("kon", "kb", "K_D"))
        if constant in written:
            numbers[kb] = numbers[constant] * numbers[kon]
            if numbers[kb] > KEYS["kb"].high:
                remedy = f"makes koff over {short(KEYS['kb'].high)} D/a². Check its unit."
                raise bad_value(constant, written[constant], remedy)
            continue
        if numbers[kb] is None:
            numbers[kb] = numbers["kb"]
        if numbers[kon] is not None:
            numbers[constant] = numbers[kb] / numbers[kon] if numbers[kon] else math.inf


def _by_molar_mass(
    name: str, amount: Amount, meant: Mapping[str, Meant], written: Mapping[str, Written]
) -> Amount:
    """A mass per volume as a concentration. Each source has a molar mass of its own."""
    source, dot, _ = name.rpartition(".")
    key = key_of(f"{source}{dot}molar_mass")
    if key.name not in meant:
        remedy = f'is a mass per volume, which needs the molar mass. Add {key.name} = "6.2 kDa" '
        raise bad_value(name, written[name], remedy + "with your ligand's.")
    return Amount(amount.number / _scale(key, meant[key.name], written), CONCENTRATION)


def experiment_of(numbers: Mapping[str, Any]) -> Experiment:
    """From the `numbers` of a resolved scenario."""
    receiver = _receiver(numbers)
    sources = (_source(numbers, name, receiver) for name in (MAIN, *source_names(numbers)))
    settings = ("duration", "samples", "time_step", "seed")
    return Experiment(
        with_cells(Setup(receiver, tuple(sources), _medium(numbers)), numbers),
        **{name: numbers[name] for name in settings},
        method=PASSIVE if numbers["passive"] else numbers["method"],
        message=None if numbers["symbol"] is None else _message(numbers),
    )


def _message(numbers: Mapping[str, Any]) -> Message:
    symbol, pattern, length = numbers["symbol"], numbers["pattern"], numbers["random_bits"] or 0
    if numbers["bit_seed"] is not None:
        pattern, length = _drawn_pattern(numbers["bit_seed"], length), 0
    sample_at = symbol if numbers["reads"] else numbers["sample_at"]
    named = {name: numbers[name] for name in ("detector", "levels", "level_power")}
    return Message(symbol, pattern, length, sample_at, numbers["reads"] or 1, **named)


def _drawn_pattern(seed: int, length: int) -> str:
    """From a standard hash, which no version of any library will change."""
    digest = hashlib.shake_128(str(seed).encode()).digest(length // 8 + 1)
    return f"{int.from_bytes(digest):0{8 * len(digest)}b}"[:length]


def _medium(numbers: Mapping[str, Any]) -> Medium:
    """Water at rest has no direction."""
    if velocity := numbers["velocity"]:
        return Medium(velocity, numbers["flow_angle"], numbers["flow"])
    return Medium(floor=numbers["floor"])


def _layout(numbers: Mapping[str, Any]) -> Layout:
    layouts: dict[str, Layout] = {
        "random": Random(),
        "frozen": Frozen(numbers["layout_seed"]),
        "even": Even(),
        "cap": Cap(numbers["cap_angle"]),
        "clusters": Clustered(numbers["clusters"]),
    }
    return layouts[numbers["layout"]]


def _receiver(numbers: Mapping[str, Any]) -> Receiver:
    if numbers["passive"]:
        return PassiveReceiver(numbers["triangles"])
    shared = {name: numbers[name] for name in ("triangles", "receptors", "occupancy", "recycling")}
    layout = _layout(numbers)
    if numbers["kon"] is None:
        return PatchyReceiver(layout=layout, **shared)
    match layout:
        case Random() | Frozen() | Even():
            return ProteinReceiver(**shared)
        case Cap() | Clustered():
            return ProteinReceiver(layout=layout, group_radius=numbers["cluster_radius"], **shared)


def _source(numbers: Mapping[str, Any], name: str, receiver: Receiver) -> Source:
    if name == MAIN:
        own = {**numbers, "diffusion": 1.0, "angle": 0.0, "signals": True, "keyed": True}
    else:
        own = {key: numbers[f"{name}.{key}"] for key in SOURCE_KEYS}
    ligand = Ligand(0.0, kd=own["kd"], diffusion=own["diffusion"])
    if not isinstance(receiver, PassiveReceiver):
        kf = receiver.uniform_kf(own[receiver.rate_name])
        ligand = replace(ligand, kf=kf, kb=own["kb"], ki=own["ki"])
    place: Place
    stop, symbol = own["stop"], numbers["symbol"]
    if own["cell"] is not None:
        place = Secretion(own["cell"], own["molecules"], _distance_to(own["cell"], numbers))
    elif own["concentration"] is None:
        place = Point(own["distance"], own["molecules"], own["angle"])
    else:
        place = Bath(own["concentration"])
        if own["keyed"] and symbol is not None:
            stop = min(stop or symbol, symbol)
    return Source(ligand, place, Schedule(own["start"], stop), name, own["signals"], own["keyed"])


def _distance_to(cell: str, numbers: Mapping[str, Any]) -> float:
    """From the receiver's centre to the cell's surface."""
    if cell == RECEIVER:
        return 1.0
    x, y, z, radius = (numbers[f"{cell}.{own}"] for own in ("x", "y", "z", "radius"))
    return max(math.hypot(x, y, z) - float(radius), 1.0)


def _scale(key: Key, amount: Meant, written: Mapping[str, Written]) -> Fraction:
    assert isinstance(amount, Amount)
    assert key.dimension is not None
    if not key.low <= as_float(amount.number) <= key.high:
        remedy = f"must be from {range_text(key)} {key.dimension.si_unit}."
        raise bad_value(key.name, written[key.name], remedy)
    return Fraction(amount.number)


def _number(key: Key, amount: Amount, scales: Scales, given: Mapping[str, Written]) -> float:
    assert key.dimension is not None
    if key.kind is Kind.SCALE:
        return float(_scale(key, amount, given))
    value, written = amount.dimensionless(scales), given.get(key.name)
    if key.low <= value <= key.high or (math.isinf(value) and "inf" in key.choices):
        return value
    if key.name.endswith("distance") and value < 1:
        remedy = (
            "puts the transmitter inside the receiver. Distance is from the centre, so it must "
            f"be at least the radius: {short(float(scales.radius))} m, or 1 dimensionless."
        )
        if amount.dimension is None and 0 < value < 0.01:
            remedy += ' If these are metres, add the unit or set units = "SI".'
        raise bad_value(key.name, written, remedy)
    if key.name == "spacing" and value < key.low:
        remedy = "makes the tissue's cells overlap. It is from centre to centre, so it must be at "
        remedy += f"least two radii: {short(float(2 * scales.radius))} m, or 2 dimensionless."
        raise bad_value(key.name, written, remedy)
    is_now = f"is {short(value)} {key.dimension.scale}, but " if amount.dimension else ""
    remedy = f"{is_now}must be from {range_text(key)}, in units of {key.dimension.scale}."
    raise bad_value(key.name, written, remedy)
