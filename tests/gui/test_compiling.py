"""A compile lasts, and is spoken of, only while the present scenario needs it."""

import threading

import pytest

import rxgui
from rxgui.gui.state import kernel_compiler
from rxgui.gui.state.history_entry import open_entry
from rxgui.simulator.compiling import playback_variant, releases_variant
from rxgui.study.ensemble import settled_experiment


@pytest.fixture
def compiles(monkeypatch):
    """The kernels whose compile never ends, and those of them that are at work."""
    endless, at_work = set(), set()

    def compile_apart(kernel, stop):
        at_work.add(kernel)
        while not stop.is_set():
            threading.Event().wait(0.01)
        at_work.remove(kernel)

    monkeypatch.setattr(kernel_compiler, "is_compiled", lambda kernel: kernel not in endless)
    monkeypatch.setattr(kernel_compiler, "compile_apart", compile_apart)
    return endless, at_work


def test_leaving_a_scenario_ends_its_compiles_and_returning_starts_them(launch, compiles):
    (endless, at_work), flow = compiles, settled_experiment(rxgui.load("flow"))
    endless |= {releases_variant(flow), playback_variant(flow)}
    user = launch("flow")
    status = user.window.status.progress
    user.wait(lambda: at_work == endless)
    assert "Compiling" in status.text()
    user.bench.document.go_to(open_entry("fig6", ["releases=20"]), "opening")
    assert "Compiling" not in status.text()
    user.wait_until_done()
    assert (status.text(), at_work) == ("Done: 20 releases", set())
    user.click("undo")
    user.wait(lambda: at_work == endless)
    assert "Compiling" in status.text()
    user.click("pause")
    assert status.text().startswith("Paused")


def test_the_views_compile_goes_on_through_an_edit_and_hides_no_progress(launch, compiles):
    endless, at_work = compiles
    endless.add(kernel := playback_variant(settled_experiment(rxgui.load("fig6"))))
    user = launch("fig6", "releases=20")
    user.wait(lambda: at_work)
    user.bench.document.edit(user.scenario.replace(kb=2), "kb")
    assert user.bench.kernels.is_busy_with(kernel)
    user.wait_until_done()
    assert user.window.status.progress.text() == "Done: 20 releases"
    assert "Compiling" in user.bench.player.delay
