"""Random scenarios over all keys, for each kind of receiver that theory makes a promise on."""

import math

import numpy as np

import rxgui

# The most that theory may miss by, as a share of the peak. The last kind may say that it is rough.
TARGETS = {"fine mesh": 0.01, "320 triangles": 0.025, "clusters": 0.03, "cap": 0.01, "other": 0.025}
_KINDS = (
    "fine mesh",
    "clusters",
    "other",
    "fine mesh",
    "cap",
    "320 triangles",
    "clusters",
    "other",
)
_MOST_MOLECULES = 20_000  # more would leave time for too few releases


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


def _triangles(draw, meshes, layouts, fewest=20):
    triangles = draw.one_of(*meshes)
    return {
        "kf": math.inf if draw.chance(0.3) else draw.between(1, 3000),
        "triangles": triangles,
        "receptors": draw.count(fewest, triangles),
        "layout": draw.one_of(*layouts),
        "occupancy": draw.chance(0.5),
    }


def _points(draw, layouts, fewest=100):
    receptors, layout = draw.count(fewest, 20_000), draw.one_of(*layouts)
    values = {"kon": draw.between(1, 300) / receptors, "receptors": receptors, "layout": layout}
    if layout in ("cap", "clusters"):
        values["cluster_radius"] = draw.between(*((0.2, 2.5) if layout == "cap" else (0.03, 0.8)))
    return values | {"occupancy": draw.chance(0.6)}


def _receiver(draw, kind):
    fine = (1280, 1280, 5120, 20_480, 81_920)
    if kind == "fine mesh":
        return _triangles(draw, fine, ("random", "even"))
    if kind == "320 triangles":
        return _triangles(draw, (320,), ("random", "even"))
    if kind == "other":
        if draw.chance(0.3):
            return _points(draw, ("random", "cap"), fewest=5)
        layouts = ("random", "even", "frozen", "frozen", "cap")
        return _triangles(draw, (20, 80, 320, 1280, 5120, 20_480), layouts, fewest=2)
    values = _points(draw, (kind,)) if draw.chance(0.3) else _triangles(draw, fine, (kind,))
    if kind == "cap":
        return values | {"triangles": max(values.get("triangles", 0), 20_480), "occupancy": False}
    return values | {"clusters": draw.count(1, min(values["receptors"], 300))}


def _place(draw, duration):
    """Of unit strength, until `_scaled`."""
    values = {"concentration": 1.0}
    if draw.chance(0.8):
        values = {"distance": 1 + draw.between(0.15, 3), "molecules": 1000}
    if draw.chance(0.15):
        values["start"] = duration * draw.between(0.02, 0.2)
    if draw.chance(0.5 if "concentration" in values else 0.15):
        values["stop"] = duration * draw.between(0.25, 0.8)
    return values


def _second_source(draw, values):
    rate = "kon" if "kon" in values else "kf"
    source = _place(draw, values["duration"])
    source |= {rate: values[rate] * draw.between(0.3, 3), "kb": draw.rate(0.8, 0.1, 10)}
    if "distance" in source:
        source["angle"] = draw.angle()
    return source | {"diffusion": draw.between(0.3, 3), "signals": draw.chance(0.5)}


def _scaled(draw, setting):
    """So that each source alone would bind from a tenth of the receptors to five times all."""
    changes = {}
    for prefix in ("", *(f"{name}." for name in setting.sources)):
        wanted = setting.receptors * draw.between(0.1, 5) if setting.occupancy else 300
        alone = {"other.signals": bool(prefix)} if setting.sources else {}
        peak = rxgui.expected(setting.replace(**alone), "balanced").max()
        factor = wanted / max(peak, 1e-9)
        if getattr(setting, prefix + "concentration") is None:
            changes[prefix + "molecules"] = max(min(round(1000 * factor), _MOST_MOLECULES), 1)
        else:
            changes[prefix + "concentration"] = min(factor, _MOST_MOLECULES / 100)
    return setting.replace(**changes)


def random_scenario(seed):
    """Its kind of receiver, and the scenario."""
    draw, kind = _Draw(seed), _KINDS[seed % len(_KINDS)]
    values = _receiver(draw, kind)
    if is_cap := values["layout"] == "cap":
        values["cap_angle"] = draw.angle()
    duration = draw.between(1, 10)
    values |= {"duration": duration, "kb": draw.rate(0.75, 0.1, 50), "kd": draw.rate(0.6, 0.05, 2)}
    values |= _place(draw, duration)
    if draw.chance(0.2):
        values |= {"ki": draw.between(0.1, 3), "recycling": draw.one_of(0, 1, math.inf)}
    if draw.chance(0.15):
        values["sources"] = {"other": _second_source(draw, values)}
    elif draw.chance(0.1):
        values |= {"pattern": draw.one_of("101", "1101"), "symbol": values.pop("duration")}
    elif "distance" in values and not values["occupancy"] and draw.chance(0.15) and not is_cap:
        values |= {"velocity": draw.between(0.3, 10), "flow_angle": draw.angle()}
        values["flow"] = draw.one_of("stokes", "uniform")
    common = {"units": "dimensionless", "samples": 24, "seed": seed, "layout_seed": seed}
    return kind, _scaled(draw, rxgui.Scenario(**common, **values))
