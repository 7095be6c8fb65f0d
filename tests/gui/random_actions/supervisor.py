"""Runs a session in a process, a folder and a display of its own, so that a crash is a result."""

import os
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from rxgui.system.folders import writable_cache_folder
from tests.support.display import virtual_display

ROOT = Path(__file__).parents[3]


class Outcome(NamedTuple):
    passed: bool
    log: list[str]  # one line for each action that was begun
    report: str


def supervise(actions, seed, patience=120, prelude=""):
    """`prelude` is code to run first, with which a test can plant a fault."""
    code = f"{prelude}\nfrom tests.gui.random_actions.session import main\n"
    code += f"main({actions}, {seed}, {patience})"
    display = virtual_display() if sys.platform == "linux" else nullcontext()
    with tempfile.TemporaryDirectory() as folder, display as name:
        environment = os.environ | {"RXGUI_CACHE": str(writable_cache_folder())}
        environment |= dict.fromkeys(("XDG_CONFIG_HOME", "XDG_STATE_HOME", "TMPDIR"), folder)
        environment |= {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
        environment |= {"DISPLAY": name, "QT_QPA_PLATFORM": "xcb"} if name else {}
        log_path, errors = Path(folder, "actions.log"), Path(folder, "errors.log")
        with log_path.open("wb") as log_file, errors.open("wb") as error_file:
            status = subprocess.call(
                [sys.executable, "-c", code],
                cwd=folder,
                env=environment,
                stdout=log_file,
                stderr=error_file,
            )
        log, said = log_path.read_text("utf-8").splitlines(), errors.read_text("utf-8", "replace")
    passed = status == 0 and len(log) == actions
    ending = f"Seed {seed}: {len(log)} of {actions} actions, exit status {status}."
    return Outcome(passed, log, "\n".join([*([] if passed else log), said, ending]))
