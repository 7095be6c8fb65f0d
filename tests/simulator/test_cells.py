"""Baths, rates per receptor, uptake and several sources, against values from elsewhere."""

import math
from unittest import mock

import numpy as np
import pytest
from scipy.linalg import expm

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.scenario import resolved
from rxgui.simulator import workload
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from tests.support import comparisons
from tests.support.clusters import cluster_layout
from tests.support.comparisons import Comparison, run
from tests.support.reference import LINEAR, SATURATING, at_times, cases, rates_of, scenario, yeast


def cell(**values):
    """Diffusion and reaction both limit it: M·kon is 4π."""
    base = {"kon": 4 * math.pi / 2000, "receptors": 2000, "concentration": 400, "stop": 3}
    return scenario(kd=0.2, samples=6).replace(**(base | values))


# `tracked` moves every one of the millions in the last two, so they are left to the validation.
@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "contact") for name in LINEAR + SATURATING]
    + [(name, "tracked") for name in LINEAR + SATURATING[:2]],
)
def test_the_reference_cells(name, method):
    releases = {"contact": (2000, 12), "tracked": (60, 1)}[method][name in SATURATING]
    assert max(each.strain for each in comparisons.cell(name, method, releases)) < 1


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("bath", {"stop": 3.1}),
        ("slow-release", {"stop": 2.5}),
        ("bath-saturating", {"recycling": 1}),
        ("drug", {"drug.diffusion": 0.5}),
        ("interferer", {"other.angle": 90}),
    ],
)
def test_a_wrong_cell_is_rejected(name, change):
    releases = 4 if name in SATURATING else 1000
    assert max(c.strain for c in comparisons.cell(name, "contact", releases, **change)) > 1


def shares_by_mass_action(setting, drug=(0, 0)):
    """Of receptors that hold the signal, if the concentrations at the cell never change."""
    on = setting.kon * setting.concentration
    rates = np.array(
        [[-on - drug[0], setting.kb, drug[1]], [on, -setting.kb, 0], [drug[0], 0, -drug[1]]]
    )
    return np.array([expm(rates * t)[1, 0] for t in setting.times[1:]])


def strain_of_binomial(result, shares):
    """Diffusion slows this cell by 0.35%, which is allowed for."""
    receptors, releases = result.scenario.receptors, result.releases
    spread = np.sqrt(receptors * shares * (1 - shares))
    mean = Comparison(result.mean[1:], receptors * shares, spread / releases**0.5, 0.002, receptors)
    std = Comparison(result.std[1:], spread, spread / (2 * releases) ** 0.5, 0.002, spread.max())
    return max(mean.strain, std.strain)


@pytest.mark.parametrize("concentration", ["0.5 nM", "5 nM", "5 uM"])
def test_a_slow_cell_meets_the_binding_law(concentration):
    result = run(yeast(concentration=concentration, releases=400, samples=6))
    slower = result.scenario.replace(kon=f"{0.8 * result.scenario.kon} dimensionless")
    assert strain_of_binomial(result, shares_by_mass_action(result.scenario)) < 1
    assert concentration == "5 uM" or strain_of_binomial(result, shares_by_mass_action(slower)) > 1


def test_two_baths_meet_the_law_of_competitive_binding():
    drug = {"concentration": "50 nM", "kon": "1e6 1/(M*s)", "koff": "0.002 1/s", "signals": False}
    setting = yeast(sources={"drug": drug}, releases=40, samples=6)
    result, per_second = run(setting), 2.5**2 / 300
    shares = shares_by_mass_action(setting, (0.05 * per_second, 0.002 * per_second))
    assert strain_of_binomial(result, shares) < 1
    assert strain_of_binomial(result, shares_by_mass_action(setting)) > 1
    assert list(result.columns["mean_main"]) == list(result.mean)


@pytest.mark.parametrize(
    "values", [{}, {"concentration": None, "stop": None, "distance": 1.2, "molecules": 9000}]
)
def test_with_kon_the_triangles_change_no_count(values):
    coarse, fine = (run(cell(**values, triangles=count, releases=5)) for count in (20, 20480))
    assert coarse.mean.any()
    assert list(coarse.mean) == list(fine.mean)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"concentration": 6000, "ki": 1, "recycling": 2},
        {"layout": "clusters", "clusters": 30, "cluster_radius": 0.2},
        {"random_bits": 4, "symbol": 1.5, "start": 0.2, "stop": None},
        {"sources": {"p": {"distance": 1.5, "molecules": 9000, "start": 1, "signals": False}}},
    ],
)
def test_drawing_for_free_receptors_alone_changes_nothing(values):
    """With every first contact drawn, the bath is the plain Poisson process."""
    setting = cell(**values, releases=400 if "random_bits" in values else 40)
    experiment = resolved(setting).experiment
    assert workload.is_thinned(experiment, experiment.setup.main)
    thinned = run(setting)
    with mock.patch.object(workload, "_LONGEST_HISTORY", 0):
        plain = run(setting)
    with mock.patch(
        "rxgui.simulator.baths.supply.receptor_rate",
        return_value=0.9 * setting.kon * setting.concentration,
    ):
        weaker = run(setting)

    def strain(result):
        error = np.hypot(result.sem, plain.sem)[1:]
        return Comparison(result.mean[1:], plain.mean[1:], error, 0, 1).strain

    assert (thinned.mean != plain.mean).any()
    assert strain(thinned) < 1
    assert values or strain(weaker) > 1


def test_an_absorbing_sphere_in_a_bath_takes_smoluchowskis_count():
    result = run(scenario(kf=math.inf, kd=0, samples=6, releases=500).replace(concentration=5))
    times = result.scenario.times[1:]
    wanted = 4 * np.pi * 5 * (times + 2 * np.sqrt(times / np.pi))
    assert Comparison(result.mean[1:], wanted, np.sqrt(wanted / 500), 0, 1).strain < 1
    assert Comparison(result.std[1:], np.sqrt(wanted), np.sqrt(wanted / 1000), 0, 1).strain < 1


def test_two_equal_sources_are_one_of_twice_the_size():
    one = scenario(kf=100, receptors=300, occupancy=True, samples=6, releases=600)
    two = one.replace(molecules=2500, sources={"twin": {"distance": 2, "molecules": 2500}})
    assert comparisons.between(two, one, 0).strain < 1
    assert comparisons.between(two.replace(**{"twin.angle": 180}), one, 0).strain > 1


@pytest.mark.parametrize("method", ["contact", "tracked"])
@pytest.mark.parametrize("kf", [30, 3e4])
def test_a_faster_ligand_only_runs_the_clock_faster(method, kf):
    values = {
        "receptors": 800,
        "samples": 4,
        "releases": 1000 if method == "contact" and kf < 99 else 30,
    }
    source = {"distance": 2, "molecules": 5000, "diffusion": 4, "kf": 4 * kf, "kb": 4, "kd": 2}
    fast = scenario(
        **values, kf=kf, molecules=0, duration=0.5, sources={"b": source}, method=method
    )
    assert (
        comparisons.between(fast, scenario(**values, kf=kf, duration=2, seed=2), 0.005).strain < 1
    )


def test_keyed_sources_send_bits_of_their_own():
    other = {"distance": 2, "molecules": 5000, "keyed": True}
    setting = scenario(
        kd=9, kb=9, pattern="0000", symbol=3, sample_at=0.3, duration=None, sources={"b": other}
    )
    experiment = resolved(setting).experiment
    heard = simulate_releases(experiment, 0, 500, StopFlag()).readings > 0
    assert abs(heard.mean() - 0.5) < 4 * 0.5 / heard.size**0.5
    once = resolved(setting.replace(**{"b.keyed": False})).experiment
    assert (simulate_releases(once, 0, 9, StopFlag()).readings > 0).tolist() == [[1, 0, 0, 0]] * 9


@pytest.mark.parametrize(
    "name", [name for name, case in cases("cap").items() if case["kf"][0] < math.inf]
)
def test_a_cap_with_kon_is_the_reactive_cap(name):
    case = cases("cap")[name]
    rates, cover = rates_of(case), case["cover"][0]
    setting = scenario(**rates, duration=case["t"][-1], samples=round(4 * case["t"][-1])).replace(
        kon=rates["kf"] * cover / 1000,
        receptors=1000,
        occupancy=False,
        layout="cap",
        cap_angle=case["cap_angle"][0],
        cluster_radius=2 * math.asin(cover**0.5),
    )
    result, wanted = run(setting), 5000 * case["bound_fraction"]
    error = np.sqrt(wanted / result.releases)
    assert Comparison(at_times(result.mean, case), wanted, error, 0.002, wanted.max()).strain < 1


@pytest.mark.parametrize(("clusters", "radius"), [(1, 0.5), (40, 0.1), (200, 0.3)])
def test_clusters_that_overlap_keep_all_their_receptors(clusters, radius):
    """At equilibrium, where receptors are does not matter."""
    values = {"kon": 1e-4, "concentration": 3000, "stop": None, "kd": 0, "kb": 0.1, "duration": 60}
    result = run(
        cell(**values, layout="clusters", clusters=clusters, cluster_radius=radius, releases=20)
    )
    assert result.mean[-1] == pytest.approx(1500, abs=4 * math.sqrt(2000 * 0.75 * 0.25 / 20))


def test_clusters_of_triangles_are_as_compact_as_their_definition():
    def neighbourliness(is_receptor):
        return is_receptor[icosphere(1280).opposite_edges[is_receptor] // 3].mean()

    setting = scenario(triangles=1280, receptors=403, layout="clusters", clusters=20, molecules=0)
    plays = (Playback(resolved(setting).experiment, k, np.zeros(1)) for k in range(100))
    drawn = np.array([next(play.frames()).capacities == 1 for play in plays])
    draw = np.random.default_rng(0)
    defined = [np.isin(np.arange(1280), cluster_layout(1280, 403, 20, draw)) for _ in range(100)]
    ours, theirs = (np.array(list(map(neighbourliness, each))) for each in (drawn, defined))
    assert set(drawn.sum(axis=1)) == {403}
    assert abs(ours.mean() - theirs.mean()) < 4 * np.hypot(ours.std(), theirs.std()) / 10
    assert abs((drawn @ icosphere(1280).centres).mean()) < 4 * 20 * math.sqrt(20 / 3 / 300)


@pytest.mark.parametrize(
    "values",
    [
        {"concentration": 9000, "ki": 1, "recycling": 1},
        {"layout": "clusters", "clusters": 9, "cluster_radius": 0.3, "random_bits": 3, "symbol": 2},
        {"occupancy": False, "sources": {"p": {"distance": 2, "molecules": 99, "stop": 1}}},
        {"kon": None, "kf": 40, "receptors": 900, "layout": "clusters", "clusters": 7},
    ],
)
def test_counts_do_not_depend_on_chunks_room_or_the_map(values):
    experiment = resolved(cell(**values)).experiment
    whole = simulate_releases(experiment, 0, 4, StopFlag())
    with (
        mock.patch("rxgui.simulator.releases.waiting_molecules", return_value=5),
        mock.patch("rxgui.simulator.world.remembered_bindings", return_value=1),
    ):
        last = simulate_releases(experiment, 3, 1, StopFlag(), mapped=False)
    for name, counts in whole.counts.items():
        assert counts[3].any()
        assert counts[3].tolist() == last.counts[name][0].tolist()
    assert whole.surface.sum() == whole.counts[""].sum()


def test_a_cell_is_saved_and_resumed_whole(folder):
    setting = cell(ki=0.5, sources={"drug": {"concentration": 99, "signals": False}}, releases=6)
    rxgui.simulate(setting.replace(releases=2), checkpoint="a.h5")
    rxgui.simulate(setting, checkpoint="a.h5", resume=True)
    opened, whole = rxgui.open_run("a.h5").columns, run(setting).columns
    extra = [
        f"{kind}_{name}"
        for name in ("internalised", "main", "drug")
        for kind in ("theory", "mean", "sem")
    ]
    assert list(opened)[8:] == extra
    np.testing.assert_equal(opened, whole)
    with pytest.raises(rxgui.InputError, match=r"drug\.kb"):
        rxgui.simulate(setting.replace(**{"drug.kb": 7}), checkpoint="a.h5", resume=True)


def test_a_few_fast_receptors_fill_from_the_near_side_as_many_slow_ones_do():
    """The cells that they are dealt to must not blur the front."""
    values = {"kf": None, "samples": 8, "duration": 4}
    few = run(scenario(**values, kon=0.01, receptors=5000, molecules=20_000, releases=100))
    many = run(scenario(**values, kon=0.001, receptors=50_000, molecules=200_000, releases=10))
    error = np.hypot(few.sem, many.sem / 10)[1:]
    assert Comparison(few.mean[1:], many.mean[1:] / 10, error, 0.005, few.mean.max()).strain < 1
