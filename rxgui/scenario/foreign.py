"""Telling the files of other programs from a scenario with a mistake in it."""

import re

_TABLE = "The manual's page docs/other-simulators.md has a table from its settings to rxgui's keys."
_ACCORD = re.compile(r'"(Simulation Control|Chemical Properties|Actor Specification)"\s*:')
_SMOLDYN_STATEMENT = re.compile(
    r"^[ \t]*(dim|boundaries|species|difc|mol|time_start|time_stop|time_step|start_surface"
    r"|surface_mol|reaction|read_file|graphics|end_file)\b(?![ \t]*=)",
    re.MULTILINE,
)
_SMOLDYN_SCRIPT = re.compile(r"^(import|from) smoldyn\b", re.MULTILINE)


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
