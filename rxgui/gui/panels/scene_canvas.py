"""The OpenGL part of the 3D view, and what the mouse and the keys do in it."""

from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication
from pyvistaqt import QtInteractor

from rxgui.scene.cameras.viewpoints import moved, turned, zoomed
from rxgui.scene.drawing.shaders import raising_vtk_errors
from rxgui.scene.look import Viewpoint
from rxgui.scene.moment import Moment
from rxgui.scene.scene import Scene
from rxgui.system.errors import SetupError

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


class SceneCanvas(QtInteractor):  # type: ignore[misc]
    """Handles the mouse and the keys in place of VTK, one of whose keys ends the program."""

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
