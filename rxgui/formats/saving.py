"""What is made of a study: its table, its figure or its run file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from matplotlib.figure import Figure

from rxgui.charts.cells import reach_chart
from rxgui.charts.chart import Chart
from rxgui.charts.dose_response import dose_chart
from rxgui.charts.figure_style import FIGURE_TYPES, FigureStyle
from rxgui.charts.figures import make_figure, write_figure
from rxgui.charts.link import link_charts
from rxgui.charts.measured import Overlay, with_overlay
from rxgui.charts.notes import notes_on, spread_notes
from rxgui.charts.response import response_chart
from rxgui.formats import tables
from rxgui.formats.run_file import Preface, write_run
from rxgui.measurements.curve import paths_of
from rxgui.reports.links import estimate_notes, link_notes
from rxgui.scenario.scenario import data_paths
from rxgui.study.dose_response import ALL, AUTO, dose_curves, shows_doses
from rxgui.study.ensemble import Study
from rxgui.study.error_rates import predict_link
from rxgui.study.prediction import predict, predict_all, predict_cells, predict_spread
from rxgui.system.errors import InputError, bad_value
from rxgui.system.files import PathLike

_NO_BAND = "Theory's spread is drawn only on the curves in time, with at = all."

Subject = Literal["theory", "counts", "link"]


@dataclass(frozen=True)
class Contents:
    """What the tables and figures of a study show. Commands, programs and the window all use it."""

    subject: Subject
    spread: bool = False  # theory's band for single releases, and its column in a table
    per_cell: bool = False  # a table of each cell's curve, and a figure of the signal's reach
    overlay: Overlay | None = None
    at: float | str = AUTO  # of a sweep: a time for its dose-response curve, or ALL
    information: bool = False  # of a link: in its table, and as the figure of a sweep
    estimate: bool = False  # of a link: in its table

    def __post_init__(self) -> None:
        is_link = self.subject == "link"
        if self.overlay and (is_link or self.at not in (AUTO, ALL)):
            raise InputError(
                "data lie on the curves in time, not on error rates or a dose-response."
            )
        if self.per_cell and (is_link or self.spread or self.overlay or self.at != AUTO):
            raise InputError(
                "per_cell gives each cell's counts, and takes no error rates, spread, data or at."
            )
        if self.information and not is_link:
            raise InputError("information is that of a link. Ask for it with the error rates.")
        if self.spread and is_link:
            raise InputError(
                "spread is that of the bound count. Error rates have none: leave it out."
            )

    def check_outputs(
        self, study: Study, paths: Iterable[PathLike], inputs: Iterable[PathLike] = ()
    ) -> list[Path]:
        """None may replace one of `inputs`, the overlay's data or those of the scenario's fit."""
        suffixes = (".csv", *FIGURE_TYPES) + (() if self.subject == "theory" else (".h5",))
        measured = paths_of(self.overlay.curves if self.overlay else ())
        inputs = [*inputs, *measured, *data_paths(study.scenario)]
        return list(dict.fromkeys(tables.check_with_companion(p, suffixes, inputs) for p in paths))

    def charts(self, study: Study, physical: bool) -> list[Chart]:
        if self.subject == "link":
            if self.at != AUTO:
                raise bad_value("at", self.at, "is for a sweep's counts, not for its error rates.")
            draws_estimate = not (self.information and study.varied)
            links = [predict_link(point.experiment, draws_estimate) for point in study.points]
            return link_charts(study, links, physical, self.information)
        if self.per_cell:
            return [reach_chart(study, [predict_cells(p.scenario) for p in study.points], physical)]
        how = predict_spread if self.spread else predict
        if self.overlay:
            chart = response_chart(study, predict_all(study, how), physical)
            return [with_overlay(chart, self.overlay, study, physical)]
        if shows_doses(study, self.at):
            chart = dose_chart(study, dose_curves(study, self.at), physical)
            return [replace(chart, notes=[*chart.notes, _NO_BAND]) if self.spread else chart]
        return [response_chart(study, predict_all(study, how), physical)]

    def figure(self, study: Study, style: FigureStyle) -> Figure:
        return make_figure(self.charts(study, style.is_physical(study.scenario)), style.size)

    def table(self, study: Study) -> tables.Table:
        if self.subject == "link":
            return tables.link_table(study, self.estimate, self.information)
        if self.per_cell:
            return tables.cells_table(study, self.subject == "counts")
        return tables.curves_table(study, self.subject == "counts", self.spread)

    def notes(self, study: Study) -> list[str]:
        """The caveats that wait for theory."""
        if self.subject == "link":
            notes = link_notes(study.points)
            if self.estimate:
                links = [predict_link(point.experiment, True) for point in study.points]
                notes += estimate_notes(study.points, links)
        else:
            notes = notes_on(study, predict_all(study))
            if self.spread:
                notes += spread_notes(study)
        return list(dict.fromkeys(notes))

    def save(
        self, study: Study, path: Path, style: FigureStyle, preface: Preface | None = None
    ) -> None:
        """In the format that the extension names."""
        if path.suffix.lower() in FIGURE_TYPES:
            write_figure(path, self.figure(study, style), style.dpi)
        elif path.suffix.lower() == ".h5":
            write_run(path, study, (preface or Preface.of(study)).in_full(study, self.notes(study)))
        else:
            tables.write_csv(path, self.table(study), study, self.notes(study))
