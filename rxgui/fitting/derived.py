"""What users ask of a fit beside its free keys: K_D, and the dose of half the effect."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import scipy

from rxgui.fitting.free_keys import FreeKey
from rxgui.fitting.model import NO_CURVE, Model, Setting
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries, World
from rxgui.scenario.dimensions import CONCENTRATION, RECEPTOR_RATE
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import resolved, table_of
from rxgui.system.arrays import Floats
from rxgui.theory.models import chosen_model

HALF_MAXIMUM, HILL_SLOPE = "half_maximum", "hill_slope"
_REACH = 1e4  # times its value, beyond which an interval counts as open
_RUNGS = 13  # doses that are tried together, to bracket the half maximum
_SATURATING = 1e6  # times the highest dose, or K_D
_FLAT = 1e-6  # of the highest count
_SAME = 1e-4  # of two curves' values: each is found by a search from its own highest dose

_OfWorld = Callable[[int, World], float]


@dataclass(frozen=True, eq=False)
class Derived:
    key: FreeKey  # its start is its value at the best fit
    of: Callable[[Floats], float]  # in SI, from the free keys' values

    def steps(self, values: Floats) -> float:
        """From the best fit."""
        value = self.of(values)
        is_usable = 0 < value + self.key.shift < math.inf
        return self.key.steps(self.key.start, value) if is_usable else math.nan


def derived_at(model: Model, values: Floats) -> list[Derived]:
    """Those that depend on the free keys, and are not free themselves."""
    free, found = {model.keys[k].name: k for k in model.sought}, list[Derived]()
    first = model.traces[0]
    for pair in table_of(first.scenario).senders:
        name, on, off = map(pair.dotted, ("K_D", "kon", "kb"))
        follows = off in free or (on in free and not pair.has("K_D"))
        if pair.kon is not None and follows and name not in free:
            top, scales, _ = model.world(0, model.setting(0, values))
            kon = scales.in_si(top.number(on), RECEPTOR_RATE)
            kb = free.get(off)
            # It can reach 0 just as koff can.
            shift = model.keys[kb].shift / kon if kon and kb is not None else 0.0
            found += _for_curves(model, values, name, partial(_concentration, name), shift)
    if isinstance(first, DoseSeries) and free:
        found += _for_curves(model, values, HALF_MAXIMUM, partial(_half_maximum, model), 0.0)
    return found


def _for_curves(
    model: Model, values: Floats, name: str, function: _OfWorld, shift: float
) -> Iterator[Derived]:
    """One for all curves, or else one for each."""
    subjects = [trace.subject for trace in model.traces]
    firsts = [subjects.index(subject) for subject in subjects]

    @lru_cache(4 * len(firsts))
    def in_setting(curve: int, setting: Setting) -> float:
        try:
            return function(curve, model.world(curve, setting))
        except NO_CURVE:
            return math.nan

    def of(curve: int, values: Floats) -> float:
        return in_setting(firsts[curve], model.setting(curve, values))

    specific = (k for k, trace in enumerate(model.traces) if trace.series != NON_SPECIFIC)
    best = [(curve, of(curve, values)) for curve in specific]
    is_shared = all(math.isclose(value, best[0][1], rel_tol=_SAME) for _, value in best)
    for curve, value in best[:1] if is_shared else best:
        if 0 < value + shift < math.inf:
            label, own = (name, None) if is_shared else (f"{name}[{curve + 1}]", curve)
            low, high = 0 if shift else value / _REACH, (value + shift) * _REACH
            key = FreeKey(name, label, value, low, high, shift, CONCENTRATION, curve=own)
            yield Derived(key, partial(of, curve))


def _concentration(name: str, _curve: int, world: World) -> float:
    return world.scales.in_si(world.top.number(name), CONCENTRATION)


def _half_maximum(model: Model, curve: int, world: World) -> float:
    """EC50 or IC50: halfway between no dose and the full effect, in the molecules counted."""
    trace = model.traces[curve]
    assert isinstance(trace, DoseSeries)
    if chosen_model(resolved(trace.scenario).experiment.setup, trace.scenario.model) != "occupancy":
        return math.nan  # nothing saturates
    constant = world.top.number(key_of(trace.key).beside("K_D")) or 0.0
    typical = max(float(trace.x[-1]), world.scales.in_si(constant, CONCENTRATION))
    rungs = math.log(_SATURATING) * np.linspace(-2, 1, _RUNGS)
    counts = trace.at_doses(world, typical * np.append(0, np.exp(rungs)))[:, 0]
    none, full = counts[0], counts[-1]
    if not abs(full - none) > _FLAT * max(full, none):
        return math.nan

    def log_odds(count: float) -> float:
        """They are straight in the logarithm of the dose for one kind of site."""
        return float(scipy.special.logit(np.clip((count - none) / (full - none), 1e-12, 1 - 1e-12)))

    known = dict(zip(rungs.tolist(), map(log_odds, counts[1:]), strict=True))

    def excess(logarithm: float) -> float:
        if logarithm in known:
            return known[logarithm]
        return log_odds(trace.at_dose(world, typical * math.exp(logarithm))[0])

    above = int(np.argmax([odds > 0 for odds in known.values()]))
    try:
        ends = rungs[max(above - 1, 0)], rungs[above]
        return typical * math.exp(scipy.optimize.brentq(excess, *ends, xtol=1e-9))
    except ValueError:  # no crossing, or no curve
        return math.nan
