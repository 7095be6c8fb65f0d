"""One release among passive cells, for the 3D view: every molecule steps from frame to frame."""

from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import NDArray

from rxgui.geometry.icosphere import normalised
from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Secretion, Setup
from rxgui.simulator.passing import Tallies, counts_inside
from rxgui.simulator.watching.bath_sample import BathSample
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.vicinity import Vicinity
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import StopFlag

_NONE = np.zeros(0, np.int32)


class _Cloud:
    """The molecules of one source that are drawn or counted, as far as they exist."""

    def __init__(self, setup: Setup, index: int, draw: np.random.Generator) -> None:
        self._setup, self._source, self._draw = setup, setup.sources[index], draw
        self._drift = setup.medium.velocity * np.array(setup.medium.direction)
        self.points, self.ids = np.zeros((0, 3)), _NONE
        self.released = 0

    def _step(self, points: Floats, waits: Floats) -> Floats:
        """A wait below 0 leads into the past."""
        spreads = np.sqrt(2 * self._source.ligand.diffusion * np.abs(waits))
        noise = spreads * self._draw.normal(size=(3, len(points)))
        moved: Floats = points + (noise + self._drift[:, None] * waits).T
        if (floor := self._setup.medium.floor) is not None:
            moved[:, 1] = np.abs(moved[:, 1] + floor) - floor
        return moved


class _Pulses(_Cloud):
    def plan(self, spans: Floats, amounts: Floats, first_id: int) -> None:
        begins, ends = np.repeat(spans, amounts.astype(np.int64), axis=1)
        self._births = np.sort(begins + (ends - begins) * self._draw.random(len(begins)))
        self._first_id = first_id

    def advance(self, before: float, time: float) -> None:
        born = np.arange(self.released, np.searchsorted(self._births, time, side="right"))
        waits = np.append(np.full(len(self.ids), time - before), time - self._births[born])
        points = np.vstack([self.points, self._birthplaces(len(born))])
        kept = self._draw.exponential(size=len(waits)) > self._source.ligand.kd * waits
        self.points = self._step(points[kept], waits[kept])
        self.ids = np.append(self.ids, self._first_id + born).astype(np.int32)[kept]
        self.released += len(born)

    def _birthplaces(self, count: int) -> Floats:
        if not isinstance(self._source.place, Secretion):
            return np.tile(self._source.point.position, (count, 1))
        cell = self._setup.cells[self._setup.number_of(self._source.place.cell)]
        places: Floats = cell.centre + cell.radius * normalised(self._draw.normal(size=(count, 3)))
        return places


class _Sample(_Cloud):
    """Of a bath, in the vicinity of the cells, none of which stops a molecule."""

    def plan(self, experiment: Experiment, index: int, doses: Floats, most: int) -> float:
        """Gives the share that is drawn."""
        vicinity = Vicinity(self._setup)
        self._sample = BathSample(experiment, index, doses, most, vicinity, self._move, self._draw)
        return self._sample.share

    def advance(self, before: float, time: float) -> None:
        self.ids, points = self._sample.at(time)
        self.points = points.astype(np.float64)

    def _move(self, points: Floats, _: Integers, start: float, ends: Floats) -> NDArray[np.bool_]:
        points[:] = self._step(points, ends - start)
        return np.ones(len(points), np.bool_)


class Passers:
    """Those inside take the place of bound molecules in a frame."""

    def __init__(self, experiment: Experiment, amounts: Floats, key: int, most: int) -> None:
        """`amounts` are by source and symbol. About `most` molecules of each bath are drawn."""
        self._experiment, self._amounts, self._key = experiment, amounts, key
        setup, draw, first_id = experiment.setup, np.random.default_rng([key, 1]), 0
        self._shares: dict[int, float] = {}
        self._clouds: list[_Pulses | _Sample] = []
        for index, (source, sent) in enumerate(zip(setup.sources, amounts, strict=True)):
            if index in setup.baths:
                self._clouds.append(sample := _Sample(setup, index, draw))
                self._shares[index] = sample.plan(experiment, index, sent, most)
            else:
                self._clouds.append(pulses := _Pulses(setup, index, draw))
                pulses.plan(experiment.spans_of(source)[:, : len(sent)], sent, first_id)
                first_id += int(sent.sum())

    def frames(self, times: Floats, stride: int, stop: StopFlag) -> Iterator[Frame]:
        """One in `stride` of the points' molecules outside is drawn."""
        undrawn = np.array([[1 - self._shares.get(k, 1)] for k in range(len(self._clouds))])
        keys = np.array([self._key], np.uint64)
        amounts, every = (self._amounts * undrawn)[None], np.arange(len(times))
        unseen, in_cells = counts_inside(self._experiment, times, every, amounts, keys, stop)
        for index, (before, time) in enumerate(zip(np.append(-1.0, times), times, strict=False)):
            stop.check()
            for cloud in self._clouds:
                cloud.advance(before, time)
            by_source, by_cell = unseen[: len(self._clouds), 0, index], in_cells[:, 0, index]
            yield self._frame(float(time), by_source, by_cell, stride)

    def _holders(self, points: Floats) -> Integers:
        """The number of the cell that each is in, or -1."""
        setup, holders = self._experiment.setup, np.full(len(points), -1)
        if setup.tissue:
            apart, nearest = scipy.spatial.KDTree(setup.tissue).query(
                points, distance_upper_bound=1
            )
            holders = np.where(apart < 1, len(setup.unlike_cells) + nearest, holders)
        for number, cell in enumerate(setup.unlike_cells):
            holders[((points - cell.centre) ** 2).sum(axis=1) < cell.radius**2] = number
        return holders

    def _frame(self, time: float, unseen: Tallies, unseen_by_cell: Tallies, stride: int) -> Frame:
        clouds, setup = self._clouds, self._experiment.setup
        ids, points = (np.concatenate([getattr(c, k) for c in clouds]) for k in ("ids", "points"))
        sources = np.repeat(np.arange(len(clouds), dtype=np.uint8), [len(c.ids) for c in clouds])
        holders = self._holders(points)
        inside, points = holders >= 0, points.astype(np.float32)
        outside = ~inside & ((ids < 0) | (ids % stride == 0))
        signals = np.array([source.signals for source in setup.sources])
        is_heard = inside & np.array([cell.signals for cell in setup.cells])[holders]
        by_source = np.bincount(sources[is_heard], minlength=len(clouds)) + unseen
        by_cell = np.bincount(holders[inside & signals[sources]], minlength=len(setup.cells))
        signal = int(by_source @ signals)
        released, present = sum(cloud.released for cloud in clouds), int((ids >= 0).sum())
        return Frame(
            time,
            released=released,
            free=int((~inside & (ids >= 0)).sum()),
            degraded=released - present,
            bound=signal,
            internalised=0,
            bound_by_source=by_source,
            bound_by_cell=by_cell + unseen_by_cell if setup.has_neighbours else np.array([signal]),
            free_ids=ids[outside],
            free_positions=points[outside],
            free_sources=sources[outside],
            bath_sample={k: share for k, share in self._shares.items() if len(clouds[k].ids)},
            bound_ids=ids[inside],
            bound_positions=points[inside],
            bound_sources=sources[inside],
            internalised_ids=_NONE,
            internalised_positions=points[:0],
            internalised_sources=sources[:0],
            internalised_ages=np.zeros(0, np.float32),
            capacities=np.zeros(len(setup.unlike_cells) * setup.receiver.triangles, np.int32),
            occupied=_NONE,
            occupants=np.zeros((0, len(clouds)), np.int32),
            absent=_NONE,
            absences=_NONE,
            newly_bound=_NONE,
            shell_counts=np.zeros(0, np.int64),
            with_other_cells=int((inside & ~is_heard & signals[sources]).sum()),
        )
