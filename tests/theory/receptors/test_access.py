import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.layouts import Cap, Clustered, Even, Random
from rxgui.scenario.receivers import PatchyReceiver, ProteinReceiver
from rxgui.scenario.setup import Ligand
from rxgui.theory.receptors.cap import smooth_cap
from rxgui.theory.receptors.effective import (
    access_resistance,
    balanced_rates,
    mean_cover,
    paper_rates,
)
from rxgui.theory.receptors.effective_medium import MADELUNG, TRIANGLE_CAPACITANCE
from tests.support.boundary_elements import steady_flux, triangle_capacitance
from tests.support.clusters import cluster_layout
from tests.support.reference import at_times, cases, scenario, scenario_of


def test_a_small_cap_is_a_flat_disc_of_known_capacitance():
    radius, reactivities = 1e-4, np.array([0.1, 1, 10, 100, 1e12])
    z = (radius / reactivities).astype(complex)
    access = smooth_cap(math.sin(radius / 2) ** 2).solve(z, 0 * z).access
    capacitances = 1 / (access + z / (np.pi * radius**2) + 1 / (4 * np.pi)).real / (2 * np.pi)
    wanted = [0.046092, 0.271633, 0.546648, 0.622728, 2 / np.pi]
    assert capacitances / radius == pytest.approx(wanted, rel=1e-3)


def test_the_capacitance_of_a_triangle_is_that_of_boundary_elements():
    assert pytest.approx(triangle_capacitance(), abs=1e-5) == TRIANGLE_CAPACITANCE


@pytest.mark.parametrize("count", [200, 2000])
def test_the_madelung_constant_is_that_of_a_fibonacci_lattice(count):
    heights, turns = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * (1 + 5**0.5) / 2
    around = np.sqrt(1 - heights**2) * np.exp(2j * np.pi * turns)
    energy = 2 * (1 / pdist(np.column_stack([around.real, around.imag, heights]))).sum()
    assert pytest.approx((count**2 - energy) / count**1.5, rel=0.01) == MADELUNG


@pytest.mark.parametrize(("name", "case"), cases("cap").items())
def test_a_cap_meets_the_reference_with_kf_and_with_kon(name, case):
    cover, wanted = case["cover"][0], case["bound_fraction"]
    triangles = scenario_of(
        case, layout="cap", triangles=81920, receptors=round(81920 * cover), molecules=1
    )
    points = triangles.replace(
        kon=min(case["kf"][0], 1e9) * cover / triangles.receptors,
        cluster_radius=2 * math.asin(math.sqrt(cover)),
        occupancy=False,
    )
    for setting in (triangles, points):
        found = at_times(rxgui.expected(setting), case)
        assert found == pytest.approx(wanted, abs=2e-3 * wanted.max())
    tilted = at_times(rxgui.expected(triangles.replace(cap_angle=45)), case)
    assert np.abs(tilted - wanted).max() > 0.05 * wanted.max()


def drawn(receiver, random):
    if receiver.fixed_receptors is not None:
        return receiver.fixed_receptors
    if isinstance(receiver.layout, Clustered):
        return cluster_layout(receiver.triangles, receiver.receptors, receiver.groups, random)
    return random.permutation(receiver.triangles)[: receiver.receptors]


@pytest.mark.parametrize("kf", [math.inf, 1000])
@pytest.mark.parametrize(
    ("receiver", "draws"),
    [
        (PatchyReceiver(1280, 240, Cap()), 1),
        (PatchyReceiver(1280, 60, Even()), 1),
        (PatchyReceiver(1280, 30), 12),
        (PatchyReceiver(1280, 60, Clustered(3)), 6),
    ],
)
def test_the_steady_flux_meets_boundary_elements_where_the_papers_does_not(receiver, draws, kf):
    """Within the 2% from which theory calls itself rough."""
    random = np.random.default_rng(1)
    fluxes = [steady_flux(receiver.triangles, drawn(receiver, random), kf) for _ in range(draws)]
    allowed = 0.02 * np.mean(fluxes) + 3 * np.std(fluxes) / math.sqrt(draws)
    ours, papers = (
        1 / (1 / rates(receiver, Ligand(kf)).kf + 1 / (4 * np.pi))
        for rates in (balanced_rates, paper_rates)
    )
    assert abs(ours - np.mean(fluxes)) < allowed
    assert receiver.layout == Random() or abs(papers - np.mean(fluxes)) > allowed


def test_small_clusters_cover_more_than_their_count():
    receiver, random = PatchyReceiver(320, 40, Clustered(40)), np.random.default_rng(1)
    covers = [icosphere(320).areas[drawn(receiver, random)].sum() / (4 * np.pi) for _ in range(200)]
    error = np.std(covers) / math.sqrt(200)
    assert abs(mean_cover(receiver) - np.mean(covers)) < 3 * error
    assert abs(receiver.cover - np.mean(covers)) > 3 * error


def test_a_ligand_with_its_own_diffusion_has_rates_in_proportion():
    receiver = PatchyReceiver(1280, 100, Even())
    for rates_of in (balanced_rates, paper_rates):
        slow, fast = (rates_of(receiver, Ligand(300 * k, 2 * k, diffusion=k)) for k in (1, 5))
        assert (fast.kf, fast.kb) == pytest.approx((5 * slow.kf, 5 * slow.kb))


def test_an_even_spread_with_kon_needs_no_correction():
    ligand = Ligand(300, 2)
    assert balanced_rates(ProteinReceiver(receptors=10), ligand) == ligand


def test_slow_binding_on_overlapping_discs_adds_one_discs_resistance_over_their_number():
    z, q = np.array([1e6 + 0j]), np.array([2 + 0j])
    one, many = (
        ProteinReceiver(layout=layout, group_radius=0.6) for layout in (Cap(), Clustered(30))
    )
    assert 30 * access_resistance(many, z, q) == pytest.approx(
        access_resistance(one, z, q), rel=5e-3
    )


@pytest.mark.parametrize("layout", ["random", "even", "cap"])
def test_curves_are_smooth_in_kf(layout):
    peaks = [
        rxgui.expected(scenario(kf=200 * (1 + 1e-4 * k), receptors=200, layout=layout))[20]
        for k in range(3)
    ]
    first, second = np.diff(peaks)
    assert second == pytest.approx(first, rel=1e-3)


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


@st.composite
def receivers(draw):
    layout = draw(st.sampled_from(["random", "frozen", "even", "cap", "clusters"]))
    triangles = draw(st.sampled_from([20, 320, 1280]))
    receptors = draw(st.integers(1, min(triangles, 100)) | st.just(triangles - 1))
    values = {"layout": layout, "triangles": triangles, "receptors": receptors, "occupancy": False}
    if layout == "clusters":
        values["clusters"] = draw(st.integers(1, receptors))
    if layout in ("cap", "clusters") and draw(st.booleans()):
        return values | {"kon": draw(powers(-6, 6)), "cluster_radius": draw(powers(-4, 0.497))}
    return values | {"kf": draw(powers(-6, 12) | st.just(math.inf))}


@pytest.mark.filterwarnings("ignore:Theory is only rough")
@settings(max_examples=60)
@given(
    receiver=receivers(),
    kb=st.just(0) | powers(-6, 12),
    kd=st.just(0) | powers(-6, 12),
    gap=powers(-1, 5),
    duration=powers(-6, 12) | powers(-1, 2),
)
def test_any_layout_binds_between_nothing_and_what_an_absorber_takes(receiver, gap, **values):
    setting = rxgui.Scenario(
        units="dimensionless", distance=1 + gap, molecules=1, samples=20, **receiver, **values
    )
    most = rxgui.cir(setting.times, math.inf, 0, values["kd"], distance=1 + gap)
    found = rxgui.expected(setting)
    assert (found >= 0).all()
    assert found.max() <= 1.03 * most.max() + 1e-9


@pytest.mark.filterwarnings("ignore:Theory is only rough", "ignore:.*ignores occupancy")
@pytest.mark.parametrize("layout", ["even", "frozen", "cap"])
@pytest.mark.parametrize("values", [{"distance": 1.163, "stop": 0.5}, {"distance": 3, "kd": 300}])
def test_a_fixed_layout_that_hardly_fills_follows_the_unsaturated_curve(layout, values):
    setting = scenario(layout=layout, receptors=4720, molecules=5, occupancy=True, **values)
    wanted = rxgui.expected(setting, "balanced")
    assert rxgui.expected(setting) == pytest.approx(wanted, abs=5e-3 * wanted.max())
