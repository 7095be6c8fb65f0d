"""A fit finds the truth, and says what it cannot find."""

import itertools
import math

import numpy as np
import pytest

import rxgui
from rxgui.system.cancelling import StopFlag, Stopped, thread_stop
from tests.support.fits import MOLAR, SENSOR, in_si, seconds, sensorgrams, with_noise
from tests.support.reference import scenario, yeast

PULSE = scenario()
DATA = with_noise(PULSE, seed=1, share=0.005)


def holds(fit, name, truth):
    """Within four standard errors, which are small."""
    return abs(fit.values[name] - truth) < 4 * fit.errors[name] < 0.5 * abs(truth)


def test_boxbod_meets_its_certified_values_from_the_hard_start():
    """NIST's Statistical Reference Datasets: y = b1 (1 - exp(-b2 x)), from b1 = b2 = 1."""
    start = SENSOR.replace(kon="1 1/(M*s)", concentration="1 M", kb=0, stop=None)
    fit = rxgui.fit(start, ([1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224]), "kon,scale")
    found = [[1e4 * each["scale"], MOLAR * each["kon"]] for each in (fit.values, fit.errors)]
    assert found[0] == pytest.approx([213.80940889, 0.54723748542], rel=1e-3)
    assert found[1] == pytest.approx([12.354515176, 0.10455993237], rel=1e-3)


@pytest.mark.parametrize("factors", list(itertools.product((0.01, 100), repeat=3)))
def test_a_pulse_from_a_hundred_times_off(factors):
    truths = {"kf": 10, "kb": 1, "kd": 0.5}
    start = PULSE.replace(**{n: truths[n] * f for n, f in zip(truths, factors, strict=True)})
    fit = rxgui.fit(start, DATA, truths, noise="independent")
    assert all(holds(fit, name, in_si(PULSE, name)) for name in truths)


def test_a_local_minimum_is_left():
    truth = scenario(kf=1, kb=5, kd=0.1, distance=3, duration=15)
    start, data = truth.replace(kf=100, kb=0.05, kd=10), with_noise(truth, seed=1, share=0.005)
    fit = rxgui.fit(start, data, ["kf", "kb", "kd"], noise="independent")
    assert fit.scenario.kb == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize(("kon", "koff"), [(100, 100), (0.01, 100), (100, 0.01)])
def test_a_bath_from_a_hundred_times_off(kon, koff):
    truth = yeast(stop="5 min", samples=40)
    start = truth.replace(kon=f"{2e6 * kon} 1/(M*s)", koff=f"{0.01 * koff} 1/s")
    times, values = with_noise(truth, seed=1, share=0.005)
    fit = rxgui.fit(start, (times, 7 - 0.3 * values), ["kon", "koff", "scale", "offset"])
    assert holds(fit, "kon", 2e6 / MOLAR)
    assert holds(fit, "kb", 0.01)
    assert holds(fit, "scale", -0.3)
    assert fit.intervals["scale"][0] < fit.values["scale"] < fit.intervals["scale"][1]


def test_curves_at_several_concentrations_and_a_model_that_misses_something():
    curves, vary = sensorgrams(points=400, doses=3)
    fit, naive = (
        rxgui.fit(SENSOR, curves, "kon,koff,scale", vary, noise)
        for noise in ("auto", "independent")
    )
    assert holds(fit, "kon", 1700 / MOLAR)
    assert fit.values == naive.values
    assert fit.errors["kon"] > 5 * naive.errors["kon"]
    assert "does not fully explain the data" in fit.notes[0]
    assert "too small" in naive.notes[0]
    assert len(fit.scenario.sweep["concentration"]) == 3


def test_counts_are_continuous_and_a_rate_may_start_at_zero():
    data = (seconds(PULSE), rxgui.expected(PULSE.replace(molecules=1)) * 20.4)
    fit = rxgui.fit(PULSE.replace(kb=0), data, ["molecules", "kb"])
    assert fit.values["molecules"] == pytest.approx(20.4, rel=1e-4)
    assert (fit.scenario.molecules, fit.scenario.kb) == (20, pytest.approx(1, rel=1e-4))
    assert all(error > 0 for error in fit.errors.values())


def test_a_source_s_key_and_a_time():
    drug = {"concentration": "20 nM", "kon": "1e6 1/(M*s)", "koff": "0.002 1/s", "signals": False}
    truth = yeast(start="1 min", samples=60, sources={"drug": drug})
    start = truth.replace(start="20 s", **{"drug.koff": "0.05 1/s"})
    fit = rxgui.fit(start, with_noise(truth, seed=1, share=0.002), ["drug.koff", "start"])
    assert holds(fit, "drug.kb", 0.002)
    assert holds(fit, "start", 60)


def test_diffusion_leaves_physical_values_as_they_are():
    physical = {"distance": "1 um", "kf": "2.5e-14 m^3/s", "kb": "2e4 1/s", "kd": "1e4 1/s"}
    start = PULSE.replace(diffusion="1e-10 m^2/s", **physical)
    assert holds(rxgui.fit(start, DATA, ["diffusion"]), "diffusion", 5e-9)


def test_the_window_leaves_out_the_rest():
    times, values = DATA
    spoiled = (times, np.where(times > 2e-4, 1e4, values))
    assert holds(rxgui.fit(PULSE, spoiled, ["kb"], window=":200 us"), "kb", 2e4)
    assert not holds(rxgui.fit(PULSE, spoiled, ["kb"]), "kb", 2e4)


@pytest.mark.parametrize("data", [DATA, (DATA[0], rxgui.expected(PULSE))], ids=["noisy", "exact"])
def test_scale_and_molecules_trade_off(data):
    fit = rxgui.fit(PULSE, data, ["scale", "molecules", "kb"])
    assert fit.undetermined == ["scale", "molecules"]
    assert (fit.intervals["scale"], fit.errors["molecules"]) == ((0, math.inf), math.inf)
    assert fit.notes[0].startswith("scale and molecules trade off")
    assert fit.correlation[0, 1] < -0.999
    assert holds(fit, "kb", 2e4)


def test_kon_and_receptors_trade_off_only_far_below_saturation():
    def undetermined(dose):
        truth = yeast(concentration=dose, samples=40)
        return rxgui.fit(truth, with_noise(truth, seed=1), ["kon", "receptors"]).undetermined

    assert undetermined("1 pM") == ["kon", "receptors"]
    assert undetermined("10 nM") == []


def test_limits_on_one_side():
    times, values = seconds(PULSE), rxgui.expected(PULSE.replace(kb=0))
    wobble = (-1) ** np.arange(len(times))
    fit = rxgui.fit(PULSE, (times, values + wobble), ["kb"])
    assert fit.undetermined == ["kb"]
    assert fit.intervals["kb"][0] == 0 < fit.intervals["kb"][1] < 100
    assert "only an upper limit" in fit.notes[0]
    absorbing = PULSE.replace(kf="inf", kb=0)
    fit = rxgui.fit(absorbing, (times, rxgui.expected(absorbing) + wobble), ["kf"])
    assert in_si(PULSE, "kf") < fit.intervals["kf"][0] < fit.intervals["kf"][1] == math.inf
    assert "only a lower limit" in fit.notes[0]


def test_a_key_that_changes_nothing():
    unseen = PULSE.replace(sources={"other": {"molecules": 9, "distance": 3, "signals": False}})
    fit = rxgui.fit(unseen, DATA, ["other.kb", "kf"])
    assert (fit.undetermined, fit.intervals["other.kb"]) == (["other.kb"], (0, math.inf))
    assert np.isfinite(fit.correlation).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": []}, "no key is free"),
        ({"free": ["kb", "koff"]}, "free twice"),
        ({"free": ["kbb"]}, 'Did you mean "kb"'),
        ({"free": ["kon"]}, "no value in the scenario"),
        ({"free": ["drug.kb"]}, "no key of this scenario"),
        ({"free": ["recycling"]}, "only with uptake"),
        ({"free": ["layout"]}, "not a number"),
        ({"free": ["duration"]}, "no continuous parameter"),
        ({"noise": "white"}, "one of auto"),
        ({"vary": {"kb": [1]}}, "both free and varied"),
        ({"vary": {"kd": [1, 2]}}, "2 values for 1 curve"),
        ({"window": "5:9"}, "no points within the window"),
        ({"window": "5"}, "must be two times"),
        ({"curves": None}, "no data to fit"),
        ({"curves": ([1], [1])}, "too few"),
        ({"curves": ([1, 2], [1])}, "one length"),
        ({"curves": ([1, 2], [0, 0])}, "all values are 0"),
        ({"curves": 5}, "must be curves"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(rxgui.InputError, match=message):
        rxgui.fit(PULSE, **({"curves": DATA, "free": ["kb"]} | options))


def test_it_can_be_stopped():
    token = thread_stop.set(stop := StopFlag())
    stop.set()
    with pytest.raises(Stopped):
        rxgui.fit(PULSE, DATA, ["kb"])
    thread_stop.reset(token)
