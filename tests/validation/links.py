"""The estimated error rate of random links against the simulated one.

python -m tests.validation.links [FIRST LAST]

Each number is the seed of one link. If it has an estimate, that is compared with the simulated rate
at every threshold, also below the rates at which it is given.
"""

import sys
import warnings
from collections import Counter
from itertools import pairwise

import numpy as np

import rxgui
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import settled_experiment
from rxgui.study.error_rates import error_rates, predict_link
from rxgui.theory.links.checked import LOWEST_CHECKED, checked_rates, why_no_estimate
from tests.support.reference import scenario, yeast

LINKS = 240
SYMBOLS = 30_000
DETECTORS = ("threshold", "difference", "feedback")
RANGES = (0.1, 0.03, 0.01, 0.003, 0.001)  # the lowest estimate of each


def pulses(**values):
    return scenario(**({"duration": None, "symbol": 2, "kb": 2, "random_bits": 32} | values))


def cell(**values):
    base = {"duration": None, "symbol": "100 s", "stop": "40 s", "random_bits": 32}
    return yeast(**(base | values))


def channels():
    full = {"occupancy": True, "triangles": 80, "receptors": 80, "kf": 30, "kb": 3}
    other = {"distance": 2.5, "angle": 180, "molecules": 600, "keyed": True}
    rival = {"concentration": "10 nM", "signals": False, "keyed": True}
    return {
        "partial cover": pulses(receptors=1000, molecules=1500),
        "low counts": pulses(receptors=1000, molecules=150, kd=2, kb=5),
        "few large receptors": pulses(triangles=80, receptors=8, molecules=3000),
        "four reads": pulses(molecules=300, reads=4),
        "sixteen reads, low counts": pulses(molecules=80, kd=2, kb=5, reads=16),
        "long memory": pulses(molecules=600, kd=0, kb=0.5, random_bits=300, receptors=2500),
        "no unbinding": pulses(molecules=200, kb=0, random_bits=12, receptors=2500),
        "slow release with uptake": pulses(molecules=900, stop=1, ki=1, receptors=2500),
        "occupancy, random bits": pulses(**full, molecules=600),
        "saturation, a pattern": pulses(**full, molecules=4000, symbol=1, bit_seed=1),
        "saturation, reads": pulses(**full, molecules=2500, symbol=0.7, reads=3, random_bits=8),
        "kon in clusters": pulses(
            kon=0.1, kf=None, receptors=200, layout="clusters", clusters=10, cluster_radius=0.3
        ).replace(molecules=1000),
        "bath, 60 receptors": cell(receptors=60),
        "bath, 12 receptors": cell(receptors=12, concentration="30 nM", koff="0.02 1/s"),
        "bath without occupancy": cell(receptors=40, occupancy=False, reads=3),
        "bath with a keyed rival": cell(receptors=100, sources={"rival": rival}),
        "interferer": pulses(receptors=2500, molecules=1000, sources={"other": other}),
        "interferer, occupancy": pulses(**full, molecules=800, sources={"other": other}),
    }


def random_link(seed):
    """What kind it is, and its scenario."""
    draw = np.random.default_rng(seed)

    def spread(low, high):
        return float(f"{np.exp(draw.uniform(np.log(low), np.log(high))):.3g}")

    def any_of(*choices):
        return choices[draw.integers(len(choices))]

    triangles, receptors = any_of(80, 320, 1280), round(spread(20, 3000))
    surfaces = {
        "full cover": {},
        "partial cover": {"triangles": triangles, "receptors": round(triangles * spread(0.1, 0.8))},
        "occupancy": {"triangles": triangles, "receptors": triangles, "occupancy": True},
        "kon": {"kf": None, "kon": spread(5, 40) / receptors, "receptors": receptors},
        "passive": {"passive": True, "kf": None, "kb": None},
    }
    surfaces["kon"]["occupancy"] = True
    other = {"angle": 180, "molecules": 300, "keyed": True}
    media = {
        "alone": {},
        "bath": {"distance": None, "molecules": None, "concentration": spread(2, 100), "stop": 0.5},
        "interferer": {"sources": {"other": other | {"distance": spread(2.5, 4)}}},
        "flow": {"velocity": spread(1, 10), "flow": "uniform"},
        "cells": {"cells": {"other": {"x": spread(2.5, 4), "signals": any_of(True, False)}}},
    }
    surface, medium = any_of(*surfaces), any_of("alone", "alone", "bath", *media)
    values = {
        "distance": spread(1.3, 2.2),
        "molecules": round(spread(80, 1200)),
        "kf": spread(5, 60),
        "kb": any_of(0, *(spread(0.3, 8) for _ in range(5))),
        "kd": any_of(0, *(spread(0.1, 3) for _ in range(5))),
        "symbol": spread(0.7, 4),
        "reads": any_of(None, None, 2, 4, 12),
        "levels": any_of(2, 2, 2, 4, 8),
        "random_bits": any_of(12, 24, 48, 96),
        "bit_seed": any_of(None, None, seed),
        "detector": any_of(*DETECTORS),
    }
    return (surface, medium), pulses(**(values | surfaces[surface] | media[medium]), samples=1)


def compared(setting, symbols=SYMBOLS):
    """By threshold: the estimate, even where it is too low to be given, and the simulated rates."""
    experiment = settled_experiment(setting)
    setting = setting.replace(releases=symbols // experiment.message.length)
    (point,) = rxgui.link(setting, jobs=1, progress=False)._study.points
    rates = error_rates(point, predict_link(experiment))
    estimate = detector_of(experiment).estimate()
    found = estimate.error_rates(rates.thresholds)
    is_given = np.isfinite(checked_rates(estimate, rates.thresholds)) | (found < LOWEST_CHECKED)
    return np.array([found, rates.ber_simulated, rates.ber_low, rates.ber_high])[:, is_given]


def has_estimate(setting):
    detector = detector_of(settled_experiment(setting))
    return detector.why_no_law() and not why_no_estimate(detector.setup, detector.message)


def report(results):
    """`results` are by seed."""
    print("| Estimate | Links | Thresholds | Ratio | Links beyond 1.5 |\n|---|---|---|---|---|")
    for high, low in pairwise((np.inf, *RANGES)):
        ratios = {}
        for seed, (estimate, simulated, *_) in results.items():
            if (chosen := (low <= estimate) & (estimate < high)).any():
                ratios[seed] = estimate[chosen] / np.maximum(simulated[chosen], 1e-9)
        every = np.concatenate([[1.0], *ratios.values()])
        missed = [seed for seed, each in ratios.items() if abs(np.log(each)).max() > np.log(1.5)]
        span = f"{every.min():.2f} to {every.max():.2f}"
        print(f"| From {low:g} | {len(ratios)} | {len(every) - 1} | {span} | {missed} |")
    for kinds in zip(*(random_link(seed)[0] for seed in results), strict=True):
        print(dict(Counter(kinds)))


def main():
    warnings.simplefilter("ignore")
    results = {}
    for seed in range(*(map(int, sys.argv[1:]) if sys.argv[1:] else [LINKS])):
        if has_estimate(setting := random_link(seed)[1]):
            results[seed] = compared(setting)
    report(results)


if __name__ == "__main__":
    main()
