"""Each point source: a vesicle that flares, and sends out rings, while it releases."""

import numpy as np

from rxgui.scene.cameras import transmitter_places
from rxgui.scene.colours import blend, by_source, rgb
from rxgui.scene.moment import Moment, View
from rxgui.scene.sprites import NO_SPRITES, Shape, Sprites, lifted, marks
from rxgui.system.arrays import Floats

_BURST_FRAMES = 36
_RINGS = 3


def transmitters(view: View) -> Sprites:
    lens, setup, parts = view.lens, view.moment.setup, [NO_SPRITES]
    colours, radius = by_source(setup, view.look.palette.transmitter), 4.6 * view.molecule_radius
    for source, place in transmitter_places(setup).items():
        point, colour = place[None], colours[source]
        progress = _ring_progress(view.moment, source)
        # Among several sources it has the colour of its own cloud, and needs an outline.
        skin = blend(colour, rgb(view.look.palette.text), 0.8 * (len(colours) > 1))
        flare = float((1 - progress).max(initial=0)) ** 3
        sizes, fading = radius * (1.2 + 6 * progress), 0.8 * (1 - progress) ** 2
        points = np.repeat(point, len(progress), axis=0)
        parts += [
            marks(lens, Shape.GLOW, point, radius * (2.2 + 3 * flare), colour, 0.35 + 0.5 * flare),
            marks(lens, Shape.RING, points, sizes, colour, fading, 1.3 * lens.zoom),
            lifted(marks(lens, Shape.BALL, point, 0.5 * radius, colour), 0.01),
            lifted(marks(lens, Shape.BUBBLE, point, radius, skin), 0.02),
        ]
    # Or its own cloud would hide it.
    return lifted(np.concatenate(parts), 0.8 * lens.depth)


def _ring_progress(moment: Moment, source: int) -> Floats:
    """From 0 to 1, for each ring on its way out. A pulse sends a few, and a slow release many."""
    times, schedule = moment.playback.times, moment.setup.sources[source].schedule
    beginnings = moment.playback.beginnings[source]
    begun = beginnings[beginnings <= times[moment.index]]
    if moment.frame is None or not len(begun):
        return np.zeros(0)
    lasts = 0.0 if schedule.stop is None else schedule.stop - schedule.start
    first, last = np.searchsorted(times, [begun[-1], begun[-1] + lasts])
    # In frames, unless those are so far apart that the rings would outlast the release.
    burst = min(_BURST_FRAMES, len(times) / 10)
    births = np.arange(first, max(last, first + burst / 2), burst / _RINGS)
    progress: Floats = (moment.index - births) / burst
    return progress[(progress >= 0) & (progress < 1)]
