"""Which fields have a slider, and the values that it spans. All is dimensionless."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from rxgui.gui.state.switching import half_filling_concentration, span_of
from rxgui.scenario.features import KON
from rxgui.scenario.keys import Key
from rxgui.scenario.scenario import Scenario, table_of
from rxgui.scenario.tables import Table

STEPS = 240


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    logarithmic: bool = True
    from_zero: bool = False  # the left end of a logarithmic scale stands for 0
    limits: tuple[float, float] = (0, math.inf)  # at which the value of a linear scale stops

    def value_at(self, step: int) -> float:
        if not self.logarithmic:
            value = self.low + (self.high - self.low) * step / STEPS
            return min(max(value, self.limits[0]), self.limits[1])
        if step == 0 and self.from_zero:
            return 0.0
        return float(self.low * (self.high / self.low) ** (step / STEPS))

    def step_of(self, value: float) -> int:
        if value <= self.low or value >= self.high:
            return 0 if value <= self.low else STEPS
        if self.logarithmic:
            return round(STEPS * math.log(value / self.low) / math.log(self.high / self.low))
        return round(STEPS * (value - self.low) / (self.high - self.low))

    def holding(self, value: float | None) -> "Scale":
        """Widened, with room to spare, if the value lies well outside."""
        if not self.logarithmic or not value or math.isinf(value):
            return self
        low = value / 3 if value < 0.9 * self.low else self.low
        return replace(self, low=low, high=value * 3 if value > 1.1 * self.high else self.high)


def _around(typical: float, below: int, above: int, from_zero: bool = True) -> Scale:
    decade = round(math.log10(typical))
    return Scale(10.0 ** (decade - below), 10.0 ** (decade + above), from_zero=from_zero)


def _rate(t: Table) -> Scale:
    """From too slow to show within the run, to much too fast to follow."""
    return _around(1 / span_of(t), 1, 3)


def _time(t: Table) -> Scale:
    """A real cell takes as long as a molecule stays bound, and the paper's as long as diffusion."""
    leaving = t.kb + t.ki
    return _around(1 / leaving if KON.holds(t) and leaving else 1.0, 1, 2, from_zero=False)


def _start(t: Table) -> Scale:
    span = span_of(t)
    return Scale(0, span, logarithmic=False, limits=(0, 0.98 * min(t.stop or span, span)))


def _stop(t: Table) -> Scale:
    soonest = 1.02 * t.start + span_of(t) / STEPS
    return Scale(0, span_of(t), logarithmic=False, limits=(soonest, math.inf))


_SCALES: dict[str, Callable[[Table], Scale]] = {
    **dict.fromkeys(("kd", "kb", "ki", "recycling"), _rate),
    **dict.fromkeys(("duration", "symbol"), _time),
    **dict.fromkeys(
        ("angle", "cap_angle", "flow_angle"), lambda t: Scale(0, 180, logarithmic=False)
    ),
    "velocity": lambda t: Scale(0.1, 100, from_zero=True),
    "distance": lambda t: Scale(1.1, 11),
    "molecules": lambda t: Scale(1e3, 1e6) if KON.holds(t) else Scale(100, 1e5),
    "rate": lambda t: _around((1e4 if KON.holds(t) else 1e3) / span_of(t), 1, 2, from_zero=False),
    "K_D": lambda t: _around(1 / (span_of(t) * (t.kon or 1)), 1, 3, from_zero=False),
    "start": _start,
    "stop": _stop,
    "kf": lambda t: Scale(0.1, 1e4, from_zero=True),
    # From a cell that reaction limits to one that diffusion limits.
    "kon": lambda t: _around(1 / max(t.receptors, 1), 3, 2),
    "receptors": lambda t: Scale(100, 1e6) if KON.holds(t) else Scale(10, t.triangles),
    "clusters": lambda t: Scale(1, min(max(t.receptors, 2), 300)),
    "cluster_radius": lambda t: Scale(0.05, 3),
    **dict.fromkeys("xyz", lambda t: Scale(-12, 12, logarithmic=False, limits=(-12, 12))),
    "level_power": lambda t: Scale(0.25, 4),
    "spacing": lambda t: Scale(2, 8, logarithmic=False, limits=(2.01, 8)),
    "extent": lambda t: Scale(0, 8 * t.spacing, logarithmic=False),
    "sample_at": lambda t: Scale(0, span_of(t), logarithmic=False),
}


def has_slider(key: Key) -> bool:
    return key.own in (*_SCALES, "concentration")


def slider_scale(scenario: Scenario, key: Key) -> Scale:
    """It does not depend on the key's own value, so it stands still during a drag."""
    if key.own == "concentration":
        return _around(half_filling_concentration(scenario, key.owner), 2, 3)
    return _SCALES[key.own](table_of(scenario, key.owner))
