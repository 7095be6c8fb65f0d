import codecs
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rxgui
from rxgui.scenario.document import scenario_in
from rxgui.scenario.keys import KEYS
from rxgui.scenario.loading import examples
from rxgui.scenario.scenario import as_toml
from tests.support.reference import scenario

CLEAN = """format = 1
units = "dimensionless"

[medium]
diffusion = "5e-9 m^2/s"
kd = 0.5

[transmitter]
distance = 2  # café
molecules = 5000

[receiver]
radius = "0.5 µm"
kf = 10
kb = 1
layout = "random"
occupancy = false

[simulation]
duration = 6
"""


def load(content, folder):
    path = folder / "my céll (1).toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return rxgui.load(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        CLEAN.replace("m^2", "m²").replace("café", "37 °C").encode("cp1252"),
        CLEAN.replace("µ", "μ").replace("café", "細胞").encode("cp932"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n  ")),
        CLEAN.upper().replace("ΜM", "µm").replace("M^2/S", "m^2/s"),
        CLEAN.replace('"', ""),
        CLEAN.replace('"random"', "“random”").replace(" = ", "\xa0=\xa0"),
        CLEAN.replace("0.5", "0,5"),
        CLEAN.replace("[medium]", ""),
    ],
    ids=lambda _: "",
)
def test_files_as_people_save_them(content, folder):
    assert load(content, folder) == scenario()


FORMS = {
    "radius": (
        5e-7,
        ["0.5 um", "0.5 µm", "0.5 μm", "0.5 micron", "500nm", "0,5 um", "0.5\xa0um", "5E-7 m"],
    ),
    "diffusion": (
        5e-9,
        [
            "5×10^-9 m²/s",
            "5e−9 m2/s",
            "5e-5 cm^2/s",
            "5 x 10⁻⁹ m² s⁻¹",
            "5000 µm**2/s",
            "5e-9m^2 s^(-1)",
        ],
    ),
    "kb": (
        1,
        [
            "2e4 /s",
            "2e4/s",
            "2e4 s^-1",
            "2e4 s⁻¹",
            "20 1/ms",
            "20 kHz",
            "2e4 s-1",
            "1 Dimensionless",
        ],
    ),
    "kf": (10, ["2.5e-14 m^3/s", "2.5e-14 molecule^-1 m^3 s^-1", "25000 um^3/s", np.float32(10)]),
    "molecules": (5000, [5e3, "5000", "5e3", "5_000", " 5000 ", np.int32(5000)]),
    "method": ("fixed-step", ["Fixed-Step", "fixed_step"]),
    "occupancy": (True, ["TRUE", "yes", np.True_]),
    "cap_angle": (90, ["90°", "90 deg", 90]),
}


@pytest.mark.parametrize(
    ("key", "form", "wanted"), [(k, form, v) for k, (v, forms) in FORMS.items() for form in forms]
)
def test_values_as_people_type_them(key, form, wanted):
    assert getattr(scenario(**{key: form}), key) == wanted


@pytest.mark.parametrize("form", ["1e5 1/(M*s)", "1e5 M^-1 s^-1", "1e-4 1/(nM*s)", "1e5 /(M·s)"])
def test_molar_binding_rates(form):
    assert scenario(kf=form).kf * 5e-9 * 5e-7 == pytest.approx(1.66054e-22, rel=1e-5, abs=0)


def test_kf_as_a_surface_reactivity():
    wanted = 4 * math.pi * 5e-7**2 * 0.008 / (5e-9 * 5e-7)
    assert scenario(kf="8 mm/s").kf == pytest.approx(wanted)


@pytest.mark.parametrize("form", ["inf", "Infinity", "∞", math.inf, "inf m^3/s"])
def test_infinity(form):
    assert scenario(kf=form).kf == math.inf


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("kf =", "kff =", ['"kff"', 'Did you mean "kf"']),
        ("[medium]", "[meduim]", ["[medium]"]),
        ("kb = 1", "kb = 1\nkb = 2", ["kb = 2", "twice"]),
        ("kd = 0.5", "kd = 0.5\nKB = 2", ["kb = 1", "twice"]),
        ("kf = 10\n", "", ["kf is missing", "[receiver]"]),
        ("kb = 1", 'kb = "1 m"', ['kb = "1 m"', "a rate"]),
        ("µm", "Âµm", ['radius = "0.5 Âµm"', "garbled, save the file as UTF-8"]),
        ("m^2", "m˛", ["not understood", "garbled"]),
        ("5000", '"100,200,300"', ["too many separators"]),
        ("kb = 1", 'kb = "1 furlong"', ["not understood"]),
        ('units = "dimensionless"', "", ["kd = 0.5", 'units = "SI"']),
        ('"0.5 µm"', "0.5", ["radius = 0.5", "needs a unit"]),
        ("5000", '"5,000"', ['molecules = "5,000"', "ambiguous"]),
        ("5000", "5.000", ["ambiguous. Write 5000 or 5"]),
        ("kb = 1", 'kb = ""', ['kb = ""', "not a number"]),
        ("kb = 1", "kb = nan", ["kb = nan", "not a number"]),
        ("kb = 1", "kb = -1", ["kb = -1", "negative"]),
        ("kb = 1", "kb = inf", ["kb = inf", "0 to 1e12"]),
        ("kf = 10", 'kf = "1e999"', ["0 to 1e12"]),
        ("kf = 10", "kf = 1e999", ["kf", "1e999"]),
        ("kb = 1", "kb = true", ["must be a number"]),
        ("kb = 1", "kb = [1, 2]", ["[sweep]"]),
        ("5000", "2.5", ["molecules = 2.5", "whole"]),
        ("5000", "1e8", ["10000000"]),
        ("kb = 1", "receptors = 6000", ["receptors = 6000", "5120 triangles"]),
        ("kb = 1", "triangles = 1000", ["triangles = 1000", "nearest is 1280"]),
        ("distance = 2", "distance = 1e-6", ["from the centre", 'units = "SI"']),
        ("distance = 2", 'distance = "0.4 um"', ["inside the receiver"]),
        ('"random"', '"randon"', ['Did you mean "random"']),
        ('"0.5 µm"', '"9**9**9**9 m"', ["radius"]),
        ('"0.5 µm"', '"1 m**9**9**9"', ["radius"]),
        ('"0.5 µm"', "\"__import__('os').mkdir('ran')\"", ["not a number"]),
        ("format = 1", "format = 5\nflow = 3", ["format = 5", "Upgrade"]),
        ("duration = 6", "duration = 0", ["1e-9 to 1e12"]),
        ("duration = 6", "[link]\nsymbol = 1\npattern = '1021'", ['"2" at place 3']),
        ("duration = 6", "[link]\nsymbol = 1\npattern = 1011", ["pattern = 1011", "quotes"]),
        ("duration = 6", "[link]\nsymbol = 1\npattern = 0110", ["quotes"]),
        (
            "duration = 6",
            "[link]\nsymbol = 1\npattern = '1'\nrandom_bits = 4",
            ["pattern", "random_bits", "alternatives"],
        ),
        (
            "duration = 6",
            "[link]\nsymbol = 1\nrandom_bits = 4\nsample_at = 2",
            ["outside the symbol"],
        ),
        ("duration = 6", "[link]\nsymbol = 1\nrandom_bits = 2e6", ["1 to 1000000"]),
        ("duration = 6", "[link]\nsymbol = 1", ["pattern is missing", "random_bits"]),
        ("duration = 6", "duration = 6\n[sweep]\nreleases = [1, 2]", ["cannot be varied"]),
        ("duration = 6", "duration = 6\n[sweep]\nkb = [1]\nkd = [1]\nkf = [1]", ["one or two"]),
        ("duration = 6", "duration = 6\n[sweep]\nkb = '0:1:1e9'", ["count from 2"]),
    ],
)
def test_faults_name_the_file_the_value_and_the_remedy(old, new, words, folder):
    with pytest.raises(rxgui.InputError) as refusal:
        load(CLEAN.replace(old, new), folder)
    assert [word for word in ["céll (1).toml", *words] if word not in str(refusal.value)] == []
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"# only a comment\n", "empty"),
        (bytes(range(1, 256)), "binary"),
        (b"\x89HDF\r\n\x1a\n", "saved run"),
        (b"time,mean\n0,1\n", "line 1"),
        (b'[project]\nname = "x"\n', "unknown section"),
        (b"#" * (2**20 + 1), "over 1 MB"),
        (b"kf = " + b"[" * 500_000, "levels"),
        (b"kf = " + b"{a=" * 300_000, "levels"),
        (b"a." * 500_000 + b"a = 1", "levels"),
        (b"kf = " + b"9" * 500_000, "past all limits"),
        (b"kf = 0x" + b"f" * 500_000, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_scenario(content, words, folder):
    with pytest.raises(rxgui.InputError, match=words):
        load(content, folder)


def test_a_folder_and_a_missing_file(folder):
    with pytest.raises(rxgui.InputError, match="is a folder"):
        rxgui.load(folder)
    with pytest.raises(rxgui.InputError, match='Did you mean "fig6"'):
        rxgui.load("fgi6")


def test_a_physical_value_stays_physical_and_a_dimensionless_one_dimensionless():
    assert scenario(kf="2.5e-14 m^3/s").replace(radius="1 um").kf == 5
    assert scenario(kf=10).replace(radius="1 um").kf == 10
    assert scenario(distance="500 nm").distance == 1


def test_changing_units_changes_no_meaning():
    before = scenario(sweep={"kb": [0, 2]})
    after = before.replace(units="SI")
    assert after == before == after.replace(units=None).replace(units="dimensionless")
    assert after.replace(kb=4e4).kb == 2


def test_a_key_that_is_set_is_no_longer_swept():
    assert scenario(sweep={"kb": [0, 2], "kd": [1]}).replace(kb=7).sweep == {"kd": (1,)}


def test_values_are_saved_as_written_and_scenarios_are_immutable(folder):
    written = scenario(radius="500nm")
    written.save("a.toml")
    assert 'radius = "500nm"' in Path("a.toml").read_text()
    with pytest.raises(AttributeError, match="replace"):
        written.kf = 1
    assert list(written.replace(samples=3).times) == [0, 2, 4, 6]
    assert written.replace(receptors=1280).cover == 0.25


@pytest.mark.parametrize(
    ("key", "text", "wanted"),
    [
        ("kb", "0,0.5, 1", [0, 0.5, 1]),
        ("kb", "0:3:4", [0, 1, 2, 3]),
        ("kf", "1:1000:4:log", [1, 10, 100, 1000]),
        ("distance", "1 um:2000 nm:3", [2, 3, 4]),
        ("kd", "0:4e4 1/s:3", [0, 1, 2]),
        ("receptors", "10:100:3:log", [10, 32, 100]),
    ],
)
def test_sweep_values(key, text, wanted):
    values = scenario(sweep={key: text}).sweep[key]
    assert [getattr(scenario(**{key: value}), key) for value in values] == wanted


@pytest.mark.parametrize("name", examples())
def test_every_example_loads_and_says_what_it_shows(name):
    assert rxgui.load(name).releases >= 100
    assert 20 < len(examples()[name]) < 90


def survives(make):
    try:
        made = make()
    except rxgui.InputError:
        return
    again = scenario_in(as_toml(made).encode())
    assert again == made
    assert again.replace(units="SI") == made


PIECES = [
    *"0129.,e-+*/^() :_×⁻²µ∞'\"#[]{}=\\\n\x00",
    "10",
    "inf",
    "nan",
    "um",
    "m",
    "s",
    "M",
    "all",
    "log",
]
PHRASES = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
VALUES = PHRASES | st.text() | st.floats() | st.integers() | st.booleans() | st.none() | st.binary()
NAMES = st.sampled_from([*KEYS, "units", "format", "sweep"])


@settings(max_examples=1000)
@given(
    st.dictionaries(NAMES, VALUES | st.dictionaries(NAMES, VALUES | st.lists(VALUES)), max_size=2)
)
def test_any_value_gives_a_scenario_or_an_input_error(values):
    survives(lambda: scenario().replace(**values))


@settings(max_examples=1000)
@given(
    st.sampled_from(["kf", "kb", "radius", "cap_angle"]),
    st.sampled_from(["1", "0,5 ", "2e4 "]),
    PHRASES,
)
def test_any_unit_gives_a_scenario_or_an_input_error(key, number, unit):
    survives(lambda: scenario(**{key: number + unit}))


@settings(max_examples=1000)
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 9), PHRASES.map(str.encode) | st.binary(max_size=6)
)
def test_any_damage_gives_a_scenario_or_an_input_error(start, length, filling):
    content = CLEAN.encode()
    survives(lambda: scenario_in(content[:start] + filling + content[start + length :]))
