import numpy as np
import pytest

import rxgui
from rxgui.gui.dialogs.gallery import example_groups
from rxgui.gui.state import additions
from rxgui.gui.state.field_rules import Presence, presence, sweepable
from rxgui.gui.state.field_values import field_text, field_unit, slid, typed
from rxgui.gui.state.slider_scales import STEPS, has_slider, slider_scale
from rxgui.gui.state.switching import with_binding, with_binding_back, with_layout, with_place
from rxgui.scenario.keys import KEYS, OWNED_KEYS, key_of
from rxgui.scenario.loading import examples
from rxgui.study.ensemble import sweep_points
from tests.release.first.release import FIRST

VARIED = ["welcome", "absorbing", "cap", "message", "yeast", "clusters", "inhibition", "interferer"]


def peak(scenario):
    return rxgui.expected(scenario.replace(occupancy=False), "balanced").max()


def keys_of(source):
    return [f"{source}.{own}" for own in OWNED_KEYS["sources"]]


def shown(scenario, names=KEYS):
    return [name for name in names if presence(scenario, name) is Presence.SHOWN]


@pytest.mark.parametrize("name", VARIED)
def test_every_switch_gives_a_scenario_in_which_molecules_bind(name):
    opened = rxgui.load(name)
    other_place = with_place(opened, "", opened.concentration is None, opened)
    switched = [
        other_place,
        *(with_binding(each, opened.kon is None) for each in (opened, other_place)),
        *(with_layout(opened, layout) for layout in ("cap", "clusters", "even")),
        additions.with_drug(opened),
        additions.with_transmitter(opened),
    ]
    for scenario in switched:
        assert sweep_points(scenario)
        assert 1 < peak(scenario) < 1e7
    back = with_place(other_place, "", opened.concentration is not None, opened)
    assert back.replace(sweep=None) == opened.replace(sweep=None)


def test_the_kind_of_receptors_changes_and_the_curve_stays():
    triangles = rxgui.load("fig6")
    cell = with_binding(triangles, True)
    assert (cell.kf, cell.receptors) == (None, 1000)
    assert peak(cell) == pytest.approx(peak(triangles), rel=0.05)
    assert peak(with_binding(cell, False)) == pytest.approx(peak(triangles), rel=0.08)


@pytest.mark.parametrize("name", ["welcome", "cap", "yeast", "clusters", "antagonist"])
def test_switching_the_receptors_there_and_back_loses_nothing(name):
    opened = rxgui.load(name)
    other = with_binding_back(opened, opened)
    assert other == with_binding(opened, opened.kon is None)
    assert with_binding_back(other.replace(releases=7), opened) == opened.replace(releases=7)
    assert with_binding_back(other.replace(receptors=77), opened).receptors != opened.receptors


def test_never_may_be_typed_as_the_empty_field_shows_it():
    bath = rxgui.load("yeast")
    assert typed(bath, key_of("stop"), "Never", True, bath) == bath.replace(stop=None)


def test_the_papers_algorithm_gives_way_to_a_bath():
    scenario = rxgui.load("fig6").replace(method="fixed-step")
    assert with_place(scenario, "", True, scenario).method == "contact"


def test_a_student_of_the_paper_sees_no_new_field():
    for name in ("welcome", "fig6", "paper-fig3", "paper-fig10"):
        assert set(shown(rxgui.load(name))) <= set(FIRST.keys.split())
    assert "ki" in shown(rxgui.load("fig6").replace(ki=1))


def test_only_what_applies_is_shown_or_swept():
    cell = rxgui.load("antagonist")
    assert {"concentration", "stop", "kon", "ki"} <= set(shown(cell))
    assert not {"distance", "molecules", "kf", "triangles", "recycling"} & set(shown(cell))
    own = ["concentration", "start", "stop", "kon", "kb", "signals"]
    assert shown(cell, keys_of("drug")) == [f"drug.{name}" for name in own]
    assert "drug.kb" in sweepable(cell)
    assert not {"kf", "drug.distance"} & set(sweepable(cell))


def test_a_source_is_renamed_and_removed_with_its_sweep():
    two = additions.with_drug(rxgui.load("inhibition"))
    renamed = additions.renamed(two, "drug", "_x")
    assert (list(renamed.sources), list(renamed.sweep)) == (["_x", "drug2"], ["_x.concentration"])
    assert renamed.sources["_x"] == two.sources["drug"]
    for bad in ("drug2", "Drug2", "main", "a.b", ""):
        with pytest.raises(rxgui.InputError, match=bad or "called"):
            additions.renamed(two, "drug", bad)
    removed = additions.without(renamed, "_x")
    assert (list(removed.sources), removed.sweep) == (["drug2"], {})


@pytest.mark.parametrize(
    ("example", "name", "text", "number", "unit"),
    [
        ("yeast", "concentration", "0.02 uM", "0.02", "µM"),
        ("yeast", "concentration", "3 1/um^3", "3", "1/µm³"),
        ("yeast", "kon", "1.2e8 M^-1 min^-1", "1.2e8", "M⁻¹ min⁻¹"),
        ("yeast", "duration", "900 s", "900", "s"),
        ("antagonist", "drug.diffusion", "2e-6 cm^2/s", "2e-6", "cm²/s"),
        ("absorbing", "duration", "2 dimensionless", "50", "ms"),
        ("fig6", "kf", "0.008 m/s", "0.008", "m/s"),
    ],
)
def test_a_value_keeps_the_unit_it_was_typed_in(example, name, text, number, unit):
    key, opened = key_of(name), rxgui.load(example)
    scenario = typed(opened, key, text, True, opened)
    assert (field_text(scenario, key, True), field_unit(scenario, key, True)[0]) == (number, unit)
    doubled = typed(scenario, key, str(2 * float(number)), True, opened)
    assert getattr(doubled, name) == pytest.approx(2 * getattr(scenario, name))
    assert field_unit(doubled, key, True)[0] == unit


@pytest.mark.parametrize("example", ["fig6", "message", "yeast", "clusters", "antagonist"])
def test_sliders_hold_the_examples_values_and_give_only_valid_ones(example):
    scenario, physical = rxgui.load(example), example not in ("fig6", "message")
    names = [*KEYS, *(name for source in scenario.sources for name in keys_of(source))]
    for name in (name for name in shown(scenario, names) if has_slider(key_of(name))):
        scale, value, key = (
            slider_scale(scenario, key_of(name)),
            getattr(scenario, name),
            key_of(name),
        )
        assert not value or value == np.inf or scale.low <= value <= scale.high, name
        for step in (0, 1, STEPS // 2, STEPS):
            wanted = scale.value_at(step)
            moved = typed(scenario, key, slid(scenario, key, physical, wanted), physical, scenario)
            assert getattr(moved, name) == pytest.approx(wanted, rel=0.05, abs=1e-12)


def test_the_gallery_has_each_example_once():
    listed = [example.name for group in example_groups().values() for example in group]
    assert sorted(listed) == sorted(examples())


def test_a_rate_takes_the_place_of_molecules_and_clearing_it_keeps_the_release():
    pulse = rxgui.load("fig6").replace(duration=4, start=1)
    steady = typed(pulse, key_of("rate"), "50", False, pulse)
    assert (steady.rate, steady.molecules) == (50, None)
    assert additions.with_transmitter(steady).sources["other"]["rate"] == 50
    assert with_place(steady, "", True, pulse).rate is None
    counted = typed(steady, key_of("rate"), "", False, pulse)
    assert (counted.rate, counted.molecules, counted.stop) == (None, 150, 4)


def test_a_cell_that_secretes_joins_a_bath_or_takes_its_place():
    bath = rxgui.load("yeast")
    both = additions.with_sender(bath)
    assert (both.concentration, both.sources["secreted"]["cell"]) == (bath.concentration, "sender")
    alone = additions.with_secretion(bath, "", "receiver")
    assert (alone.concentration, alone.cell, alone.molecules > 0) == (None, "receiver", True)
