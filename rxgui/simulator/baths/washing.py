"""When the free molecules of each bath are next washed out."""

import math
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.gray import Levels
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.sources import symbol_starts
from rxgui.system.arrays import Floats


class Washes(NamedTuple):
    symbol: float
    stops: Floats  # per source, within a symbol; inf if it is never washed out
    times: Floats  # (sources, symbols + 1): the first wash-out of that symbol or a later one


def make_washes(experiment: Experiment) -> Washes | None:
    if not experiment.setup.baths:
        return None
    stops = np.array([source.wash_out or math.inf for source in experiment.setup.sources])
    symbols = len(symbol_starts(experiment)) if np.isfinite(stops).any() else 0
    symbol = experiment.message.symbol if experiment.message else 1.0
    return Washes(symbol, stops, np.full((len(stops), symbols + 1), math.inf))


@inlined
def plan_washes(washes: Washes | None, sent: Levels) -> None:
    if washes is None:
        return
    for source in range(len(washes.stops)):
        for symbol in range(washes.times.shape[1] - 2, -1, -1):
            own = symbol * washes.symbol + washes.stops[source]
            following = washes.times[source, symbol + 1]
            washes.times[source, symbol] = own if sent[source, symbol] else following


@inlined
def next_wash(washes: Washes | None, source: int, time: float) -> float:
    if washes is None:
        return math.inf
    if math.isinf(washes.stops[source]):
        return math.inf
    # A bath that is not keyed has its one wash-out in symbol 0, however late that is.
    if washes.times[source, 0] > time:
        return float(washes.times[source, 0])
    symbol = int(min(time / washes.symbol, washes.times.shape[1] - 2))
    return float(washes.times[source, symbol + (washes.times[source, symbol] <= time)])
