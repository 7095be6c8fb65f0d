import numpy as np
import pytest
from scipy.stats import binom, nbinom, norm, skellam

import rxgui
from rxgui.charts.link import link_charts
from rxgui.reports.links import link_notes, link_rows
from rxgui.study.ensemble import Study, settled_experiment
from rxgui.study.error_rates import error_rates, predict_link
from rxgui.theory.links import estimate
from rxgui.theory.links.estimate import count_reaches, difference_reaches
from rxgui.theory.links.exact import count_laws
from rxgui.theory.links.moments import solved_messages
from tests.validation.links import (
    against_exact,
    cell,
    channels,
    compared,
    exact_channels,
    exact_rates,
    pulses,
    rare_channels,
)

LEVELS = np.arange(-8.0, 25)


@pytest.mark.parametrize("law", [binom(12, 0.7), binom(1000, 3e-4), nbinom(4, 0.6)])
def test_a_count_gets_its_own_law_back(law):
    found = count_reaches(LEVELS, law.mean(), law.var(), 1.0)
    assert found == pytest.approx(law.sf(LEVELS - 1), rel=1e-6, abs=1e-15)


def test_a_difference_gets_its_own_law_back():
    found = difference_reaches(LEVELS, 2.5, 3.5, 2.5, 1.0)
    assert found == pytest.approx(skellam(3, 0.5).sf(LEVELS - 1), rel=1e-6, abs=1e-12)


def estimated_and_exact(**values):
    experiment = settled_experiment(pulses(**values))
    exact = count_laws(experiment.setup, experiment.message).error_rates(np.arange(150))
    found = estimate.of_counts.__wrapped__(experiment.setup, experiment.message)
    return found.error_rates(np.arange(150))[exact > 1e-5], exact[exact > 1e-5]


@pytest.mark.parametrize(
    "values",
    [
        {"random_bits": None, "pattern": "1101000", "molecules": 3000},
        {"random_bits": 500, "kd": 0, "molecules": 1000},
        {"molecules": 1500, "sources": {"far": {"distance": 3, "molecules": 900, "keyed": True}}},
        {"molecules": 1500, "sources": {"late": {"concentration": 2, "start": 31, "stop": 40}}},
    ],
)
def test_the_estimate_meets_the_exact_rate_at_every_threshold(values):
    found, exact = estimated_and_exact(**values)
    assert found == pytest.approx(exact, rel=0.1)


def test_low_counts_need_a_discrete_law(monkeypatch):
    values = {"molecules": 900, "kd": 2, "kb": 5}
    found, exact = estimated_and_exact(**values)
    assert found == pytest.approx(exact, rel=0.1)

    def gaussian(levels, mean, variance, _):
        return norm.sf(levels - 0.5, mean, np.sqrt(variance + 1e-9))

    monkeypatch.setattr(estimate, "count_reaches", gaussian)
    assert estimated_and_exact(**values)[0] != pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize(
    ("channel", "detector"),
    [
        ("four reads", "difference"),
        ("occupancy, random bits", "threshold"),
        ("bath with a keyed rival", "feedback"),
    ],
)
def test_the_estimate_is_near_the_simulated_rate(channel, detector):
    simulated, estimated = compared(channels()[channel].replace(detector=detector))
    assert 1 / 1.5 < estimated / simulated < 1.5


def test_the_estimate_counts_errors_that_errors_cause(monkeypatch):
    setting = pulses(detector="feedback", symbol=0.6, kb=1, molecules=1500, releases=300)
    found = rxgui.link(setting, jobs=1)
    seen = found.ber_simulated > 0.02
    assert found.ber_estimate[seen] == pytest.approx(found.ber_simulated[seen], rel=0.3)
    monkeypatch.setattr(estimate, "propagation_factor", lambda *given: 1 + 0 * given[2])
    estimate.of_counts.cache_clear()
    unaided = rxgui.link(setting, jobs=1).ber_estimate
    estimate.of_counts.cache_clear()
    assert unaided[seen] != pytest.approx(found.ber_simulated[seen], rel=0.3)


def test_random_bits_stand_in_with_every_history():
    experiment = settled_experiment(cell(random_bits=1000))
    (message,) = solved_messages(experiment.setup, experiment.message)
    assert len({(2 * message.pattern)[k : k + 6] for k in range(64)}) == 64


@pytest.mark.filterwarnings("error", "ignore:.*estimate")
@pytest.mark.parametrize("detector", ["difference", "feedback"])
@pytest.mark.parametrize(
    "values",
    [
        {"molecules": 0},
        {"receptors": 0, "occupancy": True},
        {"random_bits": 1},
        {"random_bits": None, "pattern": "000", "occupancy": True},
        {"kf": "inf", "distance": 1, "molecules": 7},
        {"kd": 1e4, "distance": 50},
        {"reads": 300, "random_bits": 3, "molecules": 100},
    ],
)
def test_odd_links_have_an_estimate(values, detector):
    setting = pulses(**({"random_bits": 6, "releases": 200, "molecules": 500} | values))
    found = rxgui.link(setting.replace(detector=detector), jobs=1)
    assert found.ber_estimate == pytest.approx(found.ber_simulated, abs=0.12)


def test_generating_functions_give_the_exact_rate_of_one_count():
    setting, thresholds = pulses(molecules=3000, random_bits=6), np.arange(150)
    experiment = settled_experiment(setting)
    exact = count_laws(experiment.setup, experiment.message).error_rates(np.arange(150))
    assert exact.min() < 1e-4
    assert exact_rates(setting, thresholds) == pytest.approx(exact, rel=1e-5)


def test_generating_functions_give_the_simulated_rate_of_correlated_counts():
    """The 95% interval is doubled, to about 4 standard errors: one false alarm in 16,000 rates."""
    setting = pulses(detector="difference", reads=3, kb=0.3, molecules=100, random_bits=6)
    found = rxgui.link(setting.replace(releases=20_000, samples=1), jobs=1)

    def agrees(channel):
        gaps = np.abs(exact_rates(channel, found.threshold) - found.ber_simulated)
        return (gaps < found.ber_high - found.ber_low).all()

    assert agrees(setting)
    assert not agrees(setting.replace(kb=0.35))


@pytest.mark.parametrize(
    ("channel", "molecules", "lowest", "highest"),
    [
        ("one read, low counts, threshold", 2000, 0.99, 1.02),
        ("16 reads, low counts, threshold", 1819, 1, 2.3),
        ("slow unbinding, difference", 900, 0.8, 1.1),
    ],
)
def test_rare_errors_are_estimated_as_the_manual_says(channel, molecules, lowest, highest):
    _, ratios, best_rate = against_exact(exact_channels()[channel].replace(molecules=molecules))
    assert best_rate < 1e-4
    assert lowest < ratios.min() <= ratios.max() < highest


def chart_notes(setting):
    study = Study.empty(setting)
    links = [predict_link(point.experiment, with_estimate=True) for point in study.points]
    return " ".join(link_charts(study, links, False)[-1].notes)


@pytest.mark.parametrize(("molecules", "is_marked"), [(200, False), (400, True)])
def test_an_estimate_below_the_checked_range_is_marked(molecules, is_marked):
    setting = rare_channels()["partial cover, threshold"].replace(molecules=molecules)
    swept = setting.replace(sweep={"molecules": [100, molecules]})
    (point,) = Study.empty(setting).points
    rows = link_rows(point, error_rates(point, predict_link(point.experiment, True)), None, False)
    assert ("unchecked" in rows["Error rate, estimate"]) == is_marked
    assert ("unchecked below 1e-5" in chart_notes(setting)) == is_marked
    assert ("unchecked below 1e-5" in chart_notes(swept)) == is_marked
    assert "The estimate is unchecked below 1e-5." in link_notes((point,))


def test_an_exact_rate_has_no_caveat():
    setting = pulses(molecules=20_000)
    assert chart_notes(setting) == ""
    assert link_notes(Study.empty(setting).points) == []


@pytest.mark.parametrize(
    ("channel", "caveat"),
    [
        ("16 large receptors, threshold", "several times too low"),
        ("bath, difference", "ten times too high"),
        ("bath, threshold", "three times too high"),
        ("4 reads, feedback", "three times too high"),
    ],
)
def test_a_known_failure_is_named_where_errors_are_rare(channel, caveat):
    setting = rare_channels()[channel]
    weak = {"concentration": "0.01 nM"} if setting.concentration else {"molecules": 30}
    assert caveat in chart_notes(setting)
    assert caveat not in chart_notes(setting.replace(**weak))
    assert caveat not in chart_notes(rare_channels()["partial cover, feedback"])
