"""How often a fit's 95% intervals hold the truth: python -m tests.validation.fits [slopes]."""

import sys

import numpy as np

import rxgui
from tests.benchmarks.measure import row
from tests.support.fits import (
    CELL,
    NANOMOLAR,
    coverage,
    one_release,
    one_to_one,
    shares_holding,
    with_noise,
)
from tests.support.reference import scenario, yeast

SETS = 200


def keys():
    pulse, bath = scenario(), yeast(stop="5 min", samples=60)
    rates = ["kf", "kb", "distance"]
    studies = (
        ("Pulse", pulse, rates, "Independent", with_noise, "auto"),
        ("Pulse", pulse, rates, "Neighbours correlate by 0.9", correlated, "auto"),
        ("Pulse", pulse, ["kf", "kb"], "One simulated release", one_release, "counts"),
        ("Bath, occupancy", bath, ["kon", "koff"], "One simulated release", one_release, "counts"),
    )
    row("Scenario", "Noise", "`--noise`", "Intervals that hold the truth")
    row(*["---"] * 4)
    for title, truth, free, kind, make, noise in studies:
        shares = coverage(truth, free, (make(truth, seed) for seed in range(SETS)), noise)
        report(title, kind, noise, shares)
    for title, kind, fit, truths in (
        ("Three sensorgrams", "Independent", sensorgrams, {"K_D": 80 / 3}),
        ("One faint sensorgram", "Independent, 15%", faint_sensorgram, {"K_D": 80 / 3}),
        ("Saturation table", "Independent", saturation, {"K_D": 30}),
        ("Saturation table", "10% of each value", growing_noise, {"K_D": 30}),
        ("Competition table", "Independent", competition, {"drug.K_D": 10, "half_maximum": 30}),
    ):
        fits = [fit(np.random.default_rng(seed)) for seed in range(SETS)]
        truths = {name: value * NANOMOLAR for name, value in truths.items()}
        report(title, kind, "auto", shares_holding(fits, truths))


def slopes():
    row("True slope", "Replicates", "`hill_slope`", "`half_maximum`", "Slope of 1 rejected")
    row(*["---"] * 5)
    for slope, replicates in ((1, 1), (1, 3), (2.5, 1), (2.5, 3), (0.7, 1), (0.7, 3), (1.15, 1)):
        fits = [logistic(np.random.default_rng(seed), slope, replicates) for seed in range(SETS)]
        shares = shares_holding(fits, {"hill_slope": slope, "half_maximum": 30 * NANOMOLAR})
        rejected = np.mean(["does not describe" in " ".join(fit.notes) for fit in fits])
        row(str(slope), str(replicates), *(f"{v:.1%}" for v in (*shares.values(), rejected)))


def report(title, kind, noise, shares):
    row(title, kind, f"`{noise}`", ", ".join(f"{k} {v:.1%}" for k, v in shares.items()))


def sensorgrams(random):
    times, doses = np.linspace(0, 420, 43), (10, 30, 100)
    curves = [(times, one_to_one(times, 1e-9 * c) + random.normal(0, 0.02, 43)) for c in doses]
    return rxgui.fit(CELL, curves, "kon,koff,scale", "concentration=10,30,100 nM", each="offset")


def faint_sensorgram(random):
    """Its interval is wide, and so follows the profile."""
    times = np.linspace(0, 420, 43)
    values = one_to_one(times, 1e-7) + random.normal(0, 0.12, 43)
    return rxgui.fit(CELL.replace(concentration="100 nM"), (times, values), "kon,koff,scale")


DOSES = np.geomspace(0.3, 1000, 12)  # nM


def saturation(random, noise=lambda values: 0.02):
    values = DOSES / (DOSES + 30) + 2e-4 * DOSES
    data = DOSES, values + random.normal(0, 1, 12) * noise(values)
    return rxgui.fit(CELL, data, "K_D,scale,background", dose_unit="nM")


def growing_noise(random):
    return saturation(random, lambda values: 0.1 * values)


def competition(random):
    data = DOSES, 1 / (1 + DOSES / 30) + random.normal(0, 0.02, 12)
    return rxgui.fit(rxgui.load("inhibition"), data, "drug.K_D,scale,offset", dose_unit="nM")


def logistic(random, slope, replicates):
    doses = np.repeat(np.append(0, DOSES[1:]), replicates)
    values = doses**slope / (doses**slope + 30**slope) + random.normal(0, 0.02, len(doses))
    return rxgui.fit(CELL, (doses, values), "K_D,scale,offset", dose_unit="nM")


def correlated(truth, seed):
    return with_noise(truth, seed, memory=0.9)


if __name__ == "__main__":
    if sys.argv[1:] != ["slopes"]:
        keys()
    slopes()
