"""A kernel's name tells exactly which machine code an experiment needs."""

import math
from collections import defaultdict
from itertools import product

import numba
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator import compiling
from rxgui.simulator.compiling import playback_variant, releases_variant
from rxgui.simulator.primitives.jit import EntryPoint
from rxgui.simulator.watching import playback

BASE = {"units": "dimensionless", "duration": 1, "receptors": 100}
SOURCES = [
    {"distance": 2, "molecules": 9},
    {"concentration": 1},
    {"cell": "receiver", "molecules": 9},
]
RECEIVERS = [
    {"kf": 10},
    {"kf": 10, "occupancy": True, "layout": "cap"},
    {"kf": math.inf},
    {"kf": 10, "layout": "clusters", "clusters": 2},
    {"kon": 1},
    {"kon": 1e5, "layout": "clusters", "clusters": 2, "cluster_radius": 0.5},
    {"passive": True},
]
MEDIA = [
    {},
    {"method": "tracked"},
    {"method": "fixed-step", "time_step": 1e-6},
    {"floor": 2},
    {"cells": {"other": {"x": 3}}},
    {"velocity": 1},
    {"velocity": 1, "flow": "uniform"},
]


class Called(Exception):
    pass


def experiments():
    for source, receiver, medium in product(SOURCES, RECEIVERS, MEDIA):
        try:
            yield resolved(rxgui.Scenario(**BASE | source | receiver | medium)).experiment
        except rxgui.InputError:
            continue


@pytest.mark.parametrize("kernel_of", [releases_variant, playback_variant])
def test_names_and_signatures_go_one_to_one(monkeypatch, kernel_of):
    asked = []

    def compiled_for(entry_point, *arguments):
        asked.append(tuple(map(numba.typeof, arguments)))
        if entry_point is not playback.lay_out:  # which comes before `advance`
            raise Called
        return lambda *_: None

    monkeypatch.setattr(EntryPoint, "compiled_for", compiled_for)
    monkeypatch.setattr(compiling, "is_compiled", lambda _: False)
    monkeypatch.setattr(playback, "Observer", lambda *_: None)
    signatures = defaultdict(set)
    for kernel in map(kernel_of, experiments()):
        asked.clear()
        with pytest.raises(Called):
            compiling.compile_here(kernel)
        signatures[kernel.name].add(tuple(asked))
    assert len(signatures) > 20
    assert [name for name, found in signatures.items() if len(found) > 1] == []
    assert len(set.union(*signatures.values())) == len(signatures)


def test_the_papers_figure_compiles_no_further_feature():
    experiment = resolved(rxgui.load("fig6")).experiment
    assert releases_variant(experiment).name == "releases.contact"
    assert playback_variant(experiment).name == "playback.tracked"
