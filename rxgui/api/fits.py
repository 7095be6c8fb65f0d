"""Fits, for programs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure

from rxgui.api.caveats import warn, warn_of, warning_if_kept_elsewhere
from rxgui.api.measured import as_curves
from rxgui.charts.figure_style import FigureStyle
from rxgui.charts.figures import make_figure
from rxgui.charts.fits import fit_charts
from rxgui.fitting.choices import WARNING
from rxgui.fitting.free_keys import own_name
from rxgui.fitting.problem import pose
from rxgui.fitting.solving import Solution, solve
from rxgui.formats.fit_files import check_fit_outputs, save_curves, save_fit
from rxgui.formats.tables import check_with_companion
from rxgui.measurements.curve import Curve, paths_of
from rxgui.measurements.files import read_files
from rxgui.reports.fits import fit_report
from rxgui.reports.labels import prefers_physical
from rxgui.scenario.fit_plan import FitPlan, followed
from rxgui.scenario.scenario import Scenario, data_paths, plan_of, resolved
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError
from rxgui.system.files import PathLike
from rxgui.theory.models import roughness

_Value = TypeVar("_Value")


class _ByKey(dict[str, _Value]):
    """Under the names that were given, and also found by their other names: kb for koff."""

    def __missing__(self, name: str) -> _Value:
        def meaning(label: object) -> tuple[str, str]:
            key, _, curve = str(label).partition("[")
            return own_name(key), curve

        try:
            return next(value for key, value in self.items() if meaning(key) == meaning(name))
        except (StopIteration, InputError):
            raise KeyError(name) from None


class Fit:
    """Fitted keys, in SI. Printing it gives the report."""

    values: dict[str, float]
    errors: dict[str, float]  # standard errors; inf for keys that are undetermined
    intervals: dict[str, tuple[float, float]]  # 95%
    # "K_D", "drug.K_D", "half_maximum" and "hill_slope", each as (value, error, low, high)
    derived: dict[str, tuple[float, float, float, float]]
    undetermined: list[str]  # the keys that the data do not settle, whose intervals are open
    correlation: Floats  # between the free keys, in their order
    notes: list[str]  # what the data leave open, or the model unexplained
    scenario: Scenario  # with the fitted values

    def __init__(self, solution: Solution, inputs: Sequence[Path] = ()) -> None:
        self._solution, self._inputs = solution, inputs
        found = {each.key.label: each for each in solution.estimates}
        self.values = _ByKey({name: each.value for name, each in found.items()})
        self.errors = _ByKey({name: each.error for name, each in found.items()})
        self.intervals = _ByKey({name: (each.low, each.high) for name, each in found.items()})
        constants = [each for each in solution.estimates if each.key.own == "K_D"]
        self.derived = {
            each.key.label: (each.value, each.error, each.low, each.high)
            for each in (*constants, *solution.derived)
        }
        self.undetermined = [name for name, each in found.items() if not each.is_settled]
        self.correlation, self.notes = solution.correlation.copy(), list(solution.findings)
        self.scenario = solution.scenario

    def save(
        self, path: PathLike, *, size: str = "one-column", dpi: float = 300, axes: str = "auto"
    ) -> None:
        """Write the values as .csv, the scenario as .toml, or the figure as .pdf, .svg or .png."""
        (checked,) = check_fit_outputs([path], self._inputs)
        with warning_if_kept_elsewhere():
            save_fit(self._solution, checked, FigureStyle(size, dpi, axes))

    def save_curves(self, path: PathLike) -> None:
        """Write each point with its fitted value and residual, as .csv."""
        checked = check_with_companion(path, [".csv"], self._inputs)
        with warning_if_kept_elsewhere():
            save_curves(self._solution, checked)

    def figure(self, *, size: str = "one-column", axes: str = "auto") -> Figure:
        """The data and the fitted curves over their residuals, as a matplotlib figure."""
        physical = FigureStyle(size, axes=axes).is_physical(self.scenario)
        return make_figure(fit_charts(self._solution, physical), size)

    def __str__(self) -> str:
        return fit_report(self._solution, prefers_physical(self.scenario))

    def __repr__(self) -> str:
        return f"<rxgui.Fit of {', '.join(self.values)}>"


def fit(
    scenario: Scenario,
    curves: Any = None,
    free: str | Iterable[str] | None = None,
    vary: Mapping[str, object] | str | None = None,
    noise: str | None = None,
    *,
    window: str | tuple[float | str | None, float | str | None] | None = None,
    each: str | Iterable[str] | None = None,
    hold: Mapping[str, float | str] | None = None,
    reads: Mapping[Any, str] | None = None,
    at: float | str | None = None,
    dose_unit: str | None = None,
) -> Fit:
    """Fit the keys `free`, starting from the scenario's values, to all curves together.

    `curves` come from `read_data`, or are paths or (time_s, values). Without them, the scenario's
    [fit] section is repeated. Beside the scenario's keys, three may be free, or be in `hold`:
    data = scale × bound + offset + background × the bath's concentration. So may `sites`, the
    concentration of binding sites that use up a dose table's doses. The keys in `each` are
    free with one value for each curve. `vary` gives keys one value for each curve, or names a key
    whose values the file has; by default that is a bath's concentration, if the file gives it.
    `reads` says which curves, by name or number, measure "internalised" or a source. `window` is
    the part to fit, in the file's unit.

    A dose table is fitted after the time `at` in the bath, or else at equilibrium. `dose_unit`
    serves where the file names none, and makes arrays (doses, values).

    `noise` is "auto", the default, "independent" or "counts"; with the last and no data, the result
    is the best precision that one release allows.
    """
    resolved(scenario)
    plan = followed(plan_of(scenario), curves is not None, free, each).with_options(
        vary=vary, noise=noise, window=window, hold=hold, reads=reads, at=at, dose_unit=dose_unit
    )
    data, notes = [] if curves is None else as_curves(curves, dose_unit), list[str]()
    solution = solve_plan(scenario, plan, data, notes.append)
    notes += [note.removeprefix(WARNING) for note in solution.findings if note.startswith(WARNING)]
    warn(*notes)
    warn_of(roughness, [solution.scenario])
    return Fit(solution, [*paths_of(data), *data_paths(scenario)])


def solve_plan(
    scenario: Scenario,
    plan: FitPlan,
    curves: Sequence[Curve] = (),
    tell: Callable[[str], None] = lambda _: None,
) -> Solution:
    """Programs, the command and the window all fit through this.

    Without `curves` the plan's files are read, and `tell` hears how.
    """
    if plan.files and not curves:
        curves, notes = read_files(plan.files, plan.columns, plan.dose_unit)
        for note in notes:
            tell(note)
    return solve(pose(scenario, plan, curves))
