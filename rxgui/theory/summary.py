"""The figures that describe the response to one pulse, or one pass of every source's schedule."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import SIGNAL, Bath, Ligand, Point, Secretion, Setup, Source
from rxgui.system.arrays import Floats
from rxgui.theory.equilibrium import at_equilibrium, why_no_equilibrium
from rxgui.theory.laplace.closed_form import is_irreversible
from rxgui.theory.models import chosen_model, expected_counts, solver_for
from rxgui.theory.receptors.effective import balanced_rates, correction_factor, total_kf
from rxgui.theory.sphere.responses import model_rates

_POINTS = 3000
_FEWEST_POINTS = 600  # between two events
_LEVEL = 1e-7  # of the peak; a curve that ends this near it has not fallen
_FOREVER = 1e40


@dataclass(frozen=True)
class Summary:
    """Of the signal. Counts are molecules, NaN where there is no curve; all is dimensionless."""

    model: str
    peak: float  # the highest count within the duration
    peak_time: float
    still_rising: bool
    half_width: float | None  # None unless the curve falls to half its peak within the duration
    final: float  # as t → ∞; inf where a bath binds without end
    taken_share: float  # the most molecules of all sources bound at once, per receptor of a cell
    dissociation: tuple[float, ...]  # K_D of each source's ligand; 0 if it never binds or leaves
    # The rest is of the transmitter's ligand.
    correction_factor: float
    effective_kf: float
    effective_kb: float
    damkohler: float  # M·kon/(4πDa): the rate of reaction over that of diffusion


@lru_cache(maxsize=64)
def summarise(setup: Setup, model: str, duration: float) -> Summary:
    model, receiver, ligand = chosen_model(setup, model), setup.receiver, setup.main.ligand
    rates = model_rates(receiver, ligand, model)
    times = _search_times(setup, duration)
    solver = solver_for(setup, model)
    by_source = solver.counts(times)
    counts = by_source.as_series(setup)[SIGNAL]
    top = _top(setup, times, counts)
    peak_time, peak = _vertex(setup, times, counts, top)
    final = math.nan if math.isnan(peak) else _final(setup, model)
    return Summary(
        model=model,
        peak=peak,
        peak_time=peak_time,
        still_rising=top == len(times) - 1 and peak > 0 and abs(final - peak) > 1e-4 * peak,
        half_width=_half_width(times, counts - peak / 2, top),
        final=final,
        taken_share=solver.taken_share(by_source, duration),
        dissociation=tuple(_dissociation(receiver, source.ligand) for source in setup.sources),
        correction_factor=correction_factor(receiver, ligand),
        effective_kf=rates.kf,
        effective_kb=rates.kb,
        damkohler=_damkohler(receiver, ligand),
    )


def _dissociation(receiver: Receiver, ligand: Ligand) -> float:
    total = total_kf(receiver, ligand)
    return receiver.receptors * ligand.kb / total if total else 0.0


def _damkohler(receiver: Receiver, ligand: Ligand) -> float:
    """For triangles, kf* stands for M·kon."""
    match receiver:
        case PatchyReceiver():
            return balanced_rates(receiver, ligand).reactivity
        case ProteinReceiver() | PassiveReceiver():
            return ligand.reactivity if receiver.receptors else 0.0


def _events(setup: Setup) -> set[float]:
    schedules = (source.schedule for source in setup.sources)
    return {time for each in schedules for time in (each.start, each.stop) if time is not None}


def _search_times(setup: Setup, duration: float) -> Floats:
    """From well before the first arrival or reaction after each event, so no peak is missed."""
    edges = [*sorted(time for time in _events(setup) if time < duration), duration]
    quickest = min(_quickest_change(source, setup.medium.velocity) for source in setup.sources)
    points = max(_POINTS // max(len(edges) - 1, 1), _FEWEST_POINTS)
    parts = [np.array(edges)]
    for start, end in pairwise(edges):
        first = max(min(quickest, end - start) / 200, 1e-12 * start)
        parts.append(np.minimum(start + np.geomspace(first, end - start, points)[:-1], end))
    return np.unique(np.concatenate(parts))


def _quickest_change(source: Source, velocity: float) -> float:
    ligand = source.ligand
    reaction = 1 / max(ligand.kb, ligand.kd, ligand.ki, ligand.diffusion, velocity)
    gap = source.place.distance - 1
    flight = gap**2 / (ligand.diffusion + velocity * gap)
    return max(min(flight, math.sqrt(flight * reaction)), reaction * 1e-3)


def _top(setup: Setup, times: Floats, counts: Floats) -> int:
    """The index of the peak. A curve that levels off peaks where the level ends."""
    signalling = (source.ligand for source in setup.sources if source.signals)
    only_grows = all(map(is_irreversible, signalling)) and not setup.is_passive
    if only_grows or not counts.max() > 0:
        return len(times) - 1
    level = np.flatnonzero(counts >= (1 - _LEVEL) * counts.max())
    if setup.is_passive and len(level) > 2 and level[-1] < len(times) - 1:
        # A bath is gone at the very time at which it stops, so its middle is taken.
        return int(level[abs(times[level] - times[level[[0, -1]]].mean()).argmin()])
    ends = level[np.isin(times[level], [*_events(setup), times[-1]])]
    return int(ends[-1] if len(ends) else counts.argmax())


def _vertex(setup: Setup, times: Floats, counts: Floats, top: int) -> tuple[float, float]:
    """The top of the parabola through the highest point and its neighbours, unless it is a kink."""
    if top == len(times) - 1 or times[top] in _events(setup):
        return float(times[top]), float(counts[top])
    before, after = times[[top - 1, top + 1]] - times[top]
    rise, fall = (counts[[top - 1, top + 1]] - counts[top]) / (before, after)
    bend = (fall - rise) / (after - before)
    shift = (before - rise / bend) / 2 if bend < 0 else 0.0
    return float(times[top] + shift), float(counts[top] - bend * shift**2)


def _half_width(times: Floats, above_half: Floats, top: int) -> float | None:
    below = np.flatnonzero(above_half < 0)
    if not (below > top).any():
        return None

    def crossing(index: int) -> float:
        share = above_half[index] / (above_half[index] - above_half[index + 1])
        return float(times[index] + share * (times[index + 1] - times[index]))

    rise = crossing(below[below < top][-1]) if (below < top).any() else times[0]
    return float(crossing(below[below > top][0] - 1) - rise)


def _final(setup: Setup, model: str) -> float:
    lasting = [source for source in setup.sources if source.signals and _lasts(setup, source)]
    if not lasting:
        return 0.0
    if model == "occupancy":
        loses = setup.receiver.recycling == 0
        felt = tuple(x for x in setup.sources if _lasts(setup, x) or (loses and x.ligand.ki))
        if not why_no_equilibrium(settled := replace(setup, sources=felt)):
            totals = np.array([[source.place.amount] for source in felt], float)
            bound = at_equilibrium(settled, model, totals)[0].bound
            return float(bound[[source.signals for source in felt]].sum())
        return float(expected_counts(setup, model, np.array([_settled_time(setup)]))[0])
    alone = replace(setup, sources=tuple(lasting))
    late, later = expected_counts(alone, model, np.array([_FOREVER, 10 * _FOREVER]))
    return math.inf if later > 2 * late else float(late)


def _lasts(setup: Setup, source: Source) -> bool:
    is_fed = isinstance(source.place, Bath) and source.schedule.stop is None
    return is_fed or (is_irreversible(source.ligand) and not setup.is_passive)


def _settled_time(setup: Setup) -> float:
    """By then every rate has acted, and under 1e-4 of any pulse is still to come."""
    slowest = [*_events(setup), 1 / setup.receiver.recycling if setup.receiver.recycling else 0]
    for source in setup.sources:
        rates = balanced_rates(setup.receiver, source.ligand)
        leaving = rates.kb / (1 + rates.reactivity)
        rates_of_change = [leaving, rates.ki]
        match source.place:
            case Point(distance=distance) | Secretion(distance=distance):
                slowest.append(1e5 * distance**2 / rates.diffusion)
            case Bath(concentration) if rates.kf > 0:
                flux = concentration / (1 / rates.kf + 1 / (4 * math.pi * rates.diffusion))
                rates_of_change.append(flux / setup.receiver.receptors)
            case Bath():
                pass
        slowest += [1 / rate for rate in rates_of_change if rate > 0]
    return min(1e3 * max(*slowest, 1.0), 1e20)
