"""The figures that describe the response to one pulse."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats
from rxgui.theory.laplace.closed_form import final_bound_fraction
from rxgui.theory.models import chosen_model, expected_counts, model_rates
from rxgui.theory.receptors.rates import correction_factor

_POINTS = 3000


@dataclass(frozen=True)
class Summary:
    """Counts are molecules, and the rest is dimensionless."""

    model: str
    peak: float  # the highest count within the duration
    peak_time: float
    still_rising: bool
    half_width: float | None  # None unless the curve falls to half its peak within the duration
    final: float  # as t → ∞
    correction_factor: float
    effective_kf: float
    effective_kb: float
    cover: float
    receptor_radius: float


@lru_cache(maxsize=64)
def summarise(setup: Setup, model: str, duration: float) -> Summary:
    model = chosen_model(setup, model)
    rates = model_rates(setup, model)
    times = _search_times(setup, duration)
    counts = expected_counts(setup, model, times)
    # An irreversible curve only rises, though rounding may make it flat.
    top = len(times) - 1 if rates.is_irreversible or not counts.any() else int(counts.argmax())
    peak_time, peak = _vertex(times, counts, top)
    return Summary(
        model=model,
        peak=peak,
        peak_time=peak_time,
        still_rising=top == len(times) - 1 and peak > 0,
        half_width=_half_width(times, counts - peak / 2, top),
        final=_final(setup, model),
        correction_factor=correction_factor(setup),
        effective_kf=rates.kf,
        effective_kb=rates.kb,
        cover=setup.receiver.cover,
        receptor_radius=setup.receiver.receptor_radius,
    )


def _search_times(setup: Setup, duration: float) -> Floats:
    """From well before the first arrival or reaction, so that no early peak is missed."""
    gap = setup.main.point.distance - 1
    reaction = 1 / max(setup.main.ligand.kb, setup.main.ligand.kd, 1.0)
    arrival = min(gap**2, gap * reaction**0.5)
    return np.geomspace(min(max(arrival, reaction * 1e-3), duration) / 200, duration, _POINTS)


def _vertex(times: Floats, counts: Floats, top: int) -> tuple[float, float]:
    """The top of the parabola, in ln t, through the highest point and its neighbours."""
    if top in (0, len(times) - 1):
        return float(times[top]), float(counts[top])
    before, at, after = counts[top - 1 : top + 2]
    shift = (after - before) / (2 * (2 * at - before - after)) if after < at else 0.0
    time = times[top] * (times[1] / times[0]) ** shift
    return float(time), float(at + shift * (after - before) / 4)


def _half_width(times: Floats, above_half: Floats, top: int) -> float | None:
    below = np.flatnonzero(above_half < 0)
    if not (below > top).any():
        return None

    def crossing(index: int) -> float:
        share = above_half[index] / (above_half[index] - above_half[index + 1])
        return float(times[index] + share * (times[index + 1] - times[index]))

    rise = crossing(below[below < top][-1]) if (below < top).any() else 0.0
    return crossing(below[below > top][0] - 1) - rise


def _final(setup: Setup, model: str) -> float:
    unsaturated = setup.main.point.molecules * final_bound_fraction(
        model_rates(setup, model), setup.main.point.distance
    )
    if model != "occupancy" or unsaturated == 0:
        return unsaturated
    late = 1e8 * setup.main.point.distance**2  # the share still to come is below r0/√(πt)
    return float(expected_counts(setup, model, np.array([1.0, late]))[-1])
