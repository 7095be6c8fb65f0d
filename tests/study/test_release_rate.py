"""A release at a given rate, against the first-passage law of an absorbing sphere."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf, erfc
from scipy.stats import poisson

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.watching.playback import Playback
from tests.support.fits import write_table

STEADY = rxgui.Scenario(
    units="dimensionless", kf="inf", distance=2, rate=0.4, duration=4, samples=8, releases=20_000
)


def absorbed(times, rate, start=0.0, stop=math.inf):
    def by(time):
        ages = max(time - stop, 0), max(time - start, 0)
        return quad(lambda age: erfc(0.5 / math.sqrt(age)) / 2, *ages)[0] if ages[1] else 0.0

    return rate * np.array([by(time) for time in times])


def assert_poisson(run, means):
    """Poisson's variance is its mean, and that of its sample variance is (m + 2m²)/n."""
    assert np.all(abs(run.mean - means) <= 4 * np.sqrt(means / run.releases))
    assert np.all(abs(run.std**2 - means) <= 4 * np.sqrt((means + 2 * means**2) / run.releases))


@pytest.mark.parametrize("schedule", [{}, {"start": 1, "stop": 2.1}, {"start": 5}])
def test_a_fraction_of_a_molecule_counts_in_theory_and_simulation(schedule):
    scenario = STEADY.replace(**schedule)
    means = absorbed(scenario.times, 0.4, **schedule)
    assert rxgui.expected(scenario) == pytest.approx(means, rel=1e-6, abs=1e-9)
    assert_poisson(rxgui.simulate(scenario, jobs=1, progress=False), means)


def test_theorys_spread_is_poissons_however_long_the_run(folder):
    for duration in (4, 40):
        scenario = STEADY.replace(duration=duration, samples=2 * duration, releases=2)
        rxgui.simulate(scenario, jobs=1, progress=False).save("a.csv", spread=True)
        table = np.genfromtxt("a.csv", delimiter=",", names=True)[:9]
        assert table["theory_std"] ** 2 == pytest.approx(absorbed(STEADY.times, 0.4), rel=1e-3)


def test_a_passive_receiver_is_sent_fractions_too():
    def inside(age):
        near, far = 0.5 / math.sqrt(age), 1.5 / math.sqrt(age)
        tails = math.exp(-near * near) - math.exp(-far * far)
        return (erf(far) - erf(near)) / 2 - math.sqrt(age / math.pi) / 2 * tails

    scenario = STEADY.replace(passive=True, rate=0.6, releases=100_000)
    means = np.array([0.6 * quad(inside, 0, time)[0] if time else 0 for time in scenario.times])
    assert_poisson(rxgui.simulate(scenario, jobs=1, progress=False), means)


@pytest.mark.parametrize("place", [{}, {"cell": "sender", "cells": {"sender": {"z": 3}}}])
def test_receptors_that_hardly_fill_count_in_proportion_to_the_rate(place):
    cell = STEADY.replace(kon=1e-3, receptors=10_000, kb=1, **place)
    many = rxgui.expected(cell.replace(molecules=8, stop=4))
    assert rxgui.expected(cell) == pytest.approx(0.2 * many, abs=1e-3 * 0.2 * many.max())


def test_a_link_sends_the_rate_throughout_each_symbol_with_no_rounding_of_its_levels():
    link = STEADY.replace(symbol=1, levels=4, pattern="01001011", rate=2.5, duration=None)
    sent = enumerate((1 / 3, 0, 1, 2 / 3))
    means = sum(absorbed(link.times, 2.5 * share, k, k + 1) for k, share in sent)
    assert rxgui.expected(link) == pytest.approx(means, rel=1e-6, abs=1e-9)
    assert_poisson(rxgui.simulate(link, jobs=1, progress=False), means)


def test_the_error_rate_is_that_of_poisson_counts():
    link = STEADY.replace(symbol=2, pattern="1", rate=3.3, duration=None)
    errors = rxgui.link(link, jobs=1, progress=False)
    missed = poisson.cdf(errors.threshold - 1, absorbed([2], 3.3)[0])
    assert errors.ber_theory == pytest.approx(missed, abs=1e-6)


def test_a_source_that_is_not_keyed_lasts_through_the_message():
    steady = {"other": {"distance": 2, "rate": 0.7}}
    link = STEADY.replace(symbol=3, pattern="000", sources=steady, duration=None)
    assert rxgui.expected(link) == pytest.approx(absorbed(link.times, 0.7), rel=1e-6, abs=1e-9)


def test_the_release_that_plays_has_the_mean_number_too():
    experiment = resolved(STEADY).experiment
    sent = [Playback(experiment, release, STEADY.times).molecules for release in range(1000)]
    assert np.mean(sent) == pytest.approx(1.6, abs=4 * math.sqrt(1.6 / 1000))


def test_a_fit_finds_the_rate_from_data_that_outlast_the_duration(folder):
    times = np.linspace(1, 40, 20)
    write_table("a.csv", "Time (us),Bound", 50 * times, absorbed(times, 0.137))
    assert rxgui.fit(STEADY, "a.csv", "rate").scenario.rate == pytest.approx(0.137, rel=1e-3)


def test_rate_and_molecules_are_alternatives():
    assert STEADY.replace(molecules=5).rate is STEADY.molecules is None
    with pytest.raises(rxgui.InputError, match="they are alternatives"):
        STEADY.replace(molecules=5, rate=1)
    with pytest.raises(rxgui.InputError, match=r"rate.*releases 4e7 molecules.*earlier stop"):
        STEADY.replace(rate=1e7)
    with pytest.raises(rxgui.InputError, match="fixed-step"):
        STEADY.replace(method="fixed-step")
