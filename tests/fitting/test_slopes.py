"""The Hill slope and the lack of fit, against scipy's least squares on the textbook logistic."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

import rxgui
from tests.support.fits import CELL, NANOMOLAR, one_to_one, write_table

DOSES = np.repeat([0, 3, 10, 20, 40, 80, 300], 3).astype(float)  # nM
NOISE = np.random.default_rng(1).normal(0, 1, len(DOSES))
REJECTED = "K_D does not describe these data"


def logistic(dose, half, slope, start=0.0, end=100.0):
    return start + (end - start) * dose**slope / (dose**slope + half**slope)


def fitted(data, free="K_D,scale,offset", cell=CELL, **options):
    return rxgui.fit(cell, data, free, dose_unit="nM", noise="independent", **options)


def words(fit):
    return " ".join(str(fit).split())


@pytest.mark.parametrize("errors", [None, np.linspace(0.5, 1.5, len(DOSES))])
def test_a_steep_curve_is_the_logistic_s(folder, errors):
    values = logistic(DOSES, 30, 3, 100, 10) + 3 * NOISE
    best, covariance = curve_fit(logistic, DOSES, values, (30, 3, 100, 10), errors)
    fit = fitted((DOSES, values, errors), "drug.K_D,scale,offset", rxgui.load("inhibition"))
    found = np.array([fit.derived["half_maximum"], fit.derived["hill_slope"]]).T / [NANOMOLAR, 1]
    assert found[0] == pytest.approx(best[:2], rel=1e-4)
    assert found[1] == pytest.approx(covariance.diagonal()[:2] ** 0.5, rel=1e-3)
    assert REJECTED in words(fit)
    assert "IC50" in words(fit)
    fit.save_curves("curves.csv")
    drawn = np.loadtxt("curves.csv", delimiter=",", skiprows=1, usecols=3)
    assert drawn == pytest.approx(logistic(DOSES, *best), rel=1e-4)
    line = max(fit.figure().axes[0].lines, key=lambda each: len(each.get_xdata()))
    assert line.get_ydata()[1:] == pytest.approx(logistic(line.get_xdata()[1:], *best), rel=1e-3)


def test_a_slope_of_1_leaves_the_model_its_half_maximum():
    fit = fitted((DOSES, logistic(DOSES, 30, 1) + NOISE))
    assert fit.derived["hill_slope"][2] < 1 < fit.derived["hill_slope"][3]
    assert fit.derived["half_maximum"][0] == pytest.approx(fit.values["K_D"], rel=1e-4)
    assert REJECTED not in words(fit)


def test_the_model_s_own_slope_is_above_1_before_equilibrium():
    doses = np.geomspace(3, 3000, 10)
    fit = fitted((doses, one_to_one(np.array(200), 1e-9 * doses, 1e5, 0.002, 200)), at="200 s")
    assert fit.derived["hill_slope"][2] > 1.2
    assert REJECTED not in words(fit)


def test_non_specific_binding_does_not_flatten_the_slope():
    fit = fitted((DOSES, logistic(DOSES, 30, 1) + 0.2 * DOSES), "K_D,scale,background")
    assert fit.derived["hill_slope"][0] == pytest.approx(1, rel=1e-3)


def test_only_the_steep_one_of_two_curves_is_the_logistic_s():
    curves = [(DOSES, logistic(DOSES, 30, slope) + NOISE) for slope in (1, 3)]
    fit = fitted(curves, None, each="K_D,scale")
    best = curve_fit(logistic, *curves[1], (30, 3, 0, 100))[0]
    assert fit.derived["half_maximum[1]"][0] == pytest.approx(fit.values["K_D[1]"], rel=1e-4)
    assert fit.derived["half_maximum[2]"][0] == pytest.approx(best[0] * NANOMOLAR, rel=1e-4)
    assert fit.derived["hill_slope[2]"][0] == pytest.approx(best[1], rel=1e-4)
    assert f"{REJECTED} in [2]:" in words(fit)


def test_curves_that_share_no_key_have_the_errors_of_separate_fits():
    curves = [(DOSES, logistic(DOSES, 30, 1) + size * NOISE) for size in (0.5, 2)]
    fit = fitted(curves, None, each="K_D,scale")
    for k, curve in enumerate(curves, 1):
        covariance = curve_fit(lambda c, half, top: top * c / (c + half), *curve, (30, 100))[1]
        assert fit.errors[f"K_D[{k}]"] / NANOMOLAR == pytest.approx(covariance[0, 0] ** 0.5, 1e-3)


def test_curves_that_end_at_different_doses_share_one_half_maximum():
    curves = [(DOSES[:n], (logistic(DOSES, 30, 1) + NOISE)[:n] * n) for n in (15, 18, 21)]
    assert [*fitted(curves, "K_D", each="scale").derived] == ["K_D", "half_maximum", "hill_slope"]


@pytest.mark.parametrize("doses", [[5, 15, 50, 200], [5, 5, 5, 30, 30, 30, 200, 200, 200]])
def test_too_few_doses_leave_the_slope_open(doses):
    values = logistic(np.array(doses), 30, 1) + NOISE[: len(doses)]
    fit = fitted((doses, values), "K_D,scale")
    assert fit.derived["hill_slope"][1:] == (math.inf, 0, math.inf)
    assert fit.derived["half_maximum"][1] < math.inf
    assert "The data do not settle hill_slope" in words(fit)


@pytest.mark.parametrize(("slope", "verdict"), [(1, "no lack of fit of the model"), (2, "Lack of")])
def test_the_lack_of_fit_is_the_textbook_s(slope, verdict):
    values = logistic(DOSES, 30, slope) + 2 * NOISE
    best = curve_fit(lambda c, half, top: top * c / (c + half), DOSES, values, (30, 100))[0]
    total = np.square(values - best[1] * DOSES / (DOSES + best[0])).sum()
    pure = 3 * values.reshape(-1, 3).var(axis=1).sum()
    ratio = (total - pure) / 5 / (pure / 14)
    chance = stats.f.sf(ratio, 5, 14)
    (note,) = (note for note in fitted((DOSES, values), "K_D,scale").notes if "F(5, 14)" in note)
    assert verdict in note
    assert f"= {ratio:.3g}, " + ("p < 0.0001" if chance < 1e-4 else f"p = {chance:.2g}") in note


def test_a_falling_signal_has_an_ic50_and_no_bmax():
    with pytest.warns(UserWarning, match="only its IC50"):
        report = str(fitted((DOSES, logistic(DOSES, 30, 1, 100, 10))))
    assert ["IC50", "30"] in [line.split()[:2] for line in report.splitlines()]
    assert "Bmax" not in report


def test_a_wider_error_comes_with_its_reason_and_the_plain_one():
    doses = np.linspace(20, 240, 12)
    values = logistic(doses, 300, 1, 0, 500) + 0.3 * np.sin(doses / 35)
    error = (
        curve_fit(lambda c, k, top: top * c / (c + k), doses, values, (300, 500))[1][0, 0] ** 0.5
    )
    fit = rxgui.fit(CELL, (doses, values), "K_D,scale", dose_unit="nM")
    assert fit.errors["K_D"] > 1.5 * error * NANOMOLAR
    assert f"Prism or R, gives K_D ± {error:.2g} nM" in words(fit)
    assert "wider because neighbouring residuals are alike" in words(fit)
    assert "Prism" not in words(fitted((doses, values), "K_D,scale"))


def test_a_report_begins_with_what_was_fitted_as_what(folder):
    times = np.linspace(-20, 420, 23)
    low, high = (one_to_one(times, molar) for molar in (1e-8, 1e-7))
    write_table("a.csv", "Time (s),10 nM,100 nM,Fitted", times, low, high, high)
    assert str(rxgui.fit(CELL, "a.csv", "scale")).splitlines()[:4] == [
        "Fitted 2 curves of a.csv against time: 44 points, unweighted.",
        'As the signal: [1] "10 nM" (concentration = 10 nM) and [2] "100 nM" '
        "(concentration = 100 nM).",
        'Left out, as the instrument\'s own fits: "Fitted".',
        "Left out: 2 points before t = 0.",
    ]


def test_the_report_of_a_hundred_curves_is_short():
    report = words(fitted([(DOSES, logistic(DOSES, 30, 1) + NOISE, 1 + 0 * DOSES)] * 100))
    assert "2,100 points, weighted by their errors" in report
    assert "and 90 more" in report
    assert len(report) < 1500
