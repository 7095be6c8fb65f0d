"""Noisy data sets with a known truth, and how often a fit's intervals hold it."""

import numpy as np
from scipy.signal import lfilter

import rxgui
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.keys import key_of
from rxgui.scenario.scenario import resolved

# A flat sensor, as a cell so small and slow that reaction alone limits it.
SENSOR = rxgui.Scenario(
    radius="1 um",
    diffusion="1e-10 m^2/s",
    receptors=10_000,
    kon="1700 1/(M*s)",
    kb="1.3e-4 1/s",
    concentration="1 uM",
    stop="180 s",
    duration="780 s",
)
MOLAR = 6.02214076e26  # molecules per m³
NANOMOLAR = MOLAR / 1e9
# Reaction alone limits it, and its rates are guesses.
CELL = SENSOR.replace(
    radius="5 um",
    receptors=100,
    kon="1e5 1/(M*s)",
    kb="0.01 1/s",
    concentration="10 nM",
    stop="120 s",
    duration="420 s",
)


def one_to_one(times, molar, kon=3e5, koff=0.008, stop=120):
    """The share of receptors that are taken, in a bath from 0 to `stop`."""
    rate = kon * molar + koff
    rise = kon * molar / rate * -np.expm1(-rate * np.clip(times, 0, stop))
    return rise * np.exp(-koff * np.maximum(times - stop, 0))


def tightly_bound(total, constant, sites):
    """The complex's concentration, where binding uses up the ligand."""
    half = (total + constant + sites) / 2
    return half - np.sqrt(half**2 - total * sites)


def write_table(path, header, *columns):
    np.savetxt(
        path, np.column_stack(columns), "%.8g", ",", header=header, comments="", encoding="utf-8"
    )
    return path


def seconds(scenario):
    return scenario.times * resolved(scenario).scales.in_si(1, TIME)


def in_si(scenario, name):
    value, dimension = getattr(scenario, name), key_of(name.replace("koff", "kb")).dimension
    return value if dimension is None else resolved(scenario).scales.in_si(value, dimension)


def with_noise(scenario, seed, share=0.02, memory=0.0):
    """Gaussian noise of `share` of the peak, whose neighbouring values correlate by `memory`."""
    curve = rxgui.expected(scenario)
    kicks = np.random.default_rng(seed).normal(size=len(curve))
    kicks[1:] *= np.sqrt(1 - memory**2)
    return seconds(scenario), curve + share * curve.max() * lfilter([1], [1, -memory], kicks)


def one_release(scenario, seed):
    run = rxgui.simulate(scenario.replace(releases=1, seed=seed), jobs=1, progress=False)
    return seconds(scenario), run.mean


def coverage(scenario, free, data_sets, noise):
    """For each key, the share of the fits whose interval holds the scenario's value."""
    fits = [rxgui.fit(scenario, data, free, noise=noise) for data in data_sets]
    return shares_holding(fits, {name: in_si(scenario, name) for name in [*free, *fits[0].derived]})


def shares_holding(fits, truths):
    def holds(fit, name):
        low, high = fit.derived[name][2:] if name in fit.derived else fit.intervals[name]
        return low <= truths[name] <= high

    return {name: np.mean([holds(fit, name) for fit in fits]) for name in truths}


def sensorgrams(points, doses=8):
    """Curves and their concentrations, by the 1:1 law with kon 1700, koff 1.3e-4 and 137 at most.

    As on an instrument, there is a baseline, and each curve drifts a little in its own way.
    """
    rng, times = np.random.default_rng(1), np.linspace(-60, 780, points)
    molar = 3.5e-6 / 2.0 ** np.arange(doses)[::-1]
    curves = []
    for each in molar:
        bound = one_to_one(times, each, 1700, 1.3e-4, 180)
        drift = np.cumsum(rng.normal(0, 0.5 / points**0.5, points))
        curves.append((times, 137 * bound + drift + rng.normal(0, 0.05, points)))
    return curves, {"concentration": [f"{each} M" for each in molar]}
