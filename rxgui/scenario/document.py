"""From the bytes of a scenario file, however it was saved, to its keys and values."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from rxgui.scenario.given import Given, checked_format
from rxgui.scenario.keys import SECTIONS
from rxgui.scenario.names import as_typed, nearest, tidy_name
from rxgui.scenario.scenario import Scenario, scenario_of
from rxgui.scenario.values import float_if_faithful
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.system.reading import decode

_TYPOGRAPHY = str.maketrans(
    {**dict.fromkeys("“”„", '"'), **dict.fromkeys("‘’", "'"), **dict.fromkeys("\xa0\u202f", " ")}
)
# Far more than any scenario has. Past them, the parser's time and memory grow quadratically.
_MOST_OF = {"=": 500, "[": 200, "{": 200, ".": 3000, ",": 5000}
_MOST_LINES = 20_000
_ASSIGNMENT = re.compile(r"\s*([\w.-]+)\s*=([^\"'\[{#]*)(#.*)?")
_TABLES = ("sweep", "sources", "cells", "fit")  # sections that are one value each
_NO_SCENARIO = "`rxgui examples fig6` prints a scenario to start from."
_TABLE = "The manual's page docs/other-simulators.md has a table from its settings to rxgui's keys."
_ACCORD = re.compile(r'"(Simulation Control|Chemical Properties|Actor Specification)"\s*:')
_SMOLDYN_STATEMENT = re.compile(
    r"^[ \t]*(dim|boundaries|species|difc|mol|time_start|time_stop|time_step|start_surface"
    r"|surface_mol|reaction|read_file|graphics|end_file)\b(?![ \t]*=)",
    re.MULTILINE,
)
_SMOLDYN_SCRIPT = re.compile(r"^(import|from) smoldyn\b", re.MULTILINE)


def scenario_in(content: bytes) -> Scenario:
    if (text := decode(content)) is None:
        raise InputError(f"is a binary file, not a scenario. {_NO_SCENARIO}")
    return parse_scenario(text)


def parse_scenario(text: str) -> Scenario:
    try:
        document = _parse_toml(text)
    except InputError:
        if other := what_else_it_is(text):
            raise InputError(other) from None
        raise
    if not document:
        raise InputError(f"is empty. {_NO_SCENARIO}")
    checked_format(document.items())
    return scenario_of(Given().changed(as_typed(_pairs(document)), is_stored=True))


def _parse_toml(text: str) -> dict[str, Any]:
    lines = re.split(r"\r{0,2}\n|\r", text.translate(_TYPOGRAPHY))
    code = "\n".join(line for line in lines if not line.lstrip().startswith("#"))
    if len(lines) > _MOST_LINES or any(code.count(mark) > most for mark, most in _MOST_OF.items()):
        raise InputError(f"has far too many keys or levels for a scenario. {_NO_SCENARIO}")
    quoted = "\n".join(map(_quoted_if_bare, lines))
    try:
        return tomllib.loads(quoted, parse_float=float_if_faithful)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_fault(str(error), lines)) from None
    except (ValueError, RecursionError):
        raise InputError(f"has a number or a nesting past all limits. {_NO_SCENARIO}") from None


def _quoted_if_bare(line: str) -> str:
    """TOML wants quotes around 0.5 um or Infinity, but the meaning is plain without them."""
    match = _ASSIGNMENT.fullmatch(line) if len(line) < 500 else None
    if match is None:
        return line
    name, value = match[1], match[2].strip()
    try:
        tomllib.loads(f"value = {value}")
    except tomllib.TOMLDecodeError:
        if tidy_name(name) == "pattern":
            raise bad_value("pattern", value, 'must be text in quotes, such as "0110".') from None
        return f"{name} = '{value}'" if value else line
    return line


def _syntax_fault(fault: str, lines: list[str]) -> str:
    place = re.search(r"at line (\d+)", fault)
    number = int(place[1]) if place else len(lines)
    line = shown(lines[min(number, len(lines)) - 1].strip())
    if "overwrite" in fault or "twice" in fault:
        return f"line {number}, {line}: this is given twice. Keep one."
    return f'line {number}, {line}: expected key = value or key = "text". {_NO_SCENARIO}'


def _pairs(document: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """Keys are unique across sections, so one that stands in the wrong section is understood."""
    for name, value in document.items():
        if not isinstance(value, dict) or tidy_name(name) in _TABLES:
            yield name, value
        elif tidy_name(name) in SECTIONS:
            yield from value.items()
        else:
            guess = nearest(tidy_name(name), (*SECTIONS, *_TABLES))
            remedy = f"Did you mean [{guess}]?" if guess else _NO_SCENARIO
            raise InputError(f"unknown section {shown(name)}. {remedy}")


def what_else_it_is(text: str) -> str | None:
    """For a text that is no TOML. AcCoRD's files are no strict JSON either, so none is parsed."""
    start = text.lstrip()[:200]
    if _ACCORD.search(text):
        return f"is a configuration file of AcCoRD, not a scenario. {_TABLE}"
    if len(set(_SMOLDYN_STATEMENT.findall(text))) >= 2 or _SMOLDYN_SCRIPT.search(text):
        return f"is a Smoldyn model, not a scenario. {_TABLE}"
    if start.startswith("{\\rtf"):
        return "is rich text. Save it again as plain text."
    kind = {"{": "JSON", "<": "XML or HTML"}.get(start[:1])
    if kind is None:
        return None
    return f"is {kind}, but a scenario is TOML. `rxgui examples fig6` prints one to start from."
