"""The window under software OpenGL at 1400×900: python -m tests.benchmarks.window."""

import itertools
import os
import signal
import sys
import tempfile
import time

import numpy as np
import psutil
from PIL import ImageGrab
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.window import Window
from tests.benchmarks.measure import row, seconds
from tests.support.commands import finish, start
from tests.support.display import virtual_display


def wait(duration):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * duration), loop.quit)
    loop.exec()


def wait_until(condition):
    while not condition():
        wait(0.02)


def frame_rate(window):
    """At the highest speed, so that the release's own pace is no limit."""
    drawn = []
    window.bench.player.speed = 4
    observer = window.viewer.renderer.AddObserver("EndEvent", lambda *_: drawn.append(1))
    wait(8)
    window.viewer.renderer.RemoveObserver(observer)
    return len(drawn) / 8


def longest_stall(duration, first):
    ticks, timer = [time.perf_counter()], QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    first()
    wait(duration)
    timer.stop()
    return np.diff(ticks).max()


def memory_over_restarts(bench):
    edits = itertools.count(1)

    def restart(count):
        for _ in range(count):
            changed = bench.document.scenario.replace(kb=1 + next(edits) / 1000)
            bench.document.edit(changed, "benchmark")
            wait_until(lambda: bench.study.done and bench.player.frames)
        wait_until(lambda: len(bench.player.frames) == len(bench.player.playback.times))
        return psutil.Process().memory_info().rss / 2**20

    return restart(100), restart(200)  # the first hundred fill the undo history


def in_process(folder):
    application = QApplication([])
    sys.setswitchinterval(0.001)
    stored = QSettings(f"{folder}/window.ini", QSettings.Format.IniFormat)
    window = Window(open_entry("fig6", ["kd=0", "releases=1"]), stored)
    window.resize(1400, 900)
    window.show()
    bench = window.bench

    def edit(**changes):
        bench.document.edit(bench.document.scenario.replace(**changes), "benchmark")

    wait_until(lambda: bench.study.done and bench.player.frames)
    row("Frames a second, 5,000 molecules", f"{frame_rate(window):.0f}")
    edit(releases=10**9)
    row("The same while releases accumulate", f"{frame_rate(window):.0f}")
    edit(releases=100)
    before, after = memory_over_restarts(bench)
    row("Memory before and after 200 restarts", f"{before:.0f} MB, {after:.0f} MB")
    row(
        "Longest stall, 1,000,000 molecules",
        f"{1e3 * longest_stall(25, lambda: edit(molecules=10**6, releases=10**9)):.0f} ms",
    )
    bench.pause()
    wait(1)
    used = time.process_time()
    wait(5)
    row("Processor use while paused", f"{(time.process_time() - used) / 5:.2%}")
    window.shut_down()
    application.shutdown()


def shows_molecules(display):
    red, green, blue = np.asarray(
        ImageGrab.grab((320, 100, 900, 700), xdisplay=display), dtype=int
    ).T
    return ((red < 70) & (green > 150) & (blue > 120) & (blue < green)).sum() > 500


def apart(display, folder):
    def end(process):
        process.send_signal(
            signal.SIGINT
        )  # the same way out as closing, which needs a window manager
        return seconds(lambda: finish(process))

    started, process = time.perf_counter(), start()
    while not shows_molecules(display):
        time.sleep(0.1)
    row("From the command to moving molecules, warm", f"{time.perf_counter() - started:.1f} s")
    time.sleep(1)
    row("Ending while releases accumulate", f"{end(process):.1f} s")
    process = start(RXGUI_CACHE=folder)
    time.sleep(7)
    row("Ending while compiling", f"{end(process):.1f} s")


def main():
    row("Measure", "Result")
    row("---", "---")
    with virtual_display() as display, tempfile.TemporaryDirectory() as folder:
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb", XDG_CONFIG_HOME=folder)
        in_process(folder)
        apart(display, folder)


if __name__ == "__main__":
    main()
