"""What each tab of the results shows. Free of Qt, and computed off the window's thread."""

from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from rxgui.charts.chart import ORANGE, PURPLE, SKY, Chart, Series
from rxgui.charts.profiles import angle_chart
from rxgui.charts.response import residual_chart, response_chart, theory_curves
from rxgui.reports.labels import Units
from rxgui.reports.summary import Rows, agreement, curve_rows, link_rows
from rxgui.scenario.dimensions import TIME
from rxgui.scenario.keys import KEYS
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import Ensemble, Study
from rxgui.system.arrays import Floats

_MOST_CURVES = 36  # of a family on screen; exports hold all
_PIN_COLOURS = (PURPLE, ORANGE, SKY, "#8c6d31")
MOST_PINS = len(_PIN_COLOURS)


class Tab(Enum):
    FAMILY = "Sweep"
    RESPONSE = "Response"
    ANGLE = "Angle"
    RADIUS = "Radius"
    LINK = "Link"
    BEST_RATE = "Best rate"

    def suits(self, study: Study) -> bool:
        has_link = study.points[0].experiment.message is not None
        needs_link, needs_sweep = (Tab.LINK, Tab.BEST_RATE), (Tab.FAMILY, Tab.BEST_RATE)
        return (has_link or self not in needs_link) and (
            bool(study.varied) or self not in needs_sweep
        )


@dataclass(frozen=True, eq=False)
class PageRequest:
    tab: Tab
    study: Study
    chosen: int
    physical: bool
    pins: tuple[Ensemble, ...]

    @property
    def point(self) -> Ensemble:
        return self.study.points[self.chosen]

    def has_subject_of(self, other: "PageRequest") -> bool:
        """True where at most the counts have grown."""
        ours, theirs = ((o.tab, o.chosen, o.physical, o.pins) for o in (self, other))
        return ours == theirs and self.study.scenario is other.study.scenario


@dataclass(frozen=True, eq=False)
class ResultPage:
    request: PageRequest
    charts: list[Chart]
    rows: Rows = field(default_factory=dict)
    statement: str = ""
    best_threshold: int | None = None
    error_rates: Floats | None = None  # by threshold, as simulated


def compose(request: PageRequest, for_export: bool = False) -> ResultPage:
    point, physical = request.point, request.physical
    page = ResultPage(request, _charts(request, for_export), curve_rows(point, physical))
    if request.tab in (Tab.RESPONSE, Tab.FAMILY):
        page = replace(page, statement=agreement(point))
    if point.experiment.message is None:
        return page
    from rxgui.study.error_rates import error_rates  # scipy.stats is slow to import

    if refusal := _link_refusal(request.study.only(request.chosen)):
        return replace(page, statement=refusal)
    rates = error_rates(point)
    rows = link_rows(point, physical) | page.rows
    return replace(page, rows=rows, best_threshold=rates.best, error_rates=rates.ber_simulated)


def _link_refusal(study: Study) -> str | None:
    from rxgui.study.error_rates import check_link
    from rxgui.system.errors import InputError

    try:
        check_link(study)
    except InputError as error:
        return f"No error rates: {error}"
    return None


def _charts(request: PageRequest, for_export: bool) -> list[Chart]:
    study, physical = request.study, request.physical
    single = study.only(request.chosen)
    if request.tab is Tab.RESPONSE:
        chart = response_chart(single, physical)
        pins = [_pin_series(request, number, chart) for number in range(len(request.pins))]
        chart = replace(chart, series=[*chart.series, *pins])
        return [chart] if for_export else [chart, residual_chart(request.point, chart)]
    if request.tab is Tab.FAMILY:
        every = 1 if for_export else -(-len(study.points) // _MOST_CURVES)
        chart = response_chart(replace(study, points=study.points[::every]), physical)
        thinned = [f"One curve in {every} is shown. Exports hold all."] * (every > 1)
        return [replace(chart, notes=chart.notes + thinned)]
    if request.tab is Tab.ANGLE:
        return [angle_chart(request.point, physical)]
    if request.tab is Tab.RADIUS:
        return []  # follows the playing release
    from rxgui.charts.link import link_charts  # scipy.stats is slow to import

    linked = single if request.tab is Tab.LINK else study
    return [] if _link_refusal(linked) else link_charts(linked, physical)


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
    changed = [
        name for name in KEYS if getattr(pin.scenario, name) not in (getattr(scenario, name), None)
    ]
    values = Units(pin.scenario, request.physical).point_label(tuple(changed[:2]))
    label = f"Pin {number + 1}" + f": {values}" * bool(changed) + ", …" * (len(changed) > 2)
    return Series("dotted", _PIN_COLOURS[number], times * factor, counts, label, width=1.4)
