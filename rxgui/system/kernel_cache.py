"""Where compiled kernels are kept, and filling it in child processes."""

import hashlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import binding as llvm

from rxgui.system.cancelling import StopFlag
from rxgui.system.folders import own_command, writable_cache_folder

# Those with kernels, and all that a kernel's module imports: numba freezes what it finds there.
KERNEL_PACKAGES = ("simulator", "study", "scenario", "geometry", "special", "system")
_KEPT_SECONDS = 30 * 86400  # since a folder was last used


@dataclass(frozen=True)
class Kernel:
    """All experiments that give the same name run the same machine code."""

    name: str
    experiment: Any = field(compare=False, repr=False)  # one of them, to compile it for


_early_children: dict[Kernel, subprocess.Popen[bytes]] = {}


@cache
def kernel_cache() -> Path:
    """A folder named after all that decides the kernels' machine code.

    numba itself would miss an edit to a piece or a constant in another file than its kernel.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{package} {_toolchain()}".encode(errors="replace"))
    for name in KERNEL_PACKAGES:
        for source in sorted((package / name).rglob("*.py")):
            # numba compiles again after a mere change of date, and `is_compiled` must know.
            digest.update(source.read_bytes() + str(source.stat().st_mtime_ns).encode())
    folder = writable_cache_folder() / f"kernels-{digest.hexdigest()[:16]}"
    with suppress(OSError):  # another process may be tidying up too
        if folder.exists():
            os.utime(folder)
        for other in folder.parent.glob("kernels-*"):
            if other.stat().st_mtime < time.time() - _KEPT_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    return folder


def _toolchain() -> tuple[object, ...]:
    """What numba keys a kernel by, beside its source. Unlike machines may share a home folder."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    overrides = numba.config.CPU_NAME, numba.config.CPU_FEATURES, bool(numba.config.ENABLE_AVX)
    return sys.version, numba.__version__, processor, overrides


@contextmanager
def own_folder(key: str) -> Iterator[Path]:
    """For numba to load one compiled function from, or else to save it to.

    numba takes no lock and trusts what it finds. So each function has a locked folder for each of
    its signatures, which is emptied unless it is as it was last left.
    """
    folder = kernel_cache() / hashlib.sha256(key.encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_suffix(".lock")):
        if not _seal_of(folder).exists():
            shutil.rmtree(folder, ignore_errors=True)
        yield folder
        with suppress(OSError):  # the cache may be deleted at any time
            _seal_of(folder).touch()


def _seal_of(folder: Path) -> Path:
    """A file that is named after numba's files in the folder."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.nb?")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return folder / digest.hexdigest()[:16]


def is_compiled(kernel: Kernel) -> bool:
    return (kernel_cache() / kernel.name).exists()


def mark_compiled(kernel: Kernel) -> None:
    with suppress(FileNotFoundError):  # the cache has just been deleted
        (kernel_cache() / kernel.name).touch()


def _child_for(kernel: Kernel) -> subprocess.Popen[bytes]:
    command, environment = own_command("rxgui.simulator.compiling", "--from-input")
    environment["RXGUI_CACHE"] = str(writable_cache_folder())
    environment["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"] = "1"  # of errors that nobody reads
    with tempfile.TemporaryFile() as order:
        pickle.dump(kernel, order)
        order.seek(0)
        quiet = subprocess.DEVNULL
        return subprocess.Popen(command, env=environment, stdin=order, stdout=quiet, stderr=quiet)


@contextmanager
def head_start(kernel: Kernel) -> Iterator[None]:
    """Begin to compile now, in a child that `compile_apart` takes over or that ends with this."""
    if not is_compiled(kernel):
        _early_children[kernel] = _child_for(kernel)
    try:
        yield
    finally:
        if child := _early_children.pop(kernel, None):
            child.kill()
            child.wait()


def compile_apart(kernel: Kernel, stop: StopFlag) -> None:
    """In a child process, which unlike a compile can be ended at once.

    If the child fails, the kernel's first use compiles it and shows the cause.
    """
    with _early_children.pop(kernel, None) or _child_for(kernel) as child:
        try:
            while child.poll() is None and not is_compiled(kernel):  # Python is slow to end
                stop.check()
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.05)
        finally:
            child.kill()
