"""Single releases are those of `simulate` and `link`, and their events give their counts."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import rxgui
from rxgui.simulator import workload
from rxgui.study.ensemble import settled_experiment
from rxgui.study.samples import sample_releases
from rxgui.system.cancelling import StopFlag
from tests.support.samples import arrays_of, check_events, check_means

PULSE = rxgui.Scenario(
    units="dimensionless", kf=10, kb=1, kd=0.5, distance=2, molecules=300, duration=3, releases=12
)
LINK = PULSE.replace(duration=None, random_bits=12, symbol=1.5)
DRUG = {"drug": {"distance": 3, "angle": 90, "molecules": 200, "signals": False}}
TISSUE = {"arrangement": "monolayer", "spacing": 3, "extent": 3, "floor": 1}
SCENES = {
    # Past the releases that `simulate` maps, it finds no places at all.
    "uniform": PULSE.replace(molecules=20, releases=1100),
    "saturating": PULSE.replace(
        triangles=80, receptors=30, occupancy=True, ki=0.5, recycling=1, sources=DRUG
    ),
    "levels": LINK.replace(receptors=2000, levels=4, reads=3),
    "bath": rxgui.Scenario(
        units="dimensionless", kon=0.01, kb=1, receptors=50, concentration=300, stop=2, duration=3
    ).replace(releases=5),
    "tissue": LINK.replace(
        reads=2,
        ki=0.3,
        releases=3,
        sources=DRUG,
        cells={"ear": {"y": 3, "radius": 0.5, "signals": True}},
        **TISSUE,
    ),
    # Every other sample falls half way between two steps.
    "steps": PULSE.replace(method="fixed-step", time_step=0.01, kf=5, kb=10, samples=120),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("scenario", SCENES.values(), ids=SCENES)
def test_events_give_the_counts_whose_mean_is_that_of_simulate(scenario):
    samples = rxgui.sample(scenario, events=True, jobs=2)
    assert len(samples.events["time"]) > 100
    check_events(samples)
    check_means(samples, rxgui.simulate(scenario, jobs=1))


@pytest.mark.parametrize("name", ["uniform", "saturating", "levels", "bath"])
def test_neither_events_nor_jobs_change_a_count(name):
    plain, logged = rxgui.sample(SCENES[name], jobs=2), rxgui.sample(SCENES[name], True, jobs=1)
    assert plain.events is None
    np.testing.assert_equal(arrays_of(plain), arrays_of(logged))
    np.testing.assert_equal(rxgui.sample(SCENES[name], True, jobs=3).events, logged.events)


@pytest.mark.parametrize("changes", [{}, {"reads": 3}, {"passive": True, "sources": DRUG}])
def test_reads_are_what_link_decides_on(changes):
    samples, rates = rxgui.sample(LINK.replace(**changes)), rxgui.link(LINK.replace(**changes))
    assert samples.reads.shape == (12, 12, changes.get("reads", 1))
    wrong = [((samples.reads.sum(axis=2) >= at) != samples.sent).mean() for at in rates.threshold]
    assert len(set(wrong)) > 2
    assert rates.ber_simulated == pytest.approx(wrong, abs=1e-12)


@pytest.mark.parametrize("occupancy", [False, True])
def test_places_follow_the_harmonic_measure_within_large_triangles(occupancy):
    """Those who reach a sphere from r have the density (r² - 1)/(r² + 1 - 2rz)^(3/2) in z."""
    scenario = PULSE.replace(kf=1e5, kb=0, kd=0, duration=1e6, triangles=20, molecules=1)
    z = rxgui.sample(scenario.replace(releases=4000, occupancy=occupancy), True).events["z"]
    assert len(z) == pytest.approx(2000, abs=130)
    assert stats.kstest(z, lambda z: 1.5 * ((5 - 4 * z) ** -0.5 - 1 / 3)).pvalue > 1e-3


def test_a_log_that_runs_out_of_room_loses_no_event():
    work = settled_experiment(PULSE), 5, 4, StopFlag()
    events = sample_releases(*work, event_room=10**5)[1].events
    assert set(events["release"]) == {5, 6, 7, 8}
    assert np.array_equal(sample_releases(*work, event_room=3)[1].events, events)


def test_a_sweep_is_left_out():
    swept = rxgui.sample(PULSE.replace(sweep={"kb": [5, 6]}))
    assert np.array_equal(swept.counts, rxgui.sample(PULSE).counts)


def test_a_passive_receiver_has_no_events():
    with pytest.raises(rxgui.InputError, match="passive receiver binds nothing"):
        rxgui.sample(PULSE.replace(passive=True), events=True)


@pytest.mark.parametrize(
    ("scenario", "events", "words"),
    [
        (PULSE.replace(releases=10**6), False, "Lower releases to about 370,000, or samples"),
        (PULSE.replace(releases=10**6), True, "Lower releases to .* leave out events"),
        (LINK.replace(random_bits=10**6), True, "one release .* fewer molecules or bits"),
        (LINK.replace(random_bits=10**6, reads=10, releases=9), False, "the bits or reads"),
    ],
)
def test_what_would_not_fit_in_memory_is_refused_first(scenario, events, words, monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e9))
    monkeypatch.setattr("rxgui.study.workers.run_chunk", None)
    with pytest.raises(rxgui.InputError, match=words):
        rxgui.sample(scenario, events)


def test_more_events_than_were_expected_are_refused_once_seen(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=1e9))
    monkeypatch.setattr(workload, "bindings", lambda *_: 0.0)
    with pytest.raises(rxgui.InputError, match="Lower releases"):
        rxgui.sample(PULSE.replace(molecules=5000, releases=10**5), events=True)
