import math

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import caveats
from rxgui.theory.occupancy import march
from tests.support.reference import scenario, yeast
from tests.validation.accuracy import compare
from tests.validation.scenarios import TARGETS, random_scenario

FAST = {"kf": math.inf, "kb": 0, "kd": 0.2, "triangles": 1280, "samples": 24}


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
    result = compare(scenario(**(FAST | values)), releases)
    assert result.ours <= target < result.paper
    assert result.noise < target
    assert not result.is_called_rough


FEW = {"triangles": 1280, "receptors": 35, "layout": "even"}
CLOSE = {"kf": 1000, "kb": 0, "kd": 0, "occupancy": True, "samples": 12, "duration": 0.25}


@pytest.mark.parametrize(
    ("values", "target", "releases"),
    [
        ({"triangles": 20480, "distance": 1.25, "molecules": 6400}, 0.004, 150),
        ({"triangles": 1280, "concentration": 1600, "duration": 0.048}, 0.01, 300),
        ({"receptors": 1000, "layout": "frozen", "layout_seed": 4, "distance": 1.6}, 0.01, 300),
        ({"triangles": 1280, "kf": 40, "kb": 2, "concentration": 100, "duration": 3}, 0.001, 1500),
        (FEW | {"kf": 20, "kb": 5, "distance": 1.23, "molecules": 2600}, 0.01, 20_000),
    ],
    ids=["uneven triangles", "wells", "a frozen layout", "equilibrium", "a few of unequal size"],
)
def test_occupancy_follows_the_true_triangles(values, target, releases):
    result = compare(scenario().replace(**CLOSE | values), releases)
    assert result.ours < target
    assert result.noise < target


@pytest.mark.usefixtures("folder")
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


@pytest.mark.parametrize("seed", range(100, 105))
def test_random_scenarios_meet_their_target_or_say_so(seed):
    kind, setting = random_scenario(seed)
    result = compare(setting, 100)
    assert result.ours <= TARGETS[kind] or (kind == "other" and result.is_called_rough)


def notes_of(setting):
    experiment = resolved(setting).experiment
    return caveats(experiment.setup, setting.model, experiment.message, experiment.duration)


FULL = {"occupancy": True, "molecules": 50_000}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"receptors": 500, "layout": "cap", **FULL}, "cap that fills up"),
        ({"receptors": 40, "layout": "frozen", **FULL}, "a few fixed receptors"),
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
