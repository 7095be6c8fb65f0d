"""The whole picture of one release at one moment."""

from functools import lru_cache

from vtkmodules.vtkCommonCore import vtkCommand
from vtkmodules.vtkRenderingCore import vtkRenderer

from rxgui.scene import cameras
from rxgui.scene.binding import bound_molecules, events
from rxgui.scene.cloud import Cloud
from rxgui.scene.colours import rgb
from rxgui.scene.haze import haze
from rxgui.scene.histories import Histories
from rxgui.scene.interior import interior
from rxgui.scene.lens import Lens
from rxgui.scene.look import CAMERAS, Look, Viewpoint
from rxgui.scene.moment import Moment, View
from rxgui.scene.receiver import Receiver
from rxgui.scene.sheet import SheetLayer
from rxgui.scene.slab import concentration_sheet
from rxgui.scene.sprite_layer import SpriteLayer
from rxgui.scene.sprites import joined, visible_in_order
from rxgui.scene.stories import Story, story
from rxgui.scene.streamlines import streamlines
from rxgui.scene.trails import followed_molecule, picked_triangle, trails
from rxgui.scene.transmitters import transmitters

_lens = lru_cache(maxsize=1)(Lens)  # which keeps what it has worked out
_PARTS = (streamlines, bound_molecules, events, interior, transmitters, picked_triangle)
_PARTS_WITH_A_PAST = (trails, followed_molecule)


class Scene:
    """Set `moment`, `look`, `camera` or `zoom`, and then have the window render."""

    def __init__(self, renderer: vtkRenderer, moment: Moment, rich: bool) -> None:
        self.moment, self.look, self.histories = moment, Look(), Histories()
        self.camera: Viewpoint | str = CAMERAS[0]  # a preset keeps fitting the view
        self.zoom = 1.0  # pixels in a point
        self.transparent = False
        self._renderer, self._rich = renderer, rich
        self._sheet, self._behind = SheetLayer(renderer), SpriteLayer(renderer)
        self._receiver, self._in_front = Receiver(renderer), SpriteLayer(renderer)
        renderer.PreserveDepthBufferOn()  # which no layer reads
        renderer.GetCullers().RemoveAllItems()  # VTK's camera plays no part
        renderer.AddObserver(vtkCommand.StartEvent, lambda *_: self._update())

    @property
    def view(self) -> View:
        reach = cameras.reach_of(self.moment.setup)
        lens = _lens(self.viewpoint, self._size, reach, self.look.parallel, self.zoom)
        return View(self.moment, self.look, lens, self._rich)

    @property
    def viewpoint(self) -> Viewpoint:
        if isinstance(self.camera, str):
            return cameras.preset(self.camera, self.moment.setup, self._size)
        return self.camera

    @property
    def _size(self) -> tuple[int, int]:
        width, height = self._renderer.GetSize()
        return max(width, 1), max(height, 1)

    @property
    def story(self) -> Story | None:
        self.histories.turn_to(self.moment.frames)
        return story(self.view, self.histories)

    def _update(self) -> None:
        view = self.view
        cloud = Cloud(view)
        self.histories.turn_to(self.moment.frames)
        self._renderer.SetBackground(*rgb(self.look.palette.background) * (not self.transparent))
        sheet = concentration_sheet(view) if self.look.concentration else haze(view, cloud)
        sprites = [cloud.sprites(), *(part(view) for part in _PARTS)]
        sprites += [part(view, self.histories) for part in _PARTS_WITH_A_PAST]
        behind, in_front = visible_in_order(view.lens, joined(sprites))
        self._sheet.show(view.lens, sheet)
        self._behind.show(view.lens, behind)
        self._receiver.show(view)
        self._in_front.show(view.lens, in_front)
