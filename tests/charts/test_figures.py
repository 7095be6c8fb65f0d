import importlib.util
from pathlib import Path
from xml.etree import ElementTree

import imageio_ffmpeg
import matplotlib
import numpy as np
import pytest
import pyvista as pv
from PIL import Image

import rxgui
from rxgui.charts.chart import GREY, Chart, Series
from rxgui.charts.figures import figure_bytes, make_figure
from rxgui.charts.link import link_charts
from rxgui.charts.response import response_chart
from rxgui.scenario.scenario import resolved
from rxgui.scene.export.filming import SidePlot
from rxgui.scene.export.shot import Shot
from rxgui.scene.look import DARK, Look
from rxgui.simulator.watching.playback import Playback
from rxgui.study.ensemble import Study
from rxgui.study.error_rates import predict_link
from rxgui.study.prediction import predict_all
from tests.support.commands import finish, start, succeed
from tests.support.pictures import amber_pixels
from tests.support.reference import scenario
from tests.support.systems import linux_only

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture(scope="module")
def results():
    base = scenario(receptors=1000, releases=20)
    link = scenario(pattern="1011", symbol=2, duration=None, molecules=300, releases=20)
    return {
        "run": rxgui.simulate(base),
        "family": rxgui.sweep(base, {"kf": [10, 100, "inf"], "kd": [0, 1e-7]}),
        "many": rxgui.sweep(base.replace(releases=1), {"kb": "0:3:12"}),
        "grid": rxgui.sweep(base.replace(releases=1), {"kb": "0:3:4", "kf": "1:99:4"}),
        "link": rxgui.link(link),
        "links": rxgui.link(link, {"kf": [10, "inf"], "occupancy": [False, True]}),
    }


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("name", ["run", "family", "many", "grid", "link", "links"])
@pytest.mark.parametrize("size", ["one-column", "two-column", "slide"])
def test_legends_cover_no_data_and_nothing_is_cut_off(results, name, size):
    figure = results[name].figure(size=size)
    figure.canvas.draw()
    box = figure.legends[0].get_window_extent()
    assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
    inked = figure.get_tightbbox()
    assert (inked.min >= -0.01).all()
    assert (inked.max <= figure.get_size_inches() + 0.01).all()


def test_the_figure_holds_the_data_and_names_the_model(results):
    run = results["run"]
    figure = run.figure(axes="physical")
    lines = {line.get_label(): line for line in figure.axes[0].lines}
    assert np.array_equal(lines["Mean of 20 releases"].get_ydata(), run.mean)
    assert lines["Theory (balanced)"].get_ydata()[::4] == pytest.approx(
        rxgui.expected(run.scenario)
    )
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_xlim()[1]) == (
        "Time $t$ (µs)",
        pytest.approx(300),
    )
    assert "Paper's formula" in legend(figure)
    assert "Paper's formula" not in legend(rxgui.simulate(scenario(releases=2)).figure())


def test_a_figure_says_where_theory_does_not_apply():
    figure = rxgui.simulate(scenario(triangles=80, receptors=5, releases=2)).figure()
    assert "only rough" in figure.get_supxlabel()


def test_a_figure_says_when_the_samples_miss_the_peak():
    assert (
        "miss the peak"
        in rxgui.simulate(scenario(releases=2, duration=1e6)).figure().get_supxlabel()
    )


def test_curves_differ_by_more_than_colour(results):
    lines = results["family"].figure().axes[0].lines
    markers = [line.get_marker() for line in lines if "=" in line.get_label()]
    assert len(set(markers)) == len(markers) == 6


def test_curves_whose_names_round_alike_stay_apart():
    link = scenario(pattern="10", symbol=2, duration=None, molecules=100, releases=2)
    links = rxgui.link(link, {"kf": [10, 30], "kb": [1.00001, 1.00002]})
    for information in (False, True):
        names = [line.get_label() for line in links.figure(information=information).axes[0].lines]
        assert sum("=" in name for name in names) == 2


@pytest.mark.parametrize(
    ("varied", "curves"), [({"kf": [10, 30]}, 3), ({"distance": [2.00001, 2.00002]}, 4)]
)
def test_a_passive_receiver_has_one_curve_for_all_rates(varied, curves):
    study = Study.empty(scenario().replace(sweep={"passive": [False, True]} | varied))
    drawn = response_chart(study, predict_all(study), physical=False).series
    assert sum(each.owner is not None and each.shape == "line" for each in drawn) == curves


def test_text_is_embedded_or_editable_and_the_ground_is_white(results):
    with matplotlib.style.context("dark_background"):
        for name in ("a.pdf", "a.svg", "a.png"):
            results["family"].save(name, dpi=100)
        results["family"].figure().savefig("own.pdf")
    for name in ("a.pdf", "own.pdf"):
        content = Path(name).read_bytes()
        assert (b"/Type3" in content, b"/FontFile2" in content, b"/Subtype /Image" in content) == (
            False,
            True,
            False,
        )
    texts = ElementTree.parse("a.svg").iter("{http://www.w3.org/2000/svg}text")
    assert "Bound molecules" in [text.text for text in texts]
    with Image.open("a.png") as image:
        assert image.size == (350, 300)
        assert np.median(np.asarray(image.convert("L"))) == 255


def test_stills_need_no_display():
    process = start(
        "render", "welcome", "--size", "500x300", "--transparent", "-o", "a.png", DISPLAY=None
    )
    assert finish(process) == (0, "")
    with Image.open("a.png") as image:
        assert (image.size, image.getextrema()[3]) == ((500, 300), (0, 255))
        assert amber_pixels(image) > 100


def test_the_plot_beside_a_dark_scene_is_dark():
    shot = Shot(scenario(), np.linspace(0, 1, 3), 2, look=Look(DARK))
    frames = list(Playback(resolved(shot.scenario).experiment, 0, shot.times).frames())
    greys = np.asarray(SidePlot(shot, frames, (400, 400)).picture(2).convert("L"))
    assert np.median(greys) < 30
    assert (greys > 180).sum() > 200


def test_a_frame_for_paraview_holds_every_molecule():
    rxgui.render(
        scenario(kd=0, molecules=30000, receptors=1000, occupancy=True), "a.vtp", time="25 us"
    )
    frame = pv.read("a.vtp")
    inert, free_receptors, occupied, free, bound, transmitters = np.bincount(frame["kind"])
    assert (inert, free_receptors + occupied, free + bound, transmitters) == (4120, 1000, 30000, 1)
    assert (occupied, frame["time"][0]) == (bound, 0.5)


def test_movies_follow_the_release():
    succeed(
        "render",
        "welcome",
        "--frames",
        6,
        "--size",
        "640x300",
        "--plot",
        "-o",
        "a.gif",
        "-o",
        "a.mp4",
    )
    assert imageio_ffmpeg.count_frames_and_secs("a.mp4")[0] == 6
    with Image.open("a.gif") as movie:
        amber = [movie.seek(index) or amber_pixels(movie) for index in range(movie.n_frames)]
    assert len(amber) == 6
    assert amber[1] > 20 + max(amber[0], amber[5])


def test_mp4_without_its_extra(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(rxgui.InputError, match=r"\[movie\]"):
        rxgui.render(scenario(), "a.mp4")


@linux_only
def test_rendering_without_opengl_names_the_remedy(folder):
    hidden = {
        "DISPLAY": None,
        "__EGL_VENDOR_LIBRARY_FILENAMES": "none",
        "VTK_DEFAULT_OPENGL_WINDOW": "vtkEGLRenderWindow",
    }
    status, errors = finish(start("render", "fig6", "-o", "a.png", **hidden))
    assert (status, "install Mesa" in errors, list(folder.iterdir())) == (1, True, [])


@pytest.mark.parametrize("values", [[], [np.nan]])
def test_a_chart_with_nothing_to_show_takes_logarithmic_axes(values):
    series = Series("line", "#000000", np.array(values), np.array(values))
    figure = make_figure([Chart("x", "y", [series]).with_log_axes(True, True)], "one-column")
    assert figure_bytes(figure, ".png", 40).startswith(b"\x89PNG")
    assert figure.axes[0].get_yscale() == "log"


@pytest.mark.parametrize(("kds", "marks"), [([0, 2, 16], ["Lowest, at 2"]), ([0, 1, 2], [])])
def test_the_lowest_error_rate_is_marked_unless_it_is_at_an_end(kds, marks):
    link = rxgui.link(rxgui.load("link-degradation").replace(releases=2), {"kd": kds})
    assert [label for label in legend(link.figure()) if "Lowest" in label] == marks


def test_the_lowest_rate_is_marked_behind_its_point_on_an_axis_that_fits():
    study = Study.empty(rxgui.load("four-levels"))
    (chart,) = link_charts(study, [predict_link(p.experiment, True) for p in study.points], False)
    assert chart.series[0].label.startswith("Lowest")
    assert chart.y_range[1] < 0.2
    figure = make_figure([chart], "one-column")
    figure.canvas.draw()
    assert sum(bool(label.get_text()) for label in figure.axes[0].get_yticklabels(minor=True)) > 2


def test_the_legend_names_only_the_bands_that_show(results):
    assert "95% band of the mean" in legend(results["run"].figure())
    names = legend(rxgui.simulate(scenario(receptors=1000, releases=1500)).figure())
    assert "Single releases (±1 s.d.)" in names
    assert "95% band of the mean" not in names


def test_a_wash_out_is_not_grey_like_the_playhead():
    study = Study.empty(rxgui.load("egf"))
    chart = response_chart(study, predict_all(study), physical=True)
    assert next(each for each in chart.series if each.label == "Wash-out").colour != GREY
