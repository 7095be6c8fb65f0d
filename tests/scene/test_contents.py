"""What is drawn agrees with the release."""

from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

from rxgui.scene import captions
from rxgui.scene.export.paraview import write_frame
from rxgui.scene.histories import State, life_of, worth_following
from rxgui.scene.look import DARK, LIGHT, Look, rgb
from rxgui.scene.parts.cloud import Cloud, concentrations, half_width
from rxgui.scene.parts.receptors import receptor_paint
from tests.support.scenes import view_of


def test_far_molecules_are_smaller_and_fainter_and_those_before_the_receiver_are_clear():
    view = view_of("fig6", 0.05, camera="Side")
    cloud = Cloud(view)
    nearness = view.eye.nearness(cloud.points)
    near, far = np.abs(nearness - 1) < 0.2, nearness < -1
    radii = cloud.radii * view.eye.magnification(cloud.points)
    assert radii[near].mean() > 1.5 * radii[far].mean()
    assert np.median(cloud.opacities[near]) > 1.2 * np.median(cloud.opacities[far])
    view = view_of("fig6", 0.05, camera="From the transmitter")
    cloud = Cloud(view)
    scales = view.eye.magnification(cloud.points)
    over = (np.hypot(*cloud.points.T[:2]) * scales < 0.8) & (cloud.points[:, 2] > 0)
    covers = (cloud.radii * scales / 0.8)[over] ** 2
    assert covers @ cloud.opacities[over] < 0.12 < 0.3 < covers.sum()


def test_each_sources_colour_covers_its_share_of_a_triangles_receptors():
    view = view_of("antagonist", 0.45)
    frame = view.moment.frame
    colours = np.vstack([view.by_source(LIGHT.occupied), rgb(LIGHT.receptor)])
    shares = frame.occupants / frame.capacities[frame.occupied, None]
    assert (shares.mean(axis=0) > 0.05).all()
    wanted = np.column_stack([shares, 1 - shares.sum(axis=1)]) @ colours
    paint = receptor_paint(view, view.moment.surfaces[0])
    assert paint.bands[frame.occupied].mean(axis=1) / 255 == pytest.approx(wanted, abs=0.003)
    assert paint.colours[frame.occupied] / 255 == pytest.approx(wanted, abs=0.003)
    assert np.array_equal(paint.sizes > 0, frame.capacities > 0)


def test_adding_a_drug_changes_none_of_the_signals_colours():
    alone, with_drug = view_of("dose-response", 0.4), view_of("antagonist", 0.45)
    first, second = (
        [entry.colours[0] for entry in captions.legend(view)] for view in (alone, with_drug)
    )
    drug = second.pop(1)
    assert (first, drug in first) == (second, False)
    free, bound = (with_drug.by_source(colour)[0] for colour in (LIGHT.free, LIGHT.bound))
    assert np.array_equal([free, bound], [rgb(LIGHT.free), rgb(LIGHT.bound)])


def test_the_caption_says_when_receptors_are_enlarged():
    assert "receptors 1.75× as wide" in captions.note(view_of("saturated", 0.3))
    for name in ("welcome", "fig6", "cap"):
        assert "as wide" not in captions.note(view_of(name, 0.05))


def test_the_slice_of_a_sampled_bath_reads_its_concentration():
    view = view_of("yeast", 0.1, kon=0)
    (share,), wanted = (
        view.moment.frame.bath_sample.values(),
        view.moment.setup.main.place.concentration,
    )
    half = half_width(view.moment)
    grid = concentrations(view)
    middles = np.linspace(-half, half, len(grid))
    radii = np.hypot(middles, middles[:, None])
    drawn = wanted * share * 0.6 * np.pi * (3.4**2 - 1)
    tolerance = 4 / np.sqrt(drawn)
    assert grid[(radii > 1) & (radii < 3.4)].mean() == pytest.approx(wanted, rel=tolerance)
    assert share < 1 - 2 * tolerance  # so the sample's own density would fail
    assert f"1 in {1 / share:.2g} molecules of the bath" in captions.note(view)


def test_a_followed_molecule_goes_from_its_release_to_its_end():
    moment = view_of("welcome", 1, 200, kd=3, molecules=500).moment
    life = life_of(moment, worth_following(moment, 1)[0])
    assert (life.states[0], life.states[-1]) == (State.FREE, State.UNSEEN)
    assert life.positions[0] == pytest.approx([0, 0, 2])
    radii = np.linalg.norm(life.positions[life.states == State.BOUND], axis=1)
    assert len(radii)
    assert radii == pytest.approx(1, abs=1e-5)


def test_a_real_cell_for_paraview_keeps_the_exact_counts(tmp_path):
    moment = view_of("yeast", 0.4).moment
    write_frame(tmp_path / "a.vtp", moment.playback, moment.index)
    data, frame = pv.read(tmp_path / "a.vtp"), moment.frame
    kinds = np.bincount(data["kind"])
    assert (kinds[4], data["bound"].sum(), kinds[5]) == (frame.bound, frame.bound, 0)
    assert (kinds[6], data["receptors"].sum()) == (frame.internalised, 10_000)
    inside = data.points[np.flatnonzero(data["kind"] == 6)]
    assert np.linalg.norm(inside, axis=1).max() < 1
    assert data["free_share"][0] == frame.bath_sample[0]


def lightness(colour):
    """CIE L*, which all who are colour-blind see."""
    return 116 * np.cbrt(((rgb(colour) + 0.055) / 1.055) ** 2.4 @ (0.2126, 0.7152, 0.0722)) - 16


@pytest.mark.parametrize("palette", [LIGHT, DARK])
def test_what_lies_side_by_side_differs_in_lightness(palette):
    pairs = [
        "receptor occupied",
        "receptor inert",
        "free bound",
        "free background",
        "bound occupied",
    ]
    for pair in pairs:
        first, second = (lightness(getattr(palette, name)) for name in pair.split())
        assert abs(first - second) > 9, pair


def test_a_legend_names_each_source():
    view = replace(view_of("antagonist", 0.45), look=Look(physical=True))
    assert [entry.text for entry in captions.legend(view)[:2]] == ["main 10 nM", "drug 50 nM"]


def test_the_clock_takes_a_smaller_unit_for_an_early_frame():
    views = (replace(view_of("yeast", share), look=Look(physical=True)) for share in (1e-6, 0.5))
    early, late = map(captions.clock, views)
    assert (early[-3:], late[-4:]) == (" µs", " min")
