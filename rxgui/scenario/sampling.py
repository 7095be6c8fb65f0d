"""How many samples it takes to catch a curve's peak and its symbols, from closed-form time scales.

All is dimensionless. Only + - × ÷ and √ are used, which round alike on every machine.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.keys import KEYS
from rxgui.scenario.receivers import PatchyReceiver
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source

USUAL_SAMPLES = 120
SAMPLES_PER_SYMBOL = 4  # at least, for a curve to show its pulses
_LOSS = 0.015  # of the peak, that the highest sample may lack
_MOST_COUNTS = 10**6  # of all curves together, unless the usual samples make more
_FACTORS = [m * 10**k // 10 for k in range(5) for m in (10, 15, 20, 25, 30, 40, 50, 60, 80)]


def enough_samples(experiments: Sequence[Experiment]) -> int:
    """The fewest round number that serves them all, or else the most that there is room for."""
    curves = sum(len(each.setup.cells) for each in experiments)
    most = min(int(KEYS["samples"].high), _MOST_COUNTS // curves)
    if all(each.method == "fixed-step" for each in experiments):
        most = min(most, max(round(each.duration / each.time_step) for each in experiments))
    # Whole symbols get equally many each, or their pulses would seem to differ in height.
    symbols = max(map(symbols_shown, experiments))
    unit = round(symbols) if _is_whole(symbols) and 0 < symbols <= most else USUAL_SAMPLES
    choices = [USUAL_SAMPLES, *(unit * k for k in _FACTORS if USUAL_SAMPLES < unit * k < most)]
    choices.append(max(most - most % unit, USUAL_SAMPLES))
    responses = [_Response.of(each, s) for each in experiments for s in each.setup.sources]
    serving = (
        samples
        for samples in choices
        if all(follows_symbols(each, samples) for each in experiments)
        and all(response.is_caught_by(samples) for response in responses)
    )
    return next(serving, choices[-1])


def symbols_shown(experiment: Experiment) -> float:
    """How many would fit in the duration. A single one is a pulse like any other."""
    message = experiment.message
    return 0 if message is None or message.length == 1 else experiment.duration / message.symbol


def follows_symbols(experiment: Experiment, samples: int) -> bool:
    return samples >= SAMPLES_PER_SYMBOL * symbols_shown(experiment) - 1e-6


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6


@dataclass(frozen=True)
class _Response:
    """The count of one source's molecules, on the cell where it changes fastest."""

    experiment: Experiment
    source: Source
    square_gap: float  # g², from the source to the cell
    reactivity: float  # K, averaged over the surface

    @classmethod
    def of(cls, experiment: Experiment, source: Source) -> Self:
        setup = experiment.setup
        return cls(
            experiment, source, _square_gap(setup, source), min(_reactivities(setup, source))
        )

    def is_caught_by(self, samples: int) -> bool:
        source, duration = self.source, self.experiment.duration
        step, start, stop = duration / samples, source.schedule.start, source.schedule.stop
        if not source.place.amount or start + self._arrival()[0] >= duration:
            return True
        stay = self._stay(step)
        if isinstance(source.place, Bath):
            if step > self._step_for_overshoot(step, stay):
                return False
            if stop is None or step <= _LOSS * stay:
                return True
        elif step <= self._step_for_pulse(stay):
            return True
        return stop is not None and self._catches_stop(step, stop)

    def _arrival(self) -> tuple[float, float]:
        """When a pulse's concentration at the cell peaks, and the variance σ² of that peak.

        It goes as t^(-3/2) exp(-A/t - Bt), with A = g²/4δ and B = kd + U²/4δ. That peaks at
        t = 2A/(3/2 + R) with σ² = t²/R, where R = √(9/4 + 4AB).
        """
        ligand, speed = self.source.ligand, self.experiment.setup.medium.velocity
        early = self.square_gap / (4 * ligand.diffusion)
        late = ligand.kd + speed * speed / (4 * ligand.diffusion)
        sharpness = math.sqrt(2.25 + 4 * early * late)
        time = 2 * early / (1.5 + sharpness)
        return time, time * time / sharpness

    def _stay(self, step: float) -> float:
        """τ = 1/(ki + kb·q/(q + K)), for which a molecule counts, with its rebindings.

        q = 1 + √((kd + U + 1/step)/δ) is how readily it gets away within a step, in 1/a.
        """
        ligand, setup = self.source.ligand, self.experiment.setup
        if setup.is_passive:
            return 0.0
        escape = 1 + math.sqrt((ligand.kd + setup.medium.velocity + 1 / step) / ligand.diffusion)
        rate = ligand.ki + ligand.kb * escape / (escape + self.reactivity)
        return 1 / max(rate, 1e-100)

    def _step_for_pulse(self, stay: float) -> float:
        """The stay widens the peak to σ² + τ/r, where arrivals fade at the rate r.

        With a stay, the peak comes when the arrivals still to come no longer make up for losses.
        """
        ligand, speed = self.source.ligand, self.experiment.setup.medium.velocity
        arrival, variance = self._arrival()
        surface = 1 / (ligand.diffusion * (1 + self.reactivity) * (1 + self.reactivity))
        if stay:
            peak = arrival + min(stay, math.sqrt(stay * (arrival + surface)) * 2) + 1e-100
            variance += stay / (1.5 / peak + ligand.kd + speed)
        return _step_for(variance, stay)

    def _step_for_overshoot(self, step: float, stay: float) -> float:
        """A bath's count only grows, unless uptake drains it or a rival takes its receptors."""
        ligand, setup = self.source.ligand, self.experiment.setup
        receiver = setup.receiver
        if receiver.occupancy and stay:
            total = sum(map(self._filling, setup.sources))
            slower = (rival for rival in setup.sources if self._overshoots_for(rival, step))
            lost = sum(map(self._filling, slower)) / (total or 1) / stay
            if ligand.ki > receiver.recycling:
                lost += ligand.ki
            if lost:
                return _step_for(1 / lost / (total + 1 / stay), 1 / lost)
        # The supply falls to its steady rate as 1 + s/√(πδt), where s = K/(1 + K).
        share = 1 - 1 / (1 + _whole_reactivity(setup, self.source))
        if ligand.ki * share * share > 0.005 * ligand.diffusion:
            return 2 / ligand.ki
        return math.inf

    def _overshoots_for(self, rival: Source, step: float) -> bool:
        """Of baths that come together, only one that lets go sooner falls (Motulsky and Mahan).

        One that comes later makes the count turn as a stop does.
        """
        ours, theirs = self.source.ligand, rival.ligand
        if not isinstance(rival.place, Bath):
            return True
        if rival.schedule.start > self.source.schedule.start:
            return not self._catches_stop(step, rival.schedule.start)
        return theirs.kb + theirs.ki < ours.kb + ours.ki

    def _filling(self, source: Source) -> float:
        """The rate at which a free receptor binds it: kon·c, with a point's c near its peak."""
        distance = source.place.distance
        dilution = 1 if isinstance(source.place, Bath) else 13.6 * distance * distance * distance
        receptors = max(self.experiment.setup.receiver.receptors, 1)
        return min(source.ligand.kf, 1e100) * source.place.amount / dilution / receptors

    def _catches_stop(self, step: float, stop: float) -> bool:
        """A lasting source's count grows until the stop has arrived, at most in proportion."""
        experiment, start = self.experiment, self.source.schedule.start
        message = experiment.message if self.source.keyed else None
        if stop >= experiment.duration:
            return True
        if step > (stop - start) / SAMPLES_PER_SYMBOL * (1 + 1e-9):
            return False
        if experiment.setup.is_passive and isinstance(self.source.place, Bath):
            return True  # it is level
        is_in_step = message is None or _is_whole(message.symbol / step)
        lag = step if not is_in_step else 0.0 if _is_whole(stop / step) else stop % step
        return lag <= _LOSS * (stop - start) and (
            step <= _LOSS * (stop - start) or self._arrival()[0] <= _LOSS * (stop - start)
        )


def _step_for(variance: float, stay: float) -> float:
    """Samples h apart lack at most h²/8σ² of a round peak, and h/τ of one that only decays."""
    return max(math.sqrt(8 * _LOSS * variance), _LOSS * stay)


def _square_gap(setup: Setup, source: Source) -> float:
    cells = [cell for cell in setup.cells if cell.counts] or setup.cells[:1]
    match source.place:
        case Bath():
            return 0.0
        case Point(distance) if not setup.has_neighbours:
            return _square_gap_to(setup, distance, 1.0, 0.0)
        case Point() as point:
            # Rounded, because sines do differ between machines.
            origin, radius = tuple(round(x, 9) for x in point.position), 0.0
        case Secretion(name):
            sender = setup.cells[setup.number_of(name)]
            origin, radius = sender.centre, sender.radius
            if setup.is_passive and not sender.signals:  # its own count has no peak but the start
                cells = [cell for cell in cells if cell is not sender]
    offsets = ([a - b for a, b in zip(origin, cell.centre, strict=True)] for cell in cells)
    distances = (math.sqrt(x * x + y * y + z * z) for x, y, z in offsets)
    pairs = zip(distances, cells, strict=True)
    return min(_square_gap_to(setup, distance, cell.radius, radius) for distance, cell in pairs)


def _square_gap_to(setup: Setup, distance: float, radius: float, sender_radius: float) -> float:
    """From far away a passive cell counts as at its centre. It takes time to fill from a sphere."""
    way, smaller = distance - sender_radius, min(radius, sender_radius)
    if setup.is_passive:
        return max(way * way - radius * radius, 0) + smaller * smaller
    gap = max(way - radius, 0)
    return gap * gap


def _whole_reactivity(setup: Setup, source: Source) -> float:
    receiver = setup.receiver
    if isinstance(receiver, PatchyReceiver) and receiver.receptors:
        return source.ligand.reactivity * receiver.receptors / receiver.triangles
    return source.ligand.reactivity


def _reactivities(setup: Setup, source: Source) -> Iterator[float]:
    """Of each kind of cell. Where receptors may all be taken, none is left to bind again."""
    whole, receptors = _whole_reactivity(setup, source), max(setup.receiver.receptors, 1)
    may_fill = isinstance(source.place, Bath) or source.place.molecules > receptors
    yield 0.0 if setup.receiver.occupancy and may_fill else whole
    for cell in setup.named_cells:
        if cell.binds:
            yield whole * cell.surface.receptors / receptors
