"""A flow in the window."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest


def test_a_speed_brings_the_other_fields_and_drift_a_warning(launch):
    user = launch("fig6", "releases=4", "molecules=500")
    fields = user.window.parameters.fields
    assert not any(fields[name].isVisible() for name in ("velocity", "flow_angle", "flow"))
    user.type("velocity", "8")
    user.wait_until_done()
    assert user.scenario.method == "tracked"
    assert all(fields[name].isVisible() for name in ("velocity", "flow_angle", "flow"))
    assert not fields["flow"].hint.isVisible()
    QTest.keyClick(fields["flow"].editor, Qt.Key.Key_Down)
    assert "no fluid does" in fields["flow"].hint.text()


def test_a_sweep_opens_at_the_files_own_speed(launch):
    user = launch("link-flow", "releases=1")
    assert user.bench.player.experiment.setup.medium.velocity == 8
    assert user.window.results.points.currentText().endswith("= 8")
