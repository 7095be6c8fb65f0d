"""What Windows and macOS do differently, imitated."""

import errno
import os
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest

import rxgui
from rxgui.formats.saving import Contents
from rxgui.formats.scripts import as_command
from rxgui.scene.export.shot import Shot, ShotOptions, take
from rxgui.system import folders
from rxgui.system.files import check_output
from tests.support.reference import scenario

pytestmark = pytest.mark.usefixtures("folder")


def test_a_folder_without_write_access_is_probed_once(folder, monkeypatch):
    """There Windows says that the folder is writable, and `tempfile` tries name after name."""
    tries, open_file, open_path = [], os.open, Path.open

    def refusing(opener):
        def refuse(path, *arguments, **options):
            if str(path).startswith(str(folder)):
                tries.append(opener)
                raise PermissionError(errno.EACCES, "Access is denied")
            return opener(path, *arguments, **options)

        return refuse

    monkeypatch.setattr(os, "open", refusing(open_file))
    monkeypatch.setattr(Path, "open", refusing(open_path))
    monkeypatch.setenv("RXGUI_CACHE", str(folder))
    with pytest.raises(rxgui.InputError, match=r"cannot be written \(Access is denied\)"):
        check_output("a.csv")
    assert folders.writable_cache_folder.__wrapped__() != folder
    assert tries == [open_path, open_path]


def test_redirected_output_is_utf8_whatever_the_code_page():
    command = [sys.executable, "-m", "rxgui", "theory", "fig6"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    assert "λ" in output.decode("utf-8")


def as_cmd_reads(line):
    """cmd.exe knows only double quotes, and outside them drops ^ and acts on & | < >."""
    parts = line.split('"')
    assert not re.search("[&|<>^']", "".join(parts[::2]))
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|\S)+', line)]


def test_a_copied_command_reads_alike_in_cmd_and_sh():
    setting = scenario(diffusion="2e-9m^2/s", kf="1e9 1/(M*s)", sweep={"kb": [0, "3 1/ms"]})
    line = as_command(setting, Contents("counts"))
    words = as_cmd_reads(line)
    assert {"diffusion=2e-9m^2/s", "kf=1e9 1/(M*s)"} <= set(words)
    if sys.platform != "win32":
        echo = subprocess.run(
            ["sh", "-c", f"printf '%s\\n' {line}"], capture_output=True, text=True
        )
        assert echo.stdout.splitlines() == words


def test_cancelling_a_movie_ends_ffmpeg(folder):
    shot = Shot(
        scenario(molecules=20, triangles=80), np.zeros(1), 0, ShotOptions((1600, 900), frames=3000)
    )
    with closing(take(shot, folder / "a.mp4")) as progress:
        next(frames for frames in progress if frames > 1)
        family = psutil.Process().children(recursive=True)
        (ffmpeg,) = (each for each in family if "ffmpeg" in each.name())
    assert not ffmpeg.is_running() or ffmpeg.status() == psutil.STATUS_ZOMBIE
    assert list(folder.iterdir()) == []
