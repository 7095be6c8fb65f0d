"""Cells that are coloured by theory, in place of a release."""

import numpy as np
import pytest
from PIL import Image

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.scene.look import LIGHT, ramp
from rxgui.theory.models import expected_by_cell
from tests.support.commands import succeed
from tests.support.pictures import orange_pixels
from tests.support.scenes import make_releases_stall

pytestmark = pytest.mark.usefixtures("display", "folder")
SPHEROID = rxgui.load("antibody").replace(extent="21 um", duration="5 min", concentration="5 nM")
LAYER = rxgui.load("il-2").replace(extent="20 um")


def cells_of(plotter):
    cells = plotter.actors["cells"].mapper.GetInput()
    has_cloud = plotter.actors["free molecules"].visibility
    points, colours = np.array(cells.points), np.array(cells["colour"])
    plotter.close()
    return points, colours, has_cloud


def test_a_spheroid_that_no_memory_holds_is_cut_open_and_coloured_by_theory(monkeypatch):
    monkeypatch.setattr("rxgui.study.memory.usable_memory", lambda: 1e8)
    with pytest.warns(UserWarning, match="too much to simulate"):
        points, colours, has_cloud = cells_of(rxgui.plotter(SPHEROID))
    experiment = resolved(SPHEROID).experiment
    counts = expected_by_cell(experiment, "auto")[:, -1]
    assert 1 < len(points) < len(counts) == 13
    assert counts[0] < 0.9 * counts[1]
    shares = np.where(points.any(axis=1), 1, counts[0] / counts[1])
    assert colours == pytest.approx(255 * ramp(LIGHT.signals, shares), abs=4)
    assert not has_cloud


def test_theory_takes_over_only_from_a_release_that_proves_slow(monkeypatch):
    assert cells_of(rxgui.plotter(LAYER.replace(extent="50 um"), "1 min"))[2]
    make_releases_stall(monkeypatch)
    with pytest.warns(UserWarning, match='show="release"'):
        assert not cells_of(rxgui.plotter(LAYER, "1 min"))[2]


def test_a_movie_of_theory_plays_in_time():
    SPHEROID.save("a.toml")
    options = "--show theory --plot --frames 2 --size 600x300 -o a.gif"
    succeed("render", "a.toml", *options.split())
    with Image.open("a.gif") as movie:
        first = orange_pixels(movie.convert("RGB"))
        movie.seek(1)
        assert orange_pixels(movie.convert("RGB")) > first + 500


@pytest.mark.parametrize(("show", "words"), [("theory", "several cells"), ("both", "one of")])
def test_what_cannot_be_shown_is_refused(show, words):
    with pytest.raises(rxgui.InputError, match=words):
        rxgui.plotter(rxgui.load("fig6"), show=show)
