"""Makes the manual's pictures from the real product: python -m tests.docs.pictures."""

import os
import tempfile
from pathlib import Path

from PIL import Image, ImageQt
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import rxgui
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.window import Window
from tests.benchmarks.window import wait, wait_until
from tests.support.display import virtual_display

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def small(image):
    return image.convert("RGB").quantize(48, method=Image.Quantize.FASTOCTREE)


def figures():
    rxgui.link(rxgui.load("message")).save(IMAGES / "link.png", size="two-column", dpi=120)
    for name in ("detectors", "link-degradation", "link-saturation"):
        rxgui.link(rxgui.load(name)).save(IMAGES / f"{name}.png", dpi=150)
    for number in range(3, 11):
        rxgui.sweep(rxgui.load(f"paper-fig{number}")).save(IMAGES / f"fig{number}.png", dpi=150)


def finished_window(example, theme, folder):
    settings = QSettings(f"{folder}/{example}.ini", QSettings.Format.IniFormat)
    window = Window(open_entry(example), settings, smooth=True)
    window.set_theme(theme)
    window.resize(1400, 820)
    window.show()
    bench = window.bench
    wait_until(
        lambda: (
            not bench.is_counting and len(bench.player.frames) == len(bench.player.playback.times)
        )
    )
    wait(1)
    bench.player.speed, bench.player.loops = 0, False
    return window


def picture(window, frame):
    window.bench.player.seek(frame)
    wait(0.1)
    return ImageQt.fromqimage(window.grab().toImage())


def screenshots(folder):
    application = QApplication([])
    window = finished_window("welcome", "Light", folder)
    picture(window, 190).save(IMAGES / "window.png", optimize=True)
    window.set_theme("Dark")
    frames = [
        small(picture(window, index).resize((700, 410), Image.Resampling.LANCZOS))
        for index in range(0, 360, 12)
    ]
    frames[0].save(
        IMAGES / "window.gif", save_all=True, append_images=frames[1:], duration=150, loop=0
    )
    window.shut_down()
    window = finished_window("message", "Dark", folder)
    picture(window, 305).save(IMAGES / "window-link.png", optimize=True)
    window.shut_down()
    application.shutdown()


def main():
    with virtual_display() as display, tempfile.TemporaryDirectory() as folder:
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb")
        screenshots(folder)
    figures()


if __name__ == "__main__":
    main()
