import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageQt
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

import rxgui
from rxgui.gui.dialogs.figure_export import FigureDialog
from rxgui.gui.dialogs.options import WorkersDialog
from rxgui.gui.dialogs.shot_export import ShotDialog
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.state.result_pages import Tab
from rxgui.system.folders import log_file
from tests.support.pictures import amber_pixels
from tests.support.reference import scenario
from tests.support.window import LEFT

BUTTON = QMessageBox.StandardButton


def test_unsaved_work_is_asked_about_then_saved_and_remembered(launch):
    user = launch("fig6", "releases=5")
    user.will_answer(BUTTON.Cancel)
    assert not user.window.close()
    user.will_answer(BUTTON.Save)
    user.will_pick("<b>R&D")
    user.choose("Examples", "A cap of receptors")
    assert (rxgui.load("<b>R&D.toml").releases, user.scenario.layout) == (5, "cap")
    assert user.window.close()
    again = launch()
    again.choose("File", "<b>R&&D.toml")
    assert again.scenario.releases == 5
    assert again.window.windowTitle().startswith("<b>R&D.toml")
    again.type("kb", "2")
    again.click("save")
    assert (rxgui.load("<b>R&D.toml").kb, again.window.isWindowModified()) == (2, False)


def test_a_long_run_is_asked_about_and_opens_without_simulating(launch):
    user = launch("fig6", "releases=1e9")
    user.bench.run()  # or it would pause, as a run of hours
    user.wait(lambda: user.bench.study.done)
    user.bench.document.entry.unsaved_seconds += 3600
    user.will_answer(BUTTON.Save)
    user.will_pick("long.h5")
    assert user.window.close()
    saved = rxgui.open_run("long.h5")
    again = launch("long.h5")
    again.wait_for_plot()
    assert not again.bench.is_counting
    assert np.array_equal(again.series("Mean").y, saved.mean)
    again.on_dialog(WorkersDialog, lambda dialog: dialog.jobs.setValue(1) or dialog.accept())
    again.click("workers")
    again.click("run")
    again.wait(lambda: again.bench.study.done > saved.releases)
    assert again.window.close()
    assert rxgui.open_run("long.h5").releases > saved.releases


def test_going_on_never_replaces_another_run(launch):
    rxgui.simulate(scenario(releases=5)).save("a.h5")
    user = launch("a.h5", "releases=50")
    rxgui.simulate(scenario(releases=5, kb=9)).save("a.h5", overwrite=True)
    user.click("run")
    user.wait_until_done()
    assert rxgui.open_run("a.h5").scenario.kb == 9


def test_a_dropped_file_opens_and_a_bad_one_loses_nothing(launch, folder):
    user = launch("fig6")
    scenario(kb=7, releases=3).save("good.toml")
    Path("bad.toml").write_text("kff = 1")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(folder / "good.toml")])
    how = Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.window, QDragEnterEvent(QPoint(9, 9), *how))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(9, 9), *how))
    user.wait(lambda: user.scenario.kb == 7)
    user.will_pick("bad.toml")
    user.click("open")
    user.wait(lambda: user.window.errors.box)
    assert 'Did you mean "kf"' in user.window.errors.box.text()
    user.window.errors.box.accept()
    assert user.scenario.kb == 7


def test_a_bad_file_that_is_dropped_is_refused_in_the_window_alone(user, folder, capfd):
    Path("bad.toml").write_text("kff = 1")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(folder / "bad.toml")])
    how = Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(9, 9), *how))
    user.wait(lambda: user.window.errors.box)
    assert 'Did you mean "kf"' in user.window.errors.box.text()
    user.window.errors.box.accept()
    assert "Error" not in capfd.readouterr().err


def test_a_figure_is_previewed_copied_and_saved_white(user):
    user.choose("View", "Dark")
    user.wait_until_done()
    user.click("figure")
    user.wait(lambda: isinstance(QApplication.activeModalWidget(), FigureDialog))
    dialog = QApplication.activeModalWidget()
    narrow = dialog.preview.pixmap().width()
    dialog.sizes.setCurrentText("slide")
    dialog.dpi.setValue(72)
    assert dialog.preview.pixmap().width() > narrow
    QTest.mouseClick(dialog.copy_button, LEFT)
    assert QApplication.clipboard().image().height() == 540
    user.will_pick("a.png")
    QTest.mouseClick(dialog.save_button, LEFT)
    with Image.open("a.png") as image:
        assert (image.height, image.convert("L").getpixel((1, 1))) == (540, 255)


def test_a_figure_takes_no_release_from_a_plot_that_has_yet_to_catch_up(user):
    user.wait_until_done()
    results = user.window.results
    assert user.plot.release_overlays(results.request)[0]
    results.select(Tab.ANGLE)  # whose page cannot come before the next event
    user.click("figure")
    user.wait(lambda: isinstance(QApplication.activeModalWidget(), FigureDialog))
    assert not QApplication.activeModalWidget().release.isEnabled()
    QApplication.activeModalWidget().reject()


def test_a_still_shows_the_present_moment_as_previewed(launch):
    user = launch("welcome", "releases=2")
    user.go_to_frame(160)
    previews = []

    def choose(dialog):
        dialog.across.setValue(800)
        user.wait(lambda: not dialog.preview.pixmap().isNull())
        previews.append(ImageQt.fromqpixmap(dialog.preview.pixmap()).convert("RGB"))
        dialog.accept()

    user.on_dialog(ShotDialog, choose)
    user.will_pick("still.png")
    user.click("shot")
    user.wait(Path("still.png").exists)
    with Image.open("still.png") as image:
        assert (image.size, amber_pixels(image) > 1000) == ((800, 720), True)
        saved = np.asarray(image.reduce(8), dtype=float)
    previewed = np.asarray(previews[0].resize((100, 90), Image.Resampling.BOX))
    assert np.abs(previewed - saved).mean() < 2 < np.abs(previewed[::-1] - saved).mean()


def test_the_state_is_copied_as_a_command_or_a_script(user):
    user.click("command")
    assert QApplication.clipboard().text().startswith("rxgui simulate fig6 --set releases=200 -o")
    user.click("script")
    assert "releases=200" in QApplication.clipboard().text()


def test_layout_and_theme_are_remembered_and_the_layout_can_be_reset(launch):
    user = launch()
    user.choose("View", "Parameters")
    user.choose("View", "Dark")
    user.window.resize(1234, 700)
    user.window.close()
    again = launch()
    assert (again.window.width(), again.window.parameters.isVisible()) == (1234, False)
    for part in (again.window.viewer, again.window.results):
        assert part.grab().toImage().pixelColor(part.width() - 2, 2).lightness() < 60
    again.click("reset_layout")
    assert again.window.parameters.isVisible()
    again.click("guide")
    assert "occupied receptor" in again.window.guide.text.toPlainText()


@pytest.mark.parametrize("where", ["window", "thread", "simulation"])
def test_an_unexpected_error_gives_a_dialog_and_a_log(user, where, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError(f"in the {where}")

    user.wait_until_done()
    if where == "window":
        user.window.commands.connect(fit=fail)
        user.click("fit")
    elif where == "thread":
        threading.Thread(target=fail).start()
    else:
        monkeypatch.setattr("rxgui.study.workers.run_chunk", fail)
        user.click("restart")
    user.wait(lambda: user.window.errors.box)
    box = user.window.errors.box
    assert f"in the {where}" in log_file().read_text()
    QTest.mouseClick(next(b for b in box.buttons() if b.text() == "Copy details"), LEFT)
    assert f"ZeroDivisionError: in the {where}" in QApplication.clipboard().text()
    assert user.window.isVisible()


def test_a_figure_asked_for_before_its_plot_shows_has_its_own_axes(user):
    user.click("log_x")
    user.wait_until_done()
    choices = {"detector": ["threshold", "difference"]}
    rxgui.load("message").replace(releases=2, sweep=choices).save("choices.toml")
    user.window.bench.document.go_to(open_entry("choices.toml"), "opening")
    user.click("figure")
    user.wait(lambda: user.window.findChild(FigureDialog))
    dialog = user.window.findChild(FigureDialog)
    chart = dialog._charts[0]
    assert (chart.x_names is not None, chart.log_x, chart.log_y) == (True, False, True)
    dialog.close()
