import gc

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.window import Window
from tests.support.window import User


@pytest.fixture(scope="session")
def qapp_args(display):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    return ["rxgui"]


@pytest.fixture
def launch(qtbot, folder):
    """Opens windows that share their settings, and checks that they leave nothing behind."""
    # Earlier tests' windows must not be freed on a worker thread or in the middle of a render.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    windows = []

    def open_window(source="fig6", *settings):
        stored = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)
        windows.append(window := Window(open_entry(source, settings), stored))
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return User(window, qtbot)

    yield open_window
    for window in reversed(windows):
        QApplication.processEvents()
        unexpected = (
            window.errors.box and window.errors.box.text() + window.errors.box.detailedText()
        )
        window.shut_down()
        window.close()
        assert not unexpected
        assert not any(timer.isActive() for timer in window.bench.findChildren(QTimer))
        window.deleteLater()


@pytest.fixture
def user(launch):
    return launch("fig6", "releases=200")
