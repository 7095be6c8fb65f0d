"""Noisy data sets with a known truth, and how often a fit's intervals hold it."""

import numpy as np
from scipy.signal import lfilter

import rxgui
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.names import key_of
from rxgui.scenario.scenario import resolved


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
    truths = {name: in_si(scenario, name) for name in free}
    return {
        name: np.mean([fit.intervals[name][0] <= truth <= fit.intervals[name][1] for fit in fits])
        for name, truth in truths.items()
    }
