"""rxgui beside Smoldyn, one core each: python -m tests.benchmarks.peer.

Rounds alternate between the two, and each figure is the median of its rounds. With the argument
`dish`, only the cell on a dish is run.
"""

import math
import statistics
import sys

import numpy as np

import rxgui
from rxgui.scenario.scenario import resolved
from rxgui.simulator.watching.playback import Playback
from tests.benchmarks import smoldyn_peer
from tests.benchmarks.measure import per_release, row, seconds
from tests.support.baths import bath, case, compared, counted

ROUNDS = 15
# By receptors: Smoldyn's step, and its set-ups to try as (half the width of the walls, box size).
STEPS = {5120: 0.004, 1000: 0.001}
BOXES = {
    5120: [(1.1, 5), (3, 1), (20, 40)],
    1000: [(1.3, 0.2), (1.2, 0.2), (1.3, 0.26), (1.25, 0.17), (1.5, 0.3)],
}


def best_boxes(receptors):
    return min(
        BOXES[receptors],
        key=lambda boxes: smoldyn_peer.release(receptors, STEPS[receptors], *boxes, 1)[0],
    )


def played(scenario):
    experiment = resolved(scenario).experiment

    def play():
        for _ in Playback(experiment, 0, np.linspace(0, 6, 241)).frames():
            pass

    return seconds(play, 15)


def dish():
    """The box is about the smallest whose walls change the count by under 1%."""
    filling = case("bath-dish")[0]
    linear = bath(floor=1, concentration=40, kf=10, stop=3, duration=6)
    works = {  # with Smoldyn's half width, step and box size, and the rounds
        "4000 receptors that fill, to t = 6": (filling, 4, 0.01, 0.45, 5),
        "The same, with a shorter step": (filling, 4, 0.0025, 0.45, 3),
        "A uniform surface, to t = 6": (linear, 4, 0.004, 2.5, 40),
        "The same, to t = 24": (linear.replace(stop=12, duration=24), 6, 0.004, 2.5, 10),
    }
    row(
        "A cell on a dish", "Smoldyn's gap", "Smoldyn, ms a release", "rxgui, ms a release", "Ratio"
    )
    row(*["---"] * 5)
    for name, (cell, *settings, rounds) in works.items():
        theirs, ours = [], []
        for seed in range(1, rounds + 1):
            theirs.append(smoldyn_peer.dish(cell, *settings, seed))
            ours.append(per_release(cell.replace(releases=40)))
        counts = np.array([each[1:] for _, each in theirs])
        gaps = compared(counts, counted(cell, 200)[""])
        peer, own = statistics.median(time for time, _ in theirs), statistics.median(ours)
        gap = f"{(gaps.found - gaps.wanted).mean() / gaps.peak:+.1%}"
        error = counts.mean(axis=1).std(ddof=1) / math.sqrt(rounds) / gaps.peak
        times = f"{1e3 * peer:.0f}", f"{1e3 * own:.3g}", f"{peer / own:,.0f}"
        row(name, f"{gap} ± {error:.1%}", *times)


def figure_6():
    fig6 = rxgui.load("fig6").replace(releases=30_000)
    works = {
        "`contact`, full cover": (5120, lambda: per_release(fig6.replace(receptors="all"))),
        "`contact`, 1000 of 5120 receptors": (1000, lambda: per_release(fig6)),
        "`contact`, the same with occupancy": (
            1000,
            lambda: per_release(fig6.replace(occupancy=True)),
        ),
        "`tracked`, 1000 receptors": (
            1000,
            lambda: per_release(fig6.replace(method="tracked", releases=100)),
        ),
        "`tracked`, with 240 frames for the 3D view": (1000, lambda: played(fig6)),
        "`fixed-step`, 1000 receptors": (
            1000,
            lambda: per_release(fig6.replace(method="fixed-step", releases=30)),
        ),
    }
    boxes = {receptors: best_boxes(receptors) for receptors in BOXES}
    theirs, ours, two_cores = {key: [] for key in BOXES}, {name: [] for name in works}, []
    for seed in range(1, ROUNDS + 1):
        for receptors, rounds in theirs.items():
            rounds.append(
                smoldyn_peer.release(receptors, STEPS[receptors], *boxes[receptors], seed)
            )
        for name, (_, work) in works.items():
            ours[name].append(work())
        long = fig6.replace(releases=50_000)
        two_cores.append(per_release(long) / per_release(long, jobs=2))
    row("Work", "Smoldyn, ms a release", "rxgui, ms a release", "Ratio")
    row(*["---"] * 4)
    for name, (receptors, _) in works.items():
        peer = statistics.median(time for time, _ in theirs[receptors])
        own = statistics.median(ours[name])
        row(name, f"{1e3 * peer:.0f}", f"{1e3 * own:.3g}", f"{peer / own:,.0f}")
    low, middle, high = np.percentile(two_cores, [0, 50, 100])
    print(f"Two cores over one: {middle:.2f}, from {low:.2f} to {high:.2f} in single rounds")
    for receptors, rounds in theirs.items():
        bound = np.mean([count for _, count in rounds])
        wanted = rxgui.expected(fig6.replace(receptors=receptors))[20]
        noise = math.sqrt(wanted / ROUNDS)
        print(f"Smoldyn with {receptors} receptors and boxes {boxes[receptors]}, at t = 1:")
        print(f"  {bound:.1f} bound, against {wanted:.1f} ± {noise:.1f} in theory")


if __name__ == "__main__":
    if sys.argv[1:] != ["dish"]:
        figure_6()
    dish()
