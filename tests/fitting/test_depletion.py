"""Doses that binding uses up, against the quadratic formula and the laws of mass action."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import rxgui
from rxgui import InputError
from rxgui.measurements.headers import value_unit_in
from tests.support.commands import numbers, succeed
from tests.support.fits import CELL, NANOMOLAR, tightly_bound, write_table

DOSES = np.append(0, np.geomspace(2, 300, 11))  # nM
BOUND = tightly_bound(DOSES, 10, 20) + np.random.default_rng(1).normal(0, 0.2, len(DOSES))


def table(folder, name="Bound (nM)", values=BOUND):
    return write_table(folder / "tight.csv", f"Dose (nM),{name}", DOSES, values)


def assert_meets(fit, law, values, start, units):
    best, covariance = curve_fit(law, DOSES, values, start)
    assert np.divide([*fit.values.values()], units) == pytest.approx(best, rel=1e-3)
    errors = np.divide([*fit.errors.values()], units)
    assert errors == pytest.approx(covariance.diagonal() ** 0.5, rel=5e-3)


@pytest.mark.parametrize("free", ["K_D,sites", "K_D,scale,sites"])
@pytest.mark.parametrize(
    ("name", "factor"), [("Bound (nM)", 1), ("Complex in pM", 1000), ("Bound (ng/mL)", 50)]
)
def test_concentrations_tie_the_scale_to_the_sites(folder, free, name, factor):
    cell, data = CELL.replace(molar_mass="50 kDa"), table(folder, name, factor * BOUND)
    fit = rxgui.fit(cell, data, free, noise="independent")
    assert_meets(fit, tightly_bound, BOUND, (10, 20), NANOMOLAR)
    half = fit.values["K_D"] + fit.values["sites"] / 2
    assert fit.derived["half_maximum"][0] == pytest.approx(half)


def test_held_sites_may_be_those_of_a_fit(folder):
    for sites in ("0.02 uM", 20 * NANOMOLAR):
        fit = rxgui.fit(
            CELL, table(folder), "K_D,scale", None, "independent", hold={"sites": sites}
        )
        assert_meets(fit, lambda dose, k: tightly_bound(dose, k, 20), BOUND, [10], NANOMOLAR)
        assert "sites = 20 nM" in str(fit)


def test_another_signal_keeps_its_scale(folder):
    def law(dose, constant, scale, sites):
        return 100 * scale * tightly_bound(dose, constant, sites) / sites

    data = table(folder, "Shift (nm)", 3 * BOUND)
    fit = rxgui.fit(CELL, data, "K_D,scale,sites", noise="independent")
    assert_meets(fit, law, 3 * BOUND, (10, 1, 20), [NANOMOLAR, 1, NANOMOLAR])


def test_much_bound_ligand_is_refused_until_sites_is_given(folder):
    def law(dose, constant, scale):
        return 100 * scale * dose / (dose + constant)

    with pytest.raises(InputError, match=r"over a tenth.*make sites free.*sites=0"):
        rxgui.fit(CELL, table(folder), "K_D,scale")
    fit = rxgui.fit(CELL, table(folder), "K_D,scale", noise="independent", hold={"sites": 0})
    assert_meets(fit, law, BOUND, (10, 1), [NANOMOLAR, 1])
    little = rxgui.fit(CELL, table(folder, "Bound (pM)"), "K_D,scale", noise="independent")
    assert little.values == pytest.approx(fit.values)


def test_a_competition_uses_up_the_ligand_and_the_drug(folder):
    def bound(dose):
        def rates(_, taken):
            return (np.array([10, dose]) - taken) * (8 - taken.sum()) - [5, 2] * taken

        return solve_ivp(rates, (0, 100), [0, 0], "LSODA", rtol=1e-10, atol=1e-12).y[0, -1]

    drug, data = rxgui.load("inhibition"), table(folder, values=list(map(bound, DOSES)))
    fit = rxgui.fit(drug, data, "drug.K_D,sites")
    assert np.divide([*fit.values.values()], NANOMOLAR) == pytest.approx([2, 8], rel=1e-4)
    with pytest.raises(InputError, match="over a tenth"):
        rxgui.fit(drug, data, "drug.K_D,scale")
    # The values exceed the lowest doses of the drug, but they are of the ligand.
    faint = table(folder, values=0.9 / (1 + DOSES / 30))
    assert rxgui.fit(drug, faint, "drug.K_D,scale").values["drug.K_D"] == pytest.approx(
        10 * NANOMOLAR, rel=1e-4
    )


@pytest.mark.parametrize(
    ("free", "options", "words"),
    [
        ("K_D,sites", {"at": "1 min"}, "for a dose table at equilibrium"),
        ("K_D", {"at": "1 min", "hold": {"sites": "1 nM"}}, "for a dose table at equilibrium"),
        ("K_D", {"hold": {"sites": 10}}, "with its unit"),
        ("K_D", {"hold": {"sites": "-1 nM"}}, "with its unit"),
        ("K_D", {"hold": {"sites": "1 s"}}, "with its unit"),
        ("scale", {"hold": {"sites": "1 nM"}}, "no other key than scale"),
    ],
)
def test_what_sites_cannot_be_is_refused(folder, free, options, words):
    with pytest.raises(InputError, match=words):
        rxgui.fit(CELL, table(folder), free, **options)


def test_curves_against_time_take_only_sites_of_0():
    data = np.arange(5.0), np.arange(5.0)
    assert rxgui.fit(CELL, data, "scale", hold={"sites": 0}).values["scale"] > 0
    with pytest.raises(InputError, match="for a dose table at equilibrium"):
        rxgui.fit(CELL, data, "scale", hold={"sites": "1 nM"})


def test_a_saved_run_keeps_the_sites_and_the_unit_of_a_long_table(folder):
    rows = (
        f"{g},{d},{b + k}\n"
        for k, g in ((0, "a"), (0.1, "b"))
        for d, b in zip(DOSES, BOUND, strict=True)
    )
    (folder / "long.csv").write_text("Batch,Dose (nM),Bound (nM)\n" + "".join(rows))
    plan = {"data": "long.csv", "free": ["K_D"], "hold": {"sites": "20 nM"}}
    CELL.replace(releases=1, fit=plan).save("kept.toml")
    succeed("simulate", "kept.toml", "-o", "kept.h5")
    for words in (["kept.toml"], ["kept.h5"], ["kept.toml", "--set", "sites=0.02 uM"]):
        succeed("fit", *words, "-o", "fit.csv")
        assert numbers("fit.csv", "shown_value")[0] == pytest.approx(10, rel=0.05)


def test_a_name_tells_whether_the_values_are_concentrations():
    for name in ("Bound (nM)", "Bound 2 [nM]", "bound_nM", "Bound (nM) rep 2", "B in nM", "B/nM"):
        assert value_unit_in(name) == "nM"
    for name in ("10 nM", "Drug 10 nM", "Drug (10 nM)", "Shift (nm)", "v (nM/min)", "fmol/mg", "M"):
        assert value_unit_in(name) is None
