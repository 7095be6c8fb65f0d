"""Where theory is only rough: it may miss the simulation by more than 2% of the peak.

Each reason names an assumption that fails. The limits below were read off the accuracy study,
`python -m tests.validation.accuracy`, which prints each scenario that is over 1% off. They decide
only when to warn, and are the only numbers in this package that come from simulations.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.layouts import Cap, Clustered, Even, Frozen, Random
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver
from rxgui.scenario.setup import Bath, Ligand, Point, Setup
from rxgui.theory.laplace.transforms import arrival_transform
from rxgui.theory.linear import bound_and_taken_in
from rxgui.theory.receptors.effective import (
    balanced_rates,
    layout_factor,
    paper_rates,
    robin_length,
    steady_access,
    total_kf,
)
from rxgui.theory.sphere.responses import sphere_response

# d is the gap from a point source to the surface, and M·d² about how many receptors it lights.
_COARSEST_MESH = 320  # triangles
_LEAST_GAP = 1.5  # d/rs
_LEAST_GAP_TO_FIXED = 0.02  # d, below which the modes of a fixed layout do not resolve the source
_MOST_CHANCE = 0.04  # the access resistance's share of the whole, over √M, in a fixed layout
_MOST_GRAININESS = 0.08  # the same share, over the receptors in one cluster
_FEWEST_IN_CAP = 30  # triangles
_NOTABLE_LOAD = 0.1  # molecules for each receptor, from which on receptors count as filling
_FEWEST_FILLING = {"kf": 20, "kon": 60}  # receptors
_FEWEST_LIT = {"kf": 0, "kon": 5, "even": 10, "frozen": 2500}  # M·d², with d up to 1
# The share of molecules that come off and bind again close by.
_MOST_CAP_REBINDING, _MOST_CLUSTER_REBINDING = 0.1, 0.85
_FASTEST_KON, _FASTEST_KON_IN_BATH = 0.1, 1.5  # in δ·a
_DENSEST_BATH = 0.02  # molecules in rs³, times the square of a receptor's rebinding share
_FASTEST_UNBINDING = 0.2  # kb rs²/δ, times the shares that bind again and that escape
_FEWEST_FROZEN = 1000  # M·d², with d up to 1, from which on their places make no difference
_MOST_GRAININESS_IN_CONTACT, _WIDE_GAP = 0.07, 0.3  # in δ·a, and the gap that doubles it
HUGE_AND_FULL = "where such huge receptors fill up: it treats them as a smooth density"
_MOST_PAPER_GAP = 0.03  # between transforms, which differ more than curves


def layout_caveat(setup: Setup, duration: float, message: Message | None = None) -> str | None:
    """The first reason, if there is one."""
    if setup.receiver.receptors == 0:
        return None
    reason = None if setup.receiver.is_uniform else next(_of_binding(setup, duration), None)
    if reason is None and setup.receiver.occupancy:
        reason = next(_of_filling(setup), None)
        if reason and duration < math.inf and _load(setup, duration, message) < _NOTABLE_LOAD:
            return None
    return reason and f"Theory is only rough {reason}."


def homogenised_caveat(setup: Setup) -> str | None:
    """Where the receiver is taken for a uniform sphere with no form factor: in a flow, and among
    other cells."""
    receiver = setup.receiver
    is_frozen = isinstance(receiver.layout, Frozen) and not receiver.is_uniform
    if is_frozen and 0 < receiver.receptors * min(_nearest_gap(setup), 1) ** 2 < _FEWEST_FROZEN:
        return "Theory is only rough for a frozen layout here: it gives the mean of all draws."
    return None


def crowding_caveat(setup: Setup, gap: float) -> str | None:
    """For a cell at this gap from another or from its image, in its radius.

    A patch there feels its own reflection, where a uniform sphere feels the mean of all patches'.
    That matters in proportion to one patch's rate, unless the cell takes all that comes anyway.
    """
    receiver = setup.receiver
    if receiver.is_uniform or receiver.receptors == 0:
        return None
    reactivities = [balanced_rates(receiver, x).reactivity for x in _ligands(setup)]
    graininess = max(4 * math.pi * k / (1 + k) for k in reactivities) / receiver.groups
    if graininess > _MOST_GRAININESS_IN_CONTACT * (1 + gap / _WIDE_GAP):
        return (
            "Theory is only rough for so few clusters or fast receptors beside a floor or another "
            "cell: it spreads them over the surface."
        )
    return None


def paper_caveat(setup: Setup) -> str | None:
    """For the `paper` model, where it departs from the `balanced` one."""
    receiver = setup.receiver
    for source in setup.sources:
        ligand, place = source.ligand, source.place
        if source.signals and total_kf(receiver, ligand) > 0 and place in setup.points:
            s = np.array([0.3, 1, 3], dtype=np.complex128) * ligand.diffusion / place.distance
            touching = Point(1.0, 1)  # the way there is the same in both
            ours = arrival_transform(s, balanced_rates(receiver, ligand), touching)
            ours *= layout_factor(s, receiver, ligand, place)
            papers = arrival_transform(s, paper_rates(receiver, ligand), touching)
            if (np.abs(papers - ours) > _MOST_PAPER_GAP * np.abs(ours)).any():
                return (
                    "The paper's formula is only rough here: it spreads flat discs at random, "
                    "and ignores that molecules bind again."
                )
    return None


def _nearest_gap(setup: Setup) -> float:
    return min((point.distance - 1 for point in setup.points), default=math.inf)


def _ligands(setup: Setup) -> list[Ligand]:
    return [source.ligand for source in setup.sources]


def _of_binding(setup: Setup, duration: float) -> Iterator[str]:
    if _nearest_gap(setup) < _LEAST_GAP_TO_FIXED and not setup.receiver.is_drawn_anew:
        yield "for a transmitter that all but touches a fixed layout"
    in_cluster = setup.receiver.receptors / setup.receiver.groups
    is_clustered = isinstance(setup.receiver.layout, Clustered)
    if is_clustered and _access_share(setup) > _MOST_GRAININESS * in_cluster:
        yield "for clusters of so few fast receptors: it takes them for smooth discs"
    match setup.receiver:
        case PatchyReceiver() as receiver:
            yield from _of_triangles(setup, receiver, duration)
        case ProteinReceiver() | PassiveReceiver():
            pass


def _of_triangles(setup: Setup, receiver: PatchyReceiver, duration: float) -> Iterator[str]:
    radius = receiver.receptor_radius
    if receiver.triangles < _COARSEST_MESH:
        yield "for such huge receptors: it assumes small, flat ones"
    if _nearest_gap(setup) < _LEAST_GAP * radius:
        yield "for a transmitter so close that it sees single receptors"
    if any(4 * x.diffusion < radius**2 * max(x.kd, 1 / duration) for x in _ligands(setup)):
        yield "where molecules have no time to cross one receptor"
    is_by_chance = _access_share(setup) > _MOST_CHANCE * math.sqrt(receiver.receptors)
    match receiver.layout:
        case Cap() if is_by_chance or receiver.receptors < _FEWEST_IN_CAP:
            yield "for a cap of so few triangles: it assumes a round one"
        case Frozen() if is_by_chance:
            yield "for so few fast receptors in a frozen layout: it does not see which ones touch"
        case Random() | Frozen() | Even() | Cap() | Clustered():
            pass


def _access_share(setup: Setup) -> float:
    """Of the whole steady resistance, for the ligand where it is highest."""
    resistances = (
        (4 * math.pi * steady_access(setup.receiver, x), 1 + robin_length(setup.receiver, x))
        for x in _ligands(setup)
    )
    return max(access / (access + rest) for access, rest in resistances)


def _of_filling(setup: Setup) -> Iterator[str]:
    """Reasons that hold once receptors fill."""
    yield from _of_filling_layout(setup)
    match setup.receiver:
        case PatchyReceiver() as receiver:
            yield from _of_filling_triangles(setup, receiver)
        case ProteinReceiver() as receiver:
            fastest = max(receiver.kon(x.kf) / x.diffusion for x in _ligands(setup))
            if fastest > (_FASTEST_KON if setup.points else _FASTEST_KON_IN_BATH):
                yield (
                    "for so high a kon: one receptor empties its surroundings, which a mean field "
                    "misses"
                )
        case PassiveReceiver():
            pass


def _of_filling_layout(setup: Setup) -> Iterator[str]:
    receiver = setup.receiver
    lit = receiver.receptors * min(_nearest_gap(setup), 1) ** 2 if setup.points else math.inf
    match None if receiver.is_uniform else receiver.layout:
        case Cap() if setup.points or _rebinding(setup) > _MOST_CAP_REBINDING:
            yield "for a cap that fills up: it does not follow which part fills first"
        case Clustered() if _rebinding(setup) > _MOST_CLUSTER_REBINDING:
            yield "for clusters of fast receptors that fill up: it does not fill them from the rim"
        case Even() | Frozen() as fixed:
            if lit < _FEWEST_LIT["even" if fixed == Even() else "frozen"]:
                yield "where a source fills fixed receptors: it does not follow which fill first"
        case None | Random() | Cap() | Clustered():
            pass
    is_few = receiver.receptors < _FEWEST_FILLING[receiver.rate_name]
    if setup.points and (is_few or lit < _FEWEST_LIT[receiver.rate_name]):
        yield "where so few receptors fill up: it treats them as a smooth density"


def _of_filling_triangles(setup: Setup, receiver: PatchyReceiver) -> Iterator[str]:
    radius = receiver.receptor_radius
    if _nearest_gap(setup) < _LEAST_GAP * radius:
        yield "for a transmitter so close that it fills single receptors"
    for ligand, place in ((source.ligand, source.place) for source in setup.sources):
        rebinding = 1 - 1 / (1 + ligand.reactivity * radius)
        if isinstance(place, Bath) and rebinding**2 * place.amount * radius**3 > _DENSEST_BATH:
            yield "for a bath so dense that it fills receptors before a molecule could cross one"
        unbinding = ligand.kb * radius**2 / ligand.diffusion
        if rebinding * (1 - rebinding) * unbinding > _FASTEST_UNBINDING:
            yield "where full receptors let go faster than a molecule can leave them"
    if receiver.triangles < _COARSEST_MESH:  # last, so that it hides no graver reason
        yield HUGE_AND_FULL


def _rebinding(setup: Setup) -> float:
    """The share of molecules that come off and bind again close by, for the fastest ligand."""
    rates = ((total_kf(setup.receiver, x), x) for x in _ligands(setup))
    shares = (1 - balanced_rates(setup.receiver, x).kf / total for total, x in rates if total)
    return max(shares, default=0.0)


@lru_cache(maxsize=16)
def _load(setup: Setup, duration: float, message: Message | None) -> float:
    """The most molecules for each receptor near a source, if none filled, in a fluid at rest."""
    load = 0.0
    for source in setup.sources:
        start = min(source.schedule.start, duration)
        times = start + (duration - start) * np.geomspace(1e-4, 1, 60)
        response = sphere_response(setup.receiver, source)
        bound, taken_in = bound_and_taken_in(source, response, times, message)
        taken = (bound + taken_in if setup.receiver.recycling < math.inf else bound).max()
        gap = source.place.distance - 1 if source.place in setup.points else math.inf
        load += taken / setup.receiver.receptors * (1 + 1 / max(gap, 1e-3) ** 2)
    return load
