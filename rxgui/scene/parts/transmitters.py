"""Each point source is a vesicle that flares while it releases. It sends out rings then, as does a
cell that secretes."""

import numpy as np

from rxgui.scene.drawing.shapes import Marks, joined, lifted, marks
from rxgui.scene.look import blend, rgb
from rxgui.scene.moment import Moment, View
from rxgui.system.arrays import Floats

_RADIUS = 4.6  # in molecules' radii
_BURST_FRAMES = 36
_RINGS = 3


def _vesicles(view: View, share: float | Floats, opacities: float | Floats = 1.0) -> Marks:
    """A mark on each, with this share of its radius. One on a cell's surface is not cut by it."""
    places, radius = view.moment.stage.transmitters, _RADIUS * view.molecule_radius
    points = np.reshape([*places.values()], (-1, 3))
    return lifted(view.eye, marks(points, share * radius, _colours(view), opacities), radius)


def _colours(view: View) -> Floats:
    return view.by_source(view.look.palette.transmitter)[[*view.moment.stage.transmitters]]


def cores(view: View) -> Marks:
    return _vesicles(view, 0.5)


def skins(view: View) -> Marks:
    """A further source has the colour of its own cloud, and so needs an outline."""
    outlining = np.array([0.8 if source > 0 else 0.0 for source in view.moment.stage.transmitters])
    colours = blend(_colours(view), rgb(view.look.palette.text), outlining)
    vesicles = _vesicles(view, 1.0)
    return marks(vesicles.points, vesicles.radii, colours)


def glows(view: View) -> Marks:
    progress = (_ring_progress(view.moment, source) for source in view.moment.stage.transmitters)
    flares = np.array([(1 - each).max(initial=0) ** 3 for each in progress])
    return _vesicles(view, 2.2 + 3 * flares, 0.22 + 0.31 * flares)


def rings(view: View) -> Marks:
    stage, radius, parts = view.moment.stage, _RADIUS * view.molecule_radius, []
    # Where each source's rings begin: their middle, and their radius.
    starts = {source: (place, 1.2 * radius) for source, place in stage.transmitters.items()}
    for source, cell in stage.secreting.items():
        starts[source] = stage.centres[cell], stage.radii[cell] + 0.4 * radius
    for source, (middle, first) in starts.items():
        progress = _ring_progress(view.moment, source)
        points, radii = np.tile(middle, (len(progress), 1)), first + 6 * radius * progress
        colour = view.by_source(view.look.palette.transmitter)[source]
        parts.append(marks(points, radii, colour, 0.8 * (1 - progress) ** 2))
    return joined(parts)


def _ring_progress(moment: Moment, source: int) -> Floats:
    """From 0 to 1, for each ring on its way out. A pulse sends a few, and a slow release many."""
    times, schedule = moment.playback.times, moment.setup.sources[source].schedule
    beginnings = moment.playback.beginnings[source]
    begun = beginnings[beginnings <= times[moment.index]]
    if (moment.frame is None and not moment.is_theory) or not len(begun):
        return np.zeros(0)
    lasts = 0.0 if schedule.stop is None else schedule.stop - schedule.start
    first, last = np.searchsorted(times, [begun[-1], begun[-1] + lasts])
    # In frames, unless those are so far apart that the rings would outlast the release.
    burst = min(_BURST_FRAMES, len(times) / 10)
    births = np.arange(first, max(last, first + burst / 2), burst / _RINGS)
    progress: Floats = (moment.index - births) / burst
    return progress[(progress >= 0) & (progress < 1)]
