import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import rxgui
from rxgui.gui.state.field_values import field_unit
from rxgui.scenario.keys import key_of
from tests.support.commands import table
from tests.support.scenes import make_releases_stall, pixel_of
from tests.support.window import LEFT


def add(user, words):
    menu = user.window.parameters.add_cell.menu()
    next(action for action in menu.actions() if words in action.text()).trigger()


def test_cells_are_added_moved_renamed_and_removed(launch):
    user = launch("fig6", "releases=5", "molecules=500")
    panel, first = user.window.parameters, user.scenario
    assert panel.folds["tissue"].isHidden()
    assert panel.fields["floor"].isHidden()
    assert panel.fields["cell"].isHidden()
    assert "Reach" not in user.tab_titles
    for words in ("Another cell", "secretes", "obstacle", "dish", "tissue"):
        add(user, words)
    scenario = user.scenario
    assert list(scenario.cells) == list(panel.cells) == ["neighbour", "sender", "obstacle"]
    assert (scenario.cell, scenario.floor, scenario.arrangement) == ("sender", 1, "monolayer")
    assert panel.fields["distance"].isHidden()
    user.type("neighbour.y", "2.5")
    assert user.bench.point.experiment.setup.cells[1].centre == (-3, 2.5, 0)
    user.type_into(panel.cells["sender"].name, "helper")
    assert user.scenario.cell == "helper"
    user.open_tab("Reach")
    user.wait_until_done()
    assert len(user.series("Tissue").x) == len(user.bench.point.experiment.setup.tissue)
    for name in list(panel.cells):
        panel.cells[name].remove.click()
    panel.remove_tissue.click()
    user.type("floor", "")
    assert user.scenario == first


def test_an_overlap_is_told_at_its_field_and_shown_in_the_scene(launch):
    user = launch("rivals", "releases=5")
    picture = user.window.viewer.picture
    user.type("rival.x", "-0.5")
    assert "rival overlaps the receiver" in user.field("rival.x").fault.text()
    assert [cell.centre for cell in picture.moment.clash] == [(0, 0, 0), (-0.5, 0, 1)]
    assert getattr(user.scenario, "rival.x") == -2.2
    user.type("rival.x", "3")
    assert not picture.moment.clash


def test_a_bath_takes_a_further_cell(launch):
    user = launch("yeast", "releases=2")
    add(user, "Another cell")
    assert len(user.scenario.cells) == 1
    assert user.scenario.concentration is not None


def test_a_click_on_a_cell_shows_its_curve(launch, folder):
    user = launch("rivals", "releases=20")
    user.wait_until_done()
    user.go_to_frame(200)
    canvas = user.window.viewer.canvas
    x, y = np.divide(pixel_of(canvas.renderer, (-2.2, 0, 1)), canvas.devicePixelRatioF())
    QTest.mouseClick(canvas, LEFT, pos=QPoint(round(x), round(canvas.height() - y)))
    user.wait_for_plot()
    assert user.window.results.cells.currentText() == "rival"
    assert np.array_equal(user.series("On rival").y, user.bench.point.tally.series["rival"].mean)
    assert user.plot.release_overlays()[0][0].y[-1] == user.bench.player.frame.bound_by_cell[1]
    user.will_pick(folder / "a.csv")
    user.click("csv")
    user.wait((folder / "a.csv").exists)
    assert set(table(folder / "a.csv")["cell"]) == {"receiver", "rival"}
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    user.wait_for_plot()
    assert len(user.series("Receiver, mean").y) == 121


def test_a_cell_s_lengths_share_the_unit_of_the_receiver_s_radius():
    scenario = rxgui.load("three-receivers")
    for name in ("left.x", "left.y", "left.z", "left.radius"):
        assert field_unit(scenario, key_of(name), True) == ("µm", pytest.approx(0.5))


def test_the_counts_under_the_view_add_up_to_what_was_released(launch):
    user = launch("il-2", "releases=1", "extent=20 um")
    user.wait_until_done()
    user.go_to_frame(10**6)
    counts = user.window.playback_bar.counts.text().rpartition(":")[2].replace(",", "")
    assert sum(int(word) for word in counts.split() if word.isdigit()) == 4800


def offered(button):
    button.menu().aboutToShow.emit()
    return [action.text() for action in button.menu().actions() if action.isEnabled()]


def test_add_offers_only_what_the_scenario_takes(launch):
    user = launch("fig6", "releases=1", "molecules=10", "velocity=1", "flow=uniform", "floor=1")
    user.click("pause")
    panel = user.window.parameters
    assert offered(panel.add_source) == ["Another transmitter"]
    assert len(offered(panel.add_cell)) == 4  # the dish is there already
    assert not panel.sections["transmitter"].question.answers[1].isEnabled()
    user.bench.document.edit(user.scenario.replace(passive=True), "passive")
    assert len(offered(panel.add_source)) == 2
    assert offered(panel.add_cell) == ["Another cell", "A cell that secretes", "A tissue around it"]
    assert panel.sections["transmitter"].question.answers[1].isEnabled()


def test_theory_plays_in_place_of_a_slow_release_until_the_user_insists(launch, monkeypatch):
    make_releases_stall(monkeypatch)
    user = launch("il-2", "releases=1", "extent=20 um")
    player, viewer = user.bench.player, user.window.viewer
    user.wait(lambda: player.has_given_up and player.index > 3)
    assert "Theory" in viewer.header.accessibleDescription()
    assert "in theory" in viewer.footer.accessibleDescription()
    player.pause()
    player.seek(10**6)
    at_the_end = viewer.picture.moment.expected[player.index, 0]
    assert at_the_end == pytest.approx(rxgui.expected(user.scenario)[-1], rel=1e-3)
    user.click("next")
    user.wait(lambda: player.frames)
    user.qtbot.wait(1200)
    assert not (player.has_given_up)
    assert not (viewer.picture.moment.is_theory)


def test_a_spheroid_in_a_bath_opens_cut_away_on_its_reach(launch, monkeypatch):
    monkeypatch.setattr("rxgui.study.memory.usable_memory", lambda: 1e8)
    user = launch("antibody", "extent=21 um")
    user.wait(lambda: user.window.viewer.picture.moment.is_theory)
    user.wait_for_plot()
    assert user.window.viewer.picture.look.cut_away
    assert user.series("All receptors").y.tolist() == [1e6, 1e6]
    user.click("cut_away")
    user.type("concentration", "2")
    assert not user.window.viewer.picture.look.cut_away
