"""The rules between keys: what is required, and what cannot stand together."""

from collections.abc import Mapping
from typing import Any

from rxgui.scenario.cells import RECEIVER, TISSUE
from rxgui.scenario.dimensions import short
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.keys import KEYS, LAYOUT_KEYS
from rxgui.scenario.names import (
    OWN_KEYS_HINT,
    cell_names,
    key_of,
    nearest,
    owner_of,
    owners,
    rivals_of,
    source_names,
)
from rxgui.scenario.values import Written
from rxgui.system.errors import InputError, bad_value

Given = Mapping[str, Written]
Numbers = Mapping[str, Any]

MOST_NAMED = {"sources": 8, "cells": 16}
_MOST_READINGS = 10**7  # in one release
_MOST_KEPT = 5 * 10**7  # symbols of all releases, of 5 bytes each
_EXAMPLES = {
    "distance": '"1 um"',
    "clusters": "20",
    "cluster_radius": '"200 nm"',
    "spacing": '"15 um"',
    "extent": '"60 um"',
}
_INSTEAD = {
    "kf": " Or give kon, the rate of one receptor.",
    "distance": " Or give a concentration, for a bath, or a cell that secretes.",
}


def check_present(written: Given, units: str | None, is_passive: bool) -> None:
    """Before defaults are filled in."""
    _check_names(written)
    _check_alternatives(written)
    has_link = any(key_of(name).section == "link" for name in written)
    required = [] if is_passive else ["receptors"] if "kon" in written else ["kf"]
    for prefix in prefixes(written):
        if prefix + "concentration" not in written:
            if prefix + "cell" not in written:
                required.append(prefix + "distance")
            required += [prefix + "molecules"]
    required += ["symbol"] if has_link else ["duration"]
    required += [] if units == "dimensionless" else ["radius", "diffusion"]
    for name in required:
        _require(written, name, " with kon" if name == "receptors" else "")


def prefixes(written: Given) -> list[str]:
    """Of each source's keys; the transmitter's have none."""
    return ["", *(f"{source}." for source in source_names(written))]


def _require(written: Given, name: str, occasion: str) -> None:
    if name in written:
        return
    key, source, own = key_of(name), owner_of(name), name.rpartition(".")[2]
    example = _EXAMPLES.get(own) or (f'"{key.dimension.example}"' if key.dimension else "5000")
    section = f"sources.{source}" if source else key.section
    other = nearest(source, tuple(set(source_names(written)) - {source})) if source else None
    raise InputError(
        f"{name} is missing{occasion and ', and is needed' + occasion}. Add it under [{section}], "
        f"such as {own} = {example}.{_INSTEAD.get(own, '')}"
        + (f' Or did you mean the source "{other}"?' if other else "")
        + (f" {OWN_KEYS_HINT}" if source == "transmitter" else ""),
        name,
    )


def _check_alternatives(written: Given) -> None:
    if "cluster_radius" in written and "kf" in written and "kon" not in written:
        remedy = "needs kon. With kf, a cap or a cluster is as large as its triangles."
        raise bad_value("cluster_radius", written["cluster_radius"], remedy)
    for name in written:
        if name.endswith("K_D") and "kon" not in written:
            remedy = "needs kon, the rate of one receptor. With kf, give kb in its place."
            raise bad_value(name, written[name], remedy)
        if rivals := [rival for rival in rivals_of(name) if rival in written]:
            raise InputError(
                f"{name} cannot stand beside {' and '.join(rivals)}: they are alternatives. "
                "Keep one or the other.",
                name,
            )
    ours, other = ("kon", "kf") if "kon" in written else ("kf", "kon")
    for name in (prefix + other for prefix in prefixes(written)):
        if name in written and ours in written:
            remedy = f"cannot be mixed with the transmitter's {ours}. Use {ours} for all sources."
            raise bad_value(name, written[name], remedy)


def _check_names(written: Given) -> None:
    spellings = dict[str, str]()
    for section, names in owners(written).items():
        if len(names) > (most := MOST_NAMED[section]):
            raise InputError(
                f"there are {len(names)} named {section}, and {most} is the most. "
                f"Remove {', '.join(names[most:][:3])}.",
                section,
            )
        for name in names:
            if (first := spellings.setdefault(name.lower(), name)) != name:
                raise InputError(
                    f"the names {first} and {name} differ only in letter case. Rename one.", section
                )


def _checked_receptors(numbers: Numbers, written: Given, name: str) -> int:
    """Of the receiver or of a named cell."""
    has_kon = "kon" in written
    if has_kon and numbers[name] == "all":
        remedy = "has no meaning with kon. Give the number of receptors, such as 10000."
        raise bad_value(name, written[name], remedy)
    receptors: int = numbers["triangles"] if numbers[name] == "all" else numbers[name]
    if not has_kon and receptors > numbers["triangles"]:
        remedy = (
            f"is more than the {numbers['triangles']} triangles. Use fewer receptors or more "
            "triangles, or give kon, the rate of one receptor, in place of kf."
        )
        raise bad_value(name, written[name], remedy)
    return receptors


def check_receiver(numbers: Numbers, written: Given) -> None:
    has_kon, layout = "kon" in written, numbers["layout"]
    names = ["receptors", *(name for name in written if name.endswith(".receptors"))]
    counts = {name: _checked_receptors(numbers, written, name) for name in names}
    for name in ("clusters", "cluster_radius"):
        if name in written and "layout" not in written:
            layouts = (f'"{each}"' for each in reversed(LAYOUT_KEYS) if name in LAYOUT_KEYS[each])
            raise bad_value(name, written[name], f"needs layout = {' or '.join(layouts)}.")
    if "clusters" in LAYOUT_KEYS[layout]:
        _require(written, "clusters", f' with layout = "{layout}"')
        for name, receptors in counts.items():
            if numbers["clusters"] > receptors > 0:
                whose = f" of {owner_of(name)}" if owner_of(name) else ""
                remedy = f"is more than the {receptors} receptors{whose}. Use fewer clusters."
                raise bad_value("clusters", written["clusters"], remedy)
    if has_kon and "cluster_radius" in LAYOUT_KEYS[layout]:
        _require(written, "cluster_radius", f' with kon and layout = "{layout}"')


def surroundings(written: Given) -> list[str]:
    """In words, what makes the scene more than a lone receiver."""
    found = [f"the cell {name}" for name in cell_names(written)]
    if str(written.get("arrangement", "none")).lower() != "none":
        found.append("a tissue")
    if "floor" in written:
        found.append("a floor")
    if any(prefix + "cell" in written for prefix in prefixes(written)):
        found.append("a cell that secretes")
    return found


def check_cells(numbers: Numbers, written: Given) -> None:
    known = (RECEIVER, *cell_names(written))
    for name in (prefix + "cell" for prefix in prefixes(written)):
        if name in written and numbers[name] not in known:
            remedy = f"is no cell. Use {' or '.join(known)}, or add it under [cells.NAME]."
            raise bad_value(name, written[name], remedy)
    _check_tissue(numbers, written)
    if not (beside := next(iter(surroundings(written)), None)):
        return
    if numbers["passive"]:
        remedy = (
            f"cannot stand beside {beside}: a passive receiver is simulated only in open water. "
            "Remove one of the two."
        )
        raise bad_value("passive", written["passive"], remedy)
    for bath in (prefix + "concentration" for prefix in prefixes(written)):
        if bath in written:
            remedy = (
                f"cannot stand beside {beside}: a bath is fed by a law that holds only around one "
                "sphere. Use a point or a cell, whose start and stop make its release last."
            )
            raise bad_value(bath, written[bath], remedy)
    if numbers["velocity"]:
        remedy = f"cannot stand beside {beside}: the flow is that past one sphere, from a point."
        raise bad_value("velocity", written["velocity"], remedy)
    if (method := numbers["method"]) != "tracked":
        remedy = f'is for one sphere alone. With {beside}, leave method out or use "tracked".'
        raise bad_value("method", method, remedy)


def _check_tissue(numbers: Numbers, written: Given) -> None:
    arrangement = numbers["arrangement"]
    for name in ("spacing", "extent"):
        if name in written and "arrangement" not in written:
            raise bad_value(name, written[name], 'needs arrangement = "monolayer" or "spheroid".')
        if arrangement != "none":
            _require(written, name, f' with arrangement = "{arrangement}"')
    if arrangement != "none" and TISSUE in source_names(written):
        raise InputError(f"a source cannot be called {TISSUE} beside one. Rename it.", "sources")


def check_schedule(numbers: Numbers, written: Given, prefix: str) -> None:
    start, stop, symbol = numbers[prefix + "start"], numbers[prefix + "stop"], numbers["symbol"]
    if stop is not None and stop <= start:
        remedy = f"must be later than {prefix}start, which is {short(start)} a²/D."
        raise bad_value(prefix + "stop", written[prefix + "stop"], remedy)
    if prefix and not numbers[prefix + "keyed"]:
        return
    if symbol is None and prefix:
        remedy = "needs a link, whose symbols it would send in. Add a symbol and bits under [link]."
        raise bad_value(prefix + "keyed", written[prefix + "keyed"], remedy)
    if symbol is not None and start >= symbol:
        remedy = f"is outside the symbol. It must be less than {short(symbol)} a²/D."
        raise bad_value(prefix + "start", written[prefix + "start"], remedy)


def check_method(numbers: Numbers, written: Given) -> None:
    if numbers["method"] != "fixed-step" or numbers["passive"]:
        return
    foreign = [name for name in ("concentration", "kon", "start", "stop", "ki") if numbers[name]]
    foreign += [f"the source {name}" for name in source_names(written)]
    if foreign:
        raise bad_value(
            "method",
            "fixed-step",
            f"is the paper's algorithm, which does not have {', '.join(foreign)}. "
            'Use method = "contact" or "tracked".',
        )


def check_flow(numbers: Numbers, written: Given) -> None:
    if not numbers["velocity"]:
        return
    if numbers["passive"]:
        if numbers["flow"] == "stokes":
            remedy = 'goes round the sphere, and a passive one deflects nothing. Use "uniform".'
            raise bad_value("flow", written["flow"], remedy)
        return
    if (method := numbers["method"]) != "tracked":
        reason = "is the paper's algorithm" if method == "fixed-step" else "flies by exact laws"
        remedy = f'{reason} for a fluid at rest. In a flow, leave method out or use "tracked".'
        raise bad_value("method", method, remedy)
    for prefix in prefixes(written):
        if (bath := prefix + "concentration") in written:
            remedy = (
                f"cannot stand beside {bath}: a bath is fed by a law that holds only in a fluid "
                "at rest. Use no flow, or a point source, whose start and stop make it last."
            )
            raise bad_value("velocity", written["velocity"], remedy)
        peclet = numbers["velocity"] / (numbers[prefix + "diffusion"] or 1) if prefix else 0
        if peclet > (most := KEYS["velocity"].high):
            remedy = (
                f"gives a Péclet number of {short(peclet)} in this flow, and {most} is the most."
            )
            raise bad_value(prefix + "diffusion", written[prefix + "diffusion"], remedy)


def check_link(numbers: Numbers, written: Given) -> None:
    symbol, pattern, random_bits, sample_at = (
        numbers[name] for name in ("symbol", "pattern", "random_bits", "sample_at")
    )
    if symbol is None:
        return
    if pattern is None and random_bits is None:
        raise InputError(
            'a link needs bits. Add pattern = "1101" or random_bits = 100 under [link].', "pattern"
        )
    if pattern is not None and random_bits is not None:
        remedy = "cannot stand beside a pattern. Remove one of the two, or set it to nothing."
        raise bad_value("random_bits", written["random_bits"], remedy)
    if pattern is not None and numbers["bit_seed"] is not None:
        remedy = "draws random_bits, so it cannot stand beside a pattern. Remove one of the two."
        raise bad_value("bit_seed", written["bit_seed"], remedy)
    if sample_at is not None and sample_at > symbol:
        remedy = f"is outside the symbol. It must be from 0 to {short(symbol)} a²/D."
        raise bad_value("sample_at", written["sample_at"], remedy)
    _check_length(numbers, written)


def symbol_count(numbers: Numbers) -> int:
    return int(numbers["random_bits"] or len(numbers["pattern"])) // bits_per_symbol(
        numbers["levels"]
    )


def _check_length(numbers: Numbers, written: Given) -> None:
    name, group = (
        "random_bits" if numbers["random_bits"] else "pattern",
        bits_per_symbol(numbers["levels"]),
    )
    bits, symbols = numbers["random_bits"] or len(numbers["pattern"]), symbol_count(numbers)
    if bits % group:
        remedy = (
            f"has {bits} bits, and {numbers['levels']} levels send them in groups of {group}. "
            f"Use a multiple of that, such as {group * (symbols + 1)}."
        )
        raise bad_value(name, written[name], remedy)
    if (numbers["reads"] or 1) * symbols > _MOST_READINGS:
        remedy = f"makes over {_MOST_READINGS} readings in one message. Use fewer reads or bits."
        raise bad_value("reads", written["reads"], remedy)
    if numbers["symbol"] * symbols > KEYS["duration"].high:
        remedy = "makes the message last over 1e12 a²/D. Use a shorter symbol or fewer bits."
        raise bad_value("symbol", written["symbol"], remedy)
    if group > 1 and symbols * numbers["releases"] > _MOST_KEPT:
        raise InputError(
            f"{numbers['releases']} releases of {symbols} symbols are too many for more than two "
            f"levels, whose run keeps every count. Ask for at most {_MOST_KEPT // symbols}.",
            "releases",
        )
