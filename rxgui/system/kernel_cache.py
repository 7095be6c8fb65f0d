"""Where compiled kernels are kept, and filling it in child processes. Imports no numba."""

import hashlib
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

from rxgui.system.cancelling import StopFlag
from rxgui.system.folders import own_command, writable_cache_folder

_started_ahead: dict[str, subprocess.Popen[bytes]] = {}


@cache
def kernel_cache() -> Path:
    """A folder named after all the kernels' source.

    numba itself would miss an edit to a piece that lives in another file than its kernel.
    """
    here = Path(__file__).parents[1] / "simulator"
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {here}".encode(errors="replace"))
    for source in [*sorted(here.rglob("*.py")), here.parent / "geometry" / "icosphere.py"]:
        digest.update(source.read_bytes() + str(source.stat().st_mtime_ns).encode())
    folder = writable_cache_folder() / f"kernels-{digest.hexdigest()[:16]}"
    folder.mkdir(exist_ok=True)
    return folder


def is_compiled(kernel: str) -> bool:
    return (kernel_cache() / kernel).exists()


def compile_apart(kernel: str, stop: StopFlag, is_urgent: bool = True) -> None:
    """In a child process, which unlike a compile can be ended at once.

    If the child fails, the kernel's first use compiles it and shows the cause.
    """
    with _started_ahead.pop(kernel, None) or _start([kernel], is_urgent) as child:
        try:
            while child.poll() is None and not is_compiled(kernel):  # Python is slow to end
                stop.check()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.05)
        finally:
            child.kill()


@contextmanager
def compiling_ahead(queues: Iterable[list[str]]) -> Iterator[None]:
    """Starts a process on each queue of kernels, and the others give way to the first.
    `compile_apart` takes one over when it is asked for its last kernel."""
    try:
        for place, kernels in enumerate(queues):
            if not is_compiled(kernels[-1]):
                _started_ahead[kernels[-1]] = _start(kernels, is_urgent=place == 0)
        yield
    finally:
        while _started_ahead:
            with _started_ahead.popitem()[1] as child:
                child.kill()


def _start(kernels: list[str], is_urgent: bool) -> subprocess.Popen[bytes]:
    command, environment = own_command("rxgui.simulator.compiling", *kernels)
    environment["RXGUI_CACHE"] = str(writable_cache_folder())
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
    if not is_urgent:
        with suppress(psutil.Error):
            psutil.Process(child.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
    return child
