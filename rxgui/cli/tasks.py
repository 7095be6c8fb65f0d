"""What the commands do. Each checks all its input and outputs before it starts any work."""

import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rxgui.api.checkpoints import rescue
from rxgui.api.job import Job, refusal_to_replace
from rxgui.api.rendering import render_all
from rxgui.charts.figure_style import FigureStyle
from rxgui.cli.measured import DataRequest
from rxgui.cli.summary import print_summary
from rxgui.formats.run_file import NO_DATA, Preface, check_nothing_is_lost, read_run
from rxgui.formats.saving import Subject, check_outputs, check_style, notes_for, save
from rxgui.reports.hints import hints
from rxgui.reports.holdings import if_unfinished
from rxgui.reports.step_bias import time_step_notes
from rxgui.scenario.loading import examples, load, scenario_path, with_settings
from rxgui.scenario.scenario import Scenario, data_paths
from rxgui.study.dose_response import shows_doses
from rxgui.study.ensemble import Study
from rxgui.study.error_rates import check_link
from rxgui.system.errors import InputError, KeptElsewhere, blaming, printable, shown
from rxgui.system.files import check_not_held, raise_all, write_each
from rxgui.system.log import describe

_PAPER = "paper-fig"


@dataclass(frozen=True)
class Request:
    source: str
    settings: list[str] | None = None
    outputs: list[str] | None = None
    size: str = "one-column"
    dpi: float = 300
    axes: str = "auto"
    vary: list[str] | None = None
    at: str = "auto"
    estimate: bool = False
    spread: bool = False
    data: DataRequest = field(default_factory=DataRequest)
    per_cell: bool = False
    information: bool = False

    def scenario(self) -> Scenario:
        scenario = load(self.source)
        with blaming(f"{self.source} with --vary" if self.vary else f"{self.source} with --set"):
            return with_settings(scenario, self.settings, self.vary)

    def unswept(self) -> Scenario:
        scenario = self.scenario()
        if scenario.sweep:
            _say("The scenario's [sweep] is left out here. `rxgui sweep` runs it.")
        return scenario.replace(sweep=None)


@dataclass(frozen=True)
class Effort:
    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False
    overwrite: bool = False


class _Task:
    def __init__(self, request: Request, study: Study, subject: Subject) -> None:
        self._study, self._subject, self._title = study, subject, Path(request.source).stem
        self._estimate = request.estimate
        self._style = FigureStyle(
            request.size,
            request.dpi,
            request.axes,
            request.at,
            request.spread,
            request.data.overlay(),
            request.per_cell,
            request.information,
        )
        check_style(subject, self._style)
        shows_doses(study, request.at)
        _say(*dict.fromkeys(hint for point in study.points for hint in hints(point.scenario)))
        inputs = [scenario_path(request.source), *request.data.paths, *data_paths(study.scenario)]
        self._paths = check_outputs(request.outputs or [], subject, inputs)
        request.data.warn_unless_drawn(self._paths)
        for path in self._paths:
            check_not_held(path)
        self._runs = [path for path in self._paths if path.suffix.lower() == ".h5"]
        if self._runs and NO_DATA in Preface.of(study).caveats:
            _say(NO_DATA)

    def export(self, overwrite: bool) -> None:
        if not overwrite:
            _check_replaceable(self._runs, self._study)
        self.deliver()
        if remark := if_unfinished(self._study):
            _say(remark)

    def simulate(self, effort: Effort) -> None:
        checkpoint = next(iter(self._runs), None)
        if effort.resume and checkpoint is None:
            raise InputError("--resume needs the run to go on from. Add it, as in -o run.h5.")
        job = Job(self._study, checkpoint, effort.jobs, effort.scheduler)
        job.on_checkpoint_fault = lambda fault: _say(describe(fault) or str(fault))
        job.resume(self._study.scenario, effort.overwrite)
        if not effort.overwrite:
            _check_replaceable(self._runs[1:], job.study)
        notes = (time_step_notes(point.experiment) for point in job.study.points)
        _say(*dict.fromkeys(note for each in notes for note in each))
        job.on_long_run = _say
        try:
            job.run(printable(self._title))
        except KeyboardInterrupt:
            if job.study.done:
                self._deliver_run(job)
            hint = " The same command goes on from there." if checkpoint and job.study.done else ""
            _say(f"Interrupted after {job.study.done} of {job.study.wanted} releases.{hint}")
            raise
        except Exception:
            _rescue(job)
            raise
        self._deliver_run(job)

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
            save(self._study, self._subject, path, self._style, self._estimate)

        write_each(self._paths, write)
        if not self._paths:
            print_summary(self._study, self._subject, self._style, self._estimate)
        _say(*notes_for(self._study, self._subject, self._style, self._estimate))


def _check_replaceable(paths: list[Path], study: Study) -> None:
    try:
        for path in paths:
            check_nothing_is_lost(path, study)
    except InputError as error:
        raise refusal_to_replace(error) from None


def _rescue(job: Job) -> None:
    fault = job.checkpoint_fault
    is_saved = job.checkpoint is not None and (fault is None or isinstance(fault, KeptElsewhere))
    if job.study.done and not is_saved and (path := rescue(job.study)):
        _say(f"The {job.study.done} releases are kept in {printable(path)}, for `rxgui export`.")


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def _study(request: Request) -> Study:
    scenario = request.scenario()
    with blaming(request.source):
        return Study.empty(scenario)


def theory(request: Request) -> None:
    _Task(request, Study.empty(request.unswept()), Subject.THEORY).deliver()


def simulate(request: Request, effort: Effort) -> None:
    _Task(request, Study.empty(request.unswept()), Subject.COUNTS).simulate(effort)


def sweep(request: Request, effort: Effort) -> None:
    study = _study(request)
    if not study.varied:
        raise InputError("there is nothing to vary. Add --vary kb=0,0.5,1 or a [sweep] section.")
    _Task(request, study, Subject.COUNTS).simulate(effort)


def link(request: Request, effort: Effort) -> None:
    _Task(request, _as_link(_study(request), request.source), Subject.LINK).simulate(effort)


def _as_link(study: Study, source: str) -> Study:
    with blaming(source):
        check_link(study)
    return study


def export(request: Request, error_rates: bool, overwrite: bool) -> None:
    study = read_run(request.source)
    if error_rates or request.estimate or request.information:
        _Task(request, _as_link(study, request.source), Subject.LINK).export(overwrite)
    else:
        _Task(request, study, Subject.COUNTS).export(overwrite)


def paper(figures: list[str], folder: str | None, request: Request, effort: Effort) -> None:
    known = [name.removeprefix(_PAPER) for name in examples() if name.startswith(_PAPER)]
    numbers = [figure.lower().removeprefix("paper-").removeprefix("fig") for figure in figures]
    for figure, number in zip(figures, numbers, strict=True):
        if number not in known:
            raise InputError(f"the paper's result figures are fig3 to fig10, not {shown(figure)}.")
    requests = {
        f"fig{number}": replace(request, source=_PAPER + number) for number in numbers or known
    }
    studies = {name: _study(each) for name, each in requests.items()}
    FigureStyle(request.size, axes=request.axes)
    if folder is not None:
        _make_folder(Path(folder).expanduser())
        for name in requests:
            outputs = [str(Path(folder, name + suffix)) for suffix in (".csv", ".pdf")]
            requests[name] = replace(requests[name], outputs=outputs)
    tasks = {name: _Task(requests[name], studies[name], Subject.COUNTS) for name in requests}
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


def render(request: Request, **options: Any) -> None:
    scenario = request.unswept()
    if not request.outputs:
        raise InputError("render needs an output, such as -o a.png, -o a.gif or -o a.mp4.")
    render_all(scenario, request.outputs, [scenario_path(request.source)], **options)
