"""Saturation, baths and secretion in a flow."""

import math
from dataclasses import replace

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import Point
from rxgui.theory.flow import surface
from rxgui.theory.flow.solver import Flow
from rxgui.theory.models import caveats, expected_series
from rxgui.theory.occupancy.solution import solve
from tests.support.reference import FOLDER, scenario

BATH = {"concentration": 1, "distance": None, "molecules": None}
SECRETION = {"cell": "receiver", "distance": None}
FILLING = {"kf": None, "kon": 0.005, "receptors": 20_000, "kd": 0.1, "molecules": 200_000}


def gap(found, wanted):
    return np.abs(found - np.array(wanted)).max() / np.max(wanted)


def setting_of(**values):
    return scenario(**({"duration": 2, "samples": 20} | values))


def experiment_of(**values):
    return resolved(setting_of(**values)).experiment


def linear(experiment):
    return Flow(experiment.setup, "balanced", None)


@pytest.mark.parametrize("name", ["flow-bath", "flow-pulse"])
def test_the_reference_cases(name):
    setting = rxgui.load(FOLDER / "combined" / f"{name}.toml")
    wanted = np.genfromtxt(FOLDER / "combined" / f"{name}.csv", delimiter=",", names=True)["theory"]
    assert gap(rxgui.expected(setting)[1:], wanted) < 3e-3
    assert gap(rxgui.expected(setting.replace(velocity=0))[1:], wanted) > 0.01


def test_a_bath_has_the_steady_flux_of_stokes_flow():
    early, late = rxgui.expected(setting_of(**BATH, velocity=10, kf=math.inf, kd=0, duration=20))[
        -2:
    ]
    assert (late - early) / (4 * math.pi) == pytest.approx(1.881, rel=1e-3)


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_a_secretion_is_the_mean_of_points_on_the_surface(flow):
    experiment = experiment_of(**SECRETION, velocity=8, flow=flow, kf=100)
    solver, source, times = linear(experiment), experiment.setup.main, experiment.times
    heights, weights = np.polynomial.legendre.leggauss(5)
    points = (replace(source, place=Point(1, 1, x)) for x in np.degrees(np.arccos(heights)))
    wanted = weights / 2 @ [solver.response(point).arrival(times) for point in points]
    assert gap(solver.response(source).arrival(times), wanted) < 1e-3


@pytest.mark.parametrize(
    "values",
    [
        BATH | {"velocity": 100, "ki": 1},
        SECRETION | {"velocity": 20, "flow": "uniform", "stop": 0.2, "duration": 0.4},
        {"velocity": 40, "distance": 60, "kb": 20},
        {"velocity": 3, "flow": "uniform", "flow_angle": 50, "stop": 0.5},
    ],
)
def test_receptors_that_never_fill_give_linear_theory(values):
    experiment = experiment_of(**values | {"kf": 100})
    marched = solve(linear(experiment), experiment.duration).fine.counts(experiment.times)
    assert gap(marched[0, 0, 0], linear(experiment).signal(experiment.times)) < 5e-3


@pytest.mark.parametrize("values", [{"distance": 1.05, "molecules": 10_000}, {"flow_angle": 70}])
def test_a_vanishing_speed_gives_the_still_result(values):
    moving = setting_of(**FILLING | values, velocity=1e-6)
    wanted = rxgui.expected(moving.replace(velocity=0, flow_angle=None))
    assert gap(rxgui.expected(moving), wanted) < 3e-3


def test_a_source_is_the_same_from_either_side_of_the_flow():
    """Each is 60° from upstream, and has its own diffusion and degradation."""

    def curve(flow_angle, angle):
        other = {"distance": 2, "molecules": 300_000, "angle": angle, "diffusion": 2, "kd": 1}
        values = FILLING | {"molecules": 1, "distance": 5, "sources": {"other": other}}
        experiment = experiment_of(**values, velocity=6, flow_angle=flow_angle)
        return expected_series(experiment.setup, "auto", experiment.times)["other"]

    assert gap(curve(120, 180), curve(60, 0)) < 5e-3


def test_new_rates_of_binding_solve_no_flow_again(monkeypatch):
    setting = setting_of(**FILLING | {"kd": 0}, velocity=4)
    first = rxgui.expected(setting)
    monkeypatch.delattr(surface, "Equation")
    assert rxgui.expected(setting.replace(kon=0.006, kb=0.5)).max() > 1.05 * first.max()


def test_what_is_not_resolved_is_said(monkeypatch):
    drift = FILLING | {"flow": "uniform", "molecules": 30_000}
    with pytest.raises(rxgui.InputError, match="so narrow a stream"):
        rxgui.expected(setting_of(**drift, velocity=200, distance=1.1, flow_angle=30))
    setup = experiment_of(**drift, velocity=40).setup
    assert not caveats(setup, "auto", duration=0.3)
    monkeypatch.setattr("rxgui.theory.flow.medium._wanted_degree", lambda _: 8)
    assert "does not resolve" in caveats(setup, "auto", duration=0.2)[0]
    assert "so narrow a stream" in Flow.medium(setup, 0.2).roughness()
