import math
import warnings

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats
from rxgui.theory.occupancy import march, solution
from tests.support.reference import scenario, yeast
from tests.validation.accuracy import compare
from tests.validation.scenarios import random_scenario
from tests.validation.sharp_runs import Simulated

FAST = {"kf": math.inf, "kb": 0, "kd": 0.2, "triangles": 1280, "samples": 24}
ERRORS = 3  # standard errors that count as noise


def compared(setting, releases):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Theory is only rough")
        run = rxgui.simulate(setting.replace(releases=releases), jobs=1, progress=False)
    return compare(Simulated(setting, run.mean, run.sem))


@pytest.mark.parametrize(
    ("values", "target", "releases"),
    [
        ({"triangles": 320, "receptors": 20, "layout": "even"}, 0.025, 100),
        ({"distance": 1.5, "receptors": 60}, 0.01, 400),
        ({"kf": 300, "kb": 1, "distance": 1.5, "receptors": 200, "layout": "even"}, 0.01, 200),
        ({"kf": 1000, "receptors": 900, "occupancy": True}, 0.01, 200),
        ({"kf": 300, "receptors": 300, "layout": "clusters", "clusters": 8}, 0.03, 500),
    ],
)
def test_fast_receptors_meet_the_target_where_the_papers_formula_does_not(values, target, releases):
    result = compared(scenario(**(FAST | values)), releases)
    assert result.gap <= target + ERRORS * result.error < result.paper_gap
    assert result.error < target
    assert not result.is_called_rough


FEW = {"triangles": 1280, "receptors": 35, "layout": "even"}
CLOSE = {"kf": 1000, "kb": 0, "kd": 0, "occupancy": True, "samples": 12, "duration": 0.25}


@pytest.mark.parametrize(
    ("values", "releases"),
    [
        ({"triangles": 20480, "distance": 1.25, "molecules": 6400}, 150),
        ({"triangles": 1280, "kf": 40, "kb": 2, "concentration": 100, "duration": 3}, 1500),
    ],
    ids=["uneven triangles", "equilibrium"],
)
def test_theory_is_within_one_per_cent_where_single_triangles_barely_matter(values, releases):
    result = compared(scenario().replace(**CLOSE | values), releases)
    assert result.error < 0.01
    assert result.gap < 0.01 + ERRORS * result.error
    assert not result.is_called_rough


@pytest.mark.parametrize(
    ("values", "releases", "gap"),
    [
        ({"triangles": 1280, "concentration": 1600, "duration": 0.048}, 300, 0.041),
        ({"receptors": 1000, "layout": "frozen", "layout_seed": 4, "distance": 1.6}, 300, 0.075),
        (FEW | {"kf": 20, "kb": 5, "distance": 1.23, "molecules": 2600}, 20_000, 0.112),
    ],
    ids=["a dense bath", "a frozen layout", "a few even ones"],
)
def test_where_they_do_matter_theory_is_called_rough_and_keeps_its_gap(values, releases, gap):
    """Each gap was measured with as many releases, so it has the same error."""
    result = compared(scenario().replace(**CLOSE | values), releases)
    assert result.error < 0.01
    assert result.gap == pytest.approx(gap, abs=ERRORS * 2**0.5 * result.error)
    assert result.is_called_rough


@pytest.mark.usefixtures("folder")
@pytest.mark.filterwarnings("ignore:.*does not converge")
def test_a_solver_that_fails_loses_no_run_and_says_so(monkeypatch):
    monkeypatch.setattr(march, "_MOST_TRIES", 1)
    setting = scenario(occupancy=True, molecules=4321, releases=5)
    with pytest.raises(rxgui.InputError, match="does not converge"):
        rxgui.expected(setting)
    run = rxgui.simulate(setting, progress=False)
    for name in ("a.csv", "a.png"):
        run.save(name, spread=True)
    assert run.mean.max() > 100
    assert np.isnan(run.columns["theory"]).all()
    assert "does not converge" in notes_of(setting)[0]


def test_a_solver_that_falls_back_says_so(monkeypatch):
    monkeypatch.setattr(solution, "FOR_MANY_ZONES", march.Accuracy(3, 1e-30, 1e-6))
    monkeypatch.setattr(march, "_MOST_TRIES", 300)
    with pytest.warns(UserWarning, match="method of lower order"):
        coarse = rxgui.expected(scenario(occupancy=True, molecules=4322))
    monkeypatch.undo()
    wanted = rxgui.expected(scenario(occupancy=True, molecules=4323))
    assert coarse == pytest.approx(wanted, abs=0.01 * wanted.max())


@pytest.mark.parametrize("seed", range(100, 105))
def test_random_scenarios_are_within_one_per_cent(seed):
    result = compared(random_scenario(seed), 100)
    assert result.gap <= 0.01 + ERRORS * result.error
    assert not result.is_called_rough


@pytest.mark.usefixtures("folder")
def test_every_caveat_is_a_warning_in_the_line_of_the_program():
    five = scenario().replace(kon=2, receptors=5, distance=1.5, molecules=100, kb=0.2, releases=2)
    with warnings.catch_warnings(action="ignore"):
        run = rxgui.simulate(five, progress=False)
        data = five.times[1:] * 5e-5, rxgui.expected(five)[1:]
    calls = [
        lambda: rxgui.expected(five),
        lambda: rxgui.simulate(five, progress=False),
        lambda: rxgui.sweep(five, {"kd": [0, 0.5]}, progress=False),
        lambda: rxgui.link(five.replace(duration=None, pattern="10", symbol=1), progress=False),
        lambda: rxgui.fit(five, data, "scale"),
        lambda: run.columns,
        lambda: run.save("a.csv"),
        lambda: run.figure(),
    ]
    for call in calls:
        with pytest.warns(UserWarning, match="so few receptors") as told:
            call()
        assert [each.filename for each in told] == [__file__]
    with pytest.warns(UserWarning, match="ignores occupancy"):
        rxgui.expected(scenario(occupancy=True), "balanced")
    with warnings.catch_warnings(action="error"):
        run.save("a.h5")
        rxgui.simulate(rxgui.load("welcome").replace(releases=2), progress=False).save("a.csv")


def notes_of(setting):
    experiment = resolved(setting).experiment
    return caveats(experiment.setup, setting.model, experiment.message, experiment.duration)


FULL = {"occupancy": True, "molecules": 50_000}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"receptors": 500, "layout": "cap", **FULL}, "cap that fills up"),
        ({"receptors": 40, "layout": "frozen", **FULL}, "fixed receptors"),
        ({"receptors": 10, "layout": "cap"}, "so few triangles"),
        ({"receptors": 30, "layout": "frozen", "kf": math.inf}, "which ones touch"),
        ({"triangles": 1280, "receptors": 60, "layout": "cap", "kf": 1000}, "so few triangles"),
        ({"receptors": 30, "layout": "clusters", "clusters": 20, "kf": math.inf}, "smooth discs"),
        ({"receptors": 1800, "layout": "clusters", "clusters": 5, "kf": 900, **FULL}, "the rim"),
        ({"receptors": 5, **FULL}, "so few receptors"),
        ({"triangles": 80, **FULL}, "huge receptors"),
        ({"receptors": 100, "duration": 1e-5}, "no time to cross"),
        (
            {
                "receptors": 100,
                "kf": 2000,
                "kb": 1e4,
                "triangles": 1280,
                **FULL,
                "molecules": 10**7,
            },
            "let go",
        ),
        ({"receptors": 100, "kf": 1000, "model": "paper"}, "paper's formula"),
    ],
)
def test_theory_says_why_it_is_rough(values, words):
    assert words in " ".join(notes_of(scenario(**values)))


def test_a_high_kon_is_rough_only_once_receptors_fill():
    fast = scenario().replace(kon=1, receptors=200)
    assert "so high a kon" in notes_of(fast)[0]
    assert not notes_of(fast.replace(molecules=10))
    assert not notes_of(fast.replace(kon=0.01))
    assert not notes_of(yeast())


@pytest.mark.parametrize(
    "values",
    [
        {"receptors": 500, "layout": "cap", "cap_angle": 130},
        {"receptors": 500, "layout": "cap", "occupancy": True, "molecules": 100},
        {"receptors": 20, "triangles": 320, "kf": math.inf, "distance": 1.2, **FULL},
        {"receptors": 500, "layout": "clusters", "clusters": 3, **FULL},
    ],
)
def test_it_is_silent_where_it_holds(values):
    assert not notes_of(scenario(**values))
