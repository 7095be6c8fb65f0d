"""The window under software OpenGL at 1400×900: python -m tests.benchmarks.window.

With --endurance it also measures memory and stalls, which takes some minutes.
With --gallery it measures only how soon each example shows a curve.
"""

import gc
import itertools
import os
import signal
import sys
import tempfile
import time
from contextlib import contextmanager

import numpy as np
import psutil
from PIL import ImageGrab
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from rxgui.gui.dialogs.gallery import example_groups
from rxgui.gui.display_check import ask_for_opengl
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.state.result_pages import Tab
from rxgui.gui.window import Window
from rxgui.scenario.loading import example_path, load
from rxgui.scenario.scenario import resolved
from rxgui.simulator.compiling import compile_apart, is_compiled, playback_variant, releases_variant
from rxgui.study.ensemble import sweep_points
from rxgui.system.cancelling import StopFlag
from tests.benchmarks.measure import row, seconds
from tests.support.commands import finish, start
from tests.support.display import virtual_display
from tests.support.pictures import teal_pixels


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
    observer = window.viewer.canvas.renderer.AddObserver("EndEvent", lambda *_: drawn.append(1))
    wait(8)
    window.viewer.canvas.renderer.RemoveObserver(observer)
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


def endurance(bench):
    edit(bench, releases=100)
    before, after = memory_over_restarts(bench)
    row("Memory before and after 200 restarts", f"{before:.0f} MB, {after:.0f} MB")
    stall = longest_stall(25, lambda: edit(bench, molecules=10**6, releases=10**9))
    row("Longest stall, 1,000,000 molecules", f"{1e3 * stall:.0f} ms")


def edit(bench, **changes):
    bench.document.edit(bench.document.scenario.replace(**changes), "benchmark")
    bench.run()  # also one of hours


@contextmanager
def running_window(folder, source, *settings):
    ask_for_opengl()
    application = QApplication([])
    gc.freeze()
    sys.setswitchinterval(0.001)
    stored = QSettings(f"{folder}/window.ini", QSettings.Format.IniFormat)
    window = Window(open_entry(source, settings), stored)
    window.resize(1400, 900)
    window.show()
    try:
        wait_until(lambda: window.bench.study.done and window.bench.player.frames)
        yield window
    finally:
        window.shut_down()
        application.shutdown()


def in_process(window):
    bench = window.bench
    row("Frames a second, 5,000 molecules", f"{frame_rate(window):.0f}")
    edit(bench, releases=10**9)
    row("The same while releases accumulate", f"{frame_rate(window):.0f}")
    if "--endurance" in sys.argv:
        endurance(bench)
    bench.document.go_to(open_entry("yeast", ["releases=1"]), "benchmark")
    wait_until(lambda: bench.study.done and bench.player.frames)
    row("Frames a second, the yeast cell", f"{frame_rate(window):.0f}")
    bench.document.go_to(open_entry("il-2", ["releases=1"]), "benchmark")
    plot = window.results.plot
    wait_until(lambda: plot.page.request.study.done and plot.page.request.study is bench.study)
    wait_until(lambda: not plot.page.awaits_theory)
    row("Frames a second, a monolayer of 199", f"{frame_rate(window):.0f}")
    bench.pause()
    wait(1)
    used = time.process_time()
    wait(5)
    row("Processor use while paused", f"{(time.process_time() - used) / 5:.2%}")


def shows_curve(window):
    """Of theory or of simulated counts. Neither the playing release nor measured data count."""
    plot = window.results.plot
    if not plot.page.request.has_subject_of(window.results.request):
        return False
    shapes = ["line", "dashed"] + ["markers"] * (plot.page.request.tab is not Tab.FIT)
    drawn = (each for each in plot.top_chart.chart.series if each.shape in shapes)
    return any(np.isfinite(each.y).any() for each in drawn)


def time_opening(window, name):
    plot, started = window.results.plot, time.perf_counter()
    window.file_commands.open(example_path(name))
    opened = time.perf_counter()
    wait_until(lambda: shows_curve(window))
    shown = time.perf_counter()
    wait_until(lambda: not plot.page.awaits_theory)
    ends = opened, shown, time.perf_counter()
    row(name, plot.page.request.tab.value.title, *(f"{end - started:.2f} s" for end in ends))


def gallery(folder):
    names = [example.name for group in example_groups().values() for example in group]
    compile_all(names)
    row("Example", "Tab", "Window held up", "First curve", "All theory")
    row(*["---"] * 5)
    with running_window(folder, "welcome", "seed=2") as window:
        window.bench.document.entry.mark_as_saved()
        for name in names:
            time_opening(window, name)
            # Back to the start, or its tab and its data would pass on to the next.
            window.bench.document.history.undo()
            window.results.select(Tab.RESPONSE)
            wait_until(lambda: shows_curve(window))


def until_molecules_move(display, **environment):
    """Gives the process and the seconds. The cloud must have grown out of the transmitter."""
    started, process = time.perf_counter(), start(**environment)
    time.sleep(1.5)  # looking takes time from the window
    while teal_pixels(ImageGrab.grab((340, 250, 700, 650), xdisplay=display)) < 500:
        assert process.poll() is None, "the window ended by itself"
        time.sleep(0.25)
    return process, time.perf_counter() - started


def seconds_to_end(process):
    process.send_signal(signal.SIGINT)  # the same way out as closing, which needs a window manager
    return seconds(lambda: finish(process))


def apart(display, folder):
    process, warm = until_molecules_move(display)
    row("From the command to moving molecules, warm", f"{warm:.1f} s")
    time.sleep(1)
    row("Ending while releases accumulate", f"{seconds_to_end(process):.1f} s")
    process, cold = until_molecules_move(display, RXGUI_CACHE=folder)
    row("From the command to moving molecules, empty cache", f"{cold:.1f} s")
    row("Ending while compiling", f"{seconds_to_end(process):.1f} s")


def compile_all(names):
    experiments = [resolved(each).experiment for name in names for each in sweep_points(load(name))]
    kernels = {of(each) for each in experiments for of in (releases_variant, playback_variant)}
    for kernel in itertools.filterfalse(is_compiled, kernels):
        compile_apart(kernel, StopFlag())


def main():
    with virtual_display() as display, tempfile.TemporaryDirectory() as folder:
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb", XDG_CONFIG_HOME=folder)
        if "--gallery" in sys.argv:
            gallery(folder)
            return
        compile_all(["welcome", "fig6", "yeast", "il-2"])
        row("Measure", "Result")
        row("---", "---")
        with running_window(folder, "fig6", "kd=0", "releases=1") as window:
            in_process(window)
        apart(display, folder)


if __name__ == "__main__":
    main()
