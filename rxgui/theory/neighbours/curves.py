"""What one molecule does among several cells, in time.

Each node of a contour costs a linear solve. So one hyperbola serves all ages up to its longest, and
makes every curve a sum of exponentials, which is integrated term by term.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rxgui.scenario.setup import Ligand, Secretion, Setup, Source
from rxgui.system.arrays import Complexes
from rxgui.theory.laplace.contour import Bands, Inverse
from rxgui.theory.neighbours.multipoles import Multipoles, Origin
from rxgui.theory.receptors.effective import balanced_rates

_BANDS = Bands(edge=1e-4, ratio=1e8, error=1e-6, whole_from=1e-10)


def multipoles_of(setup: Setup, source: Source) -> Multipoles:
    return _multipoles(replace(setup, sources=()), _origin(setup, source))


def _origin(setup: Setup, source: Source) -> Origin:
    if isinstance(source.place, Secretion):
        return ((setup.number_of(source.place.cell), 1.0),)
    return replace(source.point, molecules=1)


@lru_cache(maxsize=32)
def _multipoles(scene: Setup, origin: Origin) -> Multipoles:
    return Multipoles(scene, origin)


@lru_cache(maxsize=64)
def _bound(multipoles: Multipoles, ligand: Ligand, nodes: tuple[complex, ...]) -> Complexes:
    return multipoles.bound(np.array(nodes), ligand, multipoles.order)


def signalling_cells(setup: Setup) -> list[int]:
    return [number for number, cell in enumerate(setup.cells) if cell.signals]


def arrival_on(setup: Setup, source: Source, cells: Sequence[int]) -> Inverse:
    """The chance that a molecule of a pulse is bound on one of these cells."""
    multipoles, ligand, rows = multipoles_of(setup, source), source.ligand, list(cells)
    initial = None if math.isinf(ligand.kf) else 0.0
    return Inverse(
        lambda s: _bound(multipoles, ligand, tuple(s))[rows].sum(axis=0), initial, bands=_BANDS
    )


def staying_on(setup: Setup, ligand: Ligand, cells: Sequence[int]) -> Inverse:
    """S(s) = (1 + kb P(s))/(s + kb + ki), where P is of molecules that start on these cells.

    They are taken to have been bound evenly, on every receptor alike, which is not exact.
    """
    receptors = {number: setup.cells[number].surface.receptors for number in cells}
    shares = tuple(
        (number, count / (sum(receptors.values()) or 1)) for number, count in receptors.items()
    )
    richest = setup.cells[max(receptors, key=receptors.__getitem__)]

    def transform(s: Complexes) -> Complexes:
        kb = (
            balanced_rates(richest.surface, setup.ligand_at(richest, ligand)).kb / richest.radius**2
        )
        held = s + ligand.ki
        if not richest.binds:
            return 1 / held
        multipoles = _multipoles(replace(setup, sources=()), shares)
        again = _bound(multipoles, ligand, tuple(s))[list(cells)]
        staying: Complexes = (1 + kb * again.sum(axis=0)) / (held + kb)
        return staying

    return Inverse(transform, None, bands=_BANDS)
