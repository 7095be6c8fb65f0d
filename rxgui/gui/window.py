"""The main window, which puts the parts together."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QObject, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import (
    QApplication,
    QDockWidget,
    QMainWindow,
    QMenu,
    QStackedWidget,
    QWidget,
)

from rxgui.gui.actions import Actions, add_entry, add_menus, add_tool_bar, fill
from rxgui.gui.collector import collect_on_this_thread
from rxgui.gui.data_commands import DataCommands
from rxgui.gui.dialogs.errors import ErrorReporter
from rxgui.gui.dialogs.gallery import Gallery, example_groups
from rxgui.gui.dialogs.help import Guide, show_about
from rxgui.gui.dialogs.options import WorkersDialog
from rxgui.gui.export_commands import ExportCommands
from rxgui.gui.file_commands import FileCommands
from rxgui.gui.panels.fit_panel import FitPanel
from rxgui.gui.panels.parameters import ParameterPanel
from rxgui.gui.panels.playback_bar import PlaybackBar
from rxgui.gui.panels.results import ResultsPanel
from rxgui.gui.panels.run_status import StatusBar
from rxgui.gui.panels.viewer import Viewer
from rxgui.gui.state.history_entry import HistoryEntry
from rxgui.gui.state.result_pages import Tab
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.theme import THEMES, apply_theme
from rxgui.gui.widgets import column
from rxgui.scenario.loading import example_path
from rxgui.scene.look import CAMERAS, opens_cut_away
from rxgui.system.errors import InputError, printable
from rxgui.system.folders import resource

_LOOKS = ("trails", "cut_away", "concentration", "surface_map", "turning", "parallel")
_FIRST_SIZE = QSize(1500, 920)
_FRAME = QSize(80, 80)  # at most, with a desktop's panels, of which Wayland says nothing
_RESULTS_SHARE = 0.34  # of the window's width


class Window(QMainWindow):
    def __init__(self, entry: HistoryEntry, settings: QSettings, rich: bool = False) -> None:
        super().__init__()
        collect_on_this_thread()
        self._settings, self._is_shut, self._opened_cut = settings, False, False
        self._theme = str(settings.value("theme", THEMES[0]))
        apply_theme(self._theme)
        self.errors, self.commands = ErrorReporter(self), Actions(self)
        self.bench = bench = Workbench(entry, self, has_software_opengl=not rich)
        self.parameters = ParameterPanel(bench)
        self.viewer = Viewer(bench, rich)
        self.playback_bar = PlaybackBar(bench.player, self.commands)
        self.results, self.status = ResultsPanel(bench, self.commands), StatusBar(bench)
        self.fit_panel = FitPanel(bench, self.commands)
        self.file_commands, self.guide = FileCommands(self, bench, settings), Guide(self)
        self.export_commands = ExportCommands(
            self.viewer, self.results, bench, self.file_commands.dialogs
        )
        self.data_commands = DataCommands(self, bench, self.commands, self.file_commands)
        self._arrange()
        self._make_menus()
        self._connect_commands()
        self._connect_parts()
        self._restore_layout()
        self.set_theme(self._theme)
        self.setWindowIcon(QIcon(str(resource("icons", "rxgui.svg"))))
        self.setAcceptDrops(True)
        self.installEventFilter(self)
        self.viewer.setFocus()
        bench.begin()
        bench.player.prepare()  # the first release need not settle, and loads while this opens
        self.fit_panel.refresh()
        self.fit_panel.fitter.follow_entry()
        self._follow_cut()
        self._open_on_reach()
        self._follow_tab()
        QTimer.singleShot(0, self, self._tell_of_data)

    def _arrange(self) -> None:
        centre = QWidget()
        column(centre, self.viewer, self.playback_bar).setStretch(0, 1)
        self._centre = QStackedWidget()
        for page in (centre, self.fit_panel):
            self._centre.addWidget(page)
        self.setCentralWidget(self._centre)
        self.setStatusBar(self.status)
        self.docks = [
            self._dock("Parameters", self.parameters, Qt.DockWidgetArea.LeftDockWidgetArea),
            self._dock("Results", self.results, Qt.DockWidgetArea.RightDockWidgetArea),
        ]
        self._tools = add_tool_bar(self, self.commands)

    def _make_menus(self) -> None:
        menus, open_file = add_menus(self, self.commands), self.file_commands.open
        menus["File"].aboutToShow.connect(partial(self._list_recent, menus["recent"]))
        for group, examples in example_groups().items():
            submenu = menus["Examples"].addMenu(group)
            for example in examples:
                add_entry(submenu, example.title, partial(open_file, example_path(example.name)))
        for number, name in enumerate(CAMERAS, start=1):
            entry = add_entry(menus["camera"], name, partial(self.viewer.canvas.aim, name))
            entry.setShortcut(f"Ctrl+{number}")
        fill(menus["camera"], self.commands, "| turning parallel")
        themes = QActionGroup(self)
        for name in THEMES:
            entry = themes.addAction(add_entry(menus["theme"], name, partial(self.set_theme, name)))
            entry.setCheckable(True)
            entry.setChecked(name == self._theme)
        panels = [dock.toggleViewAction() for dock in self.docks] + [self._tools.toggleViewAction()]
        menus["View"].insertActions(self.commands["next_part"], panels)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self.file_commands.recent:
            add_entry(menu, path.replace("&", "&&"), partial(self.file_commands.open, path))
        self.commands["recent"].setEnabled(not menu.isEmpty())

    def _dock(self, title: str, content: QWidget, side: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(content)
        self.addDockWidget(side, dock)
        return dock

    def _connect_commands(self) -> None:
        bench, player = self.bench, self.bench.player
        file_commands, export_commands = self.file_commands, self.export_commands
        self.commands.connect(
            open=file_commands.choose_and_open,
            gallery=self._show_gallery,
            save=file_commands.save,
            save_as=file_commands.save_as,
            save_run=file_commands.save_run,
            csv=export_commands.csv,
            figure=export_commands.figure,
            shot=export_commands.shot,
            samples=export_commands.samples,
            command=partial(export_commands.copy, as_python=False),
            script=partial(export_commands.copy, as_python=True),
            curves_csv=export_commands.curves_csv,
            quit=self.close,
            undo=bench.document.history.undo,
            redo=bench.document.history.redo,
            run=bench.run,
            pause=bench.pause,
            toggle=lambda: bench.pause() if bench.is_active else bench.run(),
            stop=bench.stop,
            restart=bench.restart,
            workers=self._choose_workers,
            play=lambda: player.pause() if player.is_playing else player.play(),
            back=partial(player.step, -1),
            forward=partial(player.step, 1),
            next=player.next_release,
            loop=lambda: setattr(player, "loops", self.commands["loop"].isChecked()),
            physical=lambda: bench.set_physical(not bench.physical),
            follow=self.viewer.follow_molecule,
            next_part=self._focus_next_part,
            reset_layout=self._reset_layout,
            minimise=self.showMinimized,
            guide=self.guide.show,
            about=partial(show_about, self),
            **dict.fromkeys(_LOOKS, self._take_look),
        )
        self.commands["loop"].setChecked(player.loops)

    def _connect_parts(self) -> None:
        bench = self.bench
        changes = (bench.state_changed, bench.subject_changed, bench.document.history.indexChanged)
        for signal in (*changes, self.file_commands.saved):
            signal.connect(self._refresh)
        news = self.file_commands.saved, self.export_commands.done, self.data_commands.told
        for signal in news:
            signal.connect(self.status.tell)
        for chart in (self.results.plot.top_chart, self.results.plot.bottom_chart):
            chart.hovered.connect(self.status.show_readout)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)
        self.results.tab_changed.connect(self._follow_tab)
        self.fit_panel.left.connect(partial(self.results.select, Tab.RESPONSE))
        bench.subject_changed.connect(self._follow_cut)
        self.file_commands.opened.connect(self._open_on_reach)
        self.file_commands.opened.connect(self._tell_of_data)
        self.file_commands.opened.connect(self.viewer.drop_own_camera)

    def _follow_cut(self) -> None:
        """Only when the scene begins or ceases to need it, so that the user's choice lasts."""
        if (is_cut := opens_cut_away(self.bench.point.scenario)) == self._opened_cut:
            return
        self._opened_cut = is_cut
        self.commands["cut_away"].setChecked(is_cut)
        self._take_look()

    def _open_on_reach(self) -> None:
        """Against time, a tissue's sum would dwarf every other curve."""
        experiment, tab = self.bench.point.experiment, self.results.request.tab
        if experiment.setup.tissue and experiment.message is None and tab is Tab.RESPONSE:
            self.results.select(Tab.REACH)

    def _follow_tab(self) -> None:
        self._centre.setCurrentIndex(1 if self.results.request.tab is Tab.FIT else 0)

    def _tell_of_data(self) -> None:
        if fault := self.bench.document.entry.data_fault:
            raise InputError(fault)  # to the window's one handler

    def _refresh(self) -> None:
        bench, commands, document = self.bench, self.commands, self.bench.document
        can_count = not bench.is_counting and bench.study.done < bench.study.wanted
        commands["run"].setEnabled(can_count or not bench.player.is_playing)
        commands["pause"].setEnabled(bench.is_active)
        commands["undo"].setEnabled(document.history.canUndo())
        commands["redo"].setEnabled(document.history.canRedo())
        commands["physical"].setChecked(bench.physical)
        commands.set_icon("play", "pause" if bench.player.is_playing else "play")
        name = printable(document.entry.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – rxgui")
        self.setWindowModified(document.is_modified)

    def set_theme(self, theme: str) -> None:
        self._theme = theme
        self._settings.setValue("theme", theme)
        palette = apply_theme(theme)
        self.commands.recolour()
        self.guide.recolour(palette)
        self.viewer.change_look(palette=palette)
        self.results.plot.colours = palette
        self.results.plot.redraw()

    def _follow_system_theme(self) -> None:
        self.set_theme(self._theme)

    def _take_look(self) -> None:
        self.viewer.change_look(**{name: self.commands[name].isChecked() for name in _LOOKS})

    def _show_gallery(self) -> None:
        gallery = Gallery(self)
        gallery.chosen.connect(self.file_commands.open)
        gallery.open()

    def _choose_workers(self) -> None:
        runner = self.bench.runner
        dialog = WorkersDialog(self, runner)
        if dialog.exec():
            runner.jobs = dialog.jobs.value()
            runner.scheduler = dialog.scheduler.text().strip() or None
            self.bench.renew_runner()
        dialog.deleteLater()

    def _focus_next_part(self) -> None:
        controls: dict[QWidget, QWidget] = {
            self.parameters: self.parameters.first_control,
            self.viewer: self.viewer,
            self.playback_bar: self.playback_bar.timeline,
            self.fit_panel: self.fit_panel.curves,
            self.results: self.results.tabs,
        }
        parts, targets = list(controls), list(controls.values())
        focus = self.focusWidget()
        at = next((k for k, part in enumerate(parts) if focus and part.isAncestorOf(focus)), -1)
        after = targets[at + 1 :] + targets[: at + 1]
        next(target for target in after if target.isVisible()).setFocus(
            Qt.FocusReason.TabFocusReason
        )

    def _restore_layout(self) -> None:
        geometry, state = (self._settings.value(name) for name in ("geometry", "layout"))
        room = QApplication.primaryScreen().availableSize()
        if isinstance(geometry, QByteArray) and self.restoreGeometry(geometry):
            is_cramped = room.boundedTo(self.size() + _FRAME) == room
        else:
            self.resize(room.boundedTo(_FIRST_SIZE))
            is_cramped = self.size() != _FIRST_SIZE
        if is_cramped:  # or its frame would push the status bar off the screen
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if not (isinstance(state, QByteArray) and self.restoreState(state)):
            self._reset_layout()

    def _reset_layout(self) -> None:
        for part in (*self.docks, self._tools):
            part.show()
        widths = [self.parameters.minimumWidth(), round(_RESULTS_SHARE * self.width())]
        self.resizeDocks(self.docks, widths, Qt.Orientation.Horizontal)

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        """Not `event`, through which a deferred call's error would pass, with a line on stderr."""
        if event.type() == QEvent.Type.WindowUnblocked:
            # Without a compositor, a closed dialog would stay on the strips between the panels.
            QTimer.singleShot(100, self, self.update)
        return False

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, or a question about unsaved work would hold up the program it was dragged from.
        QTimer.singleShot(0, self, partial(self.data_commands.take_dropped, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # also if saving fails
        if self._is_shut or self.file_commands.may_leave():
            self.shut_down()
            event.accept()

    def shut_down(self) -> None:
        if self._is_shut:
            return
        self._is_shut = True
        self._settings.setValue("geometry", self.saveGeometry())
        self._settings.setValue("layout", self.saveState())
        self.bench.shut_down()
        self.viewer.close()
        self.guide.close()
        self.errors.uninstall()
