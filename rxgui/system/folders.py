"""Where the bundled files and the user's own are."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

from rxgui.system.files import probe_folder


def resource(*parts: str) -> Path:
    """A bundled file. The folder is inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def cache_folder() -> Path:
    return Path(os.environ.get("RXGUI_CACHE") or platformdirs.user_cache_dir("rxgui", False))


@cache
def writable_cache_folder() -> Path:
    """The user's cache, or else a folder that lasts as long as this process."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        probe_folder(cache_folder())
    except OSError:
        passing = tempfile.mkdtemp(prefix="rxgui-")
        atexit.register(shutil.rmtree, passing, ignore_errors=True)
        return Path(passing)
    return cache_folder().absolute()


def log_file() -> Path:
    return platformdirs.user_log_path("rxgui", False) / "rxgui.log"
