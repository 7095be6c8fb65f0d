"""What the captions say: the clock, a note on what is drawn, what the colours mean, and the
history of a picked triangle, cell or molecule."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from rxgui.charts.chart import source_colour
from rxgui.reports.labels import as_plain, held_by, number
from rxgui.scenario.dimensions import CONCENTRATION, LENGTH, SPEED, TIME
from rxgui.scenario.setup import Bath, Point, Secretion
from rxgui.scene.histories import Life, State, TriangleHistory, history_of, life_of
from rxgui.scene.look import MAP_COLOURS
from rxgui.scene.moment import View, has_dots
from rxgui.scene.parts.binding import shows_bound_molecules
from rxgui.scene.parts.cells import cell_colours, ring_colours
from rxgui.scene.parts.cloud import DECADES, highest_concentration
from rxgui.scene.parts.receptors import absent_colour, enlargement
from rxgui.system.arrays import Floats

BALL, RING, TRIANGLE, LINE, RAMP = "●", "○", "▲", "—", "ramp"
_MOST_NAMES = 6


class Entry(NamedTuple):
    mark: str  # a letter, written once in each colour, or RAMP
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
    if view.is_sliced:
        drawn.append("a slice")
    if (factor := max((enlargement(view, each) for each in view.surfaces), default=1)) > 1:
        drawn.append(f"receptors {factor:g}× as wide")
    return "Showing " + ", ".join(drawn) if drawn else ""


def legend(view: View) -> list[Entry]:
    entries = _sources(view) if view.moment.is_theory else _molecules(view)
    if view.shows_map and view.moment.densities is not None:
        entries.append(_binding_map(view, view.moment.densities))
    else:
        entries += (_surface(view) if view.surfaces else []) + _cells(view)
    if not view.moment.setup.medium.is_still:
        entries.append(_flow(view))
    if view.look.concentration and not view.moment.is_theory:
        entries.append(_concentration(view))
    return entries


def _place(view: View, source: int) -> str:
    match view.moment.setup.sources[source].place:
        case Bath(concentration):
            return as_plain(view.units.text(concentration, CONCENTRATION, 3))
        case Secretion(cell):
            return f"from {cell}"
        case Point(distance) as point:
            end_on = ", end-on" if abs(float(view.eye.axes[2] @ point.direction)) > 0.9 else ""
            return f"at {as_plain(view.units.text(distance, LENGTH, 3))}{end_on}"


def _sources(view: View) -> list[Entry]:
    """Where no molecules are drawn, only a point has a mark."""
    setup, stage, entries = view.moment.setup, view.moment.stage, []
    for index, colour in enumerate(view.by_source(view.look.palette.transmitter)):
        name = "Bath of" if index in setup.baths else "Release"
        name = setup.sources[index].name if len(setup.sources) > 1 else name
        marked = (to_hex(colour),) if index in stage.transmitters else ()
        entries.append(Entry(RING, marked, f"{name} {_place(view, index)}"))
    return entries


def _molecules(view: View) -> list[Entry]:
    """Only the transmitter's change their colour when they bind."""
    setup, palette = view.moment.setup, view.look.palette
    of_main = f" of {setup.main.name}" if len(setup.sources) > 1 else ""
    if 0 in view.moment.stage.transmitters:
        entries = [
            Entry(RING, (palette.transmitter,), f"Transmitter {_place(view, 0)}"),
            Entry(BALL, (palette.free,), f"Free molecule{of_main}"),
        ]
    elif 0 in view.moment.stage.secreting:
        entries = [Entry(BALL, (palette.free,), f"Free molecule{of_main} {_place(view, 0)}")]
    else:
        name = setup.main.name if of_main else "Bath of"
        entries = [Entry(BALL, (palette.free,), f"{name} {_place(view, 0)}")]
    if shows_bound_molecules(view) or view.is_opened:
        state = "Bound" if shows_bound_molecules(view) else "Internalised"
        state = "Counted" if setup.is_passive else state
        entries.append(Entry(BALL, (palette.bound,), f"{state} molecule{of_main}"))
    for index, source in enumerate(setup.sources[1:], start=1):
        text = f"{source.name} {_place(view, index)}"
        entries.append(Entry(BALL, (source_colour(index),), text))
    return entries


def _surface(view: View) -> list[Entry]:
    setup, palette = view.moment.setup, view.look.palette
    receiver = setup.receiver
    mark, plural = (BALL, "s") if has_dots(receiver) else (TRIANGLE, "")
    taken = tuple(map(to_hex, view.by_source(palette.occupied)))
    # Without occupancy a receptor that holds a molecule is still free to bind more.
    empty, holding = (
        ("Free receptor", "Occupied") if receiver.occupancy else ("Receptor", "Holding a molecule")
    )
    entries = [
        Entry(mark, (palette.receptor,), empty + plural),
        Entry(mark, taken, holding),
    ]
    if view.is_opened and receiver.occupancy and receiver.recycling < np.inf:
        entries.append(
            Entry(mark, (to_hex(tuple(absent_colour(palette))),), "Internalised receptors")
        )
    return entries


def _cells(view: View) -> list[Entry]:
    moment, palette = view.moment, view.look.palette
    entries, rings, bodies = [], ring_colours(view), cell_colours(view)
    for index, cell in enumerate(moment.setup.unlike_cells[:_MOST_NAMES]):
        if index in rings:
            entries.append(Entry(RING, (rings[index],), cell.name))
        elif moment.setup.has_neighbours and not cell.counts:
            entries.append(Entry(BALL, (to_hex(bodies[index]),), cell.name))
    if moment.setup.has_neighbours and len(view.surfaces) < moment.stage.counts.sum():
        most = f"{max(moment.highest_count, 1):,}{' (log scale)' if moment.has_log_scale else ''}"
        least = f"{held_by(moment.setup, 'a cell')}{' in theory' if moment.is_theory else ''}: 0"
        entries.append(Entry(RAMP, palette.signals, most, least))
    return entries


def _flow(view: View) -> Entry:
    medium = view.moment.setup.medium
    kind, speed = "Flow" if medium.is_stokes else "Uniform drift", medium.velocity
    text = as_plain(f"{kind} of {view.units.text(speed, SPEED, 3)}")
    return Entry(LINE, (view.look.palette.faint_text,), text)


def _binding_map(view: View, densities: Floats) -> Entry:
    if not densities.any():
        return Entry(RAMP, (), "Binding map: nothing has bound yet in the releases counted")
    unit, factor = view.units.axis(LENGTH, 1.0)
    highest = as_plain(f"{number(densities.max() / factor**2, 3)} per {unit}²")
    where = " on the receiver" if view.moment.setup.has_neighbours else ""
    return Entry(RAMP, MAP_COLOURS, highest, f"Mean bound{where}: 0")


def _concentration(view: View) -> Entry:
    highest = highest_concentration(view.moment)
    unit, factor = view.units.axis(CONCENTRATION, highest)
    low, high = (number(highest * factor / each, 2) for each in (10**DECADES, 1))
    text = as_plain(f"{high} {unit} (log scale)")
    return Entry(RAMP, view.look.palette.concentrations, text, f"Free: {low}")


def scale(view: View, longest: float) -> tuple[float, str]:
    """A round length for the scale bar, in a and in words."""
    _, factor = view.units.axis(LENGTH, longest)
    power = 10.0 ** math.floor(math.log10(longest * factor))
    length = max(digit * power for digit in (0.5, 1, 2, 5) if digit * power <= longest * factor)
    return length / factor, as_plain(view.units.text(length / factor, LENGTH))


class Story(NamedTuple):
    text: str
    # Stacked from the bottom of the strip: a colour, and its share of the height in each frame.
    strip: list[tuple[str, Floats]]


def story(view: View) -> Story | None:
    look, moment = view.look, view.moment
    if moment.frame is None and not moment.is_theory:
        return None
    if look.molecule is not None and moment.frames:
        return _of_molecule(view, life_of(moment, look.molecule))
    if look.triangle is not None and moment.frames:
        return _of_triangle(view, look.triangle, history_of(moment, look.triangle))
    if look.cell is not None and look.cell < len(moment.setup.cells):
        return _of_cell(view, look.cell)
    return None


def _of_cell(view: View, index: int) -> Story:
    moment, cell = view.moment, view.moment.setup.cells[index]
    if not cell.counts:
        return Story(f"{cell.name} has no receptors, and reflects molecules", [])
    if moment.expected is None:
        counts, where = np.array([f.bound_on(index) for f in moment.frames[:]]), "this release"
    else:
        counts, where = moment.expected[:, index], "theory"
    state = "inside" if moment.setup.is_passive else "bound"
    text = f"{cell.name}: {counts[moment.index]:,.0f} {state} now"
    strip = [(view.look.palette.occupied, counts / max(counts.max(), 1))]
    return Story(f"{text} · {counts.max():,.0f} at most in {where} · Esc to leave", strip)


def _of_triangle(view: View, triangle: int, history: TriangleHistory) -> Story:
    moment, palette, now = view.moment, view.look.palette, view.moment.index
    capacity, held = int(moment.frames[0].capacities[triangle]), history.occupants.sum(axis=1)
    if not capacity:
        return Story(f"Triangle {triangle} has no receptor, and reflects molecules", [])
    times = moment.playback.times[: now + 1]
    taken = np.minimum(held[: now + 1] / capacity, 1)
    mean = np.trapezoid(taken, times) / times[-1] if now else taken[0]
    bindings = int(history.bindings[: now + 1].sum())
    so_far = f"{_seen_to_bind(bindings)} · taken {mean:.0%} of the time so far"
    shares = history.occupants / np.maximum(held, capacity)[:, None]
    strip = list(zip(map(to_hex, view.by_source(palette.occupied)), shares.T, strict=True))
    strip.append((palette.receptor, np.maximum(1 - (held + history.absences) / capacity, 0)))
    return Story(f"{_triangle_state(view, triangle, capacity, history)} · {so_far}", strip)


def _triangle_state(view: View, triangle: int, capacity: int, history: TriangleHistory) -> str:
    sources, now = view.moment.setup.sources, view.moment.index
    occupants, absent = history.occupants[now], history.absences[now]
    if has_dots(view.moment.setup.receiver):
        inside = f", {absent:,} inside" if absent else ""
        return f"Triangle {triangle}: {occupants.sum():,} of {capacity:,} taken{inside}"
    if not occupants.any():
        return f"Receptor {triangle}: " + ("inside the cell" if absent else "free")
    names = ", ".join(each.name for each, count in zip(sources, occupants, strict=True) if count)
    return f"Receptor {triangle}: occupied" + (f" by {names}" if len(sources) > 1 else "")


def _of_molecule(view: View, life: Life) -> Story:
    moment, palette = view.moment, view.look.palette
    so_far = life.states[: moment.index + 1]
    changes = np.flatnonzero(np.diff(so_far, prepend=State.UNSEEN))
    source = moment.setup.sources[life.source]
    name = "This molecule" + (f" of {source.name}" if len(moment.setup.sources) > 1 else "")
    free, bound = (
        to_hex(view.by_source(colour)[life.source]) for colour in (palette.free, palette.bound)
    )
    strip = [
        (free, 0.4 * (life.states == State.FREE)),
        (bound, 1.0 * (life.states == State.BOUND)),
        (palette.faint_text, 1.0 * (life.states == State.INSIDE)),
    ]
    if not len(changes):
        return Story(f"{name} is not here yet", strip)
    # Only a sample of a bath, or of a large cloud, is drawn.
    is_sampled = life.source in moment.setup.baths or moment.playback.stride > 1
    states = ("out of sight" if is_sampled else "degraded", "free", "bound", "inside the cell")
    since = as_plain(view.units.text(moment.playback.times[changes[-1]], TIME, 3))
    count = int((so_far[changes] == State.BOUND).sum())
    bindings = _seen_to_bind(count)
    if moment.setup.is_passive:
        states, bindings = (states[0], "outside", "inside", ""), f"visits seen: {count}"
    return Story(f"{name}: {states[so_far[-1]]} since {since} · {bindings}", strip)


def _seen_to_bind(count: int) -> str:
    """Bindings that begin and end between two frames are not seen."""
    return {0: "no binding seen yet", 1: "1 binding seen"}.get(count, f"{count} bindings seen")
