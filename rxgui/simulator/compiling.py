"""Filling the kernel cache.

As a program it compiles the first example's kernels, or with --from-input a pickled `Kernel`.
"""

import gc
import pickle
import sys

import numpy as np

from rxgui.scenario.loading import FIRST_EXAMPLE, example_path, load
from rxgui.scenario.scenario import resolved
from rxgui.simulator.kernel_names import RELEASES, playback_kernel, releases_kernel
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.system.kernel_cache import Kernel, mark_compiled

COMPILING = "Compiling the simulator. This is needed once for each kind of scenario."


def compile_here(kernel: Kernel) -> None:
    """By simulating no release, or no time."""
    if kernel.name.startswith(RELEASES):
        simulate_releases(kernel.experiment, 0, 0, StopFlag())
    else:
        next(Playback(kernel.experiment, 0, np.zeros(1)).frames())
    mark_compiled(kernel)


def main() -> None:
    gc.disable()  # numba makes millions of objects, and this process ends soon
    if "--from-input" in sys.argv:
        compile_here(pickle.load(sys.stdin.buffer))
    else:
        experiment = resolved(load(example_path(FIRST_EXAMPLE))).experiment
        compile_here(playback_kernel(experiment))
        compile_here(releases_kernel(experiment))


if __name__ == "__main__":
    main()
