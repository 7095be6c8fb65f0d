"""Quick versions of the long validation."""

import math

import numpy as np
import pytest

import rxgui
from tests.support import comparisons
from tests.support.reference import cases, scenario

RELEASES = {"contact": 600, "tracked": 60}
methods = pytest.mark.parametrize("method", RELEASES)


@methods
@pytest.mark.parametrize("name", cases("particles"))
def test_mean_and_spread(name, method):
    mean, std = comparisons.counts("particles", name, method, RELEASES[method])
    assert mean.strain < 1
    assert std.strain < 1


@pytest.mark.parametrize(
    ("name", "change"), [("fig8 4S0", {"occupancy": False}), ("fig6 M=1000", {"kf": 10.5})]
)
def test_a_wrong_setting_fails_on_the_mean(name, change):
    assert comparisons.counts("particles", name, "contact", 600, **change)[0].strain > 1


def test_a_layout_that_is_not_redrawn_fails_on_the_spread():
    _, std = comparisons.counts("particles", "large receptors", "contact", 600, layout="frozen")
    assert std.strain > 1


@methods
@pytest.mark.parametrize("name", cases("cap"))
def test_caps(name, method):
    assert comparisons.cap(name, method, RELEASES[method] // 2).strain < 1


def test_a_turned_cap_fails():
    assert comparisons.cap("facing", "contact", 300, cap_angle=20).strain > 1


@methods
@pytest.mark.parametrize("name", cases("surface_moments"))
def test_where_molecules_bind(name, method):
    assert comparisons.moments(name, method, RELEASES[method], slice(0, 5, 2)).strain < 1


@pytest.mark.parametrize("name", cases("cir"))
def test_impulse_responses(name):
    assert comparisons.impulse_response(name, "contact", 100).strain < 1


def test_the_frames_of_the_3d_view():
    assert comparisons.played("fig8 4S0", 60).strain < 1


@pytest.mark.parametrize("number", range(10))
def test_the_methods_agree_on_random_scenarios(number):
    assert comparisons.between_methods(number, 100).strain < 1


@pytest.mark.parametrize("kf", [30, 300])
def test_visits_that_are_drawn_ahead_meet_taken_receptors_as_tracked_molecules_do(kf):
    """At kf = 300 most molecules make more visits than an itinerary holds."""
    values = {"kf": kf, "kb": 3, "receptors": 60, "triangles": 80, "molecules": 600, "samples": 8}
    setting = scenario(**values, occupancy=True, kd=0.1, duration=4, releases=1500)
    tracked = comparisons.run(setting.replace(method="tracked"))

    def strain(result):
        error, share = np.hypot(result.sem, tracked.sem), comparisons.ALLOWED_SHARE["tracked"]
        wanted = tracked.mean
        return comparisons.Comparison(result.mean, wanted, error, share, wanted.max()).strain

    assert strain(comparisons.run(setting)) < 1 < strain(comparisons.run(setting.replace(kb=3.3)))


@methods
@pytest.mark.parametrize(
    "values",
    [
        {"distance": 1, "duration": 1e-3, "kf": 300},
        {"distance": 1, "kf": math.inf},
        {"distance": 100, "kf": 1e3, "kb": 1e-4, "kd": 0, "duration": 1e6},
        {"triangles": 20, "kf": 1e12},
        {"triangles": 81920, "kb": 1e4, "kf": 1e4, "duration": 0.5},
    ],
)
def test_extremes(values, method):
    setting = scenario(**values, samples=4, method=method, releases=RELEASES[method] // 2)
    assert comparisons.with_laplace(setting).strain < 1


@pytest.mark.parametrize("method", ["contact", "tracked", "fixed-step"])
@pytest.mark.parametrize("values", [{"kf": 0}, {"receptors": 0, "kf": "inf"}, {"molecules": 0}])
def test_nothing_binds_without_one_ingredient(values, method):
    run = comparisons.run(scenario(**values, method=method, releases=2, duration=1, samples=4))
    assert not run.mean.any()


@pytest.mark.parametrize("values", comparisons.HOPPING)
def test_hops_change_nothing(values):
    assert comparisons.with_and_without_hops(40, **values).strain < 1


@pytest.mark.parametrize("occupancy", [False, True])
def test_infinite_kf_is_the_limit_of_contacts_that_make_no_hops(occupancy):
    """At kf = 2500 no hop is made. Theory supplies the small step from there to ∞."""
    slow = scenario(kf=2500, kb=0, receptors=1000, occupancy=occupancy, releases=300, samples=6)
    fast = slow.replace(kf=math.inf)
    found, base = comparisons.run(fast), comparisons.run(slow)
    wanted = base.mean + rxgui.expected(fast) - rxgui.expected(slow)
    allowed = 4 * np.hypot(found.sem, base.sem) + 0.01 * wanted.max()
    assert (np.abs(found.mean - wanted) <= allowed).all()
