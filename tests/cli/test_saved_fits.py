"""A fit's files: the [fit] of a scenario, the data in a saved run, and the fitted curves."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from tests.support.commands import numbers, succeed, table
from tests.support.fits import CELL, NANOMOLAR, one_to_one, write_table

TIMES = np.arange(0.0, 421, 20)
SECTION = """
[fit]
data = ["a.csv", { file = 'more\\b.csv', time_unit = "min" }]
free = ["kon", "koff"]
each = "offset"
hold = { scale = 0.01 }
vary = "concentration"
"""
K_D = pytest.approx(80 / 3, rel=1e-3)


@pytest.fixture
def study(folder):
    (folder / "study" / "more").mkdir(parents=True)
    write_table("study/a.csv", "Time (s),=1+1 10 nM", TIMES, one_to_one(TIMES, 1e-8) + 3)
    write_table("study/more/b.csv", "Time,100 nM", TIMES / 60, one_to_one(TIMES, 1e-7))
    CELL.replace(releases=2, samples=5).save(path := folder / "study" / "cell.toml")
    path.write_text(path.read_text("utf-8") + SECTION, "utf-8")
    return path


def k_d_from(*words):
    succeed("fit", *words, "-o", "fit.csv")
    return numbers("fit.csv", "shown_value")[-1]


def test_a_scenario_s_fit_is_repeated_wherever_it_is_saved(study):
    assert k_d_from(study) == K_D
    rxgui.load(study).replace(releases=9).save("copy.toml")
    assert '"study/a.csv"' in Path("copy.toml").read_text("utf-8")
    assert rxgui.fit(rxgui.load("copy.toml")).derived["K_D"][0] / NANOMOLAR == K_D


def test_options_go_before_the_saved_ones(study):
    succeed("fit", study, "--set", "scale=", "--free", "K_D,kon,scale", "-o", "fit.csv")
    assert table("fit.csv")["key"] == ["K_D", "kon", "scale", "offset[1]", "offset[2]"]


def test_a_saved_run_holds_the_data(study):
    succeed("simulate", study, "-o", "run.h5")
    shutil.rmtree("study")
    assert k_d_from("run.h5") == K_D
    rxgui.open_run("run.h5").scenario.save("again.toml")
    assert k_d_from("again.toml") == K_D


def test_a_run_takes_in_no_file_but_a_table(study, capsys):
    Path("study/a.csv").write_text("a private letter", "utf-8")
    succeed("simulate", study, "-o", "run.h5")
    with h5py.File("run.h5") as file:
        assert "data" not in file
    assert "holds no data" in capsys.readouterr().err


def test_the_run_of_format_3_still_opens_with_its_data(folder):
    assert k_d_from(Path(__file__).parents[1] / "formats" / "fit-v3.h5") == pytest.approx(
        20, rel=0.01
    )


@pytest.mark.parametrize(("version", "curves"), [(3, 3), (4, 2)])
@pytest.mark.filterwarnings("ignore:the file gives the curves different doses")
def test_a_section_of_format_3_takes_no_choices_that_it_did_not_make(folder, version, curves):
    low, high = (one_to_one(TIMES, dose) for dose in (1e-8, 1.1e-8))
    write_table("a.csv", "Time (s),10 nM,11 nM,Fitted 11 nM", TIMES, low, high, high)
    CELL.replace(fit={"data": "a.csv", "free": "scale"}).save(path := folder / "a.toml")
    path.write_text(path.read_text("utf-8").replace("format = 4", f"format = {version}"), "utf-8")
    rxgui.load(path).save("again.toml")
    for name in (path, "again.toml"):
        report = str(rxgui.fit(rxgui.load(name)))
        assert f"Fitted {curves} curves" in report
        assert ("count as repeats" in report) == (version == 3)


def test_python_s_options_go_before_the_saved_ones():
    data = TIMES, one_to_one(TIMES, 1e-8, koff=0.03) + 0.01 * np.sin(TIMES / 40)
    saved = CELL.replace(fit={"free": "koff,scale", "noise": "independent"})
    auto = rxgui.fit(CELL, data, "koff,scale").errors
    assert rxgui.fit(saved, data, noise="auto").errors == auto != rxgui.fit(saved, data).errors


def test_the_fitted_curves_are_written_with_names_as_text(study):
    succeed("fit", study, "--curves", "curves.csv")
    assert ",".join(table("curves.csv")) == "curve,time_s,value,fit,residual"
    assert set(table("curves.csv")["curve"]) == {"'=1+1 10 nM", "100 nM"}
    assert numbers("curves.csv", "time_s") == pytest.approx([*TIMES, *TIMES])
    assert numbers("curves.csv", "fit") == pytest.approx(numbers("curves.csv", "value"), abs=1e-4)


def test_a_dose_table_s_curves_have_doses(folder):
    doses = np.array([1.0, 10, 100, 1000])
    write_table("a.csv", "Drug,Signal", doses / 1000, 1 / (1 + doses / 30))
    options = "--vary", "drug.concentration", "--dose-unit", "uM", "--at", "1 h"
    k_d_from("inhibition", "a.csv", "--free", "drug.K_D,scale", *options, "--curves", "c.csv")
    assert numbers("fit.csv", "shown_value")[2:] == pytest.approx([30, 1], rel=1e-3)
    assert table("fit.csv")["key"] == ["drug.K_D", "scale", "half_maximum", "hill_slope"]
    assert numbers("c.csv", "dose") == pytest.approx(doses * NANOMOLAR)


@pytest.mark.parametrize(
    ("line", "words", "message"),
    [
        ("fre = 1", [], 'cannot have the key "fre". Did you mean "free"?'),
        ("at = [[1]]", [], "must be a number or a text"),
        ("columns = [3]", [], "is none of the curves"),
        ('roles = ["Time"]', [], "has 2 columns, but the fit lists roles for 1"),
        ("", ["--curves", "study/a.csv"], "is an input"),
        ("", ["--curves", "x.csv", "-o", "x.csv"], "both an output and --curves"),
        ("", ["--reads", "internalised"], "must be COLUMN=SERIES"),
    ],
)
def test_a_fault_is_named(study, capsys, line, words, message):
    study.write_text(study.read_text("utf-8") + line, "utf-8")
    assert main(["fit", str(study), *words]) == 2
    assert message in capsys.readouterr().err
