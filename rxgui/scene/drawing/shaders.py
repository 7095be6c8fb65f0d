"""Short replacements in VTK's shaders, their uniforms, and VTK's errors."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyvista as pv

from rxgui.scene.moment import View
from rxgui.system.arrays import Floats
from rxgui.system.errors import SetupError
from rxgui.system.folders import resource

_FADE = 14  # points


def glsl(name: str) -> str:
    return resource("shaders", f"{name}.glsl").read_text("ascii")


def insert(actor: pv.Actor, shader: str, tag: str, before: str = "", after: str = "") -> None:
    """Put code around what VTK writes for one of its tags."""
    marker = f"//VTK::{tag}"
    actor.add_shader_replacement(shader, marker, f"{before}\n{marker}\n{after}\n")


def set_uniforms(actor: pv.Actor, **values: float | Sequence[float] | Floats) -> None:
    """Of the fragment shader, in which VTK declares them: a float, or a vector of up to four."""
    uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
    for name, value in values.items():
        numbers = np.atleast_1d(value).astype(np.float64).tolist()
        if len(numbers) == 1:
            uniforms.SetUniformf(name, numbers[0])
        else:
            getattr(uniforms, f"SetUniform{len(numbers)}f")(name, numbers)


def margins(view: View) -> tuple[float, float]:
    """For the shader of that name."""
    return view.eye.size[1], _FADE * view.zoom if view.fades_at_margins else 0.0


@contextmanager
def raising_vtk_errors() -> Iterator[None]:
    """VTK itself only logs that a driver has refused a shader, and draws the rest."""
    with pv.VtkErrorCatcher(send_to_logging=False) as catcher:
        yield
    if catcher.error_events:
        # A shader's listing, with numbered lines, comes before the driver's own words.
        told = (line for event in catcher.error_events for line in event.alert.splitlines())
        causes = dict.fromkeys(line.strip() for line in told if not line.split(": ")[0].isdigit())
        raise SetupError(
            "the 3D view could not be drawn whole. Updating the graphics driver may help. "
            f"VTK says: {' '.join(causes).strip()[:600]}"
        )
