"""The files that each release saved open whole, and resume."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from tests.release.releases import each_of
from tests.release.using import columns, command, command_for, rates_that_stand

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::UserWarning")]


def contents(path):
    """Every dataset and attribute, by its path."""
    found = {}

    def take(name, entry):
        found.update({f"{name}@{key}": value for key, value in entry.attrs.items()})
        if isinstance(entry, h5py.Dataset):
            found[name] = entry[()]

    with h5py.File(path) as file:
        take("", file)
        file.visititems(take)
    return found


def runs_in(result):
    return list(result) if isinstance(result, rxgui.Family) else [result]


def is_approximate(column, meant):
    if column == "theory_paper":
        return bool(meant.get("kon"))
    if column.startswith("theory"):
        return meant["cover"] < 1 or any(map(meant.get, ("occupancy", "kon", "velocity")))
    return False


@pytest.mark.parametrize(("release", "name"), each_of("meanings"))
def test_a_scenario_or_example_means_what_it_meant(release, name):
    scenario = rxgui.load(name if name in release.examples else release.saved / name)
    if name == "detectors":  # it compares all there are, with the later ones last
        known = scenario.sweep["detector"][: release.meanings[name]["sweep"]["detector"]]
        assert list(known) == ["threshold", "difference", "feedback"]
        scenario = scenario.replace(sweep=dict(scenario.sweep) | {"detector": known})
    found = release.meaning(scenario)
    assert found == {
        key: pytest.approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value
        for key, value in release.meanings[name].items()
    }


@pytest.mark.parametrize(("release", "name"), each_of("finished"))
def test_a_scenario_that_is_saved_again_means_the_same(release, name):
    rxgui.load(release.saved / f"{name}.toml").save("a.toml")
    assert release.meaning(rxgui.load("a.toml")) == release.meaning(
        rxgui.load(release.saved / f"{name}.toml")
    )


@pytest.mark.parametrize(("release", "name"), each_of("runs"))
def test_a_run_opens_whole(release, name):
    saved, then = release.saved, columns(release.saved / f"{name}.csv")
    flag = "--estimate" if "ber_estimate" in then else "--link" if "link" in name else ""
    assert command(f"export -o a.csv -o a.h5 {flag}", saved / f"{name}.h5") == 0
    now = columns("a.csv")
    assert list(now) == list(then)
    if "ber_theory" in then:
        now, then = rates_that_stand(now, then)
    for column, cells in then.items():
        # A later theory may fill cells that were empty.
        rows = ~np.isnan(cells) if "theory" in column else slice(None)
        if is_approximate(column, release.meanings[f"{name}.toml"]):
            assert np.isfinite(now[column][rows]).all(), column
        elif cells.dtype.kind == "U":
            assert now[column].tolist() == cells.tolist(), column
        else:
            assert now[column][rows] == pytest.approx(cells[rows], rel=1e-6, nan_ok=True), column
    assert rxgui.load("a.csv.toml") == rxgui.load(saved / f"{name}.csv.toml")
    # What is saved again gives the same table, and keeps what no table shows.
    assert command(f"export a.h5 -o b.csv {flag}") == 0
    assert Path("b.csv").read_bytes() == Path("a.csv").read_bytes()
    again = contents("a.h5")
    for path, value in contents(saved / f"{name}.h5").items():
        if path.endswith(("surface", "releases", "receptors")) or "cells/" in path:
            np.testing.assert_array_equal(again[path], value, path, strict=True)
    assert rxgui.open_run("a.h5").scenario == rxgui.load(saved / f"{name}.toml")


@pytest.mark.parametrize(("release", "name"), each_of("runs"))
def test_a_run_resumes(release, name):
    shutil.copy(release.saved / f"{name}.h5", "a.h5")
    saved = rxgui.open_run("a.h5")
    wanted = max(run.releases for run in runs_in(saved)) + 2
    assert (wanted < saved.scenario.releases) == (name in release.unfinished)
    line = f"{command_for(saved.scenario)} --set releases={wanted} --jobs 1 --resume -o a.h5"
    assert command(line, release.saved / f"{name}.toml") == 0
    for before, after in zip(runs_in(saved), runs_in(rxgui.open_run("a.h5")), strict=True):
        assert after.releases == wanted
        added = wanted * after.mean - before.releases * np.nan_to_num(before.mean)
        # Had the run started anew, its sums would not be the saved ones plus a few counts.
        scatter = after.std * np.sqrt(wanted - before.releases)
        assert (abs(added - (wanted - before.releases) * after.mean) <= 6 * scatter + 1e-6).all()
        assert added.max() > 0
    resumed = contents("a.h5")
    assert resumed["@rxgui_version"].startswith(release.version)
    for path, value in contents(release.saved / f"{name}.h5").items():
        if path.endswith(("sum", "sum_of_squares", "surface")):
            assert (resumed[path] >= value).all(), path
        elif path.endswith("link/ones"):
            assert resumed[path.replace("ones", "histogram")][1].sum() > value.sum(), path
        elif path.endswith("feedback_older"):  # two levels had a row for the 1s alone
            assert np.array_equal(resumed[path][-1], np.atleast_2d(value)[-1]), path
        elif path.endswith(("sample_at", "feedback_recent", "feedback_ceiling")):
            np.testing.assert_array_equal(resumed[path], value, path)


@pytest.mark.parametrize(("release", "name"), each_of("unfinished"))
def test_resuming_keeps_the_saved_counts(release, name):
    """A new start with the same seed could give the same counts, but not this mark among them."""
    shutil.copy(release.saved / f"{name}.h5", "a.h5")
    with h5py.File("a.h5", "r+") as file:
        first = file.get("points/0", file)
        done = int(first.attrs["releases"])
        for total in ("sum", "sum_of_squares"):
            first[total][0, 1] = done  # one molecule bound at t = 0, in every release
    line = f"{command_for(rxgui.open_run('a.h5').scenario)} --set releases={done + 1} --resume"
    assert command(f"{line} -o a.h5", release.saved / f"{name}.toml") == 0
    assert runs_in(rxgui.open_run("a.h5"))[0].mean[0] == pytest.approx(done / (done + 1), rel=1e-12)
