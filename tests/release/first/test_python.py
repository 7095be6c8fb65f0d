"""What the functions, classes and attributes of the first release did."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import rxgui
from tests.release.using import COUNTS, RATES, columns, is_of_its_type, small

pytestmark = pytest.mark.usefixtures("folder")

# What the release gave.
CIR = [0.02607415777, 0.02885540645]
GREEN = [[0.007377658132, 0.001474071183], [0.00251294189, 0.0007992916263]]
PAPER = [0.3052274738, 0.3038313588]
BEST, BER = (13, 1.091), 0.05716856017


def test_the_closed_form():
    assert rxgui.cir(1, math.inf, distance=2) == pytest.approx(math.erfc(0.5) / 2, rel=1e-12)
    assert type(rxgui.cir(t=1, kf=10, kb=1, kd=0.5, distance=2)) is float
    assert rxgui.cir([[0.5, 2]], 10, 1, 0.5, 2) == pytest.approx(np.array([CIR]), rel=1e-8)
    density = rxgui.green(np.array([[1.5], [3]]), [0.5, 2], kf=10, kb=1, kd=0.5, distance=2)
    assert density == pytest.approx(np.array(GREEN), rel=1e-8)


def test_scenarios():
    scenario = rxgui.load("fig6").replace(receptors=2560, kb="4e4 1/s", kd=None, samples=3)
    assert (scenario.kb, scenario.kd, scenario.cover, scenario.radius) == (2, 0, 0.5, 5e-7)
    assert scenario.times.tolist() == [0, 2, 4, 6]
    scenario.save(Path("cell.toml"))
    assert {rxgui.load("cell.toml"), scenario.replace(units="SI")} == {scenario}
    assert scenario != scenario.replace(seed=2)
    assert eval(f"rxgui.{scenario!r}") == scenario
    assert list(small(sweep={"kb": [0, 1]}).sweep["kb"]) == [0, 1]
    with pytest.raises(AttributeError):
        scenario.kb = 3


def test_bad_input_names_its_key():
    with pytest.raises(rxgui.InputError, match="kb") as refusal:
        small(kb=-1)
    assert isinstance(refusal.value, ValueError)
    assert refusal.value.key == "kb"


def test_theory():
    scenario = small()
    exact = 500 * rxgui.cir(scenario.times, 10, 1, 0.5, 2)
    for model in (None, "auto", "paper", "balanced"):
        assert rxgui.expected(scenario, model) == pytest.approx(exact, rel=1e-7)
    patchy = small(receptors=100, occupancy=True)
    assert rxgui.expected(patchy, model="paper")[[1, 4]] == pytest.approx(PAPER, rel=1e-8)
    filling = rxgui.expected(patchy, model="occupancy")
    assert 0 < filling.max() < rxgui.expected(patchy, model="balanced").max()


def test_runs():
    scenario = small(sweep={"kb": [1, 2]})
    run = rxgui.simulate(scenario, 1, progress=False, checkpoint="cell.h5")
    assert type(run) is rxgui.Run
    assert (run.releases, run.scenario) == (50, small())
    assert run.sem == pytest.approx(run.std / math.sqrt(50))
    assert (abs(run.mean - rxgui.expected(small())) <= 5 * run.sem).all()
    assert not (abs(run.mean - rxgui.expected(small(kb=2))) <= 5 * run.sem).all()
    more = rxgui.simulate(small(releases=60), checkpoint=Path("cell.h5"), resume=True)
    assert np.array_equal(rxgui.open_run("cell.h5").mean, more.mean)
    assert np.array_equal(rxgui.simulate(small(releases=60), jobs=2).mean, more.mean)
    assert np.isnan(rxgui.simulate(small(releases=1)).std).all()


def test_what_a_run_saves():
    run = rxgui.simulate(small())
    for name in ("a.h5", "a.pdf", "a.svg", "a.png"):
        run.save(name, size="slide", dpi=30, axes="physical")
        assert is_of_its_type(name)
    assert Image.open("a.png").height == 225
    run.save("a.csv")
    assert list(columns("a.csv")) == COUNTS
    assert np.array_equal(columns("a.csv")["mean"], run.mean)
    assert rxgui.load("a.csv.toml") == run.scenario
    figure = run.figure(size="two-column", axes="dimensionless")
    assert isinstance(figure, Figure)
    assert figure.get_figwidth() == 7.16


def test_sweeps():
    family = rxgui.sweep(small(), {"kb": [0, 1], "kf": "1:100:3:log"}, 1)
    assert type(family) is rxgui.Family
    assert isinstance(family, Sequence)
    assert [(run.scenario.kb, run.scenario.kf) for run in family[2:4]] == [(0, 100), (1, 1)]
    assert np.array_equal(family[-2].mean, rxgui.simulate(small()).mean)
    family.save("kb.h5")
    opened = rxgui.open_run("kb.h5")
    assert (type(opened), len(opened), opened.scenario) == (rxgui.Family, 6, family.scenario)
    assert isinstance(rxgui.sweep(small(sweep={"kd": "0,1"})).figure(), Figure)


def test_links():
    scenario = small(duration=None, pattern="1011", symbol=2)
    errors = rxgui.link(scenario, checkpoint="link.h5")
    assert type(errors) is rxgui.Link
    assert (errors.best_threshold, errors.sample_point) == BEST
    at_best = errors.threshold == errors.best_threshold
    assert errors.ber_theory[at_best] == pytest.approx(BER, rel=1e-6)
    assert (errors.ber_low <= errors.ber_simulated).all()
    assert (errors.ber_simulated <= errors.ber_high).all()
    errors.save("ber.csv")
    assert list(columns("ber.csv")) == RATES
    again = rxgui.link(errors.scenario, checkpoint="link.h5", resume=True)
    assert np.array_equal(again.ber_simulated, errors.ber_simulated)
    best = rxgui.link(scenario, vary={"symbol": "1:2:2"})
    assert (best.symbol.tolist(), best.symbol_si.tolist()) == ([1, 2], [5e-5, 1e-4])
    assert (best.best_threshold[1], best.sample_point[1]) == BEST
    assert best.ber_theory[1] == pytest.approx(BER, rel=1e-6)
    assert isinstance(best.figure(), Figure)


def test_a_still():
    rxgui.render(small(), "a.png", "25 us", size=(160, 90), transparent=True, plot=False, frames=2)
    assert (Image.open("a.png").size, Image.open("a.png").mode) == ((160, 90), "RGBA")
