"""Errors are honest. tests/validation/fits.py is the full study.

Of 40 true 95% intervals, fewer than 33 hold the truth once in 1,400 studies.
"""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import rxgui
from tests.support.fits import (
    CELL,
    NANOMOLAR,
    coverage,
    in_si,
    one_release,
    seconds,
    shares_holding,
    with_noise,
)
from tests.support.reference import scenario

PULSE, SETS, FEWEST = scenario(samples=60), 40, 33 / 40


def test_independent_noise_is_not_taken_for_correlated():
    data_sets = [with_noise(PULSE, seed) for seed in range(SETS)]
    fits = [rxgui.fit(PULSE, data, ["kb"]) for data in data_sets]
    misses = [(fit.values["kb"] - in_si(PULSE, "kb")) / fit.errors["kb"] for fit in fits]
    assert np.std(misses) == pytest.approx(1, abs=3.3 / np.sqrt(2 * SETS))
    assert [fit.notes for fit in fits] == [[]] * SETS


@pytest.mark.parametrize(
    ("make", "noise"),
    [
        (lambda seed: with_noise(PULSE, seed, memory=0.85), "auto"),
        (lambda seed: one_release(PULSE, seed), "counts"),
    ],
    ids=["correlated", "counts"],
)
def test_intervals_hold_the_truth_where_those_of_independent_noise_fail(make, noise):
    data_sets = list(map(make, range(SETS)))
    assert coverage(PULSE, ["kb"], data_sets, noise)["kb"] >= FEWEST
    assert coverage(PULSE, ["kb"], data_sets, "independent")["kb"] < FEWEST


def test_intervals_hold_the_truth_where_noise_grows_with_the_signal():
    doses = np.geomspace(0.3, 1000, 12)
    noises = np.random.default_rng(0).normal(1, 0.1, (2 * SETS, len(doses)))
    tables = [(doses, noise * (doses / (doses + 30) + 2e-4 * doses)) for noise in noises]

    def holding(noise):
        free, truth = "K_D,scale,background", {"background": 2e-4 / NANOMOLAR}
        fits = [rxgui.fit(CELL, table, free, noise=noise, dose_unit="nM") for table in tables]
        return shares_holding(fits, truth)["background"]

    assert holding("independent") < FEWEST <= holding("auto")


def test_a_column_of_errors_weighs_the_points():
    errors = np.linspace(1, 9, PULSE.samples + 1)
    values = rxgui.expected(PULSE) + errors * np.random.default_rng(1).normal(size=len(errors))

    def curve(times, kb):
        return 5000 * rxgui.cir(times, 10, kb, 0.5, 2)

    for factor, are_stated in ((2, True), (0.1, False)):
        data = (seconds(PULSE), values, factor * errors)
        fit = rxgui.fit(PULSE, data, ["kb"], noise="independent")
        best, variance = curve_fit(curve, PULSE.times, values, 1, factor * errors, are_stated)
        assert fit.values["kb"] == pytest.approx(2e4 * best[0], rel=1e-5)
        assert fit.errors["kb"] == pytest.approx(2e4 * variance[0, 0] ** 0.5, rel=1e-3)
        assert ("errors are widened" in str(fit)) != are_stated


def test_the_bound_is_the_multinomial_s_where_molecules_stay_bound():
    """A molecule binds in one of the intervals or never, so the information is N Σ p′²/p."""

    def shares(distance):
        bound = rxgui.cir(truth.times, 10, 0, 0.5, distance)
        return np.diff(bound, append=1)

    truth = PULSE.replace(kb=0, samples=12)
    slopes = (shares(2 + 1e-5) - shares(2 - 1e-5)) / 2e-5
    information = 5000 * np.sum(slopes**2 / shares(2))
    bound = rxgui.fit(truth, free=["distance"], noise="counts")
    assert bound.values["distance"] == 1e-6
    assert bound.errors["distance"] == pytest.approx(0.5e-6 / np.sqrt(information), rel=1e-3)
