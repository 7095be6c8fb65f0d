"""The next molecule that any bath brings to a cell. From then on it is like any other."""

import math
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment, Message
from rxgui.scenario.gray import Levels
from rxgui.simulator.baths.first_contacts import NODES, age_at, expected_contacts
from rxgui.simulator.baths.thinning import (
    AWAKE,
    Candidates,
    candidate_at,
    choose_place,
    has_flown_untouched,
    make_candidates,
    put_to_sleep,
    wake_all,
    wake_first,
)
from rxgui.simulator.baths.walking import Walk, has_come_untouched, make_walk
from rxgui.simulator.baths.washing import plan_washes
from rxgui.simulator.bodies import in_space
from rxgui.simulator.methods.flights import Flights, make_flights
from rxgui.simulator.molecule import FREE, WAITING, Molecule, place
from rxgui.simulator.primitives.jit import inlined
from rxgui.simulator.primitives.queue import first_turn
from rxgui.simulator.primitives.records import Records, as_records, first_above
from rxgui.simulator.primitives.streams import exponential, uniform
from rxgui.simulator.primitives.vectors import gaussian, unit
from rxgui.simulator.reactions import set_free
from rxgui.simulator.receptors.discs import Discs, contact_point
from rxgui.simulator.receptors.states import cell_of, first_site, forget_bindings, inert_until
from rxgui.simulator.sources import symbol_starts
from rxgui.simulator.workload import is_open_water, is_thinned, receptor_rate
from rxgui.simulator.world import World, land, make_contact, reactivity_at, running
from rxgui.system.arrays import Floats


class _Bath(NamedTuple):
    source: int
    start: float  # within a symbol
    length: float
    last_stop: float  # at the latest, in any symbol
    is_thinned: bool  # only contacts with a free receptor count
    receptor_rate: float  # of contacts with each free receptor; 0 if they are drawn by the area
    lift: float  # this and the next as in `Contacts`
    fed_below: float
    # The rest changes in a release.
    symbol: int = 0
    share: float = 1.0  # of the concentration, in this filling
    filled_at: float = 0.0
    next: float = 0.0  # its next contact, or else the end of this filling
    expected: float = 0.0  # contacts until then, since it was filled
    node: int = 0


class Baths(NamedTuple):
    each: Records
    symbol: float  # from the start of one to the next
    ages: Floats  # (baths, nodes)
    totals: Floats  # the contacts that are expected by those ages
    cells: Floats  # (sources, cells), as in `Contacts`
    shares: Floats  # (sources, levels)
    sent: Levels  # (sources, symbols), of the present release
    candidates: Candidates
    # The way back in time is one of these.
    flights: Flights | None
    walk: Walk | None
    needs_points: bool  # whether the method moves molecules, and so must know where all are


def make_baths(experiment: Experiment) -> Baths | None:
    setup = experiment.setup
    if not setup.baths:
        return None
    sources, rows = setup.sources, list[_Bath]()
    ages, totals = np.zeros((2, len(sources), NODES))
    cells = np.zeros((len(sources), len(setup.cells)))
    for index, bath in setup.baths.items():
        source = sources[index]
        start, stop = source.schedule.start, source.schedule.stop or math.inf
        length = min(stop - start, 2 * experiment.end)
        contacts = expected_contacts(experiment, index, length)
        ages[len(rows)], totals[len(rows)] = contacts.ages, contacts.totals * bath.concentration
        cells[index] = contacts.cells
        last_symbol = symbol_starts(experiment)[-1] if source.keyed else 0.0
        last_stop = min(last_symbol + stop, experiment.end)
        thinning = is_thinned(experiment, source), receptor_rate(experiment, source)
        lifting = contacts.lift, contacts.fed_below
        rows.append(_Bath(index, start, length, last_stop, *thinning, *lifting))
    by_receptor, flies = any(row.receptor_rate for row in rows), is_open_water(setup)
    return Baths(
        as_records(_Bath, rows),
        experiment.message.symbol if experiment.message else 1.0,
        ages,
        totals,
        cells,
        np.array([(experiment.message or Message(1.0)).shares(each.place) for each in sources]),
        np.zeros((len(sources), len(symbol_starts(experiment))), dtype=np.uint8),
        make_candidates(experiment, by_receptor),
        make_flights(experiment, with_angles=by_receptor) if flies else None,
        None if flies else make_walk(experiment),
        experiment.method != "contact",
    )


@inlined
def restart_baths(baths: Baths, world: World, sent: Levels) -> None:
    """For a release that sends these levels."""
    forget_bindings(world.history)
    wake_all(baths.candidates, world)
    plan_washes(world.washes, sent)
    for index in range(len(baths.each)):
        bath = baths.each[index]
        for symbol in range(sent.shape[1]):
            baths.sent[bath.source, symbol] = sent[bath.source, symbol]
        bath.symbol = -1
        _fill_again(baths, world, index)


@inlined
def _fill_again(baths: Baths, world: World, index: int) -> None:
    bath, symbols = baths.each[index], baths.sent.shape[1]
    bath.symbol += 1
    while bath.symbol < symbols and not baths.sent[bath.source, bath.symbol]:
        bath.symbol += 1
    if bath.symbol < symbols:
        bath.share = baths.shares[bath.source, baths.sent[bath.source, bath.symbol]]
    start = bath.symbol * baths.symbol + bath.start
    bath.filled_at, bath.expected, bath.node = start if bath.symbol < symbols else math.inf, 0.0, 1
    _draw_next(baths, world, index, 0.0)


@inlined
def _draw_next(baths: Baths, world: World, index: int, now: float) -> None:
    bath, draw = baths.each[index], exponential(world.stream) / baths.each[index].share
    if bath.receptor_rate > 0:
        time = max(now, bath.filled_at) + draw / (
            bath.receptor_rate * baths.candidates.status[AWAKE]
        )
    else:
        bath.expected += draw
        age, bath.node = age_at(baths.ages[index], baths.totals[index], bath.node, bath.expected)
        time = bath.filled_at + age
    bath.next = min(time, bath.filled_at + bath.length)


@inlined
def _redraw_thinned(baths: Baths, world: World, now: float) -> None:
    """After a change in the number of candidates. A wait has no memory."""
    for index in range(len(baths.each)):
        if baths.each[index].receptor_rate > 0:
            _draw_next(baths, world, index, now)


@inlined
def _earliest(baths: Baths) -> int:
    earliest = 0
    for index in range(1, len(baths.each)):
        earliest = index if baths.each[index].next < baths.each[earliest].next else earliest
    return earliest


@inlined
def admit(baths: Baths, world: World, molecule: Molecule, until: float) -> bool:
    """Make `molecule` the next one to touch a cell for the first time, if one does by `until`."""
    while running(world):
        index = _earliest(baths)
        bath = baths.each[index]
        time = bath.next
        waking = first_turn(baths.candidates.asleep, min(time, until))
        if min(time, waking) > until:
            break
        if waking < time:
            wake_first(baths.candidates)
            _redraw_thinned(baths, world, waking)
        elif time == bath.filled_at + bath.length:
            _fill_again(baths, world, index)
        else:
            _draw_next(baths, world, index, time)
            molecule.time, molecule.state, molecule.planned = time, FREE, 0
            molecule.source, molecule.cell = bath.source, 0
            if _touches(baths, baths.walk, world.discs, world, bath, molecule) and _is_first(
                baths.flights, baths.walk, world.discs, world, bath, molecule
            ):
                set_free(world, molecule, bath.source, time)
                return True
    return False


@inlined
def _touches(
    baths: Baths,
    walk: Walk | None,
    discs: Discs | None,
    world: World,
    bath: _Bath,
    molecule: Molecule,
) -> bool:
    """Draw where the contact is. False if it does not count there."""
    if discs is not None and bath.receptor_rate > 0:
        return _meets_free_receptor(baths, discs, world, bath, molecule)
    if walk is not None:
        shares = baths.cells[bath.source]
        molecule.cell = first_above(shares, 0, len(shares) - 1, uniform(world.stream))
    molecule.site = 0
    if world.mapped:
        land(world, molecule, unit(gaussian(world.angle_stream)))
    return make_contact(world, molecule) or not bath.is_thinned


@inlined
def _meets_free_receptor(
    baths: Baths, discs: Discs, world: World, bath: _Bath, molecule: Molecule
) -> bool:
    candidates, time = baths.candidates, molecule.time
    chosen = choose_place(candidates, world)
    receptor = candidate_at(candidates, chosen)
    cell = cell_of(world.receptors, receptor)
    free_at = inert_until(world.receptors, world.stream, cell, receptor)
    if free_at > time:
        if (min(free_at, bath.last_stop) - time) * bath.receptor_rate > candidates.sleep_cost:
            put_to_sleep(candidates, chosen, free_at)
            _redraw_thinned(baths, world, time)
        return False
    molecule.cell, molecule.site, molecule.state = cell, receptor, WAITING
    molecule.x = math.nan
    if baths.needs_points:
        own = receptor - first_site(world.receptors, cell)
        direction = contact_point(discs, world.angle_stream, cell, own)
        place(molecule, in_space(world.bodies[cell], direction))
    return reactivity_at(world, molecule) > 0


@inlined
def _is_first(
    flights: Flights | None,
    walk: Walk | None,
    discs: Discs | None,
    world: World,
    bath: _Bath,
    molecule: Molecule,
) -> bool:
    """Of the molecule's contacts that count. In open water, unless thinned, no others are drawn."""
    if walk is not None:
        molecule.released_at = -math.inf  # a bath has no front
        return uniform(world.stream) < bath.fed_below or has_come_untouched(
            walk, world, molecule, bath.filled_at, bath.lift, bath.is_thinned
        )
    if flights is not None and discs is not None and bath.is_thinned:
        return has_flown_untouched(flights, discs, world, molecule, bath.filled_at)
    return True
