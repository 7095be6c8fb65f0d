"""A call in a child gives its result, its error or its crash, and leaves nothing behind."""

import site
import sysconfig
import tempfile
from pathlib import Path

import psutil
import pytest

from rxgui import InputError
from rxgui.system import processes
from rxgui.system.processes import Child, Crashed


def call(function, *arguments):
    with Child(function, *arguments) as child:
        return child.result()


def test_a_result_is_not_spoiled_by_what_is_printed():
    assert call("builtins:eval", "print('noise', flush=True) or [1.5, 'µ']") == [1.5, "µ"]


def test_bad_input_keeps_its_message_and_key():
    with pytest.raises(InputError, match="time_unit = 3: must be a unit") as caught:
        call("rxgui.measurements.headers:read_time_unit", 3)
    assert caught.value.key == "time_unit"


def test_a_fault_of_the_program_brings_its_traceback():
    with pytest.raises(RuntimeError, match=r"(?s)Traceback.*ZeroDivisionError"):
        call("operator:truediv", 1, 0)


def test_a_crash_is_outlived():
    with pytest.raises(Crashed, match="status 3"):
        call("os:_exit", 3)


def test_ending_leaves_no_process_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    earlier = set(psutil.Process().children(recursive=True))
    sleeper = "[sys.executable, '-c', 'import time; print(flush=True); time.sleep(600)']"
    with Child("builtins:exec", f"import subprocess, sys; subprocess.run({sleeper})") as child:
        while not child.bytes_printed:
            assert not child.ends_within(0.05)
        family = set(psutil.Process().children(recursive=True)) - earlier
    assert len(family) >= 2
    assert not [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    assert list(tmp_path.iterdir()) == []


def test_children_get_the_standard_library_ahead_of_installed_packages(monkeypatch):
    def is_ahead():
        paths = call("builtins:eval", "__import__('sys').path")
        return str(home) in paths[: paths.index(sysconfig.get_path("stdlib"))]

    home = Path(processes.__file__).parents[2]
    monkeypatch.delenv("PYTHONPATH", raising=False)
    assert is_ahead() or str(home) in site.getsitepackages()  # a clone must be named
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(home)])
    assert str(home) not in processes._environment()["PYTHONPATH"]
