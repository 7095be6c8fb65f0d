"""How much of the peak the default samples lack, in theory: python -m tests.validation.sampling."""

import sys

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.theory.models import expected_at_samples, expected_counts
from rxgui.theory.summary import summarise

KINDS = ("point", "slow", "bath", "saturating", "rivals", "flow", "cells", "passive", "link")


def random_scenario(kind, rng):
    def between(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.2g}")

    def maybe(low, high, chance=0.5):
        return between(low, high) if rng.random() < chance else 0

    duration = between(1, 1000)
    keys = {"kf": between(0.3, 1000), "kb": maybe(0.01, 100, 0.9), "kd": maybe(0.01, 10)}
    keys |= {"ki": maybe(0.01, 3, 0.25), "duration": duration}
    point = {"distance": 1 + between(0.1, 10), "molecules": 2000}
    start = maybe(duration / 100, duration / 3, 0.3)
    lasting = {"start": start, "stop": start + between(duration / 300, duration)}
    bath = lasting | {"concentration": between(0.1, 1000)}
    cell = {"kf": None, "kon": keys["kf"] / 500, "receptors": 500, "recycling": between(0.01, 10)}
    drug = {"concentration": between(1, 1000), "kb": between(0.01, 1), "signals": False}
    drug["start"] = maybe(duration / 100, duration, 0.4)
    bits = {"pattern": "".join(rng.choice(["0", "1"], rng.integers(2, 40))) + "1"}
    bits |= {"symbol": between(0.3, 30), "duration": None}
    rival = {"x": 2 + between(0.3, 5), "signals": True}
    own = {
        "point": [point, point | {"receptors": 500}],
        "slow": [point | lasting],
        "bath": [bath],
        "saturating": [bath | cell, point | cell, point | cell | {"molecules": 10**5}],
        "rivals": [bath | cell | {"sources": {"drug": drug}, "stop": None}],
        "flow": [point | {"velocity": between(0.3, 30), "distance": 1 + between(0.5, 5)}],
        "cells": [
            {"cell": name, "molecules": 2000, "cells": {"rival": rival | {"receptors": count}}}
            for name, count in (("receiver", "all"), ("rival", 0))
        ]
        + [point | {"cells": {"rival": rival}}],
        "passive": [
            each | {"passive": True, "velocity": maybe(0.3, 30)}
            for each in (point, point, point | lasting, bath)
        ],
        "link": [
            point | bits,
            point | bits | {"passive": True},
            bits | {"concentration": 10, "stop": bits["symbol"] * round(rng.uniform(0.1, 1), 1)},
        ],
    }[kind]
    return rxgui.Scenario(units="dimensionless", **(keys | own[rng.integers(len(own))]))


def lack(scenario):
    """The share of the peak by which the highest sample is too low."""
    experiment = resolved(scenario).experiment
    setup, message = experiment.setup, experiment.message
    sampled = expected_at_samples(experiment, "auto")
    if message is None:
        peak = summarise(setup, "auto", experiment.duration).peak
    else:
        near = experiment.times[sampled.argmax()] + message.symbol * np.linspace(-1, 1, 2001)
        peak = expected_counts(setup, "auto", near.clip(0, experiment.duration), message).max()
    return 1 - sampled.max() / peak if peak > 1e-6 else 0.0


if __name__ == "__main__":
    print("| Kind | Largest lack | Over 2% | At the limit | Raised where 120 lack under 0.1% |")
    for kind in sys.argv[2:] or KINDS:
        rng = np.random.default_rng(KINDS.index(kind))
        scenarios = [random_scenario(kind, rng) for _ in range(int(sys.argv[1]))]
        served = [each for each in scenarios if each.samples < 96_000]
        lacks = np.array(list(map(lack, served)))
        raised = (each for each in scenarios if each.samples > 120)
        idle = sum(lack(each.replace(samples=120)) < 0.001 for each in raised)
        limited = len(scenarios) - len(served)
        print(
            f"| {kind} | {np.nanmax(lacks):.1%} | {sum(lacks > 0.02)} | {limited} | {idle} |",
            flush=True,
        )
