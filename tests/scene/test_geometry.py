"""The cameras, and the frames' times."""

import numpy as np
import pytest

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.scenario import resolved
from rxgui.scene.camera import preset
from rxgui.scene.look import Viewpoint
from rxgui.scene.pacing import frame_times
from rxgui.scene.stage import Stage
from tests.support.scenes import eye_at

VIEWPOINT = Viewpoint((0.3, 0.0, 0.8), (0.2, -0.8, 0.5), (1.0, 0.0, 0.0), 2.0)


def experiment_of(name, **changes):
    return resolved(rxgui.load(name).replace(sweep=None, **changes)).experiment


def test_the_receiver_stays_before_the_eye_however_far_the_view_is_moved():
    viewpoint = Viewpoint((0.0, 0.0, -300.0), (0.0, 0.0, 1.0), (1.0, 0.0, 0.0), 1.0)
    assert eye_at(viewpoint, Stage(experiment_of("fig6").setup)).position[2] > 2


@pytest.mark.parametrize("parallel", [False, True])
def test_only_perspective_shrinks_what_is_far(parallel):
    eye = eye_at(VIEWPOINT, Stage(experiment_of("fig6").setup), parallel=parallel)
    points = np.outer([1, 0, -1], eye.axes[2]) + VIEWPOINT.focus + 2 * eye.axes[1]
    near, middle, far = heights = eye.on_screen(points)[:, 1]
    assert (middle, near > 1.3 * far) == (pytest.approx(1), not parallel)
    assert eye.magnification(points) == pytest.approx(heights)


@pytest.mark.parametrize("size", [(500, 800), (1280, 600)])
@pytest.mark.parametrize("distance", [1, 2, 30, 1000])
@pytest.mark.parametrize("camera", ["Overview", "Side"])
def test_the_wide_cameras_hold_every_cell_and_every_transmitter(camera, distance, size):
    other = {"distance": 3, "molecules": 10, "angle": 140}
    small = {"small": {"x": -2, "y": 1, "z": -3, "radius": 0.5}}
    stage = Stage(
        experiment_of("fig6", distance=distance, sources={"other": other}, cells=small).setup
    )
    eye = eye_at(preset(camera, stage, size), stage, size)
    cells = (cell.centre + cell.radius * icosphere(80).points for cell in stage.setup.cells)
    points = np.vstack([*cells, *stage.transmitters.values()])
    assert eye.magnification(points).max() < 6
    assert 0.6 < np.abs(eye.on_screen(points)).max() < 1


def test_a_pulse_spreads_at_a_steady_pace_from_its_start():
    assert frame_times(experiment_of("fig6")) == pytest.approx(6 * np.linspace(0, 1, 361) ** 2)
    late = frame_times(experiment_of("fig6", start=5))
    assert (late[0], np.count_nonzero(late < 5), late[-1]) == (0, 12, 6)


def test_a_long_wait_leaves_frames_for_the_way_to_the_receiver():
    times = frame_times(experiment_of("fig6", duration=1000))
    assert np.count_nonzero(times < 1) == pytest.approx(90, abs=1)


def test_frames_crowd_after_a_drug_is_added_and_after_it_is_washed_out():
    experiment = experiment_of("antagonist")
    times, schedule = frame_times(experiment), experiment.setup.sources[1].schedule
    for event in (schedule.start, schedule.stop):
        at = times.tolist().index(event)
        assert times[at + 1] - event < 0.3 * (event - times[at - 1])
