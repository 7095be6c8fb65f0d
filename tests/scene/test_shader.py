"""The receiver's shader, seen through a still."""

from contextlib import closing

import numpy as np
from PIL import Image

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scene.lens import Lens
from rxgui.scene.look import Look, Viewpoint
from rxgui.scene.shot import Shot, take


def test_each_triangle_is_painted_where_the_lens_puts_it(tmp_path):
    scenario = rxgui.load("fig6").replace(triangles=1280, receptors=1, molecules=1, distance=1.01)
    is_high = np.random.default_rng(3).random(1280) < 0.5
    viewpoint, size = Viewpoint((0.2, 0.1, 0.0), (0.4, 0.5, -0.7), (1.0, 0.0, 0.0), 1.3), (500, 400)
    shown = {"look": Look(surface_map=True), "viewpoint": viewpoint, "densities": 1.0 * is_high}
    shot = Shot(scenario, np.zeros(1), 0, size, captioned=False, **shown)
    with closing(take(shot, tmp_path / "a.png")) as progress:
        list(progress)
    lens, centres = Lens(viewpoint, size, 1.01), icosphere(1280).centres
    is_seen = centres @ lens.horizon[0] > 0.55
    columns, rows = (lens.project(centres[is_seen])[0] * (1, -1) + np.divide(size, 2)).astype(int).T
    with Image.open(tmp_path / "a.png") as image:
        green = np.asarray(image)[rows, columns, 1]
    assert is_seen.sum() > 200
    assert np.array_equal(green > 100, is_high[is_seen])
