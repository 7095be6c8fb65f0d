import math
from itertools import combinations

import pytest

import rxgui
from rxgui.scenario.loading import with_settings
from rxgui.scenario.scenario import resolved
from tests.support.neighbours import BASE

PAIR = BASE.replace(cells={"rival": {"x": 2.2, "z": 1}})
LAYER = {"arrangement": "monolayer", "spacing": 3, "extent": 6.1}


def cells_of(scenario):
    return resolved(scenario).experiment.setup.cells


def test_a_cell_has_the_receivers_values_unless_it_has_its_own(tmp_path):
    scenario = rxgui.load("yeast").replace(
        cell="sender", molecules=10, cells={"sender": {"z": "-15 um", "radius": "1 um"}}
    )
    own = {key: getattr(scenario, f"sender.{key}") for key in ("x", "receptors", "signals")}
    assert own == {"x": 0, "receptors": scenario.receptors, "signals": False}
    assert getattr(scenario, "sender.z") * scenario.radius == pytest.approx(-15e-6)
    assert (scenario.concentration, scenario.method, scenario.sources) == (None, "tracked", {})
    scenario.save(tmp_path / "a.toml")
    assert rxgui.load(tmp_path / "a.toml") == scenario


def test_dotted_keys_set_and_vary_cells():
    swept = with_settings(PAIR, ["rival.signals=true", "new.y=-4"], ["rival.z=-3:3:3"])
    assert swept.cells == {"rival": {"x": 2.2, "z": 1, "signals": True}, "new": {"y": -4}}
    assert swept.sweep == {"rival.z": (-3, 0, 3)}
    assert with_settings(PAIR, None, ["rival.x=-1.5,-2 um"]).sweep["rival.x"] == (
        "-1.5 um",
        "-2 um",
    )
    with_source = PAIR.replace(sources={"other": {"cell": "rival", "molecules": 5}})
    assert with_source.replace(sources=None) == PAIR
    assert PAIR.replace(cells=None) == BASE
    assert PAIR.replace(cell="rival").replace(distance=2.5) == PAIR


@pytest.mark.parametrize(
    ("arrangement", "shells"), [("monolayer", (7, 13, 19)), ("spheroid", (13, 19, 55))]
)
def test_a_tissue_has_the_shells_of_its_lattice(arrangement, shells):
    tissue = BASE.replace(cell="receiver", arrangement=arrangement, spacing=3, extent=6)
    extents = 3, 3 * math.sqrt(3 if arrangement == "monolayer" else 2), 6
    assert tuple(len(cells_of(tissue.replace(extent=each))) for each in extents) == shells
    centres = [cell.centre for cell in cells_of(tissue)]
    assert min(math.dist(*pair) for pair in combinations(centres, 2)) == pytest.approx(3)
    along_z = (0, 0, 3 if arrangement == "monolayer" else 3 * math.sqrt(2))
    assert min(math.dist(along_z, centre) for centre in centres) < 1e-12


def test_sites_stay_empty_for_a_named_cell_a_point_and_the_floor():
    assert len(cells_of(BASE.replace(**LAYER))) == 18
    assert len(cells_of(BASE.replace(**LAYER, distance=1.5))) == 19
    assert len(cells_of(BASE.replace(**LAYER, distance=1.5, cells={"a": {"z": -4.5}}))) == 18
    half = BASE.replace(arrangement="spheroid", spacing=3, extent=3, distance=1.2, floor=1)
    assert len(cells_of(half)) == 9


def test_cells_may_touch_each_other_the_floor_and_a_source():
    cells = {"a": {"x": "0.6 um", "z": "0.8 um"}, "b": {"z": 3.5}}
    assert len(cells_of(BASE.replace(cells=cells, floor="500 nm"))) == 3


def test_sources_of_earlier_releases_keep_the_names_that_cells_may_not_have():
    point = {"distance": 2, "molecules": 1}
    assert list(BASE.replace(sources={"tissue": point, "receiver": point}).sources)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rival.x": 1}, "the cell rival overlaps the receiver"),
        ({"third.x": 3}, "the cell third overlaps the cell rival"),
        ({"cells": {"only": {"signals": True}}}, "the cell only overlaps the receiver"),
        ({"third.z": 3}, "the transmitter is inside the cell third"),
        (
            {"sources": {"s": {"distance": 2.4, "angle": 65, "molecules": 1}}},
            "s is inside the cell rival",
        ),
        ({"floor": 0.5}, "the receiver reaches under the floor"),
        ({"floor": 1, "rival.y": -0.1}, "the cell rival reaches under the floor"),
        ({"floor": -1}, "must not be negative"),
        ({"cell": "rivel"}, "is no cell. Use receiver or rival"),
        ({"cell": "rival", "distance": 2}, "alternatives"),
        ({"velocity": 1}, 'stokes.*with another cell.*flow = "uniform"'),
        ({"method": "contact"}, 'with another cell.*"tracked"'),
        ({"rival.receptors": 6000}, "more than the 5120 triangles"),
        ({"rival.radius": 0}, "must be from 0.001"),
        ({"rival.x": "-inf"}, "must be from"),
        ({"rival.kb": 1}, "the cell rival cannot have"),
        (
            {"sources": {"a": {"signals": False}}, "cells": {"a": {"x": 4}}},
            "both a source and a cell",
        ),
        ({"Rival.x": 9}, "differ only in letter case"),
        ({"tissue_3.x": 9}, "names the receiver or its copies"),
        ({"receiver.radius": 1}, "needs no receiver before it"),
        ({"tissue.spacing": 3}, "Write spacing alone"),
        ({"cells": {"a": {"size": 1}}}, "the cell a cannot have the key"),
        ({"cells": {f"c{k}": {"x": 3 * k} for k in range(1, 18)}}, "16 is the most"),
        ({"spacing": 3}, "needs arrangement"),
        ({"arrangement": "monolayer", "spacing": 3}, "extent is missing"),
        (LAYER | {"spacing": 1.9}, "makes the tissue's cells overlap"),
        (LAYER | {"extent": 75}, "2000 is the most"),
        (LAYER | {"extent": 1e6}, "2000 is the most"),
        (
            LAYER | {"sources": {"tissue": {"distance": 9, "molecules": 1}}},
            "cannot be called tissue",
        ),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, words):
    with pytest.raises(rxgui.InputError, match=words):
        PAIR.replace(**changes)


@pytest.mark.parametrize(
    ("example", "name", "cause"),
    [
        (
            "il-2",
            "helper.kon",
            'the cell helper cannot have the key "kon".* Its rates are',
        ),
        ("antagonist", "drug.x", 'the source drug cannot have the key "x"'),
    ],
)
def test_a_key_of_the_other_kind_is_named_as_that(example, name, cause, tmp_path):
    base, path = rxgui.load(example), tmp_path / "a.toml"
    base.save(path)
    path.write_text(f'"{name}" = 0\n' + path.read_text("utf-8"), "utf-8")
    for attempt in (
        lambda: base.replace(**{name: 0}),
        lambda: with_settings(base, [f"{name}=0"]),
        lambda: with_settings(base, None, [f"{name}=0,0"]),
        lambda: rxgui.load(path),
    ):
        with pytest.raises(rxgui.InputError, match=cause):
            attempt()
