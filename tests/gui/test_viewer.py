"""Looking closer in the 3D view."""

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pyvistaqt import QtInteractor

from rxgui.geometry.icosphere import icosphere
from tests.support.pictures import amber_pixels
from tests.support.scenes import pixel_of
from tests.support.window import LEFT, picture_of


def place_of(viewer, point):
    canvas = viewer.canvas
    viewer.picture.update()
    x, y = np.divide(pixel_of(canvas.renderer, point), canvas.devicePixelRatioF())
    return QPoint(round(x), round(canvas.height() - y))


def toward_camera(viewer):
    return viewer.picture.view.eye.toward(np.zeros((1, 3)))[0]


def test_a_clicked_receptor_tells_its_history_and_its_molecule_is_followed(launch):
    user = launch("welcome", "releases=1")
    user.go_to_frame(150)
    viewer, player = user.window.viewer, user.bench.player
    centres, frame = icosphere(1280).centres, player.frame
    row = (frame.bound_positions @ toward_camera(viewer)).argmax()
    triangle = frame.occupied[(centres[frame.occupied] @ frame.bound_positions[row]).argmax()]
    height = viewer.canvas.height()
    QTest.mouseClick(viewer.canvas, LEFT, pos=place_of(viewer, centres[triangle]))
    bindings = sum(triangle in each.newly_bound for each in player.frames[:151])
    assert (
        f"Receptor {triangle}: occupied · {bindings} binding"
        in viewer.footer.accessibleDescription()
    )
    user.go_to_frame(0)
    assert "free · no binding seen yet · taken 0%" in viewer.footer.accessibleDescription()
    assert viewer.canvas.height() == height

    user.go_to_frame(150)
    user.press(Qt.Key.Key_F)
    assert (viewer.picture.look.molecule, player.index) == (frame.bound_ids[row], 0)
    user.go_to_frame(150)
    assert "This molecule: bound since" in viewer.footer.accessibleDescription()
    user.go_to_frame(358)
    player.play()
    user.wait(lambda: not player.is_playing)
    assert (player.playback.release, player.index) == (0, 360)
    user.press(Qt.Key.Key_Escape)
    assert "Free molecule" in viewer.footer.accessibleDescription()
    user.press(Qt.Key.Key_F)
    user.type("kb", "3")
    assert (viewer.picture.look.molecule, player.is_held) == (None, False)


def test_dragging_turns_without_picking_and_the_slow_turn_goes_on_by_itself(user):
    user.go_to_frame(20)
    viewer, canvas = user.window.viewer, user.window.viewer.canvas
    nearest = toward_camera(viewer)
    start = place_of(viewer, nearest)
    QTest.mousePress(canvas, LEFT, pos=start)
    QTest.mouseMove(canvas, start + QPoint(40, 30))
    QTest.mouseRelease(canvas, LEFT, pos=start + QPoint(40, 30))
    centre = place_of(viewer, np.zeros(3))
    moved = place_of(viewer, nearest) - centre
    assert (moved.x() > 10, moved.y() > 10, viewer.picture.look.triangle) == (True, True, None)
    before = viewer.picture.viewpoint
    user.click("turning")
    user.wait(lambda: np.dot(viewer.picture.viewpoint.toward_camera, before.toward_camera) < 0.999)
    assert viewer.picture.viewpoint.up == pytest.approx(before.up)


def test_a_real_cell_shows_its_sample_and_its_exact_counts(launch):
    user = launch("yeast", "releases=1")
    viewer, amber = user.window.viewer, []
    for index in (0, 150):
        user.go_to_frame(index)
        amber.append(amber_pixels(picture_of(viewer.canvas)))
    assert amber[1] > 2000 + 10 * amber[0]
    frame = user.bench.player.frame
    assert "molecules of the bath" in viewer.header.accessibleDescription()
    counts = f"{frame.bound:,} bound   {frame.internalised:,} internalised"
    assert user.window.playback_bar.counts.text().endswith(counts)


def test_an_empty_binding_map_says_so(launch):
    user = launch("fig6", "kf=0", "releases=1")
    user.wait_until_done()
    user.click("surface_map")
    assert "nothing has bound yet" in user.window.viewer.footer.accessibleDescription()


def test_the_view_is_a_pyvista_interactor_whose_own_keys_do_nothing(user):
    canvas = user.window.viewer.canvas
    receiver = canvas.actors["receiver"]
    assert (isinstance(canvas, QtInteractor), receiver.mapper.dataset.n_cells) == (True, 5120)
    for key in "qew3":
        QTest.keyClick(canvas, key)
    assert (canvas.isVisible(), receiver.prop.style) == (True, "Surface")


def test_a_monitor_of_another_pixel_ratio_is_followed(user, monkeypatch):
    canvas = user.window.viewer.canvas
    size, ratio = canvas.renderer.GetSize(), canvas.devicePixelRatioF()
    monkeypatch.setattr(type(canvas), "devicePixelRatioF", lambda _: 2 * ratio)
    QApplication.sendEvent(canvas, QEvent(QEvent.Type.DevicePixelRatioChange))
    assert canvas.renderer.GetSize() == pytest.approx(2 * np.array(size), abs=1)
    centres = icosphere(5120).centres
    triangle = (centres @ toward_camera(user.window.viewer)).argmax()
    QTest.mouseClick(canvas, LEFT, pos=place_of(user.window.viewer, centres[triangle]))
    assert user.window.viewer.picture.look.triangle == triangle


def test_a_shader_that_the_driver_refuses_is_told_once(user):
    canvas, errors = user.window.viewer.canvas, user.window.errors
    canvas.actors["receiver"].add_shader_replacement("fragment", "//VTK::Edges::Impl", "no_glsl;")
    canvas.update()
    user.wait(lambda: errors.box)
    assert "could not be drawn whole" in errors.box.text()
    assert "no_glsl" in errors.box.text()
    errors.box.accept()
    canvas.repaint()
    QApplication.processEvents()
    assert errors.box is None
