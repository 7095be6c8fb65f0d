"""No run is lost to a file that another program has open."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import rxgui
from rxgui.api import job
from rxgui.cli import main
from tests.support.commands import numbers, succeed
from tests.support.excel import Excel
from tests.support.reference import scenario

pytestmark = pytest.mark.usefixtures("folder")
SIMULATE = ("simulate", "fig6", "--set", "releases=30", "--jobs", "1")


@pytest.fixture
def excel(monkeypatch):
    return Excel(monkeypatch)


@pytest.fixture
def meanwhile(monkeypatch):
    """Does each step after one more chunk of a run, whose every state is a checkpoint."""
    steps, accumulate = [], job.accumulate

    def with_steps(study, *arguments):
        for state in accumulate(study, *arguments):
            if state is not study:
                yield (study := state)
                if steps:
                    steps.pop(0)()

    monkeypatch.setattr(job, "accumulate", with_steps)
    monkeypatch.setattr(job, "CHECKPOINT_SECONDS", 0)
    return lambda *given: steps.extend(given)


def names():
    return sorted(path.name for path in Path().iterdir())


def test_a_held_output_is_refused_before_the_work(excel, capsys):
    excel.open("a.csv")
    assert main([*SIMULATE, "-o", "a.h5", "-o", "a.csv"]) == 2
    assert "a.csv: is open in another program" in capsys.readouterr().err
    assert names() == ["a.csv"]


def test_a_moment_of_holding_is_waited_out(excel, meanwhile):
    excel.open("a.csv", refusals=2)
    meanwhile(lambda: excel.open("a.csv", refusals=2))
    succeed(*SIMULATE, "-o", "a.csv")
    assert names() == ["a.csv", "a.csv.toml"]


def test_outputs_opened_during_the_run_get_other_names(excel, meanwhile, capsys):
    Path("a-2.csv.toml").write_text("another's")
    meanwhile(lambda: (excel.open("a.csv"), excel.open("a.h5")))
    assert main([*SIMULATE, "-o", "a.csv", "-o", "a.h5", "-o", "a.svg"]) == 1
    assert re.search(r"rxgui: a\.csv .*a-3\.csv.*\nrxgui: a\.h5 .*a-2\.h5", capsys.readouterr().err)
    assert names() == [
        "a-2.csv.toml",
        "a-2.h5",
        "a-3.csv",
        "a-3.csv.toml",
        "a.csv",
        "a.h5",
        "a.svg",
    ]
    assert Path("a.csv").read_text() == "earlier"
    run = rxgui.open_run("a-2.h5")
    assert (run.releases, run.scenario) == (30, rxgui.load("a-3.csv.toml"))
    assert numbers("a-3.csv", "mean") == run.mean.tolist()


def test_one_held_figure_of_the_paper_does_not_stop_the_next(excel, meanwhile):
    meanwhile(lambda: excel.open("fig7.csv"))
    assert main(["paper", "fig7", "fig4", "--set", "releases=2", "-o", "."]) == 1
    assert {"fig7-2.csv", "fig7.pdf", "fig4.csv", "fig4.pdf"} <= set(names())


def test_a_refused_checkpoint_is_made_up_for(excel, meanwhile, capsys):
    meanwhile(lambda: excel.open("a.h5"), lambda: excel.close("a.h5"))
    succeed(*SIMULATE, "-o", "a.h5")
    assert "a-2.h5 instead" in capsys.readouterr().err
    assert (names(), rxgui.open_run("a.h5").releases) == (["a.h5"], 30)


def test_a_program_is_warned_and_goes_on(excel, meanwhile):
    meanwhile(lambda: excel.open("a.h5"))
    with pytest.warns(UserWarning, match=r"a-2\.h5 instead"):
        run = rxgui.simulate(scenario(releases=30), 1, checkpoint="a.h5")
    assert np.array_equal(rxgui.open_run("a-2.h5").mean, run.mean)
    excel.open("a.csv")
    with pytest.warns(UserWarning, match=r"a-2\.csv instead") as caught:
        run.save("a.csv")
    assert caught[0].filename == __file__
    assert numbers("a-2.csv", "mean") == run.mean.tolist()


@pytest.mark.parametrize("name", ["a.h5", "a.csv"])
def test_a_run_whose_folder_is_gone_is_rescued(name, meanwhile, capsys):
    Path("drive").mkdir()
    meanwhile(lambda: shutil.rmtree("drive"))
    assert main([*SIMULATE, "-o", f"drive/{name}"]) == 1
    rescued = re.search(r"kept in (.*), for", capsys.readouterr().err)[1]
    assert rxgui.open_run(rescued).releases == 30
