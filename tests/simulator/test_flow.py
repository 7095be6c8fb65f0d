"""Molecules in a moving fluid, against outside values and the backward equation."""

import math
from unittest import mock

import numpy as np
import pytest

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.scenario import resolved
from rxgui.simulator.methods import crossing
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.theory.models import covariance
from tests.support import comparisons
from tests.support.comparisons import Comparison, run
from tests.support.reference import scenario

SHARE = comparisons.ALLOWED_SHARE["tracked"]
FAST = {"velocity": 100, "duration": 0.16, "samples": 8, "kd": 0}


def against_theory(setting, of=None):
    result, wanted = run(setting), rxgui.expected(of or setting)[1:]
    error = np.sqrt(np.maximum(wanted, 1) / setting.releases)  # a little above the binomial's
    return Comparison(result.mean[1:], wanted, error, SHARE, wanted.max())


@pytest.mark.parametrize("name", ["flow-stokes", "flow-uniform", "flow-oblique"])
def test_the_reference_cases(name):
    assert max(each.strain for each in comparisons.cell(name, "tracked", 40)) < 1


@pytest.mark.parametrize(
    "values",
    [
        {"kf": 2000, "kb": 100, "flow_angle": 10},
        {"kf": 60, "kb": 40, "flow_angle": 25, "flow": "uniform", "duration": 0.08},
        {"kf": 400, "ki": 30, "distance": 1.2, "flow_angle": 180, "stop": 0.05},
    ],
)
def test_the_thin_boundary_layer(values):
    setting = scenario(**FAST | values, releases=20)
    assert against_theory(setting).strain < 1
    assert against_theory(setting, of=setting.replace(velocity=85)).strain > 1


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_a_vanishing_speed_gives_the_still_result(flow):
    still = scenario(releases=20, samples=6, duration=3)
    assert against_theory(still.replace(velocity=1e-6, flow=flow), of=still).strain < 1
    assert against_theory(still.replace(velocity=0.5, flow=flow), of=still).strain > 1


def test_sources_keep_their_own_angle_and_diffusion():
    other = {"distance": 2, "molecules": 5000, "angle": 50, "diffusion": 0.3, "kf": 30}
    setting = scenario(velocity=2, flow_angle=20, releases=20, samples=6, duration=3)
    columns = run(setting.replace(sources={"other": other})).columns
    wanted = columns["theory_other"]
    error = np.sqrt(np.maximum(wanted, 1) / 20)
    assert Comparison(columns["mean_other"], wanted, error, SHARE, wanted.max()).strain < 1


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_hops_change_nothing(flow):
    values = {"kf": 1e4, "kb": 0, "receptors": 300, "releases": 6, "duration": 0.4, "samples": 4}
    setting = scenario(**values, velocity=10, flow=flow)
    hopping = run(setting)
    with mock.patch.object(crossing, "make_reactivities", return_value=np.zeros(1)):  # none is fast
        plain = run(setting)
    assert (plain.mean != hopping.mean).any()
    error = np.sqrt((2 * plain.mean + 1) / 6)
    assert Comparison(hopping.mean, plain.mean, error, SHARE, plain.mean.max()).strain < 1


def test_molecules_that_wait_for_their_turn_go_on_in_the_flow():
    """So few receptors are taken that theory without occupancy holds."""
    values = {"kf": 300, "kb": 30, "kd": 2, "molecules": 500, "triangles": 81920, "stop": 0.1}
    free = scenario(**values, velocity=20, duration=0.6, samples=6, releases=200)
    assert against_theory(free.replace(occupancy=True), of=free).strain < 1
    assert against_theory(free.replace(occupancy=True), of=free.replace(velocity=17)).strain > 1


def test_the_upstream_face_fills():
    values = {"kon": 0.1, "receptors": 400, "kb": 0, "kd": 0, "duration": 1, "distance": 1.5}
    setting = scenario(velocity=20, flow_angle=0).replace(**values)
    found = simulate_releases(resolved(setting).experiment, 0, 2, StopFlag())
    heights = icosphere(5120).centres[:, 2]
    assert found.surface[heights > 0].sum() > 1.3 * found.surface[heights < 0].sum()
    assert 200 < found.counts[""].max() <= 400


def test_caps_upstream_and_downstream_share_what_a_slow_sphere_binds():
    """Slow binding takes too few for one half to shade the other."""
    whole = scenario(velocity=10, kf=1.5, kb=0, duration=1, samples=1, releases=120)
    half = whole.replace(layout="cap", receptors=2560)
    near, far = (run(half.replace(cap_angle=angle)).mean[-1] for angle in (0, 180))
    wanted = rxgui.expected(whole)[-1]
    assert near + far == pytest.approx(wanted, abs=4 * math.sqrt(wanted / 120) + 0.02 * wanted)
    assert near > 1.5 * far


def test_counts_at_two_times_covary_as_theory_says():
    values = {"kf": 100, "kb": 10, "molecules": 40, "duration": 0.6, "samples": 3}
    experiment = resolved(scenario(velocity=10, **values)).experiment
    counts = simulate_releases(experiment, 0, 4000, StopFlag()).counts[""][:, 1:]
    wanted = covariance(experiment.setup, "auto", experiment.times[1:])
    error = np.sqrt((np.outer(np.diag(wanted), np.diag(wanted)) + wanted**2) / 4000)
    assert (np.abs(np.cov(counts.T) - wanted) < 4 * error).all()
    assert wanted[0, 1] > 8 * error[0, 1]


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_frames_follow_the_flow_and_stay_outside_the_sphere(flow):
    setting = scenario(**FAST | {"samples": 40}, kf=200, kb=30, molecules=30_000, flow=flow)
    experiment = resolved(setting).experiment
    frames = list(Playback(experiment, 0, experiment.times, limit=30_000).frames())
    nearest = min(np.linalg.norm(frame.free_positions, axis=1).min() for frame in frames)
    assert 1 - 1e-6 < nearest < 1.001
    # In the first 0.004, the far fluid moves 0.4, and Stokes flow at r = 1.94 has 0.295 of that.
    moved = 0.4 * (0.295 if flow == "stokes" else 1)
    assert frames[1].free_positions[:, 2].mean() == pytest.approx(2 - moved, abs=0.004)
    wanted, bound = rxgui.expected(setting), np.array([frame.bound for frame in frames])
    assert Comparison(bound, wanted, np.sqrt(wanted + 1), SHARE, wanted.max()).strain < 1


def test_an_absorbing_sphere_meets_the_series():
    values = {"kf": math.inf, "kd": 0, "duration": 1, "samples": 1, "releases": 60}
    share = run(scenario(**values, velocity=4, flow="uniform")).mean[-1] / 5000
    assert share == pytest.approx(0.764467, abs=4 * math.sqrt(0.18 / 300_000))
