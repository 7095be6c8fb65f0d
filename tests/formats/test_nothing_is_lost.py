"""No output replaces a measurement, or a run that it does not continue."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from tests.support.commands import succeed
from tests.support.fits import CELL, one_to_one, write_table
from tests.support.reference import scenario

pytestmark = pytest.mark.usefixtures("folder")
KEYS = {"simulate": {}, "sweep": {"sweep": {"kd": [0, 1]}}, "link": {"pattern": "10", "symbol": 3}}
TIMES = np.arange(0.0, 421, 20)


def small(kind="simulate", **changes):
    return scenario(**({"molecules": 100, "releases": 4} | KEYS[kind] | changes))


def first_in(path):
    saved = rxgui.open_run(path)
    return saved[0] if isinstance(saved, rxgui.Family) else saved


def mark(path):
    """With one molecule bound at t = 0 in each of the 4 releases, which no new run would have."""
    with h5py.File(path, "r+") as file:
        for name in ("sum", "sum_of_squares"):
            file.get("points/0", file)[name][0, 1] = 4


@pytest.fixture(params=["command", "python"])
def run(request, capsys):
    def by_command(kind, setting, overwrite=False):
        setting.save("a.toml")
        if main([kind, "a.toml", "-o", "a.h5", *(["--overwrite"] if overwrite else [])]):
            raise rxgui.InputError(capsys.readouterr().err)

    def in_python(kind, setting, **options):
        getattr(rxgui, kind)(setting, checkpoint="a.h5", **options)

    return by_command if request.param == "command" else in_python


@pytest.mark.parametrize("kind", KEYS)
def test_the_same_scenario_resumes_and_another_is_refused(run, kind):
    run(kind, small(kind))
    mark("a.h5")
    run(kind, small(kind, releases=8))
    assert first_in("a.h5").mean[0] == 0.5
    before = Path("a.h5").read_bytes()
    for changes, cause in (({"kb": 2}, "differs in kb"), ({}, "already holds 8")):
        with pytest.raises(rxgui.InputError, match=f"{cause}.*overwrite"):
            run(kind, small(kind, **changes))
    assert Path("a.h5").read_bytes() == before
    run(kind, small(kind, kb=2), overwrite=True)
    assert (first_in("a.h5").scenario.kb, first_in("a.h5").releases) == (2, 4)


def test_a_file_that_is_no_run_is_refused_before_any_work(run, monkeypatch):
    Path("a.h5").write_text("my notes")
    with monkeypatch.context() as patch:
        patch.delattr("rxgui.api.job.accumulate")
        with pytest.raises(rxgui.InputError, match=r"not a saved run.*overwrite"):
            run("simulate", small())
    assert Path("a.h5").read_text() == "my notes"
    run("simulate", small(), overwrite=True)
    assert first_in("a.h5").releases == 4


@pytest.mark.parametrize(("version", "marked"), [(rxgui.__version__, 0.5), ("0.1.0", 0)])
def test_overwrite_keeps_only_counts_that_it_would_repeat(run, version, marked):
    run("simulate", small())
    mark("a.h5")
    with h5py.File("a.h5", "r+") as file:
        file.attrs["rxgui_version"] = version
    run("simulate", small(releases=8), overwrite=True)
    assert first_in("a.h5").mean[0] == marked


@pytest.mark.parametrize("line", ["export a.h5 -o b.h5", "simulate a.toml -o a.h5 -o b.h5"])
@pytest.mark.parametrize("changes", [{"kb": 2}, {"releases": 9}])
def test_no_other_output_of_a_command_replaces_a_different_or_longer_run(line, changes):
    small().save("a.toml")
    rxgui.simulate(small(), checkpoint="a.h5")
    rxgui.simulate(other := small(**changes), checkpoint="b.h5")
    assert main(line.split()) == 2
    assert first_in("b.h5").scenario == other
    succeed(*line.split(), "--overwrite")
    assert first_in("b.h5").scenario == small()
    succeed(*line.split())


@pytest.mark.parametrize("changes", [{"kb": 2}, {"releases": 2}])
def test_saving_over_a_different_or_longer_run_keeps_both(changes, folder):
    first, second = rxgui.simulate(small()), rxgui.simulate(small(**changes))
    first.save("a.h5")
    first.save("a.h5")
    with pytest.warns(UserWarning, match=r"kept as a-2\.h5"):
        second.save("a.h5")
    assert [first_in(name).scenario for name in ("a-2.h5", "a.h5")] == [small(), second.scenario]
    rxgui.simulate(small(seed=5)).save("a.h5", overwrite=True)
    assert len(list(folder.iterdir())) == 2


@pytest.mark.parametrize(("name", "output"), [("a.csv", "a.csv"), ("b.csv.toml", "b.csv")])
@pytest.mark.parametrize("given", ["path", "curves", "plan"])
def test_python_replaces_no_measurement(name, output, given, folder, monkeypatch):
    write_table(name, "Time (s),Signal", TIMES, one_to_one(TIMES, 1e-8))
    before = Path(name).read_bytes()
    cell = CELL.replace(releases=2, fit={"data": str(folder / name)} if given == "plan" else None)
    data = {"path": folder / name, "curves": rxgui.read_data(name), "plan": None}[given]
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    fit, run = rxgui.fit(cell, data, ["koff", "scale"]), rxgui.simulate(cell)
    for save in (fit.save, fit.save_curves, lambda path: run.save(path, data=data)):
        with pytest.raises(rxgui.InputError, match="is an input"):
            save(folder / output)
    assert (folder / name).read_bytes() == before


def test_no_command_replaces_the_data_of_the_scenario_s_fit():
    write_table("a.csv", "Time (s),Signal", TIMES, one_to_one(TIMES, 1e-8))
    shutil.copy("a.csv", "b.csv")
    CELL.replace(releases=2, fit={"data": "a.csv", "free": "koff"}).save("cell.toml")
    for line in ("theory cell.toml", "simulate cell.toml", "fit cell.toml b.csv"):
        assert main([*line.split(), "-o", "a.csv"]) == 2
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
