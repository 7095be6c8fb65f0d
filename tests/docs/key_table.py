"""The manual's table of keys, from their declarations: python -m tests.docs.key_table."""

import re
from pathlib import Path

import tomlkit

from rxgui.scenario.keys import KEYS, Kind
from rxgui.scenario.values import range_text

PAGE = Path(__file__).parents[2] / "docs" / "scenario.md"


def allowed(key):
    if key.kind in (Kind.CHOICE, Kind.FLAG):
        return ", ".join(key.choices or ("true", "false"))
    if key.only:
        return ", ".join(map(str, key.only))
    if key.kind is Kind.NAME:
        return "a cell's name"
    if key.name.endswith("seed"):
        return "0 to 2⁶³ − 1"
    if key.dimension is not None:
        unit = key.dimension.si_unit if key.kind is Kind.SCALE else key.dimension.scale
        return f"{range_text(key)} ({unit})"
    return range_text(key) + " bits" * (key.kind is Kind.BITS) + ", or all" * ("all" in key.choices)


def renewed_page():
    rows = ["| Section | Key | Default | Range | Meaning | Only with |", "|" + "---|" * 6]
    for key in KEYS.values():
        default = "" if key.default is None else f"`{tomlkit.item(key.default).as_string()}`"
        meaning = key.help.replace("*", r"\*")
        needs = "; ".join(each.words for each in key.when if each.key not in (key.name, "passive"))
        cells = key.section, f"`{key.name}`", default, allowed(key), meaning, needs
        rows.append(f"| {' | '.join(cells)} |")
    table = "\n".join(["<!-- keys -->", *rows, "<!-- /keys -->"])
    return re.sub(
        "<!-- keys -->.*<!-- /keys -->", lambda _: table, PAGE.read_text("utf-8"), flags=re.S
    )


if __name__ == "__main__":
    PAGE.write_text(renewed_page(), "utf-8")
