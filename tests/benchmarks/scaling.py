"""How time and memory grow, as ratios: python -m tests.benchmarks.scaling."""

import statistics

import rxgui
from tests.benchmarks.measure import peak_megabytes, per_release, row, seconds


def ratio(large, small):
    return f"{statistics.median(large() / small() for _ in range(3)):.3g}"


def whole(scenario):
    return lambda: per_release(scenario) * scenario.releases


def train_theory(scenario, bits):
    # A new duration each time, since curves are remembered.
    durations = iter(bits * (1 + k * 1e-9) for k in range(9))
    train = scenario.replace(pattern="1101" * (bits // 4), symbol=1)
    return lambda: seconds(lambda: rxgui.expected(train.replace(duration=next(durations))))


def main():
    fig6 = rxgui.load("fig6").replace(releases=5000)
    occupied = fig6.replace(occupancy=True)
    row("Change", "Ratio")
    row("---", "---")
    for name, base in (("", fig6), (", with occupancy", occupied)):
        row(
            f"Time for 10 times the molecules{name}",
            ratio(whole(base.replace(molecules=50_000)), whole(base)),
        )
        link = base.replace(duration=None, symbol=1, random_bits=10_000, releases=1)
        row(
            f"Time for 10 times the bits{name}",
            ratio(whole(link.replace(random_bits=10**5)), whole(link)),
        )
    row(
        "Time of the occupancy model for 10 times the bits",
        ratio(train_theory(occupied, 200), train_theory(occupied, 20)),
    )
    usual = fig6.replace(releases=50_000)
    row(
        "Time for 10 times the releases",
        ratio(whole(usual.replace(releases=500_000)), whole(usual)),
    )
    small, large = (
        peak_megabytes("simulate", "fig6", "--set", f"releases={n}") for n in (5e4, 5e5)
    )
    row(f"Memory for 10 times the releases ({small:.0f} MB)", f"{large / small:.2f}")
    one_bit = usual.replace(pattern="1", symbol=6)
    row(
        "Time for a message of one 1, relative to a single pulse",
        ratio(whole(one_bit), whole(usual)),
    )
    base = per_release(fig6.replace(kf=100))
    costs = {
        kf: per_release(fig6.replace(kf=kf, releases=500)) / base
        for kf in (1e3, 3e3, 1e4, 1e6, 1e12, "inf")
    }
    worst = max(costs, key=costs.get)
    row("Time at kf = ∞, relative to kf = 100", f"{costs['inf']:.2g}")
    row(f"The same at the costliest kf tried, {worst:g}", f"{costs[worst]:.2g}")


if __name__ == "__main__":
    main()
