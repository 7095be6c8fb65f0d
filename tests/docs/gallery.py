"""Makes the gallery's pictures from the examples: python -m tests.docs.gallery [NAME...]."""

import sys
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

import rxgui
from rxgui.scenario.loading import examples
from rxgui.scene.look import DARK, Look
from rxgui.scene.moment import Moment
from rxgui.scene.pacing import frame_times
from rxgui.scene.shot import Shot
from rxgui.scene.studio import Studio
from rxgui.simulator.watching.playback import Playback
from rxgui.study.ensemble import Study
from rxgui.system.folders import resource

SIZE = (432, 243)
DRAWN_SIZE = (1296, 729)  # so that molecules are as fine as in the window
CURVES_BOX = (45, 400, 565, 690)
MOST_CURVES = 6
# The camera, and the frame as a share of the way to the most that are bound.
USUAL = ("Overview", 0.55)
CHOSEN = {
    "welcome": ("Overview", 0.3),
    "saturated": ("Close-up", 1.0),
    "absorbing": ("Overview", 0.3),
    "cap": ("Overview", 0.7),
    "yeast": ("Overview", 1.0),
    "egf": ("Close-up", 0.7),
    "clusters": ("Close-up", 1.0),
    "antagonist": ("Close-up", 1.35),
    "paper-fig3": ("Overview", 0.15),
    "paper-fig5": ("Side", 0.3),
    "paper-fig6": ("Far side", 0.8),
    "paper-fig7": ("Close-up", 0.8),
    "paper-fig8": ("From the transmitter", 0.8),
    "paper-fig9": ("Overview", 1.0),
}


def scene_of(point, camera, share):
    playback = Playback(point.experiment, 0, frame_times(point.experiment))
    frames = list(playback.frames())
    index = min(round(share * np.argmax([frame.bound for frame in frames])), len(frames) - 1)
    if point.experiment.message is not None:
        index = int(np.searchsorted(playback.times, playback.pulse_times[-1])) + 4
    moment = Moment(point.scenario, playback, frames, index)
    shot = Shot(point.scenario, playback.times, index, look=Look(DARK), viewpoint=camera)
    return Studio(replace(shot, captioned=False), moment, DRAWN_SIZE).picture(moment)


def add_curves(image, points):
    """Theory's curves tell apart the sweeps and the links, whose scenes are much alike."""
    chosen = points[:: -(-len(points) // MOST_CURVES)]
    curves = [rxgui.expected(point.scenario) for point in chosen]
    top = max(np.max(curve) for curve in curves)
    if not top > 0:
        return
    left, upper, right, lower = CURVES_BOX
    pen = ImageDraw.Draw(image, "RGBA")
    pen.rounded_rectangle((left - 24, upper - 24, right + 24, lower + 18), 20, "#0e1219e0")
    for curve in curves:
        xs, ys = np.linspace(left, right, len(curve)), lower - (lower - upper) * curve / top
        pen.line(list(zip(xs, ys, strict=True)), DARK.occupied, 5, joint="curve")


def picture(name):
    points = Study.empty(rxgui.load(name)).points
    shown = points[len(points) // 2]
    image = scene_of(shown, *CHOSEN.get(name, USUAL))
    if shown.experiment.message is not None:
        add_curves(image, [shown])
    elif len(points) > 1:
        add_curves(image, points)
    return image.resize(SIZE, Image.Resampling.LANCZOS)


if __name__ == "__main__":
    for name in sys.argv[1:] or examples():
        small = picture(name).quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
        small.save(resource("gallery", f"{name}.png"), optimize=True)
