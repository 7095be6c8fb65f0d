"""Doses in place of times, and doses that the file gives beside its curves."""

from pathlib import Path

import pytest

from rxgui import InputError
from rxgui.measurements.conditions import values_of
from rxgui.measurements.files import data_file, read_files
from rxgui.scenario.keys import key_of
from tests.support.data_files import read_file
from tests.support.fits import NANOMOLAR

pytestmark = pytest.mark.usefixtures("folder")


def written(*lines, name="run.txt"):
    Path(name).write_text("\n".join(lines), "utf-8")
    return name


@pytest.mark.parametrize(
    ("header", "cells", "unit"),
    [
        ("Concentration (nM)", "0 10 1000", None),
        ("[L] µM", "0 0,01 1", None),
        ("conc_um", "0 0.01 1", None),
        ("Dose", "0 0.01 1", "uM"),
        ("X", "0 10 1000", "nM"),
        ("Inhibitor (nM)", "0 10 1000", "uM"),
        ("log[Agonist], M", "0 -8 -6", None),
        ("log [drug]", "0 -8 -6", None),
        ("-log M", "0 8 6", None),
        ("Ligand", "0 10_nM 1_µM", None),
        ("Conc (n M)", "vehicle 10 1000", None),
        ("log[drug] (nM)", "Vehicle 1 3", None),
    ],
)
def test_a_dose_table_has_doses_and_no_times(header, cells, unit):
    rows = (f"{cell.replace('_', ' ')};{k};{k + 5}" for k, cell in enumerate(cells.split()))
    (first, second), _ = read_file(written(f"{header};rep1;rep2", *rows), dose_unit=unit)
    assert first.dose / NANOMOLAR == pytest.approx([0, 10, 1000])
    assert (second.name, second.values.tolist()) == ("rep2", [5, 6, 7])
    with pytest.raises(InputError, match="of a dose table"):
        _ = first.time_s


def test_a_guess_at_logarithms_is_told():
    _, notes = read_file(written("Dose,Signal", "-9,1", "-8,2", "-7,3"))
    assert "logarithms to base 10, of M" in notes[0]


def test_doses_need_not_come_first_and_may_be_of_several_compounds():
    rows = (f"{name},{dose + 7},{dose},60" for name in "AB" for dose in (100, 10, 1))
    curves, _ = read_file(written("Compound,Signal,Conc (nM),Time (min)", *rows))
    assert [(c.name, c.values.tolist()) for c in curves] == [(n, [8, 17, 107]) for n in "AB"]


@pytest.mark.parametrize("header", ["Time,Conc (nM)", "Incubation,Conc (nM)", "x,Product (nM)"])
def test_a_measured_concentration_is_no_dose(header):
    (curve,), _ = read_file(written(header, "0,0", "10,4", "20,7"), "s")
    assert curve.time_s.tolist() == [0, 10, 20]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("-1", 'line 3, under "Dose": "-1" is negative'), ("n.d", "line 3"), ("", "no dose beside")],
)
def test_a_bad_dose_is_named_by_its_cell(cell, message):
    with pytest.raises(InputError, match=message):
        read_file(written("Dose,A,B", "1,1,1", f"{cell},2,2", "9,3,3", "27,4,4"))


def doses_in(*lines, key="concentration", **options):
    return values_of(read_file(written(*lines), "s", **options)[0], key_of(key))


@pytest.mark.parametrize(
    ("names", "doses"),
    [
        ("Cycle: 5 cd16 2 nM;Cycle: 6 cd16 0.5 µM", ["2 nM", "0.5 µM"]),
        ("mAb-12,5nM;mAb_1e-7 M", ["12,5 nM", "1e-7 M"]),
        ("A5 (100 ng/mL);Buffer", ["100 ng/mL", "0"]),
        ("1 uM drug + 3 nM;1 uM drug + 9 nM", ["3 nM", "9 nM"]),
        ("Conc=2_nM_Fc=2-1;Conc=4_nM_Fc=2-1", ["2 nM", "4 nM"]),
    ],
)
def test_doses_come_from_the_curves_names(names, doses):
    assert doses_in(f"Time;{names}", "0;1;2", "10;3;4") == doses


def test_a_unit_that_was_cut_off_is_the_one_that_is_given():
    names = [
        "Cycle: 7  IgG.B2  2.5",
        "Cycle: 8  IgG.B2  5 ",
        "Cycle: 9  IgG.B2  40 µg",
        "Cycle: 10 IgG.B2 400 µ",
    ]
    lines = "\t".join(f"{n}_X\t{n}_Y" for n in names), *("\t".join([t, "1"] * 4) for t in "012")
    assert doses_in(*lines, dose_unit="ug/mL") == [f"{c} ug/mL" for c in (2.5, 5, 40, 400)]
    with pytest.raises(InputError, match="has no unit"):
        doses_in(*lines)
    with pytest.raises(InputError, match='no concentration for "Cycle: 9'):
        doses_in(*lines, dose_unit="nM")


def test_doses_come_from_columns_and_from_lines_above():
    long = ("Time,Signal,Dose (nM)", "0,1,10", "5,2,10", "0,3,30", "5,4,30")
    beside = ("Time,A,Conc (nM),B,Conc (nM)", *(f"{t},{t},10,{t}.5,30" for t in range(4)))
    above = ("Conc (nM),10,30", "", "Time,A,B", "0,1,2", "5,3,4")
    merged = ("Time,Signal,Dose (nM)", "0,1,10", "5,2,", "9,2,", "0,3,30", "5,4,", "9,4,")
    below = ("Time,A,B", "Conc (nM),10,30", "0,1,2", "5,3,4")
    assert doses_in(*merged) == doses_in(*below) == ["10 nM", "30 nM"]
    assert doses_in(*long) == doses_in(*beside) == doses_in(*above) == ["10 nM", "30 nM"]
    assert doses_in("Time,10,30", "0,1,2", "5,3,4", dose_unit="pM") == ["10 pM", "30 pM"]
    assert doses_in("Time,at 2 um,at 3 um", "0,1,2", "5,3,4", key="distance") == ["2 um", "3 um"]


def test_several_files_give_their_curves_in_order_with_doses_from_their_names():
    names = [written("t (s),Signal", "0,1", "5,2", name=f"cd16_{c}nM.csv") for c in (30, 10)]
    curves, _ = read_files([data_file(name) for name in names])
    assert [curve.name for curve in curves] == ["cd16_30nM: Signal", "cd16_10nM: Signal"]
    assert values_of(curves, key_of("concentration")) == ["30 nM", "10 nM"]
    (second,), _ = read_files([data_file(name) for name in names], columns="2")
    assert second.name == "cd16_10nM: Signal"


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("10 nM;30 nM;Reference", 'no concentration for "Reference"'),
        ("cd162nM;cd164nM;cd168nM", "no concentration"),
        ("10;30;100", "has no unit. Give it"),
        ("1 nM + 5 nM;2 nM + 6 nM;3 nM + 7 nM", "may be 1 nM or 5 nM"),
    ],
)
def test_a_dose_is_never_made_up(names, message):
    with pytest.raises(InputError, match=message):
        doses_in(f"Time;{names}", "0;1;2;3", "10;3;4;5")
