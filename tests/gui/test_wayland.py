"""The window under a Wayland compositor, judged by what that puts on its screen."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from tests.support.display import wayland_display
from tests.support.pictures import amber_pixels
from tests.support.systems import linux_only

DRAW_AND_PHOTOGRAPH = """
import subprocess, sys
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from rxgui.cli import main
from rxgui.gui.window import Window

def show(window, show=Window.show):
    show(window)
    bench, timer = window.bench, QTimer(window, interval=50)

    def look():
        page = window.results.plot.page
        is_drawn = page and page.request.study.done == 20 and not page.awaits_theory
        if is_drawn and len(bench.player.frames) > 160:
            timer.stop()
            bench.player.pause()
            bench.player.seek(160)
            QTest.qWait(2000)
            subprocess.run("weston-screenshooter", check=True)
            window.grab().save("meant.png")
            print(QApplication.platformName())
            QApplication.exit()

    timer.timeout.connect(look)
    timer.start()

Window.show = show
sys.exit(main(["welcome", "--set", "releases=20"]))
"""


@linux_only
@pytest.mark.skipif(not shutil.which("weston"), reason="needs weston")
def test_the_screen_shows_what_the_window_has_drawn(folder):
    with wayland_display() as environment:
        environment["XDG_CONFIG_HOME"] = environment["XDG_PICTURES_DIR"] = str(folder)
        command = [sys.executable, "-c", DRAW_AND_PHOTOGRAPH]
        ended = subprocess.run(command, env=environment, capture_output=True, timeout=600)
    assert (ended.returncode, ended.stdout.split()[:1]) == (0, [b"wayland"]), ended.stderr
    screen = Image.open(next(folder.glob("wayland-screenshot*.png"))).convert("RGB")
    meant = np.asarray(Image.open("meant.png").convert("RGB"), int)
    assert amber_pixels(screen) > 1000
    # The window is maximised, and its frame is a few pixels wide at most.
    pixels, (height, width, _) = np.asarray(screen, int), meant.shape
    left = (screen.width - width) // 2
    wrong_shares = [
        (np.abs(pixels[top : top + height, left : left + width] - meant).max(axis=2) > 8).mean()
        for top in range(max(screen.height - height - 8, 0), screen.height - height + 1)
    ]
    assert min(wrong_shares) < 0.001
