"""How often the intervals of sites and K_D hold the truth: python -m tests.validation.depletion."""

import tempfile
from pathlib import Path

import numpy as np

import rxgui
from tests.benchmarks.measure import row
from tests.support.fits import CELL, NANOMOLAR, shares_holding, tightly_bound, write_table

SETS = 200
DOSES = np.geomspace(1, 300, 12)  # nM
CONSTANT, SITES = 10, 20  # nM


def main():
    bound = tightly_bound(DOSES, CONSTANT, SITES)
    row("Values", "Noise", "Free", "Intervals that hold the truth")
    row(*["---"] * 4)
    for name, kind, noise, free in (
        ("Bound (nM)", "2% of Bmax", 0.02 * SITES, ["K_D", "sites"]),
        ("Bound (nM)", "5% of each value", 0.05 * bound, ["K_D", "sites"]),
        ("Signal", "2% of Bmax", 0.02 * SITES, ["K_D", "sites", "scale"]),
    ):
        noisy = (bound + noise * np.random.default_rng(k).normal(size=12) for k in range(SETS))
        fits = [fitted(name, values, free) for values in noisy]
        shares = shares_holding(fits, {"K_D": CONSTANT * NANOMOLAR, "sites": SITES * NANOMOLAR})
        row(name, kind, ", ".join(free), ", ".join(f"{k} {v:.1%}" for k, v in shares.items()))


def fitted(name, values, free):
    with tempfile.TemporaryDirectory() as folder:
        path = write_table(Path(folder, "doses.csv"), f"Dose (nM),{name}", DOSES, values)
        return rxgui.fit(CELL, path, free)


if __name__ == "__main__":
    main()
