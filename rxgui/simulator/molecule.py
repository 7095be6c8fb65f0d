"""The record that a kernel keeps for each molecule."""

from typing import Any, Protocol

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.system.arrays import Vector

FREE = 0
WAITING = 1  # has reached a receptor, and binds if that is free at `time`
BOUND = 2  # until `time`
SINKING = 3  # bound until `time`, and inside the cell from then on
UNSEEN = 4  # until `time`: not yet released, or far out in a bath

AWAY = -1  # in place of a site, for a molecule that is on no cell

MOLECULE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "z", "time", "death", "bound_at")]
    + [(name, np.float64) for name in ("released_at", "last_x", "last_y", "last_z")]
    + [(name, np.int32) for name in ("site", "cell", "number")]
    + [("source", np.int16), ("state", np.int8), ("planned", np.int8)],
    align=True,
)

Molecules = Any  # an array of MOLECULE


class Molecule(Protocol):
    x: float
    y: float
    z: float
    time: float  # its own clock: molecules run ahead of each other where order does not matter
    death: float  # when it degrades or is washed out, unless it binds first
    bound_at: float
    released_at: float  # unless it is a bath's
    last_x: float  # where `fixed-step` returns it to, if the receptor refuses it
    last_y: float
    last_z: float
    site: int  # its triangle; with a rate per receptor, the receptor that it last touched
    cell: int  # that it is on, or was last nearest to
    state: int
    source: int
    planned: int  # how many visits its itinerary holds, if it has one
    number: int  # by which the 3D view knows it


@inlined
def position(molecule: Molecule) -> Vector:
    return molecule.x, molecule.y, molecule.z


@inlined
def is_finished(molecule: Molecule, horizon: float) -> bool:
    """Whether it is past the horizon, as after a long stay, or on its way into the cell."""
    return molecule.time > horizon or molecule.state == SINKING


@inlined
def is_walker(molecule: Molecule) -> bool:
    """One that only retraces a path for a bath. Its clock counts up to 0, and it never binds."""
    return molecule.time < 0


@inlined
def place(molecule: Molecule, point: Vector) -> None:
    molecule.x, molecule.y, molecule.z = point
