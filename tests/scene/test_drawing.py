"""What VTK draws and picks."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from PIL import Image

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scene.camera import zoomed
from rxgui.scene.drawing.layers import raising_vtk_errors
from rxgui.scene.export.shot import Shot
from rxgui.scene.export.studio import staged
from rxgui.scene.look import Look, Viewpoint
from rxgui.scene.parts import receptors
from rxgui.scene.picking import Picked, picked_at
from tests.support.pictures import amber_pixels, orange_pixels, teal_pixels
from tests.support.scenes import moment_of, pixel_of

ASKEW = Viewpoint((0.2, 0.1, 0.0), (0.4, 0.5, -0.7), (1.0, 0.0, 0.0), 1.3)
ALONG_Y = Viewpoint((0.0, 0.0, 0.0), (0.0, -1.0, 0.0), (1.0, 0.0, 0.0), 2.0)


@pytest.fixture(autouse=True)
def closing_plotters(display):
    with raising_vtk_errors():
        yield
    pv.close_all()


def scene_of(moment, viewpoint, **look):
    shot = Shot(moment.scenario, moment.playback.times, 0, look=Look(**look), viewpoint=viewpoint)
    plotter, scene = staged(shot, moment, (500, 400))
    plotter.render_window.SetMultiSamples(0)
    return plotter, scene


def picture(plotter):
    plotter.render()
    return Image.fromarray(plotter.screenshot())


def colours_at(plotter, points):
    pixels = np.asarray(picture(plotter))[::-1]
    columns, rows = np.array([pixel_of(plotter.renderer, each) for each in points]).astype(int).T
    return pixels[rows, columns].astype(int)


def cell_at(view, pixel):
    return picked_at(view, pixel).cell


def with_free_molecules(moment, points, frame=0):
    ids, sources = np.arange(len(points), dtype=np.int32) + 70, np.zeros(len(points), np.uint8)
    free = {"free_ids": ids, "free_positions": np.float32(points), "free_sources": sources}
    return replace(moment, frames=[replace(moment.frames[frame], **free)], index=0)


@pytest.mark.parametrize(("triangles", "parallel"), [(20, False), (320, True), (1280, False)])
def test_each_triangle_is_painted_and_picked_where_it_lies(triangles, parallel):
    is_high = np.random.default_rng(3).random(triangles) < 0.5
    moment = moment_of("fig6", 0.01, triangles=triangles, receptors=1, molecules=1)
    moment = replace(moment, densities=1.0 * is_high)
    plotter, scene = scene_of(moment, ASKEW, surface_map=True, parallel=parallel)
    centres = icosphere(triangles).centres
    seen = np.flatnonzero(centres @ ASKEW.toward_camera > 0.55)
    assert len(seen) > triangles / 8
    assert np.array_equal(colours_at(plotter, centres[seen])[:, 1] > 100, is_high[seen])
    for triangle in seen[:: len(seen) // 3]:
        assert picked_at(scene.view, pixel_of(scene.renderer, centres[triangle])) == Picked(
            triangle=triangle
        )


@pytest.mark.parametrize("triangles", [20, 80, 5120])
def test_the_receiver_is_round_however_few_its_triangles(triangles):
    moment = moment_of("fig6", 0.01, triangles=triangles, receptors=triangles, molecules=1)
    plotter, _ = scene_of(with_free_molecules(moment, np.zeros((0, 3))), ALONG_Y, parallel=True)
    red, _, blue = np.asarray(picture(plotter)).astype(int).T
    angles = np.linspace(1, 2 * np.pi - 1, 50)
    circle = np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    assert (blue - red > 60).sum() > 0.5 * np.pi * 100**2
    assert colours_at(plotter, 0.97 * circle)[:, 0].max() < colours_at(plotter, 1.02 * circle).min()


def test_a_molecule_is_hidden_behind_the_receiver_and_is_picked_beside_it():
    moment = moment_of("fig6", 0.01, molecules=1)
    behind, beside = (0.0, 1.2, 0.0), (1.4, 0.0, -1.0)
    assert teal_pixels(picture(scene_of(with_free_molecules(moment, [behind]), ALONG_Y)[0])) == 0
    plotter, scene = scene_of(with_free_molecules(moment, [behind, beside]), ALONG_Y)
    assert teal_pixels(picture(plotter)) > 0
    x, y = pixel_of(scene.renderer, beside)
    assert picked_at(scene.view, (x + 4, y)) == Picked(molecule=71)
    assert picked_at(scene.view, (x + 40, y)) == Picked()


def test_the_cloud_is_blended_from_far_to_near_wherever_the_camera_goes():
    plotter = rxgui.plotter(rxgui.load("fig6").replace(molecules=300), 0.2)
    for position in ((0, -9, 1), (5, 6, -2)):
        plotter.camera.position = position
        picture(plotter)
        cloud = plotter.actors["free molecules"].mapper.dataset
        depths = cloud.points[cloud.verts[1::2]] @ plotter.camera.direction
        assert len(depths) > 200
        assert (np.diff(depths) < 1e-5).all()


def test_a_named_cell_shows_its_own_receptors_until_it_looks_small():
    moment = with_free_molecules(moment_of("rivals", 0.3), np.zeros((0, 3)), -1)
    plotter, scene = scene_of(moment, "Overview")
    picture(plotter)
    assert plotter.actors["rival"].center == pytest.approx((-2.2, 0, 1), abs=1e-6)
    for number, name in enumerate(("receiver", "rival")):
        bound = plotter.actors[name].mapper.dataset.cell_data["bound"].sum()
        assert bound == moment.frame.bound_by_cell[number] > 100
    on_rival, on_receiver = (pixel_of(scene.renderer, c) for c in ((-2.2, 0, 1), (0, 0, 0)))
    assert (cell_at(scene.view, on_rival), cell_at(scene.view, on_receiver)) == (1, None)
    scene.camera = zoomed(scene.viewpoint, 0.2)
    picture(plotter)
    assert "rival" not in plotter.actors
    assert plotter.actors["cells"].mapper.GetInput().GetNumberOfPoints() == 2


def test_a_tissue_lights_up_around_the_cell_that_secretes():
    early, late = (
        with_free_molecules(moment_of("il-2", 0.6), np.zeros((0, 3)), k) for k in (0, -1)
    )
    plotter, scene = scene_of(early, "Overview")
    assert amber_pixels(picture(plotter)) == 0
    scene.moment = late
    image, cells = picture(plotter), late.setup.cells
    for number, is_lit in ((0, True), (len(cells) - 1, False)):
        x, y = pixel_of(scene.renderer, cells[number].centre)
        red, _, blue = image.getpixel((x, image.height - y))[:3]
        assert (red > blue + 100) == is_lit
        assert cell_at(scene.view, (x, y)) == number


def test_a_slice_opens_a_spheroid_to_its_middle():
    moment = moment_of("fig6", 0.01, arrangement="spheroid", spacing=2.5, extent=6, molecules=1)
    for cut_away in (False, True):
        plotter, scene = scene_of(moment, "Overview", cut_away=cut_away)
        picture(plotter)
        cell = cell_at(scene.view, pixel_of(scene.renderer, (0, 0, 0)))
        assert (cell in (0, None)) == cut_away


def test_what_counts_lights_up_inside_the_glass_sphere():
    moment = moment_of("fig6", 0.04, passive=True)
    assert (np.linalg.norm(moment.frame.bound_positions, axis=1) < 1).all()
    assert (np.linalg.norm(moment.frame.free_positions, axis=1) > 1).all()
    plotter, scene = scene_of(replace(moment, index=0), "Overview")
    before = orange_pixels(picture(plotter))
    scene.moment = moment
    assert orange_pixels(picture(plotter)) > before + moment.frame.bound > 50
    assert plotter.actors["glass"].visibility
    assert "receiver" not in plotter.actors


def test_small_receptors_are_drawn_larger(monkeypatch):
    moment, amber = moment_of("saturated", 0.3), []
    for easily_seen in (receptors._EASILY_SEEN, 0):
        monkeypatch.setattr(receptors, "_EASILY_SEEN", easily_seen)
        amber.append(amber_pixels(picture(scene_of(moment, "Overview")[0])))
    assert amber[0] > 2.5 * amber[1] > 0


def test_a_click_on_an_enlarged_receptor_picks_it_beyond_its_own_triangle():
    moment = moment_of("saturated", 0.3)
    _, scene = scene_of(moment, "Overview")
    view, sphere = scene.view, icosphere(moment.setup.receiver.triangles)
    numbers = np.flatnonzero(moment.frame.capacities)
    receptor = numbers[(sphere.centres[numbers] @ view.eye.axes[2]).argmax()]
    middle, corner = sphere.centres[receptor], sphere.corners[receptor, 0]
    for reach, is_on_it in ((1.4, True), (2.0, False)):  # it is drawn 1.75 times as wide
        pixel = pixel_of(scene.renderer, middle + reach * (corner - middle))
        assert (picked_at(view, pixel).triangle == receptor) == is_on_it


def test_a_plotter_holds_the_icosphere_and_the_release_of_a_still(folder):
    scenario = rxgui.load("welcome")
    plotter = rxgui.plotter(scenario, "40 us")
    assert (isinstance(plotter, pv.Plotter), plotter.off_screen) == (True, True)
    receiver = plotter.actors["receiver"].mapper.dataset
    assert (type(receiver), receiver.n_cells) == (pv.PolyData, 1280)
    assert receiver.area == pytest.approx(pv.Icosphere(nsub=3).area, rel=1e-6)
    assert any(mesh is receiver for mesh in plotter.meshes)
    rxgui.render(scenario, "a.vtp", "40 us")
    assert receiver["receptors"].sum() == 400
    assert np.array_equal(receiver["bound"], pv.read("a.vtp")["bound"][-1280:])
    assert amber_pixels(picture(plotter)) > 1000
    with pytest.raises(rxgui.InputError, match="past the end"):
        rxgui.plotter(scenario, "1 s")


def test_what_a_user_changes_in_a_plotter_stays(folder):
    plotter = rxgui.plotter(rxgui.load("welcome"))
    plotter.set_background("red")
    plotter.actors["free molecules"].visibility = plotter.actors["halos"].visibility = False
    receiver = plotter.actors["receiver"].mapper.dataset
    receiver["colour"][:] = (0, 255, 0)
    plotter.add_mesh(pv.Cube(center=(0, 0, -3)), color="black")
    plotter.camera_position = [(0, -20, 0), (0, 0, 0), (1, 0, 0)]
    plotter.window_size = [800, 600]
    corner, cube = colours_at(plotter, [(3, 0, 4), (0, 0, -3)]).tolist()
    assert (corner, cube, plotter.camera.position) == ([255, 0, 0], [0, 0, 0], (0, -20, 0))
    sphere = icosphere(1280)
    is_seen = (receiver["receptors"] > 0) & (receiver["bound"] == 0) & (sphere.centres[:, 1] < -0.8)
    red, green, blue = colours_at(plotter, sphere.centres[is_seen]).T
    assert np.median(green - np.maximum(red, blue)) > 0  # and not blue
    plotter.export_gltf("a.gltf")
    assert max(mesh.n_cells for mesh in pv.read("a.gltf").recursive_iterator()) >= 1280


def test_a_screenshot_in_tiles_follows_the_camera():
    plotter = rxgui.plotter(rxgui.load("welcome"))
    plotter.window_size = [400, 300]
    for name, actor in plotter.actors.items():
        actor.visibility = name == "receiver"
    picture(plotter)
    plotter.camera.azimuth = 90
    large = Image.fromarray(plotter.screenshot(scale=2)).reduce(8)
    # A receiver that is still drawn for the earlier camera is torn open, and white shows through.
    is_paper, should_be = (
        np.min(each, axis=2) == 255 for each in (large, picture(plotter).reduce(4))
    )
    assert np.count_nonzero(is_paper != should_be) < 0.01 * np.count_nonzero(~should_be)


@pytest.mark.parametrize(
    ("switch", "arguments"),
    [
        ("enable_anti_aliasing", ["ssaa"]),
        ("enable_anti_aliasing", ["fxaa"]),
        ("enable_anti_aliasing", ["msaa"]),
        ("enable_depth_peeling", []),
    ],
)
def test_pyvistas_ways_of_drawing_keep_the_whole_scene(switch, arguments):
    def coarse(plotter):
        """Too coarse to show how edges are smoothed."""
        plotter.window_size = [600, 400]
        return np.asarray(picture(plotter).reduce(20), float)

    plain, changed = (rxgui.plotter(rxgui.load("welcome")) for _ in range(2))
    getattr(changed, switch)(*arguments)
    whole = coarse(plain)
    plain.actors["free molecules"].visibility = False
    drawn, cloudless = coarse(changed), coarse(plain)
    for half in (slice(10), slice(10, 20)):
        assert np.abs(drawn - whole)[half].sum() < np.abs(drawn - cloudless)[half].sum()
        assert np.abs(drawn - whole)[half].sum() < np.abs(cloudless - whole)[half].sum()


INTERRUPT_EACH_DRAWING = """
import signal
import rxgui
from rxgui.scene.scene import Scene

signal.signal(signal.SIGINT, signal.default_int_handler)
plotter = rxgui.plotter(rxgui.load("fig6").replace(molecules=10))
plotter.window_size = [100, 100]
plotter.show(auto_close=False)
update, Scene.update = Scene.update, lambda _: signal.raise_signal(signal.SIGINT)
plotter.image_scale = 2
for draw in (
    plotter.render,
    plotter.screenshot,
    lambda: plotter.image,
    lambda: plotter.save_graphic("a.svg"),
    lambda: plotter.show(auto_close=False),
):
    try:
        draw()
    except KeyboardInterrupt:
        print("interrupted")
Scene.update = update
print(plotter.screenshot().shape, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


def test_ctrl_c_while_a_plotter_draws_is_an_ordinary_interrupt(folder):
    command = [sys.executable, "-c", INTERRUPT_EACH_DRAWING]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.stdout == 5 * "interrupted\n" + "(200, 200, 3) True\n", ended.stderr


BESIDE_ANOTHER_OPENGL = """
import os
import pyvista as pv
import rxgui

through_glx = pv.Plotter(off_screen=True)
through_glx.screenshot()
os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"
rxgui.plotter(rxgui.load("fig6").replace(molecules=10)).screenshot()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has two kinds of OpenGL")
def test_a_plotter_that_cannot_have_its_own_opengl_says_so_and_draws_nothing_wrong(folder):
    command = [sys.executable, "-c", BESIDE_ANOTHER_OPENGL]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "SetupError: the plotter cannot draw" in ended.stderr
