"""Makes the manual's pictures of the real window: python -m tests.docs.screenshots."""

import os
import tempfile
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from rxgui.gui.display_check import ask_for_opengl
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.window import Window
from rxgui.scene.export.filming import in_256_colours
from tests.benchmarks.window import wait, wait_until
from tests.support.display import virtual_display

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def finished_window(example, theme, folder):
    settings = QSettings(f"{folder}/{example}.ini", QSettings.Format.IniFormat)
    window = Window(open_entry(example), settings, rich=True)
    window.set_theme(theme)
    window.resize(1400, 820)
    window.show()
    bench, player = window.bench, window.bench.player
    player.speed, player.loops = 0, False
    wait_until(lambda: not bench.is_counting and len(player.frames) == len(player.playback.times))
    plot = window.results.plot
    wait_until(lambda: plot.page is not None and plot.page.request.study is bench.study)
    wait_until(lambda: not plot.page.awaits_theory)
    wait(1)
    return window


def picture(window, frame):
    window.bench.player.seek(frame)
    wait(0.1)
    return ImageQt.fromqimage(window.grab().toImage()).convert("RGB")


def animation(window):
    """Of the 3D view and the plot."""
    left = window.centralWidget().x()
    box = (
        left,
        window.centralWidget().y(),
        window.width(),
        window.centralWidget().geometry().bottom(),
    )
    size = 680, round(680 * (box[3] - box[1]) / (box[2] - left))
    first, *rest = (
        in_256_colours(picture(window, index).crop(box).resize(size, Image.Resampling.LANCZOS))
        for index in range(0, 238, 7)
    )
    first.save(IMAGES / "window.gif", save_all=True, append_images=rest, duration=130, loop=0)


def fitted_window(folder):
    window = finished_window("sensorgrams", "Light", folder)
    window.fit_panel.button.click()
    wait_until(lambda: window.results.plot.page.request.solution and window.bench.study.done)
    wait_until(lambda: not window.bench.is_counting)
    wait(1)
    picture(window, 0).save(IMAGES / "window-fit.png", optimize=True)
    window.shut_down()
    window.close()


def screenshots(folder):
    ask_for_opengl()
    application = QApplication([])
    fitted_window(folder)
    for example, theme, frame, name in (
        ("welcome", "Light", 150, "window"),
        ("yeast", "Dark", 150, "window-cell"),
        ("il-2", "Dark", 205, "window-tissue"),
        ("message", "Dark", 305, "window-link"),
    ):
        window = finished_window(example, theme, folder)
        picture(window, frame).save(IMAGES / f"{name}.png", optimize=True)
        if example == "welcome":
            window.set_theme("Dark")
            animation(window)
        window.shut_down()
        window.close()
    application.shutdown()


def main():
    with virtual_display() as display, tempfile.TemporaryDirectory() as folder:
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb")
        screenshots(folder)


if __name__ == "__main__":
    main()
