"""The whole picture of one release at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyvista as pv
from matplotlib import colormaps, colors

from rxgui.reports.labels import Units, as_plain, number
from rxgui.scenario.dimensions import LENGTH, TIME
from rxgui.scenario.scenario import Scenario
from rxgui.scene import cameras
from rxgui.scene.cloud import Cloud
from rxgui.scene.look import Look, Viewpoint
from rxgui.scene.overlay import Entry, Overlay
from rxgui.scene.receiver import MAP_COLOURS, Receiver
from rxgui.simulator.watching.frame import Frame
from rxgui.system.arrays import Floats, Integers

_NARROW = 520  # pixels, before zoom
_FLASH_FRAMES = 2
_LONGEST_FLASH = 0.012  # of the duration


@dataclass(frozen=True, eq=False)
class Moment:
    scenario: Scenario
    receptors: Integers
    frames: Sequence[Frame] = ()  # those computed so far
    index: int = 0
    densities: Floats | None = None  # per triangle, for the surface map

    @property
    def frame(self) -> Frame | None:
        return self.frames[self.index] if self.index < len(self.frames) else None


class Scene:
    """Set `moment`, `look` or `zoom`, and then have the plotter render."""

    def __init__(self, plotter: pv.BasePlotter, moment: Moment, backed: bool = True) -> None:
        self.moment, self.look = moment, Look()
        self.zoom = 1.0  # of text and dots
        self._renderer = renderer = plotter.renderer
        # One light is much cheaper than PyVista's five under software OpenGL.
        renderer.remove_all_lights()
        renderer.add_light(pv.Light(position=(-0.45, 0.55, 1.0), light_type="camera light"))
        self._receiver = Receiver(renderer, moment.scenario.triangles)
        self._cloud, self._overlay = Cloud(renderer), Overlay(renderer, backed)
        self._painted: tuple[Moment, Look] | None = None
        # Before every render, since much depends on the camera, which the mouse may have moved.
        renderer.AddObserver("StartEvent", lambda *_: self._update())
        self.aim("Overview")

    def aim(self, viewpoint: Viewpoint | str) -> None:
        distance = self.moment.scenario.distance
        if isinstance(viewpoint, str):
            width, height = self._renderer.GetSize()
            viewpoint = cameras.preset(viewpoint, distance, max(width, 1) / max(height, 1))
        cameras.aim(self._renderer.camera, viewpoint, distance)
        self._renderer.camera_set = True

    @property
    def viewpoint(self) -> Viewpoint:
        return cameras.viewpoint_of(self._renderer.camera)

    def _update(self) -> None:
        moment, look, camera = self.moment, self.look, self._renderer.camera
        if self._painted != (moment, look):
            self._painted = moment, look
            self._paint()
        distance, sight = moment.scenario.distance, np.array(camera.direction)
        to_centre, reach = -float(sight @ camera.position), cameras.depth_range(distance)
        camera.SetClippingRange(to_centre - reach, to_centre + reach)
        # Dots shrink in a narrow view, where text must stay legible.
        dot_zoom = min(self.zoom, self._renderer.GetSize()[0] / _NARROW)
        self._cloud.show(moment.frame, distance, look, sight, dot_zoom)
        units, colours = (
            Units(moment.scenario, look.physical),
            (look.palette.text, look.palette.background),
        )
        self._overlay.show_clock(*self._clock(units), colours, self.zoom)
        self._overlay.show_legend(self._legend(units), colours, self.zoom)
        self._overlay.show_scale(units, colours, self.zoom)

    def _paint(self) -> None:
        moment, look = self.moment, self.look
        self._renderer.SetBackground(pv.Color(look.palette.background).float_rgb)
        if self._receiver.triangles != moment.scenario.triangles:
            for actor in self._receiver.actors:
                self._renderer.RemoveActor(actor)
            self._receiver = Receiver(self._renderer, moment.scenario.triangles)
        if (densities := self._densities()) is not None:
            self._receiver.show_map(densities / max(densities.max(), 1e-300))
        else:
            self._receiver.show_receptors(
                look.palette, moment.receptors, moment.frame, self._flashing()
            )
        self._cloud.show_trails(moment.frames, moment.index if look.trails else None)

    def _densities(self) -> Floats | None:
        return self.moment.densities if self.look.surface_map else None

    def _flashing(self) -> Integers:
        """Frames that are far apart would make every occupied receptor flash."""
        index, brief = self.moment.index, _LONGEST_FLASH * self.moment.scenario.duration
        frames = self.moment.frames[max(index - _FLASH_FRAMES, 0) : index + 1]
        recent = [b.newly_bound for a, b in pairwise(frames) if frames[-1].time - a.time <= brief]
        return np.concatenate([np.zeros(0, np.int64), *recent])

    def _clock(self, units: Units) -> tuple[str, str]:
        frame = self.moment.frame
        time = 0.0 if frame is None else frame.time
        unit, factor = units.axis(TIME, self.moment.scenario.duration)
        clock = as_plain(f"t = {number(time * factor, 3)} {unit}")
        if frame is not None and len(frame.free_ids) < frame.free:
            return clock, f"Showing {len(frame.free_ids):,} of {frame.free:,} free molecules"
        return clock, "Showing a slice of the cloud" if self.look.cut_away else ""

    def _legend(self, units: Units) -> list[Entry]:
        palette, scenario = self.look.palette, self.moment.scenario
        distance = as_plain(units.text(scenario.distance, LENGTH, 3))
        is_end_on = abs(self._renderer.camera.direction[2]) > 0.9
        entries = [
            ("●", palette.transmitter, f"Transmitter at {distance}" + ", seen end-on" * is_end_on),
            ("●", palette.free, "Free molecule"),
        ]
        if (densities := self._densities()) is not None:
            unit, factor = units.axis(LENGTH, 1.0)
            entries.append(("", palette.text, as_plain(f"Mean bound per {unit}²:")))
            return entries + [
                ("■", colors.to_hex(colormaps[MAP_COLOURS](share)), number(density, 3))
                for share in (1.0, 2 / 3, 1 / 3, 0.0)
                for density in [share * densities.max() / factor**2]
            ]
        entries += [
            ("●", palette.bound, "Bound molecule"),
            ("▲", palette.occupied, "Occupied receptor"),
            ("▲", palette.receptor, "Free receptor"),
        ]
        has_inert = scenario.receptors < scenario.triangles
        return entries + [("▲", palette.inert, "Inert surface")] * has_inert
