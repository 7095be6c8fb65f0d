"""`rxgui doctor`: what is installed, what works, and the remedy for what does not."""

import platform
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

from rxgui.system.errors import SetupError
from rxgui.system.folders import cache_folder, log_file, writable_cache_folder
from rxgui.system.processes import Child, Crashed
from rxgui.version import __version__

_LIBRARIES = "numpy scipy numba PySide6_Essentials pyvista pyvistaqt vtk pyqtgraph matplotlib h5py"
_EXTRAS = {"distributed": "dask", "imageio-ffmpeg": "movie"}


def examine() -> bool:
    """Print the report, and say whether all is well."""
    print(f"rxgui {__version__}, Python {platform.python_version()}, {platform.platform()}")
    checks: dict[str, Callable[[], str]] = {
        "libraries": _libraries,
        "extras": _extras,
        "window": _window,
        "rendering": _rendering,
        "cache": _cache,
    }
    healthy = True
    for name, check in checks.items():
        try:
            print(f"ok     {name}: {check()}", flush=True)
        except SetupError as fault:
            print(f"FAULT  {name}: {fault}", flush=True)
            healthy = False
    print(f"Unexpected errors are logged in {log_file()}")
    return healthy


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _libraries() -> str:
    versions = {name: _version(name) for name in _LIBRARIES.split()}
    if missing := [name for name, version in versions.items() if version is None]:
        raise SetupError(f"{', '.join(missing)} missing. Install rxgui again: pip install .")
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def _extras() -> str:
    absent = 'not installed (pip install ".[{}]")'
    return ", ".join(f"{name} {_version(name) or absent.format(x)}" for name, x in _EXTRAS.items())


def _window() -> str:
    from rxgui.gui.display_check import check_display

    display = check_display()
    with Child("rxgui.gui.display_check:try_opengl") as child:
        try:
            return f"display {display}, OpenGL by {child.result()}"
        except RuntimeError as error:
            raise SetupError(str(error).splitlines()[-1]) from None
        except Crashed:
            raise SetupError("Qt crashed.") from None


def _rendering() -> str:
    from rxgui.api.rendering import render
    from rxgui.scenario.loading import FIRST_EXAMPLE, example_path, load

    with tempfile.TemporaryDirectory() as folder:
        render(load(example_path(FIRST_EXAMPLE)), Path(folder, "probe.png"), 0, size=(200, 200))
    return "simulated and drew a frame without a window"


def _cache() -> str:
    if writable_cache_folder() != cache_folder().absolute():
        raise SetupError(
            f"{cache_folder()} cannot be written, so every start compiles anew. "
            "Set RXGUI_CACHE to a folder of your own."
        )
    return str(cache_folder())
