"""Makes the gallery's pictures from the examples: python -m tests.docs.gallery [NAME...]."""

import sys
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

import rxgui
from rxgui.measurements.files import read_files
from rxgui.scenario.loading import examples
from rxgui.scenario.scenario import plan_of
from rxgui.scene.by_theory import is_too_large
from rxgui.scene.export.filming import in_256_colours
from rxgui.scene.export.shot import Shot
from rxgui.scene.export.studio import Studio, first_moment
from rxgui.scene.look import DARK, Look, opens_cut_away
from rxgui.scene.pacing import frame_times
from rxgui.study.ensemble import Study
from rxgui.system.folders import resource

SIZE = (432, 243)
DRAWN_SIZE = (1296, 729)  # so that molecules are as fine as in the window
SCENE_WIDTH, CURVES_BOX = 760, (810, 150, 1250, 590)
MOST_CURVES, MOST_SYMBOLS = 6, 10
# The camera, and the frame as a share of the way to the most that are bound.
USUAL = ("Overview", 0.55)
CHOSEN = {
    "fig6": ("Overview", 0.25),
    "saturated": ("Close-up", 1.0),
    "absorbing": ("Overview", 0.2),
    "receivers": ("Overview", 1.0),
    "cap": ("Overview", 0.7),
    "yeast": ("Overview", 1.0),
    "egf": ("Close-up", 0.7),
    "clusters": ("Overview", 0.7),
    "il-2": ("Overview", 0.98),
    "egf-dish": ("Overview", 0.9),
    "il-2-saturating": ("Overview", 0.98),
    "antibody": ("Overview", 1.0),
    "autocrine": ("Overview", 0.9),
    "flow": ("Side", 0.8),
    "antagonist": ("Close-up", 1.35),
    "paper-fig3": ("Overview", 0.15),
    "paper-fig5": ("Side", 0.3),
    "paper-fig6": ("Far side", 0.8),
    "paper-fig7": ("Close-up", 0.8),
    "paper-fig8": ("From the transmitter", 0.8),
    "paper-fig9": ("Overview", 1.0),
}


def release_of(point):
    show = "theory" if is_too_large(point.experiment) else "release"
    return first_moment(Shot(point.scenario, frame_times(point.experiment), 0, show=show))


def scene_of(release, camera, share, width):
    times, bound = release.playback.times, [frame.bound for frame in release.frames]
    if release.is_theory:
        bound = release.expected.sum(axis=1)
    index = min(round(share * np.argmax(bound)), len(times) - 1)
    if release.playback.experiment.message is not None:
        index = int(np.searchsorted(times, release.playback.pulse_times[-1])) + 4
    moment = replace(release, index=index)
    look = Look(DARK, cut_away=opens_cut_away(release.scenario))
    shot = Shot(release.scenario, times, index, look=look, viewpoint=camera, captioned=False)
    return Studio(shot, moment, (width, DRAWN_SIZE[1])).picture(moment)


def curves_of(points, release):
    """These tell apart the sweeps and the links, whose scenes are much alike."""
    times, message = release.playback.times, release.playback.experiment.message
    if message is not None:
        shown = times <= MOST_SYMBOLS * message.symbol
        return [(times[shown], np.array([frame.bound for frame in release.frames])[shown])]
    if plan := plan_of(release.scenario):
        curves = read_files(plan.files)[0]
        return [(c.time_s - c.time_s[0], c.values - c.values.min()) for c in curves]
    if len(points) == 1:
        return []
    if release.scenario.distance is None:
        ends = np.array([rxgui.expected(point.scenario)[-1] for point in points])
        return [(np.arange(len(ends)), ends)]
    chosen = points[:: -(-len(points) // MOST_CURVES)]
    return [(point.experiment.times, rxgui.expected(point.scenario)) for point in chosen]


def draw_curves(image, curves):
    left, upper, right, lower = CURVES_BOX
    pen, top = ImageDraw.Draw(image), max(ys.max() for _, ys in curves)
    pen.line([(left, upper), (left, lower), (right, lower)], DARK.faint_text, 3)
    for xs, ys in curves:
        places = np.column_stack(
            [left + (right - left) * xs / xs[-1], lower - (lower - upper) * ys / top]
        )
        pen.line(places.ravel().tolist(), DARK.occupied, 6, joint="curve")


def picture(name):
    points = Study.empty(rxgui.load(name)).points
    release = release_of(points[len(points) // 2])
    curves = curves_of(points, release)
    image, width = (
        Image.new("RGB", DRAWN_SIZE, DARK.background),
        SCENE_WIDTH if curves else DRAWN_SIZE[0],
    )
    image.paste(scene_of(release, *CHOSEN.get(name, USUAL), width))
    if curves:
        draw_curves(image, curves)
    return in_256_colours(image.resize(SIZE, Image.Resampling.LANCZOS))


if __name__ == "__main__":
    for name in sys.argv[1:] or examples():
        picture(name).save(resource("gallery", f"{name}.png"), optimize=True)
