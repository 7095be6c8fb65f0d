import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_hex

import rxgui
from rxgui.api.job import Job
from rxgui.charts.chart import source_colour
from rxgui.charts.response import response_chart
from rxgui.formats.saving import Contents
from rxgui.formats.scripts import as_command, as_script
from rxgui.reports.labels import as_plain
from rxgui.reports.summary import curve_rows
from rxgui.study.ensemble import Ensemble, Study, sweep_points
from rxgui.study.prediction import predict, predict_all, predict_spread
from tests.support.commands import succeed
from tests.support.reference import scenario

pytestmark = pytest.mark.usefixtures("folder")


def chart_of(study, physical, spread=False):
    return response_chart(
        study, predict_all(study, predict_spread if spread else predict), physical
    )


def rows_of(described):
    main, more = curve_rows(Ensemble.empty(described), predict(described), physical=True)
    return [
        {as_plain(name): as_plain(text) for name, text in each.items()} for each in (main, more)
    ]


def test_each_share_is_drawn_in_its_colour_under_its_plain_name():
    sources = {"_a_b": {"distance": 3, "molecules": 4000}, "k_f": {"concentration": 2}}
    run = rxgui.simulate(scenario(ki=0.5, releases=5, sources=sources), jobs=1)
    run.save("a.svg")
    texts = [t.text for t in ElementTree.parse("a.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert {"main", "_a_b", "k_f", "Internalised"} <= set(texts)
    lines = run.figure().axes[0].lines
    for index, name in enumerate(("main", *sources)):
        markers, theory = (line for line in lines if line.get_label() == name)
        assert to_hex(markers.get_color()) == to_hex(theory.get_color()) == source_colour(index)
        assert np.isin(markers.get_ydata(), run.columns[f"mean_{name}"]).all()
        wanted = run.columns[f"theory_{name}"]
        assert theory.get_ydata()[::4] == pytest.approx(wanted, abs=1e-6 * wanted.max())


def test_a_source_that_alone_makes_the_signal_is_drawn_once():
    run = rxgui.simulate(rxgui.load("antagonist").replace(receptors=50, releases=3), jobs=1)
    labels = [line.get_label() for line in run.figure().axes[0].lines]
    assert "main" not in labels
    assert {"Signal (main), mean of 3 releases", "drug"} <= set(labels)
    assert np.array_equal(run.columns["mean_main"], run.mean)


@pytest.mark.parametrize(("molecules", "named"), [(1000, 2), (10**7, 0)])
def test_bands_are_named_only_if_they_show_beside_the_mean(molecules, named):
    study = Job(Study.empty(scenario(molecules=molecules, releases=3)), progress=False).run()
    bands = [each for each in chart_of(study, False).series if each.shape == "band"]
    assert (len(bands), sum(bool(each.label) for each in bands)) == (2, named)


def test_a_textbook_rate_in_kf_shows_theory_a_reason_and_a_hint(capsys):
    mistaken = rxgui.load("fig6").replace(kf="1e6 1/(M*s)")
    chart = chart_of(Study.empty(mistaken), physical=False)
    assert 0 < chart.highest < 2.1 * rxgui.expected(mistaken).max() < 1e-3
    assert "Almost nothing binds" in chart.notes[0]
    succeed("theory", "fig6", "--set", "kf=1e6 1/(M*s)")
    assert "looks like the rate of one receptor" in capsys.readouterr().err
    succeed("theory", "fig6", "--set", "kf=0.1")
    assert "one receptor" not in capsys.readouterr().err


def test_the_summary_of_a_cell():
    main, more = rows_of(rxgui.load("dose-response").replace(concentration="15 nM"))
    assert (main["Dissociation KD"], main["Receptors taken"]) == ("5 nM", "up to 75%")
    # 10,000 × 2e6 1/(M·s) over 4π × 300 µm²/s × 2.5 µm
    assert main["Limited by"] == "reaction (M·kon/4πDa = 0.0035)"
    assert not [name for name in more if "Cover" in name or "Effective" in name]
    crowded = rows_of(rxgui.load("egf").replace(receptors=5_000_000))[0]
    assert crowded["Limited by"].startswith("diffusion")
    assert rows_of(rxgui.load("antagonist"))[0]["KD of drug"] == "4 nM"
    assert list(rows_of(rxgui.load("fig6"))[0]) == [
        "Model",
        "Peak",
        "Width at half height",
        "Long-time limit",
    ]


def test_a_sweep_over_a_concentration_plots_its_dose_response(capsys):
    sweep = ("sweep", "dose-response", "--set", "releases=2", "--vary", "concentration=1 nM,20 nM")
    succeed(*sweep, "-o", "a.h5", "-o", "a.csv", "-o", "a.svg")
    succeed("export", "a.h5", "--at", "all", "-o", "b.svg")
    succeed("export", "a.h5", "--at", "30 s", "-o", "c.svg", "-o", "c.csv")
    doses, curves, early = (Path(f"{name}.svg").read_text("utf-8") for name in "abc")
    assert ("Half-maximum 5 nM" in doses, "Half-maximum" in curves) == (True, False)
    assert "Half-maximum 5 nM" not in early
    assert Path("a.csv").read_text() == Path("c.csv").read_text()
    succeed("export", "a.h5")
    assert "5 nM at t = 10 min" in capsys.readouterr().out
    family = rxgui.open_run("a.h5")
    axes = family.figure(at="5 min").axes[0]
    simulated = next(line for line in axes.lines if line.get_label() == "Simulation, 2 releases")
    assert (axes.get_xscale(), list(simulated.get_xdata())) == ("log", pytest.approx([1, 20]))
    assert list(simulated.get_ydata()) == [run.mean[60] for run in family]
    assert family.half_maximum() / 6.02214076e26 == pytest.approx(5e-9, rel=2e-3)
    for bad in ("11 min", "5", "soon", None):
        with pytest.raises(rxgui.InputError, match="at"):
            family.figure(at=bad)


@pytest.mark.parametrize("name", ["yeast", "inhibition", "interferer"])
def test_the_copied_command_and_script_give_the_same_scenario(name, monkeypatch):
    wanted, seen = rxgui.load(name), []
    at = "1 us" if wanted.sweep else "auto"

    def record(task, _effort):
        seen.append(([point.scenario for point in task._study.points], task._contents.at))

    monkeypatch.setattr("rxgui.cli.tasks.Task.simulate", record)
    succeed(*shlex.split(as_command(wanted, Contents("counts", at=at)))[1:])
    assert seen == [(sweep_points(wanted), at)]
    names = {}
    exec(as_script(wanted, Contents("counts", at=at)).partition("result =")[0], names)
    assert names["scenario"] == wanted


def test_the_band_of_theory_is_that_of_a_binomial_count():
    pulse = scenario(molecules=400)
    assert "s.d." not in str([s.label for s in chart_of(Study.empty(pulse), False).series])
    chart = chart_of(Study.empty(pulse), False, spread=True)
    band, mean = next(s for s in chart.series if s.shape == "band"), rxgui.expected(pulse)
    assert band.high[::4] == pytest.approx(mean + np.sqrt(mean * (1 - mean / 400)), abs=1e-4)
    keyed = rxgui.load("yeast").replace(random_bits=4, symbol="1 min", stop=None, occupancy=False)
    assert "no spread" in chart_of(Study.empty(keyed), True, spread=True).notes[-1]


def test_the_summary_gives_each_ligands_dissociation_constant():
    setting = rxgui.load("antagonist")
    rows, _ = curve_rows(Ensemble.empty(setting), predict(setting), physical=True)
    constants = [as_plain(value) for name, value in rows.items() if "K_D" in name]
    assert constants == ["5 nM", "4 nM"]  # 0.01/2e6 and 0.004/1e6
