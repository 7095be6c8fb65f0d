"""The files that the first release saved open whole, and resume."""

import json
import shutil
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from tests.release.save_files import EXAMPLES, RUNS, UNFINISHED, meaning
from tests.release.using import SAVED, columns, command

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::UserWarning")]

MEANINGS = json.loads((SAVED / "meanings.json").read_text())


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


@pytest.mark.parametrize("name", MEANINGS)
def test_a_scenario_or_example_means_what_it_meant(name):
    found, meant = meaning(rxgui.load(name if name in EXAMPLES else SAVED / name)), MEANINGS[name]
    assert found == {
        key: pytest.approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value
        for key, value in meant.items()
    }


@pytest.mark.parametrize("name", RUNS)
def test_a_scenario_is_saved_as_the_release_saved_it(name):
    rxgui.load(SAVED / f"{name}.toml").save("a.toml")
    now, then = (path.read_text("utf-8") for path in (Path("a.toml"), SAVED / f"{name}.toml"))
    assert tomllib.loads(now) == tomllib.loads(then)


@pytest.mark.parametrize("name", [*RUNS, *UNFINISHED])
def test_a_run_opens_whole(name):
    flag = "--link" * ("link" in name)
    assert command(f"export -o a.csv -o a.h5 {flag}", SAVED / f"{name}.h5") == 0
    now, then = columns("a.csv"), columns(SAVED / f"{name}.csv")
    assert list(now) == list(then)
    is_patchy = MEANINGS[f"{name}.toml"]["cover"] < 1
    for column in set(then) - ({"theory"} if is_patchy else set()):
        assert now[column] == pytest.approx(then[column], rel=1e-6, nan_ok=True), column
    assert rxgui.load("a.csv.toml") == rxgui.load(SAVED / f"{name}.csv.toml")
    again = contents("a.h5")
    for path, value in contents(SAVED / f"{name}.h5").items():
        if not path.endswith("scenario"):
            np.testing.assert_array_equal(again[path], value, path, strict=True)
    assert rxgui.open_run("a.h5").scenario == rxgui.load(SAVED / f"{name}.toml")


@pytest.mark.parametrize("name", [*RUNS, *UNFINISHED])
def test_a_run_resumes(name):
    shutil.copy(SAVED / f"{name}.h5", "a.h5")
    saved = rxgui.open_run("a.h5")
    wanted = max(run.releases for run in runs_in(saved)) + 2
    assert (wanted < saved.scenario.releases) == (name in UNFINISHED)
    job = "link" if "link" in name else "sweep" if saved.scenario.sweep else "simulate"
    line = f"{job} --set releases={wanted} --jobs 1 --resume -o a.h5"
    assert command(line, SAVED / f"{name}.toml") == 0
    for before, after in zip(runs_in(saved), runs_in(rxgui.open_run("a.h5")), strict=True):
        assert after.releases == wanted
        added = wanted * after.mean - before.releases * np.nan_to_num(before.mean)
        # Had the run started anew, its sums would not be the saved ones plus a few counts.
        scatter = after.std * np.sqrt(wanted - before.releases)
        assert (abs(added - (wanted - before.releases) * after.mean) <= 6 * scatter + 1e-6).all()
        assert added.max() > 0
    assert contents("a.h5")["@rxgui_version"].startswith("0.1.0")
