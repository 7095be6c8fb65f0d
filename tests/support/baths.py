"""Baths among cells and in a flow: the reference cases, and scenes whose answer is known."""

import math

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from tests.support.comparisons import ALLOWED_SHARE, Comparison
from tests.support.reference import FOLDER

PROTEINS = {"kon": 0.01, "receptors": 2000}
# Two more cells that touch the receiver, each other and the floor. One is an obstacle.
TOUCHING = {
    "floor": 1,
    "cells": {"a": {"z": 2, "receptors": 0}, "b": {"x": math.sqrt(3), "z": 1, "receptors": 500}},
}


def bath(**values):
    base = {"concentration": 100, "stop": 2, "kb": 1, "duration": 3, "samples": 12}
    return rxgui.Scenario(units="dimensionless", **(base | values))


def case(name):
    """Its scenario, and each series from the first sample after 0."""
    table = np.genfromtxt(FOLDER / "combined" / f"{name}.csv", delimiter=",", names=True)
    series = {k.removeprefix("theory").lstrip("_"): table[k] for k in table.dtype.names[1:]}
    return rxgui.load(FOLDER / "combined" / f"{name}.toml"), series


def counted(setting, releases, first=0):
    """Each series, with a row for each release, from the first sample after 0."""
    found = simulate_releases(resolved(setting).experiment, first, releases, StopFlag(), False)
    return {name: counts[:, 1:] for name, counts in found.counts.items()}


def compared(counts, wanted):
    """With exact values at the last samples, or with the rows of other releases."""
    wanted, variance = np.array(wanted, float), counts.var(axis=0, ddof=1) / len(counts)
    if wanted.ndim == 2:
        wanted, variance = wanted.mean(axis=0), variance + wanted.var(axis=0, ddof=1) / len(wanted)
    last = slice(-len(wanted), None)
    error = np.sqrt(variance[last])
    return Comparison(counts.mean(0)[last], wanted, error, ALLOWED_SHARE["tracked"], wanted.max())


def absorbed_on_a_dish(releases, **surface):
    """Two touching spheres have the capacitance 2 ln 2, so one on a floor takes up 4πc ln 2."""
    steady = bath(floor=1, kb=0, concentration=1e-6, stop=None, duration=1e8, samples=1, **surface)
    return compared(counted(steady, releases)[""], [400 * math.pi * math.log(2)])


def frames_of(setting, times, release=0, **options):
    return list(Playback(resolved(setting).experiment, release, times, **options).frames())
