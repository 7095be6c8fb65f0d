"""The estimated error rate against exact and simulated ones.

python -m tests.validation.links [exact | rare | common] [WORD ...]
"""

import sys
from itertools import product

import numpy as np

import rxgui
from rxgui.scenario.loading import examples
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import settled_experiment, sweep_points
from rxgui.theory.links.estimate import LOWEST_CHECKED
from tests.reference.solvers import bit_errors
from tests.support.reference import scenario, yeast

COMMON = 1e-3  # from `LOWEST_CHECKED` up to this rate, errors are called rare
ERRORS = 200  # that a common rate rests on, if `MOST_BITS` suffice
MOST_BITS = 100_000
RARE_ERRORS = 60  # that the estimate expects in a simulation of rare errors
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
    # More than two levels have one row, which is that of the best thresholds.
    (row,) = np.flatnonzero(found.threshold == found.best_threshold) if setting.levels == 2 else [0]
    return found.ber_simulated[row], found.ber_estimate[row]


def compared(setting):
    """The simulated rate and the estimate, at the best threshold."""
    length = setting.random_bits or len(setting.pattern)
    rate, estimate = at_best(setting, 1000 // length)
    if np.isnan(estimate) or max(rate, estimate) < COMMON / 10:
        return rate, estimate
    bits = min(ERRORS / max(rate, estimate), MOST_BITS)
    return at_best(setting, max(round(bits / length), 50))


def report(cases):
    ratios = []
    print("| Link | Simulated | Estimate | Ratio |\n|---|---|---|---|")
    for name, setting in cases:
        rate, estimate = compared(setting)
        if rate > COMMON and not np.isnan(estimate):
            ratios.append(estimate / rate)
            print(f"| {name} | {rate:.3g} | {estimate:.3g} | {ratios[-1]:.2f} |", flush=True)
    factors = np.exp(np.abs(np.log(ratios)))
    print(
        f"\n{len(ratios)} rates above {COMMON:g}: {(factors <= 1.5).sum()} within a factor of 1.5, "
        f"and the ratio is from {min(ratios):.2f} to {max(ratios):.2f}.\n"
    )


def report_common(is_chosen):
    for cases in (bundled(), others()):
        if chosen := [case for case in cases if is_chosen(case[0])]:
            report(chosen)


def estimate_and_thresholds(setting):
    """Also where rxgui has the exact rate, and so would give no estimate."""
    experiment = settled_experiment(setting)
    estimate = detector_of(experiment).estimate()
    return estimate, np.arange(estimate.span[0], estimate.span[1] + 1)


def exact_rates(setting, thresholds):
    """At full cover with no occupancy, for random bits and a detector without feedback."""
    message = settled_experiment(setting).message
    rates = setting.kf, setting.kb, setting.kd, setting.distance
    timing = message.symbol, message.length, message.first_reading_times(1)
    is_difference = message.detector == "difference"
    return bit_errors.error_rates(thresholds, setting.molecules, rates, *timing, is_difference)


def exact_channels():
    brief, near = {"kd": 2, "kb": 5}, {"distance": 1.2, "kf": 20}
    lasting = {"detector": "difference", "kd": 2, "random_bits": 16}
    return {
        "one read, threshold": pulses(),
        "one read, low counts, threshold": pulses(**brief),
        "one read, long memory, threshold": pulses(kd=0, symbol=4),
        "4 reads, threshold": pulses(reads=4, symbol=4),
        "4 reads, low counts, threshold": pulses(**brief, reads=4),
        "16 reads, low counts, threshold": pulses(**brief, reads=16),
        "16 reads, slow unbinding, threshold": pulses(kd=2, kb=1, symbol=6, reads=16),
        "no unbinding, difference": pulses(**lasting, kb=0),
        "slow unbinding, difference": pulses(**lasting, kb=0.02),
        "no degradation, difference": pulses(**(lasting | {"kd": 0}), kb=0.02),
        "near, one read, threshold": pulses(**brief, **near),
        "near, 4 reads, threshold": pulses(**brief, **near, reads=4),
        "near, no unbinding, difference": pulses(**(lasting | {"kd": 4}), **near, kb=0),
        "4 reads, no unbinding, difference": pulses(**lasting, kb=0, reads=4),
        "4 reads, slow unbinding, difference": pulses(**lasting, kb=0.02, reads=4),
    }


def against_exact(setting):
    """Estimate over exact where either is rare: at the estimate's best threshold, and at any."""
    estimate, thresholds = estimate_and_thresholds(setting)
    both = np.array([estimate.error_rates(thresholds), exact_rates(setting, thresholds)])
    is_rare = ((both >= LOWEST_CHECKED) & (both <= COMMON)).any(axis=0)
    ratios = both[0, is_rare] / both[1, is_rare]
    return ratios[thresholds[is_rare] == estimate.best[0]], ratios, both.max(axis=0).min()


def _range(ratios):
    return f"{min(ratios):.2f} to {max(ratios):.2f} ({len(ratios)})" if len(ratios) else "none"


def report_exact(is_chosen):
    """Each channel gets a quarter more molecules at a time, until its best rate is too low."""
    print("| Link | Estimate over exact, at the best threshold | At any |\n|---|---|---|")
    for name, setting in exact_channels().items():
        if not is_chosen(name):
            continue
        at_best_thresholds, at_any = [], []
        for molecules in (100 * 1.25 ** np.arange(-8, 25)).round():
            best, every, lowest = against_exact(setting.replace(molecules=int(molecules)))
            at_best_thresholds += list(best)
            at_any += list(every)
            if lowest < LOWEST_CHECKED:
                break
        print(f"| {name} | {_range(at_best_thresholds)} | {_range(at_any)} |", flush=True)
    print()


def rare_channels():
    """Links that are cheap to simulate. Most have just enough molecules for an estimate of 1e-5."""

    def near(**values):
        return pulses(**({"distance": 1.2, "kf": 20, "kd": 4, "kb": 5} | values))

    def farther(**values):
        return near(**({"distance": 1.5, "kf": 30, "kd": 2} | values))

    def filling(receptors):
        return {"occupancy": True, "triangles": receptors, "receptors": receptors}

    feedback, difference = {"detector": "feedback"}, {"detector": "difference", "random_bits": 8}
    clusters = {"layout": "clusters", "clusters": 40, "cluster_radius": 0.15}
    clusters |= {"kf": None, "kon": 0.05, "receptors": 200}
    return {
        "full cover, feedback": near(**feedback, distance=1.1, kd=2, kb=2, molecules=154),
        "4 reads, feedback": farther(**feedback, reads=4, molecules=383),
        "partial cover, threshold": near(receptors=2500, molecules=266),
        "partial cover, feedback": near(**feedback, receptors=2500, kb=2, molecules=357),
        "partial cover, difference": farther(**difference, receptors=1000, kb=0, molecules=321),
        "16 large receptors, threshold": farther(receptors=16, triangles=80, molecules=3683),
        "64 large receptors, threshold": farther(receptors=64, triangles=320, molecules=1000),
        "64 large receptors, more molecules, threshold": farther(
            receptors=64, triangles=320, molecules=1600
        ),
        "16 large receptors, even layout, threshold": farther(
            receptors=16, triangles=80, layout="even", molecules=1000
        ),
        "kon in 40 clusters, threshold": farther(**clusters, molecules=1500),
        "occupancy, threshold": near(**filling(320), molecules=216),
        "occupancy, feedback": near(**feedback, **filling(320), kb=2, molecules=266),
        "occupancy, difference": near(
            **difference, **filling(1280), distance=1.3, kb=0, molecules=180
        ),
        "saturation, threshold": farther(**filling(80), molecules=542),
        "saturation, feedback": farther(**feedback, **filling(80), kd=1, kb=3, molecules=650),
        "bath, threshold": cell(receptors=25, concentration="30 nM", koff="0.05 1/s"),
        "bath, feedback": cell(**feedback, receptors=111),
        "bath, difference": cell(
            **difference, receptors=928, concentration="0.25 nM", koff="1e-5 1/s"
        ),
    }


def report_rare(is_chosen):
    """At the estimate's own best threshold, since the simulation's would flatter its rate."""
    print("| Link | Bits | Errors | Simulated | Estimate | Ratio | 95% | At any threshold |")
    print("|---|---|---|---|---|---|---|---|")
    for name, setting in rare_channels().items():
        if not is_chosen(name):
            continue
        (threshold,), expected = estimate_and_thresholds(setting)[0].best
        releases = round(RARE_ERRORS / expected / setting.random_bits)
        found = rxgui.link(setting.replace(releases=releases, samples=1), jobs=1, progress=False)
        rates, bits = found.ber_simulated, releases * setting.random_bits
        (row,) = np.flatnonzero(found.threshold == threshold)
        is_measured = (rates >= max(LOWEST_CHECKED, RARE_ERRORS / bits)) & (rates <= COMMON)
        with np.errstate(divide="ignore"):
            ratio, low, high = expected / np.array([rates, found.ber_high, found.ber_low])[:, row]
        print(
            f"| {name} | {bits:.2g} | {rates[row] * bits:.0f} | {rates[row]:.2g} | {expected:.2g} "
            f"| {ratio:.2f} | {low:.2f} to {high:.2f} "
            f"| {_range(found.ber_estimate[is_measured] / rates[is_measured])} |",
            flush=True,
        )
    print()


def main():
    parts = {"exact": report_exact, "rare": report_rare, "common": report_common}
    words = [word for word in sys.argv[1:] if word not in parts]
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        parts[part](lambda name: all(word in name for word in words))


if __name__ == "__main__":
    main()
