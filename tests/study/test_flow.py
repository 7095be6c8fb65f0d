"""A flow in sweeps, links and checkpoints."""

import numpy as np

import rxgui
from tests.support.commands import succeed, table
from tests.support.reference import scenario


def test_a_sweep_from_rest_resumes_to_the_same_counts(folder):
    sweep = ("sweep", "fig6", "--vary", "velocity=0,5", "--set", "molecules=300")
    succeed(*sweep, "--set", "releases=6", "-o", "whole.csv")
    succeed(*sweep, "--set", "releases=2", "-o", "run.h5", "-o", "part.csv")
    succeed(*sweep, "--set", "releases=6", "-o", "run.h5", "--resume", "-o", "rest.csv")
    assert table("rest.csv") == table("whole.csv") != table("part.csv")


def test_the_exact_error_rate_holds_in_a_flow():
    values = {"molecules": 100, "kf": 40, "kb": 6, "kd": 0, "duration": None, "releases": 150}
    setting = scenario(**values, velocity=12, symbol=0.6, random_bits=32, sample_at=0.45)
    found = rxgui.link(setting, progress=False)
    best = int(np.argmin(found.ber_theory))
    wanted = found.ber_theory[best]
    allowed = 4 * np.sqrt(2 * wanted / (150 * 32))  # neighbours share their interference
    assert abs(found.ber_simulated[best] - wanted) < allowed
    still = rxgui.link(setting.replace(velocity=0), progress=False)
    assert still.ber_theory.min() - wanted > 2 * allowed
