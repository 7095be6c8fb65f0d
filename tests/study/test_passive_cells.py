"""Several passive cells, a floor and secretion, against free Gaussian paths."""

import numpy as np
import pytest
from scipy.stats import ncx2

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.theory.models import covariance, expected_by_cell
from tests.study.test_passive import passive
from tests.support.neighbours import columns, with_own_theory

SECOND = {"second": {"z": -4, "x": 0.5, "radius": 1.5, "signals": True}}
PAIR = {"cells": SECOND, "velocity": 5, "duration": 2, "samples": 8}
LAYER = {"arrangement": "monolayer", "spacing": 2, "extent": 4, "floor": 1}
BATH = {"concentration": 5, "distance": None, "molecules": None}
SECRETING = {"cell": "receiver", "distance": None}
SCENES = {
    "pair": PAIR,
    "far apart": {"cells": {"far": {"z": -60}}, "velocity": 20, "samples": 200, "kd": 0},
    "floor": {"floor": 1, "velocity": 1, "flow_angle": 40, "stop": 1},
    "secreting": SECRETING,
    "layer": LAYER | SECRETING | {"velocity": 2, "flow_angle": 20, "stop": 1.5},
    "bath": PAIR | BATH | {"floor": 1.5, "start": 0.1, "stop": 1.6},
    "link": PAIR
    | {"pattern": "101", "symbol": 1, "duration": None, "cell": "second", "distance": None},
    "sources": PAIR | {"sources": {"mute": {"cell": "second", "molecules": 900, "signals": False}}},
}


def experiment_of(**values):
    return resolved(passive(**values)).experiment


@pytest.mark.parametrize("sender", [0.4, 1, 2.5])
def test_secretion_on_a_floor_in_a_drift_is_the_mean_over_points_and_their_images(sender):
    cells = {"sender": {"z": 1 + sender, "y": 2, "radius": sender}}
    setting = passive(
        cells=cells,
        cell="sender",
        distance=None,
        floor=1,
        velocity=2,
        flow_angle=30,
        kd=0,
        samples=4,
    )
    cosines, weights = np.polynomial.legendre.leggauss(30)
    turns, sines = np.linspace(0, 2 * np.pi, 40, endpoint=False)[:, None], np.sqrt(1 - cosines**2)
    unit = np.stack(np.broadcast_arrays(sines * np.cos(turns), sines * np.sin(turns), cosines), 2)
    centre = np.array([0, 2, 1 + sender])
    starts = np.array([points := centre + sender * unit, points * (1, -1, 1) - (0, 2, 0)])
    experiment = resolved(setting).experiment
    for found, cell in zip(
        expected_by_cell(experiment, "auto"), experiment.setup.cells, strict=True
    ):
        for count, time in zip(found[1:], setting.times[1:], strict=True):
            squares = ((starts + time * np.array([1, 0, -(3**0.5)]) - cell.centre) ** 2).sum(axis=3)
            inside = ncx2.cdf(cell.radius**2 / (2 * time), 3, squares / (2 * time))
            assert count == pytest.approx(
                1000 * inside.sum(axis=0).mean(axis=0) @ weights, rel=1e-7
            )


@pytest.mark.parametrize("name", SCENES)
def test_simulation_meets_theory_in_each_series(name):
    found = columns(passive(releases=150, **SCENES[name]))
    assert max(each.strain for each in with_own_theory(found)) < 1
    assert all(found[column].max() > 2 for column in found if column.startswith("mean"))


def test_each_cell_of_a_tissue_has_its_own_curve():
    experiment = experiment_of(**SCENES["layer"])
    found = simulate_releases(experiment, 0, 100, StopFlag()).by_cell.mean(axis=0)
    wanted = expected_by_cell(experiment, "auto")
    assert found.shape == (19, 17)
    assert (abs(found - wanted) <= 4.5 * np.sqrt(np.maximum(wanted, 0.1) / 100)).all()


def test_what_leaves_one_cell_is_counted_in_the_next():
    """For a bath the covariance is exact. The drift takes two samples from cell to cell."""
    experiment = experiment_of(**PAIR | BATH | {"velocity": 20, "duration": 0.6, "samples": 6})
    counts = simulate_releases(experiment, 0, 4000, StopFlag()).counts[""][:, 1:]
    wanted = covariance(experiment.setup, "auto", experiment.times[1:])
    error = np.sqrt((np.outer(np.diag(wanted), np.diag(wanted)) + wanted**2) / 4000)
    assert (np.abs(np.cov(counts.T) - wanted) < 4 * error).all()
    assert wanted[0, 2] > 6 * error[0, 2]  # in neither cell alone is a molecule still there


def test_the_error_rate_of_two_receivers_in_a_drift_is_exact():
    link = {"random_bits": 100, "symbol": 0.6, "duration": None, "molecules": 60, "releases": 300}
    found = rxgui.link(passive(**PAIR | link), jobs=1)
    row = found.ber_theory.argmin()
    width = found.ber_high[row] - found.ber_low[row]  # about 4 standard errors
    assert abs(found.ber_simulated[row] - found.ber_theory[row]) < width < found.ber_theory[row] / 3


@pytest.mark.parametrize("name", ["layer", "sources", "bath"])
def test_frames_count_as_theory_does_and_keep_above_the_floor(name):
    values = SCENES[name] | ({"concentration": 500} if name == "bath" else {"molecules": 20_000})
    experiment = experiment_of(**values)
    frames = list(Playback(experiment, 0, experiment.times).frames())
    found, wanted = (
        np.transpose([f.bound_by_cell for f in frames]),
        expected_by_cell(experiment, "auto"),
    )
    assert (abs(found - wanted)[:, 1:] < 4.5 * np.sqrt(wanted[:, 1:] + 1)).all()
    signals = [cell.signals for cell in experiment.setup.cells]
    assert [frame.bound for frame in frames] == found[signals].sum(axis=0).tolist()
    lowest = min(frame.free_positions[:, 1].min(initial=0) for frame in frames)
    assert lowest >= -values.get("floor", np.inf)


@pytest.mark.parametrize("cell", [None, "sender"])
def test_the_default_samples_catch_the_peak_in_a_small_cell_near_the_source(cell):
    cells = {"small": {"z": 8.5, "radius": 0.3}, "sender": {"z": 9.5, "x": 0.6, "radius": 0.5}}
    values = {"cells": cells, "distance": 9.5, "velocity": 3, "duration": 20}
    setting = passive(**values).replace(samples=None, cell=cell)
    peak, finely = (
        expected_by_cell(resolved(each).experiment, "auto")[1].max()
        for each in (setting, setting.replace(samples=30_000))
    )
    assert peak > 0.98 * finely
    assert setting.samples < 10_000
