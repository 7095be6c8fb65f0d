"""Filling the kernel cache. As a program, it compiles the named kernels, or the usual ones."""

import sys

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Ligand, Medium, Point, Receiver, Setup, Source
from rxgui.simulator.kernel_names import CENSUS, FLOWING, USUAL_KERNELS
from rxgui.simulator.molecule import MOLECULE
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.census import SiteMap, make_census, take_census
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.system.kernel_cache import kernel_cache

COMPILING = "Compiling the simulator. This takes some seconds, and is needed only once."


def compile_here(kernel: str) -> None:
    if kernel == CENSUS:
        _take_empty_census()
    else:
        _run_smallest(kernel)
    (kernel_cache() / kernel).touch()


def _take_empty_census() -> None:
    nothing = np.zeros(0, np.int32)
    sites = SiteMap(nothing, np.zeros((0, 3), np.float32), nothing)
    take_census(np.zeros(0, MOLECULE), make_census(0, [0], 1, np.arange(2.0), sites), 0.0, 0.0)


def _run_smallest(kernel: str) -> None:
    purpose, method, build = kernel.split(".")
    receiver = Receiver(20, 20, "random" if build == "plain" else "clusters")
    method, medium = ("tracked", Medium(1.0)) if method == FLOWING else (method, Medium())
    smallest = Setup(receiver, (Source(Ligand(1.0), Point(2.0, 1)),), medium)
    experiment = Experiment(smallest, duration=0.001, samples=1, method=method)
    if purpose == "releases":
        simulate_releases(experiment, 0, 1, StopFlag())
    else:
        list(Playback(experiment, 0, experiment.times).frames())


if __name__ == "__main__":
    for name in sys.argv[1:] or USUAL_KERNELS:
        compile_here(name)
