"""Checks on single releases. Events are replayed by the rule that the manual gives."""

import numpy as np

from rxgui.scenario.scenario import resolved


def arrays_of(samples):
    return {name: each for name, each in vars(samples).items() if isinstance(each, np.ndarray)}


def check_means(samples, run):
    for name, sums in run._study.points[0].tally.series.items():
        counts = getattr(samples, f"counts_{name}" if name else "counts")
        np.testing.assert_array_equal(counts.mean(axis=0), sums.mean)


def replayed(events, chosen, releases, times, begins="time", ends="until"):
    """(releases, times): how many of the chosen events have begun and not ended."""

    def passed(column, release):
        if column is None:
            return 0
        own = events[column][chosen & (events["release"] == release)]
        return np.searchsorted(np.sort(own), times, side="right")

    return np.array([passed(begins, k) - passed(ends, k) for k in range(releases)])


def check_events(samples):
    """They give every curve exactly, come in order, and lie on their cells."""
    events, setup = samples.events, resolved(samples.scenario).experiment.setup
    signals = np.isin(events["source"], [each.name for each in setup.sources if each.signals])
    heard = np.isin(events["cell"], [each.name for each in setup.cells if each.signals])
    curves = {"": (signals & heard,)}
    for name in setup.series[1:]:
        if name == "internalised":
            chosen = signals & heard & (events["fate"] == name), "until", None
        elif name == "tissue":
            chosen = (signals & np.char.startswith(events["cell"], "tissue_"),)
        elif name in setup.cell_series:
            chosen = (signals & (events["cell"] == name),)
        else:
            chosen = (heard & (events["source"] == name),)
        curves[f"_{name}"] = chosen
    for kind, times in (("counts", samples.time), ("reads", samples.read_time)):
        for suffix, (chosen, *span) in curves.items() if times is not None else ():
            found = replayed(events, chosen, samples.releases, times, *span)
            np.testing.assert_array_equal(getattr(samples, kind + suffix), found)
    assert (np.lexsort((events["time"], events["release"])) == np.arange(len(heard))).all()
    assert (events["until"] >= events["time"]).all()
    assert ((events["fate"] == "bound") == np.isinf(events["until"])).all()
    points = np.column_stack([events[axis] for axis in "xyz"])
    for cell in setup.cells:
        radii = np.linalg.norm(points[events["cell"] == cell.name] - cell.centre, axis=1)
        np.testing.assert_allclose(radii, cell.radius, rtol=1e-6)
