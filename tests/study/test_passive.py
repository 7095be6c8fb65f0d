"""The passive receiver, against the diffusing cloud integrated over the sphere."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ncx2

import rxgui
from rxgui.simulator.releases import simulate_releases
from rxgui.study.ensemble import settled_experiment
from rxgui.system.cancelling import StopFlag
from tests.support import comparisons
from tests.support.commands import numbers, succeed


def passive(**values):
    base = {"units": "dimensionless", "passive": True, "distance": 2, "molecules": 2000}
    return rxgui.Scenario(**(base | {"duration": 4, "kd": 0.5, "samples": 16} | values))


def inside(age, distance=2.0):
    """The square of a Gaussian's distance from a point is a noncentral chi-square."""
    return ncx2.cdf(1 / (2 * age), 3, distance**2 / (2 * age)) * np.exp(-0.5 * age)


def test_a_pulse_is_the_cloud_within_the_sphere():
    setting = passive(duration=40, samples=400)
    assert rxgui.expected(setting)[1:] == pytest.approx(2000 * inside(setting.times[1:]), rel=1e-7)


def test_drift_carries_the_cloud():
    times = passive().times[1:]
    along = np.hypot(2 - 1.5 * times * np.cos(np.pi / 6), 1.5 * times * np.sin(np.pi / 6))
    found = rxgui.expected(passive(velocity=1.5, flow_angle=30))[1:]
    assert found == pytest.approx(2000 * inside(times, along), rel=1e-7)


def test_slow_release_is_the_pulse_summed_over_its_time():
    setting = passive(start=0.5, stop=2)
    wanted = [quad(inside, max(t - 2, 0), t - 0.5)[0] * 2000 / 1.5 for t in setting.times[3:]]
    assert rxgui.expected(setting)[3:] == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"start": 0.5, "stop": 2},
        {"velocity": 20, "flow_angle": 15, "duration": 0.3, "stop": 0.02},
        {"sources": {"bath": {"concentration": 10, "start": 1, "stop": 3, "diffusion": 0.3}}},
        {"sources": {"other": {"distance": 1.5, "angle": 90, "molecules": 500, "start": 1}}},
        {"pattern": "1011", "symbol": 1, "duration": None, "velocity": 3},
    ],
)
def test_simulation_meets_theory(values):
    setting = passive(releases=400, **values)
    run, theory = comparisons.run(setting), rxgui.expected(setting)
    assert (abs(run.mean - theory) <= 4 * run.sem + 0.002 * theory.max()).all()
    assert run.sem.max() < 0.01 * theory.max()


def test_a_molecule_that_is_inside_tends_to_be_so_a_moment_later():
    """Counts drawn anew at each read would give the sum of the reads less variance."""
    setting = passive(pattern="1", symbol=0.4, reads=8, duration=None, releases=3000, molecules=500)
    sums = simulate_releases(settled_experiment(setting), 0, 3000, StopFlag()).readings.sum(axis=1)
    steps = np.random.default_rng(0).normal(0, 0.1**0.5, (400_000, 8, 3))
    is_alive = np.random.default_rng(1).exponential(2, (400_000, 1)) > 0.05 * np.arange(1, 9)
    walked = (((steps.cumsum(axis=1) + np.array([0, 0, 2])) ** 2).sum(axis=2) < 1) & is_alive
    assert sums.var() == pytest.approx(500 * walked.sum(axis=1).var(), rel=0.12)
    assert sums.var() > 2 * 500 * walked.var(axis=0).sum()


def test_rates_are_kept_and_unused_so_that_a_sweep_compares(folder):
    reactive = passive(passive=False, kf=10, kb=2)
    reactive.save("a.toml")
    succeed("sweep", "a.toml", "--vary", "passive=false,true", "--set", "releases=2", "-o", "a.csv")
    both = np.concatenate([rxgui.expected(reactive), rxgui.expected(passive())])
    assert numbers("a.csv", "theory") == pytest.approx(both)


def test_a_fit_finds_the_distance_and_the_degradation(folder):
    truth = passive(samples=40)
    np.savetxt("a.csv", np.c_[truth.times, rxgui.expected(truth)], delimiter=",",
               header="time (dimensionless),count", comments="")  # fmt: skip
    found = rxgui.fit(truth.replace(distance=2.5, kd=0.2), "a.csv", free=["distance", "kd"])
    assert (found.scenario.distance, found.scenario.kd) == pytest.approx((2, 0.5), rel=1e-4)


def test_a_bath_is_read_while_it_is_there():
    setting = passive(concentration=3, distance=None, molecules=None, releases=2)
    found = rxgui.link(setting.replace(pattern="10", symbol=3, stop=2))
    assert found.sample_point == pytest.approx(1, rel=0.1)
    assert found.ber_theory.min() == pytest.approx(np.exp(-4 * np.pi) / 2)


def test_a_run_resumes(folder):
    whole = rxgui.simulate(passive(releases=30), jobs=1)
    rxgui.simulate(passive(releases=11), jobs=1, checkpoint="a.h5")
    resumed = rxgui.simulate(passive(releases=30), jobs=2, checkpoint="a.h5", resume=True)
    assert np.array_equal(resumed.std, whole.std)


def test_stokes_flow_needs_a_solid_cell():
    with pytest.raises(rxgui.InputError, match="passive"):
        passive(velocity=2, flow="stokes")


@pytest.mark.parametrize("values", [{"molecules": 300}, {"concentration": 1, "velocity": 2}])
def test_the_error_rate_is_exact(values):
    setting = passive(random_bits=100, symbol=1, duration=None, releases=1000).replace(**values)
    found = rxgui.link(setting, jobs=1)
    row = found.ber_theory.argmin()
    width = found.ber_high[row] - found.ber_low[row]  # about 4 standard errors
    assert abs(found.ber_simulated[row] - found.ber_theory[row]) < width < found.ber_theory[row] / 3
