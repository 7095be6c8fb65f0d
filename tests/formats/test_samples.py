"""Files of single releases hold what Python gets, and are whole or absent."""

import errno
import io
import shutil
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from rxgui.formats import sample_files
from tests.support.commands import succeed, table

pytestmark = pytest.mark.usefixtures("folder")

PULSE = rxgui.load("fig6").replace(releases=7, ki=0.5, samples=30)
LINK = rxgui.load("four-levels").replace(sweep=None, releases=5, reads=2)
PASSIVE = LINK.replace(passive=True, sources={"near": {"distance": 1.5, "molecules": 90}})
EVENT_NAMES = "release,source,cell,type,time_s,time,until,x,y,z,fate"


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(sample_files, "_VALUES_AT_ONCE", 150)
    monkeypatch.setattr(sample_files, "_BYTES_AT_ONCE", 1000)


def sampled(scenario, *options):
    scenario.save("s.toml")
    succeed("sample", "s.toml", "-o", "a.npz", "-o", "a.csv", *options)
    with np.load("a.npz") as file:
        return dict(file), {name: np.array(cells) for name, cells in table("a.csv").items()}


def names_here():
    return {path.name for path in Path().iterdir()}


@pytest.mark.usefixtures("small_blocks")
def test_counts():
    (arrays, columns), samples = sampled(PULSE), rxgui.sample(PULSE)
    assert list(arrays) == ["time_s", "time", "scenario", "counts", "counts_internalised"]
    assert list(columns) == ["release", "time_s", "time", "count", "count_internalised"]
    assert columns["release"].astype(int).tolist() == np.repeat(range(7), 31).tolist()
    for name in list(columns)[1:]:
        own = getattr(samples, name.replace("count", "counts"))
        assert np.array_equal(arrays[name.replace("count", "counts")], own)
        assert (columns[name].astype(float).reshape(7, 31) == own).all()
    assert samples.time_s[-1] == 3e-4
    assert str(arrays["scenario"]) == Path("a.csv.toml").read_text("utf-8")
    assert np.array_equal(rxgui.sample(rxgui.load("a.csv.toml")).counts, samples.counts)


@pytest.mark.usefixtures("small_blocks")
def test_symbols():
    (arrays, columns), samples = sampled(PASSIVE), rxgui.sample(PASSIVE)
    header = "release,symbol,sent,read_1,read_2,read_1_main,read_2_main,read_1_near,read_2_near"
    assert ",".join(columns) == header
    for name in arrays.keys() - {"scenario"}:
        assert np.array_equal(arrays[name], getattr(samples, name))
    rows = np.column_stack(list(columns.values())).astype(int).reshape(5, 16, 9)
    parts = samples.sent[..., None], samples.reads, samples.reads_main, samples.reads_near
    assert np.array_equal(rows, np.dstack([*np.indices((5, 16)), *parts]))
    assert samples.sent[0, :4].tolist() == [3, 1, 0, 2]  # 10 01 00 11, by the Gray code
    assert samples.read_time[1] == pytest.approx([6, 8])
    assert samples.reads_near.any()


@pytest.mark.usefixtures("small_blocks")
def test_events():
    (arrays, columns), samples = sampled(PULSE, "--events"), rxgui.sample(PULSE, events=True)
    assert ",".join(columns) == ",".join(samples.events) == EVENT_NAMES
    for name, own in samples.events.items():
        assert np.array_equal(arrays["events"][name], own)
        assert np.array_equal(columns[name].astype(own.dtype), own)
    assert np.array_equal(arrays["counts"], samples.counts)
    assert set(columns["fate"]) == {"off", "internalised", "bound"}
    assert set(columns["type"]) == set(columns["cell"]) == {"receiver"}
    assert samples.events["time_s"] == pytest.approx(5e-5 * samples.events["time"], rel=1e-12)
    assert samples.events["until"][samples.events["fate"] != "bound"].max() <= 6


def test_no_binding_leaves_a_header():
    arrays, _ = sampled(PULSE.replace(kf=0), "--events")
    assert (len(arrays["events"]), Path("a.csv").read_text()) == (0, EVENT_NAMES + "\n")


@pytest.mark.parametrize("events", [True, False])
def test_python_saves_the_same_bytes(events):
    sampled(LINK, *["--events"] * events)
    samples = rxgui.sample(LINK, events=True)
    for suffix in (".npz", ".csv"):
        samples.save(f"b{suffix}", events=events)
        assert Path(f"a{suffix}").read_bytes() == Path(f"b{suffix}").read_bytes()


def test_memory_does_not_grow_with_the_releases(monkeypatch):
    monkeypatch.setattr("rxgui.study.chunks._MOST_COUNTS", 50_000)
    PULSE.replace(molecules=5, samples=999, ki=0, releases=4000).save("s.toml")
    succeed("sample", "s.toml", "--set", "releases=1", "-o", "a.npz")
    tracemalloc.start()
    try:
        succeed("sample", "s.toml", "--jobs", 1, "-o", "a.npz")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < Path("a.npz").stat().st_size / 4


@pytest.mark.parametrize("step", ["add", "_copy"])
@pytest.mark.parametrize("name", ["a.npz", "a.csv"])
@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (MemoryError, 1)])
def test_an_export_that_ends_early_leaves_the_older_file(step, name, error, status, monkeypatch):
    succeed("sample", "fig6", "--set", "releases=2", "-o", name)
    before = {each: Path(each).read_bytes() for each in names_here()}
    work = getattr(sample_files.SampleFile, step)

    def fail(*arguments):
        work(*arguments)
        raise error

    monkeypatch.setattr(sample_files.SampleFile, step, fail)
    assert main(["sample", "fig6", "--set", "releases=9", "-o", name]) == status
    assert {each: Path(each).read_bytes() for each in names_here()} == before


def test_a_drive_that_fills_up_is_named(monkeypatch, capsys):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: Full())
    assert main(["sample", "fig6", "-o", "a.csv"]) == 1
    assert "a.csv: No space left on device" in capsys.readouterr().err
    assert names_here() == set()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("fig6", "needs an output"),
        ("fig6 -o a.h5", "one of .npz, .csv"),
        ("fig6 --jobs 0 -o a.npz", "jobs = 0"),
        ("fig6 --set passive=true --events -o a.csv", "passive receiver binds nothing"),
        ("fig6 -o a.csv", "room for 0.1 GB. Lower releases to about"),
        ("fig6 --set releases=30000 --events -o a.npz", "or leave out events"),
    ],
)
def test_refusals_come_before_any_work(command, words, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e8))
    monkeypatch.setattr("rxgui.study.workers.run_chunk", None)
    assert main(["sample", *command.split()]) == 2
    assert words in capsys.readouterr().err
    assert names_here() == set()
