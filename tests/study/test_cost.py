import math
from types import SimpleNamespace

import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.workload import bindings
from rxgui.study import accumulation
from rxgui.study.memory import affordable_jobs
from rxgui.study.workers import Threads
from tests.support.commands import succeed
from tests.support.reference import scenario, yeast


def warnings_of(monkeypatch, wanted, done_by, workers=None):
    """With their times, in the first 100 s of a run that has `done_by` releases at each time."""
    clock, found = SimpleNamespace(now=0.0), []
    monkeypatch.setattr(accumulation, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def states():
        for tick in range(1000):
            clock.now = tick / 10
            yield SimpleNamespace(done=int(done_by(clock.now)), wanted=wanted, experiments=[])

    timed = accumulation.timed(
        states(), workers or Threads(2), lambda text: found.append((round(clock.now), text))
    )
    assert len(list(timed)) == 1000
    return found


def test_hours_are_announced_once_in_the_first_seconds(monkeypatch):
    assert warnings_of(monkeypatch, 1_800_000, lambda time: 100 * time) == [
        (3, "This run will take roughly 5 hours on 2 cores. Ask for fewer releases.")
    ]
    assert warnings_of(monkeypatch, 300_000, lambda time: 100 * time) == []


def test_a_slow_start_is_no_long_run(monkeypatch):
    assert warnings_of(monkeypatch, 10**7, lambda time: 10**4 * max(time - 8, 0)) == []
    cluster = SimpleNamespace(count=2)
    assert warnings_of(monkeypatch, 10**7, lambda time: 10**4 * max(time - 60, 0), cluster) == []


def test_releases_that_never_end_are_announced(monkeypatch):
    ((time, text),) = warnings_of(monkeypatch, 1000, lambda _: 0)
    assert time < 20
    assert "at least 1 hour" in text
    assert "a shorter duration" in text


def test_commands_and_programs_are_told(monkeypatch, capsys):
    for name in ("_WARM_UP", "_TIMED", "_LONG_RUN"):
        monkeypatch.setattr(accumulation, name, -1)
    with pytest.warns(UserWarning, match="will take") as caught:
        rxgui.simulate(scenario(releases=100))
    assert caught[0].filename == __file__
    succeed("simulate", "fig6", "--set", "releases=100")
    assert "will take" in capsys.readouterr().err


def test_threads_are_fitted_to_the_memory_or_the_run_is_refused(monkeypatch):
    large = scenario(molecules=10**7, kf=math.inf, occupancy=True)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e9))
    assert affordable_jobs([resolved(large).experiment], 64) == 2
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e8))
    with pytest.raises(rxgui.InputError, match="GB of memory"):
        rxgui.simulate(large)


@pytest.mark.parametrize("concentration", ["1 nM", "10 nM", "5 uM"])
def test_the_bindings_of_a_slow_cell_are_foreseen(concentration):
    cell = yeast(concentration=concentration)
    experiment = resolved(cell).experiment
    free_share = 1 - rxgui.expected(cell)[1:].mean() / cell.receptors
    wanted = cell.receptors * free_share * cell.kon * cell.concentration * cell.duration
    assert 0.5 < bindings(experiment, experiment.setup.main) / wanted < 2
