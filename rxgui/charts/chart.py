"""A chart as plain data, which the window draws live and matplotlib draws for print."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from matplotlib import colormaps, colors

from rxgui.scenario.scenario import Scenario
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats

Shape = Literal["line", "dashed", "dotted", "steps", "band", "markers", "verticals"]

INK = "ink"  # black on paper, and the text colour on screen
GREY = "#8a8f98"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
)
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "#8c6d31", GREY)
# Of middling lightness, to show on white and on the dark theme alike, and apart from each other
# and from BLUE in each kind of colour blindness.
SOURCE_COLOURS = (
    *("#e69500", "#9350f0", "#b02000", "#d0489a", "#98b870"),
    *("#d098f8", "#905040", "#f85840", "#00a07a"),
)
TISSUE_COLOUR = VERMILION
MARKERS = "os^Dv<>p"


def _no_values() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Series:
    shape: Shape
    colour: str
    x: Floats = field(default_factory=_no_values)
    y: Floats = field(default_factory=_no_values)
    label: str = ""
    low: Floats | None = None  # of a band or of error bars
    high: Floats | None = None
    marker: str = "o"  # as matplotlib names them
    opacity: float = 1.0
    width: float = 1.0  # relative to that of an ordinary line
    owner: Scenario | None = None  # of a family's curve, so that a click can choose it


@dataclass(frozen=True, eq=False)
class Chart:
    x_label: str
    y_label: str
    series: list[Series]
    notes: list[str] = field(default_factory=list)
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    x_span: tuple[float, ...] = ()  # that the window shows also while the curves are yet to come
    x_names: list[str] | None = None  # for an axis of choices at 0, 1, ...
    x_factor: float = 1.0  # from dimensionless values to those on the axis
    padded: bool = False  # markers stand at the ends of its lines
    is_strip: bool = False  # it stands low under the chart before it, and shares its x axis

    def with_log_axes(self, x: bool, y: bool) -> "Chart":
        """Beside those that it has. An axis of choices has no logarithm."""
        return replace(
            self, log_x=(self.log_x or x) and self.x_names is None, log_y=self.log_y or y
        )

    @property
    def fills_its_width(self) -> bool:
        """Lines may run to the frame, which would cut markers."""
        return not self.padded and max((len(each.x) for each in self.series), default=0) > 50

    @property
    def highest(self) -> float:
        if self.y_range is not None:
            return self.y_range[1]
        tops = [series.y if series.high is None else series.high for series in self.series]
        values = np.concatenate([_no_values(), *tops])
        return float(values[np.isfinite(values)].max(initial=0.0))


def source_colour(index: int) -> str:
    """Of `setup.sources[index]`, everywhere and in both themes. The transmitter's is the amber of
    the receptors that it occupies."""
    return SOURCE_COLOURS[index]


def cell_colour(setup: Setup, cell: int) -> str:
    """Of `setup.cells[cell]`, a named one. They go on where the sources end, and leave out the
    first colour and the last, which is like that of the playing release."""
    others = SOURCE_COLOURS[1:-1]
    return others[(len(setup.sources) + cell - 2) % len(others)]


def family_colour(index: int, count: int) -> str:
    if count <= len(PALETTE):
        return PALETTE[index]
    return colors.to_hex(colormaps["viridis"](0.9 * index / (count - 1)))
