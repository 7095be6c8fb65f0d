"""Real cells and several sources, on one core: python -m tests.benchmarks.cells."""

import math
import statistics

import rxgui
from tests.benchmarks import smoldyn_peer
from tests.benchmarks.measure import per_release, row
from tests.support.baths import case
from tests.support.reference import scenario, yeast

ROUNDS = 5


def ratio(large, small):
    pairs = (per_release(large) / per_release(small) for _ in range(ROUNDS))
    return f"{statistics.median(pairs):.3g}"


def slow_cell():
    cell = yeast(releases=60)
    cost = statistics.median(per_release(cell) for _ in range(ROUNDS))
    row("A release of the yeast cell, 10 nM for ten minutes", f"{1e3 * cost:.2g} ms")
    saturated, half = (cell.replace(concentration=c) for c in ("5 uM", "5 nM"))
    row("Cost at 1000 times K_D, relative to that at K_D", ratio(saturated, half))
    row(
        "Relative cost of ten times the duration",
        ratio(cell.replace(duration="100 min", releases=12), cell),
    )
    row(
        "Cost of 100,000 receptors, relative to 10,000",
        ratio(cell.replace(receptors=10**5, releases=12), cell),
    )
    alike = cell.replace(receptors=10**5, releases=12, diffusion="3000 um^2/s")
    row(
        "The same with ten times faster diffusion, which keeps rebinding as rare",
        ratio(alike, cell),
    )
    row(
        "Cost of 10,000 receptors, relative to 1,000",
        ratio(cell, cell.replace(receptors=1000, releases=600)),
    )


def among_cells():
    egf = rxgui.load("egf").replace(receptors=10**5, releases=2)
    on_dish = egf.replace(floor="7.5 um")
    row("A release of `egf` on a dish, with 100,000 receptors", f"{per_release(on_dish):.2g} s")
    row("The same, relative to no dish", ratio(on_dish, egf))
    small = case("bath-spheroid")[0].replace(releases=1)
    row("A bath round 201 cells, relative to 19", ratio(small.replace(extent=7.7), small))


def several_sources():
    one = scenario(receptors=1000, occupancy=True, releases=2000)
    others = {f"s{k}": {"distance": 2, "molecules": 5000, "angle": 20 * k} for k in range(1, 9)}
    row(
        "Cost of nine point sources, relative to one of them",
        ratio(one.replace(sources=others), one),
    )
    row(
        "The same, relative to one source with all their molecules",
        ratio(one.replace(sources=others), one.replace(molecules=45_000)),
    )


def beside_smoldyn():
    bath = scenario(kd=0, duration=1, releases=3000).replace(concentration=smoldyn_peer.BATH)
    theirs = [smoldyn_peer.bath(seed) for seed in range(1, 4 * ROUNDS + 1)]
    peer = statistics.median(seconds for seconds, _ in theirs)
    own = statistics.median(per_release(bath) for _ in range(ROUNDS))
    row(
        f"A bath in Smoldyn ({1e3 * peer:.0f} ms), relative to `contact` ({1e3 * own:.2g} ms)",
        f"{peer / own:,.0f}",
    )
    bound, wanted = statistics.mean(count for _, count in theirs), rxgui.expected(bath)[-1]
    noise = math.sqrt(wanted / len(theirs))
    print(f"Smoldyn at t = 1: {bound:.1f} bound, against {wanted:.1f} ± {noise:.1f} in theory")


if __name__ == "__main__":
    row("Work", "Result")
    row("---", "---")
    slow_cell()
    among_cells()
    several_sources()
    beside_smoldyn()
