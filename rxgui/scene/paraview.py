"""One frame as a .vtp file, with every molecule."""

from itertools import islice
from pathlib import Path

import numpy as np
import pyvista as pv
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from rxgui.geometry.icosphere import icosphere
from rxgui.simulator.watching.playback import Playback

INERT, FREE_RECEPTOR, OCCUPIED_RECEPTOR, FREE_MOLECULE, BOUND_MOLECULE, TRANSMITTER = range(6)


def write_frame(path: Path, sampled: Playback, index: int) -> None:
    """The cell array `kind` tells the parts apart. Lengths are in a, and `time` is in a²/D."""
    setup = sampled.experiment.setup
    everyone = max(setup.main.point.molecules * len(sampled.pulse_times), 1)
    playback = Playback(sampled.experiment, sampled.release, sampled.times, everyone)
    frame = next(islice(playback.frames(), index, None))
    sphere = icosphere(setup.receiver.triangles)
    dots = np.vstack(
        [frame.free_positions, frame.bound_positions, [0, 0, setup.main.point.distance]]
    )
    data = pv.PolyData(
        np.vstack([dots, sphere.points]),
        verts=pv.CellArray.from_regular_cells(np.arange(len(dots))[:, None]),
        faces=pv.CellArray.from_regular_cells(sphere.faces + len(dots)),
    )
    triangles = np.full(setup.receiver.triangles, INERT)
    triangles[playback.receptors], triangles[frame.occupied] = FREE_RECEPTOR, OCCUPIED_RECEPTOR
    molecules = np.repeat(
        [FREE_MOLECULE, BOUND_MOLECULE, TRANSMITTER], [frame.free, frame.bound, 1]
    )
    data.cell_data["kind"] = np.concatenate([molecules, triangles]).astype(np.uint8)
    data.field_data["time"] = [frame.time]
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    if not writer.Write() or writer.GetErrorCode():
        raise OSError("the frame could not be written whole")
