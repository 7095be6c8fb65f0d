import numpy as np
import pytest
from scipy.optimize import brentq

import rxgui
from rxgui.charts.dose_response import dose_chart
from rxgui.reports.doses import half_text, why_no_half
from rxgui.scenario.dimensions import CONCENTRATION
from rxgui.scenario.scenario import resolved
from rxgui.study.dose_response import dose_curves
from rxgui.study.ensemble import Study
from tests.support.reference import scenario


def nanomolar(curve):
    scales = resolved(curve.points[0].scenario).scales
    return scales.in_si(curve.half.value, CONCENTRATION) / 6.02214076e17


def cheng_prusoff(agonist):
    return 10 * (1 + agonist / 5)  # nM: Ki (1 + c/KD)


@pytest.mark.parametrize("agonist", [2, 10, 50])
def test_the_ic50_meets_cheng_and_prusoff(agonist):
    inhibition = rxgui.load("inhibition").replace(concentration=f"{agonist} nM")
    (curve,) = dose_curves(Study.empty(inhibition))
    assert curve.half.falls
    assert nanomolar(curve) == pytest.approx(cheng_prusoff(agonist), rel=2e-3)


def test_the_simulated_signal_is_halved_at_that_ic50_and_not_at_ki():
    doses = {"drug.concentration": [0, f"{cheng_prusoff(10)} nM", "10 nM"]}
    control, at_ic50, at_ki = rxgui.sweep(rxgui.load("inhibition").replace(releases=12), doses, 1)
    error = np.hypot(control.sem[-1] / 2, at_ic50.sem[-1])
    assert abs(at_ic50.mean[-1] - control.mean[-1] / 2) < 4 * error
    assert abs(at_ki.mean[-1] - control.mean[-1] / 2) > 20 * error


def test_before_equilibrium_the_half_maximum_follows_the_binding_law():
    def taken(c):  # nM, after 30 s
        return c / (c + 5) * -np.expm1(-(0.002 * c + 0.01) * 30)

    (curve,) = dose_curves(study := Study.empty(rxgui.load("dose-response")), "30 s")
    # Diffusion slows this cell by up to 0.35%.
    assert nanomolar(curve) == pytest.approx(brentq(lambda c: taken(c) - 0.5, 1, 100), rel=5e-3)
    line = next(s for s in dose_chart(study, [curve], True).series if len(s.x) > 100)
    assert line.y == pytest.approx(1e4 * taken(line.x), abs=30)


def test_the_half_maximum_does_not_depend_on_how_far_the_sweep_reaches():
    def curve(values, **changes):
        swept = rxgui.load("dose-response").replace(sweep={"concentration": values}, **changes)
        return dose_curves(Study.empty(swept))[0]

    assert half_text(curve("8 nM,0,3 nM"), True) == "5 nM"
    assert "not within the swept values" in why_no_half(curve("0.1 nM,1 nM"))
    assert "nothing saturates" in why_no_half(curve("1 nM,100 nM", occupancy=False))


@pytest.mark.parametrize(
    "sweep",
    [
        {"molecules": [0, 1000, 4000]},
        {"kf": [1, "inf"], "kd": [0, 1]},
        {"kd": [0, 1], "layout": ["even", "random"]},
        {"radius": ["1 um", "2 um"]},
        {"duration": [2, 6]},
        {"kb": [2]},
    ],
)
def test_any_key_serves(sweep):
    study = Study.empty(scenario(sweep=sweep))
    curves = dose_curves(study, 1)
    assert sum(len(curve.points) for curve in curves) == len(study.points)
    for curve in curves:
        for end in (0, -1):
            point = curve.points[end].scenario
            wanted = np.interp(1, point.times, rxgui.expected(point))
            assert curve.theory[end] == pytest.approx(wanted)
    assert dose_chart(study, curves, False).highest > 0
    if "molecules" in sweep:
        assert curves[0].half.value == pytest.approx(2000, abs=1)


def test_curves_share_a_physical_axis_though_their_scales_differ():
    sweep = {"concentration": "1 nM,20 nM", "radius": "1 um,30 um"}
    study = Study.empty(rxgui.load("dose-response").replace(sweep=sweep))
    chart = dose_chart(study, dose_curves(study), True)
    drawn = [list(each.x) for each in chart.series if each.shape == "markers"]
    assert drawn == [pytest.approx([1, 20])] * 2
