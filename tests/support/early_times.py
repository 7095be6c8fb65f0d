"""The rise of a count on a fine grid, relative to the count at each time and not to the peak."""

import math
from dataclasses import dataclass

import numpy as np

import rxgui
from tests.support.neighbours import columns

BASE = rxgui.Scenario(
    units="dimensionless", molecules=10**6, distance=2.5, kf=20, kb=3, duration=0.5, samples=80
)
FAINTEST = 3e-3  # of the highest count; below it theory's own error begins to show
ALLOWED_SHARE = 0.02  # of the count
_AROUND = {"a": {"z": 2.5, "x": 2.5}, "b": {"z": 2.5, "x": -2.5}, "c": {"z": 2.5, "y": 2.6}}
_SECRETING = {"cell": "receiver", "distance": None}
SCENES = {
    "A mirror twin": {"cells": {"twin": {"z": 5}}, "duration": 0.4},
    "Four cells round the source": {"cells": _AROUND, "kf": math.inf, "duration": 0.4},
    "A cell of a tenth the radius": {"cells": {"small": {"z": 4, "radius": 0.1}}, "kf": 2000},
    "A floor": {"floor": 1, "distance": 1.8, "duration": 0.3},
    "Secretion across a gap": _SECRETING | {"cells": {"a": {"z": 3.5}}, "kf": 200, "duration": 1},
    "Secretion across a cleft": _SECRETING | {"cells": {"a": {"z": 2.3}}, "duration": 0.1},
    "A slow release between twins": {"cells": {"twin": {"z": 5}}, "kf": 200, "stop": 0.5},
    "A cap beside the source": {"layout": "cap", "cap_angle": 70, "receptors": 200, "kf": 1000}
    | {"distance": 1.1, "duration": 0.3, "method": "tracked"},
    "Slow Stokes flow": {"velocity": 1, "distance": 2, "kf": 200},
    "Stokes flow away": {"velocity": 5, "flow_angle": 180, "distance": 1.6, "kf": 200}
    | {"duration": 0.15},
    "Fast Stokes flow": {"velocity": 30, "distance": 4, "duration": 0.3},
    "Uniform drift": {"velocity": 5, "flow": "uniform", "distance": 2, "duration": 0.2},
}


@dataclass
class Rise:
    """Counts summed over all releases. Those of independent molecules vary as Poisson's at most."""

    found: np.ndarray
    wanted: np.ndarray
    is_exact: bool = True  # if not, `wanted` is simulated too

    def _where_visible(self):
        visible = self.wanted > max(FAINTEST * self.wanted.max(), 20)
        found, wanted = self.found[visible], self.wanted[visible]
        return found / wanted - 1, np.sqrt((1 if self.is_exact else 2) / wanted)

    @property
    def strain(self):
        """The largest gap over what is allowed for it."""
        gaps, errors = self._where_visible()
        return (np.abs(gaps) / (4 * errors + ALLOWED_SHARE)).max()

    @property
    def clearest_gap(self):
        """The one of the most standard errors, and that error."""
        gaps, errors = self._where_visible()
        index = np.abs(gaps / errors).argmax()
        return gaps[index], errors[index]


def totals(scenario):
    found = columns(scenario)
    return {name: values * scenario.releases for name, values in found.items()}


def rises(name, releases):
    """One for each cell, beside theory. A cap has the exact flights of `contact` in its place."""
    scenario = BASE.replace(**SCENES[name], releases=releases)
    found = totals(scenario)
    if scenario.layout == "cap":
        return [Rise(found["mean"], totals(scenario.replace(method="contact"))["mean"], False)]
    series = (name.removeprefix("mean") for name in found if name.startswith("mean"))
    return [Rise(found[f"mean{each}"], found[f"theory{each}"]) for each in series]
