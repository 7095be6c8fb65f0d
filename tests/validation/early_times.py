"""The rise of simulated counts, relative to the count: python -m tests.validation.early_times."""

from tests.benchmarks.measure import row
from tests.support.early_times import SCENES, rises

RELEASES = 30  # of a million molecules


def main():
    row("Scene", "Clearest gap, of the count", "Its standard error", "Gap over tolerance")
    row(*["---"] * 4)
    for name in SCENES:
        found = rises(name, RELEASES)
        gap, error = max((rise.clearest_gap for rise in found), key=lambda g: abs(g[0] / g[1]))
        row(name, f"{gap:+.1%}", f"{error:.1%}", f"{max(rise.strain for rise in found):.2f}")


if __name__ == "__main__":
    main()
