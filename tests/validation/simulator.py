"""The long validation: python -m tests.validation.simulator [SHARE].

SHARE scales the numbers of releases, and is 1 by default. It ends with 1 on any failure.
"""

import sys

from tests.support import comparisons
from tests.support.reference import LINEAR, SATURATING, cases

RELEASES = {"contact": 20_000, "tracked": 1000}
SLOW = {"fast receptors": 4, "saturated": 4, "fig10 NA=30000": 2, "absorbing": 5}


def groups(method, releases):
    both = [
        comparisons.counts("particles", name, method, releases // SLOW.get(name, 1))
        for name in cases("particles")
    ]
    yield "particles, mean", [mean for mean, _ in both]
    yield "particles, std", [std for _, std in both]
    yield "cap", [comparisons.cap(n, method, releases // SLOW.get(n, 1)) for n in cases("cap")]
    yield (
        "surface moments",
        [comparisons.moments(n, method, releases // 2) for n in cases("surface_moments")],
    )
    yield "cir", [comparisons.impulse_response(n, method, releases // 5) for n in cases("cir")]
    cells = (
        comparisons.cell(name, method, max(releases // (400 if name in SATURATING else 4), 1))
        for name in LINEAR + SATURATING
    )
    yield "cells", [max(columns, key=lambda column: column.strain) for columns in cells]


def all_groups(share):
    def scaled(releases):
        return round(share * releases)

    for method, releases in RELEASES.items():
        for name, found in groups(method, scaled(releases)):
            yield name, f"`{method}`", found
    hops = [
        comparisons.with_and_without_hops(scaled(1500), **values) for values in comparisons.HOPPING
    ]
    yield "`contact` without hops", "`contact`", hops
    played = [comparisons.played(name, scaled(600)) for name in ("fig6 M=1000", "fig8 4S0")]
    yield "particles, mean", "3D view", played
    both = [
        comparisons.counts("fixed_step", n, "fixed-step", scaled(1000)) for n in cases("fixed_step")
    ]
    yield "fixed step, mean", "`fixed-step`", [mean for mean, _ in both]
    yield "fixed step, std", "`fixed-step`", [std for _, std in both]
    yield (
        "`contact`, random scenarios",
        "`tracked`",
        [comparisons.between_methods(n, scaled(2000)) for n in range(40)],
    )


def main(share=1.0):
    print("| Reference | Method | Cases | Median gap | Worst gap over tolerance |")
    print("|---|---|---|---|---|")
    worst = 0.0
    for reference, method, found in all_groups(share):
        gaps = sorted(comparison.gap for comparison in found)
        strain = max(comparison.strain for comparison in found)
        worst = max(worst, strain)
        median = gaps[len(gaps) // 2]
        print(
            f"| {reference} | {method} | {len(found)} | {median:.2%} | {strain:.2f} |", flush=True
        )
    return int(not worst <= 1)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
