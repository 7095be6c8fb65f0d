"""Ending a child process together with what it has started."""

import subprocess
import time
from contextlib import suppress

import psutil

_PATIENCE = 5  # seconds


def end_with_descendants(child: subprocess.Popen[bytes]) -> None:
    """Returns once they hold no file any more. FFmpeg, for one, outlives its parent."""
    descendants = []
    if child.poll() is None:
        with suppress(psutil.Error):
            process = psutil.Process(child.pid)
            process.suspend()  # or it could start another after the list is made
            descendants = process.children(recursive=True)
    for descendant in descendants:
        with suppress(psutil.Error):
            descendant.kill()
    deadline = time.monotonic() + _PATIENCE
    while any(map(_is_alive, descendants)) and time.monotonic() < deadline:
        time.sleep(0.01)
    child.kill()
    child.wait()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
