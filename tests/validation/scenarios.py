"""The scenarios of the accuracy study: the examples, random ones like them, and far corners."""

import math

import numpy as np

import rxgui
from rxgui.scenario.loading import examples
from rxgui.scenario.scenario import resolved
from rxgui.scene.by_theory import is_too_large
from rxgui.study.ensemble import Study
from rxgui.theory.models import expected_at_samples, why_no_curve

_MOST_MOLECULES = 30_000  # as in the paper's Fig. 10
_MOST_OF_A_SWEEP = 3


class _Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def between(self, low, high):
        """Uniform in the logarithm, to three digits."""
        return float(f"{math.exp(self.random.uniform(math.log(low), math.log(high))):.3g}")

    def count(self, low, high):
        return min(round(self.between(low, high)), high)

    def rate(self, probability, low, high):
        return self.between(low, high) if self.chance(probability) else 0

    def angle(self):
        return self.one_of(0, 180, *self.random.integers(181, size=4).tolist())


def _usual_receiver(draw):
    """Around the paper's receivers and the real cells of the examples."""
    if draw.chance(0.3):
        receptors = draw.count(200, 20_000)
        kon = 4 * math.pi * draw.between(0.03, 10) / receptors
        layout = draw.one_of("random", "random", "random", "clusters", "clusters", "cap")
        return {
            "kon": kon,
            "receptors": receptors,
            "layout": layout,
            "occupancy": draw.chance(0.85),
        }
    triangles = draw.one_of(320, 1280, 1280, 5120, 5120, 5120, 20_480)
    return {
        "kf": math.inf if draw.chance(0.15) else draw.between(3, 1000),
        "triangles": triangles,
        "receptors": max(min(round(triangles * draw.between(0.03, 1.6)), triangles), 20),
        "layout": draw.one_of("random", "random", "random", "even", "frozen", "cap", "clusters"),
        "occupancy": draw.chance(0.65),
    }


def _corner_receiver(draw):
    """Down to two receptors and the coarsest mesh, and up to rates that no receptor has."""
    layout = draw.one_of("random", "even", "frozen", "cap", "clusters")
    values = {"layout": layout, "occupancy": draw.chance(0.75)}
    if draw.chance(0.3):
        receptors = draw.count(5, 2000)
        return values | {"kon": draw.between(1, 300) / receptors, "receptors": receptors}
    triangles = draw.one_of(20, 80, 320, 1280, 5120)
    kf = math.inf if draw.chance(0.3) else draw.between(1, 3000)
    return values | {"kf": kf, "triangles": triangles, "receptors": draw.count(2, triangles)}


def _layout_keys(draw, values):
    keys = {}
    if values["layout"] == "cap":
        keys["cap_angle"] = draw.angle()
    if values["layout"] == "clusters":
        keys["clusters"] = draw.count(1, min(values["receptors"], 100))
    if "kon" in values and keys:
        keys["cluster_radius"] = draw.between(*((0.3, 2) if "cap_angle" in keys else (0.05, 0.6)))
    return keys


def _place(draw, duration, nearest):
    """Of unit strength, until `_scaled`."""
    values = {"concentration": 1.0}
    if draw.chance(0.7):
        values = {"distance": 1 + draw.between(nearest, 3), "molecules": 1000}
    if draw.chance(0.15):
        values["start"] = duration * draw.between(0.02, 0.2)
    if draw.chance(0.5 if "concentration" in values else 0.15):
        values["stop"] = duration * draw.between(0.25, 0.8)
    return values


def _second_source(draw, values, nearest):
    rate = "kon" if "kon" in values else "kf"
    source = _place(draw, values["duration"], nearest)
    source |= {rate: values[rate] * draw.between(0.3, 3), "kb": draw.rate(0.8, 0.1, 10)}
    if "distance" in source:
        source["angle"] = draw.angle()
    return source | {"diffusion": draw.between(0.3, 3), "signals": draw.chance(0.5)}


def _rough_peak(setting):
    """To one digit, so that a small change of theory leaves the scenario as it is."""
    return float(f"{expected_at_samples(resolved(setting).experiment, 'balanced').max():.0e}")


def _scaled(draw, setting):
    """So that each source alone would bind from a tenth of the receptors to five times all."""
    changes = {}
    for prefix in ("", *(f"{name}." for name in setting.sources)):
        wanted = setting.receptors * draw.between(0.1, 5) if setting.occupancy else 300
        alone = {"other.signals": bool(prefix)} if setting.sources else {}
        peak = _rough_peak(setting.replace(**alone))
        factor = wanted / max(peak, 1e-9)
        if getattr(setting, prefix + "concentration") is None:
            changes[prefix + "molecules"] = max(min(round(1000 * factor), _MOST_MOLECULES), 1)
        else:
            changes[prefix + "concentration"] = min(factor, _MOST_MOLECULES / 100)
    return setting.replace(**changes)


def random_scenario(seed, is_corner=False):
    draw, nearest = _Draw(seed), 0.05 if is_corner else 0.3
    values = _corner_receiver(draw) if is_corner else _usual_receiver(draw)
    values |= _layout_keys(draw, values)
    duration, fastest = draw.between(1, 10), 100 if is_corner else 10
    values |= {"kb": draw.rate(0.8, 0.1, fastest), "kd": draw.rate(0.5, 0.05, 2)}
    values |= {"duration": duration, **_place(draw, duration, nearest)}
    if draw.chance(0.15):
        values |= {"ki": draw.between(0.1, 3), "recycling": draw.one_of(0, 1, math.inf)}
    if draw.chance(0.15):
        values["sources"] = {"other": _second_source(draw, values, nearest)}
    elif draw.chance(0.1):
        values |= {"pattern": draw.one_of("101", "1101"), "symbol": values.pop("duration")}
    common = {"units": "dimensionless", "samples": 24, "seed": seed, "layout_seed": seed}
    return _scaled(draw, rxgui.Scenario(**common, **values))


def example_scenarios():
    """By name, those whose theory is approximate and has a curve. A sweep gives a few points."""
    for name in examples():
        points = [
            point.scenario
            for point in Study.empty(rxgui.load(name)).points
            if _is_approximate(point.experiment) and not is_too_large(point.experiment)
        ]
        for place in np.unique(np.linspace(0, len(points) - 1, _MOST_OF_A_SWEEP).round()):
            if points:
                yield f"{name} {place:.0f}", points[int(place)].replace(samples=24)


def _is_approximate(experiment):
    setup = experiment.setup
    is_exact = setup.receiver.is_uniform and not setup.receiver.occupancy
    return not (is_exact or why_no_curve(setup, "auto", experiment.message))
