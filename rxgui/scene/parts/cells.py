"""What marks the cells: the light of their signal, halos, rings and their dish."""

import numpy as np

from rxgui.charts.chart import BLUE, cell_colour
from rxgui.scene.drawing.shapes import NO_MARKS, NO_QUADS, Marks, Quads, joined, marks, quads
from rxgui.scene.look import blend, ramp, rgb
from rxgui.scene.moment import View
from rxgui.system.arrays import Floats

_GLOWING = 0.35  # the signal from which on a cell sheds light
_HALO = 2.2  # in radii of its cell
_DISH_MARGIN = 2.0  # around the farthest cell or transmitter, in a
_CLASH = "#e5322d"
_FLAT = np.array([(1.0, 0, 0), (0, 0, -1.0)])  # two axes of the floor


def cell_colours(view: View) -> Floats:
    """A cell that counts shows its signal, and one that only sends, its source."""
    moment, palette = view.moment, view.look.palette
    colours = ramp(palette.signals, moment.signals)
    # The binding map has colours of its own, which those of the cells would be taken for.
    colours[~moment.stage.counts | (view.shows_map)] = rgb(palette.obstacle)
    sources = view.by_source(palette.transmitter)
    for source, cell in moment.stage.secreting.items():
        if not moment.stage.counts[cell]:
            colours[cell] = sources[source]
    return colours


def halos(view: View) -> Quads:
    """The soft light behind each cell whose receptors show."""
    if not view.surfaces or view.look.concentration:
        return NO_QUADS
    cells, colour = [each.cell for each in view.surfaces], rgb(view.look.palette.halo)
    radii = _HALO * np.array([[cell.radius] for cell in cells])
    across, up = view.eye.axes[:2, None] * radii
    return quads(np.array([cell.centre for cell in cells]), across, up, colour)


def halo_opacity(radii: Floats) -> Floats:
    beyond = np.maximum(_HALO * radii - 1.03, 0)  # the cell's outline, in its radii
    light: Floats = 0.19 * np.exp(-8 * beyond) + 0.18 * np.exp(-3 * beyond)
    return light * np.maximum(1 - radii**8, 0)


def _lit(view: View) -> tuple[Floats, Floats, Floats, Floats]:
    """The centres, radii, colours and strengths of the cells that shed light."""
    stage, signals = view.moment.stage, view.moment.signals
    lit = np.flatnonzero((signals > _GLOWING) & view.cells_left & (not view.shows_map))
    colours = ramp(view.look.palette.signals, np.minimum(signals[lit], 0.8))
    return stage.centres[lit], stage.radii[lit], colours, (signals[lit] - _GLOWING) / (1 - _GLOWING)


def glows(view: View) -> Marks:
    """Around lit cells in open water. On a floor their light falls on that."""
    if view.moment.setup.medium.floor is not None:
        return NO_MARKS
    centres, radii, colours, strengths = _lit(view)
    return marks(centres, 2.1 * radii, colours, 0.45 * strengths)


def pools(view: View) -> Quads:
    centres, radii, colours, strengths = _lit(view)
    return _on_floor(view, centres, 2.6 * radii, colours, 0.85 * strengths)


def pool_opacity(radii: Floats) -> Floats:
    return np.maximum(1 - radii * radii, 0) ** 2


def floor_shadows(view: View) -> Quads:
    """The higher a cell is, the wider and fainter."""
    stage, floor = view.moment.stage, view.moment.setup.medium.floor
    if floor is None:
        return NO_QUADS
    heights = (stage.centres[:, 1] + floor) / stage.radii
    near = (heights < 3) & view.cells_left
    radii = stage.radii[near] * (1.15 + 0.2 * heights[near])
    return _on_floor(view, stage.centres[near], radii, np.zeros(3), 0.6 / heights[near] ** 2)


def dish(view: View) -> Quads:
    middle, radius = view.moment.stage.footprint
    colour = rgb(view.look.palette.dish)
    return _on_floor(view, middle[None], np.array([radius + _DISH_MARGIN]), colour, 1.0)


def dish_opacity(radii: Floats) -> Floats:
    """The floor has no end, so it fades away."""
    return np.sin(np.pi / 2 * np.clip((1 - radii) / 0.14, 0, 1)) ** 2


def _on_floor(
    view: View, above: Floats, radii: Floats, colours: Floats, opacities: Floats | float
) -> Quads:
    """Nothing where there is no floor, the camera is under it, or it would hide the slice."""
    floor = view.moment.setup.medium.floor
    if floor is None or view.look.concentration:
        return NO_QUADS
    if view.eye.toward(np.array([(0, -floor, 0.0)]))[0, 1] <= 0:
        return NO_QUADS
    across, up = _FLAT[:, None] * radii[:, None]
    return quads(above * (1, 0, 1) - (0, floor, 0), across, up, colours, opacities)


def ring_colours(view: View) -> dict[int, str]:
    """Those of the cells' curves. The receiver needs one only among its copies."""
    setup = view.moment.setup
    named = [k for k in range(1, len(setup.unlike_cells)) if setup.cells[k].counts]
    return ({0: BLUE} if setup.tissue else {}) | {k: cell_colour(setup, k) for k in named}


def rings(view: View) -> Marks:
    stage, picked = view.moment.stage, view.look.cell
    colours = {cell: rgb(colour) for cell, colour in ring_colours(view).items()}
    if picked is not None and picked < len(stage.radii):
        colours[picked] = rgb(view.look.palette.text)
    cells = list(colours)
    if not cells:
        return NO_MARKS
    radii = 1.06 * stage.radii[cells] + 5 * view.point
    return marks(stage.centres[cells], radii, np.array([*colours.values()]))


def clashes(view: View) -> Marks:
    """Where a refused edit would have put cells that have no room."""
    colour = blend(rgb(_CLASH), np.ones(3), 0.1)
    return joined(marks(np.array([c.centre]), c.radius, colour, 0.45) for c in view.moment.clash)
