"""What the commands do. Each checks all its input and outputs before it starts any work."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from rxgui.api.job import Job, rescue
from rxgui.charts.figure_style import FigureStyle
from rxgui.charts.notes import spread_notes
from rxgui.cli.measured import overlay_of
from rxgui.cli.options import Curves, Effort, Output
from rxgui.formats.run_file import NO_DATA, Preface, check_nothing_is_lost
from rxgui.formats.saving import Contents, Subject
from rxgui.formats.tables import spread_of
from rxgui.reports.doses import half_rows, why_no_half
from rxgui.reports.hints import hints
from rxgui.reports.holdings import if_unfinished
from rxgui.reports.labels import Units, as_plain, number
from rxgui.reports.links import information_rows, link_rows
from rxgui.reports.step_bias import time_step_notes
from rxgui.reports.summary import Rows, agreement, cell_rows, curve_rows
from rxgui.scenario.loading import examples, load, scenario_path, with_settings
from rxgui.scenario.scenario import Scenario
from rxgui.study.dose_response import dose_curves, shows_doses
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import check_link, error_rates, message_of, predict_link
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import predict, predict_cells
from rxgui.system.errors import InputError, KeptElsewhere, blaming, printable, shown
from rxgui.system.files import check_not_held, raise_all, write_each
from rxgui.theory.links.readings import interference_share

_PAPER = "paper-fig"
_FOR_ANY_TERMINAL = str.maketrans("∗₅₀", "*50")


def loaded(source: str, settings: list[str] | None, vary: list[str] | None = None) -> Scenario:
    scenario = load(source)
    with blaming(f"{source} with --vary" if vary else f"{source} with --set"):
        return with_settings(scenario, settings, vary)


def unswept(source: str, settings: list[str] | None) -> Scenario:
    scenario = loaded(source, settings)
    if scenario.sweep:
        say("The scenario's [sweep] is left out here. `rxgui sweep` runs it.")
    return scenario.replace(sweep=None)


def contents(subject: Subject, curves: Curves, **more: Any) -> Contents:
    return Contents(subject, curves.spread, curves.per_cell, overlay_of(curves), **more)


class Task:
    """A study and the outputs that are asked of it."""

    def __init__(self, source: str, study: Study, output: Output, contents: Contents) -> None:
        self._study, self._contents, self._title = study, contents, Path(source).stem
        self._style = FigureStyle(output.size, output.dpi, output.axes)
        if contents.subject == "link":
            with blaming(source):
                check_link(study)
        shows_doses(study, contents.at)
        say(*dict.fromkeys(hint for point in study.points for hint in hints(point.scenario)))
        self._paths = contents.check_outputs(study, output.paths or [], [scenario_path(source)])
        if contents.overlay and all(p.suffix.lower() in (".csv", ".h5") for p in self._paths):
            say("The data are drawn only on figures, as in -o overlay.pdf.")
        for path in self._paths:
            check_not_held(path)
        self._runs = [path for path in self._paths if path.suffix.lower() == ".h5"]
        self._preface: Preface | None = None

    @classmethod
    def of(cls, source: str, scenario: Scenario, output: Output, contents: Contents) -> Self:
        with blaming(source):
            study = Study.empty(scenario)
        return cls(source, study, output, contents)

    def export(self, overwrite: bool) -> None:
        self._prepare_runs(self._runs, overwrite)
        self.deliver()
        if remark := if_unfinished(self._study):
            say(remark)

    def simulate(self, effort: Effort) -> None:
        job = Job(self._study, next(iter(self._runs), None), effort.jobs, effort.scheduler)
        job.resume(effort.overwrite, effort.resume)
        self._study = job.study
        self._prepare_runs(self._runs[1:], effort.overwrite)
        job.preface = self._preface
        notes = (time_step_notes(point.experiment) for point in job.study.points)
        say(*dict.fromkeys(note for each in notes for note in each))
        job.on_long_run = say
        try:
            job.run(printable(self._title))
        except KeyboardInterrupt:
            done = job.study.done
            if done:
                self._deliver_run(job)
            hint = " The same command goes on from there." if job.checkpoint and done else ""
            say(f"Interrupted after {done} of {job.study.wanted} releases.{hint}")
            raise
        except Exception:
            _rescue(job)
            raise
        self._deliver_run(job)

    def _prepare_runs(self, unread: list[Path], overwrite: bool) -> None:
        if not overwrite:
            for path in unread:
                check_nothing_is_lost(path, self._study)
        if self._runs:
            self._preface = Preface.of(self._study)
            if NO_DATA in self._preface.caveats:
                say(NO_DATA)

    def _deliver_run(self, job: Job) -> None:
        self._study, fault = job.study, job.checkpoint_fault
        try:
            self.deliver(fault if isinstance(fault, KeptElsewhere) else None)
        except Exception as error:
            if not isinstance(error, KeptElsewhere):
                _rescue(job)
            raise

    def deliver(self, kept: KeptElsewhere | None = None) -> None:
        """`kept` is a checkpoint that stands under another name, and needs no second copy."""

        def write(path: Path) -> None:
            if kept is not None and path == kept.path:
                raise kept
            self._contents.save(self._study, path, self._style, self._preface)

        write_each(self._paths, write)
        if not self._paths:
            print_summary(self._study, self._contents, self._style)
        say(*self._contents.notes(self._study))


def _rescue(job: Job) -> None:
    fault = job.checkpoint_fault
    is_saved = job.checkpoint is not None and (fault is None or isinstance(fault, KeptElsewhere))
    if job.study.done and not is_saved and (path := rescue(job.study)):
        say(f"The {job.study.done} releases are kept in {printable(path)}, for `rxgui export`.")


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def redo_paper(
    figures: list[str],
    settings: list[str] | None,
    folder: str | None,
    output: Output,
    contents: Contents,
    effort: Effort,
) -> None:
    known = [name.removeprefix(_PAPER) for name in examples() if name.startswith(_PAPER)]
    wanted = [figure.lower().removeprefix("paper-").removeprefix("fig") for figure in figures]
    for figure, which in zip(figures, wanted, strict=True):
        if which not in known:
            raise InputError(f"the paper's result figures are fig3 to fig10, not {shown(figure)}.")
    studies = {}
    for which in wanted or known:
        scenario = loaded(_PAPER + which, settings)
        with blaming(_PAPER + which):
            studies[f"fig{which}"] = Study.empty(scenario)
    FigureStyle(output.size, axes=output.axes)  # bad input leaves no folder behind
    if folder is not None:
        _make_folder(Path(folder).expanduser())
    tasks = {}
    for name, study in studies.items():
        if folder is not None:
            paths = [str(Path(folder, name + suffix)) for suffix in (".csv", ".pdf")]
            output = replace(output, paths=paths)
        tasks[name] = Task(f"paper-{name}", study, output, contents)
    held: list[Exception] = []
    for name, task in tasks.items():
        if folder is None:
            print(name)
        try:
            task.simulate(effort)
        except* KeptElsewhere as group:
            held += group.exceptions
    raise_all(held)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{printable(folder)}: no folder can be made ({error.strerror})."
        ) from None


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
