"""The checks between keys: of what the keys and `CLASHES` declare, and of numbers that must fit."""

from rxgui.scenario.cells import RECEIVER, TISSUE
from rxgui.scenario.dimensions import short
from rxgui.scenario.features import CLASHES, CLUSTERS, Feature
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.keys import KEYS, Key
from rxgui.scenario.names import OWN_KEYS_HINT, nearest
from rxgui.scenario.tables import TOP, Table
from rxgui.system.errors import InputError

MOST_NAMED = {"sources": 8, "cells": 16}
_MOST_READINGS = 10**7  # in one release
_MOST_KEPT = 5 * 10**7  # symbols of all releases, of 5 bytes each


class InTheWay(InputError):
    """All would be well without its key, or with the value `instead`."""

    instead: str | None = None


def check(top: Table) -> None:
    _check_names(top)
    given = [(each, each.owner.keys[own]) for each in top.all for own in top.written[each.owner]]
    for table, key in given:
        _check_needs(table, key)
    for table, key in given:
        _check_rivals(table, key)
    for table in top.all:
        for own, key in table.owner.keys.items():
            if key.required and key.required.holds(table) and not table.unmet(own):
                require(table, own)
    _check_clashes(top)
    if not top.passive:
        for cell in (top, *top.cells):
            _check_receptors(cell)
    if top.symbol is not None:
        _check_link(top)
    for source in top.senders:
        _check_source(source)


def _check_names(top: Table) -> None:
    spellings = dict[str, str]()
    for section, most in MOST_NAMED.items():
        names = [table.owner.name for table in getattr(top, section)]
        if len(names) > most:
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
    if top.arrangement != "none" and TISSUE in spellings.values():
        raise InputError(f"a source cannot be called {TISSUE} beside one. Rename it.", "sources")


def _check_needs(table: Table, key: Key) -> None:
    is_on = getattr(table, key.name) is not False
    unmet = table.unmet(key.name) if key.strict and is_on else None
    # A key that decides may be swept, so the details of its other values may stand.
    if unmet and not table.top.has(unmet.key):
        remedy = f"needs {unmet.words}. Give {unmet.key} under [{KEYS[unmet.key].section}]."
        raise table.fault(key.name, remedy + _instead(table, key))


def _check_rivals(table: Table, key: Key) -> None:
    name = table.dotted(key.name)
    if rivals := [table.dotted(rival) for rival in key.displaces if table.has(rival)]:
        raise InputError(
            f"{name} cannot stand beside {' and '.join(rivals)}: they are alternatives. "
            "Keep one or the other.",
            name,
        )


def _instead(table: Table, key: Key) -> str:
    others = [own for own in key.displaces if key.name in table.owner.keys[own].displaces]
    return f" Or give {' or '.join(others)} in its place." if others else ""


def require(table: Table, own: str) -> None:
    if table.has(own):
        return
    key, source = table.owner.keys[own], table.owner.name
    example = key.example or (f'"{key.dimension.example}"' if key.dimension else "5000")
    section = key.section if table.owner == TOP else ".".join(table.owner)
    causes = filter(None, (*key.when, key.required))
    occasion = " and ".join(cause.words for cause in causes if table.has(cause.key))
    other = nearest(source, tuple({each.owner.name for each in table.sources} - {source}))
    raise InputError(
        f"{table.dotted(own)} is missing{occasion and ', and is needed with ' + occasion}. "
        f"Add it under [{section}], such as {own} = {example}.{_instead(table, key)}"
        + (f' Or did you mean the source "{other}"?' if other else "")
        + (f" {OWN_KEYS_HINT}" if source == "transmitter" else ""),
        table.dotted(own),
    )


def _check_clashes(top: Table) -> None:
    for clash in (clash for clash in CLASHES if clash.when.holds(top)):
        for feature, table in top.finding([clash.feature]):
            if others := [_named(*found) for found in top.finding(clash.others)]:
                remedy = f"cannot be combined with {', '.join(dict.fromkeys(others))}."
                fault = table.fault(feature.key, f"{remedy} {clash.remedy}")
                if clash.gives_way:
                    fault = InTheWay(str(fault), fault.key)
                    fault.instead = clash.instead
                raise fault


def _named(feature: Feature, table: Table) -> str:
    name = table.dotted(feature.key)
    return feature.words if name == feature.key else f"{feature.words} ({name})"


def _check_receptors(cell: Table) -> None:
    """Of the receiver or of a named cell."""
    if cell.kon is not None and cell.receptors == "all":
        remedy = "has no meaning with kon. Give the number of receptors, such as 10000."
        raise cell.fault("receptors", remedy)
    receptors = cell.triangles if cell.receptors == "all" else cell.receptors
    if cell.kon is None and receptors > cell.triangles:
        raise cell.fault(
            "receptors",
            f"is more than the {cell.triangles} triangles. Use fewer receptors or more "
            "triangles, or give kon, the rate of one receptor, in place of kf.",
        )
    if CLUSTERS.holds(cell) and cell.clusters > receptors > 0:
        whose = cell.owner.name and f" of {cell.owner.name}"
        remedy = f"is more than the {receptors} receptors{whose}. Use fewer clusters."
        raise cell.fault("clusters", remedy)


def _check_source(source: Table) -> None:
    known = (RECEIVER, *(cell.owner.name for cell in source.cells))
    if source.cell is not None and source.cell not in known:
        remedy = f"is no cell. Use {' or '.join(known)}, or add it under [cells.NAME]."
        raise source.fault("cell", remedy)
    if source.stop is not None and source.stop <= source.start:
        remedy = f"must be later than {source.dotted('start')}, which is {short(source.start)}"
        raise source.fault("stop", f"{remedy} a²/D.")
    if source.keyed and source.symbol is not None and source.start >= source.symbol:
        remedy = f"is outside the symbol. It must be less than {short(source.symbol)} a²/D."
        raise source.fault("start", remedy)
    if source.rate is not None:
        _check_rate(source)
    peclet, most = source.velocity / source.relative_diffusion, KEYS["velocity"].high
    if peclet > most and not source.passive:
        remedy = f"gives a Péclet number of {short(peclet)} in this flow, and {most} is the most."
        raise source.fault("diffusion", remedy)


def _check_rate(source: Table) -> None:
    molecules, most = source.rate * (end_of_release(source) - source.start), KEYS["molecules"].high
    if molecules > most * (1 + 1e-12):
        raise source.fault(
            "rate",
            f"releases {short(molecules, 3)} molecules, and {short(most)} is the most. "
            f"Use a lower rate or an earlier {source.dotted('stop')}.",
        )


def end_of_release(source: Table) -> float:
    """Of one that has a rate: its stop, or else the end of the symbol or of the whole run."""
    if source.stop is not None:
        return float(source.stop)
    if source.symbol is not None and source.keyed:
        return float(source.symbol)
    message = 0.0 if source.symbol is None else source.symbol * symbol_count(source)
    end = max(source.duration or 0.0, message)
    return float(end if source.start < end else source.start + end)


def symbol_count(top: Table) -> int:
    return int(top.random_bits or len(top.pattern)) // bits_per_symbol(top.levels)


def _check_link(top: Table) -> None:
    if top.sample_at is not None and top.sample_at > top.symbol:
        remedy = f"is outside the symbol. It must be from 0 to {short(top.symbol)} a²/D."
        raise top.fault("sample_at", remedy)
    bits, group = top.random_bits or len(top.pattern), bits_per_symbol(top.levels)
    symbols = symbol_count(top)
    if bits % group:
        raise top.fault(
            "random_bits" if top.random_bits else "pattern",
            f"has {bits} bits, and {top.levels} levels send them in groups of {group}. "
            f"Use a multiple of that, such as {group * (symbols + 1)}.",
        )
    if (top.reads or 1) * symbols > _MOST_READINGS:
        remedy = f"makes over {_MOST_READINGS} readings in one message. Use fewer reads or bits."
        raise top.fault("reads", remedy)
    if top.symbol * symbols > KEYS["duration"].high:
        remedy = "makes the message last over 1e12 a²/D. Use a shorter symbol or fewer bits."
        raise top.fault("symbol", remedy)
    if group > 1 and top.detector != "sequence" and symbols * top.releases > _MOST_KEPT:
        raise InputError(
            f"{top.releases} releases of {symbols} symbols are too many for more than two "
            f"levels, whose run keeps every count. Ask for at most {_MOST_KEPT // symbols}.",
            "releases",
        )
