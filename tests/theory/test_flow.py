"""The backward equation, against a grid solution, a series and published values."""

import math

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import settled_experiment
from rxgui.theory.faint import why_little_binds
from rxgui.theory.models import (
    caveats,
    expected_counts,
    expected_series,
    why_no_density,
    why_no_spread,
)
from rxgui.theory.summary import summarise
from tests.support import drift
from tests.support.reference import cell_case, scenario

ABSORBING = {"kf": math.inf, "kd": 0, "molecules": 1}


def setup_of(**values):
    return resolved(scenario(**values)).experiment.setup


def curve(times, **values):
    return expected_counts(setup_of(**values), "auto", np.array(times, dtype=float))


def gap(found, wanted):
    return np.abs(found - np.array(wanted)).max() / np.max(wanted)


@pytest.mark.parametrize("name", ["flow-stokes", "flow-uniform", "flow-oblique"])
def test_the_reference_cases(name):
    setting, columns = cell_case(name)
    assert gap(rxgui.expected(setting)[1:], columns["theory"]) < 1e-4
    faster = setting.replace(velocity=1.01 * setting.velocity)
    assert gap(rxgui.expected(faster)[1:], columns["theory"]) > 1e-3


def test_the_series_gives_the_published_value():
    assert drift.absorbed([1], 4, 2, 0) == pytest.approx([0.764467], abs=1e-6)
    assert curve([1], **ABSORBING, velocity=4, flow="uniform") == pytest.approx(0.764467, abs=2e-6)


@pytest.mark.parametrize(
    ("velocity", "distance", "angle", "times"),
    [
        (4, 3, 180, [0.2, 0.5, 3]),
        (10, 1.01, 120, [1e-5, 1e-3, 0.3]),
        (10, 2.5, 80, [0.1, 0.2, 1]),
        (5, 30, 5, [4.5, 6, 8]),
        (100, 2, 30, [0.014, 0.03]),
    ],
)
def test_uniform_drift_meets_its_series(velocity, distance, angle, times):
    flow = {"velocity": velocity, "flow_angle": angle, "flow": "uniform"}
    found = curve(times, **ABSORBING, **flow, distance=distance)
    assert gap(found, drift.absorbed(times, velocity, distance, angle)) < 1e-3


@pytest.mark.parametrize(("flow", "sherwood"), [("uniform", 4.407), ("stokes", 1.881)])
def test_the_steady_flux(flow, sherwood):
    """Far upstream, a steady source of strength 1 is a bath of concentration 1/(4π r0)."""
    setup = setup_of(**ABSORBING, velocity=10, flow=flow, distance=1e4)
    assert 1e4 * summarise(setup, "auto", 1).final == pytest.approx(sherwood, rel=2e-3)


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
@pytest.mark.parametrize(
    "values", [{}, {"distance": 1}, {"ki": 2, "stop": 0.5}, {"kf": 2000, "receptors": 300}]
)
def test_a_vanishing_speed_gives_the_still_result(flow, values):
    times = np.geomspace(1e-3, 1e3, 40)
    moving = curve(times, **values, velocity=1e-9, flow=flow, flow_angle=70)
    assert gap(moving, curve(times, **values)) < (1e-3 if "receptors" in values else 1e-6)


def test_a_source_has_its_own_peclet_number_and_angle():
    """Twice the diffusion, speed and rates is the same process at twice the pace."""
    times = np.linspace(0, 2, 9)
    other = {"distance": 2, "molecules": 5000, "angle": 25, "diffusion": 2, "kf": 20}
    setup = setup_of(velocity=6, flow_angle=15, sources={"other": other | {"kb": 2, "kd": 1}})
    found = expected_series(setup, "auto", times)["other"]
    assert gap(found, curve(2 * times, velocity=3, flow_angle=40)) < 1e-7


FAR = {"velocity": 40, "distance": 60, "kb": 50, "kf": 200, "kd": 0}


def test_a_slow_release_averages_a_pulse_that_is_brief_for_its_age():
    times, delays = np.linspace(1.4, 2.6, 7), (np.arange(400) + 0.5) / 400 * 0.7
    pulses = curve((times[:, None] - delays).ravel(), **FAR).reshape(7, -1)
    assert gap(curve(times, **FAR, stop=0.7), pulses.mean(axis=1)) < 1e-5


def test_symbols_that_are_in_flight_together_add():
    pattern = "1101001" * 30
    experiment = resolved(scenario(**FAR, symbol=0.05, pattern=pattern)).experiment
    times = np.linspace(0, 10, 150)
    ages = times[:, None] - experiment.message.starts[experiment.message.levels_of() > 0]
    wanted = curve(ages.ravel(), **FAR).reshape(ages.shape).sum(axis=1)
    assert gap(expected_counts(experiment.setup, "auto", times, experiment.message), wanted) < 1e-5


def test_the_peak_of_a_brief_pulse_is_found_in_a_long_run():
    times = np.linspace(1.3, 2, 701)
    counts, summary = curve(times, **FAR), summarise(setup_of(**FAR), "auto", 1e4)
    assert summary.peak == pytest.approx(counts.max(), rel=1e-4)
    assert summary.peak_time == pytest.approx(times[counts.argmax()], abs=2e-3)


@pytest.mark.parametrize(("key", "value"), [("velocity", 5), ("distance", 3), ("flow_angle", 30)])
def test_differences_give_the_slope(key, value):
    def slope(step):
        base = {"velocity": 5, "flow_angle": 30}
        up, down = (curve([0.5, 1], **base | {key: value * (1 + h)}) for h in (step, -step))
        return (up - down) / step

    assert slope(1e-5) == pytest.approx(slope(1e-3), rel=1e-3)


def test_a_fit_finds_the_speed():
    setting, columns = cell_case("flow-stokes")
    seconds = setting.times[1:] * setting.radius**2 / setting.diffusion
    fit = rxgui.fit(setting.replace(velocity=2), (seconds, columns["theory"]), free=["velocity"])
    assert fit.scenario.velocity == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"layout": "cap", "receptors": 500}, "no curve for a cap in a flow"),
        ({"model": "paper"}, "a fluid at rest"),
    ],
)
def test_what_has_no_curve_says_why(values, reason):
    setting = scenario(velocity=3, **values)
    with pytest.raises(rxgui.InputError, match=reason):
        rxgui.expected(setting)
    assert np.isnan(expected_counts(setup_of(velocity=3, **values), setting.model, np.ones(1)))
    link = settled_experiment(setting.replace(symbol=5, pattern="10", duration=None))
    assert 0.3 < link.message.sample_at < 1.5


def test_nothing_is_taken_from_still_water_in_silence():
    experiment = resolved(scenario(velocity=3, receptors=500)).experiment
    assert "flow" in why_no_density(experiment, "auto")
    assert "flow" in why_no_spread(experiment.setup, "auto")
    against = setup_of(velocity=50, flow_angle=180, distance=4)
    assert "the flow carries" in why_little_binds(against, "auto", 6)
    assert "so few molecules" in caveats(against, "auto")[0]
    assert not caveats(setup_of(velocity=50), "auto")
    frozen = {"velocity": 2, "layout": "frozen", "receptors": 1100}
    assert "frozen" in caveats(setup_of(**frozen, distance=1.16), "auto")[0]
    assert not caveats(setup_of(**frozen, distance=2), "auto")
