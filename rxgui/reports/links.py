"""A link's results in words."""

import math
from collections.abc import Iterable, Sequence

from rxgui.reports.labels import Units, number
from rxgui.reports.summary import Rows
from rxgui.scenario.decisions import LOWEST_RATE
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.scenario import resolved
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import Ensemble
from rxgui.study.error_rates import ErrorRates, LinkPrediction, message_of, why_no_rates
from rxgui.system.arrays import Integers


def symbol_seconds(point: Ensemble) -> float:
    return resolved(point.scenario).scales.in_si(message_of(point).symbol, TIME)


def link_rows(
    point: Ensemble, rates: ErrorRates, interference: float | None, physical: bool
) -> Rows:
    message, setup = message_of(point), point.experiment.setup
    units, is_simulated, rows = Units(point.scenario, physical), point.tally.releases > 0, {}
    title, best = f"Best {_noun(rates.best)}", rates.at_best
    if rates.laws is not None:
        rows[title] = listed(rates.best)
        rows["Error rate in theory"] = _rate(best["ber_theory"])
    elif rates.is_chosen_by_errors:
        rows[title] = f"{listed(rates.best)} (as simulated)"
    elif rates.prediction.thresholds:
        rows[title] = f"{listed(rates.best)} (as theory expects)"
    if not math.isnan(best["ber_estimate"]):
        rows["Error rate, estimate"] = number(best["ber_estimate"], 3)
    if is_simulated:
        rows["Error rate simulated"] = _simulated(rates)
    rows["Bit rate"] = f"{number(message.bits_per_symbol / symbol_seconds(point))} bit/s"
    if message.reads == 1:
        rows["Sample point"] = units.text(message.sample_at or 0.0, TIME)
    else:
        rows["Reads"] = f"{message.reads}, every {units.text(message.symbol / message.reads, TIME)}"
    if interference is not None:
        pulse = "a 1" if message.levels == 2 else "a pulse"
        meaning = f"of the count for {pulse} is from earlier symbols"
        if setup.receiver.occupancy:  # both would not fit in the window's row
            meaning = "from earlier symbols, leaving out occupancy"
        rows["Interference"] = f"{number(100 * interference, 3)}% {meaning}"
    return rows


def listed(thresholds: Integers) -> str:
    return ", ".join(map(str, thresholds.tolist()))


def named(thresholds: Integers) -> str:
    """Such as "thresholds, 3, 9, 20"."""
    return f"{_noun(thresholds)}, {listed(thresholds)}"


def _noun(thresholds: Integers) -> str:
    return "thresholds" if len(thresholds) > 1 else "threshold"


def information_rows(point: Ensemble, rates: ErrorRates) -> Rows:
    if math.isnan(bits := rates.information):
        return {}
    rate, how = bits / symbol_seconds(point), "" if rates.laws else " (as simulated)"
    return {"Information": f"{number(bits, 3)} bit a symbol, {number(rate, 3)} bit/s{how}"}


def _rate(rate: float) -> str:
    return number(rate, 3) if rate > LOWEST_RATE else f"below {number(LOWEST_RATE, 3)}"


def _simulated(rates: ErrorRates) -> str:
    rate, low, high = (number(each, 3) for each in rates.best_simulated)
    if rate == "0":
        return f"none seen (95%: below {high})"
    return f"{rate} (95%: {low} to {high})" + (
        ", cross-validated" if rates.is_chosen_by_errors else ""
    )


def link_notes(points: Sequence[Ensemble]) -> list[str]:
    """For any output. They need no estimate to be computed."""
    notes = (note for p in points for note in why_no_rates(detector_of(p.experiment)))
    return list(dict.fromkeys(notes)) + _pattern_notes(points)


def estimate_notes(points: Sequence[Ensemble], predictions: Iterable[LinkPrediction]) -> list[str]:
    """Only those that bear on these predictions."""
    notes = (caveat for prediction in predictions for caveat in prediction.caveats)
    return list(dict.fromkeys(notes)) + _pattern_notes(points)


def _pattern_notes(points: Sequence[Ensemble]) -> list[str]:
    choosing = (point for point in points if detector_of(point.experiment).has_thresholds)
    if any(len(set(message_of(point).pattern or "01")) == 1 for point in choosing):
        return ["A pattern of only 0s or only 1s can always be read without error."]
    return []
