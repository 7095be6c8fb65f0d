"""Several cells in tables, figures, saved runs, links and fits."""

from types import SimpleNamespace

import numpy as np
import pytest
import pyvista as pv

import rxgui
from rxgui.cli import main
from rxgui.study.peaks import peak_of
from tests.support.commands import numbers, succeed, table
from tests.support.neighbours import BASE, columns

pytestmark = pytest.mark.usefixtures("folder")
SCENE = BASE.replace(
    cells={"rival": {"x": 2.5}, "rock": {"y": 3, "receptors": 0}},
    arrangement="monolayer",
    spacing=3,
    extent=3,
    molecules=500,
    releases=12,
)


def test_the_table_gains_each_named_cell_that_binds_and_the_tissue():
    SCENE.save("a.toml")
    succeed("simulate", "a.toml", "-o", "a.csv", "-o", "a.h5")
    further = [
        f"{kind}_{name}" for name in ("rival", "tissue") for kind in ("theory", "mean", "sem")
    ]
    assert list(table("a.csv"))[8:] == further
    succeed("export", "a.h5", "--per-cell", "-o", "cells.csv", "-o", "cells.svg")
    found = table("cells.csv")
    assert list(found) == ["cell", "x", "y", "z", "time_s", "time", "theory", "mean", "sem"]
    assert found["cell"][::9] == ["receiver", "rival", "rock", "tissue_1", "tissue_2", "tissue_3"]
    for kind in ("theory", "mean"):
        each = np.reshape(numbers("cells.csv", kind), (-1, 9))
        for name, counts in (("", each[0]), ("_rival", each[1]), ("_tissue", each[3:].sum(axis=0))):
            assert counts == pytest.approx(numbers("a.csv", kind + name), abs=1e-3)
        assert not each[2].any()


def test_the_reach_is_each_cells_highest_count_against_its_distance():
    run = rxgui.simulate(SCENE.replace(arrangement="none"))
    (axes,) = run.figure(per_cell=True).axes
    rival = peak_of(run.columns["mean_rival"], run.columns["sem_rival"])
    wanted = [(2.5, peak_of(run.mean, run.sem).value), (2.5 * 2**0.5, rival.value)]
    drawn = [line.get_xydata()[0] for line in axes.lines if line.get_marker() in ("o", "s")]
    drawn.sort(key=lambda point: point[0])
    assert axes.get_xlim()[0] <= 0
    assert np.array(drawn) == pytest.approx(np.array(wanted))
    with pytest.raises(rxgui.InputError, match="per_cell"):
        run.save("a.csv", per_cell=True, spread=True)


def test_per_cell_serves_theory_a_sweep_and_a_lone_receiver(capsys):
    succeed("theory", "rivals", "--per-cell", "-o", "a.csv")
    assert list(table("a.csv"))[-2:] == ["time", "theory"]
    line = "sweep rivals --vary rival.x=-3,4 --set releases=2 --per-cell -o b.csv -o b.png"
    succeed(*line.split())
    assert sorted(set(numbers("b.csv", "x"))) == [-3, 0, 4]
    succeed("simulate", "fig6", "--set", "releases=2", "--per-cell", "-o", "c.csv", "-o", "c.png")
    assert set(table("c.csv")["cell"]) == {"receiver"}
    assert main(["sweep", "rivals", "--vary", "rival.x=3,1"]) == 2
    assert "at rival.x = 1: the cell rival overlaps the receiver" in capsys.readouterr().err


def test_a_run_resumes_with_the_counts_of_an_unbroken_one():
    filling = SCENE.replace(receptors=300, occupancy=True, kf=300)
    rxgui.simulate(filling.replace(releases=5), checkpoint="a.h5")
    rxgui.simulate(filling, 2, checkpoint="a.h5", resume=True).save("a.csv", per_cell=True)
    rxgui.simulate(filling, 1).save("b.csv", per_cell=True)
    assert table("a.csv") == table("b.csv")
    with pytest.raises(rxgui.InputError, match=r"differs in rival\.x"):
        rxgui.simulate(filling.replace(**{"rival.x": 2.6}), checkpoint="a.h5", resume=True)


def test_a_link_reads_the_sum_and_has_its_exact_error_rate():
    three = rxgui.load("three-receivers").replace(molecules=150, releases=500)
    link = rxgui.link(three)
    row = link.best_threshold
    margin = link.ber_high[row] - link.ber_low[row]  # about four standard errors
    assert link.ber_simulated[row] == pytest.approx(link.ber_theory[row], abs=margin)
    one = rxgui.link(
        three.replace(**{"left.signals": False, "right.signals": False, "releases": 1})
    )
    assert one.ber_theory.min() > link.ber_theory[row] + 2 * margin


@pytest.mark.parametrize("changes", [{"detector": "feedback"}, {"reads": 3}])
def test_other_detectors_have_an_estimate(changes):
    link = rxgui.link(rxgui.load("three-receivers").replace(molecules=100, releases=400, **changes))
    row = link.ber_simulated.argmin()
    assert link.ber_estimate[row] == pytest.approx(link.ber_simulated[row], rel=0.4)


def _measured(scenario, *names):
    found = columns(scenario.replace(releases=1))
    rows = np.column_stack([found["time_s"], *(found[name] for name in names)])
    np.savetxt("data.csv", rows, delimiter=",", header=",".join(["time (s)", *names]), comments="")


def test_a_fit_reads_a_cell_and_finds_where_it_is():
    truth = BASE.replace(samples=12, cells={"rival": {"x": -4.2, "z": 1}})
    _measured(truth, "theory", "theory_rival")
    start = truth.replace(**{"rival.x": -5, "kb": 0.7})
    fit = rxgui.fit(start, "data.csv", free=["rival.x", "kb"], reads={"theory_rival": "rival"})
    assert (getattr(fit.scenario, "rival.x"), fit.scenario.kb) == pytest.approx((-4.2, 1), rel=1e-4)


def test_a_fit_on_a_dish_allows_for_receptors_that_fill():
    truth = BASE.replace(kon=1e-3, receptors=20_000, floor=4, molecules=40_000)
    _measured(truth, "theory")
    fit = rxgui.fit(truth.replace(kon=1e-5), "data.csv", free=["kon"])
    assert fit.scenario.kon == pytest.approx(1e-3, rel=1e-3)
    linear = rxgui.fit(truth.replace(kon=1e-5, occupancy=False), "data.csv", free=["kon"])
    assert linear.scenario.kon < 0.9e-3


def test_a_scene_too_large_for_memory_says_so(monkeypatch):
    layer = rxgui.load("il-2")
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=8e9))
    with pytest.raises(rxgui.InputError, match=r"GB of memory.*cells"):
        rxgui.simulate(layer.replace(receptors=10**7, extent="60 um"))


def test_paraview_gets_every_cell():
    rxgui.render(SCENE, "a.vtp", time=2)
    data = pv.read("a.vtp")
    kinds = data.cell_data["kind"]
    assert (data.n_cells - data.n_verts, (kinds == 8).sum()) == (3 * 5120, 3)
    assert data.cell_data["bound"].sum() == (kinds == 4).sum() > 20
