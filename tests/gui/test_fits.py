import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from rxgui.gui.dialogs.data_preview import DataPreview
from rxgui.gui.dialogs.figure_export import FigureDialog
from tests.support.commands import numbers
from tests.support.fits import with_noise
from tests.support.reference import scenario
from tests.support.window import LEFT

OK, CANCEL = QDialogButtonBox.StandardButton.Ok, QDialogButtonBox.StandardButton.Cancel
NEAR, FAR = (with_noise(scenario(distance=each), 1, 0.005) for each in (2, 3))


@pytest.fixture
def user(launch, folder):
    scenario(kb=30, releases=5).save("cell.toml")
    return launch("cell.toml")


def table(header, separator=","):
    rows = np.column_stack([1e6 * NEAR[0], NEAR[1] / 10, FAR[1] / 10]).tolist()
    return "\n".join(separator.join(map(str, row)) for row in (header, *rows))


def dialog_of(user, kind):
    user.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
    return QApplication.activeModalWidget()


def drop(user, path, text):
    path.write_text(text, "utf-8")
    content, buttons = QMimeData(), (LEFT, Qt.KeyboardModifier.NoModifier)
    content.setUrls([QUrl.fromLocalFile(path)])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, content, *buttons))
    return dialog_of(user, DataPreview)


def answer(user, preview, button):
    QTest.mouseClick(preview.buttons.button(button), LEFT)
    user.wait_for_plot()


def tab_titles(user):
    return [user.window.results.tabs.tabText(k) for k in range(user.window.results.tabs.count())]


def test_a_dropped_file_lies_on_the_plot_unless_its_preview_is_cancelled(user, folder):
    assert "Fit" not in tab_titles(user)
    assert not user.window.results.fit_controls.isVisible()
    preview = drop(user, folder / "run.csv", table(["t (µs)", "<i>*a*</i>", "Far"]))
    assert preview.summary.text() == "2 curves, 242 points, from 0 to 300 µs."
    user.wait_for_plot()
    assert user.series("Far").x[-1] == pytest.approx(6)
    assert "&lt;i&gt;∗a∗" in user.plot.legend.text()
    answer(user, preview, CANCEL)
    assert "Fit" not in tab_titles(user)


def test_data_stay_for_another_scenario_unless_they_would_hide_its_curve(user, folder):
    answer(user, drop(user, folder / "slow.csv", "t (min),Bound\n0,0\n5,30\n20,50\n"), OK)
    user.choose("Examples", "Yeast")
    assert "Fit" in tab_titles(user)
    user.choose("Examples", "One pulse")
    assert "Fit" not in tab_titles(user)
    user.choose("Edit", "Undo")
    assert "Fit" in tab_titles(user)


def test_pasted_cells_are_corrected_in_the_preview_and_exported(user):
    QApplication.clipboard().setText(table(["Time", "Near", "Far"], "\t"))
    user.choose("Edit", "Paste")
    preview = dialog_of(user, DataPreview)
    assert not preview.buttons.button(OK).isEnabled()
    assert "Choose the time unit" in preview.fault.text()
    preview.time_unit.setCurrentText("µs")
    preview.roles[1].setCurrentText("Not used")
    QTest.keyClicks(preview.time_zero, "50")
    answer(user, preview, OK)
    user.open_tab("Response")
    assert user.series("Far").x[[0, -1]] == pytest.approx([-1, 5])
    user.click("figure")
    dialog = dialog_of(user, FigureDialog)
    labels = [text.get_text() for text in dialog._figure().legends[0].get_texts()]
    assert ("Far" in labels, "Near" in labels) == (True, False)
    dialog.reject()


def test_a_fit_can_be_cancelled_exported_and_undone(user, folder):
    answer(user, drop(user, folder / "run.csv", table(["t (µs)", "Near", "Far"])), OK)
    controls = user.window.results.fit_controls
    controls.button.click()
    assert "Tick at least one" in controls.fault.text()
    controls.ticks["kb"].click()
    controls.ticks["scale"].click()
    controls.varied_key.setCurrentText("They differ in distance")
    controls.varied_values.setText("2")
    controls.button.click()
    user.wait(lambda: "1 value" in controls.fault.text())
    controls.varied_values.setText("2, 3")
    controls.button.click()
    assert controls.button.text() == "Cancel"
    controls.button.click()
    controls.fitter._background.join()
    QApplication.processEvents()
    assert (user.scenario.kb, controls.button.text()) == (30, "Fit")

    controls.button.click()
    user.wait(lambda: user.scenario.kb != 30)
    user.wait_for_plot()
    assert user.scenario.kb == pytest.approx(1, rel=0.02)
    assert user.plot.bottom_chart.chart.y_label == "Residual"
    assert "95%" in user.window.results.summary.text()
    user.will_pick("values.csv")
    user.click("csv")
    user.wait((folder / "values.csv").exists)
    assert numbers("values.csv", "value") == pytest.approx([2e4, 0.1], rel=0.02)
    user.open_tab("Sweep")
    assert user.series("Near").y == pytest.approx(NEAR[1], rel=0.02)
    user.click("undo")
    assert (user.scenario.kb, user.scenario.sweep, "Fit" in tab_titles(user)) == (30, {}, True)
