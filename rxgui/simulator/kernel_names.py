"""Which kernel an experiment needs: one for each purpose, mover and set of features."""

from rxgui.scenario.experiment import PASSIVE, Experiment
from rxgui.simulator.bodies import has_surroundings
from rxgui.simulator.methods.choice import mover_of
from rxgui.simulator.methods.crossing import has_hops
from rxgui.simulator.receptors.clusters import has_clusters
from rxgui.simulator.receptors.discs import has_discs
from rxgui.system.kernel_cache import Kernel

RELEASES, PLAYBACK = "releases", "playback"


def releases_kernel(experiment: Experiment) -> Kernel:
    return _kernel(RELEASES, mover_of(experiment), experiment)


def playback_kernel(experiment: Experiment) -> Kernel:
    mover = mover_of(experiment)
    if mover == PASSIVE:  # its frames need only the kernel that counts
        return releases_kernel(experiment)
    return _kernel(PLAYBACK, "tracked" if mover == "contact" else mover, experiment)


def _kernel(purpose: str, mover: str, experiment: Experiment) -> Kernel:
    """Named after the features that are not None in its arguments."""
    setup = experiment.setup
    uses = {
        "baths": bool(setup.baths),
        "cells": has_surroundings(setup),
        "clusters": has_clusters(setup),
        "discs": has_discs(setup),
        "hops": mover != "fixed-step" and has_hops(setup),
    }
    features = [] if mover == PASSIVE else [name for name in uses if uses[name]]
    return Kernel(".".join([purpose, mover, *features]), experiment)
