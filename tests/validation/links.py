"""The estimated error rate against the simulated one: python -m tests.validation.links [WORD]."""

import sys
from itertools import product

import numpy as np

import rxgui
from rxgui.scenario.loading import examples
from rxgui.study.ensemble import sweep_points
from tests.support.reference import scenario, yeast

LOWEST = 1e-3  # simulated rates below it are left out
ERRORS = 200  # that a rate rests on, if `MOST_BITS` suffice
MOST_BITS = 100_000
DETECTORS = ("threshold", "difference", "feedback")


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


def bundled():
    for name in examples():
        if (whole := rxgui.load(name)).symbol is not None:
            for point in sweep_points(whole):
                yield ", ".join([name, *(f"{k} = {getattr(point, k)}" for k in whole.sweep)]), point


def others():
    for (name, setting), detector in product(channels().items(), DETECTORS):
        yield f"{name}, {detector}", setting.replace(detector=detector)


def at_best(setting, releases):
    found = rxgui.link(setting.replace(releases=releases, samples=1), jobs=1, progress=False)
    best = found.threshold == found.best_threshold
    return found.ber_simulated[best][0], found.ber_estimate[best][0]


def compared(setting):
    """The simulated rate and the estimate, at the best threshold."""
    length = setting.random_bits or len(setting.pattern)
    rate, estimate = at_best(setting, 1000 // length)
    if np.isnan(estimate) or max(rate, estimate) < LOWEST / 10:
        return rate, estimate
    bits = min(ERRORS / max(rate, estimate), MOST_BITS)
    return at_best(setting, max(round(bits / length), 50))


def report(cases):
    ratios = []
    print("| Link | Simulated | Estimate | Ratio |\n|---|---|---|---|")
    for name, setting in cases:
        rate, estimate = compared(setting)
        if rate > LOWEST and not np.isnan(estimate):
            ratios.append(estimate / rate)
            print(f"| {name} | {rate:.3g} | {estimate:.3g} | {ratios[-1]:.2f} |", flush=True)
    factors = np.exp(np.abs(np.log(ratios)))
    print(
        f"\n{len(ratios)} rates above {LOWEST:g}: {(factors <= 1.5).sum()} within a factor of 1.5, "
        f"and the ratio is from {min(ratios):.2f} to {max(ratios):.2f}.\n"
    )


def main():
    for cases in (bundled(), others()):
        if chosen := [case for case in cases if all(word in case[0] for word in sys.argv[1:])]:
            report(chosen)


if __name__ == "__main__":
    main()
