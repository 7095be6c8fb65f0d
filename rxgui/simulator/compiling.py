"""Which variant of the kernels an experiment needs, and compiling it here or in a child process.

As a program it compiles those of the first example.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from rxgui.scenario.experiment import PASSIVE, Experiment
from rxgui.scenario.loading import FIRST_EXAMPLE, example_path, load
from rxgui.scenario.scenario import resolved
from rxgui.simulator.bodies import has_surroundings
from rxgui.simulator.events import make_log
from rxgui.simulator.methods.crossing import has_hops
from rxgui.simulator.methods.stokes import has_stokes_flow
from rxgui.simulator.methods.tracked import has_drift
from rxgui.simulator.receptors.clusters import has_clusters
from rxgui.simulator.receptors.discs import has_discs
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.system.kernel_cache import is_marked, mark
from rxgui.system.processes import Child

COMPILING = "Compiling the simulator. This is needed once for each kind of scenario."
_RELEASES, _PLAYBACK = "releases", "playback"
_EVENTS, _READS = "events", "reads"


@dataclass(frozen=True)
class Variant:
    """All experiments that give the same name run the same machine code."""

    name: str
    experiment: Experiment = field(compare=False, repr=False)  # one of them, to compile it for


_early_children: dict[Variant, Child] = {}


def releases_variant(
    experiment: Experiment, events: bool = False, reads_all: bool = False
) -> Variant:
    return _variant(_RELEASES, experiment.method, experiment, {_EVENTS: events, _READS: reads_all})


def playback_variant(experiment: Experiment) -> Variant:
    method = experiment.method
    if (
        method == PASSIVE and not experiment.setup.baths
    ):  # its frames need only the kernel that counts
        return releases_variant(experiment)
    return _variant(_PLAYBACK, "tracked" if method == "contact" else method, experiment, {})


def _variant(purpose: str, method: str, experiment: Experiment, more: dict[str, bool]) -> Variant:
    """Named after the features that are not None in the kernels' arguments."""
    setup = experiment.setup
    uses = {
        "baths": bool(setup.baths),
        "cells": has_surroundings(setup),
        "clusters": has_clusters(setup),
        "discs": has_discs(setup),
        "drift": has_drift(setup.medium),
        "hops": method != "fixed-step" and has_hops(setup),
        "stokes": has_stokes_flow(setup.medium),
        **more,
    }
    features = [name for name in (["cells"] if method == PASSIVE else uses) if uses[name]]
    return Variant(".".join([purpose, method, *features]), experiment)


def is_compiled(variant: Variant) -> bool:
    return is_marked(variant.name)


def compile_here(variant: Variant) -> None:
    """Unless it is compiled: by simulating no release, or no time."""
    if is_compiled(variant):
        return
    if variant.name.startswith(_RELEASES):
        features = variant.name.split(".")
        log = make_log(0) if _EVENTS in features else None
        simulate_releases(variant.experiment, 0, 0, StopFlag(), False, log, _READS in features)
    else:
        next(Playback(variant.experiment, 0, np.zeros(1)).frames())
    mark(variant.name)


def compile_in_child(variant: Variant) -> None:
    gc.disable()  # numba makes millions of objects, and this process ends soon
    compile_here(variant)


def _child_for(variant: Variant) -> Child:
    return Child(f"{__name__}:compile_in_child", variant)


@contextmanager
def head_start(variant: Variant) -> Iterator[None]:
    """Begin to compile now, in a child that `compile_apart` takes over or that ends with this."""
    if not is_compiled(variant):
        _early_children[variant] = _child_for(variant)
    try:
        yield
    finally:
        if child := _early_children.pop(variant, None):
            child.end()


def compile_apart(variant: Variant, stop: StopFlag) -> None:
    """In a child process, which unlike a compile can be ended at once.

    If the child fails, the variant's first use compiles it and shows the cause.
    """
    with _early_children.pop(variant, None) or _child_for(variant) as child:
        while not child.ends_within(0.05):
            stop.check()


if __name__ == "__main__":
    first = resolved(load(example_path(FIRST_EXAMPLE))).experiment
    compile_in_child(playback_variant(first))
    compile_in_child(releases_variant(first))
