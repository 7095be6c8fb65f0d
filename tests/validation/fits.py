"""How often a fit's 95% intervals hold the truth: python -m tests.validation.fits."""

from tests.benchmarks.measure import row
from tests.support.fits import coverage, one_release, with_noise
from tests.support.reference import scenario, yeast

SETS = 200


def main():
    pulse, bath = scenario(), yeast(stop="5 min", samples=60)
    rates = ["kf", "kb", "distance"]
    studies = (
        ("Pulse", pulse, rates, "Independent", with_noise, "auto"),
        ("Pulse", pulse, rates, "Neighbours correlate by 0.9", correlated, "auto"),
        ("Pulse", pulse, ["kf", "kb"], "One simulated release", one_release, "counts"),
        ("Bath, occupancy", bath, ["kon", "koff"], "One simulated release", one_release, "counts"),
    )
    row("Scenario", "Noise", "`--noise`", "Intervals that hold the truth")
    row(*["---"] * 4)
    for title, truth, free, kind, make, noise in studies:
        shares = coverage(truth, free, (make(truth, seed) for seed in range(SETS)), noise)
        row(title, kind, f"`{noise}`", ", ".join(f"{k} {v:.1%}" for k, v in shares.items()))


def correlated(truth, seed):
    return with_noise(truth, seed, memory=0.9)


if __name__ == "__main__":
    main()
