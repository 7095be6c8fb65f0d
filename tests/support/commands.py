import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from rxgui.cli import main


def succeed(*words):
    assert main([str(word) for word in words]) == 0


def start(*words, **environment):
    """The command in a process of its own. None removes a variable."""
    variables = {
        name: value for name, value in (os.environ | environment).items() if value is not None
    }
    pipe = subprocess.PIPE
    command = [sys.executable, "-m", "rxgui", *map(str, words)]
    # In the background of a script Ctrl+C is ignored, and a child would inherit that.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(command, env=variables, stdout=pipe, stderr=pipe, encoding="utf-8")
    finally:
        signal.signal(signal.SIGINT, earlier)


def finish(process):
    """The exit status and what went to standard error."""
    try:
        errors = process.communicate(timeout=120)[1]
    finally:
        process.kill()
    return process.returncode, errors


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def table(path):
    """Each column, as text."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        return {name: values for name, *values in zip(*csv.reader(file), strict=True)}


def numbers(path, column):
    return [float(cell) for cell in table(path)[column]]
