"""The table of a fit's keys."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidgetItem

from rxgui.fitting.depletion import TIED
from rxgui.fitting.derived import HALF_MAXIMUM, HILL_SLOPE
from rxgui.fitting.free_keys import (
    BACKGROUND,
    HELD_DIMENSIONS,
    LINEAR,
    OFFSET,
    SCALE,
    SITES,
    held_values,
)
from rxgui.fitting.suggestions import is_prominent, offered_keys, with_key
from rxgui.gui.panels.fit_table import BARE_NUMBER, FitTable
from rxgui.gui.state import field_values
from rxgui.gui.state.fitter import Fitter
from rxgui.gui.state.workbench import Workbench
from rxgui.reports.fits import fit_row
from rxgui.reports.labels import spelled
from rxgui.scenario.dimensions import readable_unit, short
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.keys import FIT_KEYS, key_of
from rxgui.scenario.values import unquoted

_DERIVED = (HALF_MAXIMUM, HILL_SLOPE)
_HELP = {
    SCALE: "The signal of one molecule. Times the receptors, it is Rmax or Bmax.",
    OFFSET: "The signal with nothing bound.",
    BACKGROUND: "The signal for each nM in the bath: non-specific binding, or a bulk shift.",
    SITES: "The concentration of binding sites, which use up the doses. 0 if the doses are free.",
    HALF_MAXIMUM: "The dose of half the full effect: EC50, or IC50 where it lowers the signal.",
    HILL_SLOPE: "The slope of a four-parameter logistic. It is 1 for one kind of site.",
}
_USUAL_UNITS = {BACKGROUND: "1/nM", SITES: "nM"}  # of a bare number


class KeyTable(FitTable):
    """Each key's value, whether it is free and shared, and its result."""

    KEY, VALUE, FREE, SHARING, RESULT = range(5)
    _SHARINGS = ("shared", "each")

    def __init__(self, name: str, bench: Workbench, fitter: Fitter) -> None:
        super().__init__(name, bench, fitter)
        self.names: list[str] = []
        self.shows_all = False
        self.verticalHeader().hide()
        self.setColumnCount(5)
        self.setHorizontalHeaderLabels(["Key", "Value", "Free", "Curves", "Result (95% interval)"])

    def _fill(self) -> None:
        scenario, plan = self._bench.document.scenario, self._measurement.draft
        self.names = offered_keys(scenario)
        if plan.dose_key is not None:
            self.names = [*self.names, *_DERIVED]
        self.setRowCount(len(self.names))
        self.setColumnHidden(self.SHARING, len(self._measurement.ticked) < 2)
        for row, name in enumerate(self.names):
            is_derived, is_varied = name in _DERIVED, name in (plan.vary or {})
            is_free = None if is_derived or is_varied else name in plan.fitted_keys
            tip = _HELP.get(name) or key_of(name).help
            self._show(row, self.KEY, self._title(name), tip=tip)
            value = "of each curve" if is_varied else "" if is_derived else self._value(name, plan)
            self._show(row, self.VALUE, value, editable=bool(value) and not is_varied, tip=tip)
            self._show(row, self.FREE, tick=is_free)
            sharings = self._SHARINGS if is_free else ()
            sharing = self._SHARINGS[1 if name in plan.each else 0]
            self._show_choice(row, self.SHARING, sharings, sharing, partial(self._share, row))
            result, unit = self._result_of(name), value.partition(" ")[2]
            if "/" in unit:  # a long unit is not told twice, so that the interval has room
                result = result.replace(f" {unit}  (", "  (")
            self._show(row, self.RESULT, result)
            is_shown = self.shows_all or is_derived or is_prominent(name, scenario, plan)
            self.setRowHidden(row, not is_shown)
        self._hold_rows(len(self.names))

    def _title(self, name: str) -> str:
        if name == HALF_MAXIMUM:
            found = next((each for each in self._estimates if each.key.name == name), None)
            if found and self._solution:
                return fit_row(self._solution, found, True).key.partition("[")[0]
            return "EC50" if self._measurement.draft.dose_key == "concentration" else "IC50"
        if name in (*FIT_KEYS, HILL_SLOPE):
            return name
        own, label = spelled(self._bench.document.scenario, name), key_of(name).label.lower()
        return own if own.endswith(label) else f"{own} ({label})"

    def _value(self, name: str, plan: FitPlan) -> str:
        """Where the fit starts, or what it holds. The fit's own keys need no start."""
        if name in FIT_KEYS:
            default = short(LINEAR[name]) if name in LINEAR else "not given"
            return "" if name in plan.fitted_keys else str(plan.hold.get(name, default))
        # Not the shown point of a sweep: a fit leaves the sweep out.
        scenario, key, physical = self._bench.document.scenario, key_of(name), self._bench.physical
        unit, factor = field_values.field_unit(scenario, key, physical)
        return f"{short(getattr(scenario, name) * factor, 4)} {unit}".rstrip()

    def _result_of(self, name: str) -> str:
        solution = self._solution
        found = [each for each in self._estimates if each.key.name == name]
        if solution and name == SCALE and TIED in solution.problem.notes:
            return "follows from sites"
        if solution is None or not found:
            return ""
        return self._result(solution, found[0]) if found[0].key.curve is None else "by curve, above"

    def _share(self, row: int, sharing: str) -> None:
        role, measurement = "each" if sharing == "each" else "free", self._measurement
        self._fitter.choose(
            measurement.drafting(with_key(measurement.draft, self.names[row], role))
        )

    def _take(self, row: int, column: int, item: QTableWidgetItem) -> None:
        plan, name, text = self._measurement.draft, self.names[row], item.text().strip()
        if column == self.FREE:
            role = "free" if item.checkState() == Qt.CheckState.Checked else "held"
            hold = {**plan.hold, **self._as_fitted(name)}
            self._fitter.choose(self._measurement.drafting(with_key(plan, name, role), hold=hold))
        elif name in FIT_KEYS:
            if name in _USUAL_UNITS and BARE_NUMBER.fullmatch(text):
                text += f" {_USUAL_UNITS[name]}"
            hold = {name: unquoted(name, text)} if text else {}
            held_values(hold)
            others = {other: value for other, value in plan.hold.items() if other != name}
            self._fitter.choose(self._measurement.drafting(hold=others | hold))
        else:
            self._set(name, text)

    def _as_fitted(self, name: str) -> dict[str, str | float]:
        """One of the fit's own keys that is no longer free stays at its result."""
        found = [each for each in self._estimates if each.key.label == name]
        if name not in FIT_KEYS or not found:
            return {}
        if name not in HELD_DIMENSIONS:
            return {name: float(short(found[0].value, 5))}
        unit, size = readable_unit(found[0].value, HELD_DIMENSIONS[name])
        return {name: f"{short(found[0].value / size, 5)} {unit}"}

    def _set(self, name: str, text: str) -> None:
        document, key, physical = self._bench.document, key_of(name), self._bench.physical
        if not physical and key.dimension is not None:
            text = text.removesuffix(key.dimension.scale).strip()
        if text:
            scenario = field_values.typed(
                document.scenario, key, text, physical, document.entry.saved
            )
            document.edit(scenario, f"change of {name}")
