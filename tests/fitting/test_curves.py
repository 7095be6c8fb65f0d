"""Sensorgrams and uptake as laboratories have them, against the 1:1 law and mass action."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, least_squares
from scipy.stats import t as student

import rxgui
from rxgui import InputError
from tests.support.fits import CELL, MOLAR, NANOMOLAR, one_to_one, write_table

pytestmark = pytest.mark.usefixtures("folder")
TIMES = np.arange(0.0, 421, 10)


def noise(size, seed=1, points=43):
    return np.random.default_rng(seed).normal(0, size, points)


def test_each_curve_has_its_own_scale_and_offset_as_in_plain_least_squares():
    def law(kon, koff, *lines):
        parts = zip((1e-8, 3e-8, 1e-7), lines[:3], lines[3:], strict=True)
        return np.concatenate(
            [100 * s * one_to_one(TIMES, c, 1e5 * kon, koff) + o for c, s, o in parts]
        )

    truth = 3, 0.008, 1.3, 1, 0.7, 4, -3, 1
    values = law(*truth) + noise(0.5, points=3 * len(TIMES))
    best = least_squares(lambda x: law(*x) - values, truth, x_scale=np.abs(truth))
    write_table("a.csv", "Time (s),10 nM,30 nM,100 nM", TIMES, *values.reshape(3, -1))
    fit = rxgui.fit(CELL, "a.csv", "kon,koff", "concentration", "independent", each="scale,offset")
    assert list(fit.values)[2:6] == ["scale[1]", "scale[2]", "scale[3]", "offset[1]"]
    units = np.array([1e5 / MOLAR, *[1] * 7])
    assert list(fit.values.values()) / units == pytest.approx(best.x, rel=1e-3)
    covariance = np.linalg.inv(best.jac.T @ best.jac) * 2 * best.cost / (len(values) - 8)
    slopes, constant = np.array([-1, 1]) / best.x[:2], 1e4 * best.x[1] / best.x[0] * NANOMOLAR
    error = constant * np.sqrt(slopes @ covariance[:2, :2] @ slopes)
    assert fit.derived["K_D"][:2] == pytest.approx((constant, error), rel=2e-3)


def test_a_wide_interval_of_k_d_follows_its_profile():
    values = one_to_one(TIMES, 1e-7) + noise(0.12)

    def squares(constant):
        def misses(x):
            return (
                x[1] * one_to_one(TIMES, 1e-7, np.exp(x[0]), 1e-9 * constant * np.exp(x[0]))
                - values
            )

        return 2 * least_squares(misses, (12, 1)).cost

    cell = CELL.replace(concentration="100 nM")
    fit = rxgui.fit(cell, (TIMES, values), "kon,koff,scale", noise="independent")
    best, _, low, high = np.array(fit.derived["K_D"]) / NANOMOLAR
    level = squares(best) * (1 + student.ppf(0.975, 40) ** 2 / 40)
    ends = [brentq(lambda c: squares(c) - level, best, best * far) for far in (0.1, 10)]
    assert high / low > 2
    assert [low, high] == pytest.approx(ends, rel=0.02)


def test_a_rate_of_each_curve_gives_a_k_d_of_each():
    curves = [(TIMES, one_to_one(TIMES, 1e-8, koff=koff)) for koff in (0.003, 0.03)]
    fit = rxgui.fit(CELL, curves, "kon", each="koff", hold={"scale": 0.01})
    assert fit.values["kb[2]"] == pytest.approx(0.03, rel=1e-3)
    found = [fit.derived[f"K_D[{k}]"][0] / NANOMOLAR for k in (1, 2)]
    assert found == pytest.approx([10, 100], rel=1e-3)


def test_a_bulk_shift_lasts_as_long_as_the_bath():
    curves = [(TIMES, one_to_one(TIMES, 1e-9 * c) + 0.002 * c * (TIMES < 120)) for c in (10, 100)]
    vary = "concentration=10, 100 nM"
    fit = rxgui.fit(CELL, curves, "K_D,kon,scale,background", vary)
    assert fit.values["background"] * NANOMOLAR == pytest.approx(0.002, rel=1e-3)
    held = rxgui.fit(CELL, curves, "K_D,kon,scale", vary, hold={"background": "0.002 1/nM"})
    assert held.values["K_D"] == pytest.approx(80 / 3 * NANOMOLAR, rel=1e-3)


def uptake(times, binding=1e-3, koff=5e-4, ki=0.006):
    """On the surface and inside, where no receptor comes back."""

    def slopes(_, state):
        return binding * (100 - sum(state)) - (koff + ki) * state[0], ki * state[0]

    return solve_ivp(slopes, (0, times[-1]), (0, 0), t_eval=times, rtol=1e-9).y


TAKING_UP = CELL.replace(
    concentration="5 nM", stop=None, koff="5e-4 1/s", ki="2e-3 1/s", recycling=0
)


@pytest.mark.parametrize("start", ["1e5 1/(M*s)", "1e6 1/(M*s)"])
def test_rates_that_can_change_places_give_two_solutions(start):
    times = 10 * TIMES[1:]
    values = uptake(times)[0] + noise(0.1, points=len(times))
    fit = rxgui.fit(TAKING_UP.replace(kon=start), (times, values), "kon,ki,scale")
    low, high = np.array(fit.intervals["kon"]) * MOLAR
    assert low < 2e5 < 1.2e6 < high < 2e6
    assert fit.notes[0].startswith("2 distinct solutions")
    assert "Held: koff = 0.0005 1/s, recycling = 0" in str(fit)


def test_the_internalised_amount_tells_them_apart():
    times = 10 * TIMES[1:]
    write_table("a.csv", "Time (s),surface,inside", times, *uptake(times))
    cell = TAKING_UP.replace(kon="1e6 1/(M*s)")
    fit = rxgui.fit(cell, "a.csv", "kon,ki,scale", reads={"inside": "internalised"})
    assert np.array(fit.intervals["kon"]) * MOLAR == pytest.approx(2e5, rel=1e-2)


def test_a_curve_may_measure_one_source():
    cell = CELL.replace(
        concentration=0, sources={"drug": {"concentration": "10 nM", "signals": False}}
    )
    values = 100 * one_to_one(TIMES, 1e-8, 1e5, 0.003, stop=np.inf)
    fit = rxgui.fit(cell, (TIMES, values), "drug.koff", reads={"data": "drug"})
    assert fit.derived["drug.K_D"][0] == pytest.approx(30 * NANOMOLAR, rel=1e-3)


@pytest.mark.parametrize("vary", ["concentration", None])
def test_doses_come_from_the_file_and_an_instrument_s_own_fits_are_left_out(vary):
    header = "Time (s),Cycle: 5 cd16 10 nM,Fitted_Cycle: 5 cd16 10 nM,Cycle: 6 cd16 30 nM,Sim2"
    low, high = (one_to_one(TIMES, molar) for molar in (1e-8, 3e-8))
    write_table("a.csv", header, TIMES, low, 2 * low, high, 2 * high)
    fit = rxgui.fit(CELL, "a.csv", "kon,koff,scale", vary)
    assert fit.values["scale"] == pytest.approx(0.01, rel=1e-3)
    assert 'own fits: "Fitted_Cycle: 5 cd16 10 nM", "Sim2"' in fit.notes[0]


@pytest.mark.parametrize(
    ("free", "vary", "warning"),
    [
        ("scale", "concentration=20,30 nM", '"30 nM" is fitted with concentration = 20 nM'),
        ("scale", {}, "different doses"),
        ("kd,scale", "concentration", "K_D.*koff"),
    ],
)
def test_a_likely_mistake_draws_a_warning(free, vary, warning):
    write_table(
        "a.csv", "Time (s),30 nM,20 nM", TIMES, *(one_to_one(TIMES, c) for c in (3e-8, 2e-8))
    )
    with pytest.warns(UserWarning, match=warning):
        fit = rxgui.fit(CELL, "a.csv", free, vary)
    assert fit.notes[0].startswith("Warning")


def test_a_file_s_only_dose_replaces_the_scenario_s_with_a_warning():
    write_table("a.csv", "Time (s),30 nM", TIMES, one_to_one(TIMES, 3e-8))
    with pytest.warns(UserWarning, match="30 nM, takes the place of the scenario's, 10 nM"):
        fit = rxgui.fit(CELL, "a.csv", "kon,koff,scale")
    assert fit.values["kon"] * MOLAR == pytest.approx(3e5, rel=1e-3)
    fit = rxgui.fit(CELL, "a.csv", "kon,koff,scale", "none")
    assert fit.values["kon"] * MOLAR == pytest.approx(9e5, rel=1e-3)


def test_a_file_s_dose_is_not_taken_for_one_of_several_baths():
    cell = CELL.replace(sources={"drug": {"concentration": 0, "signals": False}})
    write_table("a.csv", "Time (s),With 30 nM drug", TIMES, one_to_one(TIMES, 1e-8))
    fit = rxgui.fit(cell, "a.csv", "kon,koff,scale")
    assert fit.values["kon"] * MOLAR == pytest.approx(3e5, rel=1e-3)


def test_the_hint_for_a_record_that_starts_at_the_wash_out_mends_it():
    write_table("a.csv", "Time (s),Bound", TIMES, np.exp(-0.008 * TIMES) + noise(0.005))
    assert "a time zero of minus stop" in " ".join(rxgui.fit(CELL, "a.csv", "koff,scale").notes)
    fit = rxgui.fit(CELL, rxgui.read_data("a.csv", time_zero="-120 s"), "koff,scale")
    assert fit.values["koff"] == pytest.approx(0.008, rel=0.02)
    assert "Held: kon = 100000 1/(M·s); K_D takes that as exact." in str(fit)


@pytest.mark.parametrize(("delay", "stop"), [(60, 60), (0, 200), (0, 120)])
def test_only_an_injection_at_other_times_draws_a_hint(delay, stop):
    values = one_to_one(TIMES - delay, 1e-7, stop=stop) + noise(0.001)
    fit = rxgui.fit(CELL.replace(concentration="100 nM"), (TIMES, values), "kon,koff,scale")
    assert ("check start, stop" in " ".join(fit.notes)) == ((delay, stop) != (0, 120))


@pytest.mark.parametrize(
    ("free", "options", "message"),
    [
        ("K_D,koff", {}, "alternatives. Keep one, with kon"),
        ("Bmax", {}, 'Did you mean "scale"'),
        ("scale", {"hold": {"scale": 2}}, "both free and held"),
        ("kon", {"hold": {"scale": 0}}, "other than 0"),
        ("kon", {"hold": {"koff": 1}}, "is none of scale, offset, background"),
        ("kon", {"hold": {"background": 0.02}}, "Give a unit"),
        ("kon", {"reads": {"x": "internalised"}}, "is none of the curves"),
        ("kon", {"reads": {1: "drug"}}, "must be one of signal, internalised"),
        ("kon", {"at": "1 h"}, "is for a dose table"),
        ("kon", {"vary": "concentration"}, 'no concentration for "data"'),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(free, options, message):
    with pytest.raises(InputError, match=message):
        rxgui.fit(CELL, (TIMES, one_to_one(TIMES, 1e-8)), free, **options)
