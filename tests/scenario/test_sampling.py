"""Unless `samples` is given, it catches the peak and the symbols."""

import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from rxgui.gui.state.field_values import typed
from rxgui.gui.state.history_entry import open_entry
from rxgui.scenario.keys import KEYS
from rxgui.scenario.loading import examples
from rxgui.study.ensemble import Study
from tests.support.commands import succeed
from tests.support.reference import scenario
from tests.validation.sampling import KINDS, lack, random_scenario

pytestmark = pytest.mark.usefixtures("folder")
LONG = {"duration": 2000, "kb": 2}
LAYER = {"cell": "receiver", "distance": None, "arrangement": "monolayer", "spacing": 3}
LAYER |= {"extent": 70}


def test_a_long_duration_still_has_its_peak():
    assert rxgui.expected(scenario(**LONG, molecules=1000)).max() == pytest.approx(
        rxgui.expected(scenario(kb=2, molecules=1000, samples=5000)).max(), rel=0.02
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_highest_sample_is_within_two_percent_of_the_peak(kind):
    rng = np.random.default_rng(0)
    scenarios = [random_scenario(kind, rng) for _ in range(6)]
    assert all(lack(each) < 0.02 for each in scenarios if each.samples < 96_000)


@pytest.mark.parametrize("name", [name for name in examples() if not rxgui.load(name).symbol])
def test_the_examples_need_no_more_than_the_usual(name):
    assert Study.empty(rxgui.load(name).replace(samples=None)).samples == 120


@pytest.mark.parametrize("symbols", [37, 1000, 20_000])
def test_every_symbol_gets_the_same_samples(symbols):
    each, rest = divmod(scenario(random_bits=symbols, symbol=1, duration=None).samples, symbols)
    assert (each >= 4, rest) == (True, 0)


def test_a_sweep_s_points_share_what_the_longest_needs():
    family = rxgui.sweep(scenario(kb=2, releases=2, molecules=10), {"duration": [6, 2000]})
    lengths = {len(family.scenario.times), *(len(run.mean) for run in family)}
    assert lengths == {scenario(**LONG).samples + 1}


def test_a_tissue_takes_no_more_than_there_is_room_for():
    assert 120 < scenario(**LAYER, **LONG).samples < 600


@pytest.mark.parametrize(
    ("line", "is_raised"), [("", True), ("format = 4", True), ("format = 3", False)]
)
def test_earlier_formats_keep_their_samples_also_when_saved_again(line, is_raised):
    scenario(**LONG).save("a.toml")
    Path("a.toml").write_text(Path("a.toml").read_text().replace("format = 4", line))
    rxgui.load("a.toml").save("b.toml")
    assert tomllib.loads(Path("b.toml").read_text())["format"] == 4
    assert rxgui.load("b.toml").samples == (scenario(**LONG).samples if is_raised else 120)


def test_saved_runs_outlast_the_rule(monkeypatch):
    run = rxgui.simulate(scenario(releases=2, molecules=10), checkpoint="a.h5")
    run.save("a.csv")
    monkeypatch.setattr("rxgui.scenario.resolving.enough_samples", lambda _: 77)
    assert rxgui.open_run("a.h5").scenario.samples == rxgui.load("a.csv.toml").samples == 120
    later = scenario(releases=5, molecules=10)
    resumed = rxgui.simulate(later, checkpoint="a.h5")
    assert (later.samples, len(resumed.scenario.times), len(resumed.mean)) == (77, 121, 121)


def test_the_window_leaves_the_samples_to_the_rule():
    entry = open_entry("fig6", ["samples=7"])
    assert entry.edited(entry.scenario.replace(samples=None)).study.samples == 120
    pulse = scenario()
    link = typed(pulse, KEYS["random_bits"], "3000", False, pulse)
    assert link.samples >= 4 * 3000
    assert typed(link, KEYS["random_bits"], "", False, pulse).replace(**LONG) == scenario(**LONG)


@pytest.mark.parametrize(
    ("keys", "is_caught"),
    [
        (LONG, True),
        (LONG | {"samples": 120}, False),
        (LONG | {"duration": 1e7}, False),
        ({"duration": None, "pattern": "101", "symbol": 500}, True),
        ({"duration": None, "pattern": "101", "symbol": 500, "samples": 120}, False),
    ],
)
def test_no_agreement_is_claimed_for_a_peak_that_was_missed(keys, is_caught, capsys):
    scenario(**keys, releases=50).save("a.toml")
    succeed("simulate", "a.toml")
    summary = capsys.readouterr().out
    assert ("largest gap" in summary, "miss the peak" in summary) == (is_caught, not is_caught)


@pytest.mark.parametrize("command", ["theory", "simulate"])
def test_samples_past_the_memory_are_refused_by_name_before_any_curve(command, monkeypatch, capsys):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=16e9))
    window = open_entry("fig6")
    monkeypatch.delattr("rxgui.study.tally.Tally.empty")
    (huge := scenario(**LAYER, samples=100_000)).save("a.toml")
    assert main([command, "a.toml"]) == 2
    assert "samples = 100000" in capsys.readouterr().err
    for call in (rxgui.expected, rxgui.simulate, window.edited):
        with pytest.raises(rxgui.InputError) as refusal:
            call(huge)
        assert refusal.value.key == "samples"
