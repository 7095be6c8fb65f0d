"""Scenes in which the features combine, drawn at random."""

import numpy as np

import rxgui
from tests.support.neighbours import FOLDER as NEIGHBOURS

FOLDER = NEIGHBOURS.parent / "combined"
BASE = rxgui.Scenario(
    units="dimensionless", kon=0.01, receptors=600, kb=0.5, duration=4, samples=8, concentration=40
)


def random_combination(number):
    """Receptors that fill, with any surroundings, flow, sources, uptake and message."""
    draw = np.random.default_rng([35, number])
    while True:
        changes = _surroundings(draw) | _chemistry(draw)
        cells = ["receiver", *(key[:-2] for key in changes if key.endswith(".x"))]
        changes |= {"concentration": None} | _source(draw, cells)
        if draw.random() < 0.4:
            own = {"diffusion": _between(draw, 0.4, 2.5), "kb": _between(draw, 0.1, 2)}
            changes["sources"] = {"drug": _source(draw, cells, 120) | own | {"signals": False}}
        if draw.random() < 0.15:
            changes |= {
                "symbol": 1.5,
                "pattern": "101",
                "duration": None,
                "stop": 0.7,
                "samples": 9,
            }
        try:
            return BASE.replace(**changes)
        except rxgui.InputError:  # no room, or what does not go together
            continue


def _between(draw, low, high):
    return float(np.exp(draw.uniform(np.log(low), np.log(high))))


def _surroundings(draw):
    kind, changes = draw.choice(["floor", "cells", "cells", "tissue", "stokes", "drift"]), {}
    if kind == "floor" or (kind != "stokes" and draw.random() < 0.3):
        changes["floor"] = float(draw.choice([1, 1.4]))
    if kind == "tissue":
        shape = "monolayer" if "floor" in changes else "spheroid"
        changes |= {"arrangement": shape, "spacing": draw.uniform(2.1, 3.2), "extent": 3.3}
    if kind in ("stokes", "drift"):
        speed = _between(draw, 1, 20) if kind == "stokes" else _between(draw, 0.5, 4)
        flow = "stokes" if kind == "stokes" else "uniform"
        changes |= {"velocity": speed, "flow": flow, "flow_angle": float(draw.choice([0, 25]))}
    for k in range(draw.integers(1, 3) if kind in ("cells", "drift") else 0):
        radius, direction = draw.uniform(0.5, 1.5), draw.normal(size=3)
        centre = direction / np.linalg.norm(direction) * (1 + radius + 1.5 * draw.random() ** 2)
        own = dict(zip("xyz", centre.tolist(), strict=True), radius=radius)
        own |= {"receptors": int(draw.choice([0, 300, 900])), "signals": draw.random() < 0.3}
        changes |= {f"c{k}.{key}": value for key, value in own.items()}
    return changes


def _chemistry(draw):
    changes = {"kon": _between(draw, 0.003, 0.04), "kb": _between(draw, 0.1, 2)}
    if draw.random() < 0.25:
        changes |= {"kon": None, "kf": _between(draw, 30, 300), "occupancy": True}
    if draw.random() < 0.4:
        changes |= {"ki": _between(draw, 0.1, 1), "recycling": float(draw.choice([0, 0.5, np.inf]))}
    return changes | ({"kd": 0.3} if draw.random() < 0.3 else {})


def _source(draw, cells, angle=None):
    kind, stop = draw.choice(["bath", "point", "cell"]), 2 if draw.random() < 0.5 else None
    if kind == "bath":
        return {"concentration": _between(draw, 15, 150), "stop": stop}
    if kind == "cell":
        return {"cell": str(draw.choice(cells)), "molecules": 3000, "stop": stop}
    point = {"distance": draw.uniform(1.3, 3), "molecules": 12_000, "stop": stop}
    return point | ({"angle": angle} if angle else {})
