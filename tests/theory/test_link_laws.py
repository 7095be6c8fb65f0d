"""Exact error rates of counts that are added and subtracted."""

import numpy as np
import pytest

import rxgui
from rxgui.study.detectors import detector_of
from rxgui.study.ensemble import settled_experiment
from tests.reference.solvers import bit_errors
from tests.validation.links import pulses

ABSORBING = {"kb": 0, "kd": 4, "distance": 1.2, "kf": 20, "detector": "difference"}
BATH = {"distance": None, "molecules": None, "concentration": 3, "stop": 1.1}
PASSIVE = {"passive": True, "kf": None, "kb": None}


def test_the_rate_of_a_difference_has_its_known_value():
    laws = detector_of(settled_experiment(pulses(**ABSORBING, molecules=41, random_bits=16))).laws()
    assert laws.error_rates(np.array([1])) == pytest.approx(9.2e-5, abs=0.05e-5)


@pytest.mark.parametrize(
    "values",
    [
        {"molecules": 3000},
        {"molecules": 1800, "reads": 16, "kd": 2, "kb": 5},
        {"molecules": 900, "detector": "difference", "kd": 2, "kb": 0.02},
        {"molecules": 600, "detector": "difference", "reads": 4, "kd": 0, "kb": 1},
        {**ABSORBING, "molecules": 60, "reads": 3},
    ],
)
def test_generating_functions_give_the_same_rates(values):
    setting = pulses(**values, random_bits=6)
    detector, thresholds = detector_of(settled_experiment(setting)), np.arange(-150, 300)
    rates = setting.kf, setting.kb, setting.kd, setting.distance
    timing = setting.symbol, 6, detector.message.first_reading_times(1)
    wanted = bit_errors.error_rates(
        thresholds, setting.molecules, rates, *timing, setting.detector == "difference"
    )
    assert detector.laws().error_rates(thresholds) == pytest.approx(wanted, rel=1e-5, abs=1e-11)


@pytest.mark.parametrize(
    "values",
    [
        {
            "ki": 0.5,
            "stop": 1,
            "sources": {"other": {"distance": 3, "molecules": 99, "keyed": True}},
        },
        {
            "random_bits": None,
            "pattern": "110100",
            "sources": {"late": {"concentration": 3, "start": 3, "stop": 6.9}},
        },
        {**BATH, "random_bits": None, "pattern": "110100"},
        {
            **BATH,
            **PASSIVE,
            "reads": 1,
            "stop": 2,
            "sources": {"steady": {"concentration": 2}},
            "symbol": 2,
        },
        {"kb": 0, "ki": 0.4, "cells": {"other": {"x": 3, "signals": True}}},
    ],
)
def test_the_simulation_gives_the_same_rates(values):
    """The 95% interval is doubled, to about 4 standard errors."""
    base = {"detector": "difference", "reads": 3, "kb": 0.6, "molecules": 80, "random_bits": 6}
    setting = pulses(**(base | values), releases=6000, samples=1)
    found = rxgui.link(setting, jobs=1)
    allowed = np.maximum(found.ber_high - found.ber_low, 1e-3)
    assert (abs(found.ber_theory - found.ber_simulated) < allowed).all()
    more = {"molecules": 90} if setting.molecules else {"concentration": 3.4}
    wrong = detector_of(settled_experiment(setting.replace(**more))).laws()
    assert (abs(wrong.error_rates(found.threshold) - found.ber_simulated) > allowed).any()


def test_four_levels_with_several_reads_are_exact():
    found = rxgui.link(
        pulses(levels=4, reads=3, random_bits=8, molecules=400, releases=3000), jobs=1
    )
    assert abs(found.ber_theory - found.ber_simulated) < found.ber_high - found.ber_low


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({**PASSIVE, "reads": 2}, "depends on where"),
        ({"velocity": 2, "reads": 2}, "depends on where"),
        ({"floor": 2, "detector": "difference"}, "depends on where"),
        (BATH, "wash-out"),
        ({"detector": "feedback"}, "each decision"),
        ({"kd": 0, "random_bits": 400_000, "reads": 2}, "too long"),
    ],
)
def test_there_is_no_law_where_the_chain_is_unknown(values, words):
    assert words in detector_of(settled_experiment(pulses(**values))).why_no_law()
