"""What is fitted as a repeat, and what is left out."""

import numpy as np
import pytest

import rxgui
from tests.support.fits import CELL, one_to_one, write_table

pytestmark = pytest.mark.usefixtures("folder")
TIMES = np.arange(0.0, 421, 10)
FREE = ["kon", "koff", "scale"]


def sensorgram(molar, seed, noise=0.5):
    return 100 * one_to_one(TIMES, molar) + np.random.default_rng(seed).normal(0, noise, len(TIMES))


def test_cycles_below_each_other_are_refused_as_repeats_and_fit_with_their_doses():
    values = np.concatenate([sensorgram(1e-8, 1), sensorgram(1e-7, 2)])
    write_table("a.csv", "Time (s),RU", np.tile(TIMES, 2), values)
    with pytest.warns(UserWarning, match="start again"):
        curves = rxgui.read_data("a.csv")
    with pytest.raises(rxgui.InputError, match=r'"RU #1" and "RU #2".*--vary.*--each.*--columns'):
        rxgui.fit(CELL, curves, FREE)
    value, error, *_ = rxgui.fit(CELL, curves, FREE, "concentration=10,100 nM").derived["K_D"]
    assert abs(value - 0.008 / 3e5 * 6.02214076e26) < 3 * error < 0.2 * value
    assert "repeats" not in str(rxgui.fit(CELL, curves, [], each=FREE))


@pytest.mark.parametrize(("factor", "noise"), [(1, 0.5), (0.6, 0.5), (1, 30)])
def test_true_repeats_may_differ_in_size_or_be_very_noisy(factor, noise):
    curves = [(TIMES, sensorgram(1e-8, 1, noise)), (TIMES, factor * sensorgram(1e-8, 2, noise))]
    assert rxgui.fit(CELL, curves, "scale").values["scale"] > 0


@pytest.mark.parametrize("vary", [None, "concentration=0,100,0 nM"])
def test_curves_of_exact_zeros_do_not_shrink_the_errors(vary):
    values = sensorgram(1e-7, 1)
    write_table("a.csv", "Time (s),0 nM,100 nM,Buffer", TIMES, 0 * TIMES, values, 0 * TIMES)
    alone = rxgui.fit(CELL.replace(concentration="100 nM"), (TIMES, values), FREE)
    fit = rxgui.fit(CELL, "a.csv", FREE, vary)
    assert fit.errors["koff"] == pytest.approx(alone.errors["koff"], rel=1e-3)
    assert 'never change: "0 nM", "Buffer"' in str(fit)


@pytest.mark.parametrize("names", ["WT,mutant", "Rep A,Rep B"])
def test_samples_with_names_of_their_own_are_fitted_apart_and_repeats_together(names):
    doses, constants = np.geomspace(0.3, 1000, 8), np.array([[10], [50]])
    noise = np.random.default_rng(1).normal(0, 0.01, (2, 8))
    write_table("a.csv", f"Dose (nM),{names}", doses, *(doses / (doses + constants) + noise))
    fit = rxgui.fit(CELL, "a.csv", "K_D,scale")
    if names == "WT,mutant":
        assert fit.values == rxgui.fit(CELL, "a.csv", [], each="K_D,scale").values
        assert fit.values["K_D[2]"] / fit.values["K_D[1]"] == pytest.approx(5, rel=0.15)
        assert "each curve is fitted by itself" in " ".join(str(fit).split())
    else:
        assert list(fit.values) == ["K_D", "scale"]


def test_columns_of_other_things_are_refused():
    doses = np.geomspace(0.3, 1000, 8)
    alive = 95 + np.random.default_rng(1).normal(0, 1, 8)
    write_table("a.csv", "Dose (nM),Signal,Alive", doses, doses / (doses + 10), alive)
    with pytest.raises(rxgui.InputError, match=r'"Signal" and "Alive".*--columns'):
        rxgui.fit(CELL, "a.csv", "K_D,scale")
