import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import Ligand
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.models import bound_density, caveats, ring_areas
from rxgui.theory.receptors.effective import balanced_rates, correction_factor
from rxgui.theory.sphere.responses import moment_transforms
from rxgui.theory.summary import summarise
from tests.support import comparisons
from tests.support.reference import cases, rates_of, scenario
from tests.validation.theory import model_error


def setup_of(**values):
    return resolved(scenario(**values)).experiment.setup


def parts_of(**values):
    setup = setup_of(**values)
    return setup.receiver, setup.main.ligand


@pytest.mark.parametrize(("name", "case"), cases("particles").items())
def test_auto_meets_simulated_counts(name, case):
    assert model_error(case, "auto") < (0.03 if "receptors" in name else 0.01)


@pytest.mark.parametrize("name", ["fig7 kf=100 M=2560", "fig8 4S0", "saturated"])
def test_the_papers_model_does_not(name):
    assert model_error(cases("particles")[name], "paper") > 0.05


@pytest.mark.parametrize(("kf", "receptors"), [(10, 1000), (100, 2560), (1e-3, 7)])
def test_the_paper_model_is_the_papers_correction_factor(kf, receptors):
    rs, cover, four_pi = 2 / math.sqrt(5120), receptors / 5120, 4 * math.pi
    patches = receptors * rs**2 * (kf + four_pi)
    phi = patches / ((1 - cover) * (math.pi * rs * kf + 4 * four_pi) + patches)
    reduced = four_pi * kf * phi / (kf * (1 - phi) + four_pi)
    setting = scenario(kf=kf, receptors=receptors)
    wanted = 5000 * rxgui.cir(setting.times, reduced, 1, 0.5, distance=2)
    assert rxgui.expected(setting, model="paper") == pytest.approx(wanted, rel=1e-9)
    assert correction_factor(*parts_of(kf=kf, receptors=receptors)) == pytest.approx(phi)


def test_limits_of_the_balanced_rates():
    assert balanced_rates(*parts_of()) == Ligand(10, 1, 0.5)
    berg_purcell = 4 * 1000 * (2 / math.sqrt(5120)) / (1 - 1000 / 5120)
    absorbing = balanced_rates(*parts_of(kf=math.inf, receptors=1000))
    assert berg_purcell < absorbing.kf < math.inf
    assert absorbing.kb == 0
    partial = balanced_rates(*parts_of(kf=300, receptors=1280))
    assert partial.kf / partial.kb == pytest.approx(300 / 4)


@pytest.mark.parametrize("model", ["paper", "balanced", "occupancy"])
@pytest.mark.parametrize("key", ["kf", "receptors", "molecules"])
def test_nothing_binds_without_one_ingredient(model, key):
    assert not rxgui.expected(scenario(**{key: 0}), model).any()


def test_occupancy_vanishes_with_few_molecules():
    setting = scenario(molecules=1, receptors=81920, triangles=81920, occupancy=True)
    assert rxgui.expected(setting) == pytest.approx(rxgui.expected(setting, "balanced"), rel=1e-4)


@pytest.mark.parametrize(
    "values",
    [
        {"distance": 1.15, "kf": 30, "triangles": 81920, "receptors": 4000, "duration": 0.5},
        {"kf": math.inf, "triangles": 20480, "receptors": 500, "kd": 0},
        {"kf": math.inf, "triangles": 20480, "molecules": 40000, "kd": 0, "duration": 2},
        {"kf": 30, "kb": 0.001, "receptors": 300, "kd": 0, "duration": 1e4},
    ],
)
def test_occupancy_follows_the_simulation_in_hard_cases(values):
    setting = scenario(**values, occupancy=True, releases=150, samples=12)
    run = comparisons.run(setting)
    assert (np.abs(rxgui.expected(setting) - run.mean) <= 4 * run.sem + 0.03 * run.mean.max()).all()


@pytest.mark.parametrize(("name", "case"), cases("surface_moments").items())
def test_surface_moments_meet_the_reference(name, case):
    *rates, distance = rates_of(case).values()
    contour = Contour.spanning(case["t"].min(), case["t"].max())
    found = contour.invert(moment_transforms(contour.nodes, Ligand(*rates), distance, 4), case["t"])
    assert found == pytest.approx(np.array([case[f"p{n}"] for n in range(4)]), rel=1e-6)


def test_bound_density_has_the_reference_moments():
    case, edges = cases("surface_moments")["fig6 full cover"], np.linspace(0, np.pi, 400)
    experiment = resolved(scenario(duration=1, samples=1, molecules=2)).experiment
    in_rings = bound_density(experiment, "auto", edges) * ring_areas(edges)
    cosines = np.cos((edges[1:] + edges[:-1]) / 2)
    found = in_rings.sum(), in_rings @ cosines
    assert found == pytest.approx((case["p0"][2], case["p1"][2]), rel=1e-4)


@pytest.mark.parametrize("duration", [6, 1e9])
def test_summary_finds_the_peak_between_samples(duration):
    def curve(t):
        return 5000 * rxgui.cir(t, 10, 1, 0.5, distance=2)

    top = minimize_scalar(lambda t: -curve(t), bracket=(0.5, 1, 2))
    rise, fall = (brentq(lambda t: curve(t) + top.fun / 2, *r) for r in ((0.01, 1), (1, 9)))
    summary = summarise(setup_of(), "auto", duration)
    found = summary.peak, summary.peak_time, summary.half_width
    assert found == pytest.approx((-top.fun, top.x, fall - rise), rel=1e-4)
    assert (summary.final, summary.still_rising) == (0, False)


def test_a_program_is_warned_of_a_cap_whose_theory_is_rough():
    with pytest.warns(UserWarning, match="rough"):
        rxgui.expected(scenario(layout="cap", triangles=80, receptors=5))


def test_summary_of_a_rising_curve():
    summary = summarise(setup_of(kf=math.inf, kd=0), "auto", 6)
    assert (summary.final, summary.still_rising, summary.half_width) == (2500, True, None)
    full = summarise(setup_of(kb=0, kd=0, molecules=10**6, receptors=50, occupancy=True), "auto", 6)
    assert full.final == pytest.approx(50, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "model", "words"),
    [
        ({"triangles": 80, "receptors": 5}, "auto", "huge receptors"),
        ({"distance": 1, "receptors": 500}, "auto", "so close"),
        ({"occupancy": True}, "paper", "ignores occupancy"),
    ],
)
def test_theory_says_where_it_does_not_apply(values, model, words):
    assert words in " ".join(caveats(setup_of(**values), model))
    assert caveats(setup_of(receptors=1000), model) == []
