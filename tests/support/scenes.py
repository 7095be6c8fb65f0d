import time
from functools import cache

import numpy as np
import pyvista as pv

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.scene.camera import Eye, aim, preset
from rxgui.scene.look import Look
from rxgui.scene.moment import Moment, View
from rxgui.simulator.watching.playback import Playback

SIZE = (800, 600)


@cache
def moment_of(name, share, frames=8, **changes):
    """At this share of the duration."""
    scenario = rxgui.load(name).replace(sweep=None, **changes)
    experiment = resolved(scenario).experiment
    playback = Playback(experiment, 0, np.linspace(0, share * experiment.duration, frames))
    return Moment(scenario, playback, list(playback.frames()), frames - 1)


def eye_at(viewpoint, stage, size=SIZE, parallel=False):
    camera = pv.Camera()
    aim(camera, viewpoint, stage, size)
    camera.parallel_projection = parallel
    return Eye.of(camera, size)


def view_of(name, share, frames=8, camera="Overview", **changes):
    moment = moment_of(name, share, frames, **changes)
    eye = eye_at(preset(camera, moment.stage, SIZE), moment.stage)
    return View(moment, Look(), eye)


def pixel_of(renderer, point):
    """From the lower left, by VTK alone."""
    renderer.SetWorldPoint(*point, 1)
    renderer.WorldToDisplay()
    return renderer.GetDisplayPoint()[:2]


def make_releases_stall(monkeypatch):
    """After their first frame, until they are stopped."""
    frames = Playback.frames

    def stalling(playback, stop):
        yield next(frames(playback, stop))
        while True:
            time.sleep(0.01)
            stop.check()

    monkeypatch.setattr(Playback, "frames", stalling)
    monkeypatch.setattr("rxgui.scene.by_theory._WARM_UP", 0.0)
