"""The bias that is announced before a `fixed-step` run, against runs."""

import math
import re
import warnings

import numpy as np
import pytest

import rxgui
from rxgui.reports.step_bias import expected_bias, time_step_warnings
from rxgui.scenario.scenario import resolved
from tests.support.commands import succeed
from tests.support.reference import scenario

ABSORBING = {"kf": math.inf, "kb": 0, "kd": 0}
CASES = {
    "absorbing": ABSORBING | {"time_step": 0.1},
    "a step as long as the radius": ABSORBING | {"time_step": 1, "duration": 10},
    "kb has no effect": {"kf": math.inf, "kb": 20, "time_step": 0.02},
    "fast binding": {"kf": 70, "kb": 0, "kd": 0, "time_step": 0.01},
    "fast unbinding": {"kf": 30, "kb": 20, "time_step": 0.04},
    "fast degradation": {"kd": 100, "kb": 0, "distance": 1.2, "duration": 0.2, "time_step": 0.01},
    "small receptors": ABSORBING | {"receptors": 500, "time_step": 0.01},
}


def stepped(**values):
    base = {"method": "fixed-step", "duration": 2, "samples": 10, "releases": 100}
    return scenario(**(base | values))


def measured_bias(setting):
    """With its standard error, against the method that has no step."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        run = rxgui.simulate(setting, 1)
    exact = rxgui.simulate(setting.replace(method="contact", releases=1000), 1).mean
    worst = np.abs(run.mean - exact).argmax()
    return (run.mean - exact)[worst] / exact.max(), run.sem[worst] / exact.max()


@pytest.mark.parametrize("name", CASES)
def test_the_estimate_is_within_a_third_of_a_run(name):
    setting = stepped(**CASES[name])
    bias, error = measured_bias(setting)
    tolerance = abs(bias) / 3 + 3 * error
    assert abs(expected_bias(resolved(setting).experiment) - bias) < tolerance
    finer = setting.replace(time_step=setting.time_step / 100)
    assert abs(expected_bias(resolved(finer).experiment) - bias) > tolerance


def test_the_step_that_is_named_serves():
    setting = stepped(kf=30, kb=4, time_step=0.05, duration=0.5, samples=2, releases=200)
    (warning,) = time_step_warnings(resolved(setting).experiment)
    mended = setting.replace(time_step=re.search('time_step = "(.*?)"', warning)[1])
    assert time_step_warnings(resolved(mended).experiment) == []
    (before, _), (after, error) = measured_bias(setting), measured_bias(mended)
    assert abs(after) < 0.01 + 3 * error < abs(before)


def test_commands_and_programs_are_warned(folder, capsys):
    few = ("--set", "method=fixed-step", "--set", "releases=1")
    succeed("simulate", "absorbing", *few, "--set", "time_step=0.1 dimensionless")
    assert "too low by about 28% of the peak" in capsys.readouterr().err
    with pytest.warns(UserWarning, match=r"low by about 100% .*time_step = "):
        rxgui.sweep(stepped(releases=1), {"kb": [0, 10_000]})
    succeed("simulate", "fig6", *few)
    assert "bias" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "values",
    [
        {"kf": 0},
        {"receptors": 0},
        {"molecules": 0},
        {"distance": 1e6},
        {"kd": 1e12},
        {"kb": 1e12},
        {"kf": 1e-300},
        {"kf": math.inf, "time_step": 100, "distance": 1},
        {"duration": None, "pattern": "101", "symbol": 1, "receptors": 50, "layout": "cap"},
    ],
    ids=str,
)
def test_extremes_get_a_number(values):
    experiment = resolved(stepped(**values)).experiment
    assert math.isfinite(expected_bias(experiment))
    assert all("nan" not in text for text in time_step_warnings(experiment))
