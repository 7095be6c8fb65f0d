"""One release, stopped at frame times so that it can be watched."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from rxgui.geometry.icosphere import normalised
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.gray import Levels
from rxgui.simulator.baths.supply import Baths, make_baths
from rxgui.simulator.bodies import in_space
from rxgui.simulator.methods.choice import Method, make_method
from rxgui.simulator.molecule import (
    AWAY,
    MOLECULE,
    UNSEEN,
    Molecules,
)
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.mesh import locate
from rxgui.simulator.primitives.queue import Queue, make_queue
from rxgui.simulator.primitives.streams import Purpose, release_keys
from rxgui.simulator.receptors.clusters import Clusters, make_clusters
from rxgui.simulator.receptors.discs import Discs, drawn_point
from rxgui.simulator.receptors.states import (
    EXCLUDED,
    draw_of,
    first_site,
    has_overflowed,
    make_receptors,
)
from rxgui.simulator.sources import amounts_of, sent_levels, symbol_starts
from rxgui.simulator.turns import NOBODY, begin_release, follow, next_in_turn
from rxgui.simulator.watching.bath_sample import BathSample, walking_mover
from rxgui.simulator.watching.frame import Frame, Numbers, Points
from rxgui.simulator.watching.observer import Observer, SiteMap, make_census
from rxgui.simulator.watching.passers import Passers
from rxgui.simulator.watching.vicinity import Outskirts, Vicinity, is_still_needed, make_outskirts
from rxgui.simulator.world import World, make_world, on_clock
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError

DRAWING_LIMIT = 10_000
_BATH_SAMPLE = 4000  # molecules, of all baths together
_ROOM_FOR_BATHS = 100_000  # molecules, beside two for each receptor that may be taken
_MOST_TAKEN = 3_000_000  # receptors of several cells, for which there is room at the first try
_MOST_FROM_BATHS = 30_000_000  # about 3 GB
_MOST_SYMBOLS = 32
_MOST_MOLECULES = 2_000_000  # over all pulses, unless one alone has more
_SHELLS = 48
_FROM_POINTS, _PRESENT, _NUMBERED = range(3)  # the entries of `sizes`


def playable_duration(experiment: Experiment) -> float:
    """The duration, or as much of a long message as fits in memory and is worth watching."""
    message, sources = experiment.message, experiment.setup.sources
    if message is None:
        return experiment.duration
    per_symbol = round(sum(s.place.molecules for s in sources if s.keyed))
    symbols = min(_MOST_SYMBOLS, max(_MOST_MOLECULES // max(per_symbol, 1), 1))
    if message.length <= symbols:
        return experiment.duration
    return min(experiment.duration, symbols * message.symbol)


class Playback:
    """A release at the given ascending times, by `fixed-step` if chosen, or else by `tracked`."""

    def __init__(
        self, experiment: Experiment, release: int, times: Floats, limit: int = DRAWING_LIMIT
    ) -> None:
        if experiment.method == "contact":
            experiment = replace(experiment, method="tracked")
        self.experiment, self.release, self.times, self._limit = experiment, release, times, limit
        setup, starts = experiment.setup, symbol_starts(experiment)
        self._sent = sent_levels(experiment, release, 1)[0]
        is_shown = (starts < times[-1]) | (starts == 0)
        # When each source begins to release, or is filled.
        self.beginnings = [
            starts[(sent > 0) & is_shown] + source.schedule.start
            for source, sent in zip(setup.sources, self._sent, strict=True)
        ]
        self._key = int(release_keys(experiment.seed, Purpose.MOLECULES, release, 1)[0])
        self._amounts = amounts_of(experiment, self._sent)[:, is_shown]
        for index, source in enumerate(setup.sources):
            if source.place.is_poisson and source.place.molecules:
                draw = np.random.default_rng([self._key, 2, index])
                self._amounts[index] = draw.poisson(self._amounts[index])
        # How much it then sends.
        self.doses = [
            own[sent[is_shown] > 0] for own, sent in zip(self._amounts, self._sent, strict=True)
        ]
        self.sent, self.pulse_times = self._sent[0], self.beginnings[0]
        self._counts = [
            0 if k in setup.baths else int(own.sum()) for k, own in enumerate(self.doses)
        ]
        self._most_of_a_bath = min(_BATH_SAMPLE, limit) // max(len(setup.baths), 1)
        self.molecules = sum(self._counts)  # of the point sources
        self.stride = max(-(-self.molecules // limit), 1)  # one in so many free ones is drawn
        distance = setup.main.place.distance
        reach = distance + min(3 * np.sqrt(times[-1]), 2 * distance) + 1e-6
        self.shell_edges = np.linspace(1, reach, _SHELLS + 1)
        self.receptors = [self._known_receptors(k) for k in range(len(setup.unlike_cells))]

    def _known_receptors(self, cell: int) -> Integers:
        """The triangles that surely hold receptors. Each frame has the whole layout."""
        surface = self.experiment.setup.cells[cell].surface
        if surface.fixed_receptors is not None:
            return surface.fixed_receptors
        if draw_of(surface).shuffled < 0:
            return np.arange(surface.triangles if surface.is_uniform and surface.receptors else 0)
        shuffled = np.random.default_rng(self._key + cell).permutation(surface.triangles)
        return np.sort(shuffled[: surface.receptors])

    def frames(self, stop: StopFlag | None = None) -> Iterator[Frame]:
        """The same frames at every call. Raises `Stopped` soon after `stop` is set."""
        if self.experiment.setup.is_passive:
            passers = Passers(self.experiment, self._amounts, self._key, self._most_of_a_bath)
            yield from passers.frames(self.times, self.stride, stop or StopFlag())
            return
        done, room = 0, 1
        while done < len(self.times):
            for frame in islice(self._frames_that_fit(stop or StopFlag(), room), done, None):
                done += 1
                yield frame
            room *= 4

    def _frames_that_fit(self, stop: StopFlag, room: int) -> Iterator[Frame]:
        experiment, setup = self.experiment, self.experiment.setup
        draw = np.random.default_rng([self._key, 1])
        method, world = make_method(experiment, is_watched=True), self._make_world(stop, room)
        baths = make_baths(experiment)
        sites, receptors = self._lay_out(world, baths), (c.surface.receptors for c in setup.cells)
        taken = min(sum(receptors), max(setup.receiver.receptors, _MOST_TAKEN))
        spare = room * (_ROOM_FOR_BATHS + 2 * taken) if baths else 1
        if room > 1 and spare > _MOST_FROM_BATHS:
            raise InputError(
                "too many of the bath's molecules are bound or taken in for the 3D view to follow. "
                "Turn occupancy on, or use a lower concentration or a shorter duration."
            )
        pool = np.zeros(self.molecules + spare, MOLECULE)
        self._emit(world, pool, draw)
        queue, sizes = make_queue(len(pool)), np.full(3, self.molecules, dtype=np.int64)
        cells = len(setup.cells)
        census = make_census(len(pool), cells, self._counts, self.stride, self.shell_edges, sites)
        state = method, world, baths, make_outskirts(setup), pool, queue, sizes
        advance_to = partial(advance.compiled_for(*state, 0.0), *state)
        observer = Observer(experiment, world, census, self._bath_samples(world, draw), self._limit)
        for time, clock in zip(self.times, on_clock(experiment, self.times), strict=True):
            advance_to(clock)
            stop.check()
            if sizes[_PRESENT] == len(pool) or has_overflowed(world.history):
                return
            yield observer.frame(pool[: sizes[_PRESENT]], float(time), clock)

    def _make_world(self, stop: StopFlag, room: int) -> World:
        setup = self.experiment.setup
        world = make_world(self.experiment, stop, None, True, room)
        words = np.random.SeedSequence(self._key).generate_state(8, np.uint64)
        world.stream[:], world.angle_stream[:] = words[:4], words[4:]
        # A bath's sample must find all layouts drawn, or it would take part in the release.
        laid_out = len(setup.cells if setup.baths else setup.unlike_cells)
        shuffled = np.flatnonzero(world.receptors.of_cell["shuffled"][:laid_out] >= 0)
        chosen = {cell: self._known_receptors(cell) for cell in shuffled.tolist()}
        return world._replace(receptors=make_receptors(setup, chosen)) if chosen else world

    def _lay_out(self, world: World, baths: Baths | None) -> SiteMap:
        setup = self.experiment.setup
        sizes = world.receptors.of_cell["size"][: len(setup.unlike_cells)]
        triangles = np.arange(sizes.sum(), dtype=np.int32)
        points = np.zeros((len(triangles) if world.discs else 0, 3), dtype=np.float32)
        clusters = make_clusters(setup)
        if baths or clusters or world.discs:  # or it has nothing to do, and need not be compiled
            lay_out(baths, clusters, world.discs, world, self._sent, triangles, points)
        holds = np.repeat([cell.binds for cell in setup.unlike_cells], sizes)
        holds &= world.receptors.flags[: len(triangles)] != EXCLUDED
        capacities = np.bincount(triangles[holds], minlength=len(sizes) * setup.receiver.triangles)
        return SiteMap(triangles, points, capacities.astype(np.int32))

    def _bath_samples(self, world: World, draw: np.random.Generator) -> dict[int, BathSample]:
        experiment, most, samples = self.experiment, self._most_of_a_bath, {}
        for index in experiment.setup.baths:
            vicinity, doses = Vicinity(experiment.setup), self._amounts[index]
            move = walking_mover(experiment, index, world, draw)
            samples[index] = BathSample(experiment, index, doses, most, vicinity, move, draw)
        return samples

    def _emit(self, world: World, pool: Molecules, draw: np.random.Generator) -> None:
        """All molecules of the point sources, each unseen until its time."""
        pool["number"][: self.molecules] = np.arange(self.molecules)
        parts = np.split(pool[: self.molecules], np.cumsum(self._counts)[:-1])
        for index, (part, emitter) in enumerate(zip(parts, world.emitters, strict=True)):
            if len(part) == 0:  # as of a bath
                continue
            begins = on_clock(self.experiment, self.beginnings[index])
            part["time"] = np.repeat(begins, self.doses[index].astype(np.int64))
            part["time"] += emitter["span"] * draw.random(len(part))
            part["released_at"] = part["time"]
            part["death"] = part["time"] + emitter["lifetime"] * draw.exponential(size=len(part))
            part["x"], part["z"] = (emitter["distance"] * emitter[k] for k in ("sine", "cosine"))
            if emitter["secretes"]:
                cell = self.experiment.setup.cells[emitter["cell"]]
                places = cell.centre + cell.radius * normalised(draw.normal(size=(len(part), 3)))
                part["x"], part["y"], part["z"] = places.T
            part["site"], part["cell"] = AWAY, emitter["cell"]
            part["state"], part["source"] = UNSEEN, index


@kernel
def lay_out(
    baths: Baths | None,
    clusters: Clusters | None,
    discs: Discs | None,
    world: World,
    sent: Levels,
    triangles: Numbers,
    points: Points,
) -> None:
    """Begin the release, and say where the first sites are, as in `SiteMap`."""
    begin_release(baths, clusters, discs, world, sent)
    if discs is None:
        return
    cell = 0
    for site in range(len(points)):
        if site == first_site(world.receptors, cell) + discs.receptors[cell]:
            cell += 1
        direction = drawn_point(discs, cell, site - first_site(world.receptors, cell))
        points[site, 0], points[site, 1], points[site, 2] = in_space(world.bodies[cell], direction)
        triangles[site] = cell * 20 * world.divisions**2 + locate(world.divisions, direction)


@kernel
def advance(
    method: Method,
    world: World,
    baths: Baths | None,
    outskirts: Outskirts,
    pool: Molecules,
    queue: Queue,
    sizes: Integers,
    time: float,
) -> None:
    """Stops early if the pool is full."""
    if baths is not None:
        _clear_out(outskirts, world, pool, sizes)
    slot, earlier = 0, sizes[_PRESENT]
    # One loop for those present and those in turn, since each call of `follow` is compiled anew.
    while sizes[_PRESENT] < len(pool):
        turn = slot
        if slot < earlier:
            slot += 1
            if pool[turn].time >= pool[turn].death:
                continue
        else:
            turn = next_in_turn(baths, world, pool, queue, sizes[_PRESENT], time)
            if turn == NOBODY:
                return
        follow(method, world, pool, queue, turn, time)
        if baths is not None:
            _keep_if_new(outskirts, world, pool, sizes, turn)


@inlined
def _keep_if_new(
    outskirts: Outskirts, world: World, pool: Molecules, sizes: Integers, slot: int
) -> None:
    if slot == sizes[_PRESENT] and is_still_needed(outskirts, world, pool[slot]):
        pool[slot].number = sizes[_NUMBERED] % 2**31
        sizes[_NUMBERED] += 1
        sizes[_PRESENT] += 1


@inlined
def _clear_out(outskirts: Outskirts, world: World, pool: Molecules, sizes: Integers) -> None:
    kept = sizes[_FROM_POINTS]
    for slot in range(sizes[_FROM_POINTS], sizes[_PRESENT]):
        if is_still_needed(outskirts, world, pool[slot]):
            pool[kept] = pool[slot]
            kept += 1
    sizes[_PRESENT] = kept
