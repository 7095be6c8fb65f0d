from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson, skellam

import rxgui
from rxgui.scenario.channel import NEAR_LAGS
from rxgui.scenario.gray import wrong_bits
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import settled_experiment
from rxgui.study.viterbi import most_likely, surprise
from rxgui.system.cancelling import StopFlag, Stopped
from tests.support.commands import succeed, table
from tests.validation.links import pulses
from tests.validation.sequence import fewest_errors, links


def link(**values):
    base = {"detector": "sequence", "symbol": 1, "molecules": 200, "samples": 1, "releases": 40}
    return pulses(**(base | values))


def received(setting):
    """The channel, the levels that were sent, the readings, and the levels that were read."""
    experiment = settled_experiment(setting)
    releases = simulate_releases(experiment, 0, setting.releases, StopFlag())
    channel = detector_of(experiment).channel
    read = most_likely(channel, releases.readings, experiment.message.reads, StopFlag())
    return channel, releases.sent, releases.readings, read


def cost_of(channel, levels, readings):
    """The model, written out for one short message."""
    (count, lags, groups), total = channel.near.shape, 0.0
    forecasts = np.zeros((len(levels) + 1, groups))
    for m, lag in product(range(len(levels)), range(lags)):
        forecasts[m + 1] += channel.near[levels[m - lag], lag] if lag <= m else 0
    forecasts = forecasts.ravel()
    residuals = np.append(np.zeros(groups), readings) - forecasts
    for m, group in product(range(len(levels)), range(groups)):
        history = sum(k * count**lag for lag, k in enumerate(levels[m::-1])) % len(channel.weights)
        at, window = (m + 1) * groups + group, residuals[m * groups : (m + 2) * groups]
        terms = [1, forecasts[at], forecasts[at - 1]]
        mean, variance, third = channel.cumulants[history, group] @ terms
        deviation = residuals[at] - channel.weights[history, group] @ window - mean
        variance = max(variance, channel.least_variance[history, group])
        added = max(channel.leaving[history, group] * residuals[at - 1], -0.9 * variance)
        third += added * (1 - 2 * channel.weights[history, group, groups + group - 1])
        total += surprise(deviation, variance + added, third)
    return total


@pytest.mark.parametrize(("levels", "bits", "reads"), [(2, 7, 1), (4, 6, 3), (8, 6, 2)])
def test_a_short_message_is_read_as_by_brute_force(levels, bits, reads):
    setting = link(levels=levels, random_bits=bits, reads=reads, releases=25, molecules=100)
    channel, sent, readings, read = received(setting)
    every = list(product(range(levels), repeat=sent.shape[1]))
    best = [min(every, key=lambda each: cost_of(channel, each, row)) for row in readings]
    assert np.array_equal(read, best)
    assert (read != sent).any()


def test_it_meets_the_true_likelihood_of_an_absorbing_receiver():
    """Arrivals between reads are all but Poisson there. Twelve bits make survivors merge."""
    setting = link(kb=0, random_bits=12, reads=2, symbol=0.5, molecules=120, releases=300)
    _, sent, readings, read = received(setting)
    arrivals = np.diff(120 * rxgui.cir(np.arange(25) / 4, 10, 0, setting.kd, distance=2))
    every = np.array(list(product((0, 1), repeat=12)))
    means = np.array([np.convolve(np.kron(each, [1, 0]), arrivals)[:24] for each in every]) + 1e-12
    best = every[
        (np.diff(readings, prepend=0) @ np.log(means).T - means.sum(axis=1)).argmax(axis=1)
    ]
    assert (best != sent).mean() > 0.1
    assert (read != best).mean() < 0.02
    assert (read != sent).sum() == pytest.approx((best != sent).sum(), rel=0.05)


@pytest.mark.parametrize("law", [poisson(0.3), poisson(12), skellam(9, 4), skellam(1, 6)])
def test_the_chance_of_a_count_is_near_its_law(law):
    counts = np.arange(law.ppf(1e-3), law.ppf(1 - 1e-3) + 1)
    third = law.stats("s") * law.var() ** 1.5
    found = [surprise(count - law.mean(), law.var(), third) for count in counts]
    assert found == pytest.approx(-law.logpmf(counts), abs=0.35)


def test_interference_is_forecast_however_old():
    setting = link(kd=0, kb=0.05, random_bits=600, molecules=300, releases=4)
    channel, sent, readings, read = received(setting)
    assert channel.near.shape[1] == NEAR_LAGS
    forgetful = most_likely(channel._replace(far=0 * channel.far), readings, 1, StopFlag())
    assert (read != sent).sum() < (forgetful != sent).sum() / 2


@pytest.mark.parametrize(
    "name", ["detectors, 4 reads", "sixteen reads, low counts", "100 reads, low counts"]
)
def test_no_other_detector_does_better(name):
    *others, own = fewest_errors(dict(links())[name], symbols=3000).values()
    assert own <= min(others) + 2 * min(others) ** 0.5


def test_it_does_not_know_the_pattern():
    first, second = (
        detector_of(settled_experiment(link(random_bits=None, pattern=bits))).channel
        for bits in ("00000001", "10110111")
    )
    assert all(map(np.array_equal, first, second))


def test_it_can_be_stopped():
    (channel, _, readings, _), stop = received(link(releases=2)), StopFlag()
    stop.set()
    with pytest.raises(Stopped):
        most_likely(channel, readings, 1, stop)


def test_workers_are_told_the_channel():
    experiment = detector_of(settled_experiment(link())).informed()
    other = experiment.channel._replace(jump=2.0)
    assert detector_of(replace(experiment, channel=other)).channel is other


@pytest.mark.parametrize("levels", [2, 4])
def test_it_has_one_row_with_no_threshold(levels, folder, capsys):
    setting = link(levels=levels, reads=2)
    _, sent, _, read = received(setting)
    found = rxgui.link(setting, jobs=1)
    assert found.ber_simulated.tolist() == [wrong_bits(levels)[sent, read].sum() / (40 * 32)]
    assert found.ber_low < found.ber_simulated < found.ber_high
    assert np.isnan(found.thresholds).tolist() == [True] * (levels - 1)
    setting.replace(releases=15).save("a.toml")
    succeed("link", "a.toml", "-o", "a.h5")
    succeed("link", "a.toml", "--set", "releases=40", "-o", "a.h5", "-o", "a.csv", "-o", "a.png")
    columns = table("a.csv")
    assert [cells for name, cells in columns.items() if "threshold" in name] == [[""]] * (
        levels - 1
    )
    assert columns["ber_high"] == [str(found.ber_high[0])]
    assert "threshold" not in capsys.readouterr().out


def test_a_sweep_has_thresholds_only_for_the_other_detectors():
    found = rxgui.link(link(), {"detector": "threshold,sequence"}, jobs=1)
    assert np.isnan(found.best_threshold).tolist() == [False, True]
    assert found.ber_high[1] < found.ber_low[0]
    assert np.isnan(rxgui.link(link(), jobs=1).best_threshold)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "most"),
    [
        ({"molecules": 0}, 0.6),
        ({"receptors": 0, "occupancy": True}, 0.6),
        ({"kd": 1e4, "distance": 50}, 0.6),
        ({"random_bits": 1}, 0),
        ({"kf": "inf", "kb": 0, "distance": 1, "molecules": 7}, 0),
        ({"reads": 100, "random_bits": 3, "symbol": 3}, 0.05),
    ],
)
def test_odd_links_are_read(values, most):
    assert rxgui.link(link(**values), jobs=1).ber_simulated <= most
