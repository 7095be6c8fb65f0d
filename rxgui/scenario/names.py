"""From keys as they are typed, in any letter case, dotted or nested, to their tables."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping

from rxgui.scenario.cells import RECEIVER, TISSUE
from rxgui.scenario.keys import ALIASES, ANY_OWNED, FIT_KEYS, KEYS, OWNED_KEYS, Key, key_of
from rxgui.scenario.tables import TOP, Owner
from rxgui.system.errors import InputError, bad_value, shown

SETTINGS = ("format", "units", "sweep", *OWNED_KEYS, "fit")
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
    **{name: f'"{name}" of a fit, which is no key of a scenario' for name in FIT_KEYS},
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


def refuse_lookalikes(typed: Iterable[object]) -> None:
    """Beside kon, where the biochemists' meaning is the likelier one."""
    for name in filter(is_lookalike, typed):
        key = key_of(known_name(name))
        raise InputError(
            f"{name} is ambiguous. {LOOKALIKES[key.own]} Write one of those.", key.name
        )


def nearest(word: str, known: tuple[str, ...]) -> str | None:
    matches = difflib.get_close_matches(word[:100], known, n=1, cutoff=0.5)
    return matches[0] if matches else None


def known_name(name: object) -> str:
    """A key's or setting's own name, such as kb or drug.kb."""
    owner, dot, given = str(name).strip().rpartition(".")
    own = _own_name(given)
    if dot:
        return _dotted_name(owner, given)
    if own in KEYS or own in SETTINGS:
        return own
    for section in _sections_with(own):
        example = f"{_TABLE_EXAMPLES[section][0]}.{own}"
        raise InputError(f"{own} belongs to a named {section[:-1]}, as in {example}.", own)
    by_symbol = {tidy_name(k.symbol).replace("_", ""): k.name for k in KEYS.values() if k.symbol}
    guess = by_symbol.get(own.replace("_", "")) or nearest(own, (*KEYS, *SETTINGS, *FIT_KEYS))
    remedy = f'Did you mean "{guess}"?' if guess else f"The keys are {', '.join(KEYS)}."
    raise InputError(f"unknown key {shown(name)}. {_by_other_name(own) or remedy}")


def _by_other_name(tidy: str) -> str:
    guess = _KNOWN_AS.get(tidy.replace("_", ""))
    return f"Did you mean {guess}?" if guess else ""


def _own_name(given: object) -> str:
    return ALIASES.get(tidy_name(given), tidy_name(given))


def _sections_with(own: str) -> list[str]:
    return [section for section, keys in OWNED_KEYS.items() if own in keys]


def _dotted_name(owner: str, given: str) -> str:
    own = _own_name(given)
    if own not in OWNED_KEYS["sources"] and own in KEYS and KEYS[own].section == tidy_name(owner):
        raise InputError(f"{own} needs no {owner} before it. Write {own} alone.", own)
    checked_name(owner, next(iter(_sections_with(own)), "sources"))
    if own not in ANY_OWNED:
        remedy = _by_other_name(own) or " ".join(map(_keys_in, OWNED_KEYS))
        raise InputError(f"{owner} cannot have the key {shown(given)}. {remedy}")
    return f"{owner}.{own}"


def _keys_in(section: str) -> str:
    return f"A {section[:-1]}'s keys are {', '.join(OWNED_KEYS[section])}."


def _check_key(owner: Owner, given: object) -> None:
    if (own := _own_name(given)) in owner.keys:
        return
    remedy = _by_other_name(own) or _keys_in(owner.section)
    if owner.section == "cells":
        remedy += (
            f" Its rates are the receiver's. To make it secrete, give a source of another name "
            f'cell = "{owner.name}".'
        )
    raise InputError(
        f"the {owner.section[:-1]} {owner.name} cannot have the key {shown(given)}. {remedy}",
        owner.dotted(own) if own in ANY_OWNED else owner.section,
    )


def checked_name(name: object, section: str) -> str:
    """Of one of the "sources" or "cells"."""
    refusal = f"a {section[:-1]} cannot be called {shown(name)}"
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


def owner_of(name: str) -> str:
    """The named source or cell that a key belongs to, or nothing."""
    return name.rpartition(".")[0]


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


def unfolded(values: Mapping[str, object]) -> tuple[list[Owner], list[tuple[str, object]]]:
    """The owners under `sources` and `cells`, and all the pairs, with those owners' keys dotted."""
    owners: list[Owner] = []
    pairs: list[tuple[str, object]] = []
    sections = {tidy_name(name): value for name, value in values.items() if value is not None}
    for section in OWNED_KEYS:
        for owner, table in _tables_in(section, sections.get(section, {})):
            owners.append(owner)
            pairs += [(owner.dotted(str(own)), value) for own, value in table.items()]
    return owners, [*pairs, *values.items()]


def _tables_in(section: str, tables: object) -> Iterator[tuple[Owner, Mapping[str, object]]]:
    example, line = _TABLE_EXAMPLES[section]
    if not isinstance(tables, Mapping):
        remedy = f"must hold tables by name, such as [{section}.{example}]."
        raise bad_value(section, tables, remedy)
    for name, table in tables.items():
        owner = Owner(section, checked_name(name, section))
        if not isinstance(table, Mapping) or not table:
            raise InputError(
                f"the {section[:-1]} {name} must be a table of keys, such as "
                f"[{section}.{name}] with {line}.",
                section,
            )
        for own in table:
            _check_key(owner, own)
        yield owner, table


def owners_by_name(known: Iterable[Owner], keys: Iterable[Key]) -> dict[str, Owner]:
    """The owners of these keys too. A new name is of the kind that can have its keys."""
    owners, keys = {"": TOP}, list(keys)
    for owner in known:
        if owners.setdefault(owner.name, owner) != owner:
            raise InputError(
                f"{owner.name} is the name of both a source and a cell. Rename one. "
                f'For a cell that secretes, give the source cell = "{owner.name}".',
                "cells",
            )
    for key in keys:
        if key.owner not in owners:
            kinds = (_sections_with(other.own) for other in keys if other.owner == key.owner)
            owners[key.owner] = Owner(min(kinds, key=len)[0], key.owner)
        _check_key(owners[key.owner], key.own)
    return owners
