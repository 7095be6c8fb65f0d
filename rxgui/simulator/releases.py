"""Simulating a range of releases. Each has its own random stream, so any split gives the same."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import SIGNAL
from rxgui.simulator.molecule import MOLECULE, Molecules
from rxgui.simulator.primitives.counter import read_and_clear
from rxgui.simulator.primitives.heap import Queue, is_full, make_queue, spare_slot
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.streams import Purpose, Stream, exponential, release_keys, start
from rxgui.simulator.pulses import Bits, sent_bits, symbol_starts
from rxgui.simulator.reactions import Method, emit, follow, make_method, serve_queue, set_out
from rxgui.simulator.receptors import forget_layout
from rxgui.simulator.world import World, make_world, on_clock, running
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag


@dataclass(frozen=True, eq=False)
class Releases:
    """One release a row."""

    counts: dict[str, Integers]  # of each series, at the sample times
    bits: Bits  # sent
    readings: Integers  # bound at each symbol's sample point; no columns without a message
    surface: Floats  # per triangle, summed over releases and sample times
    mapped: bool  # if not, `surface` means nothing


class _Batch(NamedTuple):
    keys: NDArray[np.uint64]
    starts: Floats
    horizon: float
    bits: Bits
    counts: Integers
    readings: Integers
    fresh: Molecules  # room for those that set out together


def simulate_releases(
    experiment: Experiment, first: int, count: int, stop: StopFlag, mapped: bool = True
) -> Releases:
    """Releases `first` to `first + count - 1`. Raises `Stopped` soon after `stop` is set.

    Unless `mapped`, the surface map is left out where that saves time.
    """
    method = make_method(experiment)
    message = experiment.message
    reading_times = np.zeros(0) if message is None else message.reading_times
    end = max(experiment.duration, experiment.times[-1], message.duration if message else 0.0)
    batch = _Batch(
        release_keys(experiment.seed, Purpose.MOLECULES, first, count),
        on_clock(experiment, symbol_starts(experiment)),
        float(on_clock(experiment, np.append(reading_times, end)).max()),
        sent_bits(experiment, first, count),
        np.zeros((count, experiment.samples + 1), dtype=np.int64),
        np.zeros((count, len(reading_times)), dtype=np.int64),
        np.zeros(128, MOLECULE),
    )
    # One pulse always fits. A train that does not starts again, with the same random numbers.
    capacity = (
        experiment.setup.main.point.molecules + 1 if experiment.setup.receiver.occupancy else 1
    )
    capacity *= 1 if message is None else 4
    while True:
        world = make_world(experiment, stop, experiment.times, reading_times, mapped)
        fitted = _run(method, world, np.zeros(capacity, MOLECULE), make_queue(capacity), batch)
        stop.check()
        if fitted:
            return Releases(
                {SIGNAL: batch.counts}, batch.bits, batch.readings, world.surface, world.mapped
            )
        capacity *= 8


@kernel
def _run(method: Method, world: World, pool: Molecules, queue: Queue, batch: _Batch) -> bool:
    """False if the queue ran out of room, or on a stop."""
    for row in range(len(batch.keys)):
        start(world.stream, batch.keys[row], 0)
        start(world.angle_stream, batch.keys[row], 1)
        for symbol in range(len(batch.starts)):
            time = batch.starts[symbol]
            if batch.bits[row, symbol] and not _pulse(method, world, pool, queue, time, batch):
                return False
            is_last = symbol + 1 == len(batch.starts)
            until = batch.horizon if is_last else batch.starts[symbol + 1]
            serve_queue(method, world, pool, queue, until, batch.horizon)
        read_and_clear(world.curve, batch.counts[row])
        read_and_clear(world.symbols, batch.readings[row])
        forget_layout(world.receptors)
    return True


@inlined
def _pulse(
    method: Method, world: World, pool: Molecules, queue: Queue, time: float, batch: _Batch
) -> bool:
    left = _binomial(world.stream, world.molecules, method.followed)
    while left > 0 and running(world):
        fresh = batch.fresh[: min(left, len(batch.fresh))]
        left -= len(fresh)
        for index in range(len(fresh)):
            emit(world, fresh[index], time)
        for index in range(set_out(method, world, fresh, batch.horizon)):
            if is_full(queue):
                return False
            slot = spare_slot(queue)
            pool[slot] = fresh[index]
            follow(method, world, pool, queue, slot, batch.horizon)
    return running(world)


@inlined
def _binomial(stream: Stream, trials: int, probability: float) -> int:
    """By the geometric gaps between successes, so that failures cost nothing."""
    if probability == 0 or probability == 1:
        return int(trials * probability)
    mean_gap, successes, left = -1 / math.log1p(-probability), 0, trials
    while True:
        failures = exponential(stream) * mean_gap
        if failures >= left:
            return successes
        left -= int(failures) + 1
        successes += 1
