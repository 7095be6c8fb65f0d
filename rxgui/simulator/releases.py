"""Simulating a range of releases. Each has its own random stream, so any split gives the same."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.gray import Levels
from rxgui.scenario.setup import INTERNALISED, SIGNAL, Setup
from rxgui.simulator.baths.supply import Baths, make_baths
from rxgui.simulator.events import EventLog, turn_to_release
from rxgui.simulator.methods.batches import BATCH_SIZE
from rxgui.simulator.methods.choice import (
    Method,
    followed_share,
    make_method,
    make_molecules,
    set_out,
)
from rxgui.simulator.molecule import WAITING, Molecule, Molecules
from rxgui.simulator.passing import counts_inside
from rxgui.simulator.primitives.binomial import Binomials, binomial, make_binomials
from rxgui.simulator.primitives.counter import Counter, read_and_clear
from rxgui.simulator.primitives.jit import inlined, kernel, prefetch, unsigned, widened
from rxgui.simulator.primitives.mesh import locate
from rxgui.simulator.primitives.queue import Queue, is_full, make_queue, push, restart, spare_slot
from rxgui.simulator.primitives.streams import Purpose, release_keys, start
from rxgui.simulator.receptors.clusters import Clusters, make_clusters
from rxgui.simulator.receptors.discs import Discs, drawn_point
from rxgui.simulator.receptors.states import Receptors, forget, has_overflowed
from rxgui.simulator.sources import (
    amounts_of,
    level_amounts,
    release_law,
    sent_levels,
    symbol_starts,
)
from rxgui.simulator.turns import NOBODY, begin_release, follow, next_in_turn
from rxgui.simulator.workload import turns_at_receptors, waiting_molecules
from rxgui.simulator.world import (
    Counters,
    World,
    make_counters,
    make_read_counters,
    make_world,
    on_clock,
    running,
)
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag

_FETCHED_AHEAD = 8  # turns of a loop, which last about as long as memory takes to answer


@dataclass(frozen=True, eq=False)
class Releases:
    """One release a row."""

    counts: dict[str, Integers]  # of each series, at the sample times
    by_cell: Integers  # (releases, cells, samples); no cells unless there are several
    sent: Levels  # that the transmitter sent
    reads: dict[str, Integers]  # at a message's reading times: the signal, and any series read
    surface: Floats  # the signal per triangle, summed over releases and sample times
    mapped: bool  # if not, `surface` means nothing

    @property
    def readings(self) -> Integers:
        return self.reads[SIGNAL]


class _Chunk(NamedTuple):
    keys: NDArray[np.uint64]
    starts: Floats
    horizon: float
    sent: Levels
    levels: int
    followed: Binomials  # per source and level, the law of how many molecules a release must follow
    fresh: Molecules
    counts: Integers
    readings: Integers
    surface: Floats


def simulate_releases(
    experiment: Experiment,
    first: int,
    count: int,
    stop: StopFlag,
    mapped: bool = True,
    log: EventLog | None = None,
    reads_all: bool = False,
) -> Releases:
    """Releases `first` to `first + count - 1`. Raises `Stopped` soon after `stop` is set.

    Unless `mapped`, the surface map is left out where that saves time. `log` gets each binding.
    With `reads_all`, a message's readings are taken of every series. None of these changes a count.
    """
    message, setup = experiment.message, experiment.setup
    reading_times = np.zeros(0) if message is None else message.reading_times
    if setup.is_passive:
        return _passing(experiment, reading_times, first, count, stop)
    method, waiting = make_method(experiment), waiting_molecules(experiment)
    # Where the room does not suffice, all starts again, with the same random numbers.
    for room in (4**attempt for attempt in range(16)):
        counters = make_counters(experiment, reading_times[:0] if reads_all else reading_times)
        reads = make_read_counters(experiment, reading_times) if reads_all else None
        world = make_world(experiment, stop, counters, mapped or log is not None, room)
        world = world._replace(log=log, reads=reads)
        baths, clusters = make_baths(experiment), make_clusters(setup)
        capacity = room * waiting + 2
        chunk = _make_chunk(experiment, method, world, counters, first, count)
        pool = make_molecules(method, world, capacity)
        queue = make_queue(capacity, chunk.horizon, turns_at_receptors(experiment), waiting)
        fitted = _run(method, world, baths, clusters, log, reads, pool, queue, chunk)
        stop.check()
        if fitted:
            cut = [counters.first_cell_row or len(chunk.counts)]
            rows, by_cell = np.split(chunk.counts, cut)
            read = {SIGNAL: chunk.readings[0]}
            if reads_all:
                read = _named(setup, *np.split(chunk.readings, cut))
            return Releases(
                _named(setup, rows, by_cell),
                by_cell.swapaxes(0, 1),
                chunk.sent[:, 0],
                read,
                chunk.surface,
                world.mapped,
            )
    raise MemoryError


def _passing(
    experiment: Experiment, reading_times: Floats, first: int, count: int, stop: StopFlag
) -> Releases:
    setup, sent = experiment.setup, sent_levels(experiment, first, count)
    times, places = np.unique(np.append(experiment.times, reading_times), return_inverse=True)
    keys = release_keys(experiment.seed, Purpose.MOLECULES, first, count)
    amounts, sampled = amounts_of(experiment, sent), places[: experiment.samples + 1]
    inside, by_cell = counts_inside(experiment, times, sampled, amounts, keys, stop)
    samples, readings = np.split(inside[..., places].astype(np.int64), [experiment.samples + 1], 2)
    counts, reads = (_named(setup, *np.split(c, [len(setup.sources)])) for c in (samples, readings))
    of_cells, no_map = by_cell.swapaxes(0, 1).astype(np.int64), np.zeros(setup.receiver.triangles)
    return Releases(counts, of_cells, sent[:, 0], reads, no_map, False)


def _make_chunk(
    experiment: Experiment, method: Method, world: World, counters: Counters, first: int, count: int
) -> _Chunk:
    readings = world.reads.curve if world.reads else counters.symbols
    end = on_clock(experiment, np.array([experiment.end]))
    return _Chunk(
        release_keys(experiment.seed, Purpose.MOLECULES, first, count),
        on_clock(experiment, symbol_starts(experiment)),
        float(np.concatenate([end, counters.curve.times, readings.times]).max()),
        sent_levels(experiment, first, count),
        experiment.message.levels if experiment.message else 2,
        make_binomials(
            release_law(each.place, amount, followed_share(experiment, each))
            for each, amounts in zip(
                experiment.setup.sources, level_amounts(experiment), strict=True
            )
            for amount in amounts
        ),
        make_molecules(method, world, BATCH_SIZE),
        _rows_for(counters.curve, count),
        _rows_for(readings, count),
        np.zeros(experiment.setup.receiver.triangles),
    )


def _rows_for(counter: Counter, releases: int) -> Integers:
    return np.zeros((len(counter.changes), releases, len(counter.times)), dtype=np.int64)


def _named(setup: Setup, counts: Integers, by_cell: Integers) -> dict[str, Integers]:
    """The last row of `by_cell` may stand for all of a tissue."""
    rows = {source.name: counts[index] for index, source in enumerate(setup.sources)}
    rows[SIGNAL] = sum((rows[each.name] for each in setup.sources[1:] if each.signals), counts[0])
    for name, cells in setup.cell_series.items():
        rows[name] = by_cell[cells.start : cells.stop].sum(axis=0)
    return {name: counts[-1] if name == INTERNALISED else rows[name] for name in setup.series}


@kernel
def _run(
    method: Method,
    world: World,
    baths: Baths | None,
    clusters: Clusters | None,
    log: EventLog | None,
    reads: Counters | None,
    pool: Molecules,
    queue: Queue,
    chunk: _Chunk,
) -> bool:
    """False if the room ran out, or on a stop."""
    for row in range(len(chunk.keys)):
        start(world.stream, chunk.keys[row], 0)
        start(world.angle_stream, chunk.keys[row], 1)
        if log is not None:
            turn_to_release(log, row, chunk.keys[row])
        restart(queue)
        begin_release(baths, clusters, world.discs, world, chunk.sent[row])
        for symbol in range(len(chunk.starts)):
            _run_symbol(method, world, baths, pool, queue, chunk, row, symbol)
            if is_full(queue) or has_overflowed(world.history) or not running(world):
                return False
        _read_out(world.counters, chunk.counts, chunk.readings, row)
        if reads is not None:
            read_and_clear(reads.curve, chunk.readings, row)
        _map_surface(world.discs, world.divisions, world.receptors, chunk.surface)
        forget(world.receptors)
    return True


@inlined
def _run_symbol(
    method: Method,
    world: World,
    baths: Baths | None,
    pool: Molecules,
    queue: Queue,
    chunk: _Chunk,
    row: int,
    symbol: int,
) -> None:
    """Release the molecules of each source in batches, and then take turns until the next symbol.

    One loop does it all, since each call of `follow` would be compiled anew.
    """
    until = chunk.starts[symbol + 1] if symbol + 1 < len(chunk.starts) else chunk.horizon
    source, unreleased, unfollowed = -1, 0, 0
    while running(world) and not is_full(queue):
        if unfollowed > 0:
            unfollowed -= 1
            slot = _take_in(pool, queue, chunk.fresh[unsigned(unfollowed)])
        elif unreleased > 0:
            fresh = chunk.fresh[: min(unreleased, len(chunk.fresh))]
            unreleased -= len(fresh)
            unfollowed = set_out(method, world, fresh, source, chunk.starts[symbol], chunk.horizon)
            continue
        elif source + 1 < len(world.emitters):
            source += 1
            law = source * chunk.levels + chunk.sent[row, source, symbol]
            unreleased = binomial(world.stream, chunk.followed, law)
            continue
        else:
            slot = next_in_turn(baths, world, pool, queue, spare_slot(queue), until)
            if slot == NOBODY:
                return
        if slot != NOBODY:
            follow(method, world, pool, queue, slot, chunk.horizon)


@inlined
def _take_in(pool: Molecules, queue: Queue, molecule: Molecule) -> int:
    """Its slot in the pool, or NOBODY if it has gone on into the queue to wait for its turn."""
    slot = spare_slot(queue)
    prefetch(pool, spare_slot(queue, ahead=_FETCHED_AHEAD))
    pool[unsigned(slot)] = molecule
    if molecule.state != WAITING:
        return slot
    push(queue, molecule.time, slot)
    return NOBODY


@inlined
def _read_out(counters: Counters | None, counts: Integers, readings: Integers, row: int) -> None:
    if counters is not None:
        read_and_clear(counters.curve, counts, row)
        read_and_clear(counters.symbols, readings, row)


@inlined
def _map_surface(
    discs: Discs | None, divisions: int, receptors: Receptors, surface: Floats
) -> None:
    """Of the receiver alone."""
    for entry in range(receptors.of_cell[0].decided):
        later = receptors.decided[min(entry + _FETCHED_AHEAD, len(receptors.decided) - 1)]
        prefetch(receptors.sites, later)
        index = triangle = widened(receptors.decided[entry])
        site = receptors.sites[unsigned(index)]
        if discs is not None:
            if site.triangle == 0 or discs.are_redrawn:
                site.triangle = locate(divisions, drawn_point(discs, 0, index)) + 1
            triangle = site.triangle - 1
        surface[unsigned(triangle)] += site.seen
