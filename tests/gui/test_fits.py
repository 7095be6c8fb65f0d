import shlex

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QMessageBox

import rxgui
from rxgui.fitting.solving import solve
from rxgui.gui.dialogs.data_preview import DataPreview
from rxgui.gui.dialogs.figure_export import FigureDialog
from tests.support.commands import numbers, succeed
from tests.support.fits import CELL, NANOMOLAR, one_to_one, tightly_bound, with_noise, write_table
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


def test_a_dropped_file_lies_on_the_plot_unless_its_preview_is_cancelled(user, folder):
    assert "Fit" not in user.tab_titles
    assert not user.window.fit_panel.isVisible()
    preview = drop(user, folder / "run.csv", table(["t (µs)", "<i>*a*</i>", "Far"]))
    assert preview.summary.text() == "2 curves, 242 points, from 0 to 300 µs."
    user.wait_for_plot()
    assert user.series("Far").x[-1] == pytest.approx(300)  # as in the file: they are no repeats
    assert [series.x[-1] for series in preview.picture.chart.series] == pytest.approx([300, 300])
    assert "&lt;i&gt;∗a∗" in user.plot.legend.text()
    answer(user, preview, CANCEL)
    assert "Fit" not in user.tab_titles


def test_data_stay_for_another_scenario_unless_they_would_hide_its_curve(user, folder):
    answer(user, drop(user, folder / "slow.csv", "t (min),Bound\n0,0\n5,30\n20,50\n"), OK)
    user.choose("Examples", "Yeast")
    assert "Fit" in user.tab_titles
    user.will_answer(QMessageBox.StandardButton.Discard)
    user.choose("Examples", "One pulse")
    assert "Fit" not in user.tab_titles
    user.choose("Edit", "Undo")
    assert "Fit" in user.tab_titles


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


def tick(cells, row, column):
    cells.setFocus()
    cells.setCurrentCell(row, column)
    QTest.keyClick(cells, Qt.Key.Key_Select)


def type_in(user, cells, row, column, text):
    QTest.mouseClick(
        cells.viewport(), LEFT, pos=cells.visualItemRect(cells.item(row, column)).center()
    )
    user.type_into(cells.indexWidget(cells.currentIndex()), text)
    QApplication.processEvents()


def pick(box, text):
    box.setFocus()
    steps = box.findText(text) - box.currentIndex()
    for _ in range(abs(steps)):
        QTest.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
    assert box.currentText() == text


def free(user, *names):
    """Exactly these."""
    keys = user.window.fit_panel.keys
    for row, name in enumerate(keys.names):
        if (keys.item(row, keys.FREE).checkState() == Qt.CheckState.Checked) != (name in names):
            tick(keys, row, keys.FREE)


def result_of(user, name):
    keys = user.window.fit_panel.keys
    return keys.item(keys.names.index(name), keys.RESULT).text()


def fit(user):
    panel = user.window.fit_panel
    panel.button.click()
    user.wait(lambda: not panel.fitter.is_busy)
    user.wait_for_plot()
    return panel.fault.text()


def test_a_fit_can_be_cancelled_exported_and_undone(user, folder):
    answer(user, drop(user, folder / "run.csv", table(["t (µs)", "Near", "Far"])), OK)
    panel = user.window.fit_panel
    assert (panel.isVisible(), user.window.viewer.isVisible()) == (True, False)
    free(user)
    assert "Tick at least one key" in fit(user)
    free(user, "kb", "scale")
    pick(panel.varied, "distance")
    type_in(user, panel.curves, 0, panel.curves.VALUES, "2")
    assert panel.curves.currentRow() == 1
    assert '"Far" has no distance' in fit(user)
    type_in(user, panel.curves, 0, panel.curves.VALUES, "2,000; 3,000")
    assert "is ambiguous" in panel.fault.text()
    type_in(user, panel.curves, 0, panel.curves.VALUES, "2, 3")
    panel.button.click()
    assert panel.button.text() == "Cancel"
    panel.button.click()
    panel.fitter._background.join()
    QApplication.processEvents()
    assert (user.scenario.kb, panel.button.text()) == (30, "Fit")

    assert fit(user) == ""
    assert user.scenario.kb == pytest.approx(1, rel=0.02)
    assert user.plot.bottom_chart.chart.y_label == "Residual"
    assert " to " in result_of(user, "kb")
    user.will_pick("values.csv")
    user.click("csv")
    user.wait((folder / "values.csv").exists)
    assert numbers("values.csv", "value") == pytest.approx([2e4, 0.1], rel=0.02)
    user.will_pick("curves.csv")
    user.click("curves_csv")
    user.wait((folder / "curves.csv").exists)
    assert numbers("curves.csv", "value") == pytest.approx(np.append(NEAR[1], FAR[1]) / 10)
    user.open_tab("Sweep")
    assert user.window.viewer.isVisible()
    assert user.series("Near").y == pytest.approx(NEAR[1], rel=0.02)
    user.click("undo")
    assert (user.scenario.kb, user.scenario.sweep, "Fit" in user.tab_titles) == (30, {}, True)


def sensorgrams(header="Time (s),10 nM,100 nM,Fitted 100 nM"):
    times, random = np.arange(0.0, 421, 10), np.random.default_rng(1)
    curves = [
        one_to_one(times, c) + random.normal(0, 0.002, len(times)) for c in (1e-8, 1e-7, 1e-5)
    ]
    return "\n".join(
        [header, *(",".join(map(str, row)) for row in zip(times, *curves, strict=True))]
    )


def test_a_newcomer_gets_from_a_file_to_k_d_with_two_buttons(user, folder):
    answer(user, drop(user, folder / "spr.csv", sensorgrams()), OK)
    assert user.plot.top_chart.chart.y_range[1] < 1  # the data's own scale
    user.window.fit_panel.set_up.click()
    assert fit(user) == ""
    assert float(result_of(user, "K_D").split()[0]) == pytest.approx(80 / 3, rel=0.02)
    assert user.bench.document.entry.path is None


def test_a_sweep_goes_with_the_scenario_that_a_cell_replaces(launch, folder):
    scenario(releases=1, sweep={"kb": [1, 2]}).save("swept.toml")
    user = launch("swept.toml")
    answer(user, drop(user, folder / "spr.csv", sensorgrams()), OK)
    panel = user.window.fit_panel
    assert panel.varied.currentData() == "kb"
    panel.set_up.click()
    assert panel.varied.currentData() == "concentration"


def test_competition_is_set_up_with_a_drug(user, folder):
    rows = "".join(f"{log},{5 + 80 / (1 + 10**log / 3e-8)}\n" for log in range(-10, -4))
    answer(user, drop(user, folder / "ic.csv", "log[drug] (M),cpm\n" + rows), OK)
    user.window.fit_panel.set_up.click()
    keys = user.window.fit_panel.keys
    for name, value in (("concentration", "10"), ("K_D", "5")):
        type_in(user, keys, keys.names.index(name), keys.VALUE, value)
    assert fit(user) == ""
    assert result_of(user, "drug.K_D").startswith("10 nM")
    assert "IC50" in user.window.results.summary.text()


def test_other_data_are_not_saved_over_a_fit(fitted, folder):
    fitted.click("save")
    before = (folder / "cell.toml").read_bytes()
    answer(fitted, drop(fitted, folder / "spr.csv", sensorgrams()), OK)
    fitted.will_pick("second.toml")
    fitted.click("save")
    assert (folder / "cell.toml").read_bytes() == before
    assert "spr.csv" in (folder / "second.toml").read_text("utf-8")


def test_a_dose_table_gets_its_unit_and_its_half_maximum(launch, folder):
    user = launch("inhibition", "releases=1")
    rows = "".join(f"{dose},{1 / (1 + dose / 0.06)}\n" for dose in (0, 0.01, 0.03, 0.1, 0.3, 1))
    answer(user, drop(user, folder / "ic.csv", "Dose,Signal\n" + rows), OK)
    assert "Choose it above" in fit(user)
    pick(user.window.fit_panel.dose_unit, "µM")
    assert fit(user) == ""
    assert [result_of(user, n).split()[:2] for n in ("drug.K_D", "half_maximum")] == [
        ["20", "nM"],
        ["60", "nM"],
    ]
    assert result_of(user, "hill_slope").split()[0] == "1"


def test_the_table_of_keys_shows_the_value_that_is_held_and_not_the_sweep_s(launch, folder):
    sweep = {"drug.concentration": ["0 nM", "100 nM"]}
    cell = rxgui.load("inhibition").replace(releases=1, **{"drug.concentration": "30 nM"})
    cell.replace(sweep=sweep).save("cell.toml")
    user = launch("cell.toml")
    rows = "".join(f"{dose},{dose / (dose + 9)}\n" for dose in (1, 3, 10, 30, 100, 300))
    answer(user, drop(user, folder / "a.csv", "Dose (nM),Signal\n" + rows), OK)
    keys = user.window.fit_panel.keys
    assert keys.item(keys.names.index("drug.concentration"), keys.VALUE).text() == "30 nM"


def test_unlike_samples_get_their_own_results(launch, folder):
    CELL.replace(releases=1).save("cell.toml")
    user = launch("cell.toml")
    doses = np.geomspace(0.3, 1000, 8).tolist()
    rows = "".join(f"{d},{d / (d + 10)},{d / (d + 50)}\n" for d in doses)
    answer(user, drop(user, folder / "a.csv", "Dose (nM),WT,mutant\n" + rows), OK)
    assert fit(user) == ""
    curves = user.window.fit_panel.curves
    assert [curves.item(row, curves.VALUES).text()[:2] for row in (0, 1)] == ["10", "50"]
    assert fit(user) == ""


def test_sites_are_freed_and_held_in_the_table_of_keys(launch, folder):
    CELL.replace(releases=1).save("cell.toml")
    user = launch("cell.toml")
    rows = "".join(f"{dose},{tightly_bound(dose, 10, 20)}\n" for dose in (0, 5, 15, 30, 60, 200))
    answer(user, drop(user, folder / "tight.csv", "Dose (nM),Bound (nM)\n" + rows), OK)
    keys = user.window.fit_panel.keys
    row = keys.names.index("sites")
    assert not keys.isRowHidden(row)
    assert "over a tenth" in fit(user)
    free(user, "K_D", "scale", "sites")
    assert fit(user) == ""
    assert [float(result_of(user, n).split()[0]) for n in ("K_D", "sites")] == [10, 20]
    assert result_of(user, "scale") == "follows from sites"
    user.will_pick("kept.toml")
    user.click("save_as")
    user = launch("kept.toml")
    user.wait(lambda: not user.window.fit_panel.fitter.is_busy)
    assert float(result_of(user, "sites").split()[0]) == 20
    keys = user.window.fit_panel.keys
    tick(keys, row, keys.FREE)
    assert keys.item(row, keys.VALUE).text() == "20 nM"
    type_in(user, keys, row, keys.VALUE, "0")
    assert fit(user) == ""
    assert float(result_of(user, "K_D").split()[0]) > 20


def files_of_several_kinds():
    """Each with its example or None, its free keys, and the curves and K_D in nM to be found."""
    times, doses = np.linspace(0, 420, 22), np.geomspace(1, 1000, 8)
    rising = [100 * one_to_one(times, 1e-9 * dose, 2.5e5, 0.005) for dose in (3, 10, 100)]
    fitted = 100 * one_to_one(times, 1e-8, 2.5e5, 0.006)
    bound, control = 80 * doses / (doses + 20), 0.02 * doses
    yield "Time (s),3 nM,10 nM,100 nM", [times, *rising], None, "kon,kb,scale", 3, 20
    yield "Time (s),Response,Fitted", [times, rising[1], fitted], None, "kb,scale", 1, 20
    yield (
        "Dose (nM),Total,NSB",
        [doses, bound + control, control],
        None,
        "K_D,scale,background",
        2,
        20,
    )
    yield (
        "Dose (nM),Bound (nM)",
        [doses, tightly_bound(doses, 20, 30)],
        None,
        "K_D,scale,sites",
        1,
        20,
    )
    yield "Dose (nM),cpm", [doses, 90 - bound], "inhibition", "drug.K_D,scale,offset", 1, 20 / 3


@pytest.mark.parametrize(
    ("header", "columns", "example", "keys", "curves", "constant"), [*files_of_several_kinds()]
)
def test_the_command_python_and_the_window_choose_the_same(
    launch, folder, monkeypatch, header, columns, example, keys, curves, constant
):
    solutions = []
    monkeypatch.setattr(
        "rxgui.api.fits.solve", lambda problem: solutions.append(solve(problem)) or solutions[-1]
    )
    cell = rxgui.load(example) if example else CELL.replace(kon="2.5e5 1/(M*s)")
    cell.replace(releases=1).save("cell.toml")
    data = write_table(folder / "data.csv", header, *columns)
    succeed("fit", "cell.toml", data, "--free", keys)
    fit_in_python = rxgui.fit(rxgui.load("cell.toml"), data, keys)
    user = launch("cell.toml")
    answer(user, drop(user, data, data.read_text("utf-8")), OK)
    free(user, *keys.split(","))
    assert fit(user) == ""

    def choices(problem):
        return problem.plan.vary, problem.plan.reads, [curve.name for curve in problem.curves]

    def values(solution):
        return {each.key.name: each.value for each in solution.estimates}

    command, program, window = solutions
    assert choices(command.problem) == choices(program.problem) == choices(window.problem)
    assert values(command) == values(program) == pytest.approx(values(window), rel=1e-6)
    assert len(command.problem.curves) == curves
    found = next(row[0] for name, row in fit_in_python.derived.items() if name.endswith("K_D"))
    assert found == pytest.approx(constant * NANOMOLAR, rel=2e-3)


def test_a_dose_table_without_an_equilibrium_asks_for_its_time(launch, folder):
    user = launch("inhibition", "releases=1", "ki=0.01 1/s")
    rows = "".join(f"{dose},{1 / (1 + dose / 60)}\n" for dose in (0, 10, 30, 100, 300, 1000))
    answer(user, drop(user, folder / "ic.csv", "Dose (nM),Signal\n" + rows), OK)
    assert "Type the time in the bath" in fit(user)
    user.type_into(user.window.fit_panel.at, "0")
    assert "must be a time above 0" in fit(user)


@pytest.fixture
def fitted(launch, folder):
    """Pasted data, with bare doses that are typed once, and a curve left out."""
    CELL.replace(releases=2).save("cell.toml")
    user = launch("cell.toml")
    QApplication.clipboard().setText(sensorgrams("Time (s),A,B,C"))
    user.choose("Edit", "Paste")
    answer(user, dialog_of(user, DataPreview), OK)
    panel = user.window.fit_panel
    tick(panel.curves, 2, panel.curves.NAME)
    pick(panel.varied, "concentration")
    type_in(user, panel.curves, 0, panel.curves.VALUES, "10, 100")
    free(user, "kon", "kb", "scale", "offset")
    pick(panel.keys.cellWidget(panel.keys.names.index("offset"), panel.keys.SHARING), "each")
    assert fit(user) == ""
    assert " to " in panel.curves.item(1, panel.curves.VALUES + 1).text()
    return user


@pytest.mark.parametrize(("command", "name"), [("save_as", "kept.toml"), ("save_run", "kept.h5")])
def test_data_and_fit_come_back_from_a_saved_file(fitted, launch, folder, command, name):
    assert fitted.bench.document.is_modified
    fitted.will_pick(name)
    fitted.click(command)
    again = launch(name)
    again.wait(lambda: result_of(again, "K_D"))
    assert result_of(again, "K_D").split()[0] == result_of(fitted, "K_D").split()[0]
    assert (again.scenario, again.bench.document.is_modified) == (fitted.scenario, False)
    succeed("fit", name, "-o", "fit.csv")
    assert numbers("fit.csv", "shown_value")[-1] == pytest.approx(80 / 3, rel=0.02)


def test_a_curve_keeps_its_dose_while_it_is_left_out(fitted):
    curves = fitted.window.fit_panel.curves
    for _ in range(2):
        tick(curves, 0, curves.NAME)
        assert [curves.item(row, curves.VALUES).text() for row in (0, 1)] == ["10 nM", "100 nM"]
    assert fit(fitted) == ""


def test_a_fit_is_copied_as_a_command_and_as_a_script(launch, folder):
    user = launch("sensorgrams", "releases=1")
    tick(user.window.fit_panel.curves, 0, 0)
    assert fit(user) == ""
    shown = float(result_of(user, "K_D").split()[0])
    user.click("command")
    succeed(*shlex.split(QApplication.clipboard().text())[1:])
    assert numbers("fit.csv", "shown_value")[-1] == pytest.approx(shown, rel=1e-3)
    user.click("script")
    exec(QApplication.clipboard().text(), names := {})
    assert names["fit"].derived["K_D"][0] == pytest.approx(shown * NANOMOLAR, rel=1e-3)
    assert "offset[4]" in names["fit"].values
    assert "offset[5]" not in names["fit"].values


def test_a_scenario_whose_data_are_gone_opens_and_keeps_its_fit(user, folder):
    CELL.replace(releases=2, fit={"data": "gone.csv", "free": "kon"}).save("lost.toml")
    user.will_pick("lost.toml")
    user.click("open")
    user.wait(lambda: user.window.errors.box)
    assert "gone.csv: no such file" in user.window.errors.box.text()
    user.window.errors.box.accept()
    user.type("releases", "3")
    user.click("save")
    assert rxgui.load("lost.toml").releases == 3
    assert "gone.csv" in (folder / "lost.toml").read_text("utf-8")


def test_k_d_is_typed_in_the_panel_and_outlasts_a_change_of_receptors(launch, folder):
    CELL.replace(releases=2, molar_mass="50 kDa").save("cell.toml")
    user = launch("cell.toml")
    user.type("K_D", "500 ng/mL")
    assert (user.field("K_D").editor.text(), user.field("kb").editor.text()) == ("500", "0.001")
    unbinding = user.scenario.kb
    user.window.parameters.sections["receiver"].question.answers[0].click()
    assert (user.scenario.kon, user.scenario.kb) == (None, pytest.approx(unbinding))


def test_an_examples_data_do_not_follow_into_another(launch):
    user = launch("sensorgrams", "releases=2")
    user.will_answer(QMessageBox.StandardButton.Discard)
    user.choose("Examples", "Yeast")
    assert "Fit" not in user.tab_titles
    user.choose("Examples", "Sensorgrams")
    user.choose("Examples", "Yeast")
    assert "Fit" not in user.tab_titles
    assert not user.bench.document.entry.is_modified


def test_discarded_data_do_not_follow_into_another_scenario(user, folder):
    answer(user, drop(user, folder / "slow.csv", "t (min),Bound\n0,0\n5,30\n20,50\n"), OK)
    user.type("kb", "3")
    user.will_answer(QMessageBox.StandardButton.Discard)
    user.choose("Examples", "Yeast")
    assert "Fit" not in user.tab_titles
    assert not user.bench.document.entry.is_modified
