"""The history of a picked triangle, cell or molecule, in words and as a strip."""

from typing import NamedTuple

import numpy as np

from rxgui.reports.labels import as_plain
from rxgui.scenario.dimensions import TIME
from rxgui.scene.cells import has_dots
from rxgui.scene.colours import as_hex, by_source
from rxgui.scene.histories import Life, State, TriangleHistory
from rxgui.scene.moment import View
from rxgui.system.arrays import Floats


class Story(NamedTuple):
    text: str
    # Stacked from the bottom of the strip: a colour, and its share of the height in each frame.
    strip: list[tuple[str, Floats]]


def story(view: View) -> Story | None:
    look, histories = view.look, view.histories
    if view.moment.frame is None:
        return None
    if look.molecule is not None:
        return _of_molecule(view, histories.life(look.molecule))
    if look.triangle is not None:
        return _of_triangle(view, look.triangle, histories.of_triangle(look.triangle))
    if look.cell is not None and look.cell < len(view.moment.setup.cells):
        return _of_cell(view, look.cell)
    return None


def _of_cell(view: View, cell: int) -> Story:
    moment = view.moment
    counts = np.array([frame.bound_on(cell) for frame in moment.frames[:]])
    text = f"{moment.setup.cells[cell].name}: {counts[moment.index]:,} bound now"
    if not moment.stage.binds[cell]:
        return Story(
            f"{moment.setup.cells[cell].name} has no receptors, and reflects molecules", []
        )
    strip = [(view.look.palette.occupied, counts / max(counts.max(), 1))]
    return Story(f"{text} · {counts.max():,} at most in this release · Esc to leave", strip)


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
    strip = list(zip(map(as_hex, by_source(moment.setup, palette.occupied)), shares.T, strict=True))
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
        as_hex(by_source(moment.setup, colour)[life.source])
        for colour in (palette.free, palette.bound)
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
