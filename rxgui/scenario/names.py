"""From a name as typed to its key: any letter case, `koff`, and the dotted keys of
sources and cells."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from rxgui.scenario.cells import RECEIVER, TISSUE
from rxgui.scenario.keys import (
    ALIASES,
    ALTERNATIVES,
    CELL_KEYS,
    KEYS,
    LINEAR_KEYS,
    OWNED_KEYS,
    SOURCE_KEYS,
    Key,
)
from rxgui.system.errors import InputError, bad_value, shown

_SETTINGS = ("format", "units", "sweep", *OWNED_KEYS, "fit")
_DOTTED_KEYS = CELL_KEYS | SOURCE_KEYS
_TABLE_EXAMPLES = {"sources": ("drug", 'concentration = "50 nM"'), "cells": ("rival", 'x = "3 um"')}
# These would make columns such as theory_paper mean two things.
_RESERVED = ("main", "paper", "internalised", "std")
OWN_KEYS_HINT = "The transmitter's own keys need no name before them."
_NAME = re.compile(r"\w{1,32}")
_OF_THE_SCENE = re.compile(rf"{RECEIVER}|{TISSUE}(_\d+)?", re.IGNORECASE)
# Keys that biochemists, who write them with a capital K, would take for something else.
LOOKALIKES = {
    "kd": "kd is the degradation of free molecules. The dissociation constant is K_D, and the "
    "rate of dissociation is koff.",
    "ki": "ki is uptake into the cell. An inhibitor's constant is its K_D, as in drug.K_D.",
}
# What instruments and other programs call a key, in small letters and with no _.
_KNOWN_AS = {
    **dict.fromkeys(("ka", "kass", "kassoc", "k1"), '"kon"'),
    **dict.fromkeys(("kdis", "kdiss", "kdissoc", "k2"), '"koff"'),
    **dict.fromkeys(("ke", "kint"), '"ki"'),
    **dict.fromkeys(("mw", "mass", "molecularweight"), '"molar_mass"'),
    **dict.fromkeys(("conc", "dose"), '"concentration"'),
    **dict.fromkeys(("rmax", "bmax", "top"), '"scale", of a fit'),
    **dict.fromkeys(("bottom", "baseline"), '"offset", of a fit'),
    **dict.fromkeys(("ns", "nsb", "ri", "bulk"), '"background", of a fit'),
    **{name: f'"{name}" of a fit, which is no key of a scenario' for name in LINEAR_KEYS},
    "ec50": '"K_D", from which the fit of a dose table gives the EC50',
    "ic50": '"drug.K_D", from which the fit of a dose table gives the IC50',
    "kd": '"kd", the rate of degradation, or "K_D", the dissociation constant',
}


def tidy_name(name: object) -> str:
    """In small letters, but for K_D: only its capital tells it from the paper's k_d."""
    tidy = str(name).strip().replace("-", "_").replace(" ", "_")
    return "K_D" if tidy in ("K_D", "K_d") else tidy.lower()


def is_lookalike(typed: object) -> bool:
    """As KD and Ki are."""
    own = str(typed).strip().rpartition(".")[2]
    return own.lower() in LOOKALIKES and not own.islower()


def nearest(word: str, known: tuple[str, ...]) -> str | None:
    matches = difflib.get_close_matches(word[:100], known, n=1, cutoff=0.5)
    return matches[0] if matches else None


def known_name(name: object) -> str:
    """A key's or setting's own name, such as kb or drug.kb."""
    source, dot, given = str(name).strip().rpartition(".")
    tidy = _own_name(given)
    if dot:
        return _dotted_name(source, given)
    if tidy in KEYS or tidy in _SETTINGS:
        return tidy
    if tidy in SOURCE_KEYS:
        raise InputError(f"{tidy} belongs to a named source, as in drug.{tidy}.", tidy)
    if tidy in CELL_KEYS:
        raise InputError(f"{tidy} belongs to a named cell, as in rival.{tidy}.", tidy)
    by_symbol = {tidy_name(k.symbol).replace("_", ""): k.name for k in KEYS.values() if k.symbol}
    guess = by_symbol.get(tidy.replace("_", "")) or nearest(tidy, (*KEYS, *_SETTINGS, *LINEAR_KEYS))
    remedy = f'Did you mean "{guess}"?' if guess else f"The keys are {', '.join(KEYS)}."
    raise InputError(f"unknown key {shown(name)}. {_by_other_name(tidy) or remedy}")


def _by_other_name(tidy: str) -> str:
    guess = _KNOWN_AS.get(tidy.replace("_", ""))
    return f"Did you mean {guess}?" if guess else ""


def _own_name(given: object) -> str:
    return ALIASES.get(tidy_name(given), tidy_name(given))


def _dotted_name(owner: str, given: str) -> str:
    """It may be a plain key that was written behind its section."""
    own = _own_name(given)
    if own not in SOURCE_KEYS and own in KEYS and KEYS[own].section == tidy_name(owner):
        raise InputError(f"{own} needs no {owner} before it. Write {own} alone.", own)
    checked_name(owner, "cells" if own in CELL_KEYS.keys() - SOURCE_KEYS else "sources")
    if own not in _DOTTED_KEYS:
        remedy = _by_other_name(own) or " ".join(map(_keys_in, OWNED_KEYS))
        raise InputError(f"{owner} cannot have the key {shown(given)}. {remedy}")
    return f"{owner}.{own}"


def _keys_in(section: str) -> str:
    return f"A {section.removesuffix('s')}'s keys are {', '.join(OWNED_KEYS[section])}."


def _checked_key(owner: str, given: object, section: str) -> str:
    """The dotted name of a key of one of the "sources" or "cells"."""
    if (own := _own_name(given)) in OWNED_KEYS[section]:
        return f"{owner}.{own}"
    remedy = _by_other_name(own) or _keys_in(section)
    if section == "cells":
        remedy += (
            f" Its rates are the receiver's. To make it secrete, give a source of another name "
            f'cell = "{owner}".'
        )
    raise InputError(
        f"the {section.removesuffix('s')} {owner} cannot have the key {shown(given)}. {remedy}",
        f"{owner}.{own}" if own in _DOTTED_KEYS else section,
    )


def check_kinds(names: Iterable[str]) -> None:
    """A name is a source's or a cell's by the first of its keys that only one kind has."""
    kinds: dict[str, str] = {}
    for owner, _, own in (name.rpartition(".") for name in names if owner_of(name)):
        sections = [section for section, keys in OWNED_KEYS.items() if own in keys]
        if len(sections) == 1:
            _checked_key(owner, own, kinds.setdefault(owner, sections[0]))


def checked_name(name: object, section: str) -> str:
    """Of one of the "sources" or "cells"."""
    refusal = f"a {section.removesuffix('s')} cannot be called {shown(name)}"
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"{refusal}. Use up to 32 letters, digits and _.", section)
    if name.lower() in _RESERVED:
        hint = f" {OWN_KEYS_HINT}" if name.lower() == "main" else ""
        raise InputError(f"{refusal}: {', '.join(_RESERVED)} are reserved.{hint}", section)
    if section == "cells" and _OF_THE_SCENE.fullmatch(name):
        raise InputError(
            f"{refusal}: that names the receiver or its copies. Their keys need no name before "
            "them.",
            section,
        )
    return name


def key_of(name: str) -> Key:
    """By its own name. That of a source or a cell is dotted, and has that section."""
    owner, _, own = name.rpartition(".")
    return replace(_DOTTED_KEYS[own], name=name) if owner else KEYS[name]


def owner_of(name: str) -> str:
    """The named source or cell that a key belongs to, or nothing."""
    return name.rpartition(".")[0]


def is_position(name: str) -> bool:
    return name.endswith((".x", ".y", ".z"))


def cell_names(names: Iterable[str]) -> list[str]:
    names = list(filter(owner_of, names))
    cells = {owner_of(name) for name in names if name.rpartition(".")[2] not in SOURCE_KEYS}
    return [owner for owner in dict.fromkeys(map(owner_of, names)) if owner in cells]


def source_names(names: Iterable[str]) -> list[str]:
    names = list(filter(owner_of, names))
    cells = cell_names(names)
    return [owner for owner in dict.fromkeys(map(owner_of, names)) if owner not in cells]


def owners(names: Iterable[str]) -> dict[str, list[str]]:
    """The names under "sources" and "cells", as they first appear."""
    names = list(names)
    return {"sources": source_names(names), "cells": cell_names(names)}


def dotted_keys(names: Iterable[str]) -> list[Key]:
    """All that the sources and cells among these names can have."""
    return [
        replace(key, name=f"{owner}.{own}")
        for section, listed in owners(names).items()
        for owner in listed
        for own, key in OWNED_KEYS[section].items()
    ]


def in_order(names: Iterable[str]) -> list[str]:
    """As they are declared, and the sources and cells as they first appear."""
    given = dict.fromkeys(names)
    declared = (*KEYS, *(key.name for key in dotted_keys(given)))
    return [name for name in declared if name in given]


def rivals_of(name: str) -> list[str]:
    """The keys that cannot stand beside this one."""
    source, dot, own = name.rpartition(".")
    sides = (pair[::step] for pair in ALTERNATIVES for step in (1, -1))
    rivals = (rival for ours, theirs in sides if own in ours for rival in theirs)
    return [source + dot + rival for rival in rivals if rival in (SOURCE_KEYS if dot else KEYS)]


def named(pairs: Iterable[tuple[object, object]]) -> dict[str, object]:
    """Values by their keys' own names."""
    values: dict[str, object] = {}
    spellings: dict[str, str] = {}
    for given_name, value in pairs:
        name, spelling = known_name(given_name), tidy_name(given_name)
        if name in values:
            aliased = f", also as {spellings[name]}" if spellings[name] != spelling else ""
            raise bad_value(spelling, value, f"the key is given twice{aliased}. Keep one.")
        values[name], spellings[name] = value, spelling
    return values


def as_typed(pairs: Iterable[tuple[object, object]]) -> dict[str, object]:
    """Checked as by `named`, but with the spellings kept."""
    pairs = list(pairs)
    named(pairs)
    return {str(name).strip(): value for name, value in pairs}


def lookalikes_in(values: Mapping[str, object], source: str = "") -> Iterator[str]:
    """The own names of those that are typed so, also in tables of sources and in a sweep."""
    for name, value in values.items():
        if isinstance(value, Mapping):
            is_a_source = tidy_name(name) not in _SETTINGS
            yield from lookalikes_in(value, f"{name}." if is_a_source else "")
        elif is_lookalike(name):
            yield source + str(name).strip()[:-2] + str(name).strip()[-2:].lower()


def flattened(values: Mapping[str, object]) -> dict[str, object]:
    """With the tables of `sources` and `cells` as dotted keys."""
    sources, cells = (list(_dotted(section, values.get(section))) for section in OWNED_KEYS)
    if both := {owner_of(name) for name, _ in sources} & {owner_of(name) for name, _ in cells}:
        raise InputError(
            f"{min(both)} is the name of both a source and a cell. Rename one. "
            f'For a cell that secretes, give the source cell = "{min(both)}".',
            "cells",
        )
    others = ((name, value) for name, value in values.items() if name not in OWNED_KEYS)
    return named([*sources, *cells, *others])


def _dotted(section: str, tables: object) -> Iterator[tuple[str, object]]:
    if tables is None:
        return
    example, line = _TABLE_EXAMPLES[section]
    if not isinstance(tables, Mapping):
        remedy = f"must hold tables by name, such as [{section}.{example}]."
        raise bad_value(section, tables, remedy)
    for name, table in tables.items():
        checked_name(name, section)
        if not isinstance(table, Mapping) or not table:
            raise InputError(
                f"the {section.removesuffix('s')} {name} must be a table of keys, such as "
                f"[{section}.{name}] with {line}.",
                section,
            )
        dotted = [_checked_key(name, own, section) for own in table]
        if section == "cells" and not cell_names(dotted):  # or it would be taken for a source
            yield f"{name}.radius", CELL_KEYS["radius"].default
        yield from zip(dotted, table.values(), strict=True)


def nested(values: Mapping[str, object]) -> dict[str, object]:
    """The reverse of `flattened`."""
    tables = {
        section: {
            owner: {k.rpartition(".")[2]: v for k, v in values.items() if owner_of(k) == owner}
            for owner in listed
        }
        for section, listed in owners(values).items()
        if listed
    }
    return {name: value for name, value in values.items() if not owner_of(name)} | tables
