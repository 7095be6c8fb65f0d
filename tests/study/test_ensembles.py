import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import reduce
from itertools import pairwise
from operator import add

import numpy as np
import pytest

import rxgui
from rxgui.api.job import Job
from rxgui.scenario.setup import SIGNAL
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.study.chunks import Chunk, run_chunk
from rxgui.study.ensemble import Study, settled_experiment
from rxgui.study.tally import Sums
from rxgui.system.cancelling import StopFlag, Stopped
from tests.support.reference import scenario

VARIED = [
    {},
    {"receptors": 1000, "occupancy": True, "kf": 1e5},
    {"method": "tracked", "receptors": 1000},
    {"method": "fixed-step", "receptors": 1000, "occupancy": True},
    {"random_bits": 5, "symbol": 1, "occupancy": True, "receptors": 100},
]


def same(first, second):
    pairs = [
        (first.signal.total, second.signal.total),
        (first.signal.squares, second.signal.squares),
    ]
    return all(
        np.array_equal(*pair) for pair in [*pairs, (first.bits.squares, second.bits.squares)]
    )


@pytest.mark.parametrize("values", VARIED)
def test_counts_do_not_depend_on_how_work_is_divided(values):
    setting = scenario(**values, molecules=300, releases=30)
    experiment = settled_experiment(setting)

    def tally(cuts, mapped=True):
        chunks = (Chunk(experiment, a, b - a, mapped) for a, b in pairwise(cuts))
        return reduce(add, (run_chunk(chunk, StopFlag()).tally for chunk in chunks))

    whole = tally([0, 30])
    assert whole.signal.total.any()
    assert same(whole, tally([0, 1, 2, 17, 30], mapped=False))
    assert not same(whole, tally([30, 60]))
    for jobs in (1, 3):
        assert np.array_equal(rxgui.simulate(setting, jobs=jobs).mean, whole.signal.mean)
    assert not np.array_equal(rxgui.simulate(setting.replace(seed=2)).mean, whole.signal.mean)


def test_a_pause_changes_nothing():
    setting = scenario(releases=3000, molecules=500)
    job = Job(Study.empty(setting))
    with closing(job.states()) as states:
        paused = next(study for study in states if study.done > 5)
    assert paused.done < 3000
    assert np.array_equal(Job(paused).run().points[0].tally.signal.std, rxgui.simulate(setting).std)


def test_a_sweeps_points_fill_together_and_resume(monkeypatch):
    monkeypatch.setattr("rxgui.study.accumulation._SHORTEST_TURN", 0)
    setting = scenario(releases=400, molecules=50, sweep={"kb": [0, 1, 2, 3, 4]})
    with closing(Job(Study.empty(setting), jobs=1).states()) as states:
        studies = list(states)
    held = [[point.tally.releases for point in study.points] for study in studies]
    assert [counts for counts in held if max(counts) > 1 and min(counts) == 0] == []
    # Only a point with the fewest releases gets a turn.
    grown = [int(np.argmax(np.subtract(b, a))) for a, b in pairwise(held) if a != b]
    before = [a for a, b in pairwise(held) if a != b]
    for (last, point), counts in zip(pairwise(grown), before[1:], strict=True):
        assert point == last or counts[point] == min(counts)
    paused = next(study for study in studies if study.done > 7)
    assert paused.done < paused.wanted
    for resumed, whole in zip(Job(paused).run().points, studies[-1].points, strict=True):
        alone = Job(Study.empty(whole.scenario)).run().points[0]
        assert same(resumed.tally, alone.tally)
        assert same(whole.tally, alone.tally)


def test_statistics_are_numpys():
    counts = simulate_releases(settled_experiment(scenario()), 0, 50, StopFlag()).counts[SIGNAL]
    run = rxgui.simulate(scenario(releases=50))
    assert run.mean == pytest.approx(counts.mean(axis=0), rel=1e-14)
    assert run.std == pytest.approx(counts.std(axis=0, ddof=1), rel=1e-12)
    assert run.sem == pytest.approx(run.std / 50**0.5)


def test_sums_do_not_overflow_at_the_limits():
    highest = 10**7 * 10**6  # every molecule of the longest message
    tally = Sums.of(np.array([[highest], [highest - 2]]))
    for _ in range(29):
        tally += tally
    assert tally.releases > 10**9
    assert (tally.mean[0], tally.std[0]) == (highest - 1, pytest.approx(1))


@pytest.mark.parametrize(
    "values",
    [
        {"kf": 1e12, "kb": 1e12},
        {"kf": 1e12, "kb": 1e12, "occupancy": True, "receptors": 100},
        {"kf": 1e12, "kb": 1e12, "method": "tracked"},
        {"method": "fixed-step", "time_step": 1e-12, "distance": 1},
    ],
)
@pytest.mark.parametrize("watched", [False, True])
def test_an_endless_release_stops_when_asked(values, watched):
    """Each would take days, so returning at all shows that the kernel looks at the flag."""
    experiment, stop = settled_experiment(scenario(**values, molecules=10**5)), StopFlag()

    def work():
        if watched:
            return list(Playback(experiment, 0, np.array([6.0])).frames(stop))
        return simulate_releases(experiment, 0, 1, stop)

    stop.set()
    with pytest.raises(Stopped):  # compiles, so that the timer below finds the kernel running
        work()
    stop = StopFlag()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        threading.Event().wait(0.2)
        assert not running.done()
        stop.set()
        assert isinstance(running.exception(timeout=60), Stopped)


def test_a_sweep_is_its_runs_one_by_one():
    base = scenario(releases=20)
    family = rxgui.sweep(base, {"kb": [0, "2e4 1/s"], "receptors": "500:1500:3"})
    points = [(run.scenario.kb, run.scenario.receptors) for run in family]
    assert points == [(kb, m) for kb in (0, 1) for m in (500, 1000, 1500)]
    assert np.array_equal(family[-1].mean, rxgui.simulate(base.replace(receptors=1500)).mean)


def test_every_point_is_validated_before_any_runs(folder):
    with pytest.raises(rxgui.InputError, match=r"at triangles = 320: receptors = 1000"):
        rxgui.sweep(
            scenario(receptors=1000, releases=10**9), {"triangles": [5120, 320]}, checkpoint="a.h5"
        )
    assert not list(folder.iterdir())


def test_the_papers_figures_have_42_curves():
    studies = [Study.empty(rxgui.load(f"paper-fig{number}")) for number in range(3, 11)]
    assert [len(study.points) for study in studies] == [7, 6, 6, 6, 4, 2, 5, 6]
    assert {study.scenario.releases for study in studies} == {50_000}
