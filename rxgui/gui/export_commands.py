"""The window's exports. They call what the command line calls, off the window's thread."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QProgressBar, QWidget

from rxgui.api.samples import sampling_job
from rxgui.charts.chart import Chart
from rxgui.charts.figure_style import FIGURE_TYPES, FigureStyle
from rxgui.formats.fit_files import save_curves, save_fit
from rxgui.formats.sample_files import SAMPLE_TYPES, SampleFiles
from rxgui.formats.saving import Contents
from rxgui.formats.scripts import as_command, as_script, fit_as_command, fit_as_script
from rxgui.formats.tables import chart_table, check_with_companion, write_csv
from rxgui.gui.dialogs.figure_export import FigureDialog
from rxgui.gui.dialogs.files import FileDialogs
from rxgui.gui.dialogs.options import SamplesDialog
from rxgui.gui.dialogs.shot_export import ShotDialog
from rxgui.gui.panels.results import ResultsPanel
from rxgui.gui.panels.viewer import Viewer
from rxgui.gui.state.background import Background, Work
from rxgui.gui.state.result_pages import PageRequest, Tab, compose
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import lay_out_dialog
from rxgui.reports.holdings import if_unfinished
from rxgui.scene.export.shot import MOVIE_TYPES, Shot, check_shot_path, take
from rxgui.simulator.compiling import compile_apart, is_compiled
from rxgui.study.ensemble import Study
from rxgui.study.samples import Sampling
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError

_UNNOTICED_MILLISECONDS = 400


class ProgressDialog(QDialog):
    """Not Qt's own, whose `setValue` runs the event loop, in which the work may end."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("rxgui")
        self.setModal(True)
        self.setMinimumWidth(280)
        self.bar = QProgressBar()
        self.bar.setAccessibleName("Progress")
        lay_out_dialog(
            self, QLabel("Exporting…"), self.bar, way_out=QDialogButtonBox.StandardButton.Cancel
        )
        self._delay = QTimer(self, singleShot=True, interval=_UNNOTICED_MILLISECONDS)
        self._delay.timeout.connect(self.show)

    def begin(self, steps: int) -> None:
        """With no steps, the bar only shows that work goes on."""
        self.bar.setRange(0, steps)
        self.bar.setValue(0)
        self._delay.start()

    def end(self) -> None:
        self._delay.stop()
        self.hide()


class ExportCommands(QObject):
    done = Signal(str)

    def __init__(
        self, viewer: Viewer, results: ResultsPanel, bench: Workbench, dialogs: FileDialogs
    ) -> None:
        super().__init__(bench)
        self._viewer, self._results, self._bench, self._dialogs = viewer, results, bench, dialogs
        self._background = Background(self)

    @property
    def _window(self) -> QWidget:
        return self._results.window()

    @cached_property
    def _shot_dialog(self) -> ShotDialog:
        return ShotDialog(self._window, self)

    @cached_property
    def _progress(self) -> ProgressDialog:
        dialog = ProgressDialog(self._window)
        dialog.rejected.connect(self._background.stop)
        self._background.finished.connect(dialog.end)
        return dialog

    @property
    def _inputs(self) -> list[Path]:
        entry = self._bench.document.entry
        return [*filter(None, (entry.path, entry.run_path)), *entry.data_paths]

    def _ask(self, parent: QWidget, suffixes: Iterable[str]) -> Path | None:
        suffixes = list(suffixes)
        path = self._dialogs.ask_to_save(parent, self._bench.document.entry.name, suffixes)
        return None if path is None else check_with_companion(path, suffixes, self._inputs)

    def copy(self, as_python: bool) -> None:
        """What the shown tab shows: the fit, or else the run."""
        request, entry = self._results.request, self._bench.document.entry
        if request.tab is Tab.FIT and entry.measurement and (plan := entry.plan):
            entry.measurement.problem(entry.scenario)  # which says what its tables still lack
            saved_in = None if entry.is_modified else entry.path or entry.run_path
            text = (fit_as_script if as_python else fit_as_command)(entry.scenario, plan, saved_in)
            rest = ". It repeats the fit"
        else:
            text = (as_script if as_python else as_command)(entry.scenario, _contents_of(request))
            rest = ". It runs the scenario. The Fit tab copies the fit" if entry.measurement else ""
        QApplication.clipboard().setText(text)
        self.done.emit(f"Copied to the clipboard{rest}")

    def curves_csv(self) -> None:
        solution = self._results.request.solution
        if solution is not None and (path := self._ask(self._window, [".csv"])):
            self._write(partial(save_curves, solution), path)

    def csv(self) -> None:
        if path := self._ask(self._window, [".csv"]):
            request, shown = self._results.request, self._results.plot.top_chart.chart
            self._write(partial(_write_table, request, shown), path, _remark_on(request))

    def _write(self, write: Callable[[Path], None], path: Path, remark: str = "") -> None:
        def work(_: StopFlag) -> Generator[Path, None, None]:
            write(path)
            yield path

        self._behind_progress(work, partial(self._announce, remark=remark))

    def figure(self) -> None:
        request, plot = self._results.request, self._results.plot
        shown, (overlay, lower) = plot.top_chart.chart, plot.release_overlays(request)
        statistic = [replace(plot.bottom_chart.chart, series=lower)] if lower else []
        log_x, log_y = plot.log_x, plot.log_y  # as asked for: the plot may still show another chart

        def work(_: StopFlag) -> Generator[list[Chart], None, None]:
            first, *rest = compose(request, for_export=True).charts or [shown]
            yield [first.with_log_axes(log_x, log_y), *rest]

        def preview(charts: list[Chart]) -> None:
            with_release = [replace(charts[0], series=[*charts[0].series, *overlay]), *statistic]
            dialog = FigureDialog(
                self._window,
                charts,
                with_release if overlay else None,
                lambda parent: self._ask(parent, FIGURE_TYPES),
                remark := _remark_on(request),
            )
            dialog.release.setChecked(len(overlay) > 1)  # a link's bits are its point
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.accepted.connect(lambda: self._announce(dialog.saved_path, remark))
            dialog.open()

        self._behind_progress(work, preview)

    def shot(self) -> None:
        player, picture = self._bench.player, self._viewer.picture
        shot = Shot(
            self._bench.point.scenario,
            player.playback.times,
            player.index,
            release=player.playback.release,
            look=picture.look,
            viewpoint=picture.camera,
            densities=picture.moment.densities,
            show="theory" if picture.moment.is_theory else "release",
        )
        # Only the binding map comes from the run.
        counts = self._bench.study.only(self._bench.chosen)
        remark = "" if shot.densities is None else if_unfinished(counts)
        dialog = self._shot_dialog
        dialog.offer(shot)
        path = self._ask(self._window, [dialog.suffix]) if dialog.exec() else None
        if path is not None:
            shot = replace(shot, options=dialog.options)
            self._take(shot, check_shot_path(shot.options, path), remark)

    def _take(self, shot: Shot, path: Path, remark: str) -> None:
        def work(stop: StopFlag) -> Generator[Path | int, None, None]:
            yield from take(shot, path)
            yield path

        steps = shot.options.frames if path.suffix.lower() in MOVIE_TYPES else 0
        self._behind_progress(work, partial(self._announce, remark=remark), steps)

    def samples(self) -> None:
        """Of the chosen point. Its releases are simulated again, since a run keeps only sums."""
        point, runner = self._bench.point, self._bench.runner
        dialog = SamplesDialog(self._window, point)
        path = self._ask(self._window, SAMPLE_TYPES) if dialog.exec() else None
        dialog.deleteLater()
        if path is None:
            return
        scenario = point.scenario.replace(releases=dialog.releases.value())
        events, jobs, scheduler = dialog.events.isChecked(), runner.jobs, runner.scheduler

        def work(stop: StopFlag) -> Generator[Path | int, None, None]:
            sampling = Sampling(Study.empty(scenario), events)
            with closing(SampleFiles(sampling, [path])) as files:
                job = sampling_job(sampling, files.check_room, files.add, jobs, scheduler)
                job.progress = False
                if scheduler is None and not is_compiled(sampling.variant):
                    compile_apart(sampling.variant, stop)
                with closing(job.states()) as states:
                    yield from (study.done for study in states)
                files.finish()
            yield path

        self._behind_progress(work, self._announce, scenario.releases)

    def _behind_progress(self, work: Work, on_result: Callable[..., None], steps: int = 0) -> None:
        """`work` yields whole numbers as its progress, and then its result."""
        self._progress.begin(steps)

        def take_value(value: object) -> None:
            if isinstance(value, int):
                self._progress.bar.setValue(min(value, steps))
            else:
                self._progress.end()
                on_result(value)

        self._background.start(work, take_value)

    def _announce(self, path: Path | None, remark: str = "") -> None:
        self.done.emit(f"Saved {path}. {remark}" if remark else f"Saved {path}")


def _remark_on(request: PageRequest) -> str:
    """A fit and the playing release's profile owe nothing to the run."""
    is_of_run = request.solution is None and request.tab is not Tab.RADIUS
    return if_unfinished(request.shown_study) if is_of_run else ""


def _write_table(request: PageRequest, shown: Chart, path: Path) -> None:
    if request.solution is not None:
        save_fit(request.solution, path, FigureStyle())
        return
    study = request.shown_study
    has_run_table = request.tab in (Tab.RESPONSE, Tab.FAMILY, Tab.REACH, Tab.FIT)
    if not (has_run_table or request.tab.is_of_link):
        if not (chart := (compose(request).charts or [shown])[0]).series:
            raise InputError("This plot has nothing to export yet. Wait until it is drawn.")
        write_csv(path, chart_table(chart), study)
        return
    _contents_of(request).save(study, path, FigureStyle())


def _contents_of(request: PageRequest) -> Contents:
    """What a command or a program must ask for, to get all that the tab draws."""
    tab = request.tab
    if tab.is_of_link:
        return Contents("link", information=tab is Tab.INFORMATION, estimate=tab.draws_estimate)
    per_cell = tab is Tab.REACH or request.cell is not None
    return Contents("counts", per_cell=per_cell, at=request.at_for_commands)
