import math
from types import SimpleNamespace

import pytest

import rxgui
from rxgui.scenario.loading import examples
from rxgui.scenario.scenario import resolved
from rxgui.simulator.workload import workload
from rxgui.study.cost import affordable_jobs, time_warning
from rxgui.study.ensemble import Study
from tests.support.commands import succeed
from tests.support.reference import scenario, yeast

ENDLESS = {"concentration": "1 mM", "occupancy": False, "duration": "10 h"}


@pytest.mark.parametrize("name", examples())
def test_no_example_is_called_long(name):
    assert time_warning(Study.empty(rxgui.load(name)), 1) is None


def test_hours_are_announced_before_the_run(monkeypatch, capsys):
    assert "years" in time_warning(Study.empty(yeast(**ENDLESS, releases=10**6)), 2)
    assert "hours" in time_warning(Study.empty(scenario(releases=10**9)), 1)
    monkeypatch.setattr("rxgui.api.job.Job.run", lambda job, *_: job.study)
    with pytest.warns(UserWarning, match="will take roughly"):
        rxgui.simulate(yeast(**ENDLESS))
    succeed("simulate", "fig6", "--set", "releases=1e9", "--jobs", "1")
    assert "will take roughly" in capsys.readouterr().err


def test_threads_are_fitted_to_the_memory_or_the_run_is_refused(monkeypatch):
    large = scenario(molecules=10**7, kf=math.inf, occupancy=True)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e9))
    assert affordable_jobs(Study.empty(large), 64) == 2
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e8))
    with pytest.raises(rxgui.InputError, match="GB of memory"):
        rxgui.simulate(large)


@pytest.mark.parametrize("concentration", ["1 nM", "10 nM", "5 uM"])
def test_the_bindings_of_a_slow_cell_are_foreseen(concentration):
    cell = yeast(concentration=concentration)
    experiment = resolved(cell).experiment
    free_share = 1 - rxgui.expected(cell)[1:].mean() / cell.receptors
    bindings = cell.receptors * free_share * cell.kon * cell.concentration * cell.duration
    assert 0.5 < workload(experiment, experiment.setup.main).bindings / bindings < 2
