"""Dose tables, against the closed forms of the textbooks and scipy's own least squares."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, curve_fit

import rxgui
from rxgui import InputError
from rxgui.scenario.dimensions import CONCENTRATION
from rxgui.scenario.scenario import resolved
from rxgui.theory.equilibrium import at_equilibrium
from rxgui.theory.models import expected_series, solver_for
from tests.support.fits import CELL, NANOMOLAR, one_to_one, write_table
from tests.support.reference import scenario

DOSES = np.append(0, np.geomspace(0.3, 1000, 11))  # nM
NOISE = np.random.default_rng(1).normal(0, 1, len(DOSES))


def fitted(values, free, cell=CELL, **options):
    return rxgui.fit(cell, (DOSES, values), free, dose_unit="nM", **options)


def test_saturation_meets_plain_least_squares():
    def law(dose, constant, scale, background):
        return 100 * scale * dose / (dose + constant) + background * dose

    values = law(DOSES, 30, 0.8, 0.02) + NOISE
    best, covariance = curve_fit(law, DOSES, values, (30, 1, 0))
    fit = fitted(values, "K_D,scale,background", noise="independent")
    units = np.array([NANOMOLAR, 1, 1 / NANOMOLAR])
    assert list(fit.values.values()) / units == pytest.approx(best, rel=1e-4)
    assert list(fit.errors.values()) / units == pytest.approx(
        covariance.diagonal() ** 0.5, rel=1e-3
    )
    assert fit.derived["half_maximum"] == pytest.approx(fit.derived["K_D"], rel=1e-3)


def test_the_ic50_is_that_of_cheng_and_prusoff():
    values = 5 + 80 / (1 + DOSES / 60)  # the example's 10 nM are twice its K_D
    fit = fitted(values, "drug.K_D,scale,offset", rxgui.load("inhibition"))
    assert fit.derived["drug.K_D"][0] == pytest.approx(20 * NANOMOLAR, rel=1e-4)
    assert fit.derived["half_maximum"][0] == pytest.approx(60 * NANOMOLAR, rel=1e-4)
    assert "IC50" in str(fit)
    assert "Held: concentration = 10 nM, K_D = 5 nM; the drug's K_D takes" in str(fit)
    assert fit.figure().axes[0].get_xscale() == "log"


def test_before_equilibrium_the_half_maximum_is_above_k_d():
    def share(dose):
        return one_to_one(np.array(200), 1e-9 * dose, 1e5, 0.002, stop=200)

    fit = fitted(70 * share(DOSES), "K_D,scale", at="200 s")
    half = brentq(lambda dose: share(dose) - 0.5, 1, 1000)
    assert half > 40
    assert fit.values["K_D"] == pytest.approx(20 * NANOMOLAR, rel=1e-3)
    assert fit.derived["half_maximum"][0] == pytest.approx(half * NANOMOLAR, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"ki": "0.01 1/s", "recycling": "0.005 1/s"},
        {"sources": {"drug": {"concentration": "5 nM", "start": "20 s", "signals": False}}},
        {"sources": {"puff": {"molecules": 1000, "distance": "8 um"}}},
        {"occupancy": False},
    ],
)
def test_doses_that_are_marched_together_end_where_each_curve_in_time_does(changes):
    limited = {"receptors": 10**6, "kon": "1e8 1/(M*s)", "stop": None, "duration": "1 min"}
    cell, doses = CELL.replace(**limited, **changes), np.array([0.01, 1, 1000])
    world = resolved(cell)
    unit, setup = NANOMOLAR / world.scales.in_si(1, CONCENTRATION), world.experiment.setup
    found = solver_for(setup, "auto").at_doses(0, doses * unit, cell.duration).as_series(setup)
    for k, dose in enumerate(doses):
        alone = resolved(cell.replace(concentration=f"{dose} nM")).experiment.setup
        for name, curve in expected_series(alone, "auto", np.array([cell.duration])).items():
            assert found[name][k] == pytest.approx(curve[0], rel=1e-5)  # the accuracy of either


def test_only_k_d_is_settled_at_equilibrium():
    values = 80 * DOSES / (DOSES + 30) + 4 * NOISE
    by_rates, direct = (
        fitted(values, f"{keys},scale", noise="independent") for keys in ("kon,koff", "K_D")
    )
    assert by_rates.undetermined == ["kon", "koff"]
    assert by_rates.derived["K_D"] == pytest.approx(direct.derived["K_D"], rel=0.07)
    assert "Free K_D alone" in " ".join(by_rates.notes)


def test_doses_far_below_k_d_leave_it_open():
    fit = fitted(0.05 * DOSES + NOISE, "K_D,scale")
    assert fit.derived["K_D"][3] == fit.derived["half_maximum"][3] == np.inf


def test_curves_at_several_doses_of_a_drug_have_a_half_maximum_each(folder):
    curves = (DOSES / (DOSES + 5 * (1 + drug / 20)) for drug in (0, 100))
    path = write_table("schild.csv", "Agonist (nM),0 nM,100 nM", DOSES, *curves)
    vary = ["concentration", "drug.concentration"]
    fit = rxgui.fit(rxgui.load("inhibition"), path, "K_D,drug.K_D,scale", vary)
    halves = [fit.derived[f"half_maximum[{k}]"][0] / NANOMOLAR for k in (1, 2)]
    assert halves == pytest.approx([5, 30], rel=1e-4)


def test_non_specific_controls_settle_the_background(folder):
    control = 0.05 * DOSES
    write_table(
        "a.csv", "[3H]-ligand (nM),Total,NSB", DOSES, 80 * DOSES / (DOSES + 30) + control, control
    )
    with pytest.raises(
        InputError, match='"NSB" differ by over 15%, but would be fitted as repeats'
    ):
        rxgui.fit(CELL, "a.csv", "K_D,scale", reads={"NSB": "signal"})
    with pytest.warns(UserWarning, match='"NSB" need a free background'):
        rxgui.fit(CELL, "a.csv", "K_D,scale")
    fit = rxgui.fit(CELL, "a.csv", "K_D,scale,background")
    assert fit.derived["half_maximum"][0] == pytest.approx(30 * NANOMOLAR, rel=1e-4)
    assert "Bmax = scale × receptors = 80 " in str(fit)


def test_a_falling_signal_is_the_drug_s_doing():
    cell = rxgui.load("inhibition").replace(sweep=None)
    fit = fitted(5 + 80 / (1 + DOSES / 60), "drug.K_D,scale,offset", cell)
    assert fit.values["drug.K_D"] == pytest.approx(20 * NANOMOLAR, rel=1e-4)


def test_competition_that_is_fitted_as_saturation_draws_a_warning():
    with pytest.warns(UserWarning, match="only its IC50"):
        fitted(80 / (1 + DOSES / 60), "K_D,scale,offset")


def test_an_internalised_amount_is_fitted_against_dose():
    def taken_in(dose):
        def slopes(_, state):
            return 1e-4 * dose * (100 - state[0]) - 0.013 * state[0], 0.003 * state[0]

        return solve_ivp(slopes, (0, 600), (0, 0), rtol=1e-8).y[1, -1]

    cell, reads = CELL.replace(ki="0.02 1/s"), {1: "internalised"}
    fit = fitted([taken_in(dose) for dose in DOSES], "ki", cell, at="10 min", reads=reads)
    assert fit.values["ki"] == pytest.approx(0.003, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"receptors": 1000, "occupancy": True, "concentration": 50},
        {"receptors": 1000, "kd": 2, "concentration": 5},
        {
            "receptors": 500,
            "occupancy": True,
            "concentration": 50,
            "drug.concentration": 9,
            "drug.kb": 0.2,
        },
    ],
)
def test_equilibrium_is_where_the_curve_in_time_ends(changes):
    bath = scenario(kd=0, duration=1e7, samples=1).replace(**changes)
    setup = resolved(bath).experiment.setup
    totals = np.array([[source.place.amount] for source in setup.sources])
    found = at_equilibrium(setup, "auto", totals)[0].bound.sum()
    assert found == pytest.approx(rxgui.expected(bath)[-1], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"ki": "0.01 1/s"}, {}, "no equilibrium .* because ki .* --at"),
        ({}, {"window": "0:5"}, "which a dose table does not have"),
        ({}, {"noise": "counts"}, "only for the signal against time"),
        ({}, {"at": 0}, "must be a time above 0"),
        ({}, {"vary": "drug.concentration"}, "no source drug"),
        ({"drug.concentration": "1 nM"}, {"each": "drug.K_D"}, "or --vary drug.concentration"),
    ],
)
def test_what_a_dose_table_cannot_do_is_refused(changes, options, message):
    with pytest.raises(InputError, match=message):
        fitted(DOSES / (DOSES + 30), "K_D,scale", CELL.replace(**changes), **options)
