import itertools
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy.stats import binom

import rxgui
from rxgui.simulator.releases import simulate_releases
from rxgui.study.bit_tally import BitTally, Messages
from rxgui.study.ensemble import settled_experiment
from rxgui.study.error_rates import simulated_rates
from rxgui.system.cancelling import StopFlag
from rxgui.theory.links.exact import Statistic
from rxgui.theory.links.readings import interference_share
from tests.support import comparisons
from tests.support.reference import scenario


def message(**values):
    return scenario(**({"duration": None, "symbol": 1, "molecules": 500, "kb": 2} | values))


@pytest.mark.parametrize("method", ["contact", "tracked", "fixed-step"])
def test_pulses_add_without_occupancy(method):
    setting = message(pattern="1101", samples=16, method=method, releases=150)
    run = comparisons.run(setting)

    def strain(starts):
        ages = np.maximum(setting.times[:, None] - starts, 0)
        wanted = 500 * rxgui.cir(ages, 10, 2, 0.5, distance=2).sum(axis=1)
        return (np.abs(run.mean - wanted) / (4 * run.sem + 0.01 * wanted.max())).max()

    assert strain([0, 1, 3]) < 1 < strain([0, 2, 3])


def test_a_single_pulse_is_the_message_1():
    single = scenario(releases=20, receptors=1000, occupancy=True)
    one_bit = single.replace(pattern="1", symbol=6)
    assert np.array_equal(rxgui.simulate(single).mean, rxgui.simulate(one_bit).mean)


@pytest.mark.parametrize("rates", [{"kd": 0}, {"kb": 0, "kd": 0}, {"kf": "inf"}, {"distance": 9}])
def test_long_trains_in_theory(rates):
    bits = np.random.default_rng(0).integers(2, size=300)
    setting = message(pattern="".join(map(str, bits)), samples=77, **rates)
    ages = np.maximum(setting.times[:, None] - np.flatnonzero(bits), 0)
    pulses = rxgui.cir(ages, setting.kf, setting.kb, setting.kd, distance=setting.distance)
    wanted = 500 * pulses.sum(axis=1)
    assert rxgui.expected(setting) == pytest.approx(wanted, abs=1e-8 * wanted.max())


def test_the_occupancy_model_follows_a_train_where_pulses_do_not_add():
    setting = rxgui.load("paper-fig10").replace(
        sweep=None,
        molecules=30000,
        duration=None,
        pattern="1101",
        symbol=1,
        samples=40,
        releases=1500,
    )
    run = comparisons.run(setting)
    assert np.abs(rxgui.expected(setting) - run.mean).max() < 0.015 * run.mean.max()
    single = rxgui.expected(setting.replace(pattern="1000"))
    added = sum(np.append(np.zeros(shift), single)[:41] for shift in (0, 10, 30))
    assert np.abs(added - run.mean).max() > 0.1 * run.mean.max()


def test_molecules_that_outnumber_the_first_queue():
    setting = message(
        pattern="1" * 40,
        symbol=1e-3,
        duration=3,
        kf=1e3,
        kd=0,
        molecules=20,
        occupancy=True,
        releases=200,
    )
    run = comparisons.run(setting.replace(samples=3))
    wanted = rxgui.expected(setting.replace(samples=3), "balanced")
    assert run.mean[1:] == pytest.approx(wanted[1:], rel=0.1)


def enumerated_rates(patterns, fractions, molecules, thresholds):
    """Every symbol of every pattern, in exact arithmetic."""

    def law(p):
        p = Fraction(p)
        return np.array(
            [comb(molecules, k) * p**k * (1 - p) ** (molecules - k) for k in range(molecules + 1)]
        )

    total = np.zeros(thresholds, dtype=object)
    for bits in patterns:
        for position, bit in enumerate(bits):
            count = np.array([Fraction(1)])
            for lag in range(position + 1):
                count = np.convolve(count, law(fractions[lag])) if bits[position - lag] else count
            below = np.array([count[:threshold].sum() for threshold in range(thresholds)])
            total += below if bit else 1 - below
    return (total / (len(patterns) * len(patterns[0]))).astype(float)


@pytest.mark.parametrize("bits", [{"pattern": "1011"}, {"random_bits": 3}])
def test_the_error_rate_is_exact_down_to_1e_12(bits):
    setting = message(
        **bits, molecules=36, distance=1, kf=1e4, kb=200, kd=30, symbol=9, sample_at=0.05
    )
    fractions = rxgui.cir(0.05 + 9 * np.arange(4), 1e4, 200, 30, distance=1)
    patterns = [(1, 0, 1, 1)] if "pattern" in bits else list(itertools.product((0, 1), repeat=3))
    found = rxgui.link(setting.replace(releases=1)).ber_theory
    wanted = enumerated_rates(patterns, fractions, 36, len(found))
    assert wanted.min() < 1e-12
    assert found == pytest.approx(wanted, rel=1e-6, abs=1e-19)


def test_the_whole_tail_of_interference_counts():
    """Without degradation it falls as t^-1.5, so the mean under a 0 depends on every symbol."""
    experiment = settled_experiment(message(random_bits=3000, kd=0, sample_at=0.5))
    zeros = Statistic(experiment.setup, experiment.message, (1,)).laws().weights[0]
    lags = np.arange(1, 3000)
    wanted = 250 * (rxgui.cir(0.5 + lags, 10, 2, distance=2) * (3000 - lags) / 3000).sum()
    assert 2 * zeros @ np.arange(len(zeros)) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize("bits", [{"pattern": "1011001011100010110"}, {"random_bits": 20}])
def test_simulated_error_rates_agree_with_theory(bits):
    errors = rxgui.link(message(**bits, releases=2000))
    wrong = rxgui.link(message(**bits, releases=1, molecules=550)).ber_theory[
        : len(errors.threshold)
    ]
    allowed = errors.ber_high - errors.ber_low  # about 4 standard errors
    assert (np.abs(errors.ber_simulated - errors.ber_theory) <= allowed).all()
    assert (np.abs(errors.ber_simulated[: len(wrong)] - wrong) > allowed[: len(wrong)]).any()


def tally_of(sent, counts):
    return BitTally.of(Messages(sent, counts), counts, 2)


def test_errors_are_those_of_the_readings():
    releases = simulate_releases(settled_experiment(message(random_bits=30)), 0, 40, StopFlag())
    tally = tally_of(releases.sent[:9], releases.readings[:9])
    tally += tally_of(releases.sent[9:], releases.readings[9:])
    thresholds = np.arange(len(tally.squares))[:, None, None]
    errors = ((releases.readings >= thresholds) != releases.sent).sum(axis=2)
    assert list(tally.errors) == list(errors.sum(axis=1))
    assert list(tally.squares) == list((errors**2).sum(axis=1))
    assert len({row.tobytes() for row in releases.sent}) == 40
    assert releases.sent.mean() == pytest.approx(0.5, abs=4 * 0.5 / 1200**0.5)


def test_the_interval_covers_when_errors_come_in_bursts():
    draw, trials, covered, naive = np.random.default_rng(0), 400, 0, 0
    for _ in range(trials):
        wrong = draw.random((100, 50)) < np.where(draw.random((100, 1)) < 0.2, 0.25, 0)
        tally = tally_of(np.zeros_like(wrong), wrong.astype(int))
        rate, low, high = (
            column[1] for column in simulated_rates(tally.errors, tally.squares, 100, 50)
        )
        covered += low <= 0.05 <= high
        naive += abs(rate - 0.05) <= 1.96 * (0.05 * 0.95 / 5000) ** 0.5
    assert covered >= binom.ppf(1e-3, trials, 0.95) > naive


def test_no_error_seen_is_not_a_rate_of_zero():
    errors = rxgui.link(message(pattern="10" * 20, molecules=5000, symbol=20, releases=30))
    clean = errors.ber_simulated == 0
    assert clean.any()
    assert errors.ber_high[clean] == pytest.approx(1 - 0.025 ** (1 / 30))


@pytest.mark.parametrize("values", [{"occupancy": True}, {"receptors": 1000}])
def test_theory_is_left_empty_where_the_law_is_wrong(values):
    assert np.isnan(rxgui.link(message(pattern="101", releases=3, **values)).ber_theory).all()


def test_the_default_sample_point_and_the_share_of_interference():
    experiment = settled_experiment(message(pattern="11", kb=1, symbol=3))
    peak = experiment.message.sample_at
    own, earlier, *beside = rxgui.cir(
        [peak, peak + 3, peak - 0.01, peak + 0.01], 10, 1, 0.5, distance=2
    )
    assert own > max(beside)
    share = interference_share(experiment.setup, experiment.message)
    assert share == pytest.approx(earlier / (2 * own + earlier))
    assert settled_experiment(message(pattern="11", symbol=0.3)).message.sample_at == 0.3


def test_a_reading_at_the_symbols_end_comes_before_the_next_pulse():
    errors = rxgui.link(message(pattern="01", distance=1, kf="inf", releases=3))
    assert (errors.sample_point, errors.ber_simulated[errors.best_threshold]) == (1, 0)


def test_a_message_that_binds_too_many_is_refused():
    with pytest.raises(rxgui.InputError, match="a link takes 1000000"):
        rxgui.link(message(random_bits=10**6, kb=0))


def test_the_examples_show_what_they_say():
    degradation = rxgui.link(rxgui.load("link-degradation").replace(releases=1))
    assert degradation.ber_theory.min() < degradation.ber_theory[0] / 100
    saturation = rxgui.load("link-saturation").replace(releases=300)
    moderate = rxgui.link(saturation, {"molecules": [3000]})
    heavy = rxgui.link(saturation.replace(releases=60), {"molecules": [100_000]})
    assert moderate.ber_high < heavy.ber_low
