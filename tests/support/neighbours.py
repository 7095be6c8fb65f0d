"""Scenes of several cells: the reference cases, random ones, and comparing their columns."""

import warnings
from pathlib import Path

import numpy as np

import rxgui
from tests.support.comparisons import ALLOWED_SHARE, Comparison, error_of_mean, run

FOLDER = Path(__file__).parents[1] / "reference" / "neighbours"
CASES = sorted(path.stem for path in FOLDER.glob("*.toml"))
BASE = rxgui.Scenario(
    units="dimensionless", distance=2.5, molecules=2000, kf=20, kb=1, duration=4, samples=8
)


def case(name, folder=FOLDER):
    """Its scenario, and the columns of theory from the first sample after 0."""
    table = np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
    return rxgui.load(folder / f"{name}.toml"), {k: table[k] for k in table.dtype.names[1:]}


def columns(scenario):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return run(scenario).columns


def compared(found, wanted, suffix="", other=None):
    """A simulated series, with values that are exact or with the series `other` of a second run."""
    other_error, releases = 0, found["releases"][0]
    if other is not None:
        other_error, wanted = wanted[f"sem{other}"], wanted[f"mean{other}"]
    mean, sem = (found[kind + suffix][-len(wanted) :] for kind in ("mean", "sem"))
    error = np.hypot(error_of_mean(sem * releases**0.5, wanted, releases), other_error)
    return Comparison(mean, wanted, error, ALLOWED_SHARE["tracked"], wanted.max())


def with_own_theory(found):
    """A comparison for each series."""
    suffixes = [name.removeprefix("mean") for name in found if name.startswith("mean")]
    return [compared(found, found[f"theory{suffix}"], suffix) for suffix in suffixes]


def random_scene(number):
    """Two to four unequal cells that may all but touch, with any of the features."""
    draw = np.random.default_rng([24, number])

    def maybe(value):
        return value if draw.random() < 0.4 else None

    while True:
        changes = {
            "kf": float(10 ** draw.uniform(0.5, 3)),
            "kb": maybe(float(10 ** draw.uniform(-1, 1))),
            "kd": maybe(0.3),
            "ki": maybe(0.5),
            "stop": maybe(2),
            "floor": maybe(float(draw.choice([1, 1.5]))),
            "distance": float(draw.uniform(1.3, 3)),
        }
        names = [f"c{k}" for k in range(draw.integers(1, 4))]
        for name in names:
            radius, direction = draw.uniform(0.4, 1.6), draw.normal(size=3)
            centre = direction / np.linalg.norm(direction) * (1 + radius + 1.5 * draw.random() ** 2)
            own = dict(zip("xyz", centre.tolist(), strict=True), radius=radius)
            own |= {"receptors": maybe(int(draw.choice([0, 2500]))), "signals": maybe(True)}
            changes |= {f"{name}.{key}": value for key, value in own.items()}
        if secreting := maybe(str(draw.choice(["receiver", *names]))):
            changes |= {"cell": secreting, "distance": None}
        if maybe(True):
            changes["sources"] = {"slow": {"cell": names[0], "molecules": 500, "diffusion": 0.4}}
        try:
            return BASE.replace(**changes)
        except rxgui.InputError:  # no room
            continue
