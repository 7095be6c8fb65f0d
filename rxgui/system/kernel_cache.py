"""Where compiled kernels are kept."""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
from filelock import FileLock
from llvmlite import binding as llvm

from rxgui.system.folders import writable_cache_folder

# Those with kernels, and all that a kernel's module imports: numba freezes what it finds there.
KERNEL_PACKAGES = ("simulator", "study", "scenario", "geometry", "special", "system")
_KEPT_SECONDS = 30 * 86400  # since a folder was last used


@cache
def kernel_cache() -> Path:
    """A folder named after all that decides the kernels' machine code.

    numba itself would miss an edit to a piece or a constant in another file than its kernel.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{package} {_toolchain()}".encode(errors="replace"))
    for name in KERNEL_PACKAGES:
        for source in sorted((package / name).rglob("*.py")):
            # numba compiles again after a mere change of date, and `is_marked` must know.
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


def mark(name: str) -> None:
    """Leave word that the kernels of this name are in the cache."""
    with suppress(FileNotFoundError):  # the cache has just been deleted
        (kernel_cache() / name).touch()


def is_marked(name: str) -> bool:
    return (kernel_cache() / name).exists()
