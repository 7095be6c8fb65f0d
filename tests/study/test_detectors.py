from dataclasses import replace

import h5py
import numpy as np
import pytest

import rxgui
from rxgui.scenario.feedback import PARTS
from rxgui.simulator.releases import simulate_releases
from rxgui.study.detectors import detector_of, tally_bits
from rxgui.study.ensemble import settled_experiment
from rxgui.system.cancelling import StopFlag, Stopped
from rxgui.theory.links import feedback as feedback_theory
from tests.support.commands import numbers, succeed, table
from tests.support.reference import scenario, yeast

COLUMNS = ["threshold", "ber_theory", "ber_simulated", "ber_low", "ber_high"]


def link(**values):
    base = {"duration": None, "symbol": 1, "molecules": 200, "kd": 0.05, "random_bits": 24}
    return scenario(**(base | {"releases": 12} | values))


def sampled_counts(setting):
    """The bits, and each symbol's count from the samples of the curve instead of the readings."""
    reads = setting.reads or 1
    experiment = settled_experiment(setting.replace(samples=setting.random_bits * reads))
    releases = simulate_releases(experiment, 0, setting.releases, StopFlag())
    counts = releases.counts[""][:, 1:].reshape(setting.releases, -1, reads)
    return releases.sent, counts.sum(axis=2)


def read_with_feedback(counts, thresholds, left, trusted=None):
    """(thresholds, releases, symbols), one symbol at a time."""
    read = np.zeros((len(thresholds), *counts.shape), dtype=bool)
    for m in range(counts.shape[1]):
        earlier = (read if trusted is None else trusted)[..., :m] @ left[m:0:-1]
        read[..., m] = counts[:, m] - earlier >= thresholds[:, None]
    return read


@pytest.mark.parametrize("reads", [1, 3])
@pytest.mark.parametrize("detector", ["threshold", "difference"])
def test_errors_are_those_of_the_statistic(detector, reads):
    setting = link(detector=detector, reads=reads)
    bits, counts = sampled_counts(setting)
    if detector == "difference":
        counts = counts - np.column_stack([0 * counts[:, 0], counts[:, :-1]])
    found = rxgui.link(setting, jobs=1)
    wanted = ((counts >= found.threshold[:, None, None]) != bits).mean(axis=(1, 2))
    assert found.ber_simulated == pytest.approx(wanted)
    assert found.threshold[0] <= min(counts.min(), 0)
    assert np.isfinite(found.ber_theory).all()
    if detector == "difference":
        assert found.threshold[0] < 0
        assert found.ber_theory[found.threshold == found.best_threshold] == found.ber_theory.min()


@pytest.mark.parametrize("values", [{"reads": 1}, {"reads": 2}, {"reads": 1, "kb": 0, "kd": 0}])
def test_feedback_carries_its_own_errors_at_every_threshold(values):
    setting = link(detector="feedback", **values)
    bits, counts = sampled_counts(setting)
    times = np.arange(1, 24 * setting.reads + 1) / setting.reads
    pulse = 200 * rxgui.cir(times, 10, setting.kb, setting.kd, distance=2)
    left, found = pulse.reshape(24, -1).sum(axis=1), rxgui.link(setting, jobs=1)
    read = read_with_feedback(counts, found.threshold, left)
    assert read[0].all()
    assert not read[-1].any()
    assert found.ber_simulated == pytest.approx((read != bits).mean(axis=(1, 2)))
    aided = read_with_feedback(counts, found.threshold, left, trusted=bits)
    assert found.ber_simulated != pytest.approx((aided != bits).mean(axis=(1, 2)), abs=0.01)
    readings = np.kron(counts[0], np.eye(setting.reads, dtype=np.int64)[0])
    _, shown = detector_of(settled_experiment(setting)).reception(readings, np.array([9]))
    assert np.array_equal(shown, read[found.threshold == 9][0, 0])


@pytest.mark.parametrize("detector", ["difference", "feedback"])
def test_the_tally_is_the_same_however_releases_are_divided(detector):
    experiment = settled_experiment(link(detector=detector, random_bits=300, molecules=40))
    releases = simulate_releases(experiment, 0, 9, StopFlag())
    whole, *parts = (
        tally_bits(experiment, releases.sent[rows], releases.readings[rows], StopFlag())
        for rows in (slice(9), *(slice(k, k + 1) for k in range(9)))
    )
    merged = sum(parts[1:], parts[0])
    assert len({(part.seen.lowest, part.seen.highest) for part in parts}) > 1
    assert np.array_equal(whole.seen.weights, merged.seen.weights)
    assert np.array_equal([whole.errors, whole.squares], [merged.errors, merged.squares])
    span = whole.seen.lowest, whole.seen.highest
    errors = np.array([part.covering(*span).errors for part in parts])
    assert list(whole.squares) == list((errors**2).sum(axis=0))


def test_a_long_tail_is_subtracted_to_its_last_part():
    experiment = settled_experiment(link(detector="feedback", random_bits=3000, kd=0, molecules=20))
    releases = simulate_releases(experiment, 0, 1, StopFlag())
    tally = tally_bits(experiment, releases.sent, releases.readings, StopFlag())
    feedback, thresholds = (
        detector_of(experiment).feedback,
        np.arange(tally.seen.lowest, tally.seen.highest + 1),
    )
    left = np.pad(feedback.older[1], (0, 3000))
    left[1:5] = feedback.recent[[1, 2, 4, 8]]
    read = read_with_feedback(releases.readings * PARTS, thresholds * PARTS, left)
    assert list(tally.errors) == list((read != releases.sent).sum(axis=(1, 2)))


def test_the_tally_of_feedback_can_be_stopped():
    experiment, stop = settled_experiment(link(detector="feedback")), StopFlag()
    releases = simulate_releases(experiment, 0, 2, stop)
    stop.set()
    with pytest.raises(Stopped):
        tally_bits(experiment, releases.sent, releases.readings, stop)


def test_feedback_knows_that_saturated_symbols_do_not_add():
    setting = yeast(duration=None, symbol="1 min", pattern="110100", reads=1, samples=6)
    feedback = detector_of(settled_experiment(setting.replace(detector="feedback"))).feedback
    found = feedback.expected(np.array([1, 1, 0, 1, 0, 0], dtype=bool)) / PARTS
    curve, single = (rxgui.expected(setting.replace(pattern=p))[1:] for p in ("110100", "100000"))
    assert found[[2, 4]] == pytest.approx(curve[[2, 4]], rel=1e-4)
    assert single[2] + single[1] > 1.2 * curve[2]


@pytest.mark.parametrize("detector", ["difference", "feedback"])
def test_a_run_resumes_with_the_feedback_that_it_began_with(detector, folder, monkeypatch):
    setting = link(detector=detector, reads=2, releases=30)
    whole = rxgui.link(setting, jobs=1)
    rxgui.link(setting.replace(releases=11), jobs=1, checkpoint="a.h5")
    right = feedback_theory._from_theory
    monkeypatch.setattr(
        feedback_theory, "_from_theory", lambda *given: replace(right(*given), ceiling=PARTS)
    )
    resumed = rxgui.link(setting, jobs=1, checkpoint="a.h5", resume=True)
    assert all(np.array_equal(getattr(whole, c), getattr(resumed, c), True) for c in COLUMNS)
    succeed("export", "a.h5", "--link", "-o", "a.csv")
    assert numbers("a.csv", "ber_high") == list(whole.ber_high)
    anew = rxgui.link(setting, jobs=1)
    assert np.array_equal(anew.ber_high, whole.ber_high) == (detector == "difference")
    with pytest.raises(rxgui.InputError, match="differs in detector"):
        rxgui.link(setting.replace(detector="threshold"), checkpoint="a.h5", resume=True)
    with h5py.File("a.h5", "r+") as file:
        file.attrs["lowest_threshold"] = 5
    with pytest.raises(rxgui.InputError, match="damaged"):
        rxgui.open_run("a.h5")


def test_a_bit_seed_sends_one_message_in_every_release():
    def sent(**values):
        return simulate_releases(settled_experiment(link(**values)), 0, 3, StopFlag()).sent

    bits = sent(bit_seed=0, random_bits=400)
    assert (bits == bits[0]).all()
    assert bits.mean() == pytest.approx(0.5, abs=4 * 0.5 / 400**0.5)
    assert np.array_equal(sent(bit_seed=0, seed=7), bits[:, :24])
    assert not np.array_equal(sent(bit_seed=1), bits[:, :24])
    typed = link(random_bits=None, pattern="".join(map(str, 1 * bits[0, :24])))
    assert np.array_equal(rxgui.expected(link(bit_seed=0)), rxgui.expected(typed))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"reads": 2, "sample_at": 0.5}, "alternatives"),
        ({"reads": 0}, "from 1 to"),
        ({"reads": 11, "random_bits": 10**6}, "fewer reads"),
        (
            {"bit_seed": 1, "random_bits": None, "pattern": "10"},
            "pattern cannot stand beside bit_seed",
        ),
        ({"detector": "feedbak"}, 'Did you mean "feedback"'),
        (
            {"detector": "sequence", "velocity": 1, "layout": "cap", "receptors": 99},
            "needs a curve",
        ),
        ({"reads": 500, "molecules": 10**5}, "over the 500 reads"),
        ({"concentration": 1e7, "distance": None, "molecules": None}, "a lower concentration"),
    ],
)
def test_what_cannot_be_read_is_refused(values, words):
    with pytest.raises(rxgui.InputError, match=words):
        rxgui.link(link(**values))


def test_reads_and_a_sample_point_replace_each_other():
    assert link(sample_at=0.5).replace(reads=2).sample_at is None
    assert link(reads=2).replace(sample_at=0.5).reads is None


def test_the_estimate_is_a_column_only_where_it_is_asked_for(folder, capsys):
    link(receptors=1000).save("a.toml")
    succeed("link", "a.toml", "-o", "plain.csv", "-o", "a.h5")
    succeed("link", "a.toml", "-o", "flag.csv", "--estimate")
    succeed("link", "a.toml", "-o", "key.csv", "--set", "detector=threshold")
    succeed("export", "a.h5", "--link", "--estimate", "-o", "export.csv")
    assert list(table("plain.csv")) == COLUMNS
    assert list(table("flag.csv")) == [*COLUMNS, "ber_estimate"]
    assert table("flag.csv") == table("export.csv")
    assert table("key.csv") == table("plain.csv")
    rxgui.link(rxgui.load("a.toml")).save("python.csv", estimate=True)
    assert table("python.csv") == table("flag.csv")
    assert table("flag.csv").items() >= table("plain.csv").items()
    assert numbers("flag.csv", "ber_estimate") == list(
        rxgui.link(rxgui.load("a.toml")).ber_estimate
    )
    succeed("link", "a.toml", "--estimate")
    assert "Error rate, estimate" in capsys.readouterr().out


@pytest.mark.parametrize("step", [1, -1])
def test_detectors_are_the_curves_in_either_order(step):
    vary = [("detector", "threshold,difference,feedback"), ("molecules", "100,200")]
    found = rxgui.link(link(), dict(vary[::step]), jobs=1)
    lines = {line.get_label(): line for line in found.figure().axes[0].lines}
    for detector in ("threshold", "difference", "feedback"):
        (line,) = (lines[label] for label in lines if detector in label)
        assert list(line.get_xdata()) == [100, 200]
        assert list(line.get_ydata()) == list(found.ber_simulated[found.detector == detector])
    assert {"Estimate", "Theory (exact)"} <= set(lines)
