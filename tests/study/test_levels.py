"""Several levels a symbol, and the information that a link carries."""

from itertools import combinations_with_replacement, product

import h5py
import numpy as np
import pytest
from scipy.stats import binom

import rxgui
from rxgui.scenario.decisions import Histogram
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import settled_experiment
from rxgui.system.cancelling import StopFlag
from tests.support import comparisons
from tests.support.commands import numbers, succeed
from tests.support.reference import scenario, yeast

GROUPS = {2: "0 1", 4: "00 01 11 10", 8: "000 001 011 010 110 111 101 100"}


def link(**values):
    base = {"duration": None, "symbol": 2, "kb": 2, "molecules": 900, "levels": 4}
    return scenario(**(base | values))


def differing_bits(levels):
    groups = GROUPS[levels].split()
    return np.array([[sum(map(str.__ne__, a, b)) for b in groups] for a in groups])


def rate_at(weights, thresholds):
    read = (np.arange(weights.shape[1])[:, None] >= np.array(thresholds)).sum(axis=1)
    return (weights * differing_bits(len(weights))[:, read]).sum() / np.log2(len(weights))


def lowest_rate(weights):
    sets = combinations_with_replacement(range(weights.shape[1] + 1), len(weights) - 1)
    return min(rate_at(weights, thresholds) for thresholds in sets)


def mutual_information(joint):
    apart = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    return (joint[joint > 0] * np.log2(joint[joint > 0] / apart[joint > 0])).sum()


def enumerated(amounts, chances):
    """P(level, count), over every message of as many symbols as there are chances."""
    length = len(chances)
    joint = np.zeros((len(amounts), max(amounts) * length + 1))
    for sent, symbol in product(product(range(len(amounts)), repeat=length), range(length)):
        law = [1.0]
        for level, chance in zip(sent[symbol::-1], chances, strict=False):
            law = np.convolve(law, binom.pmf(range(amounts[level] + 1), amounts[level], chance))
        joint[sent[symbol], : len(law)] += law
    return joint / joint.sum()


@pytest.mark.parametrize("levels", [4, 8])
def test_groups_of_bits_release_their_level_of_the_molecules(levels):
    setting = link(levels=levels, pattern=GROUPS[levels].replace(" ", ""), level_power=1.5)
    amounts = (900 * (np.arange(levels) / (levels - 1)) ** 1.5).round()
    ages = np.maximum(setting.times[:, None] - 2 * np.arange(levels), 0)
    wanted = rxgui.cir(ages, 10, 2, 0.5, distance=2) @ amounts
    assert setting.times[-1] == 2 * levels
    assert rxgui.expected(setting) == pytest.approx(wanted, abs=1e-7 * wanted.max())


@pytest.mark.parametrize(
    ("levels", "power", "amounts"), [(2, 1, [0, 12]), (4, 1, [0, 4, 8, 12]), (4, 2, [0, 1, 5, 12])]
)
def test_exact_rates_thresholds_and_information_are_those_of_enumeration(levels, power, amounts):
    bits = 3 * len(GROUPS[levels].split()[0])
    setting = link(levels=levels, level_power=power, random_bits=bits, molecules=12, distance=1.1)
    found = rxgui.link(setting.replace(symbol=0.5, sample_at=0.1, releases=2), jobs=1)
    joint = enumerated(amounts, rxgui.cir(0.1 + 0.5 * np.arange(3), 10, 2, 0.5, distance=1.1))
    assert found.ber_theory.min() == pytest.approx(lowest_rate(joint), rel=1e-6)
    assert rate_at(joint, found.thresholds) == pytest.approx(lowest_rate(joint), rel=1e-6)
    assert found.information == pytest.approx(mutual_information(joint), rel=1e-6)


@pytest.mark.parametrize(("levels", "values"), [(4, 9), (8, 5)])
def test_the_best_thresholds_are_found_however_the_levels_overlap(levels, values):
    for weights in np.random.default_rng(0).integers(20, size=(25, levels, values)) ** 2:
        best = Histogram(weights).best
        assert list(best) == sorted(best)
        assert rate_at(weights, best) == lowest_rate(weights)


@pytest.mark.parametrize("values", [{}, {"levels": 2}, {"levels": 8}, {"passive": True}])
def test_simulated_errors_and_information_meet_the_exact_ones(values):
    setting = link(random_bits=60, releases=1000, samples=1, molecules=300, **values)
    found = rxgui.link(setting, jobs=1)
    row = found.ber_theory.argmin()
    width = found.ber_high[row] - found.ber_low[row]  # about 4 standard errors
    assert abs(found.ber_simulated[row] - found.ber_theory[row]) < width < found.ber_theory[row] / 4
    seen = found._study.points[0].tally.bits.seen
    # A symbol's share of the information scatters by about one bit, and 20,000 or more are sent.
    assert seen.sampled_information == pytest.approx(found.information, abs=4 / 20_000**0.5)


@pytest.mark.parametrize("shift", [0, 0.03])
def test_the_information_of_few_symbols_is_freed_of_its_bias(shift):
    joint = binom.pmf(np.arange(401), 400, 0.3 + shift * np.arange(4)[:, None]) / 4
    samples = np.random.default_rng(0).multinomial(800, joint.ravel(), 200).reshape(-1, 4, 401)
    found = np.mean([Histogram(each).sampled_information for each in samples])
    plain = np.mean([mutual_information(each / 800) for each in samples])
    assert abs(found - mutual_information(joint)) < (plain - mutual_information(joint)) / 4


def read_one_by_one(detector, counts, thresholds, left):
    read = np.zeros(counts.shape, int)
    for m in range(counts.shape[1]):
        earlier = {
            "threshold": 0,
            "difference": counts[:, m - 1] * (m > 0),
            "feedback": read[:, :m] @ left[m:0:-1],
        }
        read[:, m] = ((counts[:, m] - earlier[detector])[:, None] >= thresholds).sum(axis=1)
    return read


@pytest.mark.parametrize("detector", ["threshold", "difference", "feedback"])
def test_errors_are_those_of_reading_the_counts(detector):
    setting = link(detector=detector, random_bits=40, releases=30, symbol=1, sample_at=1)
    found = rxgui.link(setting, jobs=1)
    releases = simulate_releases(settled_experiment(setting), 0, 30, StopFlag())
    left = 300 * rxgui.cir(np.arange(1, 21), 10, 2, 0.5, distance=2)

    def rate(thresholds):
        read = read_one_by_one(detector, releases.readings, thresholds, left)
        return differing_bits(4)[releases.sent, read].mean() / 2

    assert found.ber_simulated == pytest.approx([rate(found.thresholds)])
    (point,) = found._study.points
    fewest = detector_of(point.experiment).fewest_errors(point.tally.bits)
    nearby = [np.sort(fewest + move) for move in [*np.eye(3), *-np.eye(3)]]
    assert min(map(rate, nearby)) >= rate(fewest)


@pytest.mark.parametrize(
    ("base", "values"),
    [
        (link, {"occupancy": True, "triangles": 320, "receptors": 320, "molecules": 3000}),
        (link, {"stop": 1, "velocity": 2, "flow": "uniform"}),
        (link, {"cells": {"other": {"x": 3}}}),
        (yeast, {"duration": None, "symbol": "100 s", "stop": "60 s", "receptors": 300}),
    ],
    ids=["occupancy", "flow", "neighbour", "bath"],
)
def test_theory_and_simulation_agree_on_levels(base, values):
    setting = base(**values, pattern="10011100", levels=4, level_power=2, samples=16, releases=200)
    run, theory = comparisons.run(setting), rxgui.expected(setting)
    allowed = 4 * run.sem + 0.01 * theory.max()
    assert (abs(run.mean - theory) < allowed).all()
    assert (abs(run.mean - rxgui.expected(setting.replace(level_power=1))) > allowed).any()


def test_the_estimate_follows_four_levels():
    setting = link(random_bits=40, receptors=2500, molecules=3000, symbol=4, releases=500)
    found = rxgui.link(setting, jobs=1)
    assert np.isnan(found.ber_theory).all()
    assert found.ber_estimate == pytest.approx(found.ber_simulated, rel=0.2)


@pytest.mark.parametrize("detector", ["threshold", "feedback"])
def test_a_run_of_levels_resumes_and_exports(detector, folder):
    setting = link(detector=detector, random_bits=20, releases=30)
    whole = rxgui.link(setting, jobs=1)
    rxgui.link(setting.replace(releases=11), jobs=1, checkpoint="a.h5")
    resumed = rxgui.link(setting, jobs=2, checkpoint="a.h5", resume=True)
    assert (resumed.information, *resumed.ber_high) == (whole.information, *whole.ber_high)
    succeed("export", "a.h5", "--link", "--information", "-o", "a.csv", "-o", "a.png")
    assert [numbers("a.csv", f"threshold_{k}")[0] for k in (1, 2, 3)] == list(whole.thresholds)
    assert numbers("a.csv", "information") == [whole.information]
    with h5py.File("a.h5", "r+") as file:
        paths = []
        file.visit(paths.append)
        file[next(path for path in paths if path.endswith("link/levels"))][0] = 9
    with pytest.raises(rxgui.InputError, match="damaged"):
        rxgui.open_run("a.h5")


def test_the_information_rate_is_highest_at_a_middling_symbol_time(folder):
    succeed("link", "symbol-time", "--set", "releases=2", "--information", "-o", "a.csv")
    bits, rates = (np.array(numbers("a.csv", c)) for c in ("information", "information_rate_si"))
    setting = rxgui.load("symbol-time")
    seconds = np.array(setting.sweep["symbol"]) * 0.5e-6**2 / 5e-9
    assert rates == pytest.approx(bits / seconds)
    assert (np.diff(bits) > 0).all()
    assert rates.max() > 1.2 * max(rates[0], rates[-1])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"levels": 3, "pattern": "10"}, "2, 4, 8"),
        ({"pattern": "101"}, "groups of 2"),
        ({"levels": 8, "random_bits": 10}, "groups of 3"),
        ({"level_power": 0, "pattern": "10"}, "level_power"),
    ],
)
def test_what_cannot_be_sent_is_refused(values, words):
    with pytest.raises(rxgui.InputError, match=words):
        link(**values)
