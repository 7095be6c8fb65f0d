"""What an export says, shows while it works, and refuses."""

import threading
import traceback
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QProgressBar

import rxgui
from rxgui.api.job import Job
from rxgui.formats.run_file import write_run
from rxgui.gui import export_commands
from rxgui.gui.dialogs.figure_export import FigureDialog
from rxgui.gui.dialogs.files import FileDialogs
from rxgui.gui.dialogs.options import SamplesDialog
from rxgui.gui.dialogs.shot_export import ShotDialog
from rxgui.study.ensemble import Study
from tests.support.window import LEFT


@pytest.fixture
def picks(monkeypatch):
    monkeypatch.setattr(FileDialogs, "_ask", lambda _, __, name: [Path("a" + Path(name).suffix)])


def figure_dialog(user):
    user.click("figure")
    user.wait(lambda: isinstance(QApplication.activeModalWidget(), FigureDialog))
    return QApplication.activeModalWidget()


def told_after(user, act):
    user.window.status.clearMessage()
    act()
    user.wait(user.window.status.currentMessage)
    return user.window.status.currentMessage()


def test_every_export_of_an_unfinished_run_gives_its_releases(launch, picks, monkeypatch):
    study = Study.empty(rxgui.load("fig6").replace(releases=1000, sweep={"kb": [1, 2]}))
    for index, releases in enumerate((8, 16)):
        begun = Job(Study.empty(study.points[index].scenario.replace(releases=releases))).run()
        study = study.with_tally(index, begun.points[0].tally)
    write_run(Path("begun.h5"), study)
    user = launch("begun.h5")
    user.open_tab("Sweep")
    whole = "The run is unfinished: this holds 8 to 16 of 1,000 releases for each curve."
    assert told_after(user, lambda: user.click("csv")) == f"Saved a.csv. {whole}"
    assert told_after(user, lambda: user.click("save_run")) == f"Saved a.h5. {whole}"
    dialog = figure_dialog(user)
    assert (dialog.remark.isVisible(), dialog.remark.text()) == (True, whole)
    assert told_after(user, dialog.save_button.click) == f"Saved a.pdf. {whole}"
    user.bench.choose(1)
    user.open_tab("Response")
    one = "The run is unfinished: this holds 16 of 1,000 releases."
    assert told_after(user, lambda: user.click("csv")) == f"Saved a.csv. {one}"
    monkeypatch.setattr(export_commands, "take", lambda *_: [])
    monkeypatch.setattr(ShotDialog, "_draw_preview", lambda _: None)
    user.click("surface_map")
    user.wait(lambda: user.window.viewer.picture.moment.densities is not None)
    user.on_dialog(ShotDialog, ShotDialog.accept)
    assert told_after(user, lambda: user.click("shot")) == f"Saved a.png. {one}"


def test_an_export_of_a_finished_run_only_says_where_it_is(user, picks):
    user.wait_until_done()
    assert told_after(user, lambda: user.click("csv")) == "Saved a.csv"


def test_progress_runs_no_event_loop_of_its_own_and_can_be_cancelled(user):
    """In such a loop the job's end would delete the dialog under its caller."""
    exports, seen, is_shown = user.window.export_commands, [], threading.Event()

    def work(stop):
        is_shown.wait(120)
        yield 3
        while not stop.is_set():
            threading.Event().wait(0.01)
        seen.append("stopped")
        yield "result"

    exports._behind_progress(work, seen.append, steps=5)
    user.wait(QApplication.activeModalWidget)
    dialog = QApplication.activeModalWidget()
    bar = dialog.findChild(QProgressBar)

    def note_depth():
        seen.append([frame.name for frame in traceback.extract_stack()].count("take_value"))

    bar.valueChanged.connect(lambda _: QTimer.singleShot(0, note_depth))
    is_shown.set()
    user.wait(lambda: seen)
    assert (bar.value(), bar.maximum(), seen) == (3, 5, [0])
    dialog.close()
    user.wait(lambda: "stopped" in seen)
    assert (QApplication.activeModalWidget(), "result" in seen) == (None, False)


def test_a_slide_is_copied_at_900_dpi(user):
    user.wait_until_done()
    dialog = figure_dialog(user)
    dialog.sizes.setCurrentText("slide")
    dialog.dpi.setValue(900)
    QTest.mouseClick(dialog.copy_button, LEFT)
    image = QApplication.clipboard().image()
    QApplication.clipboard().clear()
    dialog.reject()
    assert (image.height(), image.pixelColor(1, 1).name()) == (6750, "#ffffff")
    assert any(image.pixelColor(6000, row).lightness() < 50 for row in range(0, 6750, 3))


def test_a_gif_that_would_fill_the_memory_is_refused_before_any_work(user, folder, monkeypatch):
    with pytest.raises(rxgui.InputError, match=r"a\.gif: .* 1920x1080 it can have 482 frames"):
        rxgui.render(rxgui.load("fig6"), "a.gif", size=(1920, 1080), frames=483)
    monkeypatch.setattr(ShotDialog, "_draw_preview", lambda _: None)
    seen = []

    def choose(dialog):
        ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
        dialog.kind.setCurrentText("This release, as a GIF animation")
        for frames in (1086, 1085):
            dialog.frames.setValue(frames)
            seen.append((ok.isEnabled(), "1085 frames at most" in dialog.remark.text()))
        dialog.reject()

    user.on_dialog(ShotDialog, choose)
    user.click("shot")
    assert seen == [(False, True), (True, False)]


def export_releases(user, releases, events=False):
    """Gives whether events were on offer."""
    offered = []

    def choose(dialog):
        offered.append(dialog.events.isEnabled())
        dialog.releases.setValue(releases)
        dialog.events.setChecked(events)
        dialog.accept()

    user.on_dialog(SamplesDialog, choose)
    user.choose("File", "single re")
    return offered[0]


def test_single_releases_are_those_of_the_chosen_point(launch, picks):
    rxgui.load("fig6").replace(releases=20, sweep={"kb": [1, 2]}).save("swept.toml")
    user = launch("swept.toml")
    user.wait_until_done()
    user.bench.choose(1)
    assert told_after(user, lambda: export_releases(user, 20, events=True)) == "Saved a.npz"
    with np.load("a.npz") as file:
        assert np.array_equal(file["counts"].mean(axis=0), user.bench.point.tally.signal.mean)
        assert set(file["events"]["release"]) == set(range(20))


def test_single_releases_show_their_progress_and_can_be_cancelled(launch, picks):
    rxgui.load("fig6").replace(releases=2, passive=True, samples=2).save("passive.toml")
    Path("a.npz").write_text("older")
    user = launch("passive.toml")
    user.wait_until_done()
    assert not export_releases(user, 10**7)
    user.wait(QApplication.activeModalWidget)
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: dialog.bar.value() > 0)
    dialog.close()
    user.wait(lambda: not any("rxgui-releases" in each.name for each in threading.enumerate()))
    user.window.export_commands._background.join()
    assert (Path("a.npz").read_text(), list(Path().glob(".rxgui*"))) == ("older", [])
