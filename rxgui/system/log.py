"""Errors as users should meet them: a cause in words, or else an entry in the log."""

import logging
import platform
import traceback
from contextlib import closing
from logging.handlers import RotatingFileHandler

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
        with closing(
            RotatingFileHandler(path, "a", _LARGEST_LOG, 1, "utf-8", errors="replace")
        ) as log:
            log.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            log.handle(logging.makeLogRecord({"msg": details(error)}))
    except OSError:
        return f"The log {path} could not be written.\n{details(error)}"
    return f"The details are in {path}"
