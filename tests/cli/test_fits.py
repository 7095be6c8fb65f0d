from pathlib import Path

import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from tests.support.commands import numbers, succeed, table
from tests.support.fits import MOLAR, with_noise
from tests.support.reference import scenario, yeast
from tests.support.spreadsheets import write_xlsx

NAME = r"_$\frac$ *k_f* <b>"


@pytest.fixture
def run(folder):
    """Two doses that begin at the second minute of the file, and a curve to leave out."""
    cell = yeast(stop="5 min", samples=40)
    cell.replace(kon="1e5 1/(M*s)").save("cell.toml")
    low, high = (with_noise(cell.replace(concentration=c), 1, 0.005) for c in ("1 nM", "10 nM"))
    rows = np.column_stack([low[0] / 60 + 2, low[1] / 50, 0 * low[0], high[1] / 50]).tolist()
    write_xlsx("run.xlsx", Run=[["Time", NAME, "Blank", "High"], *rows])
    return ["--time-unit", "min", "--time-zero", "2", "--columns", "1,High"]


def test_from_a_spreadsheet_to_each_output(run, capsys):
    fit = ["fit", "cell.toml", "run.xlsx", *run, "--free", "kon,koff,scale", "--window", "0:9"]
    outputs = ["-o", "fitted.toml", "-o", "fit.csv", "-o", "fit.svg"]
    succeed(*fit, "--vary", "concentration=1 nM,10 nM", *outputs)
    assert "Fitted 2 curves of run.xlsx against time: 74 points" in capsys.readouterr().out
    assert ",".join(table("fit.csv")) == "key,unit,value,error,low,high,shown_value,shown_unit"
    assert table("fit.csv")["key"] == ["kon", "koff", "scale", "K_D"]
    assert table("fit.csv")["unit"] == ["m^3/s", "1/s", "", "1/m^3"]
    assert table("fit.csv")["shown_unit"] == ["1/(M*s)", "1/s", "", "nM"]
    in_si = [2e6 / MOLAR, 0.01, 0.02, 5e-9 * MOLAR]
    assert numbers("fit.csv", "value") == pytest.approx(in_si, rel=0.03, abs=0)
    assert numbers("fit.csv", "shown_value") == pytest.approx([2e6, 0.01, 0.02, 5], rel=0.03)
    assert rxgui.load("fitted.toml").kon == pytest.approx(yeast().kon, rel=0.03)
    assert "Residual" in Path("fit.svg").read_text("utf-8")


def test_names_stay_text_in_an_overlay(run):
    succeed("theory", "cell.toml", "--data", "run.xlsx", *run, "-o", "a.svg")
    assert r"_$\frac$ ∗k_f∗ &lt;b&gt;" in Path("a.svg").read_text("utf-8")


@pytest.mark.parametrize("axes", ["physical", "dimensionless"])
@pytest.mark.parametrize("time_unit", [None, "dimensionless"])
def test_our_own_table_lies_on_its_curve(folder, axes, time_unit):
    run = rxgui.simulate(scenario(releases=3), jobs=1, progress=False)
    run.save("a.csv")
    (curve,) = rxgui.read_data("a.csv", time_unit)
    assert (curve.values.tolist(), curve.errors.tolist()) == (run.mean.tolist(), run.sem.tolist())
    lines = {line.get_label(): line for line in run.figure(axes=axes, data=curve).axes[0].lines}
    assert lines["mean"].get_xydata() == pytest.approx(lines["Mean of 3 releases"].get_xydata())


def test_a_sweep_s_table_is_fitted_with_its_own_scenario(folder):
    truth = scenario(releases=30, samples=20, sweep={"distance": [2, 3]})
    rxgui.sweep(truth, jobs=1, progress=False).save("a.csv")
    succeed("fit", "a.csv.toml", "a.csv", "--set", "kb=50", "--free", "kb", "-o", "fit.csv")
    assert numbers("fit.csv", "value") == pytest.approx([2e4], rel=0.1)


def test_the_bound_needs_no_data(folder, capsys):
    succeed("fit", "fig6", "--free", "distance", "--noise", "counts", "-o", "bound.png")
    assert "Cramér-Rao" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fit cell.toml run.xlsx --free kon", "--time-unit"),
        ("fit cell.toml none.csv --free kon", "none.csv: no such file"),
        ("fit cell.toml run.xlsx --free kon -o cell.toml", "is an input"),
        ("theory cell.toml --time-unit s", "--time-unit needs a file of data"),
    ],
)
def test_refusals(run, capsys, words, message):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
