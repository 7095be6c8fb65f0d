"""What a command prints when it has no file to write."""

from rxgui.formats.saving import Subject
from rxgui.reports.labels import Units, as_plain, number
from rxgui.reports.summary import Rows, agreement, curve_rows, link_rows
from rxgui.study.ensemble import Study


def print_summary(study: Study, subject: Subject, physical: bool) -> None:
    for point in study.points:
        indent = "  " if study.varied else ""
        if study.varied:
            print(as_plain(Units(point.scenario, physical).point_label(study.varied)))
        if subject is Subject.LINK:
            _print_rows(link_rows(point, physical), indent)
            continue
        rows, tally = curve_rows(point, physical), point.tally
        if tally.releases:
            rows["Releases"] = str(tally.releases)
            rows["Highest simulated mean"] = number(tally.signal.mean.max())
        _print_rows(rows, indent)
        if statement := agreement(point):
            print(indent + statement)


def _print_rows(rows: Rows, indent: str) -> None:
    for name, value in rows.items():
        print(f"{indent}{as_plain(name):24}{as_plain(value)}".replace("∗", "*"))
