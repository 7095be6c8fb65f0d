"""The length of a step shows in no count, however early."""

import math

import numpy as np
import pytest

from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from tests.support.early_times import BASE, SCENES, Rise, rises, totals


@pytest.mark.parametrize("name", SCENES)
def test_counts_rise_as_they_should_and_not_a_sample_later(name):
    found = rises(name, releases=3)
    assert max(rise.strain for rise in found) < 1
    assert max(Rise(rise.found[:-1], rise.wanted[1:], rise.is_exact).strain for rise in found) > 1


@pytest.mark.parametrize(
    "surface",
    [
        {"kf": 1000, "receptors": 1000},
        {"kf": math.inf, "receptors": 1000},
        {"kon": 0.05, "receptors": 4000},
    ],
)
def test_cells_that_are_alike_by_symmetry_count_alike(surface):
    """Three stand round the source at equal angles, and only the receiver is ever the nearest."""
    x = 2.5 * math.sin(math.pi / 3) * (1 + 1e-12)
    cells = {"left": {"x": -x, "z": 3.75}, "right": {"x": x, "z": 3.75}}
    # Small releases, so that the noise is the molecules' and not that of the layouts.
    found = totals(BASE.replace(cells=cells, molecules=200, releases=5000, **surface))
    for name in cells:
        assert Rise(found[f"mean_{name}"], found["mean"], is_exact=False).strain < 1


def test_the_frames_of_the_3d_view_count_a_twin_on_time():
    scenario = BASE.replace(**SCENES["A mirror twin"], kf=math.inf, samples=8, releases=1)
    experiment = resolved(scenario).experiment
    frames = Playback(experiment, 0, experiment.times).frames()
    theory = totals(scenario)["theory"]
    for counts in np.transpose([frame.bound_by_cell for frame in frames]):
        assert Rise(counts, theory).strain < 1


@pytest.mark.parametrize(
    ("changes", "series"),
    [
        ({"cell": "receiver"}, SIGNAL),
        ({"cell": "receiver", "floor": 1}, SIGNAL),
        ({"cell": "far", "cells": {"far": {"x": 70.3, "z": 9.1, "radius": 0.3}}}, "far"),
        ({"method": "contact"}, "side"),
        ({"method": "tracked"}, "side"),
        ({"velocity": 3, "flow_angle": 20}, "side"),
        ({"velocity": 3, "flow_angle": 20, "flow": "uniform"}, "side"),
    ],
)
def test_what_is_released_on_an_absorbing_surface_is_bound_at_once(changes, series):
    scenario = BASE.replace(molecules=500, kf=math.inf, samples=2, **changes)
    for angle in (0,) if scenario.cell else range(1, 180, 14):
        side = {"side": {"distance": 1, "angle": angle, "molecules": 500}}
        experiment = resolved(
            scenario if scenario.cell else scenario.replace(sources=side)
        ).experiment
        counts = simulate_releases(experiment, 0, 4, StopFlag()).counts
        assert (counts[series] == 500).all()


def test_no_molecule_of_a_bath_takes_its_age_from_an_earlier_release():
    """In a 0 of the message, only the bath writes to the record that the last 1 has left."""
    link = {"random_bits": 1, "symbol": 0.5, "start": 0.4, "duration": None, "molecules": 5}
    scenario = BASE.replace(**link, method="tracked", sources={"drug": {"concentration": 200}})
    experiment = resolved(scenario).experiment
    together = simulate_releases(experiment, 0, 12, StopFlag())
    assert [1, 0] in [together.sent[k : k + 2, 0].tolist() for k in range(11)]
    for number, counts in enumerate(together.counts["drug"]):
        alone = simulate_releases(experiment, number, 1, StopFlag())
        assert alone.counts["drug"][0].tolist() == counts.tolist()
