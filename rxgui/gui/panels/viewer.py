"""The 3D view between its captions, and looking closer at a cell, a receptor or a molecule."""

import time
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget
from pyvistaqt import QtInteractor

from rxgui.charts.profiles import triangle_densities
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import column
from rxgui.scene import bands, picking
from rxgui.scene.bands import Band
from rxgui.scene.camera import TURN_DEGREES_PER_SECOND, moved, turned, zoomed
from rxgui.scene.drawing.layers import raising_vtk_errors
from rxgui.scene.look import CAMERAS, Viewpoint
from rxgui.scene.moment import Moment
from rxgui.scene.scene import Scene
from rxgui.system.errors import SetupError

_TURN_MILLISECONDS = 33
_LONGEST_TURN = 0.2  # seconds, so that a stall makes no jump
_TURNS = {
    Qt.Key.Key_Left: (-10, 0),
    Qt.Key.Key_Right: (10, 0),
    Qt.Key.Key_Up: (0, -10),
    Qt.Key.Key_Down: (0, 10),
}
_ZOOMS = {Qt.Key.Key_Plus: 1.2, Qt.Key.Key_Equal: 1.2, Qt.Key.Key_Minus: 1 / 1.2}
_DEGREES_PER_POINT = 0.35
_WIDEST_VIEW = 30  # half its height, in distances to the farthest transmitter
_GL_RGB8 = 0x8051


class Viewer(QWidget):
    def __init__(self, bench: Workbench, rich: bool) -> None:
        """`rich` adds the shadows and the depth of field that software OpenGL cannot afford."""
        super().__init__()
        self._bench, self._turned_at = bench, 0.0
        self._legend_subject: object = None
        self.canvas = SceneCanvas(self._moment(with_map=False), rich)
        self.picture = self.canvas.picture
        self.header, self.footer = CaptionBand("Clock"), CaptionBand("Legend")
        column(self, self.header, self.canvas, self.footer)
        self.setFocusProxy(self.canvas)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # its parts cover it
        self._turntable = QTimer(bench, interval=_TURN_MILLISECONDS)
        self._turntable.timeout.connect(self._turn)
        self.canvas.changed.connect(self._show)
        self.canvas.clicked.connect(self._pick_at)
        self.canvas.escaped.connect(self._leave)
        bench.cell_picked.connect(self._take_subject)
        bench.clashed.connect(self.refresh)
        bench.player.moved.connect(self.refresh)
        bench.subject_changed.connect(self._take_subject)
        bench.counts_changed.connect(self._take_counts)
        self._take_subject()

    def change_look(self, **changes: Any) -> None:
        look = self.picture.look = replace(self.picture.look, **changes)
        self._bench.player.is_held = (look.triangle, look.molecule) != (None, None)
        if look.turning:
            self._turntable.start()
        else:
            self._turntable.stop()
        self.refresh()

    def drop_own_camera(self) -> None:
        """A preset fits any scene, but a camera that was moved by hand suits only its own."""
        if not isinstance(self.picture.camera, str):
            self.canvas.aim(CAMERAS[0])

    def follow_molecule(self) -> None:
        """From its release: the one on the picked receptor, or else another that will bind."""
        player = self._bench.player
        choice = picking.next_to_follow(self.picture.view)
        if choice is not None:
            molecule, first_frame = choice
            self._pick(molecule=molecule)
            self.setFocus()  # for Esc
            player.seek(first_frame)
            player.play()

    def refresh(self) -> None:
        moment = self._moment(self.picture.look.surface_map)
        is_another_release = moment.playback is not self.picture.moment.playback
        self.picture.moment = moment
        if is_another_release:
            self._pick()
        else:
            self._show()

    def _show(self) -> None:
        # The captions count in Qt's points, whatever the size of the molecules.
        view = replace(self.picture.view, zoom=self.devicePixelRatioF())
        moment, look = view.moment, view.look
        self.header.show_band(bands.header(view), look.palette.background)
        # The legend is the same from frame to frame.
        scale = moment.highest_count if moment.setup.has_neighbours else 0
        subject = moment.scenario, look, view.eye, view.zoom, scale, moment.is_theory
        has_story = (look.cell, look.triangle, look.molecule) != (None, None, None)
        if has_story or view.shows_map or subject != self._legend_subject:
            self._legend_subject = subject
            self.footer.show_band(bands.footer(view, fewest_rows=2), look.palette.background)
        self.canvas.update()

    def _moment(self, with_map: bool) -> Moment:
        player, point = self._bench.player, self._bench.point
        densities = triangle_densities(point) if with_map else None
        expected = player.expected  # once, since frames come on another thread
        shown = player.playback, player.frames if expected is None else (), player.index
        return Moment(point.scenario, *shown, densities, player.delay, self._bench.clash, expected)

    def _pick_at(self, x: float, y: float) -> None:
        picked = picking.picked_at(self.picture.view, (x, y))
        self._bench.pick_cell(picked.cell)
        self._pick(picked.triangle, picked.molecule)

    def _leave(self) -> None:
        self._bench.pick_cell(None)
        self._pick()

    def _pick(self, triangle: int | None = None, molecule: int | None = None) -> None:
        self.change_look(triangle=triangle, molecule=molecule)

    def _turn(self) -> None:
        seconds, self._turned_at = time.monotonic() - self._turned_at, time.monotonic()
        self.canvas.turn(TURN_DEGREES_PER_SECOND * min(seconds, _LONGEST_TURN))

    def _take_subject(self) -> None:
        self.change_look(physical=self._bench.physical, cell=self._bench.cell)

    def _take_counts(self) -> None:
        if self.picture.look.surface_map:
            self.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.canvas.close()


class CaptionBand(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__(accessibleName=name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._image, self._paper = QImage(), QColor()

    def show_band(self, band: Band, paper: str) -> None:
        self._image = QImage(
            band.image.tobytes(), *band.image.size, QImage.Format.Format_RGBA8888
        ).copy()
        self._paper = QColor(paper)
        self._image.setDevicePixelRatio(band.zoom)
        self.setFixedHeight(round(band.image.height / band.zoom))
        self.setAccessibleDescription(band.text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._paper)
            painter.drawImage(0, 0, self._image)


class SceneCanvas(QtInteractor):  # type: ignore[misc]
    """The OpenGL part. It handles the mouse and the keys, as one of VTK's ends the program."""

    changed = Signal()  # the camera or the size
    clicked = Signal(float, float)  # in pixels, from the lower left
    escaped = Signal()

    def __init__(self, moment: Moment, rich: bool) -> None:
        # The shaders smooth most edges themselves, and software OpenGL cannot afford more.
        super().__init__(auto_update=False, multi_samples=4 if rich else 0, lighting="none")
        self.setAcceptDrops(False)  # they are the window's
        # So that a plot's repaint does not redraw this. On Wayland it would garble the window.
        if QApplication.platformName() == "xcb":
            self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
        if not rich:  # which spares software OpenGL a pass that clears the alpha channel
            self.setTextureFormat(_GL_RGB8)
        self.setAccessibleName("3D view")
        self.setAccessibleDescription("Arrow keys turn the view, and + and − zoom.")
        self.setMinimumSize(260, 120)
        self.picture = Scene(self.renderer, moment, rich)
        self._grip, self._is_dragging = QPointF(), False
        self._has_told_fault = False

    def turn(self, across: float, down: float = 0.0) -> None:
        self.aim(turned(self.picture.viewpoint, across, down))

    def _zoom(self, factor: float) -> None:
        viewpoint, reach = self.picture.viewpoint, self.picture.moment.stage.reach
        self.aim(zoomed(viewpoint, max(factor, viewpoint.half_height / (_WIDEST_VIEW * reach))))

    def aim(self, camera: Viewpoint | str) -> None:
        self.picture.camera = camera
        self.changed.emit()

    def paintGL(self) -> None:
        try:
            with raising_vtk_errors():
                super().paintGL()
        except SetupError:
            if not self._has_told_fault:  # it would come again with every frame
                self._has_told_fault = True
                raise

    def event(self, event: QEvent) -> bool:
        is_handled: bool = super().event(event)
        # On a monitor of another pixel ratio the size in points stays, so Qt calls no `resizeGL`.
        if event.type() == QEvent.Type.DevicePixelRatioChange and self.isValid():
            self.resizeGL(self.width(), self.height())
        return is_handled

    def resizeGL(self, width: int, height: int) -> None:
        super().resizeGL(width, height)
        roominess = min(max(min(height / 680, width / 580), 0.8), 1.5)
        self.picture.zoom = self.devicePixelRatioF() * roominess
        self.changed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip, self._is_dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift, buttons = event.position() - self._grip, event.buttons()
        is_far = shift.manhattanLength() >= QApplication.startDragDistance() / 2
        if not buttons or not (self._is_dragging or is_far):
            return
        self._grip, self._is_dragging = event.position(), True
        x, y, height = shift.x(), shift.y(), self.height()
        is_shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if buttons & Qt.MouseButton.RightButton:
            self._zoom(8 ** (-y / height))
        elif buttons & Qt.MouseButton.MiddleButton or is_shifted:
            self.aim(moved(self.picture.viewpoint, x / height, -y / height))
        else:
            self.turn(x * _DEGREES_PER_POINT, y * _DEGREES_PER_POINT)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._is_dragging:
            place, ratio = event.position(), self.devicePixelRatioF()
            self.clicked.emit(place.x() * ratio, (self.height() - place.y()) * ratio)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(1.15 ** (event.angleDelta().y() / 120))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _TURNS:
            self.turn(*_TURNS[key])
        elif key in _ZOOMS:
            self._zoom(_ZOOMS[key])
        elif key == Qt.Key.Key_Escape:
            self.escaped.emit()
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()
