"""Results in words, for the terminal and the window alike."""

import math
from bisect import bisect
from collections.abc import Iterable

import numpy as np

from rxgui.reports.labels import Units, number
from rxgui.scenario.dimensions import BINDING_RATE, CONCENTRATION, LENGTH, RATE, TIME
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.sampling import follows_symbols
from rxgui.scenario.setup import INTERNALISED, SIGNAL, Bath, Setup
from rxgui.study.ensemble import Ensemble
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import VISIBLE_COUNT, Prediction, is_in_the_paper
from rxgui.theory.summary import Summary

Rows = dict[str, str]

# In standard errors. The largest of 120 independent ones is within it 95% of the time.
_REACH_OF_NOISE = 3.5
_FEWEST_RELEASES = 10
_CLEARLY = 1.3  # times the reach of noise, which a mean that is watched as it grows does pass
_CLOSE = 0.01  # of the peak
_MOST_CELL_ROWS = 3
_CROWDED = 0.1  # of the receptors
_BOTH_LIMIT = (1 / 3, 3)  # between these, neither step takes over three quarters of the time
_WHOLE_RATE = {"kf": "*k_f*∗", "kon": "*M*·*k_on*"}


def curve_rows(point: Ensemble, prediction: Prediction, physical: bool) -> tuple[Rows, Rows]:
    """The main rows and the others. They are of one symbol, also where several are sent."""
    units, setup, summary = (
        Units(point.scenario, physical),
        point.experiment.setup,
        prediction.summary,
    )
    if summary is None:
        return {}, {}
    model = {"Model": summary.model}
    if point.experiment.message:
        model["Model"] += ", one symbol" if isinstance(setup.main.place, Bath) else ", one pulse"
    if velocity := setup.medium.velocity:
        kind = "Stokes flow" if setup.medium.is_stokes else "uniform drift"
        model["Péclet number"] = f"{number(velocity, 3)}, in {kind}"
    shape, binding = _shape_rows(summary, units), _binding_rows(setup, summary, units)
    patches = _patch_rows(setup.receiver, summary, units)
    if is_in_the_paper(setup):
        return model | shape, patches | binding
    if setup.has_neighbours:
        model["Cells"] = f"{len(setup.cells):,}"
    is_shared = any(cell.signals for cell in setup.named_cells)
    whose = "Peak on receiver" if setup.tissue and not is_shared else "Peak"
    peaks = {whose: shape.pop("Peak")} if shape else {}
    for name in list(setup.cell_series)[-_MOST_CELL_ROWS:]:
        if (curve := prediction.sampled.get(name)) is not None:
            peaks |= _peak_row(point, name, curve.max(), int(curve.argmax()), units)
    if INTERNALISED in prediction.sampled and not point.experiment.message:
        shape["Internalised"] = f"{number(prediction.sampled[INTERNALISED][-1])} by the end"
    return peaks | binding, model | shape | patches


def cell_rows(
    point: Ensemble, prediction: Prediction, cells: Iterable[int], physical: bool
) -> Rows:
    """The peak on each: from `predict_cells`, or as simulated where theory has none."""
    units, sums, rows = Units(point.scenario, physical), point.tally.of_cells, Rows()
    for cell in cells:
        if prediction.cells is None:
            count, _, sample = peak_of(sums.mean[cell], sums.sem[cell])
        else:
            count, sample = prediction.cells[cell].max(), int(prediction.cells[cell].argmax())
        rows |= _peak_row(point, point.experiment.setup.cells[cell].name, count, sample, units)
    return rows


def _peak_row(point: Ensemble, cell: str, count: float, sample: int, units: Units) -> Rows:
    time = units.text(point.experiment.times[sample], TIME, 3)
    return {f"Peak on {cell}": f"{number(count)} at {time}"} if count > 0 else {}


def _shape_rows(summary: Summary, units: Units) -> Rows:
    if math.isnan(summary.peak):
        return {}
    peak = f"{number(summary.peak)} at {units.text(summary.peak_time, TIME, 3)}"
    width = summary.half_width
    return {
        "Peak": peak + (", still rising" if summary.still_rising else "") if summary.peak else "0",
        "Width at half height": "not reached" if width is None else units.text(width, TIME, 3),
    } | ({} if math.isnan(summary.final) else {"Long-time limit": number(summary.final)})


def _binding_rows(setup: Setup, summary: Summary, units: Units) -> Rows:
    rows = {}
    if math.isfinite(summary.taken_share) and setup.receiver.receptors:
        is_unreal = summary.model != "occupancy" and summary.taken_share > _CROWDED
        is_past_all = is_unreal and summary.taken_share > 1
        share = "more than all" if is_past_all else f"up to {_percent(summary.taken_share)}"
        if setup.has_neighbours:
            share += " on one cell"
        rows["Receptors taken"] = share + (", leaving out occupancy" if is_unreal else "")
    for source, constant in zip(setup.sources, summary.dissociation, strict=True):
        if constant and (source is setup.main or source.ligand != setup.main.ligand):
            name = "Dissociation *K_D*" if source is setup.main else f"*K_D* of {source.name}"
            rows[name] = units.text(constant, CONCENTRATION, 3)
    if summary.damkohler > 0:
        limit = ("reaction", "both", "diffusion")[bisect(_BOTH_LIMIT, summary.damkohler)]
        rate = _WHOLE_RATE[setup.receiver.rate_name]
        limit += "" if setup.medium.is_still else ", were the fluid at rest"
        rows["Limited by"] = f"{limit} ({rate}/4π*Da* = {number(summary.damkohler, 2)})"
    return rows


def _patch_rows(receiver: Receiver, summary: Summary, units: Units) -> Rows:
    match receiver:
        case PatchyReceiver():
            return {
                "Cover *λ*": number(receiver.cover),
                "Receptor radius *r_s*": units.text(receiver.receptor_radius, LENGTH, 3),
                "Correction *φ*": number(summary.correction_factor),
                "Effective *k_f*∗": units.text(summary.effective_kf, BINDING_RATE),
                "Effective *k_b*∗": units.text(summary.effective_kb, RATE),
            }
        case ProteinReceiver() | PassiveReceiver():
            return {} if receiver.is_uniform else {"Cover": _percent(receiver.cover)}


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def agreement(point: Ensemble, prediction: Prediction) -> str:
    tally, peak = point.tally.signal, prediction.peak
    if tally.releases < _FEWEST_RELEASES or not peak > VISIBLE_COUNT:
        return ""
    gap = np.abs(tally.mean - prediction.sampled[SIGNAL]).max() / peak
    # Where almost nothing was seen to bind, one molecule more stands for the error.
    noise = _REACH_OF_NOISE * max(tally.sem.max(), 1 / tally.releases) / peak
    if noise > 1 >= gap / noise:
        return "Too few molecules were counted so far to compare simulation and theory."
    verdicts = {
        "they agree": gap <= noise,
        "close, but not exact": gap < _CLOSE,
        "more releases will tell": gap < _CLEARLY * noise,
    }
    verdict = next((words for words, holds in verdicts.items() if holds), "they differ")
    is_aliased = not follows_symbols(point.experiment, point.experiment.samples)
    if verdict != "they differ" and (is_aliased or prediction.misses_peak):
        return "The samples miss the peak, so simulation and theory cannot be compared there."
    return (
        f"The largest gap between simulation and the {prediction.model} model is "
        f"{number(100 * gap, 2)}% of the peak, and noise alone could give "
        f"{number(100 * noise, 2)}%: {verdict}."
    )
