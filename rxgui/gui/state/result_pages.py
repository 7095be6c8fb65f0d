"""What each tab of the results shows. Free of Qt, and computed off the window's thread."""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property

import numpy as np

from rxgui.charts.cells import cell_chart, reach_chart
from rxgui.charts.chart import ORANGE, PURPLE, SKY, Chart, Series
from rxgui.charts.dose_response import dose_chart
from rxgui.charts.fits import data_chart, fit_charts, start_chart
from rxgui.charts.link import link_charts
from rxgui.charts.measured import with_overlay
from rxgui.charts.profiles import angle_chart
from rxgui.charts.release_marks import statistic_chart
from rxgui.charts.residuals import residual_chart
from rxgui.charts.response import response_chart, theory_curves
from rxgui.fitting.solving import Solution, first_guess
from rxgui.gui.state.measurement import Measurement
from rxgui.reports.doses import half_rows
from rxgui.reports.fits import fit_summary, headlines, held_line
from rxgui.reports.labels import Units
from rxgui.reports.links import information_rows, link_rows
from rxgui.reports.summary import Rows, agreement, cell_rows, curve_rows
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import Scenario, as_keywords, resolved
from rxgui.scenario.setup import Bath
from rxgui.study.detectors import detector_of
from rxgui.study.dose_response import (
    ALL,
    AUTO,
    axis_key,
    default_time,
    dose_curves,
    is_dose,
    shows_doses,
)
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import ErrorRates, check_link, error_rates
from rxgui.system.errors import InputError
from rxgui.system.pending import Answers, unless_pending

_MOST_CURVES = 36  # of a family on screen; exports hold all
_PIN_COLOURS = (PURPLE, ORANGE, SKY, "#8c6d31")
MOST_PINS = len(_PIN_COLOURS)


class Tab(Enum):
    FAMILY = "Sweep"
    DOSE = "Dose"
    RESPONSE = "Response"
    REACH = "Reach"
    ANGLE = "Angle"
    RADIUS = "Radius"
    LINK = "Link"
    BEST_RATE = "Error rate"
    INFORMATION = "Information"
    FIT = "Fit"

    @property
    def is_of_link(self) -> bool:
        return self in (Tab.LINK, Tab.BEST_RATE, Tab.INFORMATION)

    def suits(self, study: Study, has_data: bool = False) -> bool:
        if self is Tab.FIT:
            return has_data
        setups = [point.experiment.setup for point in study.points]
        if self is Tab.RADIUS and any(isinstance(setup.main.place, Bath) for setup in setups):
            return False  # of a bath, only the molecules that touch the receiver are simulated
        if self in (Tab.ANGLE, Tab.RADIUS):
            return not any(setup.is_passive for setup in setups)
        if self is Tab.REACH:
            return any(setup.has_neighbours for setup in setups)
        has_link = study.points[0].experiment.message is not None
        if self is Tab.DOSE:
            # Molecules inside a passive receiver and bound ones do not make one curve.
            has_axis = bool(study.varied) and axis_key(study) != "passive"
            return has_axis and (not has_link or is_dose(axis_key(study)))
        needs_sweep = self in (Tab.FAMILY, Tab.BEST_RATE, Tab.INFORMATION)
        return (has_link or not self.is_of_link) and (bool(study.varied) or not needs_sweep)

    @staticmethod
    def best_for_sweep(study: Study) -> "Tab":
        if Tab.BEST_RATE.suits(study):
            # Longer symbols err less but come less often, and only information weighs the two.
            return Tab.INFORMATION if study.varied[0] == "symbol" else Tab.BEST_RATE
        return Tab.DOSE if is_dose(axis_key(study)) else Tab.FAMILY


@dataclass(frozen=True, eq=False)
class PageRequest:
    tab: Tab
    study: Study
    chosen: int
    physical: bool
    pins: tuple[Ensemble, ...]
    at: str = AUTO  # the time of a dose-response curve
    spread: bool = False
    measurement: Measurement | None = None
    picked_cell: int | None = None

    @property
    def cell(self) -> int | None:
        """The one whose curve stands in place of the signal."""
        return self.picked_cell if self.tab is Tab.RESPONSE else None

    @property
    def switches(self) -> dict[str, bool]:
        """The options of `save` that are on for this tab."""
        is_per_cell = self.tab is Tab.REACH or self.cell is not None
        switches = {"per_cell": is_per_cell, "information": self.tab is Tab.INFORMATION}
        return {name: is_on for name, is_on in switches.items() if is_on}

    @property
    def solution(self) -> Solution | None:
        """The fit that this page shows."""
        if self.tab is not Tab.FIT or self.measurement is None:
            return None
        return self.measurement.fit_of(self.study.scenario)

    @property
    def point(self) -> Ensemble:
        return self.study.points[self.chosen]

    @property
    def shown_study(self) -> Study:
        """The whole sweep, or the chosen point if this tab shows no other."""
        is_whole = self.tab in (Tab.FAMILY, Tab.DOSE, Tab.BEST_RATE, Tab.INFORMATION, Tab.FIT)
        return self.study if is_whole else self.study.only(self.chosen)

    @property
    def at_for_commands(self) -> str:
        """What `--at` must be for the figure of this tab."""
        is_default = shows_doses(self.study, AUTO)
        if self.tab is not Tab.DOSE:
            return ALL if self.tab is Tab.FAMILY and is_default else AUTO
        return default_time(self.study) if self.at == AUTO and not is_default else self.at

    def has_subject_of(self, other: "PageRequest") -> bool:
        """True where at most the counts have grown."""
        ours, theirs = (
            (o.tab, o.chosen, o.physical, o.pins, o.at, o.spread, o.measurement, o.cell)
            for o in (self, other)
        )
        return ours == theirs and self.study.scenario is other.study.scenario


@dataclass(frozen=True, eq=False)
class ResultPage:
    request: PageRequest
    charts: list[Chart]
    rows: Rows = field(default_factory=dict)
    more_rows: Rows = field(default_factory=dict)
    statement: str = ""
    usual_time: str | None = None  # of a dose-response curve
    error_rates: ErrorRates | None = None
    awaits_theory: bool = False

    @cached_property
    def best_thresholds(self) -> tuple[int, ...]:
        has_no_basis = self.awaits_theory and self.request.point.tally.releases == 0
        if self.error_rates is None or has_no_basis:
            return ()
        return tuple(self.error_rates.best.tolist())

    @property
    def best_threshold(self) -> int | None:
        """Where there is a single one, which the user can move."""
        return self.best_thresholds[0] if len(self.best_thresholds) == 1 else None

    @property
    def shows_statistic(self) -> bool:
        """Whether the second chart is for what the detector makes of the playing release."""
        is_of_signal = self.request.tab is Tab.RESPONSE and self.request.cell is None
        return is_of_signal and _has_own_statistic(self.request.point)


def compose(request: PageRequest, for_export: bool = False) -> ResultPage:
    point, physical = request.point, request.physical
    if request.tab is Tab.FIT:
        return _fit_page(request, for_export)
    rows, more_rows = curve_rows(point, physical)
    varied = request.study.varied
    named = {"Values for": Units(point.scenario, physical).point_label(varied)} if varied else {}
    if request.tab is Tab.DOSE:
        curves = dose_curves(request.study, request.at)
        shown = [curve for curve in curves if point in curve.points]
        halves = half_rows(shown, request.study.varied, physical)
        charts, usual = [dose_chart(request.study, curves, physical)], default_time(request.study)
        return ResultPage(request, charts, halves | named | rows, more_rows, usual_time=usual)
    if request.cell is not None:
        charts = [cell_chart(point, request.cell, physical)]
        return ResultPage(
            request, charts, named | cell_rows(point, [request.cell], physical), rows | more_rows
        )
    page = ResultPage(request, _charts(request, for_export), named | rows, more_rows)
    if request.tab in (Tab.RESPONSE, Tab.FAMILY):
        page = replace(page, statement=agreement(point))
    if point.experiment.message is None:
        return page
    if refusal := _link_refusal(request.study.only(request.chosen)):
        return replace(page, statement=refusal)
    rates = error_rates(point)
    # The estimate can take a second, so it waits for a tab that draws it.
    own_rows = link_rows(point, rates, physical, request.tab in (Tab.LINK, Tab.BEST_RATE))
    information = information_rows(point, rates)
    if request.tab is Tab.INFORMATION:
        own_rows, information = own_rows | information, {}
    return replace(
        page, rows=named | own_rows, more_rows=information | rows | more_rows, error_rates=rates
    )


def draft(request: PageRequest, theory: Answers) -> ResultPage:
    """The page with as much of theory as is known."""
    page, awaits_theory = theory.without_waiting(lambda: compose(request))
    return replace(page, awaits_theory=awaits_theory)


def _fit_page(request: PageRequest, for_export: bool) -> ResultPage:
    """Until there is a fit of this very scenario, the data with the curves that it starts from."""
    solution, measurement, physical = request.solution, request.measurement, request.physical
    assert measurement is not None
    charts = None if solution is None else unless_pending(fit_charts, solution, physical)
    if solution is None or charts is None:
        start = unless_pending(_start_chart, measurement, request.study.scenario, physical)
        return ResultPage(request, [start or data_chart(measurement.used or measurement.curves)])
    (upper, lower), rows = charts, headlines(solution, physical)
    notes = [fit_summary(solution, physical), held_line(solution.problem, physical)]
    notes = [note for note in (*notes, *solution.findings) if note not in ("", *solution.concerns)]
    upper = upper if for_export else replace(upper, notes=notes)
    return ResultPage(request, [upper, lower], rows, statement=" ".join(solution.concerns))


def _start_chart(measurement: Measurement, scenario: Scenario, physical: bool) -> Chart | None:
    if not measurement.suits(scenario):
        return None
    try:
        problem = measurement.problem(scenario)
    except InputError:  # the Fit button says why
        return None
    return start_chart(problem, first_guess(problem), physical)


def _with_data(chart: Chart, request: PageRequest, study: Study) -> Chart:
    overlay = request.measurement.overlay if request.measurement else None
    if overlay is None or not overlay.curves:
        return chart
    return with_overlay(chart, overlay, study, request.physical)


def _has_own_statistic(point: Ensemble) -> bool:
    message = point.experiment.message
    return message is not None and not detector_of(point.experiment).compares_one_count


def _link_refusal(study: Study) -> str | None:
    try:
        check_link(study)
    except InputError as error:
        return f"No error rates: {error}"
    return None


def _charts(request: PageRequest, for_export: bool) -> list[Chart]:
    study, physical = request.study, request.physical
    single = study.only(request.chosen)
    if request.tab is Tab.RESPONSE:
        chart = response_chart(single, physical, request.spread)
        pins = [_pin_series(request, number, chart) for number in range(len(request.pins))]
        chart = _with_data(replace(chart, series=[*chart.series, *pins]), request, single)
        lower = statistic_chart if _has_own_statistic(request.point) else residual_chart
        return [chart] if for_export else [chart, lower(request.point, chart)]
    if request.tab is Tab.FAMILY:
        every = 1 if for_export else -(-len(study.points) // _MOST_CURVES)
        shown = replace(study, points=study.points[::every])
        chart = _with_data(response_chart(shown, physical, request.spread), request, shown)
        thinned = [f"One curve in {every} is shown. Exports hold all."] if every > 1 else []
        return [replace(chart, notes=chart.notes + thinned)]
    if request.tab is Tab.REACH:
        return [reach_chart(single, physical)]
    if request.tab is Tab.ANGLE:
        return [angle_chart(request.point, physical)]
    if request.tab is Tab.RADIUS:
        return []  # follows the playing release
    linked = single if request.tab is Tab.LINK else study
    return (
        []
        if _link_refusal(linked)
        else link_charts(linked, physical, request.tab is Tab.INFORMATION)
    )


def _pin_series(request: PageRequest, number: int, chart: Chart) -> Series:
    pin, scenario = request.pins[number], request.point.scenario
    times, counts = pin.experiment.times, pin.tally.signal.mean
    if pin.tally.releases == 0:
        times, curves = theory_curves(pin)
        counts = next(iter(curves.values()), np.full_like(times, np.nan))
    factor = chart.x_factor
    if request.physical:
        factor *= float(
            resolved(pin.scenario).scales.unit(TIME) / resolved(scenario).scales.unit(TIME)
        )
    differences = _differences(pin.scenario, scenario, request.physical)
    label = f"Pin {number + 1}"
    if differences:
        label += ": " + ", ".join(differences[:2])
    if len(differences) > 2:
        label += ", …"
    return Series("dotted", _PIN_COLOURS[number], times * factor, counts, label, width=1.4)


def _differences(pinned: Scenario, shown: Scenario, physical: bool) -> list[str]:
    """How the pinned scenario differs from the one that is shown."""
    ours, theirs, given = resolved(pinned).numbers, resolved(shown).numbers, as_keywords(pinned)
    changed = [
        name
        for name, value in ours.items()
        if name in theirs
        and value not in (theirs[name], None)
        and (not name.endswith("K_D") or name in given)  # or else kon or koff tells of it
        # What a source inherits on both sides is told once, for the transmitter.
        and (not owner_of(name) or name in given or name in as_keywords(shown))
    ]
    these, those = (each.sources | each.cells for each in (pinned, shown))
    return [
        *(f"with {name}" for name in these if name not in those),
        *(f"without {name}" for name in those if name not in these),
        *(Units(pinned, physical).point_label((name,)) for name in changed),
    ]
