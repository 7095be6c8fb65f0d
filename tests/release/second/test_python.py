"""What the scenarios, runs and links that the second release added did."""

import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import rxgui
from tests.release.second.using import PER_MOLAR, cell, exact_curve, series
from tests.release.using import COUNTS, RATES, columns, is_of_its_type, small

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::UserWarning")]

DRUG = {"concentration": "30 nM", "koff": "0.02 1/s", "signals": False}


def test_a_key_displaces_its_alternative():
    bath = small().replace(concentration=2, kon=0.1, receptors=50, koff=3)
    assert (bath.distance, bath.molecules, bath.kb, bath.koff) == (None, None, 3, 3)
    assert bath.occupancy
    assert bath.replace(distance=2, molecules=500, kf=10, receptors=None, kb=1) == small()
    message = small(pattern="101", symbol=1, sample_at=0.5).replace(reads=2)
    assert (message.sample_at, message.reads) == (None, 2)
    assert small(velocity=1).method == "tracked"


def test_named_sources():
    scenario = cell(sources={"drug": DRUG})
    assert scenario.sources == {
        "drug": {"concentration": "30 nM", "kb": "0.02 1/s", "signals": False}
    }
    assert scenario.replace(**{"drug.kb": "1 1/s"}) == cell(
        sources={"drug": DRUG | {"koff": "1 1/s"}}
    )
    assert list(scenario.replace(sources={"other": DRUG}).sources) == ["other"]
    assert scenario.replace(sources=None) == cell()
    assert eval(f"rxgui.{scenario!r}") == scenario
    with pytest.raises(rxgui.InputError) as refusal:
        scenario.replace(**{"drug.kb": "-1 1/s"})
    assert refusal.value.key == "drug.kb"


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("concentration", "0.5 µM", 0.5e-6 * PER_MOLAR * 2.5e-6**3),
        ("concentration", "1e-9 mol/L", 1e-9 * PER_MOLAR * 2.5e-6**3),
        ("concentration", "2 1/um^3", 2 * 2.5**3),
        ("kon", "3 1/(nM*s)", 3e9 / PER_MOLAR / (3e-10 * 2.5e-6)),
        ("kon", "1e6 M^-1 s^-1", 1e6 / PER_MOLAR / (3e-10 * 2.5e-6)),
        ("recycling", "6 1/min", 0.1 * 2.5**2 / 300),
        ("stop", "0.25 h", 900 * 300 / 2.5**2),
    ],
)
def test_units(key, written, meant):
    assert getattr(cell(**{key: written}), key) == pytest.approx(meant, rel=1e-12)


def test_theory_is_that_of_the_molecules_that_signal():
    alone, other = rxgui.expected(small()), {"distance": 2, "molecules": 250}
    assert rxgui.expected(small(sources={"other": other})) == pytest.approx(1.5 * alone)
    silent = small(sources={"other": other | {"signals": False}})
    assert rxgui.expected(silent) == pytest.approx(alone)
    assert rxgui.expected(small(start=1))[2:] == pytest.approx(alone[:-2])


def test_a_run_has_a_series_for_uptake_and_for_each_source():
    run = rxgui.simulate(small(ki=0.5, sources={"other": {"concentration": 2, "stop": 2}}), 1)
    run.save("a.csv", spread=True)
    names = [*COUNTS, *series("internalised", "main", "other")]
    table, saved = run.columns, columns("a.csv")
    assert (list(table), list(saved)) == (names, [*names, "theory_std"])
    for name in names:
        np.testing.assert_array_equal(table[name], saved[name], name)
    assert table["mean_main"] + table["mean_other"] == pytest.approx(run.mean)
    for theory, mean, sem in map(series, ("internalised", "main", "other")):
        assert (abs(table[mean] - table[theory]) <= 5 * table[sem]).all(), mean


@pytest.mark.parametrize("flow", ["stokes", "uniform"])
def test_a_flow_carries_molecules_to_the_receiver_or_away(flow):
    toward, away = (
        rxgui.simulate(small(velocity=4, flow=flow, flow_angle=angle, releases=10), 1).mean.max()
        for angle in (0, 180)
    )
    assert toward > 3 * away


def test_dose_response():
    doses = rxgui.sweep(cell(), {"concentration": "1 nM:100 nM:3:log"}, 1)
    assert doses.half_maximum() == pytest.approx(5e-9 * PER_MOLAR, rel=0.01)
    assert doses.half_maximum(at="5 min") > doses.half_maximum("auto")
    doses.save("a.svg", at="5 min")
    assert is_of_its_type("a.svg")
    assert [doses.figure(at=at).axes[0].get_xscale() for at in ("auto", "all")] == ["log", "linear"]


def test_the_half_maximum_of_two_keys_and_of_none():
    vary = {"drug.concentration": "1 nM,1 uM", "drug.kb": "0.02 1/s,0.04 1/s"}
    halves = rxgui.sweep(cell(sources={"drug": DRUG}, releases=2), vary, 1).half_maximum()
    assert halves == pytest.approx(np.array([30e-9, 60e-9]) * PER_MOLAR, rel=0.01)  # Cheng-Prusoff
    assert math.isnan(rxgui.sweep(small(releases=2), {"kb": [1, 1.01]}, 1).half_maximum(at=1.5))


def test_detectors():
    message = small(duration=None, random_bits=8, bit_seed=3, symbol=1, reads=2)
    errors = rxgui.link(message.replace(detector="difference"), jobs=1)
    assert errors.threshold[0] < 0
    assert errors.sample_point == 1
    assert errors.ber_estimate.shape == errors.threshold.shape
    assert np.isfinite(np.fmax(errors.ber_theory, errors.ber_estimate)).all()
    errors.save("a.csv")
    assert list(columns("a.csv"))[:5] == RATES
    best = rxgui.link(message, {"detector": "threshold,difference,feedback"}, 1)
    assert best.detector.tolist() == ["threshold", "difference", "feedback"]
    assert best.ber_simulated[1] == errors.ber_simulated[errors.threshold == errors.best_threshold]


def test_an_exact_rate_has_no_estimate():
    errors = rxgui.link(small(duration=None, pattern="1011", symbol=2), jobs=1)
    assert np.isnan(errors.ber_estimate).all()
    assert errors.ber_estimate.shape == errors.ber_theory.shape


def test_data_and_the_spread_are_drawn():
    def drawn(**options):
        figure = run.figure(**options)
        assert isinstance(figure, Figure)
        return len(figure.axes[0].get_children())

    run = rxgui.simulate(small(), 1)
    run.save("counts.csv")
    time_s, values = exact_curve()
    plain = drawn()
    assert drawn(spread=True) > plain
    curves = rxgui.read_data("counts.csv")
    for data in (curves, Path("counts.csv"), (time_s, values), [(time_s, values, values / 10)]):
        assert drawn(data=data) > plain
    run.save("a.png", dpi=30, data=curves, spread=True)
    assert is_of_its_type("a.png")
