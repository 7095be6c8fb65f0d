"""One release, stopped at frame times so that it can be watched."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.molecule import MOLECULE, Molecules
from rxgui.simulator.primitives.heap import Queue, make_queue
from rxgui.simulator.primitives.jit import kernel
from rxgui.simulator.primitives.streams import Purpose, release_keys
from rxgui.simulator.pulses import sent_bits, symbol_starts
from rxgui.simulator.reactions import Method, emit, follow, make_method, serve_queue
from rxgui.simulator.receptors import complete_layout
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.observer import Observer
from rxgui.simulator.world import World, make_world, on_clock
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import StopFlag

DRAWING_LIMIT = 10_000
_MOST_SYMBOLS = 32
_MOST_MOLECULES = 2_000_000  # over all pulses, unless one alone has more
_SHELLS = 48


def playable_duration(experiment: Experiment) -> float:
    """The duration, or as much of a long message as fits in memory and is worth watching."""
    message = experiment.message
    if message is None:
        return experiment.duration
    affordable = max(_MOST_MOLECULES // max(experiment.setup.main.point.molecules, 1), 1)
    symbols = min(_MOST_SYMBOLS, affordable)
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
        self.experiment, self.release, self.times = experiment, release, times
        self.bits = sent_bits(experiment, release, 1)[0]
        starts = symbol_starts(experiment)
        self.pulse_times = starts[self.bits & ((starts < times[-1]) | (starts == 0))]
        self._limit = limit
        self._molecules = experiment.setup.main.point.molecules * len(self.pulse_times)
        self.stride = max(-(-self._molecules // limit), 1)  # one in so many free ones is drawn
        distance = experiment.setup.main.point.distance
        reach = distance + min(3 * np.sqrt(times[-1]), 2 * distance) + 1e-6
        self.shell_edges = np.linspace(1, reach, _SHELLS + 1)
        self._key = int(release_keys(experiment.seed, Purpose.MOLECULES, release, 1)[0])
        self.receptors = complete_layout(self._make_world(StopFlag()).receptors, self._key)

    def _make_world(self, stop: StopFlag) -> World:
        return make_world(self.experiment, stop, np.zeros(0), np.zeros(0), mapped=True)

    def frames(self, stop: StopFlag | None = None) -> Iterator[Frame]:
        """The same frames at every call. Raises `Stopped` soon after `stop` is set."""
        stop = stop or StopFlag()
        method, world = make_method(self.experiment), self._make_world(stop)
        complete_layout(world.receptors, self._key)
        world.stream[:] = np.random.SeedSequence(self._key).generate_state(4, np.uint64)
        pool, queue = np.zeros(self._molecules, MOLECULE), make_queue(self._molecules)
        pulses = on_clock(self.experiment, self.pulse_times)
        observer = Observer(self._limit, self.stride, self.shell_edges, len(world.surface))
        released, before = 0, -1.0
        for time, clock in zip(self.times, on_clock(self.experiment, self.times), strict=True):
            due = pulses[pulses <= clock]
            _advance(method, world, pool, queue, due, released, clock)
            stop.check()
            released = len(due) * world.molecules
            yield observer.frame(pool[:released], float(time), clock, before)
            before = clock


@kernel
def _advance(
    method: Method,
    world: World,
    pool: Molecules,
    queue: Queue,
    pulses: Floats,
    released: int,
    time: float,
) -> None:
    """Bring every molecule of the pulses so far to `time`; the first `released` already exist."""
    for slot in range(len(pulses) * world.molecules):
        molecule = pool[slot]
        if slot >= released:
            emit(world, molecule, pulses[slot // world.molecules])
        if molecule.time < molecule.death:
            follow(method, world, pool, queue, slot, time)
    serve_queue(method, world, pool, queue, time, time)
