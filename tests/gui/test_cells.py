from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import rxgui
from rxgui.charts.chart import Chart, Series, source_colour
from rxgui.gui.dialogs.gallery import Example, Gallery
from rxgui.gui.plots.live_chart import Canvas, LiveChart
from rxgui.scene.look import LIGHT
from tests.support.window import LEFT

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_undo_works_from_inside_a_field(user):
    user.type("kb", "3")
    user.type("kb", "-1")
    editor = user.field("kb").editor
    user.press(Qt.Key.Key_Z, CONTROL)  # takes back the refused text alone
    assert (editor.text(), user.scenario.kb) == ("3", 3)
    QTest.keyClicks(editor, "77")
    user.press(Qt.Key.Key_Z, CONTROL)  # and so for text that is not entered yet
    assert (editor.text(), user.scenario.kb) == ("3", 3)
    user.press(Qt.Key.Key_Z, CONTROL)
    assert user.scenario.kb == rxgui.load("fig6").kb
    user.press(Qt.Key.Key_Z, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    assert (editor.text(), editor.hasFocus()) == ("3", True)


def test_a_typed_unit_stays_until_the_units_are_switched(user):
    field = user.field("distance")
    user.type("distance", "1500 nm")
    user.type("distance", "2000")
    assert (field.editor.text(), field.unit.text(), user.scenario.distance) == ("2000", "nm", 4)
    user.click("physical")
    user.click("physical")
    assert (field.editor.text(), field.unit.text()) == ("4", "a")


def test_the_panel_fits_a_small_laptop(user):
    user.window.showNormal()
    user.window.resize(1366, 700)  # what a title bar and a task bar leave of 768
    user.wait(lambda: user.window.height() == 700)
    QApplication.processEvents()
    assert user.window.width() == 1366
    assert user.window.parameters.verticalScrollBar().maximum() == 0


def test_the_two_questions_lead_from_the_paper_to_a_cell_and_back(user):
    sections, before = user.window.parameters.sections, user.scenario
    for section in ("transmitter", "receiver"):
        QTest.mouseClick(sections[section].question.answers[1], LEFT, pos=QPoint(6, 8))
    shown = [name for name, field in user.window.parameters.fields.items() if field.isVisible()]
    assert {"concentration", "kon"} <= set(shown)
    assert not {"distance", "molecules", "kf"} & set(shown)
    user.type("receptors", "100000")
    assert (user.scenario.receptors, user.field("kon").unit.text()) == (100_000, "1/(M·s)")
    for _ in range(3):
        user.press(Qt.Key.Key_Z, CONTROL)
    assert user.scenario is before
    assert sections["receiver"].question.answers[0].isChecked()


def test_a_textbook_rate_in_kf_gets_a_hint_and_a_visible_curve(user):
    user.type("kf", "1e6 1/(M*s)")
    user.wait_until_done()
    assert "rate of one receptor" in user.field("kf").hint.text()
    assert "Almost nothing binds" in user.window.results.notes.text()
    assert user.series("Theory").y.max() > 0.4 * user.plot.top_chart.view.viewRange()[1][1]


def test_a_source_is_added_dragged_renamed_and_removed_with_undo(launch):
    user = launch("yeast", "releases=2")
    panel, alone = user.window.parameters, user.scenario
    user.wait_for_plot()
    user.click("pin")
    panel.add_source.menu().actions()[0].trigger()
    user.wait_for_plot()
    assert user.series("Pin").label == "Pin 1: without drug"
    slider, peaks = user.field("drug.concentration").slider, []
    QTest.mousePress(slider, LEFT, pos=slider.rect().center())
    for shift in (20, 50):
        QTest.mouseMove(slider, slider.rect().center() + QPoint(shift, 0))
        user.wait_for_plot()
        peaks.append(user.series("Theory").y.max())
    QTest.mouseRelease(slider, LEFT)
    assert peaks[1] < 0.7 * peaks[0]
    user.type_into(panel.sources["drug"].name, "std")
    assert "reserved" in panel.sources["drug"].name.fault.text()
    user.type_into(panel.sources["drug"].name, "_b_1")
    user.wait_for_plot()
    assert user.series("_b_1").colour == source_colour(1)
    user.click("command")
    assert "_b_1.signals=" in QApplication.clipboard().text()
    QTest.mouseClick(panel.sources["_b_1"].remove, LEFT)
    for names in ([], ["_b_1"], ["drug"], ["drug"]):
        assert list(panel.sources) == list(user.scenario.sources) == names
        user.click("undo")
    assert user.scenario is alone


def test_a_dose_response_is_read_at_the_chosen_time(launch):
    user = launch("dose-response", "releases=2")
    user.wait_until_done()
    chooser = user.window.results.time_chooser
    assert user.series("Half").label == "Half-maximum 5 nM"
    user.type_into(chooser.editor, "11")
    assert "earlier" in chooser.editor.fault.text()
    user.type_into(chooser.editor, "30 s")
    user.wait_for_plot()
    assert (chooser.editor.text(), chooser.slider.value()) == ("0.5", 6)
    simulated = user.series("Simulation, 2 releases")
    assert list(simulated.y) == [p.tally.signal.mean[6] for p in user.bench.study.points]
    user.type("duration", "20 s")
    user.wait_for_plot()
    assert chooser.editor.text() == "20"
    user.click("spread")
    user.open_tab("Response")
    assert user.series("Theory ±1 s.d.")
    assert "Angle" in user.tab_titles
    assert "Radius" not in user.tab_titles


@pytest.mark.parametrize("ratio", [1, 2])
def test_a_line_keeps_its_weight_on_any_screen(qtbot, ratio):
    qtbot.addWidget(chart := LiveChart())
    level = Series("line", "#ff0000", np.array([0.0, 1]), np.ones(2), width=2.5)
    chart.resize(200, 150)
    chart.show_chart(Chart("", "", [level], y_range=(0, 2)), Canvas(LIGHT, False, False, ratio))
    picture = QImage(chart.size() * ratio, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(ratio)
    QWidget.render(chart, picture)
    column = [picture.pixelColor(130 * ratio, y) for y in range(picture.height())]
    assert sum(c.redF() - c.greenF() for c in column) / ratio == pytest.approx(4, abs=0.2)


def test_the_gallery_opens_an_example_with_or_without_its_picture(launch, monkeypatch, folder):
    user = launch()
    monkeypatch.setattr(Example, "picture", folder / "missing.png")
    user.click("gallery")
    gallery = user.window.findChild(Gallery)
    assert not gallery.grab().isNull()
    QTest.mouseClick(gallery.cards["absorbing"], LEFT)
    assert (user.scenario, user.bench.physical) == (rxgui.load("absorbing"), True)
    user.choose("Examples", "Partial cover")
    assert not user.bench.physical


def test_a_run_of_hours_pauses_to_be_asked_and_one_too_large_never_starts(user, monkeypatch):
    bar = user.window.results.warning_bar
    user.type("releases", "1e9")
    user.wait(bar.isVisible)
    assert not user.bench.is_counting
    assert "will take" in bar.text.text()
    QTest.mouseClick(bar.insist, LEFT)
    assert (user.bench.is_counting, bar.isVisible()) == (True, False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=50_000))
    user.type("kb", "2")
    user.click("run")
    assert (user.bench.is_active, bar.insist.isVisible()) == (False, False)
    assert "GB of memory" in bar.text.text()
    user.wait_for_plot()


def test_a_pulse_comes_back_from_a_bath_as_it_was_typed(launch):
    user = launch("fig6", "releases=1", "molecules=50")
    user.type("distance", "3")
    pulse, bath = user.window.parameters.sections["transmitter"].question.answers
    bath.click()
    user.type("concentration", "0.25")
    pulse.click()
    assert (user.scenario.distance, user.scenario.molecules) == (3, 50)
    bath.click()
    assert user.scenario.concentration == 0.25
