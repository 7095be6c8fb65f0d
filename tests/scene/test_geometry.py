"""The lens, the triangles under it, and the frames' times."""

import numpy as np
import pytest

import rxgui
from rxgui.geometry.icosphere import icosphere, normalised
from rxgui.scenario.scenario import resolved
from rxgui.scene import cameras
from rxgui.scene.cells import triangles_at
from rxgui.scene.lens import Lens
from rxgui.scene.look import Viewpoint
from rxgui.scene.pacing import frame_times

VIEWPOINT = Viewpoint((0.3, 0.0, 0.8), (0.2, -0.8, 0.5), (1.0, 0.0, 0.0), 2.0)


def experiment_of(name, **changes):
    return resolved(rxgui.load(name).replace(sweep=None, **changes)).experiment


@pytest.mark.parametrize("triangles", [20, 320, 5120])
def test_a_direction_lies_inside_the_edges_of_its_triangle(triangles):
    directions = normalised(np.random.default_rng(1).normal(size=(5000, 3)))
    edges = icosphere(triangles).edge_normals[triangles_at(directions, triangles)]
    assert np.einsum("nek,nk->ne", edges, directions).min() > -1e-9


@pytest.mark.parametrize("parallel", [False, True])
def test_a_pixel_leads_back_to_the_point_that_it_shows(parallel):
    lens = Lens(VIEWPOINT, (800, 600), 2.0, parallel)
    points = normalised(np.random.default_rng(2).normal(size=(60, 3)))
    found = np.array([lens.surface_at(pixel) for pixel in lens.project(points)[0]])
    is_same = np.linalg.norm(found - points, axis=1) < 1e-6
    assert np.array_equal(is_same, lens.is_in_front(points))
    assert lens.surface_at((-400, 300)) is None


def test_the_receiver_stays_before_the_eye_however_far_the_view_is_moved():
    lens = Lens(Viewpoint((0.0, 0.0, -300.0), (0.0, 0.0, 1.0), (1.0, 0.0, 0.0), 1.0), (80, 60), 2.0)
    assert lens.project(icosphere(80).points)[2].min() > 0


def test_only_perspective_shrinks_what_is_far():
    ends = np.outer([1, -1], VIEWPOINT.toward_camera) + VIEWPOINT.focus
    near, far = Lens(VIEWPOINT, (800, 600), 2.0).project(ends)[2]
    assert near > 1.3 * far
    assert Lens(VIEWPOINT, (800, 600), 2.0, parallel=True).project(ends)[2].tolist() == [1, 1]


@pytest.mark.parametrize("size", [(500, 800), (1280, 600)])
@pytest.mark.parametrize("distance", [1, 2, 30, 1000])
@pytest.mark.parametrize("camera", ["Overview", "Side"])
def test_the_wide_cameras_hold_the_receiver_and_every_transmitter(camera, distance, size):
    other = {"distance": 3, "molecules": 10, "angle": 140}
    setup = experiment_of("fig6", distance=distance, sources={"other": other}).setup
    lens = Lens(cameras.preset(camera, setup, size), size, cameras.reach_of(setup))
    points = np.vstack([icosphere(80).points, *cameras.transmitter_places(setup).values()])
    pixels, _, scales = lens.project(points)
    assert scales.min() > 0
    assert 0.6 < (2 * np.abs(pixels) / size).max() < 1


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
