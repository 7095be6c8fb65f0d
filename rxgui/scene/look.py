"""How the scene is shown, and its colours. Plain data, which loads no VTK."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_hex, to_rgb

from rxgui.scenario.scenario import Scenario
from rxgui.system.arrays import Floats, Vector


@dataclass(frozen=True)
class Palette:
    """Blue against amber, with steps of lightness, so that colour-blind viewers lose nothing.

    `free`, `bound` and `occupied` are the transmitter's. A further source has its own colour.
    """

    background: str
    text: str
    faint_text: str
    inert: str
    receptor: str
    occupied: str
    flash: str
    ripple: str
    free: str
    bound: str
    transmitter: str
    inside: str
    membrane: str  # where it is cut open
    shade: str  # what is left of white on the side away from the lamp
    rim: str  # the light that grazes the receiver's edge
    halo: str  # around the receiver
    concentrations: tuple[str, ...]  # from none to the most
    signals: tuple[str, ...]  # of a plain cell, from none bound to the most
    obstacle: str
    dish: str


LIGHT = Palette(
    background="#ffffff",
    text="#23272e",
    faint_text="#5c6470",
    inert="#dfe4ee",
    receptor="#3d86d6",
    occupied="#ffb000",
    flash="#fff3b0",
    ripple="#e8480c",
    free="#2cc7b4",
    bound="#f2690d",
    transmitter="#b8439b",
    inside="#46557a",
    membrane="#f6f1ea",
    shade="#6f7a9c",
    rim="#20262e",
    halo="#9fb0cc",
    concentrations=("#ffffff", "#d6f0d8", "#7fcfc4", "#2f8fc0", "#27408f"),
    signals=("#b9cbe8", "#e3e2d0", "#ffd45c", "#ff9d1c", "#e8480c"),
    obstacle="#a7acb5",
    dish="#e9eef6",
)
DARK = Palette(
    background="#0e1219",
    text="#dfe3ea",
    faint_text="#9aa3b2",
    inert="#536283",
    receptor="#55a6f7",
    occupied="#ffb81f",
    flash="#ffefb0",
    ripple="#ffe9a8",
    free="#62f2dc",
    bound="#ff8a2b",
    transmitter="#f58fd6",
    inside="#1c2438",
    membrane="#b4c1da",
    shade="#414b76",
    rim="#4f82c8",
    halo="#28508f",
    concentrations=("#0e1219", "#2b2f6b", "#2a72a0", "#49bdb0", "#e4f7d8"),
    signals=("#3a4a78", "#7a4f8a", "#d9604a", "#ffa62b", "#fff2b8"),
    obstacle="#596070",
    dish="#1a2233",
)
MAP_COLOURS = tuple(map(to_hex, colormaps["viridis"](np.linspace(0, 1, 32))))

CAMERAS = ("Overview", "Side", "From the transmitter", "Far side", "Close-up")


@dataclass(frozen=True)
class Look:
    palette: Palette = LIGHT
    physical: bool = False
    parallel: bool = False
    trails: bool = False
    cut_away: bool = False
    concentration: bool = False
    surface_map: bool = False
    turning: bool = False
    triangle: int | None = None  # whose history is told
    molecule: int | None = None  # that is followed
    cell: int | None = None  # whose curve is shown


def opens_cut_away(scenario: Scenario) -> bool:
    """A spheroid in a bath looks the same from all sides, and hides all that happens in it."""
    return scenario.arrangement == "spheroid" and scenario.concentration is not None


@dataclass(frozen=True)
class Viewpoint:
    focus: Vector
    toward_camera: Vector
    up: Vector
    half_height: float  # of the view at its focus, in a
    is_level: bool = False  # it turns about `up`, which stays as it is


@cache
def rgb(colour: str) -> Floats:
    """Red, green and blue, from 0 to 1."""
    return np.array(to_rgb(colour))


def blend(first: Floats, second: Floats, shares: Floats | float) -> Floats:
    """So much of the second, for one share or for each of many."""
    mixed: Floats = first + np.multiply(second - first, np.asarray(shares)[..., None], order="F")
    return mixed


def ramp(stops: tuple[str, ...], shares: Floats) -> Floats:
    """Through evenly spaced colours."""
    return np.asarray(_colour_map(stops)(shares))[..., :3]


@cache
def _colour_map(stops: tuple[str, ...]) -> Colormap:
    return LinearSegmentedColormap.from_list("", stops)
