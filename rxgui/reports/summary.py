"""Results in words, for the terminal and the window alike."""

import numpy as np

from rxgui.reports.labels import Units, number
from rxgui.scenario.dimensions import BINDING_RATE, LENGTH, RATE, TIME
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import Ensemble
from rxgui.study.prediction import VISIBLE_COUNT, model_of, theory_at_samples
from rxgui.theory.summary import summarise

Rows = dict[str, str]

_REACH_OF_NOISE = (
    3.5  # standard errors; the largest of 120 independent ones is within it 95% of the time
)
_FEWEST_RELEASES = 10
_CLOSE = 0.01  # of the peak


def curve_rows(point: Ensemble, physical: bool) -> Rows:
    """Of one pulse, also where the scenario sends several."""
    units, experiment = Units(point.scenario, physical), point.experiment
    summary = summarise(experiment.setup, point.scenario.model, experiment.duration)
    peak = f"{number(summary.peak)} at {units.text(summary.peak_time, TIME, 3)}"
    width = summary.half_width
    return {
        "Model": summary.model + (", one pulse" if experiment.message else ""),
        "Peak": peak + ", still rising" * summary.still_rising if summary.peak else "nothing binds",
        "Width at half height": "not reached" if width is None else units.text(width, TIME, 3),
        "Long-time limit": number(summary.final),
        "Cover *λ*": number(summary.cover),
        "Receptor radius *r_s*": units.text(summary.receptor_radius, LENGTH, 3),
        "Correction *φ*": number(summary.correction_factor),
        "Effective *k_f*∗": units.text(summary.effective_kf, BINDING_RATE),
        "Effective *k_b*∗": units.text(summary.effective_kb, RATE),
    }


def agreement(point: Ensemble) -> str:
    tally, (theory, peak) = point.tally.signal, theory_at_samples(point)
    if tally.releases < _FEWEST_RELEASES or not peak > VISIBLE_COUNT:
        return ""
    gap = np.abs(tally.mean - theory).max() / peak
    # Where almost nothing was seen to bind, one molecule more stands for the error.
    noise = _REACH_OF_NOISE * max(tally.sem.max(), 1 / tally.releases) / peak
    verdict = (
        "they agree" if gap <= noise else "close, but not exact" if gap < _CLOSE else "they differ"
    )
    return (
        f"The largest gap between simulation and the {model_of(point)} model is "
        f"{number(100 * gap, 2)}% of the peak, and noise alone could give "
        f"{number(100 * noise, 2)}%: {verdict}."
    )


def link_rows(point: Ensemble, physical: bool) -> Rows:
    from rxgui.study.error_rates import error_rates, message_of  # scipy.stats is slow to import
    from rxgui.theory.links.exact import LOWEST_RATE
    from rxgui.theory.links.readings import interference_share

    message, setup, rates = message_of(point), point.experiment.setup, error_rates(point)
    best, seconds = rates.best, resolved(point.scenario).scales.in_si(message.symbol, TIME)
    rows = {}
    if rates.laws is not None or point.tally.releases:
        rows["Best threshold"] = f"{best}" + (" (as simulated)" if rates.laws is None else "")
    if rates.laws is not None:
        exact = max(rates.ber_theory[best], LOWEST_RATE)
        rows["Error rate in theory"] = "below " * int(exact == LOWEST_RATE) + number(exact, 3)
    if point.tally.releases:
        rate, low, high = (
            number(column[best], 3)
            for column in (rates.ber_simulated, rates.ber_low, rates.ber_high)
        )
        clean = f"none seen (95%: below {high})"
        rows["Error rate simulated"] = clean if rate == "0" else f"{rate} (95%: {low} to {high})"
    share = f"{number(100 * interference_share(setup, message), 3)}% of a 1"
    return rows | {
        "Bit rate": f"{number(1 / seconds)} bit/s",
        "Sample point": Units(point.scenario, physical).text(message.sample_at or 0.0, TIME),
        "Interference": share + (", leaving out occupancy" if setup.receiver.occupancy else ""),
    }
