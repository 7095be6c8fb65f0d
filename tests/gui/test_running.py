import os
import threading
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

import rxgui
from rxgui.study import ensemble, prediction
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.links import estimate
from tests.support.commands import succeed, table
from tests.support.pictures import amber_pixels
from tests.support.systems import linux_only
from tests.support.window import LEFT, PATIENCE, picture_of


def picture(user):
    return picture_of(user.window.viewer)


def changed_pixels(first, second):
    return int((np.asarray(first) != np.asarray(second)).any(axis=2).sum())


def test_fig6_runs_its_releases_onto_the_curve_and_exports_what_the_command_does(launch):
    user = launch("fig6")
    user.click("pause")
    user.click("run")
    user.wait(
        lambda: "a second" in user.window.status.progress.text() or not user.bench.is_counting
    )
    user.click("play")
    user.wait_until_done()
    assert user.window.status.progress.text() == "Done: 50,000 releases"
    mean = user.series("Mean of 50,000").y
    assert np.abs(mean - user.series("Theory (balanced)").y[::4]).max() < 0.005 * mean.max()
    assert "they agree" in user.window.results.statement.text()
    user.will_pick("window.csv")
    user.click("csv")
    user.wait(Path("window.csv.toml").exists)
    succeed("simulate", "fig6", "-o", "command.csv")
    assert table("window.csv") == table("command.csv")


def test_receptors_visibly_fill_and_empty(launch):
    user = launch("welcome", "releases=10")
    user.wait(lambda: user.bench.player.index > 0)
    user.wait_until_done()
    amber = []
    for index in (0, 160, 360):
        user.go_to_frame(index)
        amber.append(amber_pixels(picture(user)))
    assert amber[1] > 2 * amber[2] > 2 * amber[0]
    frame = user.bench.player.frame
    assert (
        f"{frame.bound} bound   {frame.degraded:,} degraded"
        in user.window.playback_bar.counts.text()
    )
    assert user.series("This release").y[-1] == frame.bound


def test_space_pauses_everything_and_stop_keeps_the_counts(launch):
    user = launch("fig6", "releases=1e9")
    user.bench.run()  # or it would pause, as a run of hours
    user.wait(lambda: user.bench.study.done and user.bench.player.index)
    user.press(Qt.Key.Key_Space)
    held = user.bench.study.done, user.bench.player.index
    user.qtbot.wait(500)
    assert (user.bench.study.done, user.bench.player.index) == held
    assert user.window.status.progress.text().startswith("Paused")
    user.press(Qt.Key.Key_Space)
    user.wait(lambda: user.bench.study.done > held[0])
    user.click("stop")
    assert (user.bench.player.index, user.bench.is_active) == (0, False)
    done = user.bench.study.done
    assert np.array_equal(
        user.bench.point.tally.signal.mean,
        rxgui.simulate(user.scenario.replace(releases=done)).mean,
    )


def test_pause_stops_even_an_endless_release_and_play_goes_on_with_the_same_one(launch):
    def is_working():
        return any("rxgui" in thread.name for thread in threading.enumerate())

    user = launch("fig6", "kf=1e12", "kb=1e12")
    user.bench.run()  # or it would pause, as a run of hours
    user.wait(lambda: user.bench.runner.is_running and user.bench.player.frames)
    user.click("pause")
    user.wait(lambda: not is_working())
    user.type("kb", "1")
    user.wait(lambda: user.bench.player.frames)
    user.click("pause")
    user.click("play")
    user.go_to_frame(0)
    player = user.bench.player
    assert [frame.bound for frame in player.frames] == [
        frame.bound for frame in player.playback.frames()
    ]


def test_the_transport_bar_and_the_plots_cursor(user):
    player = user.bench.player
    user.wait_until_done()
    user.go_to_frame(180)
    assert user.plot.cursor_line.value() == player.frame.time == 1.5
    user.click("forward")
    user.press(Qt.Key.Key_Comma)
    user.press(Qt.Key.Key_Comma)
    assert player.index == 179
    user.drag_in_plot((player.frame.time, 10), (4, 10))
    assert player.frame.time == pytest.approx(4, abs=0.1)
    assert user.window.playback_bar.timeline.value() == player.index
    timeline = user.window.playback_bar.timeline
    QTest.mouseClick(timeline, LEFT, pos=timeline.rect().center())
    assert player.index == pytest.approx(180, abs=3)
    first_layout = player.playback.receptors
    user.click("next")
    assert (player.playback.release, player.index) == (1, 0)
    assert not np.array_equal(player.playback.receptors, first_layout)
    user.window.playback_bar.speed.setCurrentText("4×")
    user.go_to_frame(350)
    user.click("play")
    user.wait(lambda: player.playback.release == 2)


def test_every_way_of_looking_changes_the_picture(user):
    user.wait_until_done()
    user.go_to_frame(150)
    plain = picture(user)
    for command in ("trails", "cut_away", "concentration", "surface_map", "physical", "parallel"):
        user.click(command)
        assert changed_pixels(picture(user), plain) > 100
        user.click(command)
        assert changed_pixels(picture(user), plain) == 0
    user.choose("View", "Far side")
    assert changed_pixels(picture(user), plain) > 10_000
    user.choose("View", "Overview")
    user.window.viewer.setFocus()
    user.press(Qt.Key.Key_Q)  # ends a plain VTK window
    assert changed_pixels(picture(user), plain) == 0
    user.press(Qt.Key.Key_Left)
    assert changed_pixels(picture(user), plain) > 10_000


def test_a_large_cloud_is_sampled_but_counted_whole(launch):
    user = launch("fig6", "molecules=50000", "releases=1", "kd=0")
    user.go_to_frame(100)
    frame = user.bench.player.frame
    assert len(frame.free_positions) <= 10_000
    assert f"{50_000 - frame.bound:,} free" in user.window.playback_bar.counts.text()
    assert "Showing 1 in 5 free molecules" in user.window.viewer.header.accessibleDescription()


def test_fixed_step_drives_the_view_and_shows_its_step(user):
    user.type("releases", "2")
    QTest.keyClick(user.field("method").editor, Qt.Key.Key_End)
    assert "binding probability 0.0446" in user.window.parameters.step_note.text()
    user.go_to_frame(150)
    assert user.bench.player.playback.experiment.method == "fixed-step"
    assert user.bench.player.frame.bound > 10
    user.type("kf", "1000")
    assert "time_step" in user.field("kf").fault.text()


def test_the_plot_reads_out_zooms_and_turns_logarithmic(user):
    user.wait_until_done()
    user.click("pause")
    chart = user.plot.top_chart
    assert "Theory (balanced): 40.7" in user.readout_at(1.05, 20)
    chart.setFocus()
    user.press(Qt.Key.Key_Plus)
    assert user.plot.bottom_chart.view.viewRange()[0] == pytest.approx([0.6, 5.4])
    user.click("fit")
    assert chart.view.viewRange()[0] == pytest.approx([0, 6], abs=1e-8)
    user.click("log_y")
    axis = chart.getAxis("left")
    assert axis.tickStrings([-2, 1], axis.autoSIPrefixScale, 1) == ["0.01", "10"]
    assert 10 ** chart.view.viewRange()[1][1] == pytest.approx(70, rel=0.4)
    assert "40.76" in user.window.results.summary.text()


def test_a_click_on_the_timeline_waits_for_its_frame(user):
    player, timeline = user.bench.player, user.window.playback_bar.timeline
    user.click("next")
    assert not player.frames
    QTest.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=timeline.rect().center())
    user.wait(lambda: not player.is_preparing)
    assert player.index == pytest.approx(180, abs=3)


def test_a_pin_stays_for_the_next_run(user):
    user.wait_until_done()
    pinned = user.bench.point.tally.signal.mean
    user.click("pin")
    user.type("kb", "3")
    user.wait_until_done()
    assert user.series("Pin 1").label.endswith("= 1")
    assert np.array_equal(user.series("Pin 1").y, pinned)
    user.click("unpin")
    user.wait(lambda: "Pin" not in user.plot.legend.text())


def test_angle_and_radius_views_lay_theory_on_the_simulation(launch):
    user = launch("welcome", "releases=1500")
    user.wait_until_done()
    user.go_to_frame(120)
    user.open_tab("Angle")
    mean, theory = user.series("Mean"), user.series("Theory (occupancy)")
    assert np.abs(mean.y - np.interp(mean.x, theory.x, theory.y)).max() < 0.08 * theory.y.max()
    user.open_tab("Radius")
    shells, theory = user.series("This release"), user.series("Green's function")
    wanted = np.interp(shells.x, theory.x, theory.y)
    assert ((shells.low < wanted) & (wanted < shells.high)).mean() > 0.8


def test_a_sweep_fills_in_and_a_clicked_curve_plays(user):
    user.window.parameters.folds["sweep"].set_open(True)
    keys, values = user.window.parameters.sweep.rows[0]
    keys.setCurrentText("receptors")
    user.type_into(values, "500,9000")
    assert "9000" in user.window.parameters.sweep.faults[0].text()
    user.type_into(values, "500:2500:3")
    user.wait_until_done()
    assert [len(user.series(f"*M* = {m}").y) for m in (500, 1500, 2500)] == [15, 15, 15]
    assert not user.field("receptors").isEnabled()
    QTest.mouseClick(user.plot.top_chart.viewport(), LEFT, pos=user.pixel_at(1, 95))
    assert len(user.bench.player.playback.receptors[0]) == 2500
    user.will_pick("sweep.csv")
    user.click("csv")
    user.wait(Path("sweep.csv.toml").exists)
    assert set(table("sweep.csv")["receptors"]) == {"500", "1500", "2500"}


def test_typed_bits_are_sent_read_and_judged_by_a_dragged_threshold(user):
    user.type("receptors", "all")
    user.type("pattern", "1011")
    user.type("symbol", "6")
    user.wait_until_done()
    user.go_to_frame(10**6)
    assert user.bench.player.frame.released == 15_000
    assert (len(user.series("Sample point").x), len(user.series("Error").x)) == (4, 0)
    user.drag_in_plot(
        (10, user.plot.threshold - 0.5), (10, 0.97 * user.plot.top_chart.view.viewRange()[1][1])
    )
    assert (len(user.series("Sample point").x), len(user.series("Error").x)) == (1, 3)
    assert "error rate is 0.75" in user.window.results.statement.text()
    user.open_tab("Link")
    assert user.series("Sent 0").y.sum() / 2 == pytest.approx(0.25)
    assert user.plot.bottom_chart.canvas.log_y
    user.will_pick("link.csv")
    user.click("csv")
    user.wait(Path("link.csv.toml").exists)
    succeed("link", "link.csv.toml", "--estimate", "-o", "command.csv")
    assert table("link.csv") == table("command.csv")
    user.type("pattern", "")
    assert (user.scenario.symbol, user.scenario.duration) == (None, 6)


def test_counts_show_and_grow_while_theory_is_held_up(launch, monkeypatch):
    may_go_on, estimate_of = threading.Event(), estimate.of_counts

    def held_up(*arguments):
        while not may_go_on.wait(0.01):
            check_thread_stop()
        return estimate_of(*arguments)

    def shown_releases():
        return user.plot.page and user.plot.page.request.study.done

    monkeypatch.setattr(estimate, "of_counts", held_up)
    small = "triangles=1280", "receptors=1280"  # theory calls larger ones rough
    user = launch("link-saturation", "pattern=101", *small, f"releases={10**6}")
    user.bench.run()  # or it might pause, as a run of hours
    user.wait(shown_releases)
    first = shown_releases()
    user.wait(lambda: shown_releases() > first)
    assert np.isfinite(user.series("Simulation").y).any()
    assert "Computing" in user.plot.legend.text()
    assert "Estimate" not in user.plot.legend.text()
    user.bench.pause()
    may_go_on.set()
    user.wait_for_plot()
    assert "Computing" not in user.plot.legend.text()
    assert "Estimate" in user.plot.legend.text()


def test_the_time_axis_is_whole_before_there_is_any_curve(launch, monkeypatch):
    def endless(*_):
        while not threading.Event().wait(0.01):
            check_thread_stop()

    monkeypatch.setattr(prediction, "expected_at_samples", endless)
    user = launch("fig6", "stop=2", "duration=5")
    user.bench.pause()
    user.wait(lambda: user.plot.page)
    assert (user.plot.page.awaits_theory, user.bench.study.done) == (True, 0)
    assert user.plot.top_chart.view.viewRange()[0] == pytest.approx([0, 5], abs=0.3)


def test_the_window_lives_while_theory_finds_a_sample_point(launch, monkeypatch):
    user, has_ticked, summarise = launch("message"), threading.Event(), ensemble.summarise

    def held_up(*arguments):
        assert has_ticked.wait(PATIENCE / 1000)
        return summarise(*arguments)

    monkeypatch.setattr(ensemble, "summarise", held_up)
    QTimer.singleShot(0, has_ticked.set)
    user.field("kb").editor.entered.emit("7")
    assert user.scenario.kb == 7


@linux_only
def test_the_workers_give_way_to_the_window_once_there_are_counts(launch):
    user = launch("fig6", f"releases={10**6}")
    user.bench.run()
    user.wait(lambda: user.bench.study.done)
    first = user.bench.study.done
    user.wait(lambda: user.bench.study.done > first)
    workers = [each for each in threading.enumerate() if each.name.startswith("rxgui-releases")]
    assert min(os.getpriority(os.PRIO_PROCESS, each.native_id) for each in workers) >= 10


def test_error_rate_names_its_point_labels_its_axis_and_holds_log_y_down(launch):
    user = launch("symbol-time", "releases=2")
    user.open_tab("Error rate")
    button, axis = user.window.commands["log_y"], user.plot.top_chart.getAxis("left")
    assert (button.isChecked(), button.isEnabled()) == (True, False)
    assert axis.tickStrings(np.log10([0.1, 0.2, 0.5]), 1, 1) == ["0.1", "0.2", "0.5"]
    assert user.plot.page.rows["Values for"].endswith(" = 1")
    user.open_tab("Response")
    assert (button.isChecked(), button.isEnabled()) == (False, True)
    assert not user.plot.top_chart.canvas.log_y


def test_a_sweep_over_decades_holds_log_x_down(user):
    user.bench.document.edit(user.scenario.replace(sweep={"molecules": "1:1000:4:log"}), "sweep")
    user.open_tab("Dose")
    assert user.window.commands["log_x"].isChecked()


def test_sent_and_read_digits_keep_their_rows_on_a_logarithmic_axis(launch):
    user = launch("message", "releases=20")
    user.wait_until_done()
    user.go_to_frame(10**6)

    def rows():
        chart = user.plot.top_chart
        low, high = chart.view.viewRange()[1]
        heights = np.array([user.series(name).y[0] for name in ("Sent", "Read")])
        return (chart.canvas.y(heights) - low) / (high - low)

    linear = rows()
    user.click("log_y")
    assert user.plot.top_chart.canvas.log_y
    assert rows() == pytest.approx(linear)
