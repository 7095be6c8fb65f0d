"""The command line. Commands import their work late, so that help comes at once."""

import difflib
import sys
from collections.abc import Sequence
from pathlib import Path

from rxgui.system.errors import InputError, shown

BAD_INPUT, INTERRUPTED, FAILED = 2, 130, 1
_OWN_OPTIONS = ("--help", "-h", "--version")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows redirects in a code page without λ. A console that lacks it ends no run.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        from rxgui.cli.commands import app

        app(_with_command(list(sys.argv[1:] if arguments is None else arguments)), "rxgui")
    except SystemExit as end:
        return int(end.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except Exception as error:
        return _fail(_explained(error), FAILED)
    return 0


def _with_command(arguments: list[str]) -> list[str]:
    """Without a command, the window opens."""
    from rxgui.cli.commands import command_names

    first = arguments[0] if arguments else ""
    if first in (*command_names(), *_OWN_OPTIONS):
        return arguments
    near = difflib.get_close_matches(first, command_names(), n=1, cutoff=0.75)
    if near and not Path(first).exists():
        raise InputError(f"there is no command {shown(first)}. Did you mean `rxgui {near[0]}`?")
    return ["window", *arguments]


def _explained(error: Exception) -> str:
    from rxgui.system.log import describe, log_unexpected

    if isinstance(error, ExceptionGroup):
        return "\nrxgui: ".join(map(_explained, error.exceptions))
    return describe(error) or f"{type(error).__name__}: {error}. {log_unexpected(error)}"


def _fail(message: str, status: int) -> int:
    print(f"rxgui: {message}", file=sys.stderr)
    return status
