"""Values as a laboratory has them: K_D, masses, one unit for a list, and other programs' names."""

import pytest

import rxgui
from rxgui import InputError
from rxgui.reports.hints import hints
from rxgui.scenario.loading import with_settings
from rxgui.scenario.scenario import resolved
from tests.support.fits import CELL, NANOMOLAR, in_si


def test_k_d_stands_in_place_of_koff(folder):
    cell = CELL.replace(K_D="5 nM")
    assert in_si(cell, "kb") == pytest.approx(5e-4)
    assert in_si(cell.replace(kon="2e6 1/(M*s)"), "kb") == pytest.approx(0.01)
    assert in_si(cell.replace(koff="0.1 1/s"), "K_D") == pytest.approx(1000 * NANOMOLAR)
    cell.save("a.toml")
    assert rxgui.load("a.toml") == cell


def test_a_source_has_its_own_k_d_or_the_transmitter_s_koff():
    sources = {"a": {"K_D": "2 nM", "kon": "1e7 1/(M*s)"}, "b": {"kon": "1e7 1/(M*s)"}}
    baths = {name: own | {"concentration": "1 nM"} for name, own in sources.items()}
    cell = CELL.replace(K_D="5 nM", sources=baths)
    assert [in_si(cell, "a.kb"), in_si(cell, "b.kb")] == pytest.approx([0.02, 5e-4])


def test_a_sweep_of_k_d_counts_as_one_of_koff_does():
    cell = CELL.replace(releases=5, samples=4)
    ours = rxgui.sweep(cell, {"K_D": "10, 100 nM"}, jobs=1, progress=False)
    theirs = rxgui.sweep(cell, {"koff": "0.001, 0.01 1/s"}, jobs=1, progress=False)
    assert [run.mean.tolist() for run in ours] == [run.mean.tolist() for run in theirs]


@pytest.mark.parametrize("mass", ["50 kDa", "50000 Da", "50000 g/mol", "50 kg/mol"])
def test_a_mass_per_volume_is_divided_by_the_molar_mass(mass):
    cell = CELL.replace(concentration="1 µg/mL", K_D="50 ng/mL", molar_mass=mass)
    assert in_si(cell, "concentration") == pytest.approx(20 * NANOMOLAR)
    assert in_si(cell, "K_D") == pytest.approx(NANOMOLAR)


@pytest.mark.parametrize(
    ("text", "nanomolar"),
    [
        ("1, 3, 10 nM", [1, 3, 10]),
        ("0, .5, 300 nM, 1, 3 uM", [0, 0.5, 300, 1000, 3000]),
        ("1:100 nM:3:log", [1, 10, 100]),
    ],
)
def test_one_unit_serves_a_list(text, nanomolar):
    values = CELL.replace(sweep={"concentration": text}).sweep["concentration"]
    found = [in_si(CELL.replace(concentration=value), "concentration") for value in values]
    assert found == pytest.approx([each * NANOMOLAR for each in nanomolar])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"K_D": "1 nM", "koff": "1 1/s"}, "alternatives"),
        ({"K_D": "1 nM", "kf": "1 dimensionless"}, "needs kon"),
        ({"k_d": "1 nM"}, '"kd", the rate of degradation, or "K_D"'),
        ({"KD": "1 nM"}, "The dissociation constant is K_D"),
        ({"concentration": "50 ng/mL"}, "needs the molar mass. Add molar_mass"),
        ({"molar_mass": "5 kDa", "drug.concentration": "1 mg/L"}, "Add drug.molar_mass"),
        ({"molar_mass": 0}, "must be from"),
        ({"ka": 1}, 'Did you mean "kon"'),
        ({"kdis": 1}, 'Did you mean "koff"'),
        ({"Rmax": 1}, 'Did you mean "scale"'),
        ({"sweep": {"concentration": [1, "3 nM"]}}, "needs a unit"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        CELL.replace(**changes)


@pytest.mark.parametrize(("name", "meanings"), [("KD", "degradation.*K_D"), ("Ki", "uptake.*K_D")])
def test_a_biochemist_s_constant_is_refused_beside_kon_but_opens_in_a_file(name, meanings, folder):
    for typing in (
        lambda: with_settings(CELL, [f"{name}=0.1 1/s"]),
        lambda: with_settings(CELL, [], [f"{name}=0,0.1 1/s"]),
        lambda: CELL.replace(**{name: "0.1 1/s"}),
        lambda: CELL.replace(sources={"drug": {"concentration": "1 nM", name: "0.1 1/s"}}),
        lambda: rxgui.fit(CELL, ([1, 2, 3], [1, 2, 3]), [name]),
    ):
        with pytest.raises(InputError, match=f"{name} is ambiguous.*{meanings}"):
            typing()
    assert getattr(rxgui.load("fig6").replace(**{name: 2}), name.lower()) == 2
    CELL.save(path := folder / "cell.toml")
    path.write_text(f'{name} = "0.1 1/s"\n{path.read_text()}')
    stored = rxgui.load(path).replace(releases=3)
    assert stored == CELL.replace(releases=3, **{name.lower(): "0.1 1/s"})
    with pytest.warns(UserWarning, match=meanings):
        rxgui.expected(stored)


def test_degradation_where_nothing_unbinds_draws_a_hint():
    assert hints(CELL.replace(kd="0.1 1/s")) == []
    (hint,) = hints(CELL.replace(kd="0.1 1/s", koff=None))
    assert "koff" in hint


def test_a_tissue_too_small_for_a_cell_draws_a_hint():
    tissue = rxgui.load("fig6").replace(arrangement="monolayer", spacing=4, extent=4)
    assert hints(tissue) == []
    (hint,) = hints(tissue.replace(extent=3))
    assert "no cells" in hint


def test_a_tissue_whose_sites_are_all_taken_draws_a_hint():
    tissue = rxgui.load("fig6").replace(arrangement="monolayer", spacing=4, extent=4)
    sites = resolved(tissue).experiment.setup.tissue
    cells = {f"c{k}": dict(zip("xyz", site, strict=True)) for k, site in enumerate(sites)}
    (hint,) = hints(tissue.replace(cells=cells))
    assert "no cells" in hint
