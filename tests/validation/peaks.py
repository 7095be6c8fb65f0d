"""The simulated peak over the true one, over seeds: python -m tests.validation.peaks."""

import numpy as np

import rxgui
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import predict_cells
from tests.support.reference import scenario

_FEW = {"molecules": 100, "releases": 50}
_BATH = {"distance": None, "molecules": None, "releases": 50}
_LAYER = {"arrangement": "monolayer", "spacing": 3, "extent": 12, "distance": None}
_LAYER |= {"cell": "receiver", "molecules": 1000, "kf": 5, "kb": 2, "kd": 0.1, "duration": 30}
CASES = {
    "A layer of 61 cells, 100 releases": _LAYER | {"releases": 100},
    "A layer of 61 cells, 20 releases": _LAYER | {"releases": 20},
    "A pulse": _FEW,
    "A passive receiver": _FEW | {"passive": True},
    "A level bath": _BATH | {"concentration": 0.3, "duration": 100},
    "A wash-out": _BATH | {"concentration": 0.1, "stop": 2},
    "A pattern": _FEW | {"pattern": "1011010011", "symbol": 3, "duration": None},
    "Random bits": _FEW | {"random_bits": 20, "symbol": 3, "duration": None},
}


def ratios(setting, seeds):
    """(seeds, cells from the faintest, 2): of the highest sample, and of `peak_of`."""
    true = predict_cells(setting).cells.max(axis=1)
    runs = (rxgui.simulate(setting.replace(seed=seed), 1, progress=False) for seed in range(seeds))
    found = [
        [(mean.max(), peak_of(mean, sem).value) for mean, sem in zip(s.mean, s.sem, strict=True)]
        for s in (run._study.points[0].tally.of_cells for run in runs)
    ]
    return (np.array(found) / true[:, None])[:, true.argsort()]


if __name__ == "__main__":
    for name, keys in CASES.items():
        found = ratios(scenario(**keys), 30 if "layer" in name else 200)
        for third in np.array_split(found, min(3, found.shape[1]), axis=1):
            highest, peak = third.mean(axis=1).T
            error = peak.std() / len(peak) ** 0.5
            print(f"| {name} | {highest.mean():.2f} | {peak.mean():.3f} ± {error:.3f} |")
