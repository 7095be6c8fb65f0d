"""Baths among cells, on a floor and in a flow. `tests.validation.baths` has more kinds of them."""

import math
from unittest import mock

import numpy as np
import pytest

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.scenario import resolved
from rxgui.simulator import workload
from rxgui.simulator.releases import simulate_releases
from rxgui.system.cancelling import StopFlag
from tests.support.baths import (
    PROTEINS,
    TOUCHING,
    absorbed_on_a_dish,
    bath,
    case,
    compared,
    counted,
    frames_of,
)


@pytest.mark.parametrize(
    ("name", "releases"), [("bath-dish", 20), ("bath-drug", 12), ("flow-bath", 15)]
)
def test_the_reference_cases(name, releases):
    setting, wanted = case(name)
    found = counted(setting, releases)
    for series, values in wanted.items():
        assert compared(found[series], values).strain < 1


def test_a_spheroid_begins_to_fill_as_in_the_reference():
    setting, wanted = case("bath-spheroid")
    found = counted(setting.replace(duration=2, samples=2), 12)
    for series, values in wanted.items():
        assert compared(found[series], values[:2]).strain < 1


def test_a_cell_that_floats_above_the_dish_fails():
    setting, wanted = case("bath-dish")
    assert compared(counted(setting.replace(floor=2), 20)[""], wanted[""]).strain > 1


def test_a_flowing_bath_binds_most_upstream():
    """The total would not tell, since it hardly changes if the flow is reversed."""
    setting = bath(kon=0.1, receptors=2000, kb=0, occupancy=False, velocity=30, flow_angle=70)
    experiment = resolved(setting.replace(duration=0.5)).experiment
    # Each component then has a standard error of 0.037.
    surface = simulate_releases(experiment, 0, 60, StopFlag()).surface
    middle = surface @ icosphere(setting.triangles).centres / surface.sum()
    assert middle / np.linalg.norm(middle) == pytest.approx(
        -np.array(experiment.setup.medium.direction), abs=0.2
    )


def test_a_cell_that_absorbs_takes_up_what_its_capacitance_says():
    assert absorbed_on_a_dish(25, kon=1e3, receptors=1000, occupancy=False).strain < 1


def test_a_larger_cell_far_away_fills_as_the_receiver_does_in_its_own_units():
    scaled = {"concentration": 100 / 8, "kon": 0.02, "kb": 0.25, "kd": 0.1, "stop": 8}
    pair = bath(**PROTEINS | scaled, duration=12, cells={"large": {"x": 300, "radius": 2}})
    alone = counted(bath(**PROTEINS, kd=0.4), 100)[""]
    assert compared(counted(pair, 30)["large"], alone).strain < 1


def test_cells_that_touch_come_to_langmuirs_equilibrium():
    setting = bath(**TOUCHING, kon=0.002, receptors=250, concentration=1500, stop=None, samples=3)
    found = counted(setting, 12)
    assert compared(found[""], [0.75 * 250]).strain < 1
    assert compared(found["b"], [0.75 * 500]).strain < 1


def test_walking_back_from_free_receptors_alone_changes_nothing():
    setting = bath(**PROTEINS, floor=1.2, layout="cap", cluster_radius=1.2, ki=1, recycling=1)
    thinned = counted(setting, 40)[""]
    with mock.patch.object(workload, "_LONGEST_HISTORY", 0):
        plain = counted(setting, 40)[""]
    assert (thinned != plain).any()
    assert compared(thinned, plain).strain < 1


@pytest.mark.parametrize("medium", [{"cells": {"b": {"x": 3}}}, {"velocity": 5}])
def test_a_release_does_not_depend_on_those_before_it(medium):
    pulse = {"distance": 2, "molecules": 500, "start": 1}
    setting = bath(**PROTEINS, **medium, concentration=900, sources={"pulse": pulse})
    assert np.array_equal(counted(setting, 3)[""][2:], counted(setting, 1, first=2)[""])


def test_the_bindings_of_a_spheroid_are_foreseen():
    """Each one that is still there, and each that has come off, in the reference."""
    setting, wanted = case("bath-spheroid")
    bound, experiment = wanted[""] + wanted["tissue"], resolved(setting).experiment
    bindings = bound[-1] + setting.kb * setting.duration * bound.mean()
    assert 0.5 < workload.bindings(experiment, experiment.setup.main) / bindings < 2


SPREAD = {"floor": 1, "cells": {"near": {"x": 2.5, "y": 0.5, "radius": 1.5}, "far": {"z": 50}}}


def test_a_watched_bath_fills_the_fluid_round_every_cell_evenly():
    setting = bath(**SPREAD, kon=1e-9, receptors=10, kd=1, stop=None)
    frames = frames_of(setting, np.linspace(0, 3, 16))
    points = np.vstack([frame.free_positions for frame in frames])
    assert points[:, 1].min() >= -1
    for cell in resolved(setting).experiment.setup.cells:
        assert np.linalg.norm(points - cell.centre, axis=1).min() > cell.radius - 1e-5
    radii = np.linalg.norm(points - (0, 0, 50), axis=1)
    found = np.histogram(radii, [1, 3, 4])[0] / len(frames) / frames[0].bath_sample[0]
    above_floor = np.diff([math.pi * (2 * r**3 / 3 + r * r) for r in (1, 3, 4)])
    assert found == pytest.approx(setting.concentration * above_floor, rel=0.1)
    assert np.isin(frames[1].free_ids, frames[2].free_ids).mean() > 0.5


def test_a_watched_bath_binds_as_an_unwatched_one_whatever_is_drawn():
    setting = bath(**SPREAD, **PROTEINS)
    many, few = (frames_of(setting, setting.times, limit=limit)[1:] for limit in (4000, 50))
    assert [frame.bound for frame in many] == [frame.bound for frame in few]
    unwatched = counted(setting, 30)[""]
    gaps = [frame.bound for frame in many] - unwatched.mean(axis=0)
    assert (np.abs(gaps) < 4.5 * unwatched.std(axis=0)).all()
