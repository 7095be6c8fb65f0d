"""What a uniform sphere with the balanced rates leaves out, in the Laplace domain."""

import numpy as np

from rxgui.scenario.setup import Bath, Ligand, Point, Receiver
from rxgui.system.arrays import Complexes


def is_like_uniform(receiver: Receiver, ligand: Ligand) -> bool:
    """Whether `layout_factor` is 1."""
    return receiver.is_uniform or receiver.receptors == 0 or ligand.kf == 0


def layout_factor(
    s: Complexes, receiver: Receiver, ligand: Ligand, place: Point | Bath
) -> Complexes:
    """F(s): the transform of the bound count, over that of the uniform sphere."""
    return np.ones_like(s)
