"""Errors as users should meet them: a cause in words, or else an entry in the log."""

import datetime
import platform
import traceback

from rxgui.system.errors import InputError, KeptElsewhere, SetupError, printable
from rxgui.system.folders import log_file
from rxgui.version import __version__

_LARGEST_LOG = 2**20


def describe(error: BaseException) -> str | None:
    """For errors that are no fault of the program."""
    if isinstance(error, InputError | SetupError | KeptElsewhere):
        return str(error)
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{printable(error.filename)}: {error.strerror}. The file is as it was before."
    if isinstance(error, MemoryError):
        return "there is not enough memory. Use fewer molecules, bits or jobs."
    return None


def details(error: BaseException) -> str:
    heading = f"rxgui {__version__}, Python {platform.python_version()}, {platform.platform()}"
    return heading + "\n" + "".join(traceback.format_exception(error))


def log_unexpected(error: BaseException) -> str:
    """Append the traceback to the log, and say where that is."""
    path = log_file()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        mode = "w" if path.exists() and path.stat().st_size > _LARGEST_LOG else "a"
        with path.open(mode, encoding="utf-8", errors="replace") as log:
            log.write(f"{datetime.datetime.now().isoformat(' ', 'seconds')} {details(error)}\n")
    except OSError:
        return f"The log {path} could not be written.\n{details(error)}"
    return f"The details are in {path}"
