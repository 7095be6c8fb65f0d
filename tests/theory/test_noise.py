"""The spread and the covariance of single releases."""

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.releases import StopFlag, simulate_releases
from rxgui.study.ensemble import settled_experiment
from rxgui.theory.models import covariance, spread, why_no_spread
from tests.support.reference import cases, scenario, scenario_of, yeast

BATH = {"distance": None, "molecules": None}
FIGURES = {name: case for name, case in cases("particles").items() if name.startswith("fig")}
RELEASES = 2000
SIMULATED = {
    "link of baths": scenario(
        **BATH, concentration=9, kf=40, ki=0.2, pattern="1101", symbol=1.5, stop=0.8
    ),
    "random bits": scenario(molecules=300, random_bits=4, symbol=1.5, stop=0.8),
    "uneven triangles": scenario(
        **BATH, concentration=2000, receptors=20, triangles=1280, kb=0, duration=2
    ),
    "clusters": scenario(
        kf=None,
        kon=0.005,
        receptors=1000,
        occupancy=False,
        layout="clusters",
        clusters=8,
        cluster_radius=0.3,
    ),
    "fast cell with uptake": scenario(
        **BATH, kf=None, kon=0.05, receptors=300, concentration=15, ki=1, recycling=1
    ),
    "drug": scenario(
        kf=None,
        kon=0.002,
        receptors=500,
        molecules=30000,
        ki=0.3,
        recycling=0,
        sources={"drug": {"concentration": 500, "signals": False, "kb": 0.3, "stop": 3}},
    ),
}


def theory_of(function, setting, times):
    experiment = resolved(setting).experiment
    return function(experiment.setup, "auto", times, experiment.message)


def increments(matrix):
    """The variance of the change from each time to the next."""
    return np.diag(np.diff(np.diff(matrix, axis=0), axis=1))


@pytest.mark.parametrize(("name", "case"), FIGURES.items())
def test_the_spread_meets_the_papers_figures(name, case):
    assert theory_of(spread, scenario_of(case), case["t"]) == pytest.approx(case["std"], rel=0.02)


def test_a_binomial_over_the_molecules_does_not():
    case = FIGURES["fig10 NA=30000"]
    binomial = np.sqrt(case["mean"] * (1 - case["mean"] / 30000))
    assert binomial != pytest.approx(case["std"], rel=0.02)


@pytest.mark.parametrize("name", SIMULATED)
def test_the_covariance_meets_the_simulation(name):
    setting = SIMULATED[name].replace(samples=8)
    counts = simulate_releases(settled_experiment(setting), 0, RELEASES, StopFlag()).counts[""]
    wanted, found = np.cov(counts[:, 1:].T), theory_of(covariance, setting, setting.times[1:])
    allowed = 4 * np.sqrt(2 / RELEASES) + 0.03
    assert np.diag(found) == pytest.approx(np.diag(wanted), rel=allowed)
    assert increments(found) == pytest.approx(increments(wanted), rel=allowed)
    independent_poisson = np.diag(counts[:, 1:].mean(axis=0))
    assert increments(independent_poisson) != pytest.approx(increments(wanted), rel=allowed)


@pytest.mark.parametrize("name", SIMULATED)
def test_the_covariance_is_positive_and_holds_the_spread(name):
    times = np.linspace(0.05, 1, 150) * SIMULATED[name].duration
    matrix, deviation = (theory_of(each, SIMULATED[name], times) for each in (covariance, spread))
    assert np.sqrt(np.diag(matrix)) == pytest.approx(deviation, rel=0.01)
    assert np.linalg.eigvalsh(matrix / np.outer(deviation, deviation))[0] > 0


@pytest.mark.parametrize("in_kd", [1, 1000])
def test_a_slow_cell_has_independent_receptors(in_kd):
    setting = yeast(kon="2e3 1/(M*s)", concentration=f"{5 * in_kd} uM", duration=f"{600 / in_kd} s")
    seconds, rate = np.linspace(0, 600 / in_kd, 121), 0.01 * (1 + in_kd)
    taken = in_kd / (1 + in_kd) * -np.expm1(-rate * seconds)
    first = np.minimum.outer(np.arange(121), np.arange(121))
    wanted = (1e4 * taken * (1 - taken))[first] * np.exp(-rate * abs(seconds - seconds[:, None]))
    assert theory_of(covariance, setting, setting.times) == pytest.approx(
        wanted, rel=2e-3, abs=1e-6
    )


def test_a_pulse_without_occupancy_is_binomial():
    setting = scenario(ki=0.3, start=0.5, stop=1.7)
    mean = rxgui.expected(setting)
    assert theory_of(spread, setting, setting.times) ** 2 == pytest.approx(mean * (1 - mean / 5000))


def test_baths_with_random_bits_have_a_reason_in_place_of_a_spread():
    setting = scenario(**BATH, concentration=3, random_bits=3, symbol=2)
    experiment = resolved(setting).experiment
    assert "random bits" in why_no_spread(experiment.setup, "auto", experiment.message)
    assert np.isnan(theory_of(spread, setting, setting.times)).all()


def test_the_spread_is_saved_only_on_request(tmp_path):
    family = rxgui.sweep(scenario(releases=2), {"kb": [0, 1]}, jobs=1, progress=False)
    family.save(tmp_path / "plain.csv")
    family.save(tmp_path / "spread.csv", spread=True)
    plain, more = (
        np.genfromtxt(tmp_path / name, delimiter=",", names=True)
        for name in ("plain.csv", "spread.csv")
    )
    assert more.dtype.names == (*plain.dtype.names, "theory_std")
    assert more["theory_std"] ** 2 == pytest.approx(more["theory"] * (1 - more["theory"] / 5000))
    legend = family[0].figure(spread=True).legends or [
        family[0].figure(spread=True).axes[0].get_legend()
    ]
    assert "Theory ±1 s.d." in [text.get_text() for text in legend[0].get_texts()]
