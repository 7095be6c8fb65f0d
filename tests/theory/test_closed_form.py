import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import erfc, erfcx

import rxgui
from rxgui.theory.laplace import closed_form
from tests.support import laplace
from tests.support.reference import cases, rates_of, scenario

TOLERANCE = {"rel": 1e-8, "abs": 1e-12}
TIMES = np.geomspace(1e-2, 1e3, 30)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


RATE = st.one_of(st.just(0.0), decades(-12, 12), decades(-2, 2))
GAP = st.one_of(st.just(0.0), decades(-9, 5.9), decades(-1, 1))
PARAMETERS = st.fixed_dictionaries(
    {"kf": RATE | st.just(math.inf), "kb": RATE, "kd": RATE, "distance": GAP.map(lambda d: 1 + d)}
)


@pytest.mark.parametrize(("name", "case"), cases("cir").items())
def test_impulse_response_meets_the_reference(name, case):
    found = rxgui.cir(case["t"], **rates_of(case))
    assert found == pytest.approx(case["bound_fraction"], **TOLERANCE)


@pytest.mark.parametrize(("name", "case"), cases("green").items())
def test_greens_function_meets_the_reference(name, case):
    found = rxgui.green(case["r"], case["t"], **rates_of(case))
    assert found == pytest.approx(case["density"], **TOLERANCE)


@settings(max_examples=250)
@given(PARAMETERS, decades(-9, 12) | decades(-2, 3), GAP)
def test_both_match_mpmath_anywhere(parameters, t, gap):
    wanted = laplace.bound_fraction(t, **parameters)
    assert rxgui.cir(t, **parameters) == pytest.approx(wanted, **TOLERANCE)
    wanted = laplace.free_density(1 + gap, t, **parameters)
    assert rxgui.green(1 + gap, t, **parameters) == pytest.approx(wanted, **TOLERANCE)


@settings(max_examples=400)
@given(
    st.fixed_dictionaries(
        {
            "kf": st.floats(0, 1e12) | st.just(math.inf),
            "kb": st.floats(0, 1e12),
            "kd": st.floats(0, 1e12),
            "distance": st.floats(1, 1e6),
        }
    )
    | PARAMETERS
)
def test_values_are_finite_and_never_negative(parameters):
    times = np.array([0, 5e-324, *np.geomspace(1e-300, 1e300, 61), *TIMES, math.inf])
    bound = rxgui.cir(times, **parameters)
    free = rxgui.green(
        np.array([1, 1.5, parameters["distance"], 1e9])[:, None], times, **parameters
    )
    assert ((bound >= 0) & (bound <= 1)).all()
    assert (np.isfinite(free) & (free >= 0)).all()


@pytest.mark.parametrize("offset", [0, *np.geomspace(1e-12, 0.3, 12)])
def test_roots_may_come_arbitrarily_close(offset):
    for kf, kb, kd in ((32 * math.pi, 27 + offset, 0), (4 * math.pi, 0, 4 + offset)):
        for t in (0.1, 5):
            wanted = laplace.bound_fraction(t, kf, kb, kd, 2)
            assert rxgui.cir(t, kf, kb, kd, distance=2) == pytest.approx(wanted, **TOLERANCE)


def test_the_closed_form_is_the_main_route(monkeypatch):
    integrated = []
    monkeypatch.setattr(closed_form, "_by_contour", lambda _, x, t: integrated.extend(t) or 0 * t)
    rxgui.cir(np.linspace(0, 6, 10_000), kf=10, kb=1, kd=0.5, distance=2)
    assert len(integrated) < 100


def test_it_equals_the_formula_as_the_paper_prints_it():
    kf, kb, kd, r0, t = 10, 1, 0.5, 2, 1
    k = kf / (4 * math.pi)
    a, b, c = map(mp.mpc, np.roots([1, -(1 + k), kb - kd, kd * (1 + k) - kb]))

    def term(root):
        n, m = (r0 - 1) / mp.sqrt(4 * t), root * mp.sqrt(t)
        return root * mp.exp(2 * n * m + m * m) * mp.erfc(n + m)

    total = term(a) / ((c - a) * (a - b)) + term(b) / ((b - c) * (a - b))
    total += term(c) / ((b - c) * (c - a))
    printed = float(mp.re(k * mp.exp(-kd * t) / r0 * total))
    assert rxgui.cir(t, kf, kb, kd, distance=r0) == pytest.approx(printed, rel=1e-12)


@pytest.mark.parametrize("kf", [1e12, math.inf])
def test_corollary_1_absorbing_with_degradation(kf):
    n, m = 2 / np.sqrt(4 * TIMES), np.sqrt(0.7 * TIMES)
    wanted = (np.exp(2 * 0.7**0.5) * erfc(n + m) + np.exp(-2 * 0.7**0.5) * erfc(n - m)) / 6
    assert rxgui.cir(TIMES, kf, 0, 0.7, distance=3) == pytest.approx(wanted, **TOLERANCE)


@pytest.mark.parametrize("kf", [1e12, math.inf])
def test_corollary_2_absorbing(kf):
    wanted = erfc(2 / np.sqrt(4 * TIMES)) / 3
    assert rxgui.cir(TIMES, kf, distance=3) == pytest.approx(wanted, **TOLERANCE)


def test_corollary_3_irreversible_limit():
    limit, n = 10 / (10 + 4 * math.pi) / 2, 1 / np.sqrt(4 * TIMES)
    missing = np.exp(-n * n) * erfcx(n + (1 + 10 / (4 * math.pi)) * np.sqrt(TIMES))
    assert rxgui.cir(TIMES, 10, distance=2) == pytest.approx(
        limit * (erfc(n) - missing), **TOLERANCE
    )
    assert rxgui.cir([1e20, math.inf], 10, distance=2) == pytest.approx(limit)


def test_degradation_does_not_empty_an_irreversible_receiver():
    assert rxgui.cir([1e3, math.inf], 10, 0, 0.5, distance=2) == pytest.approx(0.0784, abs=5e-5)
    assert rxgui.cir(math.inf, 10, 1, 0.5, distance=2) == 0


@pytest.mark.parametrize(("kf", "kb"), [(10, 1), (5, 0), (math.inf, 0), (32 * math.pi, 27), (0, 1)])
@pytest.mark.parametrize("t", [0.1, 3])
def test_free_and_bound_add_up_to_one(kf, kb, t):
    def shell(r):
        return 4 * math.pi * r * r * rxgui.green(r, t, kf, kb, distance=2)

    free = quad(shell, 1, 30, points=[2, 5], epsabs=1e-11)[0]
    assert free + rxgui.cir(t, kf, kb, distance=2) == pytest.approx(1, abs=1e-9)


def test_time_zero():
    assert rxgui.cir(0, 10, 1, 0.5, distance=1) == 0
    assert rxgui.cir(0, math.inf, distance=2) == 0
    assert list(rxgui.cir([0, 1e-20, 1], math.inf, 0, 3, distance=1)) == pytest.approx([1, 1, 1])


def test_shapes_follow_the_input():
    assert isinstance(rxgui.cir(1, kf=10, distance=2), float)
    assert rxgui.cir(np.ones((2, 3)), kf=10, distance=2).shape == (2, 3)
    assert rxgui.cir([], kf=10, distance=2).shape == (0,)
    assert rxgui.green([[1], [2]], [1, 2, 3], kf=10, distance=2).shape == (2, 3)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("t", -1),
        ("t", [1, math.nan]),
        ("kf", -1),
        ("kb", math.inf),
        ("distance", 0.5),
        ("kd", "x"),
        ("r", 0.9),
    ],
)
def test_bad_arguments_are_named(key, value):
    with pytest.raises(rxgui.InputError, match=f"^{key} = "):
        rxgui.green(**({"r": 2, "t": 1, "kf": 10, "distance": 2} | {key: value}))


def test_the_distance_is_never_guessed():
    assert rxgui.cir(1, 10, 1, 0.5, 2) == rxgui.cir(1, kf=10, kb=1, kd=0.5, distance=2)
    with pytest.raises(rxgui.InputError, match="distance"):
        rxgui.cir(1, kf=10)


def test_accords_absorbing_sample():
    setting = rxgui.load("absorbing").replace(duration="50 s", samples=100)
    found = rxgui.expected(setting)[[1, 2, 10, 100]]
    assert found == pytest.approx([154.73, 314.30, 652.71, 886.84], abs=0.005)


def test_accords_stiff_reversible_sample():
    physical = {"diffusion": "1e-9 m^2/s", "distance": "2 um", "kf": "1.2566e-10 m^3/s"}
    setting = scenario(**physical, kb="200 /s", kd=0, duration="0.1 s", samples=4, molecules=1)
    wanted = [laplace.bound_fraction(t, 251320, 0.05, 0, 4) for t in (100, 200, 300, 400)]
    assert rxgui.expected(setting)[1:] == pytest.approx(wanted, rel=1e-8)
