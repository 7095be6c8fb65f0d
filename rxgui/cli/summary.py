"""What a command prints when it has no file to write."""

from rxgui.charts.figure_style import FigureStyle
from rxgui.charts.notes import spread_notes
from rxgui.formats.saving import Contents
from rxgui.formats.tables import spread_of
from rxgui.reports.doses import half_rows, why_no_half
from rxgui.reports.labels import Units, as_plain, number
from rxgui.reports.links import information_rows, link_rows
from rxgui.reports.summary import Rows, agreement, cell_rows, curve_rows
from rxgui.study.dose_response import dose_curves, shows_doses
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import error_rates, message_of, predict_link
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import predict, predict_cells
from rxgui.theory.links.readings import interference_share

_FOR_ANY_TERMINAL = str.maketrans("∗₅₀", "*50")


def print_summary(study: Study, contents: Contents, style: FigureStyle) -> None:
    physical, indent = style.is_physical(study.scenario), "  " if study.varied else ""
    with_spread = contents.spread and not spread_notes(study)
    for point in study.points:
        if study.varied:
            print(as_plain(Units(point.scenario, physical).point_label(study.varied)))
        if contents.subject == "link":
            _print_rows(_of_link(point, contents, physical), indent)
            continue
        prediction = (predict_cells if contents.per_cell else predict)(point.scenario)
        (rows, more), signal = curve_rows(point, prediction, physical), point.tally.signal
        rows |= more
        if with_spread:
            rows["Widest spread in theory"] = number(spread_of(point.scenario).max())
        if signal.releases:
            rows["Releases"] = str(signal.releases)
            rows["Simulated peak"] = number(peak_of(signal.mean, signal.sem).value)
        if contents.per_cell:
            every = range(len(point.experiment.setup.cells))
            peaks = cell_rows(point, prediction, every, physical).items()
            rows |= {name: peak for name, peak in peaks if name not in rows}
        _print_rows(rows, indent)
        if statement := agreement(point, prediction):
            print(indent + statement)
    if contents.subject == "counts" and shows_doses(study, contents.at):
        curves = dose_curves(study, contents.at)
        _print_rows(half_rows(curves, study.varied, physical), "")
        for reason in dict.fromkeys(filter(None, map(why_no_half, curves))):
            print(reason)


def _of_link(point: Ensemble, contents: Contents, physical: bool) -> Rows:
    rates = error_rates(point, predict_link(point.experiment, contents.estimate))
    share = interference_share(point.experiment.setup, message_of(point))
    rows = link_rows(point, rates, share, physical)
    return rows | information_rows(point, rates) if contents.information else rows


def _print_rows(rows: Rows, indent: str) -> None:
    for name, value in rows.items():
        print(f"{indent}{as_plain(name):23} {as_plain(value)}".translate(_FOR_ANY_TERMINAL))
