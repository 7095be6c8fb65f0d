"""A finite number of receptors, as a uniform sphere with other rates."""

import math

from rxgui.scenario.setup import Setup
from rxgui.theory.laplace.closed_form import Rates


def effective_kf(setup: Setup) -> float:
    """kf* in D·a, from 1/kf* = 1/(λ kf) + (1 - λ)/(4 M rs): the paper's φ formula, rearranged."""
    if setup.receiver.receptors == 0:
        return 0.0
    if math.isinf(setup.main.ligand.kf):
        resistance = _access_resistance(setup)
        return 1 / resistance if resistance else math.inf
    return setup.receiver.cover * setup.main.ligand.kf * _escape_share(setup)


def _access_resistance(setup: Setup) -> float:
    return (1 - setup.receiver.cover) / (
        4 * setup.receiver.receptors * setup.receiver.receptor_radius
    )


def _escape_share(setup: Setup) -> float:
    """kf*/(λ kf): the share of molecules that do not bind again to the receptor they just left."""
    if math.isinf(setup.main.ligand.kf):
        return 0.0
    if setup.receiver.receptors == 0:
        return 1.0
    return 1 / (1 + setup.receiver.cover * setup.main.ligand.kf * _access_resistance(setup))


def is_limited_by_access(setup: Setup) -> bool:
    """Whether the count hangs on the receptors' shape, by how hard they are to reach."""
    return _escape_share(setup) < 1 / 3 and effective_kf(setup) < 1000


def paper_rates(setup: Setup) -> Rates:
    return Rates(effective_kf(setup), setup.main.ligand.kb, setup.main.ligand.kd)


def balanced_rates(setup: Setup) -> Rates:
    """Also kb* = kb kf*/(λ kf), which keeps the equilibrium constant at λ kf/kb."""
    return Rates(
        effective_kf(setup), setup.main.ligand.kb * _escape_share(setup), setup.main.ligand.kd
    )


def correction_factor(setup: Setup) -> float:
    """φ = (1 + 4π/kf)/(1 + 4π/kf*): the steady flux, relative to that of full cover."""
    reduced = effective_kf(setup)
    if reduced == 0:
        return setup.receiver.cover
    if math.isinf(setup.main.ligand.kf):
        return 1 / (1 + 4 * math.pi / reduced)
    return (
        reduced
        / setup.main.ligand.kf
        * (setup.main.ligand.kf + 4 * math.pi)
        / (reduced + 4 * math.pi)
    )
