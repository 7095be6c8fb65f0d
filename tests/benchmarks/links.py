"""The passive receiver, and several levels, on one core: python -m tests.benchmarks.links.

Rounds alternate, and each ratio is the median of its rounds. Four levels release as many molecules
as two on average, and a link's time includes its thresholds and its exact rate.
"""

import itertools
import statistics
import warnings

import rxgui
from tests.benchmarks.measure import per_release, row, seconds

ROUNDS = 5
_fresh = itertools.count()


def link_seconds(scenario):
    """With a distance of its own, so that nothing of an earlier round is reused."""
    scenario = scenario.replace(distance=2 + 1e-6 * next(_fresh))
    return seconds(lambda: rxgui.link(scenario, jobs=1, progress=False))


def report(name, measure, first, second):
    measure(first), measure(second)
    row(name, f"{statistics.median(measure(first) / measure(second) for _ in range(ROUNDS)):.2f}")


def main():
    warnings.simplefilter("ignore")
    row("Work", "Ratio of times")
    row("---", "---")
    tracked = rxgui.load("fig6").replace(method="tracked", releases=200)
    report(
        "Fig. 6, passive, relative to `tracked`",
        per_release,
        tracked.replace(passive=True),
        tracked,
    )
    two = rxgui.load("message").replace(pattern=None, random_bits=200, releases=500)
    for detector in ("threshold", "difference", "feedback"):
        link = two.replace(detector=detector)
        four = link.replace(levels=4, random_bits=400)
        report(
            f"Four levels relative to two, 100,000 symbols, `{detector}`", link_seconds, four, link
        )
    million = two.replace(random_bits=1000, releases=1000, molecules=300)
    for name, link in {"": million, ", four reads": million.replace(reads=4)}.items():
        sequence = link.replace(detector="sequence")
        report(
            f"`sequence` relative to `threshold`, 10⁶ symbols{name}", link_seconds, sequence, link
        )


if __name__ == "__main__":
    main()
