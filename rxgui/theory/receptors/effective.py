"""A finite number of receptors, as a uniform sphere with other rates."""

import math
from dataclasses import replace

import numpy as np

from rxgui.scenario.setup import Ligand, Receiver
from rxgui.system.arrays import Floats


def total_kf(receiver: Receiver, ligand: Ligand) -> float:
    """λ kf or M kon, in D·a: the rate if reaching a receptor took no time."""
    if receiver.receptors == 0:
        return 0.0
    return ligand.kf if receiver.per_receptor else receiver.cover * ligand.kf


def _disc_resistance(receiver: Receiver, ligand: Ligand) -> float:
    if receiver.per_receptor or receiver.receptors == 0:
        return 0.0
    discs = 4 * ligand.diffusion * receiver.receptors * receiver.receptor_radius
    return (1 - receiver.cover) / discs


def _behind(resistance: float, receiver: Receiver, ligand: Ligand) -> Ligand:
    """1/kf* = 1/(λ kf) + resistance, and kb* = kb kf*/(λ kf), which keeps the equilibrium."""
    total = total_kf(receiver, ligand)
    if math.isinf(total):
        return replace(ligand, kf=1 / resistance if resistance else math.inf, kb=0.0)
    escaping = 1 / (1 + total * resistance)
    return replace(ligand, kf=total * escaping, kb=ligand.kb * escaping)


def paper_rates(receiver: Receiver, ligand: Ligand) -> Ligand:
    """1/kf* = 1/(λ kf) + (1 - λ)/(4 δ M rs): the paper's φ formula, rearranged. kb stays."""
    return replace(_behind(_disc_resistance(receiver, ligand), receiver, ligand), kb=ligand.kb)


def balanced_rates(receiver: Receiver, ligand: Ligand) -> Ligand:
    return _behind(_disc_resistance(receiver, ligand), receiver, ligand)


def speed_when_free(receiver: Receiver, ligand: Ligand, free: Floats) -> Floats:
    """The factor on both kf* and kb* where only this share of the receptors is free."""
    return np.ones_like(free)


def correction_factor(receiver: Receiver, ligand: Ligand) -> float:
    """φ = (1 + 4πδ/kf)/(1 + 4πδ/kf*): the steady flux, relative to that of full cover."""
    reduced, sphere = paper_rates(receiver, ligand).kf, 4 * math.pi * ligand.diffusion
    if reduced == 0:
        return receiver.cover
    if math.isinf(ligand.kf):
        return 1 / (1 + sphere / reduced)
    return reduced / ligand.kf * (ligand.kf + sphere) / (reduced + sphere)
