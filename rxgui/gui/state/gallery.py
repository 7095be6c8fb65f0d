"""The bundled examples in their groups. Free of Qt."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rxgui.scenario.loading import examples
from rxgui.system.folders import resource


@dataclass(frozen=True)
class Example:
    name: str
    title: str

    @property
    def line(self) -> str:
        """What it shows, without the figure's number that its title gives."""
        line = examples()[self.name]
        if self.name.startswith("paper-"):
            line = line.partition(": ")[2]
            return line[:1].upper() + line[1:]
        return line

    @property
    def picture(self) -> Path:
        """It may be missing."""
        return resource("gallery", f"{self.name}.png")


@cache
def example_groups() -> dict[str, list[Example]]:
    groups = tomllib.loads(resource("gallery", "groups.toml").read_text("utf-8"))
    listed = {name for titles in groups.values() for name in titles}
    groups["More"] = {name: name for name in examples() if name not in listed}
    return {
        group: [Example(*pair) for pair in titles.items()]
        for group, titles in groups.items()
        if titles
    }
