"""What comes before Qt and VTK load: the scenario, its first compile, and the display's check."""

from rxgui.gui.display_check import check_display
from rxgui.gui.state.history_entry import open_entry
from rxgui.scenario.loading import FIRST_EXAMPLE, example_path
from rxgui.simulator.compiling import head_start, playback_variant


def launch(source: str | None, settings: list[str]) -> int:
    entry = open_entry(source or example_path(FIRST_EXAMPLE), settings)
    with head_start(playback_variant(entry.study.points[entry.study.own_point].experiment)):
        check_display()
        # Only now, since the check explains what this import would fail on.
        from rxgui.gui.application import run_window

        return run_window(entry)
