"""No long run is lost unasked, wherever the undo history has put it."""

import pytest
from PySide6.QtWidgets import QMessageBox

import rxgui
from rxgui.gui.state import document

BUTTON = QMessageBox.StandardButton


@pytest.fixture
def user(launch):
    rxgui.load("fig6").replace(releases=30, kb=1).save("mine.toml")
    return launch("mine.toml")


def run_long(user):
    user.wait_until_done()
    user.bench.document.entry.unsaved_seconds += 60


def edit(user):
    run_long(user)
    user.type("kb", "2")


def restart(user):
    run_long(user)
    user.click("restart")


def drop_a_redo_step(user):
    user.click("restart")
    run_long(user)
    user.click("undo")
    user.type("kb", "2")


def pass_the_undo_limit(user):
    run_long(user)
    for step in range(document._HISTORY + 1):
        user.bench.document.edit(user.scenario.replace(kb=2 + step), "kb")


def ask_for_more_and_undo(user):
    user.type("releases", "20")
    user.wait_until_done()
    user.type("releases", "30")
    run_long(user)
    user.click("undo")


@pytest.mark.parametrize(
    "leave_it", [edit, restart, drop_a_redo_step, pass_the_undo_limit, ask_for_more_and_undo]
)
def test_closing_asks_about_a_run_that_was_left_and_saves_that_run(user, leave_it):
    leave_it(user)
    user.click("save")
    asked = user.will_answer(BUTTON.Save)
    user.will_pick("long.h5")
    assert user.window.close()
    saved = rxgui.open_run("long.h5")
    assert (len(asked), saved.releases, saved.scenario.kb) == (1, 30, 1)
    assert (saved.mean == rxgui.simulate(saved.scenario).mean).all()


def test_each_run_is_named_and_cancel_takes_a_discard_back(user):
    edit(user)
    run_long(user)
    asked = user.will_answer(BUTTON.Discard, BUTTON.Discard, BUTTON.Cancel)
    assert not user.window.close()
    assert asked == [
        "Save the 30 releases of this run?",
        "Save the 30 releases of an earlier run of mine.toml? "
        "It differs from the present one in kb.",
        "Save your changes to mine.toml?",
    ]
    assert len(user.bench.document.unsaved_runs()) == 2
    user.will_answer(BUTTON.NoToAll, BUTTON.Discard)
    assert user.window.close()
    assert user.bench.document.unsaved_runs() == []


def test_opening_asks_about_an_earlier_run_and_closing_not_again(user):
    restart(user)
    asked = user.will_answer(BUTTON.Discard)
    user.choose("Examples", "A cap of receptors")
    assert asked == ["Save the 30 releases of an earlier run of mine.toml?"]
    assert user.bench.document.unsaved_runs() == []


def test_a_run_that_was_saved_at_a_later_step_is_not_asked_about(user):
    run_long(user)
    user.type("releases", "40")
    user.wait_until_done()
    assert [run.study.done for run in user.bench.document.unsaved_runs()] == [40]
    user.will_pick("long.h5")
    user.click("save_run")
    user.click("undo")
    assert user.bench.document.unsaved_runs() == []
