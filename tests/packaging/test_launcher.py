"""The launcher, with the programs that it starts played by a list."""

import importlib
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
from packaging.requirements import Requirement

from tests.support.systems import posix_only

ROOT = Path(__file__).parents[2]
HAS_PY = sys.platform == "win32" and shutil.which("py")


class Machine:
    """It has `pythons`, by their commands, and wheels for all but Python 3.99."""

    def __init__(self, launcher, pythons):
        self.launcher, self.pythons, self.calls, self.version = launcher, pythons, [], None

    def output_of(self, *command):
        if command[0] == self.launcher.OWN_PYTHON:
            return "pip" if command[0].exists() else None
        return self.pythons.get(" ".join(command[:-2]))

    def call(self, command, **_):
        words = list(map(str, command))
        self.calls.append(words)
        if "venv" in words:
            self.version = self.pythons[" ".join(words[:-3])]
            self.launcher.OWN_PYTHON.parent.mkdir(parents=True, exist_ok=True)
            self.launcher.OWN_PYTHON.touch()
        return 7 if words[2] == "rxgui" else int("pip" in words and self.version == "3 99")

    def run(self):
        self.calls.clear()
        with pytest.raises(SystemExit) as end:
            self.launcher.main("run")
        return end.value.code, [words[words.index("-m") + 1] for words in self.calls]


@pytest.fixture
def windows(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging")
    monkeypatch.setenv("RXGUI_VENV", str(tmp_path / "Zoë's files"))
    monkeypatch.setenv("PYTHON", "python")
    monkeypatch.setattr(sys, "argv", ["run", "fig6", "--set", "kb=2 1/s"])
    with monkeypatch.context() as importing:
        importing.setattr(sys, "platform", "win32")
        launcher = importlib.reload(importlib.import_module("launcher"))

    def having(pythons):
        machine = Machine(launcher, pythons)
        monkeypatch.setattr(launcher, "output_of", machine.output_of)
        monkeypatch.setattr(launcher, "subprocess", SimpleNamespace(call=machine.call))
        monkeypatch.setattr(launcher, "signal", MagicMock())
        monkeypatch.setattr(launcher, "install_missing", lambda _: None)
        return machine

    return having


def test_on_windows_it_installs_and_compiles_once(windows, tmp_path):
    machine = windows({"python": "3 12"})
    assert machine.run() == (7, ["venv", "pip", "compileall", "rxgui.simulator.compiling", "rxgui"])
    assert machine.run() == (7, ["rxgui"])
    python = str(tmp_path / "Zoë's files" / "Scripts" / "python.exe")
    assert machine.calls == [[python, "-m", "rxgui", "fig6", "--set", "kb=2 1/s"]]


@pytest.mark.parametrize("first", ["3 9", "3 99"])
def test_a_python_too_old_or_too_new_gives_way(first, windows):
    machine = windows({"python": first})
    assert "Install Python 3.13" in machine.run()[0]
    assert not machine.launcher.ENVIRONMENT.exists()
    machine.pythons["py -3.13"] = "3 13"
    assert (machine.run()[0], machine.version) == (7, "3 13")


def test_a_folder_that_was_there_is_never_removed(windows):
    machine = windows({"python": "3 99"})
    (machine.launcher.ENVIRONMENT / "thesis").mkdir(parents=True)
    assert "could not be installed" in machine.run()[0]
    assert (machine.launcher.ENVIRONMENT / "thesis").exists()


def test_the_python_that_is_named_goes_before_the_one_that_started_it(windows):
    machine = windows({"python": "3 11", sys.executable: "3 12", "py -3.13": "3 13"})
    assert [version for _, version in machine.launcher.usable_pythons()] == ["3.11", "3.12", "3.13"]


@pytest.mark.parametrize("name", ["run", "test"])
@pytest.mark.parametrize(
    "reader",
    [
        pytest.param([sys.executable], id="python"),
        pytest.param(["sh"], id="sh", marks=posix_only),
        pytest.param([], id="itself", marks=posix_only),
        pytest.param(["py"], id="py", marks=pytest.mark.skipif(not HAS_PY, reason="needs py.exe")),
    ],
)
def test_both_commands_start_in_every_way(name, reader, tmp_path):
    shutil.copy(ROOT / "packaging" / name, tmp_path)
    (tmp_path / "launcher.py").write_text("import sys\ndef main(job): print(job, sys.argv[1:])")
    ended = subprocess.run([*reader, tmp_path / name, "a b"], capture_output=True, text=True)
    assert ended.stdout == f"{name} ['a b']\n"


def test_every_python_script_has_a_first_line_that_py_understands():
    """Windows' py takes any other for the path of a program, such as /bin/sh, and fails."""
    texts = {path.name: path.read_bytes() for path in ROOT.glob("packaging/*") if path.is_file()}
    first_lines = {
        name: text.partition(b"\n")[0]
        for name, text in texts.items()
        if text.startswith(b"#!") and re.search(rb"^import \w+$", text, re.M)
    }
    assert {"run", "test", "check-wheels"} <= set(first_lines)
    assert first_lines == dict.fromkeys(first_lines, b"#!/usr/bin/env python3")


def test_the_system_packages_can_be_installed_ahead_without_a_terminal(monkeypatch):
    calls = []
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr("os.getuid", lambda: 0, raising=False)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(
        subprocess, "run", lambda *_, **__: SimpleNamespace(stdout="libgl1 installed")
    )
    monkeypatch.setattr(subprocess, "call", lambda words, **_: calls.append(words))
    runpy.run_path(ROOT / "packaging" / "system_packages.py", run_name="__main__")
    assert {"apt-get", "install", "xvfb", "libxcb-cursor0"} <= set(calls[-1])
    assert "libgl1" not in calls[-1]


def test_only_intel_macs_are_held_to_an_older_numba():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]

    def allows(version, machine):
        there = {"sys_platform": "darwin", "platform_machine": machine}
        return all(
            version in each.specifier
            for each in map(Requirement, wanted)
            if each.name == "numba" and (each.marker is None or each.marker.evaluate(there))
        )

    assert allows("0.62.1", "x86_64")
    assert allows("0.63.0", "arm64")
    assert not allows("0.63.0", "x86_64")
