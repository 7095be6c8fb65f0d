"""Whether the rate at the best threshold is biased, and its interval covers, over many seeds.

python -m tests.validation.best_rate

The truth is the rate of all seeds together: at the threshold that each one reported, and at the
best of all. "Fewest errors" is the lowest simulated rate of any threshold.
"""

import numpy as np

from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import tally_bits
from rxgui.study.ensemble import Ensemble
from rxgui.study.error_rates import LinkPrediction, error_rates, predict_link
from rxgui.study.tally import Tally
from rxgui.system.cancelling import StopFlag
from tests.validation.links import pulses

SMALL = pulses(receptors=2500, kd=1, symbol=3, molecules=1200, random_bits=12, samples=1)


def runs(setting, count, releases):
    """Independent ones, as different seeds would give."""
    empty = Ensemble.empty(setting)
    for first in range(0, count * releases, releases):
        found = simulate_releases(empty.experiment, first, releases, StopFlag())
        bits = tally_bits(empty.experiment, found.sent, found.readings, StopFlag())
        yield Ensemble(setting, empty.experiment, Tally.of(found, bits))


def judged(points, prediction):
    """The reported rate over the truth at its threshold, and over the best; the share of intervals
    that cover; and the fewest errors over the best."""
    together = sum((point.tally for point in points[1:]), points[0].tally)
    truth = error_rates(Ensemble(points[0].scenario, points[0].experiment, together), prediction)
    found = [error_rates(point, prediction) for point in points]
    true = np.array([truth.simulated_at(each.best[0]) for each in found])
    rate, low, high = np.array([each.best_simulated for each in found]).T
    best, fewest = truth.ber_simulated.min(), np.mean([each.ber_simulated.min() for each in found])
    covered = np.mean((low <= true) & (true <= high))
    return rate.mean() / true.mean(), rate.mean() / best, covered, fewest / best


def main():
    print("| Detector | Releases | Chosen by | Over the truth | Over the best | Covers | Fewest |")
    print("|---|---|---|---|---|---|---|")
    for detector, molecules, releases in (
        ("threshold", 1200, 20),
        ("threshold", 1200, 100),
        ("feedback", 800, 20),
    ):
        points = list(runs(SMALL.replace(detector=detector, molecules=molecules), 200, releases))
        choosers = {"theory": predict_link(points[0].experiment), "simulation": LinkPrediction()}
        for name, prediction in choosers.items():
            cells = " | ".join(f"{value:.2f}" for value in judged(points, prediction))
            print(f"| `{detector}` | {releases} | {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
