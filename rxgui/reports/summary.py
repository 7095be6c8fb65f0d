"""Results in words, for the terminal and the window alike."""

import math
from bisect import bisect
from collections.abc import Iterable, Mapping

import numpy as np

from rxgui.reports.labels import Units, number
from rxgui.scenario.dimensions import BINDING_RATE, CONCENTRATION, LENGTH, RATE, TIME
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import INTERNALISED, Bath, Point, Secretion, Setup
from rxgui.study.ensemble import Ensemble
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import (
    VISIBLE_COUNT,
    expected_by_cells,
    expected_curve,
    is_aliased,
    misses_peak,
    model_of,
    theory_at_samples,
)
from rxgui.system.pending import unless_pending
from rxgui.theory.models import LINEAR_MODEL
from rxgui.theory.neighbours.counts import fullest
from rxgui.theory.receptors.effective import balanced_rates
from rxgui.theory.summary import Summary, summarise

Rows = dict[str, str]

_REACH_OF_NOISE = (
    3.5  # standard errors; the largest of 120 independent ones is within it 95% of the time
)
_FEWEST_RELEASES = 10
_CLEARLY = 1.3  # times the reach of noise, which a mean that is watched as it grows does pass
_CLOSE = 0.01  # of the peak
_MOST_CELL_ROWS = 3
_CROWDED = 0.1  # of the receptors
_BOTH_LIMIT = (1 / 3, 3)  # between these, neither step takes over three quarters of the time
_WHOLE_RATE = {"kf": "*k_f*∗", "kon": "*M*·*k_on*"}


def is_in_the_paper(setup: Setup) -> bool:
    """One pulse toward triangles, and nothing else."""
    main = setup.main
    is_pulse = isinstance(main.place, Point) and main.schedule.stop is None
    is_plain = len(setup.series) == 1 and setup.is_lone_receiver
    return is_pulse and is_plain and isinstance(setup.receiver, PatchyReceiver)


def curve_rows(point: Ensemble, physical: bool) -> tuple[Rows, Rows]:
    """The main rows and the others. They are of one symbol, also where several are sent."""
    units, experiment = Units(point.scenario, physical), point.experiment
    summary = unless_pending(summarise, experiment.setup, point.scenario.model, experiment.duration)
    if summary is None:
        return {}, {}
    match experiment.setup.main.place:
        case Point() | Secretion():
            once = ", one pulse"
        case Bath():
            once = ", one symbol"
    model = {"Model": summary.model + (once if experiment.message else "")}
    if velocity := experiment.setup.medium.velocity:
        model["Péclet number"] = number(velocity, 3)
    shape, binding = _shape_rows(summary, units), _binding_rows(point, summary, units)
    patches = _patch_rows(experiment.setup.receiver, summary, units)
    if is_in_the_paper(experiment.setup):
        return model | shape, patches | binding
    peak = {name: shape.pop(name) for name in list(shape)[:1]}
    if experiment.setup.has_neighbours:
        model["Cells"] = f"{len(experiment.setup.cells):,}"
    return peak | _neighbour_rows(point, physical) | binding, model | shape | _uptake_rows(
        point
    ) | patches


def cell_rows(point: Ensemble, cells: Iterable[int], physical: bool) -> Rows:
    """The peak on each: in theory, or as simulated where that has none."""
    curves, sums, peaks = expected_by_cells(point), point.tally.of_cells, {}
    for cell in cells:
        name, curve = point.experiment.setup.cells[cell].name, curves[cell]
        if np.isnan(curve).any():
            peak = peak_of(sums.mean[cell], sums.sem[cell])
            peaks[name] = peak.value, peak.sample
        else:
            peaks[name] = curve.max(), int(curve.argmax())
    return _peak_rows(point, peaks, physical)


def _neighbour_rows(point: Ensemble, physical: bool) -> Rows:
    names, model = list(point.experiment.setup.cell_series)[-_MOST_CELL_ROWS:], point.scenario.model
    curves = {name: expected_curve(point.experiment, model, name) for name in names}
    peaks = {name: (ys.max(), int(ys.argmax())) for name, ys in curves.items()}
    return _peak_rows(point, peaks, physical)


def _peak_rows(point: Ensemble, peaks: Mapping[str, tuple[float, int]], physical: bool) -> Rows:
    units, times = Units(point.scenario, physical), point.experiment.times
    return {
        f"Peak on {name}": f"{number(count)} at {units.text(times[sample], TIME, 3)}"
        for name, (count, sample) in peaks.items()
        if count > 0
    }


def _shape_rows(summary: Summary, units: Units) -> Rows:
    if math.isnan(summary.peak):
        return {}
    peak = f"{number(summary.peak)} at {units.text(summary.peak_time, TIME, 3)}"
    width = summary.half_width
    return {
        "Peak": peak + (", still rising" if summary.still_rising else "") if summary.peak else "0",
        "Width at half height": "not reached" if width is None else units.text(width, TIME, 3),
    } | ({} if math.isnan(summary.final) else {"Long-time limit": number(summary.final)})


def _binding_rows(point: Ensemble, summary: Summary, units: Units) -> Rows:
    setup, rows = point.experiment.setup, {}
    if math.isfinite(summary.taken_share) and setup.receiver.receptors:
        is_unreal = summary.model != "occupancy" and summary.taken_share > _CROWDED
        is_past_all = is_unreal and summary.taken_share > 1
        share = "more than all" if is_past_all else f"up to {_percent(summary.taken_share)}"
        if setup.has_neighbours:
            share += " on one cell"
        rows["Receptors taken"] = share + (", leaving out occupancy" if is_unreal else "")
    for source in setup.sources:
        rates = unless_pending(balanced_rates, setup.receiver, source.ligand)
        constant = setup.receiver.receptors * rates.kb / rates.kf if rates and rates.kf else 0
        if constant and (source is setup.main or source.ligand != setup.main.ligand):
            name = "Dissociation *K_D*" if source is setup.main else f"*K_D* of {source.name}"
            rows[name] = units.text(constant, CONCENTRATION, 3)
    if summary.damkohler > 0:
        limit = ("reaction", "both", "diffusion")[bisect(_BOTH_LIMIT, summary.damkohler)]
        rate = _WHOLE_RATE[setup.receiver.rate_name]
        limit += "" if setup.medium.is_still else ", were the fluid at rest"
        rows["Limited by"] = f"{limit} ({rate}/4π*Da* = {number(summary.damkohler, 2)})"
    return rows


def _uptake_rows(point: Ensemble) -> Rows:
    if INTERNALISED not in point.experiment.setup.series or point.experiment.message:
        return {}
    taken_in = expected_curve(point.experiment, point.scenario.model, INTERNALISED)[-1]
    return {} if math.isnan(taken_in) else {"Internalised": f"{number(taken_in)} by the end"}


def _patch_rows(receiver: Receiver, summary: Summary, units: Units) -> Rows:
    match receiver:
        case PatchyReceiver():
            return {
                "Cover *λ*": number(summary.cover),
                "Receptor radius *r_s*": units.text(summary.receptor_radius, LENGTH, 3),
                "Correction *φ*": number(summary.correction_factor),
                "Effective *k_f*∗": units.text(summary.effective_kf, BINDING_RATE),
                "Effective *k_b*∗": units.text(summary.effective_kb, RATE),
            }
        case ProteinReceiver() | PassiveReceiver():
            return {} if receiver.is_uniform else {"Cover": _percent(summary.cover)}


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def _left_out(point: Ensemble) -> float:
    """The share of receptors that are taken, where the chosen model says that it ignores them."""
    if model_of(point) != LINEAR_MODEL:
        return 0.0
    experiment = point.experiment
    return fullest(experiment.setup, experiment.duration, experiment.message).share


def agreement(point: Ensemble) -> str:
    tally, (theory, peak) = point.tally.signal, theory_at_samples(point)
    if tally.releases < _FEWEST_RELEASES or not peak > VISIBLE_COUNT:
        return ""
    gap = np.abs(tally.mean - theory).max() / peak
    # Where almost nothing was seen to bind, one molecule more stands for the error.
    noise = _REACH_OF_NOISE * max(tally.sem.max(), 1 / tally.releases) / peak
    if noise > 1 >= gap / noise:
        return "Too few molecules were counted so far to compare simulation and theory."
    verdicts = {
        "they agree": gap <= noise,
        "close, but not exact": gap < _CLOSE,
        "as much as occupancy explains": gap < noise + _left_out(point),
        "more releases will tell": gap < _CLEARLY * noise,
    }
    verdict = next((words for words, holds in verdicts.items() if holds), "they differ")
    if verdict != "they differ" and (is_aliased(point) or misses_peak(point)):
        return "The samples miss the peak, so simulation and theory cannot be compared there."
    return (
        f"The largest gap between simulation and the {model_of(point)} model is "
        f"{number(100 * gap, 2)}% of the peak, and noise alone could give "
        f"{number(100 * noise, 2)}%: {verdict}."
    )
