"""Occupancy and baths among cells, on a floor and in a drift."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import settled_experiment
from rxgui.theory.models import expected_by_cell, expected_series, spread
from rxgui.theory.neighbours import mirrors
from rxgui.theory.neighbours.crowd import Crowd, origin_of
from rxgui.theory.occupancy.gauss_zones import gauss_zones
from rxgui.theory.occupancy.interpolation import Ways
from rxgui.theory.summary import summarise
from tests.support.combined import BASE, FOLDER
from tests.support.neighbours import case

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PULSE = {"concentration": None, "distance": 2.5, "molecules": 1}
SECRETION = {"concentration": None, "cell": "receiver", "molecules": 1}
UNEQUAL = {"a": {"x": 2, "radius": 0.5, "receptors": 0}, "b": {"y": 2.5, "radius": 1.4}}
TISSUE = 0.01  # of the peak: the error that the manual allows there
DRIFT = {"velocity": 4, "flow": "uniform", "flow_angle": 20}


def series(scenario, model="auto"):
    experiment = resolved(scenario).experiment
    return expected_series(experiment.setup, model, experiment.times, experiment.message)


def gap(found, wanted):
    """In the worst series."""
    return max(abs(found[name] - curve).max() / curve.max() for name, curve in wanted.items())


@pytest.mark.parametrize(
    "name", ["bath-dish", "bath-drug", "bath-spheroid", "crowd-layer", "crowd-pair"]
)
def test_the_reference_cases(name):
    scenario, columns = case(name, FOLDER)
    wanted = {key.partition("_")[2]: np.append(0, values) for key, values in columns.items()}
    assert gap(series(scenario), wanted) < 0.003
    assert gap(series(scenario.replace(receptors=round(1.02 * scenario.receptors))), wanted) > 0.003


@pytest.mark.parametrize(
    "changes",
    [
        PULSE | {"distance": 1.1, "floor": 1},
        PULSE | {"kon": None, "kf": 300, "occupancy": True, "cells": {"b": {"x": 3}}},
        PULSE | DRIFT | {"cells": {"b": {"x": 1.5, "z": -2.5}}},
        SECRETION,
        SECRETION | {"cell": "a", "cells": UNEQUAL, "kd": 0.2, "ki": 0.3},
        SECRETION | DRIFT | {"floor": 1.2, "stop": 1, "velocity": 1.5},
        SECRETION | {"arrangement": "monolayer", "spacing": 3, "extent": 6.1, "floor": 1},
        {"concentration": 1e-3, "cells": UNEQUAL, "kd": 0.5},
    ],
)
def test_while_hardly_a_receptor_is_taken_it_is_the_linear_theory(changes):
    scenario = BASE.replace(**changes)
    assert gap(series(scenario), series(scenario, "balanced")) < (
        TISSUE if "extent" in changes else 0.003
    )


@pytest.mark.parametrize(
    "changes",
    [
        PULSE | {"molecules": 10**6},
        PULSE | {"molecules": 10**4, "distance": 1.05},
        PULSE | {"molecules": 9000, "stop": 0.4, "symbol": 1, "pattern": "1101", "duration": None},
        {"stop": 2, "ki": 0.5, "recycling": 0.3},
        {"stop": 2, "occupancy": False},
    ],
)
def test_a_far_neighbour_changes_nothing(changes):
    alone = BASE.replace(**changes)
    assert gap(series(alone.replace(cells={"far": {"x": 1e4}})), series(alone)) < 0.003


def test_a_drift_past_a_far_obstacle_is_that_round_one_sphere():
    alone = BASE.replace(**PULSE | DRIFT, occupancy=False)
    assert (
        gap(series(alone.replace(cells={"far": {"x": -12, "receptors": 0}})), series(alone)) < 1e-3
    )


def test_a_floor_equals_its_mirror_image():
    on_floor, twins = BASE.replace(floor=1.2, stop=2), BASE.replace(stop=2, cells={"b": {"x": 2.4}})
    assert gap(series(twins), series(on_floor)) < 1e-3
    assert gap(series(BASE.replace(stop=2)), series(on_floor)) > 0.01


def test_symmetry_changes_no_count(monkeypatch):
    layer = BASE.replace(arrangement="monolayer", spacing=2.5, extent=2.6, floor=1, kon=0.05)
    folded = expected_by_cell(resolved(layer).experiment, "auto")
    monkeypatch.setattr(mirrors.Mirrors, "_is_symmetric", lambda *_: False)
    # Theory remembers its scenes, so this one must differ by a hair.
    whole = expected_by_cell(resolved(layer.replace(floor=1 + 1e-8)).experiment, "auto")
    assert abs(folded - whole).max() < 0.003 * whole.max()
    assert whole[0, 2] < 0.9 * whole[1, 2]


@pytest.mark.parametrize("rate", [{}, {"kon": None, "kf": 200, "occupancy": True}])
def test_each_cell_settles_on_langmuirs_isotherm_and_is_then_binomial(rate):
    cells = {"b": {"x": 3, "radius": 1.5, "receptors": 900, "signals": True}}
    scenario = BASE.replace(**rate, cells=cells, duration=3e4)
    # A triangle of the larger cell is larger.
    kons = np.array([1, 2.25]) * 200 / 5120 if rate else np.full(2, 0.01)
    shares, receptors = 1 / (1 + 0.5 / (40 * kons)), np.array([600, 900])
    setup = resolved(scenario).experiment.setup
    assert series(scenario)[""][-1] == pytest.approx(receptors @ shares, rel=2e-3)
    assert summarise(setup, "auto", 1.0).final == pytest.approx(receptors @ shares, rel=1e-9)
    if not rate:
        wanted = math.sqrt(receptors @ (shares * (1 - shares)))
        assert spread(setup, "auto", scenario.times)[-1] == pytest.approx(wanted, rel=0.01)


def test_a_wash_out_without_occupancy_is_one_of_very_many_receptors():
    spheroid = BASE.replace(arrangement="spheroid", spacing=2.4, extent=2.5, stop=2, kon=0.05)
    many = spheroid.replace(receptors=10**7, kon=3e-6)
    assert gap(series(spheroid.replace(occupancy=False)), series(many)) < 1e-3
    assert gap(series(spheroid), series(many)) > 0.1


def test_a_pulse_close_by_fills_the_near_side_long_before_the_whole_cell():
    """Kinetics that left this out would be 12% too high, with 4% of the receptors taken."""
    near = PULSE | {"distance": 1.1, "molecules": 280, "floor": 1, "duration": 6, "samples": 12}
    scenario = BASE.replace(**near, kon=0.02, receptors=5000)
    simulated = rxgui.simulate(scenario.replace(releases=300), progress=False)
    allowed = 4 * simulated.sem + 0.005 * simulated.mean.max()
    assert (abs(series(scenario)[""] - simulated.mean) <= allowed).all()
    assert (abs(series(scenario, "balanced")[""] - simulated.mean) > 3 * allowed).any()


def test_a_few_clusters_on_a_floor_are_called_rough():
    clusters = {"layout": "clusters", "clusters": 3, "cluster_radius": 0.1, "occupancy": False}
    scenario = BASE.replace(**SECRETION, **clusters, kon=0.03, receptors=1000)
    rxgui.expected(scenario)
    with pytest.warns(UserWarning, match="so few clusters"):
        rxgui.expected(scenario.replace(floor=1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (PULSE | DRIFT | {"velocity": 30, "floor": 1}, "so fast a drift"),
        (PULSE | DRIFT | {"arrangement": "monolayer", "spacing": 4, "extent": 30}, "the faster"),
        (
            {
                "arrangement": "monolayer",
                "spacing": 3,
                "extent": 40,
                "cells": {"b": {"x": 1, "y": 3, "z": 1}},
            },
            "occupancy on 6.. cells",
        ),
        (
            {
                "floor": 1,
                "occupancy": False,
                "symbol": 1,
                "random_bits": 9,
                "stop": 0.5,
                "duration": None,
            },
            "washed-out baths",
        ),
    ],
)
def test_what_theory_lacks_is_named(changes, words):
    with pytest.raises(rxgui.InputError, match=words):
        rxgui.expected(BASE.replace(**changes))


def test_a_link_in_a_drift_too_fast_for_theory_is_read_near_its_peak():
    fast = PULSE | {"distance": 9, "molecules": 300, "velocity": 30, "flow": "uniform"}
    link = BASE.replace(**fast, floor=1, duration=None, symbol=2, pattern="10", releases=2)
    assert 8 / 30 < settled_experiment(link).message.sample_at < 16 / 30


@pytest.mark.parametrize("gap_to_source", [math.inf, 0.5, 0.01])
def test_gauss_zones_have_the_spectrum_of_the_sphere(gap_to_source):
    zones = gauss_zones(5, np.array([0.6, 0, 0.8]), gap_to_source, [], False)
    wanted = [n * (n + 1) for n in range(4) for _ in range(2 * n + 1)]
    assert zones.eigenvalues[:16] == pytest.approx(wanted, abs=2e-3)
    assert zones.areas @ zones.to_zones @ np.exp(zones.points[:, 0]) == pytest.approx(
        2 * np.pi * quad(np.exp, -1, 1)[0], rel=1e-6
    )


@pytest.mark.parametrize("speed", [0, 3])
def test_a_few_samples_fix_the_exchange_at_any_frequency(speed):
    scenario = BASE.replace(**PULSE, cells=UNEQUAL, velocity=speed, flow="uniform")
    setup = resolved(scenario).experiment.setup
    crowd = Crowd(setup, (origin_of(setup, setup.main),))
    ways = Ways(0.025, 3 * crowd.breadth, 0.5, speed)
    matrices = ways.matrices(lambda x: crowd.exchange(x, 1.0, 2, 2 + speed))
    for x in (1e-9, 0.03j, 0.7 + 2j, 11, 40j):
        found = np.tensordot(ways.factors(np.array([x + 0j]))[:, 0], matrices, 1)
        assert found == pytest.approx(crowd.exchange(x + 0j, 1.0, 2, 2 + speed), abs=1e-4)
