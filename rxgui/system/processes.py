"""Calling a function in a child process, which may crash, and can be ended at any moment.

`multiprocessing` would run the user's own script again in each child.
"""

import os
import pickle
import pkgutil
import site
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

from rxgui.system.errors import InputError, SetupError
from rxgui.system.folders import writable_cache_folder


class Crashed(Exception):
    """The child was ended by the system or by a library, not by an error in Python."""


class Child:
    """Starts at once, and ends with its `with` block.

    `function` is named as "module:name", so that only the child needs to import it.
    """

    def __init__(self, function: str, *arguments: object) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="rxgui-", ignore_cleanup_errors=True)
        self._folder = folder = Path(self._scratch.name)
        (folder / "call").write_bytes(pickle.dumps((function, arguments)))
        with (folder / "printed").open("wb") as printed, (folder / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(folder)],
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=log,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def end(self) -> None:
        end_with_descendants(self._process)
        self._scratch.cleanup()

    def ends_within(self, seconds: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is not None

    @property
    def bytes_printed(self) -> int:
        return (self._folder / "printed").stat().st_size

    @property
    def bytes_in_memory(self) -> int:
        """With its own children: on Windows, the Python of a virtual environment starts one."""
        try:
            process = psutil.Process(self._process.pid)
            return sum(each.memory_info().rss for each in (process, *process.children()))
        except psutil.Error:
            return 0

    def result(self) -> Any:
        """Waits for it. An error that is no fault of the program is raised here as it was there."""
        status = self._process.wait()
        if status == 0:
            outcome = pickle.loads((self._folder / "outcome").read_bytes())
            if isinstance(outcome, Exception):
                raise outcome
            return outcome
        if status == 1:
            log = (self._folder / "log").read_text(errors="replace")
            raise RuntimeError(f"a child process failed:\n{log[-4000:].strip()}")
        raise Crashed(f"status {status}")


def _environment() -> dict[str, str]:
    """In which a child runs this very installation, with the same cache."""
    home = Path(__file__).parents[2]
    # A child finds these itself. On its path they would come before the standard library.
    sites = [Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())]
    search = [] if home.resolve() in sites else [str(home)]
    search += filter(None, [os.environ.get("PYTHONPATH")])
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(search),
        "PYTHONSAFEPATH": "1",
        "RXGUI_CACHE": str(writable_cache_folder()),
        "NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1",  # slow, and of errors that nobody reads
    }


def end_with_descendants(child: subprocess.Popen[bytes]) -> None:
    """Returns once they hold no file any more. FFmpeg, for one, outlives its parent."""
    descendants = []
    if child.poll() is None:
        with suppress(psutil.Error):
            process = psutil.Process(child.pid)
            process.suspend()  # or it could start another after the list is made
            descendants = process.children(recursive=True)
    for each in (*descendants, child):
        with suppress(psutil.Error):
            each.kill()
    child.wait()
    psutil.wait_procs(descendants, timeout=5)


def _answer(folder: Path) -> None:
    function, arguments = pickle.loads((folder / "call").read_bytes())
    try:
        outcome = pkgutil.resolve_name(function)(*arguments)
    except (InputError, SetupError, OSError, MemoryError) as error:
        outcome = error
    (folder / "outcome").write_bytes(pickle.dumps(outcome))
    os._exit(0)  # Python is slow to end


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
