"""CSV tables, each with the scenario that reproduces it."""

import csv
import math
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from rxgui.charts.chart import Chart
from rxgui.charts.notes import notes_on
from rxgui.reports.hints import hints
from rxgui.reports.holdings import if_unfinished
from rxgui.reports.labels import as_plain
from rxgui.reports.links import symbol_seconds
from rxgui.reports.step_bias import time_step_warnings
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.keys import Kind, key_of
from rxgui.scenario.scenario import Scenario, as_toml, resolved
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import error_rates, predict_link
from rxgui.study.prediction import predict_all
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError, KeptElsewhere, printable
from rxgui.system.files import PathLike, check_output, replacing, write_bytes
from rxgui.theory.models import expected_at_samples, expected_by_cell, roughness, spread

Table = dict[str, Sequence[Any]]

_SPELLED = str.maketrans(
    {"θ": "theta", "λ": "lambda", "°": "deg", "µ": "u", "μ": "u", "²": "^2", "³": "^3", "⁻": "-"}
    | {"′": "'", "×": "x", "·": "*", "−": "-", "–": "-", "∞": "inf", "…": "...", "Å": "angstrom"}
)
RATE_COLUMNS = ("ber_theory", "ber_simulated", "ber_low", "ber_high")


def times_in_seconds(scenario: Scenario) -> list[float]:
    """Rounded once, so that 2.5e-06 does not come out as 2.4999999999999998e-06."""
    step = (
        Fraction(repr(scenario.duration)) * resolved(scenario).scales.unit(TIME) / scenario.samples
    )
    return [k * step.numerator / step.denominator for k in range(scenario.samples + 1)]


def spread_of(scenario: Scenario) -> Floats:
    experiment = resolved(scenario).experiment
    return spread(experiment.setup, scenario.model, experiment.times, experiment.message)


def curves_table(study: Study, with_counts: bool, with_spread: bool) -> Table:
    def table(point: Ensemble) -> Table:
        experiment, model = resolved(point.scenario).experiment, point.scenario.model
        found = {
            "time_s": np.array(times_in_seconds(point.scenario)),
            "time": experiment.times,
            "theory": expected_at_samples(experiment, model),
            "theory_paper": expected_at_samples(experiment, "paper"),
        }
        if with_counts:
            sums = point.tally.signal
            releases = np.full(len(sums.mean), sums.releases)
            found |= {"mean": sums.mean, "std": sums.std, "sem": sums.sem, "releases": releases}
        for name in experiment.setup.series[1:]:
            found[f"theory_{name}"] = expected_at_samples(experiment, model, name)
            if with_counts:
                sums = point.tally.series[name]
                found |= {f"mean_{name}": sums.mean, f"sem_{name}": sums.sem}
        if with_spread:
            found["theory_std"] = spread_of(point.scenario)
        return {name: column.tolist() for name, column in found.items()}

    return _long_form(study, map(table, study.points))


def cells_table(study: Study, with_counts: bool) -> Table:
    """In long form, one cell after another."""

    def table(point: Ensemble) -> Table:
        cells, times = point.experiment.setup.cells, point.experiment.times
        rows = [(cell.name, *cell.centre) for cell in cells for _ in times]
        found: Table = dict(zip(("cell", "x", "y", "z"), zip(*rows, strict=True), strict=True))
        found["time_s"] = times_in_seconds(point.scenario) * len(cells)
        found["time"] = times.tolist() * len(cells)
        theory = expected_by_cell(resolved(point.scenario).experiment, point.scenario.model)
        found["theory"] = theory.ravel().tolist()
        if with_counts:
            sums = point.tally.of_cells
            found |= {"mean": sums.mean.ravel().tolist(), "sem": sums.sem.ravel().tolist()}
        return found

    return _long_form(study, map(table, study.points))


def link_table(study: Study, estimate: bool = False, information: bool = False) -> Table:
    """Every threshold for a single link of two levels, and else the best for each point."""
    names = (*RATE_COLUMNS, "ber_estimate") if estimate else RATE_COLUMNS
    most = max(point.scenario.levels for point in study.points) - 1
    titles = ["threshold"] if most == 1 else [f"threshold_{k + 1}" for k in range(most)]

    def table(point: Ensemble) -> Table:
        rates = error_rates(point, predict_link(point.experiment, estimate))
        thresholds = (rates.best[None] if study.varied else rates.thresholds).T.tolist()
        thresholds += [[math.nan]] * (most - len(thresholds))
        found: Table = dict(zip(titles, thresholds, strict=True))
        for name in names:
            found[name] = [rates.at_best[name]] if study.varied else getattr(rates, name).tolist()
        if information:
            found["information"] = [bits := rates.information] * len(thresholds[0])
            found["information_rate_si"] = [bits / symbol_seconds(point)] * len(thresholds[0])
        return found

    return _long_form(study, map(table, study.points))


def _long_form(study: Study, tables: Iterable[Table]) -> Table:
    """A column that only some points have, such as those with uptake, is 0 for the others."""
    parts = []
    for point, table in zip(study.points, tables, strict=True):
        rows = len(next(iter(table.values())))
        keys = (pair for key in study.varied for pair in _key_values(point.scenario, key).items())
        parts.append((rows, {name: [value] * rows for name, value in keys} | table))
    longest = max((table for _, table in parts), key=len)
    names = dict.fromkeys([*longest, *(name for _, table in parts for name in table)])
    return {
        name: [value for rows, table in parts for value in table.get(name, [0.0] * rows)]
        for name in names
    }


def _key_values(scenario: Scenario, name: str) -> dict[str, object]:
    key, value = key_of(name), getattr(scenario, name)
    if key.dimension is None:
        return {name: value}
    if key.kind is Kind.SCALE:
        return {f"{name}_si": value}
    return {name: value, f"{name}_si": resolved(scenario).scales.in_si(value, key.dimension)}


def chart_table(chart: Chart) -> Table:
    """Any chart's named series, in long form and in the units of its axes."""
    rows = [
        (as_ascii(series.label), x, y)
        for series in chart.series
        for x, y in zip(series.x.tolist(), series.y.tolist(), strict=True)
    ]
    names = ("series", as_ascii(chart.x_label), as_ascii(chart.y_label))
    return {name: [row[column] for row in rows] for column, name in enumerate(names)}


def as_ascii(label: str) -> str:
    """Excel reads a CSV file in the system's code page, and would garble θ, ° and µ."""
    return unicodedata.normalize("NFKC", as_plain(label).translate(_SPELLED))


def companion(path: Path) -> Path:
    return path.with_name(path.name + ".toml")


def check_with_companion(
    path: PathLike, suffixes: Collection[str], inputs: Sequence[PathLike]
) -> Path:
    checked = check_output(path, suffixes, inputs)
    if checked.suffix.lower() == ".csv":
        try:
            check_output(companion(checked), (), inputs)
        except InputError as error:
            raise InputError(f"{printable(checked)} comes with {error}") from None
    return checked


def reproducing_scenario(study: Study) -> Scenario:
    """With as many releases as were done, where that is one number."""
    done = {point.tally.releases for point in study.points}
    if len(done) == 1 and done not in ({0}, {study.scenario.releases}):
        return study.sampled_scenario.replace(releases=done.pop())
    return study.sampled_scenario


def write_csv(path: Path, table: Table, study: Study, notes: Iterable[str] | None = None) -> None:
    """`notes` are by default those on the curves in time."""
    comments = [f"Made by rxgui {study.version}"]
    if len({point.tally.releases for point in study.points}) > 1:
        comments.append(if_unfinished(study))
    notes = notes_on(study, predict_all(study)) if notes is None else notes
    comments += [*caveats_at_once(study), *notes]
    rows = zip(*(map(_as_text, column) for column in table.values()), strict=True)
    scenario = as_comments(comments) + as_toml(reproducing_scenario(study))
    write_pair(path, chain([table], rows), scenario)


def write_pair(path: Path, rows: Iterable[Iterable[object]], scenario: str) -> None:
    with (
        replacing_pair(path, scenario) as draft,
        draft.open("w", encoding="utf-8", newline="") as file,
    ):
        csv.writer(file, lineterminator="\n").writerows(rows)


@contextmanager
def replacing_pair(path: Path, scenario: str) -> Iterator[Path]:
    """Neither file is replaced until both are written, and they stay a pair under any name."""
    try:
        with replacing(companion(path)) as scenario_draft, replacing(path) as draft:
            scenario_draft.write_bytes(scenario.encode())
            yield draft
    except KeptElsewhere as kept:
        if kept.path == path:
            write_bytes(companion(kept.spare), scenario.encode())
        raise


def _as_text(value: object) -> str:
    if isinstance(value, float) and math.isnan(value):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def caveats_on_counts(point: Ensemble) -> list[str]:
    return hints(point.scenario) + time_step_warnings(point.experiment)


def caveats_at_once(study: Study) -> list[str]:
    """Those that need no curve of theory."""
    found = []
    for point in study.points:
        experiment, model = point.experiment, point.scenario.model
        found += caveats_on_counts(point)
        found += roughness(experiment.setup, model, experiment.message, experiment.duration)
    return list(dict.fromkeys(found))


def as_comments(notes: Iterable[str]) -> str:
    """For TOML, each once."""
    return "".join(f"# {' '.join(note.split())}\n" for note in dict.fromkeys(notes) if note)
