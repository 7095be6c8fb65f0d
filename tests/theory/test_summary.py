"""Summaries, sample points and angle profiles of the setups beyond one pulse."""

import math

import numpy as np
import pytest

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.study.ensemble import settled_experiment
from rxgui.theory.faint import why_little_binds
from rxgui.theory.models import bound_density, ring_areas, why_no_density
from rxgui.theory.summary import summarise
from tests.support.reference import scenario, yeast

BATH = {"distance": None, "molecules": None, "concentration": 10}


def summary_of(setting):
    experiment = resolved(setting).experiment
    return summarise(experiment.setup, "auto", experiment.duration)


def test_the_figures_of_a_real_cell():
    summary = summary_of(yeast())
    kon = 2e6 / 6.02214076e26
    assert summary.damkohler == pytest.approx(1e4 * kon / (4 * math.pi * 300e-12 * 2.5e-6))
    assert (summary.taken_share, summary.final) == pytest.approx((2 / 3, 2e4 / 3), rel=1e-5)
    assert not summary.still_rising
    assert summary_of(yeast(duration="1 min")).still_rising


def test_a_bath_peaks_at_its_wash_out():
    summary = summary_of(yeast(stop="7 min", kon="2e3 1/(M*s)", concentration="10 uM"))
    seconds = 2.5e-6**2 / 300e-12
    assert summary.peak_time * seconds == pytest.approx(420)
    assert summary.half_width * seconds == pytest.approx(420 + math.log(2) * (100 - 100 / 3), 1e-3)
    assert summary.final == 0


def test_a_late_start_only_moves_the_peak():
    early, late = summary_of(scenario()), summary_of(scenario(start=1e5, duration=1e5 + 6))
    assert (late.peak, late.peak_time - 1e5, late.half_width) == pytest.approx(
        (early.peak, early.peak_time, early.half_width), rel=1e-4
    )


@pytest.mark.parametrize(
    ("changes", "final"),
    [
        ({"kb": 0}, math.inf),
        ({"kb": 2}, 10 * 10 / 2),
        ({"kb": 0, "ki": 2, "kd": 0}, 10 / (1 / 10 + 1 / (4 * math.pi)) / 2),
        ({"kb": 0, "occupancy": True}, 5120),
        ({"ki": 1, "recycling": 0, "occupancy": True}, 0),
    ],
)
def test_where_a_lasting_bath_ends(changes, final):
    assert summary_of(scenario(**BATH, **changes)).final == pytest.approx(final, 1e-5, 1e-3)


def test_a_link_is_read_at_the_peak_of_the_transmitter_alone():
    def sample_point(**changes):
        setting = scenario(pattern="10", symbol=4, **changes)
        return settled_experiment(setting).message.sample_at

    assert sample_point(**BATH, stop=1.5) == 1.5
    assert sample_point(**BATH, occupancy=True) == 4
    assert sample_point(start=1) == pytest.approx(1 + sample_point(), abs=1e-3)
    assert sample_point(sources={"loud": {"concentration": 1e4}}) == sample_point()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"kf": "1e6 1/(M*s)"}, "kf is so small"),
        ({"kb": 1e7}, "leave the receptors"),
        ({"kd": 1000}, "degrade"),
        ({"duration": 0.01}, "too short"),
        ({"molecules": 0}, "too few molecules"),
        ({"kf": 0}, "kf is so small"),
        ({"receptors": 0}, "no receptors"),
        ({"start": 7}, "start"),
        (BATH | {"concentration": 1e-5}, "too dilute"),
        (
            {"occupancy": True, "sources": {"drug": {"concentration": 1e9, "signals": False}}},
            "other sources",
        ),
    ],
)
def test_theory_says_why_little_binds(changes, words):
    experiment = resolved(scenario(**changes)).experiment
    reason = why_little_binds(experiment.setup, "auto", experiment.duration)
    assert words in reason
    assert why_little_binds(resolved(scenario()).experiment.setup, "auto", 6) is None


def test_two_solvers_place_the_molecules_of_several_sources_alike():
    sources = {
        "side": {"distance": 1.8, "molecules": 60, "angle": 100, "diffusion": "1e-8 m^2/s"},
        "bath": {"concentration": 0.05, "stop": 2},
        "mute": {"distance": 2, "molecules": 500, "angle": 180, "signals": False},
    }
    setting = scenario(molecules=50, start=0.3, stop=1, ki=0.5, duration=3, sources=sources)
    experiment, edges = resolved(setting).experiment, np.linspace(0, np.pi, 7)
    by_modes, by_cells = (bound_density(experiment, m, edges) for m in ("balanced", "occupancy"))
    assert by_cells == pytest.approx(by_modes, rel=0.03)
    assert by_modes @ ring_areas(edges) == pytest.approx(rxgui.expected(setting).mean(), rel=1e-6)
    assert by_modes.max() > 2 * by_modes.min()


def test_a_cap_has_a_reason_in_place_of_a_profile():
    experiment = resolved(scenario(layout="cap", receptors=500)).experiment
    assert "cap" in why_no_density(experiment, "auto")
    assert np.isnan(bound_density(experiment, "auto", np.linspace(0, np.pi, 4))).all()
