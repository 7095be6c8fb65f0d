"""Files hold every caveat, and of a user's data only the curves that are used."""

from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from rxgui.formats.run_file import write_run
from rxgui.gui.state.history_entry import open_entry
from tests.support.commands import succeed
from tests.support.fits import CELL, one_to_one, write_table
from tests.support.reference import scenario
from tests.support.spreadsheets import write_xlsx

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::UserWarning")]
TIMES = np.arange(0.0, 421, 20)
ROUGH = {"distance": 1.3, "kf": 300, "triangles": 80, "receptors": 6, "layout": "frozen"}
ROUGH |= {"occupancy": True}


def caveats_in(path):
    with h5py.File(path) as file:
        return file["caveats"].asstr()[()]


@pytest.mark.parametrize(
    ("command", "keys", "words"),
    [
        ("simulate", ROUGH, "only rough"),
        ("simulate", {"duration": 2000, "samples": 10}, "miss the peak"),
        ("simulate", {"method": "fixed-step", "time_step": 0.05, "kf": 5}, "gives a bias"),
        ("sweep", {"sweep": {"ki": [0, 1]}, "model": "paper"}, "no curve with ki"),
        ("link", {"pattern": "11", "symbol": 1, "detector": "feedback"}, "No error rate"),
    ],
)
def test_files_hold_what_the_terminal_says(command, keys, words, capsys):
    setting = scenario(molecules=100, releases=2, **keys)
    setting.save("a.toml")
    succeed(command, "a.toml", "-o", "a.csv", "-o", "a.h5")
    lines = capsys.readouterr().err.splitlines()
    said = [line for line in lines if not line.startswith(("Compiling", "fixed-step:"))]
    assert words in " ".join(said)
    result = getattr(rxgui, command)(setting, checkpoint="b.h5")
    result.save("c.csv")
    result.save("c.h5")
    kept = [Path(f"{name}.csv.toml").read_text("utf-8") for name in "ac"]
    for text in (*kept, *(caveats_in(f"{name}.h5") for name in "abc")):
        assert [line for line in said if line not in text] == []
    assert rxgui.load("a.csv.toml") == setting


def test_a_fit_s_tables_come_with_its_findings_and_how_its_data_were_read():
    signal = one_to_one(TIMES, 1e-8)
    write_table("a.csv", "Time (s),A,SD,B,SD", TIMES, *[signal, 0.01 + 0 * signal] * 2)
    CELL.save("cell.toml")
    succeed("fit", "cell.toml", "a.csv", "--free", "koff,scale", "-o", "b.csv", "--curves", "c.csv")
    fit = rxgui.fit(CELL, rxgui.read_data("a.csv"), ["koff", "scale"])
    fit.save("d.csv")
    assert fit.notes
    for name in "bcd":
        text = Path(f"{name}.csv.toml").read_text("utf-8")
        assert all(note in text for note in (*fit.notes, "a.csv: Read as errors", "Held: kon"))
        assert rxgui.load(f"{name}.csv.toml") == fit.scenario


@pytest.fixture
def workbook():
    """Its doses stand only in a line above the table."""
    low, high = (one_to_one(TIMES, dose) + 0.003 * np.sin(TIMES) for dose in (1e-8, 1e-7))
    columns = zip(TIMES / 60 + 1, low, 0 * low + 31337, high, strict=True)
    rows = [["Patient secret"], ["Conc (nM)", 10, 50, 100], [], ["Time (min)", "A", "secret", "B"]]
    write_xlsx("a.xlsx", secret_sheet=[*rows, *map(list, columns)], other=[["secret", 31337]])
    plan = {"data": "a.xlsx", "sheet": "secret_sheet", "time_zero": 1, "columns": ["A", "B"]}
    plan |= {"vary": "concentration", "free": ["kon", "koff", "scale"], "window": "0:6"}
    CELL.replace(releases=2, fit=plan).save("cell.toml")
    return rxgui.fit(rxgui.load("cell.toml"))


def save_as_an_older_version(path):
    rxgui.simulate(CELL.replace(releases=2)).save(path)
    with h5py.File(path, "r+") as file:
        del file["scenario"]
        file["scenario"] = Path("cell.toml").read_text("utf-8").replace("format = 4", "format = 3")
        file["data/0"] = np.frombuffer(Path("a.xlsx").read_bytes(), np.uint8)
        file.attrs["format_version"] = 3


@pytest.mark.parametrize("way", ["command", "checkpoint", "window", "older"])
def test_a_run_holds_only_the_curves_of_its_fit_and_repeats_it(workbook, way):
    if way == "command":
        succeed("simulate", "cell.toml", "-o", "a.h5")
    elif way == "checkpoint":
        rxgui.simulate(rxgui.load("cell.toml"), checkpoint="a.h5")
    elif way == "window":
        write_run(Path("a.h5"), open_entry("cell.toml").whole_study)
    else:
        save_as_an_older_version("older.h5")
        assert rxgui.fit(rxgui.open_run("older.h5").scenario).values == workbook.values
        succeed("export", "older.h5", "-o", "a.h5")
    Path("a.xlsx").unlink()
    with h5py.File("a.h5") as file:
        kept = b"".join(data[()].tobytes() for data in file["data"].values()).decode()
        assert "secret" not in kept + file["scenario"].asstr()[()]
    header, *rows = (line.split("\t") for line in kept.splitlines())
    assert (header, len(rows)) == (["Time (min)", "A", "Time (min)", "B"], len(TIMES))
    assert rxgui.fit(rxgui.open_run("a.h5").scenario).values == workbook.values
    opened = open_entry("a.h5")
    assert [curve.name for curve in opened.measurement.used] == ["A", "B"]
    assert not opened.is_modified


def test_more_curves_than_a_table_has_columns_are_all_kept():
    rows = (f"well {k},{t},{k + t},0.5" for k in range(150) for t in range(3 + k % 2))
    Path("a.csv").write_text("\n".join(["Sample,Time (s),Value,SD", *rows]))
    rxgui.simulate(CELL.replace(releases=1, fit={"data": "a.csv"})).save("a.h5")
    pairs = zip(open_entry("a.h5").measurement.curves, rxgui.read_data("a.csv"), strict=True)
    for kept, read in pairs:
        assert kept.name == read.name
        assert np.array_equal(
            [kept.time_s, kept.values, kept.errors], [read.time_s, read.values, read.errors]
        )
