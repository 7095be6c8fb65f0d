"""Saving a study in the format that a path's extension names."""

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from pathlib import Path

from rxgui.charts.cells import reach_chart
from rxgui.charts.chart import Chart
from rxgui.charts.dose_response import dose_chart
from rxgui.charts.figure_style import FIGURE_TYPES, FigureStyle
from rxgui.charts.figures import make_figure, write_figure
from rxgui.charts.link import estimate_notes, link_charts, link_notes
from rxgui.charts.measured import with_overlay
from rxgui.charts.notes import notes_on, spread_notes
from rxgui.charts.response import response_chart
from rxgui.formats import tables
from rxgui.formats.run_file import Preface, write_run
from rxgui.study.dose_response import ALL, AUTO, dose_curves, shows_doses
from rxgui.study.ensemble import Study
from rxgui.system.errors import InputError, bad_value
from rxgui.system.files import PathLike

_NO_BAND = "Theory's spread is drawn only on the curves in time, with at = all."


class Subject(Enum):
    THEORY = "theory"
    COUNTS = "counts"
    LINK = "link"


def check_outputs(
    paths: Iterable[PathLike], subject: Subject, inputs: Iterable[PathLike] = ()
) -> list[Path]:
    suffixes = (".csv", *FIGURE_TYPES) + (() if subject is Subject.THEORY else (".h5",))
    inputs = list(inputs)
    return list(dict.fromkeys(tables.check_with_companion(p, suffixes, inputs) for p in paths))


def check_style(subject: Subject, style: FigureStyle) -> None:
    if style.overlay and (subject is Subject.LINK or style.at not in (AUTO, ALL)):
        raise InputError("data lie on the curves in time, not on error rates or a dose-response.")
    if style.per_cell and (
        subject is Subject.LINK or style.spread or style.overlay or style.at != AUTO
    ):
        raise InputError(
            "per_cell gives each cell's counts, and takes no error rates, spread, data or at."
        )
    if style.information and subject is not Subject.LINK:
        raise InputError("information is that of a link. Ask for it with the error rates.")
    if style.spread and subject is Subject.LINK:
        raise InputError("spread is that of the bound count. Error rates have none: leave it out.")


def charts_of(study: Study, subject: Subject, style: FigureStyle) -> list[Chart]:
    physical = style.is_physical(study.scenario)
    if subject is Subject.LINK:
        if style.at != AUTO:
            raise bad_value("at", style.at, "is for a sweep's counts, not for its error rates.")
        return link_charts(study, physical, style.information)
    if style.per_cell:
        return [reach_chart(study, physical)]
    if style.overlay:
        chart = response_chart(study, physical, style.spread)
        return [with_overlay(chart, style.overlay, study, physical)]
    if shows_doses(study, style.at):
        chart = dose_chart(study, dose_curves(study, style.at), physical)
        return [replace(chart, notes=[*chart.notes, _NO_BAND]) if style.spread else chart]
    return [response_chart(study, physical, style.spread)]


def table_of(
    study: Study,
    subject: Subject,
    estimate: bool = False,
    spread: bool = False,
    information: bool = False,
) -> tables.Table:
    if subject is Subject.THEORY:
        further = tables.spread_table(study.scenario) if spread else {}
        return tables.theory_table(study.scenario) | further
    if subject is Subject.LINK:
        return tables.link_table(study, estimate, information)
    return tables.counts_table(study, spread)


def notes_for(study: Study, subject: Subject, style: FigureStyle, estimate: bool) -> list[str]:
    """The caveats that wait for theory."""
    if subject is Subject.LINK:
        notes = link_notes(study.points) + (estimate_notes(study.points) if estimate else [])
    else:
        notes = notes_on(study) + (spread_notes(study) if style.spread else [])
    return list(dict.fromkeys(notes))


def save(
    study: Study, subject: Subject, path: Path, style: FigureStyle, estimate: bool = False
) -> None:
    if path.suffix.lower() in FIGURE_TYPES:
        write_figure(path, make_figure(charts_of(study, subject, style), style.size), style.dpi)
        return
    notes = notes_for(study, subject, style, estimate)
    if path.suffix.lower() == ".h5":
        write_run(path, study, Preface.of(study).in_full(study, notes))
    elif style.per_cell:
        tables.write_csv(path, tables.cells_table(study, subject is Subject.COUNTS), study, notes)
    else:
        table = table_of(study, subject, estimate, style.spread, style.information)
        tables.write_csv(path, table, study, notes)
