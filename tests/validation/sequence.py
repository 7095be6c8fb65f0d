"""The sequence detector against the others, on the same counts.

python -m tests.validation.sequence [WORD ...]

The others get the thresholds with the fewest errors, which flatters them. With four levels the bits
are random, since three thresholds would learn a short pattern by heart.
"""

import sys
from dataclasses import replace

import rxgui
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import detector_of, tally_bits
from rxgui.study.ensemble import settled_experiment
from rxgui.system.cancelling import StopFlag
from tests.validation.links import cell, channels, pulses

DETECTORS = ("threshold", "difference", "feedback", "sequence")
SYMBOLS = 12_000


def example(name, **values):
    return rxgui.load(name).replace(sweep=None, **values)


def links():
    passive = pulses(passive=True, kf=None, kb=None, molecules=300, symbol=1)
    plain = {
        "detectors": example("detectors", molecules=400),
        "four levels": example("four-levels", level_power=1.75),
        "interferer": example("interferer"),
        "degradation": example("link-degradation", kd=4),
        "flow": example("link-flow"),
        "saturation": example("link-saturation", molecules=300),
        "deep saturation": example("link-saturation", molecules=10000),
        "message": example("message", molecules=500),
        "symbol time": example("symbol-time"),
        "three receivers": example("three-receivers", molecules=150),
        "passive": passive,
        "passive in a bath": passive.replace(concentration=1, stop=1),
        "slow bath": cell(receptors=300, koff="1e-3 1/s", concentration="1 nM"),
        "late bath": pulses(sources={"late": {"concentration": 2, "start": 31, "stop": 40}}),
    }
    for name, setting in (plain | channels()).items():
        yield name, setting
        if name in plain or "bath" in name or "occupancy" in name:
            yield f"{name}, 4 reads", setting.replace(reads=4)
            bits = setting.random_bits or len(setting.pattern)
            yield f"{name}, 4 levels, 3 reads", setting.replace(reads=3, levels=4, random_bits=bits)
    yield "100 reads, low counts", pulses(molecules=150, kd=2, kb=5, reads=100)
    yield "8 levels", pulses(levels=8, random_bits=96, molecules=4000)
    yield "8 levels, occupancy", example("four-levels", levels=8, random_bits=48, reads=2)


def fewest_errors(setting, symbols=SYMBOLS):
    """By detector."""
    experiment, found = settled_experiment(setting.replace(samples=1)), {}
    releases = simulate_releases(experiment, 0, symbols // experiment.message.length, StopFlag())
    for name in DETECTORS:
        own = replace(experiment, message=replace(experiment.message, detector=name))
        bits = tally_bits(own, releases.sent, releases.readings, StopFlag())
        found[name] = int(bits.errors.min())
        if bits.kept:
            detector = detector_of(own)
            found[name] = int(detector.errors_at(bits.messages)(detector.fewest_errors(bits)).sum())
    return found


def main():
    print(f"| Link | {' | '.join(DETECTORS)} | Ratio to the best |\n|---|---|---|---|---|---|")
    for name, setting in links():
        if all(word in name for word in sys.argv[1:]):
            *others, own = errors = list(fewest_errors(setting).values())
            ratio = own / max(min(others), 1)
            print(f"| {name} | {' | '.join(map(str, errors))} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main()
