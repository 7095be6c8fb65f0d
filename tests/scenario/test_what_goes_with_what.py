"""What the keys declare, held against what a scenario does with them."""

import pytest

import rxgui
from rxgui.scenario.features import BINDING
from rxgui.scenario.scenario import resolved, table_of
from tests.support.reference import scenario

ANOTHER = {
    "flow_angle": 30,
    "flow": "uniform",
    "cap_angle": 30,
    "layout_seed": 7,
    "clusters": 3,
    "cluster_radius": 0.2,
    "spacing": 3,
    "extent": 7,
    "K_D": 2,
    "angle": 30,
    "keyed": True,
    "velocity": 2,
    "floor": 9,
    "cell": "receiver",
    "passive": True,
}
DRUG = {"drug": {"concentration": 1}}
SCENARIOS = {
    "paper": scenario(),
    "even": scenario(layout="even", arrangement="none"),
    "flow": scenario(velocity=1, flow="uniform"),
    "drug": scenario(sources=DRUG),
    "pair": scenario(cells={"rival": {"x": 3}}, flow="uniform"),
    "passive": scenario(passive=True, sources=DRUG),
}


def cases(is_wanted):
    return [
        (name, table.dotted(own))
        for name, each in SCENARIOS.items()
        for table in table_of(each).all
        for own in table.owner.keys
        if own in ANOTHER and not table.has(own) and is_wanted(table, own)
        if not (own == "cell" and table.has("concentration"))  # that would end the bath
    ]


def setup_with(name, key):
    return resolved(SCENARIOS[name].replace(**{key: ANOTHER[key.split(".")[-1]]})).experiment.setup


@pytest.mark.parametrize(("name", "key"), cases(lambda t, own: t.unmet(own) not in (None, BINDING)))
def test_a_key_that_lacks_something_changes_nothing_or_is_refused(name, key):
    try:
        outcome = setup_with(name, key)
    except rxgui.InputError as error:
        outcome = key in str(error)
    assert outcome in (True, resolved(SCENARIOS[name]).experiment.setup)


@pytest.mark.parametrize(("name", "key"), cases(lambda t, own: t.barring(own) and not t.unmet(own)))
def test_a_key_that_is_barred_is_refused(name, key):
    with pytest.raises(rxgui.InputError, match="cannot be combined"):
        setup_with(name, key)


@pytest.mark.parametrize(
    ("name", "key"), cases(lambda t, own: not (t.barring(own) or t.unmet(own)))
)
def test_any_other_key_is_taken_and_changes_the_setup(name, key):
    assert setup_with(name, key) != resolved(SCENARIOS[name]).experiment.setup


def test_bits_of_one_kind_displace_the_other():
    drawn = scenario(symbol=1, random_bits=8, bit_seed=3)
    typed = drawn.replace(pattern="101")
    assert (typed.pattern, typed.random_bits, typed.bit_seed) == ("101", None, None)
    assert typed.replace(random_bits=4).pattern is None


def test_a_cell_stays_a_cell_and_inherits_what_is_changed():
    pair = scenario(cells={"rival": {"x": 3, "signals": True}})
    with pytest.raises(rxgui.InputError, match="the cell rival cannot have the key"):
        pair.replace(**{"rival.x": None, "rival.concentration": 1})
    assert table_of(pair).with_numbers({"receptors": 7.5}).of("rival").receptors == 7.5
