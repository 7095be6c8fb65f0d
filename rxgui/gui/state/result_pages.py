"""What each tab of the results shows. Free of Qt, and computed off the window's thread."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, partial
from itertools import zip_longest

from rxgui.charts.cells import cell_chart, reach_chart
from rxgui.charts.chart import Chart
from rxgui.charts.dose_response import dose_chart
from rxgui.charts.fits import data_chart, fit_charts, start_chart
from rxgui.charts.link import link_charts
from rxgui.charts.measured import with_overlay
from rxgui.charts.pins import with_pins
from rxgui.charts.profiles import angle_chart
from rxgui.charts.release_marks import statistic_chart
from rxgui.charts.residuals import residual_chart
from rxgui.charts.response import response_chart
from rxgui.fitting.solving import Solution, first_guess
from rxgui.gui.state.measurement import Measurement
from rxgui.reports.doses import half_rows
from rxgui.reports.fits import closing_notes, headlines, what_was_fitted
from rxgui.reports.labels import Units
from rxgui.reports.links import information_rows, link_rows
from rxgui.reports.summary import Rows, agreement, cell_rows, curve_rows
from rxgui.scenario.scenario import Scenario
from rxgui.scenario.setup import Bath
from rxgui.study.detectors import detector_of
from rxgui.study.dose_response import (
    ALL,
    AUTO,
    DosePrediction,
    axis_key,
    default_time,
    dose_curves,
    is_dose,
    shows_doses,
    simulated_curves,
)
from rxgui.study.ensemble import Ensemble, Study
from rxgui.study.error_rates import (
    ErrorRates,
    LinkPrediction,
    check_link,
    error_rates,
    predict_link,
)
from rxgui.study.prediction import (
    Prediction,
    predict,
    predict_all,
    predict_cells,
    predict_density,
    predict_spread,
)
from rxgui.system.errors import InputError
from rxgui.theory.links.readings import interference_share

_MOST_CURVES = 36  # of a family on screen; exports hold all


@dataclass(frozen=True, eq=False)
class PageRequest:
    tab: "Tab"
    study: Study
    chosen: int
    physical: bool
    pins: tuple[Ensemble, ...]
    at: str = AUTO  # the time of a dose-response curve
    spread: bool = False
    measurement: Measurement | None = None
    picked_cell: int | None = None
    for_export: bool = False

    @property
    def cell(self) -> int | None:
        """The one whose curve stands in place of the signal."""
        return self.picked_cell if self.tab is Tab.RESPONSE else None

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
        return self.study if self.tab.value.is_of_sweep else self.study.only(self.chosen)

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
    def best_thresholds(self) -> tuple[int, ...] | None:
        """None while no bit can be read. A detector that needs none needs theory."""
        if self.error_rates is None:
            return None
        best = tuple(self.error_rates.best.tolist())
        has_counts = self.request.point.tally.releases > 0
        return best if (best and has_counts) or not self.awaits_theory else None

    @property
    def best_threshold(self) -> int | None:
        """Where there is a single one, which the user can move."""
        best = self.best_thresholds or ()
        return best[0] if len(best) == 1 else None

    @property
    def shows_statistic(self) -> bool:
        """Whether the second chart is for what the detector makes of the playing release."""
        is_of_signal = self.request.tab is Tab.RESPONSE and self.request.cell is None
        return is_of_signal and _has_own_statistic(self.request.point)


@dataclass(frozen=True, eq=False)
class Theory:
    """All that a page shows of theory, or as much as is known so far. No count changes it."""

    predictions: Mapping[Scenario, Prediction] = field(default_factory=dict)
    links: Mapping[Scenario, LinkPrediction] = field(default_factory=dict)
    interference: float | None = None  # of the chosen point's link
    link_refusal: str = ""
    usual_time: str | None = None  # of a dose-response curve
    doses: Sequence[DosePrediction | None] = ()
    fit_charts: Sequence[Chart] = ()

    def of(self, point: Ensemble) -> Prediction:
        return self.predictions.get(point.scenario, Prediction())

    def of_link(self, point: Ensemble) -> LinkPrediction:
        return self.links.get(point.scenario, LinkPrediction())


def compose(request: PageRequest, for_export: bool = False) -> ResultPage:
    """The whole page, however long that takes."""
    request = replace(request, for_export=for_export)
    *_, theory = theory_for(request)
    return draw(request, theory)


def theory_for(request: PageRequest) -> Generator[Theory, None, None]:
    """More and more of it."""
    theory = Theory()
    for stage in request.tab.value.stages:
        yield (theory := stage(request, theory))


def _predicted(
    request: PageRequest, theory: Theory, how: Callable[[Scenario], Prediction] = predict
) -> Theory:
    """`how` is for the points that are drawn. The summary's point and the pins need less."""
    drawn = _thinned(request) if request.tab is Tab.FAMILY else request.study.only(request.chosen)
    scenarios = [point.scenario for point in drawn.points]
    known = dict(zip(scenarios, predict_all(drawn, how), strict=True))
    others = {point.scenario: predict(point.scenario) for point in (request.point, *request.pins)}
    return replace(theory, predictions=others | known)


def _predicted_further(request: PageRequest, theory: Theory) -> Theory:
    if request.cell is not None:
        return _predicted(request, theory, predict_cells)
    return _predicted(request, theory, predict_spread) if request.spread else theory


def _predicted_links(request: PageRequest, theory: Theory) -> Theory:
    tab, experiment = request.tab, request.point.experiment
    if experiment.message is None:
        return theory
    study = request.shown_study if tab.is_of_link else request.study.only(request.chosen)
    try:
        check_link(study)
    except InputError as error:
        return replace(theory, link_refusal=f"No error rates: {error}")
    links = {p.scenario: predict_link(p.experiment, tab.draws_estimate) for p in study.points}
    interference = interference_share(experiment.setup, experiment.message)
    return replace(theory, links=links, interference=interference)


def _predicted_doses(request: PageRequest, theory: Theory) -> Theory:
    doses = [curve.prediction for curve in dose_curves(request.study, request.at)]
    return replace(theory, usual_time=default_time(request.study), doses=doses)


def _predicted_fit(request: PageRequest, theory: Theory) -> Theory:
    """Until there is a fit of this very scenario, the data with the curves that it starts from."""
    measurement, scenario, physical = request.measurement, request.study.scenario, request.physical
    if request.solution is not None:
        return replace(theory, fit_charts=fit_charts(request.solution, physical))
    if measurement is None or not measurement.suits(scenario):
        return theory
    try:
        problem = measurement.problem(scenario)
    except InputError:  # the Fit button says why
        return theory
    return replace(theory, fit_charts=[start_chart(problem, first_guess(problem), physical)])


def draw(request: PageRequest, theory: Theory) -> ResultPage:
    """It computes no theory, and so is quick."""
    tab, point, physical = request.tab, request.point, request.physical
    page = tab.value.page(request, theory)
    if tab is Tab.FIT:
        return page
    rows, more_rows = curve_rows(point, theory.of(point), physical)
    varied = request.study.varied
    named = {"Values for": Units(point.scenario, physical).point_label(varied)} if varied else {}
    if request.cell is not None:
        return replace(page, rows=named | page.rows, more_rows=rows | more_rows)
    page = replace(page, rows=page.rows | named | rows, more_rows=more_rows)
    if point.experiment.message is None or tab is Tab.DOSE:
        return page
    if theory.link_refusal:
        return replace(page, statement=theory.link_refusal)
    rates = error_rates(point, theory.of_link(point))
    own_rows = link_rows(point, rates, theory.interference, physical)
    information = information_rows(point, rates)
    if tab is Tab.INFORMATION:
        own_rows, information = own_rows | information, {}
    return replace(
        page, rows=named | own_rows, more_rows=information | rows | more_rows, error_rates=rates
    )


def _response_page(request: PageRequest, theory: Theory) -> ResultPage:
    point, study, physical = request.point, request.shown_study, request.physical
    prediction = theory.of(point)
    if request.cell is not None:
        chart = cell_chart(point, prediction, request.cell, physical)
        return ResultPage(request, [chart], cell_rows(point, prediction, [request.cell], physical))
    chart = response_chart(study, [prediction], physical)
    pins = [(pin, theory.of(pin)) for pin in request.pins]
    chart = _with_data(with_pins(chart, point.scenario, pins, physical), request, study)
    if _has_own_statistic(point):
        lower = statistic_chart(point, chart)
    else:
        lower = residual_chart(point, prediction, chart)
    charts = [chart] if request.for_export else [chart, lower]
    return ResultPage(request, charts, statement=agreement(point, prediction))


def _stride(request: PageRequest) -> int:
    return 1 if request.for_export else math.ceil(len(request.study.points) / _MOST_CURVES)


def _thinned(request: PageRequest) -> Study:
    return replace(request.study, points=request.study.points[:: _stride(request)])


def _family_page(request: PageRequest, theory: Theory) -> ResultPage:
    study, point = _thinned(request), request.point
    chart = response_chart(study, list(map(theory.of, study.points)), request.physical)
    chart = _with_data(chart, request, study)
    if (stride := _stride(request)) > 1:
        note = f"One curve in {stride} is shown. Exports hold all."
        chart = replace(chart, notes=[*chart.notes, note])
    return ResultPage(request, [chart], statement=agreement(point, theory.of(point)))


def _dose_page(request: PageRequest, theory: Theory) -> ResultPage:
    study, physical = request.study, request.physical
    usual = theory.usual_time or default_time(study, by_theory=False)
    simulated = simulated_curves(study, usual if request.at == AUTO else request.at)
    curves = [replace(each, prediction=made) for each, made in zip_longest(simulated, theory.doses)]
    rows = half_rows([c for c in curves if request.point in c.points], study.varied, physical)
    return ResultPage(request, [dose_chart(study, curves, physical)], rows, usual_time=usual)


def _reach_page(request: PageRequest, theory: Theory) -> ResultPage:
    chart = reach_chart(request.shown_study, [theory.of(request.point)], request.physical)
    return ResultPage(request, [chart])


def _angle_page(request: PageRequest, theory: Theory) -> ResultPage:
    chart = angle_chart(request.point, theory.of(request.point), request.physical)
    return ResultPage(request, [chart])


def _link_page(request: PageRequest, theory: Theory) -> ResultPage:
    if theory.link_refusal:
        return ResultPage(request, [])
    study, is_of_information = request.shown_study, request.tab is Tab.INFORMATION
    links = list(map(theory.of_link, study.points))
    return ResultPage(request, link_charts(study, links, request.physical, is_of_information))


def _fit_page(request: PageRequest, theory: Theory) -> ResultPage:
    solution, measurement, physical = request.solution, request.measurement, request.physical
    assert measurement is not None
    if not theory.fit_charts:
        return ResultPage(request, [data_chart(measurement.used or measurement.curves)])
    if solution is None:
        return ResultPage(request, list(theory.fit_charts))
    (upper, lower), rows = theory.fit_charts, headlines(solution, physical)
    notes = what_was_fitted(solution.problem, physical)
    notes += (note for note in closing_notes(solution, physical) if note not in solution.concerns)
    upper = upper if request.for_export else replace(upper, notes=notes)
    return ResultPage(request, [upper, lower], rows, statement=" ".join(solution.concerns))


def _with_data(chart: Chart, request: PageRequest, study: Study) -> Chart:
    overlay = request.measurement.overlay if request.measurement else None
    if overlay is None or not overlay.curves:
        return chart
    return with_overlay(chart, overlay, study, request.physical)


def _has_own_statistic(point: Ensemble) -> bool:
    message = point.experiment.message
    if message is None:
        return False
    detector = detector_of(point.experiment)
    return detector.has_thresholds and not detector.compares_one_count


def _has_link(study: Study) -> bool:
    return study.points[0].experiment.message is not None


def _has_swept_link(study: Study) -> bool:
    return bool(study.varied) and _has_link(study)


def _has_dose_axis(study: Study) -> bool:
    # Molecules inside a passive receiver and bound ones do not make one curve.
    has_axis = bool(study.varied) and axis_key(study) != "passive"
    return has_axis and (not _has_link(study) or is_dose(axis_key(study)))


def _has_surface(study: Study) -> bool:
    return not any(point.experiment.setup.is_passive for point in study.points)


def _has_cloud(study: Study) -> bool:
    """Of a bath, only the molecules that touch the receiver are simulated."""
    places = (point.experiment.setup.main.place for point in study.points)
    return _has_surface(study) and not any(isinstance(place, Bath) for place in places)


@dataclass(frozen=True)
class Plot:
    """Its stages compute theory in turn. What may be slow follows what can be shown without it."""

    title: str
    tip: str
    page: Callable[[PageRequest, Theory], ResultPage]
    suits: Callable[[Study], bool] = lambda _: True
    stages: Sequence[Callable[[PageRequest, Theory], Theory]] = (_predicted, _predicted_links)
    is_of_sweep: bool = False  # or else of the chosen point


class Tab(Enum):
    """A new plot is a function that makes its page, and a member here."""

    FAMILY = Plot(
        "Sweep",
        "Every point of the sweep. Click a curve to play it in 3D",
        _family_page,
        lambda study: bool(study.varied),
        (_predicted, _predicted_further, _predicted_links),
        is_of_sweep=True,
    )
    DOSE = Plot(
        "Dose",
        "Dose-response: the bound molecules at one time, against the swept key",
        _dose_page,
        _has_dose_axis,
        (_predicted_doses, _predicted),
        is_of_sweep=True,
    )
    RESPONSE = Plot(
        "Response",
        "Bound molecules against time",
        _response_page,
        stages=(_predicted, _predicted_further, _predicted_links),
    )
    REACH = Plot(
        "Reach",
        "Each cell's highest count against its distance from the transmitter",
        _reach_page,
        lambda study: any(point.experiment.setup.has_neighbours for point in study.points),
        (partial(_predicted, how=predict_cells), _predicted_links),
    )
    ANGLE = Plot(
        "Angle",
        "Where on the sphere molecules are bound",
        _angle_page,
        _has_surface,
        (partial(_predicted, how=predict_density), _predicted_links),
    )
    RADIUS = Plot(
        "Radius",
        "Free molecules of the playing release, beside the Green's function",
        lambda request, _: ResultPage(request, []),  # its chart follows that release
        _has_cloud,
    )
    LINK = Plot(
        "Link",
        "What the detector finds for each level, and the error rate against the threshold",
        _link_page,
        _has_link,
        (_predicted_links, _predicted),
    )
    BEST_RATE = Plot(
        "Error rate",
        "The bit error rate at the best threshold, against the swept key",
        _link_page,
        _has_swept_link,
        (_predicted_links, _predicted),
        is_of_sweep=True,
    )
    INFORMATION = Plot(
        "Information",
        "The bits a second that the link can carry, against the swept key",
        _link_page,
        _has_swept_link,
        (_predicted_links, _predicted),
        is_of_sweep=True,
    )
    FIT = Plot(
        "Fit",
        "Fit keys of the scenario to your data",
        _fit_page,
        stages=(_predicted_fit,),
        is_of_sweep=True,
    )

    @property
    def is_of_link(self) -> bool:
        return self.value.page is _link_page

    @property
    def draws_estimate(self) -> bool:
        return self in (Tab.LINK, Tab.BEST_RATE)

    def suits(self, study: Study, has_data: bool = False) -> bool:
        return has_data if self is Tab.FIT else self.value.suits(study)

    @staticmethod
    def best_for_sweep(study: Study) -> "Tab":
        if Tab.BEST_RATE.suits(study):
            # Longer symbols err less but come less often, and only information weighs the two.
            return Tab.INFORMATION if study.varied[0] == "symbol" else Tab.BEST_RATE
        return Tab.DOSE if is_dose(axis_key(study)) else Tab.FAMILY
