"""One frame as a .vtp file, with every molecule of the point sources."""

import sys
from itertools import islice
from pathlib import Path

import numpy as np
import pyvista as pv
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.setup import Setup
from rxgui.scene.parts.binding import inside_positions
from rxgui.scene.stage import Stage
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Integers

INERT, FREE_RECEPTOR, OCCUPIED_RECEPTOR, FREE_MOLECULE, BOUND_MOLECULE, TRANSMITTER = range(6)
INTERNALISED_MOLECULE, ABSENT_RECEPTOR, TISSUE_CELL = 6, 7, 8


def write_frame(path: Path, sampled: Playback, index: int) -> None:
    """The cell array `kind` tells the parts apart. Lengths are in a, and `time` is in a²/D."""
    setup = sampled.experiment.setup
    playback = Playback(sampled.experiment, sampled.release, sampled.times, sys.maxsize)
    frame = next(islice(playback.frames(), index, None))
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(_as_data(setup, frame, playback.experiment.duration))
    writer.SetFileName(str(path))
    if not writer.Write() or writer.GetErrorCode():
        raise OSError("the frame could not be written whole")


def _as_data(setup: Setup, frame: Frame, duration: float) -> pv.PolyData:
    stage, drawn = Stage(setup), len(setup.unlike_cells)
    sphere = icosphere(setup.receiver.triangles)
    transmitters, tissue = stage.transmitters, setup.tissue
    groups = {
        FREE_MOLECULE: (frame.free_positions, frame.free_sources),
        BOUND_MOLECULE: (frame.bound_positions, frame.bound_sources),
        TRANSMITTER: (np.reshape([*transmitters.values()], (-1, 3)), np.array([*transmitters])),
        INTERNALISED_MOLECULE: (
            inside_positions(stage, frame, duration),
            frame.internalised_sources,
        ),
        TISSUE_CELL: (stage.centres[drawn:], np.full(len(tissue), -1)),
    }
    dots, sources = (np.concatenate(each) for each in zip(*groups.values(), strict=True))
    kinds = np.repeat(list(groups), [len(points) for points, _ in groups.values()])
    corners = stage.centres[:drawn, None] + stage.radii[:drawn, None, None] * sphere.points
    faces = sphere.faces + (len(dots) + len(sphere.points) * np.arange(drawn))[:, None, None]
    data = pv.PolyData(
        np.vstack([dots, *corners]),
        verts=pv.CellArray.from_regular_cells(np.arange(len(dots))[:, None]) if len(dots) else None,
        faces=pv.CellArray.from_regular_cells(faces.reshape(-1, 3)),
    )
    before = (len(dots) - len(tissue), 0)
    of_dots = {
        "kind": kinds.astype(np.uint8),
        "source": sources,
        "receptors": np.pad(np.full(len(tissue), setup.receiver.receptors), before),
        "bound": np.pad(frame.bound_by_cell[drawn:], before),
    }
    for name, values in _of_triangles(frame).items():
        for_dots = of_dots.get(name, np.zeros(len(dots)))
        data.cell_data[name] = np.concatenate([for_dots.astype(values.dtype), values])
    data.field_data["time"] = [frame.time]
    data.field_data["sources"] = [source.name for source in setup.sources]
    data.field_data["free_share"] = [
        frame.bath_sample.get(k, 1.0) for k in range(len(setup.sources))
    ]
    return data


def _of_triangles(frame: Frame) -> dict[str, Integers]:
    receptors = frame.capacities.astype(np.int64)
    bound, absent, sources = 0 * receptors, 0 * receptors, np.full(len(receptors), -1)
    bound[frame.occupied], absent[frame.absent] = frame.occupants.sum(axis=1), frame.absences
    sources[frame.occupied] = frame.occupants.argmax(axis=1)
    kinds = np.select(
        [receptors == 0, bound > 0, absent == receptors],
        [INERT, OCCUPIED_RECEPTOR, ABSENT_RECEPTOR],
        FREE_RECEPTOR,
    )
    return {
        "kind": kinds.astype(np.uint8),
        "source": sources,
        "receptors": receptors,
        "bound": bound,
        "absent": absent,
    }
