"""The keys of a moving fluid."""

import pytest

import rxgui
from rxgui.fitting.free_keys import why_not_free
from rxgui.reports.hints import hints
from rxgui.scenario.scenario import resolved
from tests.support.reference import scenario, yeast


def test_a_speed_in_physical_units_is_the_peclet_number():
    cell = yeast(concentration=None, distance="10 um", molecules=100, velocity="0.6 mm/s")
    assert cell.velocity == pytest.approx(600 * 2.5 / 300)
    assert cell.method == "tracked"


def test_a_speed_of_zero_is_still_water():
    resting = scenario(velocity=0, flow_angle=40, flow="uniform")
    assert resolved(resting).experiment == resolved(scenario()).experiment
    assert scenario(velocity=2).replace(velocity=0).method == "contact"


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"method": "contact"}, 'with a flow.*"tracked"'),
        ({"method": "fixed-step"}, 'with a flow.*"tracked"'),
        ({"concentration": 1, "flow": "uniform"}, 'flow.*with a bath.*"stokes"'),
        ({"drug.concentration": 1, "flow": "uniform"}, "with a bath .drug.concentration"),
        ({"far.distance": 3, "far.molecules": 1, "far.diffusion": 1e-3}, "Péclet number of 2000"),
        ({"velocity": "1 s"}, "Give a speed"),
        ({"velocity": 2000}, "must be from 0 to 1000"),
    ],
)
def test_what_cannot_flow_is_refused(values, reason):
    with pytest.raises(rxgui.InputError, match=reason):
        scenario(velocity=2).replace(**values)


def test_uniform_drift_is_called_unphysical():
    assert "no fluid does" in hints(scenario(velocity=2, flow="uniform"))[0]
    assert not hints(scenario(velocity=2, flow="stokes"))


@pytest.mark.parametrize("beside", [{"floor": 1}, {"cells": {"other": {"x": 3}}}])
def test_drift_among_solid_cells_must_be_asked_for(beside):
    still = scenario(**beside)
    with pytest.raises(rxgui.InputError, match='Set flow = "uniform"'):
        still.replace(velocity=2)
    assert 'flow = "uniform"' in why_not_free("velocity", still)
    assert why_not_free("velocity", still.replace(flow="uniform")) is None
    with pytest.raises(rxgui.InputError, match="A bath flows only round a lone receiver"):
        still.replace(velocity=2, concentration=1)
    assert still.replace(velocity=2, passive=True).flow == "uniform"
