"""Filling the kernel cache. As a program, it compiles the named kernels, or the usual ones."""

import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Ligand, Point, Receiver, Setup, Source
from rxgui.simulator.kernel_names import USUAL_KERNELS
from rxgui.simulator.primitives.jit import kernel_cache
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from rxgui.system.folders import own_command, writable_cache_folder

COMPILING = "Compiling the simulator. This takes some seconds, and is needed only once."


def is_compiled(kernel: str) -> bool:
    return (kernel_cache() / kernel).exists()


def compile_here(kernel: str) -> None:
    purpose, method, build = kernel.split(".")
    receiver = Receiver(20, 20, "random" if build == "plain" else "clusters")
    smallest = Setup(receiver, (Source(Ligand(1.0), Point(2.0, 1)),))
    experiment = Experiment(smallest, duration=0.001, samples=1, method=method)
    if purpose == "releases":
        simulate_releases(experiment, 0, 1, StopFlag())
    else:
        list(Playback(experiment, 0, experiment.times).frames())
    (kernel_cache() / kernel).touch()


def compile_apart(kernels: Iterable[str], stop: StopFlag) -> None:
    """Compile what is missing in a child process, which unlike a compile can be ended at once."""
    missing = [kernel for kernel in kernels if not is_compiled(kernel)]
    if not missing:
        return
    command, environment = own_command("rxgui.simulator.compiling", *missing)
    environment["RXGUI_CACHE"] = str(writable_cache_folder())
    quiet = subprocess.DEVNULL
    # If the child fails, the kernel's first use compiles it and shows the cause.
    with subprocess.Popen(
        command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet
    ) as child:
        try:
            while child.poll() is None:
                stop.check()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.05)
        finally:
            child.kill()


if __name__ == "__main__":
    for name in sys.argv[1:] or USUAL_KERNELS:
        compile_here(name)
