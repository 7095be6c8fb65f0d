"""The keys of real cells and of named sources."""

import math
import pickle

import pytest

import rxgui
from rxgui.scenario.loading import with_settings
from rxgui.scenario.scenario import as_toml, resolved
from rxgui.scenario.setup import Bath, Ligand, Point, Schedule
from tests.support.reference import scenario, yeast

DRUG = {"concentration": "50 nM", "kon": "1e6 1/(M*s)", "koff": "0.002 1/s", "signals": False}


def setup_of(setting):
    return resolved(setting).experiment.setup


@pytest.mark.parametrize(
    "text",
    ["10 nM", "0.01 µM", "1e-8 mol/L", "6.02214076 1/um^3", "10 nmol/l", "6.02214076e18 m^-3"],
)
def test_a_concentration_in_any_unit(text):
    assert yeast(concentration=text).concentration == pytest.approx(6.02214076 * 2.5**3)


def test_a_cell_in_the_literatures_units():
    cell = yeast()
    seconds = 2.5**2 / 300
    assert (cell.kb, cell.koff) == pytest.approx((0.01 * seconds,) * 2)
    assert cell.kb / cell.kon == pytest.approx(yeast(concentration="5 nM").concentration)
    assert setup_of(cell).main.ligand.kf == pytest.approx(10_000 * cell.kon)
    assert (cell.occupancy, cell.recycling, cell.kf, cell.distance) == (True, math.inf, None, None)
    assert cell.replace(receptors=10**7, triangles=20).receptors == 10**7


def test_setting_one_alternative_drops_the_other():
    cell = scenario(sweep={"kf": [1, 2]}).replace(kon=0.001, receptors=10**5, concentration=4)
    assert (cell.kf, cell.distance, cell.molecules, cell.sweep) == (None, None, None, {})
    capped = cell.replace(layout="cap", cluster_radius=1)
    back = with_settings(capped, ["kf=3", "receptors=all", "distance=2", "molecules=9"])
    assert (back.kon, back.concentration, back.cluster_radius, back.occupancy) == (None,) * 3 + (0,)
    assert scenario().replace(sweep={"concentration": [1, 2]}).distance is None


def test_a_source_takes_what_it_lacks_from_the_transmitter():
    other = {"distance": 3, "molecules": 7, "angle": 90, "diffusion": "1e-8 m^2/s", "kb": 4}
    main, source = setup_of(scenario(ki=2, start=1, sources={"B_2": other})).sources
    assert (source.name, source.place, source.schedule) == ("B_2", Point(3, 7, 90), Schedule())
    assert source.ligand == Ligand(kf=10, kb=4, kd=0.5, ki=2, diffusion=2)
    assert (main.keyed, source.keyed, source.signals) == (True, False, True)


def test_dotted_keys_change_one_source_and_keep_the_order():
    both = scenario(sources={"a": {"distance": 3, "molecules": 7}, "b": {"concentration": 2}})
    changed = with_settings(both, ["a.concentration=5", "a.KOFF=3"], ["b.kb=0,1"])
    assert [source.place for source in setup_of(changed).sources[1:]] == [Bath(5), Bath(2)]
    assert (getattr(changed, "a.kb"), list(changed.sweep)) == (3, ["b.kb"])
    assert both.replace(sources=both.sources) == both != changed
    assert changed.replace(sources=None) == scenario()


def test_a_keyed_bath_ends_with_its_symbol():
    baths = {"once": {"concentration": 1}, "bits": {"concentration": 1, "keyed": True, "stop": 1}}
    link = scenario(pattern="11", symbol=2).replace(concentration=1, stop=9, sources=baths)
    assert [source.schedule.stop for source in setup_of(link).sources] == [2, None, 1]


def test_sources_come_back_from_files_pickles_and_their_repr(folder):
    cell = yeast(sources={"drug": DRUG, "α": DRUG}, sweep={"drug.concentration": "1 nM,2 nM"})
    cell.save("cell.toml")
    assert rxgui.load("cell.toml") == pickle.loads(pickle.dumps(cell)) == cell
    assert eval(repr(cell), {"Scenario": rxgui.Scenario}) == cell.replace(units="SI") == cell
    (folder / "bare.toml").write_text(
        as_toml(cell).replace('"drug.concentration"', "drug.kb"), "utf-8"
    )
    with pytest.raises(rxgui.InputError, match=r"drug\.kb.*wrong dimension"):
        rxgui.load("bare.toml")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"kf": "1 m/s"}, "kf kon"),
        ({"distance": "9 um"}, "distance concentration"),
        ({"kb": "1 1/s"}, "kb koff twice"),
        ({"receptors": None}, "receptors kon"),
        ({"receptors": "all"}, "receptors kon"),
        ({"receptors": 10**7 + 1}, "receptors"),
        ({"kon": "inf"}, "kon"),
        ({"kon": "1 m/s"}, "kon 1/(M*s)"),
        ({"concentration": "5 µg/mL"}, "concentration molar mass"),
        ({"concentration": "5 nm"}, "concentration nM"),
        ({"concentration": None}, "distance concentration"),
        ({"start": "6 min", "stop": "5 min"}, "start stop"),
        ({"start": "2 s", "symbol": "1 s", "pattern": "1"}, "start symbol"),
        ({"clusters": 5}, "clusters layout"),
        ({"layout": "clusters"}, "clusters layout"),
        ({"layout": "cap"}, "cluster_radius layout kon"),
        ({"layout": "cap", "cluster_radius": "9 um"}, "cluster_radius"),
        (
            {"layout": "clusters", "clusters": 5, "receptors": 4, "cluster_radius": "1 um"},
            "clusters receptors",
        ),
        ({"kon": None, "kf": "1 m/s", "cluster_radius": "1 um"}, "cluster_radius kon"),
        ({"method": "fixed-step"}, "fixed-step concentration kon contact"),
        ({"angle": 90}, "angle source"),
        ({"sources": {"my drug": DRUG}}, "my drug letters"),
        ({"sources": {"a.b": DRUG}}, "a.b letters"),
        *(
            ({"sources": {n: DRUG}}, f"{n} reserved")
            for n in ("main", "Paper", "internalised", "std")
        ),
        ({"sources": {"a": DRUG, "A": DRUG}}, "case"),
        ({"sources": dict.fromkeys("abcdefghi", DRUG)}, "9 8"),
        ({"sources": {"drug": {}}}, "drug table"),
        ({"sources": ["drug"]}, "sources"),
        ({"sources": {"drug": DRUG | {"receptors": 5}}}, "drug receptors"),
        ({"sources": {"drug": DRUG | {"angle": 5}}}, "drug.angle drug.concentration"),
        ({"sources": {"drug": DRUG | {"keyed": True}}}, "drug.keyed link"),
        ({"sources": {"drug": {"concentration": "1 nM", "kf": "1 m/s"}}}, "drug.kf kon"),
        ({"sources": {"drug": DRUG}, "durg.kb": 0}, 'durg "drug"'),
        ({"sources": {"drug": {"distance": "1 um", "molecules": 1}}}, "drug.distance inside"),
    ],
)
def test_bad_input_names_its_keys(values, words):
    with pytest.raises(rxgui.InputError) as refusal:
        yeast(**values)
    assert [word for word in words.split() if word not in str(refusal.value)] == []
