"""Single releases in every medium and method: python -m tests.validation.samples [NAME]...

The tests take only a few of these scenes, since each compiles a kernel or two of its own.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import rxgui
from rxgui.scenario.loading import examples
from tests.benchmarks.measure import row
from tests.support.samples import arrays_of, check_events, check_means

COMBINED = Path(__file__).parents[1] / "reference" / "combined"
FIG6, MESSAGE = rxgui.load("fig6"), rxgui.load("message")
SCENES = {
    "hops": FIG6.replace(kf=1e4, kb=30, receptors=100, occupancy=True),
    "tracked": FIG6.replace(method="tracked"),
    "drift": FIG6.replace(velocity=2, flow="uniform", cells={"rival": {"x": 3}}, ki=0.3),
    "fixed-step": MESSAGE.replace(method="fixed-step", reads=3, occupancy=True, samples=333),
    **{path.stem: rxgui.load(path) for path in sorted(COMBINED.glob("*.toml"))},
    **{name: rxgui.load(name) for name in examples()},
}


def checked(scenario):
    """Its events in one release: seen, and expected before the run."""
    plain = rxgui.sample(scenario, progress=False)
    check_means(plain, rxgui.simulate(scenario, progress=False))
    if scenario.passive:
        return 0, 0
    logged = rxgui.sample(scenario, events=True, jobs=1, progress=False)
    np.testing.assert_equal(arrays_of(logged), arrays_of(plain))
    check_events(logged)
    return len(logged.events["time"]) / logged.releases, logged._sampling.expected_bindings


def main():
    warnings.simplefilter("ignore")
    row("Scene whose means and replay are exact", "Events in a release", "Expected")
    row(*["---"] * 3)
    for name in sys.argv[1:] or SCENES:
        try:
            row(name, *(f"{each:,.0f}" for each in checked(SCENES[name].replace(releases=2))))
        except rxgui.InputError as refusal:
            row(name, str(refusal), "")


if __name__ == "__main__":
    main()
