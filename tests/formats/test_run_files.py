import errno
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from tests.release.using import columns, rates_that_stand
from tests.support.commands import finish, numbers, start, succeed, table, wait_for
from tests.support.reference import scenario
from tests.support.systems import posix_only

FORMATS = Path(__file__).parent.parent / "formats"
pytestmark = pytest.mark.usefixtures("folder")


def test_a_run_comes_back_whole_and_reads_in_plain_h5py():
    run = rxgui.simulate(scenario(receptors=300, layout="frozen", releases=40, radius="500nm"))
    run.save("a.h5")
    opened = rxgui.open_run("a.h5")
    assert (opened.scenario, opened.releases) == (run.scenario, 40)
    assert np.array_equal(opened.std, run.std)
    with h5py.File("a.h5") as file:
        assert (file.attrs["format_version"], file.attrs["rxgui_version"]) == (4, rxgui.__version__)
        assert b'"500nm"' in file["scenario"][()]
        assert np.array_equal(file["mean"], run.mean)
        assert np.array_equal(file["sum"][:, 1] / 40, run.mean)
        assert len(file["receptors"]) == 300
        assert file["surface"][()][file["receptors"][()]].sum() == file["sum"][:, 1].sum()


@pytest.mark.parametrize(
    "name",
    ["run-v1", "link-sweep-v1", "cell-v2", "link-feedback-v2", "tissue-v3", "link-levels-v3"],
)
def test_saved_files_open_for_good(name):
    has_estimate = "ber_estimate" in table(FORMATS / f"{name}.csv")
    options = ["--estimate"] if has_estimate else ["--link"] if "link" in name else []
    succeed("export", FORMATS / f"{name}.h5", "-o", "a.csv", *options)
    found, saved = columns("a.csv"), columns(FORMATS / f"{name}.csv")
    assert list(found)[: len(saved)] == list(saved)
    if "ber_theory" in saved:
        found, saved = rates_that_stand(found, saved)
    # Theory is computed anew, and may improve.
    for column, cells in saved.items():
        if not column.startswith("theory") and np.isfinite(cells).any():
            assert found[column] == pytest.approx(cells, rel=1e-9)
    assert (
        rxgui.load(FORMATS / f"{name}.csv.toml") == rxgui.open_run(FORMATS / f"{name}.h5").scenario
    )
    with h5py.File(FORMATS / f"{name}.h5") as file:
        assert file.attrs["format_version"] == int(name[-1])


def damage(path, how):
    content = path.read_bytes()
    if how in ("truncated", "text", "empty"):
        path.write_bytes({"truncated": content[:3000], "text": b"kf = 1", "empty": b""}[how])
        return
    with h5py.File(path, "r+") as file:
        offset = file["sum"].id.get_chunk_info(0).byte_offset
        if how == "foreign":
            del file.attrs["format"]
        if how == "newer":
            file.attrs["format_version"] = 5
        if how == "incomplete":
            del file["sum"]
    if how == "flipped":
        path.write_bytes(
            content[: offset + 20] + bytes([content[offset + 20] ^ 1]) + content[offset + 21 :]
        )


@pytest.mark.parametrize(
    ("how", "words"),
    [
        *((how, "truncated or damaged") for how in ("truncated", "incomplete", "flipped")),
        *((how, "not a saved run") for how in ("text", "empty")),
        ("foreign", "not a run that rxgui saved"),
        ("newer", "format version 5"),
    ],
)
def test_bad_files_get_a_clear_error(how, words):
    rxgui.simulate(scenario(releases=3)).save("a.h5")
    damage(Path("a.h5"), how)
    with pytest.raises(rxgui.InputError, match=f"a.h5: .*{words}"):
        rxgui.open_run("a.h5")


def test_only_what_is_damaged_is_called_so(monkeypatch):
    rxgui.simulate(scenario(releases=3)).save("a.h5")
    with h5py.File("a.h5"):  # as in a notebook
        assert rxgui.open_run("a.h5").releases == 3

    def fail(*_):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(Path, "open", fail)
    with pytest.raises(rxgui.InputError, match=r"cannot be read \(Input/output error\)"):
        rxgui.open_run("a.h5")


def test_resuming_to_more_releases_gives_the_unbroken_run():
    setting = scenario(random_bits=8, symbol=1, molecules=300, releases=30, sweep={"kb": [1, 2]})
    rxgui.link(setting, checkpoint="a.h5")
    more = setting.replace(releases=70, radius="500 nm")
    resumed = rxgui.link(more, checkpoint="a.h5", resume=True)
    assert np.array_equal(resumed.ber_high, rxgui.link(more).ber_high)
    assert [run.releases for run in rxgui.open_run("a.h5")] == [70, 70]


def test_resuming_another_scenario_names_the_keys():
    rxgui.simulate(scenario(releases=5), checkpoint="a.h5")
    before = Path("a.h5").read_bytes()
    with pytest.raises(rxgui.InputError, match=r"differs in kb, seed\."):
        rxgui.simulate(scenario(releases=9, kb=2, seed=3), checkpoint="a.h5", resume=True)
    with pytest.raises(rxgui.InputError, match="already holds 5"):
        rxgui.simulate(scenario(releases=4), checkpoint="a.h5", resume=True)
    assert Path("a.h5").read_bytes() == before


@posix_only
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_a_broken_run_keeps_what_was_done_and_resumes_exactly(ending):
    command = (
        "simulate",
        "fig6",
        "--set",
        "method=tracked",
        "--set",
        "kf=1e5",
        "--set",
        "molecules=50",
    )
    earlier = signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in the background of a script
    process = start(*command, "--set", "releases=1e9", "--jobs", 1, "-o", "a.h5", "-o", "part.csv")
    signal.signal(signal.SIGINT, earlier)
    wait_for(lambda: Path("a.h5").exists() or process.poll() is not None)
    process.send_signal(getattr(signal, ending))
    status, errors = finish(process)
    done = rxgui.open_run("a.h5").releases
    if ending == "SIGINT":
        assert (status, "Traceback" in errors) == (130, False)
        assert numbers("part.csv", "releases")[0] == rxgui.load("part.csv.toml").releases == done
        return
    more = ("--set", f"releases={done + 100}")
    succeed(*command, *more, "--resume", "-o", "a.h5", "-o", "resumed.csv")
    succeed(*command, *more, "-o", "unbroken.csv")
    assert table("resumed.csv") == table("unbroken.csv")


@pytest.mark.parametrize("name", ["a.h5", "a.csv", "a.pdf", "a.png"])
def test_a_full_disk_leaves_the_earlier_file(name, folder, capsys):
    resource = pytest.importorskip("resource")
    succeed("simulate", "fig6", "--set", "releases=2", "-o", name)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, limits[1]))
    try:
        status = main(["simulate", "fig6", "--set", "releases=3", "-o", name])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert f"rxgui: {name}: File too large" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
