"""From values as written to numbers: defaults, ranges, and the rules between keys."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from rxgui.scenario.dimensions import Scales, short
from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.keys import KEYS, Key, Kind
from rxgui.scenario.setup import Ligand, Point, Receiver, Setup, Source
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
from rxgui.system.errors import InputError, bad_value

_REQUIRED = ("kf", "distance", "molecules")


@dataclass(frozen=True, eq=False)
class Resolved:
    meant: dict[str, Meant]  # of every key that has a value or a default
    numbers: dict[str, Any]  # of every key: dimensionless, but a and D in SI; None if unset
    scales: Scales
    experiment: Experiment


def resolve(written: Mapping[str, Written], units: str | None) -> Resolved:
    meant = {name: read_value(KEYS[name], value, units) for name, value in written.items()}
    _check_present(written, units)
    for key in KEYS.values():
        if key.name not in meant and key.default is not None:
            meant[key.name] = read_value(key, as_written(key.name, key.default), units)
    scales = Scales(*(_scale(KEYS[name], meant[name], written) for name in ("radius", "diffusion")))
    numbers: dict[str, Any] = dict.fromkeys(KEYS) | meant
    for name, value in meant.items():
        if isinstance(value, Amount):
            numbers[name] = _number(KEYS[name], value, scales, written.get(name))
    _settle_receptors(numbers, written)
    message = _message(numbers, written)
    if message is not None and numbers["duration"] is None:
        numbers["duration"] = message.duration
    receiver = Receiver(**{field.name: numbers[field.name] for field in fields(Receiver)})
    ligand = Ligand(numbers["kf"], numbers["kb"], numbers["kd"])
    setup = Setup(receiver, (Source(ligand, Point(numbers["distance"], numbers["molecules"])),))
    settings = {name: numbers[name] for name in ("duration", "samples", "method", "time_step")}
    experiment = Experiment(setup, **settings, seed=numbers["seed"], message=message)
    check_time_step(experiment)
    return Resolved(meant, numbers, scales, experiment)


def _check_present(written: Mapping[str, Written], units: str | None) -> None:
    required = list(_REQUIRED)
    has_link = any(KEYS[name].section == "link" for name in written)
    required += ["symbol"] if has_link else ["duration"]
    required += [] if units == "dimensionless" else ["radius", "diffusion"]
    for name in required:
        if name not in written:
            key = KEYS[name]
            example = f'"{key.dimension.example}"' if key.dimension else "5000"
            example = '"1 um"' if name == "distance" else example
            raise InputError(
                f"{name} is missing. Add it under [{key.section}], such as {name} = {example}.",
                name,
            )


def _scale(key: Key, amount: Meant, written: Mapping[str, Written]) -> Fraction:
    assert isinstance(amount, Amount)
    assert key.dimension is not None
    if not key.low <= as_float(amount.number) <= key.high:
        remedy = f"must be from {range_text(key)} {key.dimension.si_unit}."
        raise bad_value(key.name, written[key.name], remedy)
    return Fraction(amount.number)


def _number(key: Key, amount: Amount, scales: Scales, written: Written | None) -> float:
    assert key.dimension is not None
    if key.kind is Kind.SCALE:
        return float(amount.number)
    value = amount.dimensionless(scales)
    if key.low <= value <= key.high or (math.isinf(value) and "inf" in key.choices):
        return value
    if key.name == "distance" and value < 1:
        remedy = (
            "puts the transmitter inside the receiver. Distance is from the centre, so it must "
            f"be at least the radius, {short(float(scales.radius))} m or 1 dimensionless."
        )
        if amount.dimension is None and 0 < value < 0.01:
            remedy += ' If these are metres, add the unit or set units = "SI".'
        raise bad_value(key.name, written, remedy)
    is_now = f"is {short(value)} {key.dimension.scale}, but " if amount.dimension else ""
    remedy = f"{is_now}must be from {range_text(key)}, in units of {key.dimension.scale}."
    raise bad_value(key.name, written, remedy)


def _settle_receptors(numbers: dict[str, Any], written: Mapping[str, Written]) -> None:
    triangles = numbers["triangles"]
    if numbers["receptors"] == "all":
        numbers["receptors"] = triangles
    if numbers["receptors"] > triangles:
        remedy = f"is more than the {triangles} triangles. Use fewer receptors or more triangles."
        raise bad_value("receptors", written["receptors"], remedy)


def _message(numbers: dict[str, Any], written: Mapping[str, Written]) -> Message | None:
    symbol, pattern, random_bits, sample_at = (
        numbers[name] for name in ("symbol", "pattern", "random_bits", "sample_at")
    )
    if symbol is None:
        return None
    if pattern is None and random_bits is None:
        raise InputError(
            'a link needs bits. Add pattern = "1101" or random_bits = 100 under [link].', "pattern"
        )
    if pattern is not None and random_bits is not None:
        remedy = "cannot stand beside a pattern. Remove one of the two, or set it to nothing."
        raise bad_value("random_bits", written["random_bits"], remedy)
    if sample_at is not None and sample_at > symbol:
        remedy = f"is outside the symbol. It must be from 0 to {short(symbol)} a²/D."
        raise bad_value("sample_at", written["sample_at"], remedy)
    message = Message(symbol, pattern, random_bits or 0, sample_at)
    if message.duration > KEYS["duration"].high:
        remedy = "makes the message last over 1e12 a²/D. Use a shorter symbol or fewer bits."
        raise bad_value("symbol", written["symbol"], remedy)
    return message
