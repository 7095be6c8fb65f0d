"""What is under the pointer, and which molecule to follow."""

import numpy as np

from rxgui.scene.cells import triangles_at
from rxgui.scene.cloud import Cloud
from rxgui.scene.histories import Histories
from rxgui.scene.moment import View
from rxgui.scene.sprites import OPACITY, PLACE

_REACH = 12  # points
_CANDIDATES = 16


def triangle_at(view: View, pixel: tuple[float, float]) -> int | None:
    point = view.lens.surface_at(pixel)
    if point is None or not view.is_on_shell(point[None])[0]:
        return None
    return int(triangles_at(point[None], view.moment.setup.receiver.triangles)[0])


def molecule_at(view: View, pixel: tuple[float, float]) -> int | None:
    """The nearest free one, beside the receiver."""
    cloud = Cloud(view)
    gaps = np.where(
        cloud.balls[:, OPACITY] > 0.05, np.hypot(*(cloud.balls[:, PLACE] - pixel).T), np.inf
    )
    if view.lens.surface_at(pixel) is not None or not (gaps < _REACH * view.lens.zoom).any():
        return None
    return int(cloud.ids[gaps.argmin()])


def next_to_follow(view: View, histories: Histories) -> tuple[int, int] | None:
    """A molecule, and the frame in which it first appears."""
    frame, look = view.moment.frame, view.look
    if frame is None:
        return None
    histories.turn_to(view.moment.frames)
    triangles = triangles_at(frame.bound_positions.astype(np.float64), len(frame.capacities))
    choices: list[int] = frame.bound_ids[triangles == look.triangle].tolist()
    choices = choices or histories.worth_following(_CANDIDATES)
    if not choices:
        return None
    after = next((k + 1 for k, each in enumerate(choices) if each == look.molecule), 0)
    molecule = choices[after % len(choices)]
    return molecule, int(histories.life(molecule).states.nonzero()[0][0])
