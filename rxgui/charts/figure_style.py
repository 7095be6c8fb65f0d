"""The choices for a figure."""

from dataclasses import dataclass
from numbers import Real

from rxgui.reports.labels import prefers_physical
from rxgui.scenario.scenario import Scenario
from rxgui.system.errors import bad_value

FIGURE_TYPES = (".pdf", ".svg", ".png")
DPI_RANGE = (30, 1200)


@dataclass(frozen=True)
class Size:
    width: float  # inches
    height: float
    font: float  # points


SIZES = {
    "one-column": Size(3.5, 3.0, 8),
    "two-column": Size(7.16, 3.8, 9),
    "slide": Size(13.333, 7.5, 19),
}
_AXES = ("auto", "physical", "dimensionless")


@dataclass(frozen=True)
class FigureStyle:
    size: str = "one-column"
    dpi: float = 300
    axes: str = "auto"

    def __post_init__(self) -> None:
        for name, choices in (("size", tuple(SIZES)), ("axes", _AXES)):
            if getattr(self, name) not in choices:
                raise bad_value(name, getattr(self, name), f"must be one of {', '.join(choices)}.")
        low, high = DPI_RANGE
        if not isinstance(self.dpi, Real) or not low <= self.dpi <= high:
            raise bad_value("dpi", self.dpi, f"must be from {low} to {high}.")

    def is_physical(self, scenario: Scenario) -> bool:
        return prefers_physical(scenario) if self.axes == "auto" else self.axes == "physical"
