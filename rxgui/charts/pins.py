"""Curves that the user has kept, to compare them with later ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rxgui.charts.chart import ORANGE, PURPLE, SKY, Chart, Series
from rxgui.reports.labels import Units
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.study.ensemble import Ensemble
from rxgui.study.prediction import Prediction

_COLOURS = (PURPLE, ORANGE, SKY, "#8c6d31")
MOST_PINS = len(_COLOURS)


def with_pins(
    chart: Chart, shown: Scenario, pins: Sequence[tuple[Ensemble, Prediction]], physical: bool
) -> Chart:
    """On the response chart of `shown`. A pin without counts is drawn as in theory."""
    series = list(chart.series)
    for number, (pin, prediction) in enumerate(pins):
        times, counts = pin.experiment.times, pin.tally.signal.mean
        if pin.tally.releases == 0:
            times = prediction.times
            counts = prediction.lines.get(SIGNAL, np.full_like(times, np.nan))
        ratio = resolved(pin.scenario).scales.unit(TIME) / resolved(shown).scales.unit(TIME)
        x = times * chart.x_factor * (float(ratio) if physical else 1.0)
        differences = _differences(pin.scenario, shown, physical)
        told = differences if len(differences) <= 2 else [*differences[:2], "…"]
        label = f"Pin {number + 1}" + (f": {', '.join(told)}" if told else "")
        series.append(Series("dotted", _COLOURS[number], x, counts, label, width=1.4))
    return replace(chart, series=series)


def _differences(pinned: Scenario, shown: Scenario, physical: bool) -> list[str]:
    """How the pinned scenario differs from the one that is shown."""
    ours, theirs, given = resolved(pinned).numbers, resolved(shown).numbers, as_keywords(pinned)
    changed = [
        name
        for name, value in ours.items()
        if name in theirs
        and value not in (theirs[name], None)
        and (key_of(name).own != "K_D" or name in given)  # or else kon or koff tells of it
        # What a source inherits on both sides is told once, for the transmitter.
        and (not owner_of(name) or name in given or name in as_keywords(shown))
    ]
    these, those = (each.sources | each.cells for each in (pinned, shown))
    return [
        *(f"with {name}" for name in these if name not in those),
        *(f"without {name}" for name in those if name not in these),
        *(Units(pinned, physical).point_label((name,)) for name in changed),
    ]
