"""Simulation against independent values, for the quick tests and the long validation alike.

A value agrees within 4 combined standard errors, which noise passes once in 16,000 times, plus a
share of the peak that the method is allowed as its own error.
"""

from dataclasses import dataclass
from unittest import mock

import numpy as np
from scipy.special import eval_legendre

import rxgui
from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.scenario import resolved
from rxgui.simulator.methods import contact
from rxgui.simulator.releases import simulate_releases
from rxgui.simulator.watching.playback import Playback
from rxgui.system.cancelling import StopFlag
from tests.support import laplace
from tests.support.reference import at_times, cases, cell_case, rates_of, scenario, scenario_of

ALLOWED_SHARE = {"contact": 0.002, "tracked": 0.005, "fixed-step": 0.005}


@dataclass
class Comparison:
    found: np.ndarray
    wanted: np.ndarray
    error: np.ndarray
    share: float
    peak: float

    @property
    def gap(self):
        """The largest, as a share of the peak."""
        return np.abs(self.found - self.wanted).max() / self.peak

    @property
    def strain(self):
        """The largest gap over what is allowed for it."""
        allowed = 4 * self.error + self.share * self.peak
        return (np.abs(self.found - self.wanted) / allowed).max()


def run(setting):
    return rxgui.simulate(setting, progress=False)


def error_of_mean(std, wanted, releases):
    """Where few or none were seen to bind, the expected count gives the better estimate."""
    return np.maximum(std, np.sqrt(np.minimum(np.abs(wanted), 1) / 2)) / np.sqrt(releases)


def counts(table, name, method, releases, **changes):
    """Of the mean, and of the standard deviation."""
    case = cases(table)[name]
    result = run(scenario_of(case, method=method, releases=releases, **changes))
    error = np.hypot(at_times(result.sem, case), case["sem"])
    share, peak = ALLOWED_SHARE[method], case["mean"].max()
    mean = Comparison(at_times(result.mean, case), case["mean"], error, share, peak)
    std = Comparison(
        at_times(result.std, case), case["std"], error / 2**0.5, share, case["std"].max()
    )
    return mean, std


def played(name, releases):
    """The frames of the 3D view, which stop every molecule at every sample."""
    case = cases("particles")[name]
    experiment = resolved(scenario_of(case)).experiment
    plays = (Playback(experiment, number, experiment.times) for number in range(releases))
    bound = np.array([[frame.bound for frame in play.frames()] for play in plays])
    error = np.hypot(case["std"] / releases**0.5, case["sem"])
    found = at_times(bound.mean(axis=0), case)
    return Comparison(found, case["mean"], error, ALLOWED_SHARE["tracked"], case["mean"].max())


def cap(name, method, releases, **changes):
    case = cases("cap")[name]
    tilt, sphere = np.radians(case["cap_angle"][0]), icosphere(81920)
    nearest_first = np.argsort(-sphere.centres @ (np.sin(tilt), 0, np.cos(tilt)))
    receptors = np.abs(
        sphere.areas[nearest_first].cumsum() / (4 * np.pi) - case["cover"][0]
    ).argmin()
    layout = {"layout": "cap", "triangles": 81920, "receptors": int(receptors) + 1} | changes
    result = run(scenario_of(case, method=method, releases=releases, **layout))
    wanted = 5000 * case["bound_fraction"]
    error = error_of_mean(at_times(result.std, case), wanted, releases)
    share = 0.01 if np.isinf(case["kf"][0]) else ALLOWED_SHARE[method]
    return Comparison(at_times(result.mean, case), wanted, error, share, wanted.max())


def moments(name, method, releases, rows=slice(None)):
    """With one sample, the surface map is the picture at that time."""
    case, found = cases("surface_moments")[name], []
    legendre = eval_legendre(np.arange(4)[:, None], icosphere(81920).centres[:, 2])
    for t in case["t"][rows]:
        setting = scenario(**rates_of(case), duration=t, samples=1, triangles=81920, method=method)
        surface = simulate_releases(resolved(setting).experiment, 0, releases, StopFlag()).surface
        found.append(np.array([legendre @ surface, legendre**2 @ surface]) / (5000 * releases))
    mean, square = np.transpose(found, (1, 0, 2))
    wanted = np.column_stack([case[f"p{n}"][rows] for n in range(4)])
    error = np.sqrt((square - mean**2) / (5000 * releases))
    return Comparison(mean, wanted, error, ALLOWED_SHARE[method], case["p0"].max())


def impulse_response(name, method, releases):
    """A run for each time of the table, which span nine decades."""
    case = cases("cir")[name]
    base = scenario(**rates_of(case), samples=1, method=method, releases=releases)
    # Every binding is an event. Where one molecule has thousands, fewer are released.
    bindings = np.minimum(base.kf / 12, base.kb * case["t"]) * np.isfinite(base.kf)
    molecules = np.clip(5000 * 50 / (1 + bindings), 1, 5000).astype(int)
    results = [
        run(base.replace(duration=t, molecules=count, seed=seed))
        for seed, (t, count) in enumerate(zip(case["t"], molecules, strict=True))
    ]
    found, std = np.array([(result.mean[1], result.std[1]) for result in results]).T
    wanted = case["bound_fraction"]
    error = error_of_mean(std, molecules * wanted, releases) / molecules
    return Comparison(found / molecules, wanted, error, ALLOWED_SHARE[method], wanted.max())


def with_laplace(setting):
    """For full cover without occupancy."""
    result, rates = run(setting), (setting.kf, setting.kb, setting.kd, setting.distance)
    wanted = np.array([laplace.bound_fraction(t, *rates) for t in setting.times[1:]])
    wanted *= setting.molecules
    error = error_of_mean(result.std[1:], wanted, result.releases)
    return Comparison(result.mean[1:], wanted, error, ALLOWED_SHARE[setting.method], wanted.max())


def between(first, second, share):
    a, b = run(first), run(second)
    return Comparison(a.mean[1:], b.mean[1:], np.hypot(a.sem, b.sem)[1:], share, b.mean.max())


def with_and_without_hops(releases, **values):
    """Contacts alone are exact at any finite kf, so they show what hops change."""
    setting = scenario(
        **({"kf": 2e4, "receptors": 500, "samples": 6, "releases": releases} | values)
    )
    hopping = run(setting)

    def never_hopping(experiment):
        method = contact.make(experiment)
        return method._replace(crossing=None)

    with mock.patch("rxgui.simulator.releases.make_method", never_hopping):
        plain = run(setting)
    assert (plain.mean != hopping.mean).any()
    error = np.hypot(hopping.sem, plain.sem)[1:]
    return Comparison(
        hopping.mean[1:], plain.mean[1:], error, ALLOWED_SHARE["contact"], plain.mean.max()
    )


HOPPING = (
    {},
    {"occupancy": True, "kb": 100, "molecules": 2000},
    {"triangles": 320, "receptors": 20, "layout": "even"},
)


def random_scenario(number, releases):
    draw = np.random.default_rng(number)
    triangles = 20 * 4 ** draw.integers(7)
    return scenario(
        kf=np.inf if number % 5 == 4 else 10 ** draw.uniform(1, 6),
        kb=10 ** draw.uniform(-1, 1),
        kd=draw.choice([0, 1]),
        distance=1 + 10 ** draw.uniform(-1.5, 0.3),
        molecules=1000,
        triangles=triangles,
        receptors=int(np.ceil(triangles * draw.uniform(0.05, 0.9))),
        layout=("random", "frozen", "even", "cap")[number % 4],
        cap_angle=draw.uniform(0, 90),
        occupancy=bool(draw.integers(2)),
        duration=10 ** draw.uniform(0, 1),
        samples=6,
        releases=releases,
        seed=number,
    )


def between_methods(number, releases):
    setting = random_scenario(number, releases)
    return between(setting.replace(method="tracked"), setting, ALLOWED_SHARE["tracked"])


def cell(name, method, releases, **changes):
    """One for each column. Counts of independent molecules vary at most as Poisson's do."""
    setting, columns = cell_case(name)
    result = run(setting.replace(method=method, releases=releases, **changes)).columns
    return [
        Comparison(
            result[column.replace("theory", "mean")][1:],
            wanted,
            np.sqrt(wanted / releases),
            0.005,
            wanted.max(),
        )
        for column, wanted in columns.items()
    ]
