"""What the captions say: the clock, a note on what is drawn, and what the colours mean."""

from typing import NamedTuple

import numpy as np

from rxgui.charts.chart import source_colour
from rxgui.reports.labels import as_plain, number
from rxgui.scenario.dimensions import CONCENTRATION, LENGTH, SPEED, TIME
from rxgui.scenario.setup import Bath, Point, Secretion
from rxgui.scene.cells import has_dots
from rxgui.scene.colours import as_hex, by_source, map_colours, ramp
from rxgui.scene.moment import View
from rxgui.scene.parts.binding import shows_bound_molecules
from rxgui.scene.parts.neighbours import cell_colours, ring_colours
from rxgui.scene.parts.receptors import absent_colour, enlargement
from rxgui.scene.parts.slab import DECADES, highest_concentration

_RAMP_STEPS = 24
_MOST_NAMES = 6


class Entry(NamedTuple):
    mark: str  # a shape of `captions.Blot`, "line" or "ramp"
    colours: tuple[str, ...]
    text: str
    before: str = ""


def clock(view: View) -> str:
    """In the unit of the plot, unless the time is a tiny part of that."""
    time = view.moment.playback.times[view.moment.index]
    unit, factor = view.units.axis(TIME, view.moment.scenario.duration)
    if 0 < time * factor < 0.01:
        unit, factor = view.units.axis(TIME, time)
    return as_plain(f"t = {number(time * factor, 3)} {unit}")


def note(view: View) -> str:
    frame, stride = view.moment.frame, view.moment.playback.stride
    if frame is None:
        return view.moment.waiting_for
    sources = view.moment.setup.sources
    drawn = [f"1 in {stride:,} free molecules"] if stride > 1 else []
    for source, share in frame.bath_sample.items():
        bath = sources[source].name if len(sources) > 1 else "the bath"
        if share < 1:
            drawn.append(f"1 in {number(1 / share, 2)} molecules of {bath}")
    is_thinned = len(frame.internalised_ids) < frame.internalised
    if is_thinned and view.is_opened:
        drawn.append(f"some of {'those' if drawn else 'the molecules'} in the cell")
    if view.look.cut_away or view.look.concentration:
        drawn.append("a slice")
    if (factor := max((enlargement(view, *each) for each in view.surfaces), default=1)) > 1:
        drawn.append(f"receptors {factor:g}× as wide")
    return "Showing " + ", ".join(drawn) if drawn else ""


def legend(view: View) -> list[Entry]:
    entries = _molecules(view)
    if view.densities is None:
        entries += (_surface(view) if view.surfaces else []) + _cells(view)
    else:
        entries.append(_binding_map(view))
    entries += [] if view.moment.setup.medium.is_still else [_flow(view)]
    return [*entries, _concentration(view)] if view.look.concentration else entries


def _place(view: View, source: int) -> str:
    match view.moment.setup.sources[source].place:
        case Bath(concentration):
            return as_plain(view.units.text(concentration, CONCENTRATION, 3))
        case Secretion(cell):
            return f"from {cell}"
        case Point(distance) as point:
            end_on = ", end-on" if abs(float(view.eye.axes[2] @ point.direction)) > 0.9 else ""
            return f"at {as_plain(view.units.text(distance, LENGTH, 3))}{end_on}"


def _molecules(view: View) -> list[Entry]:
    """Only the transmitter's change their colour when they bind."""
    setup, palette = view.moment.setup, view.look.palette
    of_main = f" of {setup.main.name}" if len(setup.sources) > 1 else ""
    if 0 in view.moment.stage.transmitters:
        entries = [
            Entry("ring", (palette.transmitter,), f"Transmitter {_place(view, 0)}"),
            Entry("ball", (palette.free,), f"Free molecule{of_main}"),
        ]
    elif 0 in view.moment.stage.secreting:
        entries = [Entry("ball", (palette.free,), f"Free molecule{of_main} {_place(view, 0)}")]
    else:
        name = setup.main.name if of_main else "Bath of"
        entries = [Entry("ball", (palette.free,), f"{name} {_place(view, 0)}")]
    if shows_bound_molecules(view) or view.is_opened:
        state = "Bound" if shows_bound_molecules(view) else "Internalised"
        state = "Counted" if setup.is_passive else state
        entries.append(Entry("ball", (palette.bound,), f"{state} molecule{of_main}"))
    for index, source in enumerate(setup.sources[1:], start=1):
        text = f"{source.name} {_place(view, index)}"
        entries.append(Entry("ball", (source_colour(index),), text))
    return entries


def _surface(view: View) -> list[Entry]:
    setup, palette = view.moment.setup, view.look.palette
    receiver = setup.receiver
    mark, plural = ("ball", "s") if has_dots(receiver) else ("triangle", "")
    taken = tuple(map(as_hex, by_source(setup, palette.occupied)))
    # Without occupancy a receptor that holds a molecule is still free to bind more.
    empty, holding = (
        ("Free receptor", "Occupied") if receiver.occupancy else ("Receptor", "Holding a molecule")
    )
    entries = [
        Entry(mark, (palette.receptor,), empty + plural),
        Entry(mark, taken, holding),
    ]
    if view.is_opened and receiver.occupancy and receiver.recycling < np.inf:
        entries.append(Entry(mark, (as_hex(absent_colour(palette)),), "Internalised receptors"))
    return entries


def _cells(view: View) -> list[Entry]:
    moment, palette = view.moment, view.look.palette
    entries, rings, bodies = [], ring_colours(view), cell_colours(view)
    for index, cell in enumerate(moment.setup.unlike_cells[:_MOST_NAMES]):
        if index in rings:
            entries.append(Entry("ring", (rings[index],), cell.name))
        elif moment.setup.has_neighbours and not cell.binds:
            entries.append(Entry("ball", (as_hex(bodies[index]),), cell.name))
    if len(view.surfaces) < moment.stage.binds.sum():
        most = f"{max(moment.highest_count, 1):,} (log scale)"
        entries.append(Entry("ramp", _ramp(palette.signals), most, "Bound on a cell: 0"))
    return entries


def _flow(view: View) -> Entry:
    medium = view.moment.setup.medium
    kind, speed = "Flow" if medium.is_stokes else "Uniform drift", medium.velocity
    text = as_plain(f"{kind} of {view.units.text(speed, SPEED, 3)}")
    return Entry("line", (view.look.palette.faint_text,), text)


def _ramp(stops: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(as_hex, ramp(stops, np.linspace(0, 1, _RAMP_STEPS))))


def _binding_map(view: View) -> Entry:
    assert view.densities is not None
    if not view.densities.any():
        return Entry("ramp", (), "Binding map: nothing has bound yet in the releases counted")
    unit, factor = view.units.axis(LENGTH, 1.0)
    highest = as_plain(f"{number(view.densities.max() / factor**2, 3)} per {unit}²")
    where = " on the receiver" if view.moment.setup.has_neighbours else ""
    return Entry("ramp", _ramp(map_colours()), highest, f"Mean bound{where}: 0")


def _concentration(view: View) -> Entry:
    highest = highest_concentration(view.moment)
    unit, factor = view.units.axis(CONCENTRATION, highest)
    low, high = (number(highest * factor / each, 2) for each in (10**DECADES, 1))
    return Entry(
        "ramp",
        _ramp(view.look.palette.concentrations),
        as_plain(f"{high} {unit} (log scale)"),
        f"Free: {low}",
    )
