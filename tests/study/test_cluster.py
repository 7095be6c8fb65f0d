import os
import socket
import subprocess
import sys
from contextlib import ExitStack, closing

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import rxgui
from rxgui.api.job import Job
from rxgui.study.ensemble import Study
from rxgui.system.errors import SetupError
from tests.support.commands import succeed, table
from tests.support.reference import scenario


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and a way to add worker processes to it, and the scheduler."""
    with ExitStack() as stack:
        local = LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
        )
        address = stack.enter_context(local).scheduler_address
        client = stack.enter_context(Client(address, set_as_default=False))

        def add_workers(count, *options):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
            command += [
                "--host",
                "127.0.0.1",
                "--dashboard-address",
                "127.0.0.1:0",
                "--no-dashboard",
            ]
            command += ["--nthreads", "1", "--no-nanny", "--local-directory", os.fspath(tmp_path)]
            wanted, workers = len(client.nthreads()) + count, []
            for _ in range(count):
                workers.append(
                    stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
                )
                stack.callback(workers[-1].kill)
            client.wait_for_workers(wanted, timeout=90)
            return workers

        yield address, add_workers, local.scheduler
        # Or closing would wait half a minute for a scheduler that a test has ended.
        with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
            stack.close()


def test_counts_are_identical_though_a_worker_is_killed(cluster, folder):
    address, add_workers, _ = cluster
    setting = scenario(receptors=1000, releases=40_000)
    here = rxgui.simulate(setting)
    doomed, _ = add_workers(2)
    job = Job(Study.empty(setting), scheduler=address)
    with closing(job.states()) as states:
        assert next(study.done for study in states if study.done > 1000) < 40_000
        doomed.kill()
        *_, last = states
    assert last.done == 40_000
    assert np.array_equal(last.points[0].tally.signal.std, here.std)
    sweep = ("sweep", "fig6", "--vary", "kb=0,1", "--set", "releases=50")
    succeed(*sweep, "-o", "there.csv", "--scheduler", address)
    succeed(*sweep, "-o", "here.csv")
    assert table("there.csv") == table("here.csv")
    link = ("link", "message", "--vary", "detector=feedback,sequence", "--set", "releases=50")
    succeed(*link, "--set", "reads=2", "-o", "there.csv", "--scheduler", address)
    succeed(*link, "--set", "reads=2", "-o", "here.csv")
    assert table("there.csv") == table("here.csv")


def test_cells_drugs_and_flow_give_the_same_counts_there(cluster):
    address, add_workers, _ = cluster
    add_workers(1)
    for name in ("yeast", "antagonist", "clusters", "flow"):
        setting = rxgui.load(name).replace(releases=3)
        here, there = (rxgui.simulate(setting, scheduler=each) for each in (None, address))
        assert here.mean.any()
        np.testing.assert_equal(dict(there.columns), dict(here.columns))


def test_single_releases_are_the_same_there(cluster, folder):
    address, add_workers, _ = cluster
    add_workers(2)
    line = ("sample", "message", "--set", "releases=60", "--set", "reads=2", "--events")
    succeed(*line, "-o", "there.npz", "--scheduler", address)
    succeed(*line, "-o", "here.npz")
    assert (folder / "there.npz").read_bytes() == (folder / "here.npz").read_bytes()


def test_several_cells_give_the_same_counts_there(cluster, folder):
    address, add_workers, _ = cluster
    add_workers(1)
    line = ("simulate", "rivals", "--set", "releases=4", "--set", "floor=1", "--per-cell")
    succeed(*line, "-o", "there.csv", "--scheduler", address)
    succeed(*line, "-o", "here.csv")
    assert table("there.csv") == table("here.csv")


@pytest.mark.parametrize(
    ("change", "refusal", "words"),
    [
        ("import rxgui.version as v; v.__version__ = '0.0.1'", SetupError, r"has rxgui 0\.0\.1"),
        ("import sys; sys.modules['rxgui'] = None", SetupError, "cannot run rxgui"),
        (
            "import distributed.versions as v; v.get_system_info = lambda: {'python': '3.99.0'}",
            rxgui.InputError,
            r"has Python 3\.99",
        ),
    ],
)
def test_a_worker_with_another_version_is_refused(change, refusal, words, cluster):
    address, add_workers, _ = cluster
    add_workers(1, "--preload", change)
    with pytest.raises(refusal, match=f"{words}.*same version"):
        rxgui.simulate(scenario(), scheduler=address)


FAILING = """
import os, rxgui.study.cluster
def fail(chunk, stop):
    if chunk.experiment.seed == 1:
        raise OSError(28, "No space left on device")
    os._exit(1)
rxgui.study.cluster.run_chunk = fail
"""


def test_a_failing_worker_is_not_taken_for_a_lost_scheduler(cluster, monkeypatch):
    address, add_workers, scheduler = cluster
    add_workers(1, "--preload", FAILING)
    with pytest.raises(SetupError, match=r"worker failed .*No space left"):
        rxgui.simulate(scenario(), scheduler=address)
    monkeypatch.setattr(scheduler, "allowed_failures", 0)
    with pytest.raises(SetupError, match="died on the same releases"):
        rxgui.simulate(scenario(seed=2, releases=1), scheduler=address)


def test_a_lost_scheduler_is_named_and_what_was_done_is_kept(cluster, folder):
    address, add_workers, scheduler = cluster
    add_workers(1)
    job = Job(Study.empty(scenario(releases=10**9)), folder / "a.h5", scheduler=address)
    with closing(job.states()) as states:
        next(study for study in states if study.done)
        scheduler.loop.add_callback(scheduler.close)
        with pytest.raises(SetupError, match="scheduler is gone"):
            list(states)
    assert rxgui.open_run("a.h5").releases > 0


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr("rxgui.study.cluster._PATIENCE", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(rxgui.InputError, match="cannot be reached"):
            rxgui.simulate(scenario(), scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
