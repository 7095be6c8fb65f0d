import numpy as np
import pytest

import rxgui
from rxgui.gui.state.field_rules import Presence, presence

SENT = ("Sent 00", "Sent 01", "Sent 11", "Sent 10")


def test_the_window_shows_the_difference_and_its_threshold_goes_below_zero(launch):
    user = launch("message", "releases=50", "detector=difference", "reads=2")
    user.wait_until_done()
    user.go_to_frame(10**6)
    lower = user.plot.bottom_chart

    def statistics():
        marks = [s for s in lower.overlay if s.label in ("Compared", "Error")]
        x, y = (np.concatenate([getattr(s, axis) for s in marks]) for axis in "xy")
        return y[np.argsort(x)], len(marks[1].x)

    counts = user.series("Count read").y.reshape(8, 2).sum(axis=1)
    assert list(statistics()[0]) == list(np.diff(counts, prepend=0))
    assert lower.chart.y_label == "2 counts − previous"
    low, high = lower.view.viewRange()[1]
    bottom = low + 0.02 * (high - low)
    user.drag_in_plot((7, user.plot.threshold - 0.5), (7, bottom), lower)
    assert user.plot.threshold < statistics()[0].min() < 0
    assert statistics()[1] == 4
    assert "error rate is 0.5" in user.window.results.statement.text()
    user.open_tab("Link")
    assert "theory" in user.window.results.summary.text()
    assert user.series("Sent 0").x.min() < 0


def test_the_fields_of_a_detector_come_and_go_with_the_link(user):
    def shown():
        names = ("detector", "reads", "bit_seed", "sample_at")
        return [name for name in names if presence(user.scenario, name) is Presence.SHOWN]

    assert shown() == []
    user.type("random_bits", "6")
    assert shown() == ["detector", "sample_at"]
    user.type("bit_seed", "3")
    user.type("reads", "2")
    assert shown() == ["detector", "reads", "bit_seed"]
    user.type("pattern", "101")
    assert (user.scenario.bit_seed, user.scenario.pattern) == (None, "101")
    user.type("pattern", "")
    assert (shown(), user.scenario.reads) == ([], None)


def test_four_levels_have_a_histogram_each_and_three_thresholds(launch):
    user = launch("message", "releases=50", "pattern=00011110")
    user.type("levels", "4")
    user.wait_until_done()
    user.open_tab("Link")
    means = [np.average(s.x, weights=s.y) for s in map(user.series, SENT)]
    assert means == sorted(means)
    (marks,) = (s for s in user.plot.page.charts[0].series if s.label.startswith("Best thresholds"))
    assert list(marks.x + 0.5) == list(rxgui.link(user.scenario).thresholds)


def test_more_levels_fill_the_last_group_of_bits(launch):
    user = launch("message", "releases=1")
    user.type("levels", "8")
    assert (user.scenario.levels, user.scenario.pattern) == (8, "101100100")
    user.type("levels", "3")
    assert user.scenario.levels == 8


def test_a_sweep_of_the_symbol_time_opens_on_the_information_rate(launch):
    user = launch("symbol-time", "releases=5", "molecules=200")
    user.wait_until_done()
    assert user.plot.page.request.tab.value.title == "Information"
    rates = rxgui.link(user.scenario).information / user.scenario.sweep["symbol"]
    line = next(s for s in user.plot.page.charts[0].series if s.shape == "line")
    assert line.y == pytest.approx(rates)


def test_the_sequence_detector_shows_its_decisions_and_no_threshold(launch):
    user = launch("message", "releases=50", "detector=sequence", "reads=2", "molecules=3000")
    user.wait_until_done()
    user.go_to_frame(10**6)
    assert list(user.series("Read").x) == list(user.series("Sent").x)
    assert len(user.series("Read").x) == 4
    assert not user.window.results.threshold.isVisible()
    user.open_tab("Link")
    assert user.plot.page.charts[0].x_label == "Read as"
    assert "Error&nbsp;rate&nbsp;simulated" in user.window.results.summary.text().replace(
        " ", "&nbsp;"
    )
