"""What happens to a molecule, whatever moves it: release, binding, uptake and degradation."""

import math

from rxgui.simulator.baths.washing import next_wash
from rxgui.simulator.bodies import in_space
from rxgui.simulator.events import EventLog, log_stay
from rxgui.simulator.molecule import (
    AWAY,
    BOUND,
    FREE,
    SINKING,
    Molecule,
    Molecules,
    place,
    position,
)
from rxgui.simulator.primitives.counter import count_stay
from rxgui.simulator.primitives.jit import inlined, unsigned, widened
from rxgui.simulator.primitives.records import Records
from rxgui.simulator.primitives.streams import exponential, uniform
from rxgui.simulator.primitives.vectors import gaussian, unit
from rxgui.simulator.receptors.discs import Discs
from rxgui.simulator.receptors.states import remember
from rxgui.simulator.sources import release_point, release_time
from rxgui.simulator.world import Counters, World, pin_down


@inlined
def emit(world: World, fresh: Molecules, source: int, symbol_start: float) -> None:
    emitter = world.emitters[source]
    for index in range(len(fresh)):
        molecule = fresh[index]
        place(molecule, release_point(emitter))
        if emitter.secretes:
            place(molecule, in_space(world.bodies[emitter.cell], unit(gaussian(world.stream))))
        molecule.site, molecule.cell, molecule.state = AWAY, emitter.cell, FREE
        set_free(world, molecule, source, release_time(world.stream, emitter, symbol_start))
        molecule.released_at = molecule.time


@inlined
def set_free(world: World, molecule: Molecule, source: int, time: float) -> None:
    """From this time on it may degrade or be washed out. Degradation has no memory."""
    lifetime = world.emitters[unsigned(source)].lifetime
    degrades = time + exponential(world.stream) * lifetime if lifetime < math.inf else math.inf
    molecule.source, molecule.time = source, time
    molecule.death = min(degrades, next_wash(world.washes, source, time))


@inlined
def bind_if_free(world: World, molecule: Molecule) -> None:
    """Bind for an Exp(rate kb + ki) time, which ends inside the cell with chance ki/(kb + ki)."""
    site, start = world.receptors.sites[unsigned(molecule.site)], molecule.time
    if site.inert_until > start:
        return
    emitter = world.emitters[unsigned(molecule.source)]
    stay = exponential(world.stream) * emitter.stay
    end = start + (float(int(stay)) if world.stepped and stay < 2.0**53 else stay)
    sinks = emitter.uptake > 0 and uniform(world.stream) < emitter.uptake
    molecule.state, molecule.bound_at = SINKING if sinks else BOUND, start
    set_free(world, molecule, molecule.source, end)
    if world.occupancy:
        away = exponential(world.stream) * world.absence if sinks else 0.0
        site.inert_until = end + away
        if world.stepped:  # unbinding comes last in a step, so its receptor is free in the next
            site.inert_until += 1
        remember(world.history, world.receptors, molecule.site, start)
    site.seen += _count(world.counters, world.emitters, world.bodies, molecule)
    _record(world.log, world.reads, world.discs, world.emitters, world.bodies, molecule)


@inlined
def _record(
    log: EventLog | None,
    reads: Counters | None,
    discs: Discs | None,
    emitters: Records,
    bodies: Records,
    molecule: Molecule,
) -> None:
    """What only single releases need of a stay."""
    if reads is not None:
        _count(reads, emitters, bodies, molecule)
    if log is not None:
        known = position(molecule)
        pin_down(discs, log.stream, molecule)
        log_stay(log, molecule)
        place(molecule, known)  # or its later flights would draw other numbers


@inlined
def _count(
    counters: Counters | None, emitters: Records, bodies: Records, molecule: Molecule
) -> int:
    """Its stay, which has just begun. Gives the number of samples at which that is signal."""
    if counters is None:
        return 0
    curve, source, cell = counters.curve, widened(molecule.source), widened(molecule.cell)
    start, end, sinks = molecule.bound_at, molecule.time, molecule.state == SINKING
    signals, listens = emitters[unsigned(source)].signals, bodies[unsigned(cell)].signals
    if signals and counters.first_cell_row > 0:
        count_stay(curve, min(counters.first_cell_row + cell, len(curve.changes) - 1), start, end)
    if not listens:
        return 0
    samples = count_stay(curve, source, start, end)
    if not signals:
        return 0
    count_stay(counters.symbols, 0, start, end)
    if sinks:
        count_stay(curve, len(emitters), end, math.inf)
    return samples
