"""The 3D view."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from pyvistaqt import QtInteractor

from rxgui.charts.profiles import triangle_densities
from rxgui.gui.state.workbench import Workbench
from rxgui.scene.look import CAMERAS
from rxgui.scene.scene import Moment, Scene

_TURNS = {
    Qt.Key.Key_Left: (10, 0),
    Qt.Key.Key_Right: (-10, 0),
    Qt.Key.Key_Up: (0, -10),
    Qt.Key.Key_Down: (0, 10),
}
_ZOOMS = {Qt.Key.Key_Plus: 1.2, Qt.Key.Key_Equal: 1.2, Qt.Key.Key_Minus: 1 / 1.2}


class Viewer(QtInteractor):  # type: ignore[misc]
    def __init__(self, bench: Workbench, smooth: bool) -> None:
        """`smooth` turns on anti-aliasing, which software OpenGL cannot afford."""
        super().__init__(auto_update=False, multi_samples=8 if smooth else 0)
        self.setAcceptDrops(False)
        self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)  # or a plot's repaint redraws this
        self.setAccessibleName("3D view")
        self.setAccessibleDescription("Arrow keys turn the view, and + and − zoom.")
        self.setMinimumSize(260, 180)
        self._bench = bench
        self.preset: str | None = CAMERAS[0]  # until the user moves the camera
        self.picture = Scene(self, self._moment(with_map=False))
        self.iren.add_observer("StartInteractionEvent", self._leave_preset)
        bench.player.moved.connect(self.refresh)
        bench.subject_changed.connect(self._take_subject)
        bench.counts_changed.connect(self._take_counts)
        self._take_subject()

    def change_look(self, **changes: Any) -> None:
        self.picture.look = replace(self.picture.look, **changes)
        self.refresh()

    def aim(self, preset: str) -> None:
        self.preset = preset
        self.picture.aim(preset)
        self.update()

    def refresh(self) -> None:
        self.picture.moment = self._moment(self.picture.look.surface_map)
        self.update()

    def _moment(self, with_map: bool) -> Moment:
        player, point = self._bench.player, self._bench.point
        densities = triangle_densities(point) if with_map else None
        return Moment(
            point.scenario, player.playback.receptors, player.frames, player.index, densities
        )

    def _take_subject(self) -> None:
        self.change_look(physical=self._bench.physical)
        self.picture.aim(self.preset or self.picture.viewpoint)

    def _take_counts(self) -> None:
        if self.picture.look.surface_map:
            self.refresh()

    def _leave_preset(self, *_: object) -> None:
        self.preset = None

    def resizeGL(self, width: int, height: int) -> None:
        super().resizeGL(width, height)
        roominess = min(max(min(height / 760, width / 700), 0.92), 1.5)
        self.picture.zoom = self.devicePixelRatioF() * roominess
        if self.preset is not None:
            self.picture.aim(self.preset)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """In place of VTK's keys, one of which ends the program."""
        key, camera = Qt.Key(event.key()), self.renderer.camera
        if key in _TURNS:
            camera.Azimuth(_TURNS[key][0])
            camera.Elevation(_TURNS[key][1])
            camera.OrthogonalizeViewUp()
        elif key in _ZOOMS:
            camera.Zoom(_ZOOMS[key])
        else:
            event.ignore()
            return
        self._leave_preset()
        self.update()
