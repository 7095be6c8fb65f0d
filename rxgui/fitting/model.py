"""The expected curves of a fit, for any values of its free keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from rxgui.fitting.free_keys import LINEAR, SITES, FreeKey, written
from rxgui.fitting.traces import TimeCourse, Trace, World
from rxgui.scenario.keys import Kind, key_of
from rxgui.scenario.scenario import resolved
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError
from rxgui.theory.models import covariance

NO_CURVE = (InputError, ArithmeticError, np.linalg.LinAlgError)  # what wild trial values raise
_DIFFERENCE = 1e-3  # of a step
_REMEMBERED = 4  # of each curve

Setting = tuple[tuple[FreeKey, float], ...]  # the free keys of one curve's scenario


@dataclass(frozen=True, eq=False)
class Model:
    """data = scale × counted molecules + offset + background × their baths' concentration.

    `values` are those of `keys`, in SI. The curves stand end to end in one array.
    """

    keys: Sequence[FreeKey]
    traces: Sequence[Trace]
    held: Mapping[str, float] = field(default_factory=dict)  # of the fit's own keys

    @property
    def starts(self) -> Floats:
        return np.array([key.start for key in self.keys])

    @cached_property
    def sought(self) -> list[int]:
        """The keys in which the curves are not linear."""
        return [index for index, key in enumerate(self.keys) if key.name not in LINEAR]

    @cached_property
    def sizes(self) -> list[int]:
        return [len(trace.x) for trace in self.traces]

    def at(self, points: Callable[[Floats], Floats]) -> "Model":
        """At other times or doses, which follow from each curve's own."""
        return replace(self, traces=[replace(each, x=points(each.x)) for each in self.traces])

    def split(self, joined: Floats) -> list[Floats]:
        return np.split(joined, np.cumsum(self.sizes)[:-1])

    def lines(self, values: Floats) -> Floats:
        """The scale, offset and background of each curve."""
        lines = np.tile([self.held.get(*each) for each in LINEAR.items()], (len(self.traces), 1))
        for key, value in zip(self.keys, values, strict=True):
            if key.name in LINEAR:
                curves = slice(None) if key.curve is None else key.curve
                lines[curves, [*LINEAR].index(key.name)] = value
        return lines

    def moved(self, values: Floats, steps: Floats) -> Floats:
        moves = zip(self.keys, values.tolist(), steps.tolist(), strict=True)
        return np.array([key.moved(value, step) for key, value, step in moves])

    def steps(self, values: Floats, to: Floats) -> Floats:
        moves = zip(self.keys, values.tolist(), to.tolist(), strict=True)
        return np.array([key.steps(value, target) for key, value, target in moves])

    def shapes(self, values: Floats) -> Floats:
        """What scale, offset and background multiply, as (points, 3).

        NaN where the values make no scenario, as with a stop before a start.
        """
        curves = enumerate(self._first_alike)
        return np.concatenate([self._shapes(first, self.setting(k, values)) for k, first in curves])

    def terms(self, values: Floats) -> Floats:
        return self.shapes(values) * np.repeat(self.lines(values), self.sizes, axis=0)

    def signal(self, values: Floats) -> Floats:
        return self.terms(values) @ np.ones(len(LINEAR))

    def slopes(self, function: Callable[[Floats], Floats], values: Floats) -> Floats:
        """The function's change in a step of each key, which is the last axis."""
        centre = function(values)
        columns = []
        for index, key in enumerate(self.keys):
            ends = [(0.0, centre), (0.0, centre)]
            for side, step in enumerate((-_DIFFERENCE, _DIFFERENCE)):
                moved = self.moved(values, step * np.eye(len(values))[index])
                if np.isfinite(result := function(moved)).all():
                    ends[side] = (key.steps(values[index], moved[index]), result)
            (before, below), (after, above) = ends
            columns.append((above - below) / (after - before or 1))
        return np.stack(columns, axis=-1)

    def jacobian(self, values: Floats) -> Floats:
        return self.slopes(self.signal, values)

    def count_covariance(self, curve: int, values: Floats) -> Floats:
        """Of one release's bound count at a curve's times."""
        trace, world = self.traces[curve], self.world(curve, self.setting(curve, values))
        assert isinstance(trace, TimeCourse)
        times = trace.times_in(world)
        experiment = world.until(times[-1])
        distinct, places = np.unique(np.maximum(times, 0), return_inverse=True)
        matrix = covariance(experiment.setup, world.top.model, distinct, experiment.message)
        return np.asarray(matrix[np.ix_(places, places)] * np.outer(times >= 0, times >= 0))

    def setting(self, curve: int, values: Floats) -> Setting:
        own = (k for k in self.sought if self.keys[k].curve in (None, curve))
        return tuple((self.keys[k], float(values[k])) for k in own)

    def world(self, curve: int, setting: Setting) -> World:
        sites = next((v for key, v in setting if key.name == SITES), self.held.get(SITES, 0.0))
        setting = tuple((key, v) for key, v in setting if key.name != SITES)
        counts = {key.name: v for key, v in setting if key_of(key.name).kind is Kind.COUNT}
        changes = {key.name: written(key, v) for key, v in setting if key.name not in counts}
        # A method's limits do not bind theory.
        found = resolved(self.traces[curve].scenario.replace(**changes, method=None))
        return World(found.top.with_numbers(counts), found.scales, sites)

    @cached_property
    def _first_alike(self) -> list[int]:
        """Repeats have the same curve, which is computed once."""
        firsts: dict[object, int] = {}
        alike = ((trace.subject, trace.x.tobytes()) for trace in self.traces)
        return [firsts.setdefault(each, curve) for curve, each in enumerate(alike)]

    @cached_property
    def _shapes(self) -> Callable[[int, Setting], Floats]:
        @lru_cache(_REMEMBERED * len(self.traces))
        def shapes(curve: int, setting: Setting) -> Floats:
            try:
                predicted = self.traces[curve].predict(self.world(curve, setting))
            except NO_CURVE:
                predicted = np.full((self.sizes[curve], 2), np.nan)
            return np.insert(predicted, 1, 1.0, axis=1)

        return shapes
