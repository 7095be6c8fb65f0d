import heapq

import numba
import numpy as np
import pytest
import pyvista as pv
from scipy import stats
from scipy.spatial import KDTree
from scipy.special import eval_legendre

from rxgui.geometry.icosphere import TRIANGLE_COUNTS, divisions, icosphere
from rxgui.scenario.layouts import Cap, Even, Frozen, Random
from rxgui.scenario.receivers import PatchyReceiver
from rxgui.simulator.methods import angle_table
from rxgui.simulator.primitives import mesh, queue, streams


@numba.njit
def draws(count):
    """Three rows one by one, and three in batches."""
    stream, values = np.zeros(4, np.uint64), np.empty((6, count))
    streams.start(stream, np.uint64(1), 0)
    for k in range(count):
        values[:3, k] = streams.uniform(stream), streams.normal(stream), streams.exponential(stream)
    for k in range(0, count, 200):
        streams.fill_uniform(stream, values[3, k:], 200)
        streams.fill_normal(stream, values[4, k:], 200)
        streams.fill_exponential(stream, values[5, k:], 200)
    return values


@pytest.mark.parametrize(
    ("row", "law"), list(enumerate([stats.uniform, stats.norm, stats.expon] * 2))
)
def test_random_numbers_follow_their_laws_into_the_tails(row, law):
    tail = np.geomspace(1e-5, 1e-2, 10, endpoint=False)
    shares = np.concatenate([[0], tail, np.linspace(0.01, 0.99, 99), 1 - tail[::-1], [1]])
    values = draws(3_000_000)[row]

    def p_value(sample):
        seen = np.histogram(sample, law.ppf(shares))[0]
        return stats.chisquare(seen, np.diff(shares) * seen.sum()).pvalue

    assert p_value(values) > 1e-4 > p_value(values * 0.99)


@pytest.mark.parametrize("law", ["NORMAL", "EXPONENTIAL"])
def test_the_layers_of_a_ziggurat_have_one_area(law):
    widths, heights = (getattr(streams, f"_{law}_{part}") for part in ("WIDTHS", "HEIGHTS"))
    areas = widths[1:-1] * np.diff(heights[1:])
    assert areas == pytest.approx(widths[0] * heights[1], rel=1e-8)


push, first_turn = numba.njit(queue.push), numba.njit(queue.first_turn)


@pytest.mark.parametrize("days_per_time", [0, 0.3, 20, 400])
def test_a_queue_gives_its_slots_in_time_order_whatever_its_days(days_per_time):
    """With 400 days to a unit of time, most wait for several years."""
    rng, ours = np.random.default_rng(0), queue.make_queue(50, 10, 10 * days_per_time, 50)
    for _ in range(2):
        queue.restart(ours)
        theirs, now, taken = [], 0.0, 0
        for until in np.arange(0.5, 10, 0.5):
            while not queue.is_full(ours) and rng.random() < 0.97:
                time, slot = now + rng.exponential() ** 3, queue.spare_slot(ours)
                assert slot not in [other for _, other in theirs]
                push(ours, time, slot)
                heapq.heappush(theirs, (time, slot))
            while (time := first_turn(ours, until)) <= until:
                assert (time, queue.pop(ours)) == heapq.heappop(theirs)
                taken += 1
            assert not theirs or theirs[0][0] > until
            now = until
        assert taken > 100
        assert theirs


def test_the_generator_is_xoshiro256_plus_plus():
    with np.errstate(over="ignore"):
        stream = np.array([1, 2, 3, 4], dtype=np.uint64)
        words = [int(streams._next_word(stream)) for _ in range(3)]
    assert words == [41943041, 58720359, 3588806011781223]


@pytest.mark.parametrize("level", range(7))
def test_the_mesh_is_pyvistas_icosphere(level):
    ours, theirs = icosphere(TRIANGLE_COUNTS[level]), pv.Icosphere(nsub=level)
    apart, vertex = KDTree(ours.points).query(theirs.points)
    assert apart.max() < 1e-6
    assert set(map(frozenset, vertex[theirs.regular_faces])) == set(map(frozenset, ours.faces))
    assert ours.areas.sum() == pytest.approx(4 * np.pi)


@pytest.mark.parametrize("triangles", [20, 320, 81920])
def test_a_point_lies_in_the_triangle_that_is_found(triangles):
    sphere = icosphere(triangles)
    points = np.vstack(
        [np.random.default_rng(0).normal(size=(500, 3)), sphere.points[:200], np.eye(3)]
    )
    found = [mesh.locate(divisions(triangles), tuple(point)) for point in points]
    assert np.einsum("tex,tx->te", sphere.edge_normals[found], points).min() > -1e-11


def chosen(layout, receptors=500):
    return PatchyReceiver(receptors=receptors, layout=layout).fixed_receptors


@pytest.mark.parametrize("layout", [Frozen(), Even(), Cap()], ids=repr)
@pytest.mark.parametrize("receptors", [1, 2560, 2561, 5119])
def test_fixed_layouts_have_the_right_number(layout, receptors):
    assert len(set(chosen(layout, receptors))) == receptors


def test_each_layout_is_what_its_name_says():
    centres = icosphere(5120).centres

    def closest(layout):
        points = centres[chosen(layout)]
        return KDTree(points).query(points, k=2)[0][:, 1].min()

    assert closest(Even()) > 2 * closest(Frozen())
    cap = PatchyReceiver(receptors=500, layout=Cap(90))
    assert centres[cap.fixed_receptors, 0].min() == pytest.approx(1 - 2 * cap.cover, abs=0.01)
    assert set(chosen(Frozen())) != set(chosen(Frozen(seed=2)))
    assert chosen(Random()) is None


def test_layouts_never_change():
    """Saved runs were simulated on these."""
    found = [list(chosen(layout, 3)) for layout in (Frozen(), Even(), Cap())]
    assert found == [[1329, 3245, 4451], [34, 2342, 4929], [190, 191, 271]]


@pytest.mark.parametrize("reactivity", [1e-3, 8.0, 1e11])
@pytest.mark.parametrize("radius", [1.0, 1.01, 2.0, 100.0])
def test_the_angle_table_gives_back_its_moments_between_rows(reactivity, radius):
    table = angle_table.make_angle_table(reactivity, radius)
    times = radius * np.array([7e-4, 0.013, 0.31, 2.7, 190])
    wanted = angle_table.flight_moments(reactivity, radius, times)[:, 1:4]
    exponentials, weights = np.polynomial.laguerre.laggauss(40)
    for time, moments in zip(times, wanted, strict=True):
        cosines = [
            1 - 2 * angle_table.half_versine(table, angle_table.flight_reach(radius, time), draw)
            for draw in exponentials
        ]
        found = eval_legendre(np.arange(1, 4)[:, None], cosines) @ weights
        assert found == pytest.approx(moments, abs=5e-4)
