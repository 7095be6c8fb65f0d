"""The right-hand side: tabs, the plot, and the results in words."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QSpinBox,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from rxgui.charts.pins import MOST_PINS
from rxgui.gui.actions import Actions
from rxgui.gui.panels.run_status import WarningBar
from rxgui.gui.panels.time_chooser import TimeChooser
from rxgui.gui.plots.plot_area import PlotArea
from rxgui.gui.state.page_worker import PageWorker
from rxgui.gui.state.result_pages import PageRequest, ResultPage, Tab
from rxgui.gui.state.workbench import Workbench
from rxgui.gui.widgets import Fold, Note, action_button, calm, plain_label
from rxgui.reports.labels import Units, as_html, as_plain, number
from rxgui.reports.summary import Rows
from rxgui.study.ensemble import Ensemble


class ResultsPanel(QWidget):
    tab_changed = Signal()

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__()
        self._bench, self._actions = bench, actions
        self._pins: tuple[Ensemble, ...] = ()
        self._dragged_threshold: int | None = None
        self.page_worker = PageWorker(bench)
        self.tabs, self.points = calm(QTabBar(expanding=False)), calm(QComboBox())
        self.tabs.setAccessibleName("Views")
        self._offered: list[Tab] = []
        self.points.setAccessibleName("Point of the sweep to show")
        self.points.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.cells = calm(QComboBox())
        self.cells.setAccessibleName("Cell to show")
        self.cells.setToolTip("Whose curve to show. A click on a cell in 3D picks it too")
        self.cells.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._swept: tuple[str, ...] = ()
        self.time_chooser, self.warning_bar = TimeChooser(bench), WarningBar(bench)
        self._curves: object = None
        tools = self._tools = self._make_tools()
        self.plot, self.statement, self.notes = PlotArea(bench), plain_label(), Note()
        self.summary, self.derived = _rich_label(), _rich_label()
        self._more = more = Fold("More values", False, bold=False)
        more.content.addWidget(self.derived)
        layout = self._column = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 2)
        layout.setSpacing(4)
        layout.addWidget(self.warning_bar)
        layout.addWidget(self.tabs)
        layout.addLayout(tools)
        layout.addWidget(self.time_chooser)
        for widget in (self.plot, self.statement, self.notes, self.summary, more):
            layout.addWidget(widget, stretch=int(widget is self.plot))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n") * 42)
        self._connect()
        self._take_subject()
        self._redraw()

    def _make_tools(self) -> QHBoxLayout:
        self.threshold = calm(QSpinBox(minimum=-(10**9), maximum=10**9, prefix="Threshold "))
        self.threshold.setKeyboardTracking(False)
        self.threshold.setAccessibleName("Threshold")
        self.threshold.setToolTip("At or above it, a bit reads as 1. Drag it in the plot")
        self.threshold.setMaximumWidth(self.fontMetrics().horizontalAdvance("Threshold 0000000"))
        tools = QHBoxLayout()
        tools.setSpacing(2)
        tools.addWidget(self.points, 10)
        tools.addWidget(self.cells, 10)
        tools.addWidget(self.threshold)
        tools.addStretch(1)
        for name in ("pin", "unpin", "spread", "log_x", "log_y", "fit"):
            tools.addWidget(action_button(self._actions[name]))
        return tools

    def _connect(self) -> None:
        self._actions.connect(
            pin=self._pin,
            unpin=self._unpin,
            fit=self.plot.fit,
            spread=self._ask,
            log_x=self._take_log_x,
            log_y=self._take_log_y,
        )
        self.tabs.currentChanged.connect(self._take_tab)
        self.time_chooser.changed.connect(self._ask)
        self.points.activated.connect(self._bench.choose)
        self.cells.activated.connect(lambda row: self._bench.pick_cell(row - 1 if row else None))
        self._bench.cell_picked.connect(self._take_cell)
        self.threshold.valueChanged.connect(self._set_threshold)
        self.plot.threshold_dragged.connect(self.threshold.setValue)
        self.page_worker.composed.connect(self._show)
        self._bench.subject_changed.connect(self._take_subject)
        self._bench.player.moved_on.connect(self._show_notes)
        self._bench.counts_changed.connect(self._ask)
        self._bench.document.changed.connect(self._forget_threshold)

    @property
    def request(self) -> PageRequest:
        bench, tab = self._bench, self._offered[self.tabs.currentIndex()]
        at, spread = self.time_chooser.time, self._actions["spread"].isChecked()
        return PageRequest(
            tab,
            bench.study,
            bench.chosen,
            bench.physical,
            self._pins,
            at,
            spread,
            bench.document.entry.measurement,
            bench.cell,
        )

    def select(self, tab: Tab) -> None:
        self.tabs.setCurrentIndex(
            self._offered.index(tab if tab in self._offered else Tab.RESPONSE)
        )

    def _offer(self, tabs: list[Tab]) -> None:
        """A sweep that has just begun comes to the front. Otherwise the tab stays, if it can."""
        tab = self._offered[self.tabs.currentIndex()] if self._offered else Tab.RESPONSE
        study = self._bench.study
        if study.varied and study.varied != self._swept and tab is not Tab.FIT:
            tab = Tab.best_for_sweep(study)
        self._offered, self._swept = tabs, study.varied
        self.tabs.blockSignals(True)
        while self.tabs.count():
            self.tabs.removeTab(0)
        for each in tabs:
            self.tabs.setTabToolTip(self.tabs.addTab(each.value.title), each.value.tip)
        self.select(tab)
        self.tabs.blockSignals(False)

    def _take_subject(self) -> None:
        study, physical = self._bench.study, self._bench.physical
        measurement = self._bench.document.entry.measurement
        tabs = [tab for tab in Tab if tab.suits(study, measurement is not None)]
        if (tabs, study.varied) != (self._offered, self._swept):
            self._offer(tabs)
        if measurement and measurement.curves is not self._curves:  # new data come to the front
            self.select(Tab.FIT)
        self._curves = measurement and measurement.curves
        self._place_points(is_long=len(study.varied) > 1)
        self.points.clear()
        if study.varied:
            labels = (Units(p.scenario, physical).point_label(study.varied) for p in study.points)
            self.points.addItems([as_plain(label) for label in labels])
            self.points.setCurrentIndex(self._bench.chosen)
        self.cells.clear()
        self.cells.addItems(["Signal", *(c.name for c in self._bench.point.experiment.setup.cells)])
        self.time_chooser.forget_if_unsuited()
        self._take_tab()

    def _take_cell(self) -> None:
        if self._bench.cell is not None:
            self.select(Tab.RESPONSE)
        self._take_tab()

    def _place_points(self, is_long: bool) -> None:
        """The values of two keys need a row of their own."""
        if is_long and self._tools.indexOf(self.points) >= 0:
            self._tools.removeWidget(self.points)
            self._column.insertWidget(self._column.indexOf(self.tabs) + 1, self.points)
        elif not is_long and self._tools.indexOf(self.points) < 0:
            self._column.removeWidget(self.points)
            self._tools.insertWidget(0, self.points, 10)

    def _take_tab(self) -> None:
        is_fit = self.request.tab is Tab.FIT
        self.tab_changed.emit()
        self._more.setVisible(not is_fit)
        self.points.setVisible(bool(self._bench.study.varied) and not is_fit)
        cell, has_neighbours = self._bench.cell, self._bench.point.experiment.setup.has_neighbours
        self.cells.setVisible(has_neighbours and self.request.tab is Tab.RESPONSE)
        self.cells.setCurrentIndex(0 if cell is None else cell + 1)
        self.time_chooser.setVisible(self.request.tab is Tab.DOSE)
        if self.request.tab is Tab.DOSE:
            self.time_chooser.refresh()
        self._ask()

    def _ask(self) -> None:
        self._actions["unpin"].setEnabled(bool(self._pins))
        self.page_worker.ask(self.request)

    def _pin(self) -> None:
        self._pins = (*self._pins, self._bench.point)[-MOST_PINS:]
        self.select(Tab.RESPONSE)
        self._ask()

    def _unpin(self) -> None:
        self._pins = ()
        self._ask()

    def _set_threshold(self, threshold: int) -> None:
        self._dragged_threshold = threshold
        self._redraw()

    def _forget_threshold(self) -> None:
        self._dragged_threshold = None

    def _show(self, page: ResultPage) -> None:
        self.plot.page = page
        if page.usual_time and page.request.has_subject_of(self.request):
            self.time_chooser.take_usual(page.usual_time)
        self._redraw()

    def _redraw(self) -> None:
        plot, page = self.plot, self.plot.page
        best = None if page is None else page.best_threshold
        plot.threshold = (
            best if best is None or self._dragged_threshold is None else self._dragged_threshold
        )
        plot.redraw()
        self._show_log_axes()
        self.threshold.setVisible(best is not None)
        if not self.threshold.hasFocus():
            self.threshold.blockSignals(True)
            self.threshold.setValue(plot.threshold or 0)
            self.threshold.blockSignals(False)
        self.statement.setText(self._rate_at_threshold() or (page.statement if page else ""))
        self.statement.setVisible(bool(self.statement.text()))
        self._show_notes()
        self.summary.setText(_table(page.rows if page else {}))
        self.derived.setText(_table(page.more_rows if page else {}))

    def _take_log_x(self) -> None:
        self.plot.log_x = self._actions["log_x"].isChecked()
        self._redraw()

    def _take_log_y(self) -> None:
        self.plot.log_y = self._actions["log_y"].isChecked()
        self._redraw()

    def _show_log_axes(self) -> None:
        """An axis that is always logarithmic holds its button down. The user's choice is kept."""
        plot, chart = self.plot, self.plot.top_chart.chart
        axes = ("log_x", chart.log_x, plot.log_x), ("log_y", chart.log_y, plot.log_y)
        for name, is_fixed, is_chosen in axes:
            self._actions[name].setEnabled(not is_fixed)
            self._actions[name].setChecked(bool(is_fixed or is_chosen))

    def _show_notes(self) -> None:
        """Also of a chart that follows the playing release, and so is not in the page."""
        page = self.plot.page
        charts = (page.charts if page else []) or [self.plot.top_chart.chart]
        self.notes.say("\n".join(note for chart in charts for note in chart.notes))

    def _rate_at_threshold(self) -> str:
        page, threshold = self.plot.page, self._dragged_threshold
        if page is None or page.error_rates is None or threshold is None:
            return ""
        if page.request.point.tally.releases == 0:
            return ""
        rate = page.error_rates.simulated_at(threshold)
        seen = f"the simulated error rate is {number(rate, 3)}" if rate else "no error was seen"
        return f"At threshold {threshold}, {seen}."


def _rich_label() -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.RichText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label


def _table(rows: Rows) -> str:
    lines = (
        f"<tr><td>{as_html(name)}&nbsp;&nbsp;&nbsp;</td><td>{as_html(value)}</td></tr>"
        for name, value in rows.items()
    )
    return f"<table cellspacing='0'>{''.join(lines)}</table>"
