"""Receptors that fill up, against references and the laws of pharmacology."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import rxgui
from rxgui.scenario.experiment import Message
from rxgui.scenario.receivers import ProteinReceiver
from rxgui.scenario.scenario import resolved
from rxgui.scenario.setup import (
    INTERNALISED,
    SIGNAL,
    Bath,
    Ligand,
    Point,
    Schedule,
    Setup,
    Source,
)
from rxgui.theory.models import expected_series, why_no_curve
from rxgui.theory.occupancy.march import Accuracy
from rxgui.theory.occupancy.solution import solve
from rxgui.theory.sphere.solver import Sphere
from tests.support.reference import cell_case, scenario
from tests.support.strategies import examples, powers

RECEPTORS = 10_000
ALL = np.ones((1, 1))  # as a group of cells
SLOW_KON = 1e-11  # M·kon/4π is 1e-8, so diffusion plays no part
SLOW_TIMES = np.sort(np.random.default_rng(0).uniform(0, 1e7, 300))


def cell(*sources, recycling=math.inf):
    receiver = ProteinReceiver(receptors=RECEPTORS, occupancy=True, recycling=recycling)
    names = ("main", *"abcdefgh")
    return Setup(receiver, tuple(replace(s, name=n) for s, n in zip(sources, names, strict=False)))


def slow_bath(in_kd, kb, stop=None, ki=0.0, start=0.0, **others):
    """With the concentration in units of K_D."""
    ligand = Ligand(RECEPTORS * SLOW_KON, kb, ki=ki)
    return Source(ligand, Bath(in_kd * kb / SLOW_KON), Schedule(start, stop), **others)


def pulse(molecules, angle=0.0, **others):
    return Source(Ligand(3.0, 1.0, 0.2), Point(2.0, molecules, angle), **others)


def solved(setup, end, accuracy=None, message=None):
    return solve(Sphere(setup, "occupancy", message), end, accuracy)


def signal(setup, times, message=None):
    return expected_series(setup, "auto", np.asarray(times, dtype=float), message)[SIGNAL]


@pytest.mark.parametrize(
    "name",
    ["bath", "bath-saturating", "drug", "interferer", "pulse-saturating", "slow-release", "uptake"],
)
def test_theory_meets_the_reference_cells(name):
    setting, columns = cell_case(name)
    found = expected_series(resolved(setting).experiment.setup, "auto", setting.times[1:])
    assert len(found) == len(columns)
    for column, wanted in columns.items():
        assert found[column[len("theory_") :]] == pytest.approx(wanted, abs=0.003 * wanted.max())


@pytest.mark.parametrize("in_kd", [1e-4, 1, 1000])
def test_a_slow_cell_meets_the_one_to_one_law(in_kd):
    kb, stop = 1e-6, 4.321e6
    rising = -np.expm1(-(1 + in_kd) * kb * np.minimum(SLOW_TIMES, stop))
    wanted = (
        RECEPTORS * in_kd / (1 + in_kd) * rising * np.exp(-kb * np.maximum(SLOW_TIMES - stop, 0))
    )
    found = signal(cell(slow_bath(in_kd, kb, stop)), SLOW_TIMES)
    assert found == pytest.approx(wanted, abs=1e-5 * wanted.max())


def test_slopes_in_a_rate_are_those_of_the_law():
    def curve(change):
        return signal(cell(slow_bath(2 * (1 + change), 1e-6)), SLOW_TIMES)

    decay = np.exp(-3e-6 * SLOW_TIMES)
    wanted = RECEPTORS * (2 / 9 * (1 - decay) + 4e-6 / 3 * SLOW_TIMES * decay)
    for step in (1e-3, 1e-5):
        found = (curve(step) - curve(-step)) / (2 * step)
        assert found == pytest.approx(wanted, abs=1e-4 * wanted.max())


@pytest.mark.parametrize("recycling", [0, 3e-7, 1e3])
def test_competition_and_uptake_meet_mass_action(recycling):
    def slopes(t, state):
        own, drug, away, _ = state
        free = RECEPTORS - own - drug - away
        drug_binding = 1e-6 * free * (2e6 < t < 6e6)
        lost = 5e-7 * own + 1e-7 * drug - recycling * away
        return 3e-6 * free - 1.5e-6 * own, drug_binding - 3e-7 * drug, lost, 5e-7 * own

    options = {"method": "LSODA", "rtol": 1e-10, "atol": 1e-8, "max_step": 1e5}
    wanted = solve_ivp(slopes, (0, 1e7), np.zeros(4), t_eval=SLOW_TIMES, **options).y
    drug = slow_bath(5, 2e-7, 6e6, 1e-7, start=2e6, signals=False)
    found = expected_series(
        cell(slow_bath(3, 1e-6, ki=5e-7), drug, recycling=recycling), "auto", SLOW_TIMES
    )
    for name, row in ((SIGNAL, 0), ("a", 1), (INTERNALISED, 3)):
        assert found[name] == pytest.approx(wanted[row], abs=1e-5 * wanted[row].max())


def test_half_inhibition_meets_cheng_and_prusoff():
    def settled(drug):
        setup = cell(slow_bath(4, 1e-6), slow_bath(drug, 3e-6, signals=False))
        return signal(setup, [1e8])[0]

    assert settled(0) == pytest.approx(0.8 * RECEPTORS, rel=1e-5)
    assert brentq(lambda drug: settled(drug) - settled(0) / 2, 1, 50) == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize("parts", [2, 5])
def test_equal_sources_at_one_place_equal_one(parts):
    times = np.linspace(0, 6, 25)
    one = signal(cell(pulse(10**6)), times)
    found = signal(cell(*[pulse(10**6 // parts)] * parts), times)
    assert found == pytest.approx(one, abs=5e-4 * one.max())
    assert (parts * signal(cell(pulse(10**6 // parts)), times)).max() > 1.2 * one.max()


@pytest.mark.parametrize("angle", [60, 180])
def test_a_source_binds_alike_from_any_angle(angle):
    times, on_axis = np.linspace(0, 6, 25), cell(pulse(10**6))
    wanted = signal(on_axis, times)
    found = signal(cell(pulse(0), pulse(10**6, angle)), times)
    assert found == pytest.approx(wanted, abs=0.003 * wanted.max())


def test_sources_further_apart_compete_less():
    peaks = [signal(cell(pulse(10**6), pulse(10**6, angle)), [0.5])[0] for angle in (0, 30, 180)]
    assert 1.02 * peaks[0] < peaks[1] < peaks[2] / 1.02


@pytest.mark.parametrize("place", [Bath(1e-6), Point(1.5, 3)])
@pytest.mark.parametrize("schedule", [Schedule(0.1, 0.47), Schedule(0, 0.7)])
def test_a_faint_link_is_one_without_occupancy(place, schedule):
    setup = cell(Source(Ligand(40, 2, 0.3, 0.5, 2), place, schedule))
    times, message = np.linspace(0, 5, 41), Message(0.7, "0111001")
    wanted = expected_series(setup, "balanced", times, message)
    # The steps themselves, before any use is made of the curve without occupancy.
    found = solved(setup, 5.0, message=message).fine.counts(times)[:, 0, 0]
    for row, name in zip(found, (SIGNAL, INTERNALISED), strict=True):
        assert row == pytest.approx(wanted[name], abs=2e-3 * wanted[name].max())


def test_an_absorbing_cell_in_a_bath_takes_all_that_comes_until_it_is_full():
    times = np.linspace(0, 10, 41)
    arrived = 4 * np.pi * 100 * (times + 2 * np.sqrt(times / np.pi))
    found = signal(cell(Source(Ligand(math.inf), Bath(100))), times)
    assert found == pytest.approx(np.minimum(arrived, RECEPTORS), abs=1e-5 * RECEPTORS)


def test_without_recycling_each_receptor_takes_in_one_molecule():
    setup = cell(Source(Ligand(1e4, 3, ki=50), Bath(1e4)), recycling=0)
    found = expected_series(setup, "auto", np.array([1e6]))
    assert (found[INTERNALISED][0], found[SIGNAL][0]) == pytest.approx((RECEPTORS, 0), abs=0.01)


RATE = st.just(0.0) | powers(-6, 12) | powers(-1, 1)
BATHS = st.builds(
    Source,
    st.builds(Ligand, powers(-6, 12) | st.just(math.inf), RATE, RATE, RATE, powers(-3, 3)),
    st.builds(Bath, powers(-3, 12)),
    st.builds(Schedule, st.just(0.0) | powers(-3, -1), st.none() | powers(-0.9, 1)),
)


@examples(25)
@given(st.lists(BATHS, min_size=1, max_size=2), RATE | st.just(math.inf), powers(-0.5, 8))
def test_baths_converge_anywhere(sources, recycling, duration):
    setup, times = cell(*sources, recycling=recycling), np.linspace(0, duration, 30)
    finer = solved(setup, duration, Accuracy(7, 1e-8, 1e-8)).fine
    peak = finer.counts(finer.stage_times)[0].max()
    found = solved(setup, duration).counts(times, ALL)[0]
    assert found == pytest.approx(finer.counts(times)[0], abs=1e-5 * peak)


@examples(15)
@given(
    kf=powers(-3, 12) | st.just(math.inf),
    kb=RATE,
    kd=RATE,
    gap=st.just(0) | powers(-6, 5.9) | powers(-1, 1),
    molecules=powers(0, 7).map(round),
    receptors=st.just(5120) | powers(0, 3.7).map(round),
    duration=powers(-9, 12) | powers(0, 2),
)
def test_pulses_converge_anywhere(gap, **values):
    setting = scenario(distance=1 + gap, occupancy=True, **values)
    setup, times, found = resolved(setting).experiment.setup, setting.times, rxgui.expected(setting)
    finer = solved(setup, times[-1], Accuracy(4, 1e-3, 1e-6))
    peak = finer.counts(finer.fine.stage_times, ALL)[0].max()
    assert found == pytest.approx(
        finer.counts(times, ALL)[0, 0, 0], abs=0.01 * peak + 1e-10 * setting.molecules
    )
    assert (found >= 0).all()
    assert found.max() <= min(setting.receptors, setting.molecules)


@pytest.mark.parametrize(
    ("setup", "message", "words"),
    [
        (cell(pulse(9)), Message(1.0, random_bits=3), "random bits"),
        (cell(pulse(9), pulse(9, keyed=True)), Message(1.0, "10"), "a is keyed"),
        (
            cell(*(replace(pulse(9), place=Point(1.01, 9, 20 * k)) for k in range(9))),
            None,
            "different angles",
        ),
    ],
)
def test_theory_says_why_it_has_no_curve(setup, message, words):
    assert words in why_no_curve(setup, "auto", message)
    assert np.isnan(signal(setup, [1], message)).all()
    assert why_no_curve(setup, "balanced", message) is None
