"""The record that a kernel keeps for each molecule."""

from typing import Any, Protocol

import numpy as np

from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.vectors import Vector

FREE = 0
WAITING = 1  # has reached a receptor, and binds if that is free at `time`
BOUND = 2  # until `time`
ARRIVED = 3  # at its first contact, which has yet to be looked at

AWAY = -1  # in place of a triangle, for a molecule that is off the sphere

MOLECULE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "z", "time", "death", "bound_at")]
    + [(name, np.float64) for name in ("last_x", "last_y", "last_z")]
    + [("triangle", np.int32), ("state", np.int32)],
    align=True,
)

Molecules = Any  # an array of MOLECULE


class Molecule(Protocol):
    x: float
    y: float
    z: float
    time: float  # its own clock: molecules run ahead of each other where order does not matter
    death: float  # when it degrades, unless it binds first
    bound_at: float
    last_x: float  # where `fixed-step` returns it to, if the receptor refuses it
    last_y: float
    last_z: float
    triangle: int
    state: int


@inlined
def position(molecule: Molecule) -> Vector:
    return molecule.x, molecule.y, molecule.z


@inlined
def place(molecule: Molecule, point: Vector) -> None:
    molecule.x, molecule.y, molecule.z = point
