import numpy as np
import pytest
from scipy.stats import binom, nbinom, norm, skellam

import rxgui
from rxgui.charts.link import link_charts
from rxgui.reports.links import link_notes, link_rows
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Study, settled_experiment
from rxgui.study.error_rates import error_rates, predict_link
from rxgui.theory.links import estimate
from rxgui.theory.links.checked import LOWEST_CHECKED
from rxgui.theory.links.estimate import count_reaches, difference_reaches
from rxgui.theory.links.moments import solved_messages
from tests.validation.links import cell, channels, compared, pulses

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
    exact = detector_of(experiment).laws().error_rates(np.arange(150))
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
        ("partial cover", "difference"),
        ("occupancy, random bits", "threshold"),
        ("bath with a keyed rival", "feedback"),
    ],
)
def test_the_estimate_is_near_the_simulated_rate(channel, detector):
    estimated, simulated, *_ = compared(channels()[channel].replace(detector=detector), 10_000)
    ratios = (estimated / np.maximum(simulated, 1e-9))[estimated >= LOWEST_CHECKED]
    assert 1 / 1.5 < ratios.min() <= ratios.max() < 1.5


def test_the_estimate_counts_errors_that_errors_cause(monkeypatch):
    setting = pulses(detector="feedback", symbol=0.6, kb=1, molecules=1500, releases=300)
    found = rxgui.link(setting, jobs=1)
    seen = (found.ber_simulated > 2 * LOWEST_CHECKED) & (found.threshold > 0)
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
    rates = detector_of(settled_experiment(setting.replace(detector=detector))).estimate()
    assert rates.error_rates(found.threshold) == pytest.approx(found.ber_simulated, abs=0.12)


def test_a_pattern_is_solved_to_its_end():
    """Its errors all come after the 128th symbol, where 1s are dense."""
    setting = cell(
        random_bits=None, pattern="0001" * 36 + "1110" * 12, receptors=150, koff="4e-3 1/s"
    )
    estimated, simulated, *_ = compared(setting, 10_000)
    assert estimated.min() == pytest.approx(simulated.min(), rel=0.25)
    assert compared(setting.replace(pattern="0001" * 32), 2000)[0].min() < simulated.min() / 2


def chart_notes(setting):
    study = Study.empty(setting)
    links = [predict_link(point.experiment, with_estimate=True) for point in study.points]
    return " ".join(link_charts(study, links, False)[-1].notes)


@pytest.mark.parametrize(("molecules", "is_given"), [(40, True), (300, False)])
def test_an_estimate_below_the_checked_range_is_left_out(molecules, is_given):
    setting = pulses(distance=1.2, kf=20, kd=4, kb=5, receptors=2500, molecules=molecules)
    (point,) = Study.empty(setting).points
    rates = error_rates(point, predict_link(point.experiment, True), (0, 40))
    assert np.nanmin(rates.ber_estimate) >= LOWEST_CHECKED
    assert ("Error rate, estimate" in link_rows(point, rates, None, False)) == is_given
    assert ("No estimate below" not in chart_notes(setting)) == is_given


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (pulses(detector="feedback", levels=4), "no model of feedback"),
        (pulses(velocity=2, receptors=2500), "no spread"),
        (cell(random_bits=200, koff="1e-4 1/s"), "linger too long"),
    ],
)
def test_a_link_with_no_estimate_says_why(setting, words):
    prediction = predict_link(settled_experiment(setting), True)
    assert prediction.estimate is None
    assert words in " ".join(prediction.caveats)


def test_an_exact_rate_has_no_caveat():
    setting = pulses(molecules=20_000)
    assert chart_notes(setting) == ""
    assert link_notes(Study.empty(setting).points) == []
