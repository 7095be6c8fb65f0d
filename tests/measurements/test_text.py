"""Text as people and instruments save it gives the clean file's curves, or names its fault."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rxgui import InputError
from rxgui.measurements.reading import Reading
from rxgui.measurements.roles import guess_roles
from rxgui.measurements.table import find_table
from rxgui.measurements.text import text_grid
from tests.support.data_files import read_file

TIMES, VALUES = [0, 0.5, 1, 2, 4], [0, -1.25, 12.5, 980, 1234.5]
CLEAN = "Time (s),Bound\n0,0\n0.5,-1.25\n1,12.5\n2,980\n4,1234.5\n"
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "# t (s)   Bound\n" + BODY.replace(",", "      "),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas and comma-space": GERMAN.replace(";", ", "),
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "German thousands": GERMAN.replace("1234,5", "1.234,5"),
    "French thousands": GERMAN.replace("1234,5", "1\u202f234,5"),
    "typographic minus": CLEAN.replace("-", "−"),
    "Fortran": CLEAN.replace("980", "9.8D+02"),
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac": CLEAN.replace("\n", "\r"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "notes": 'Run 7, 5" plate\nTemperature,25\n2024,3\n\n' + CLEAN,
    "comments": "# by hand\n" + CLEAN.replace("\n1,", "\n# 7,7 was a bubble\n1,"),
    "footer": CLEAN + "\nMean,445.15\nEnd\n",
    "blank rows and columns": ",,\n" + "".join(f",{line},,\n,,\n" for line in CLEAN.split("\n")),
    "row of units": "Time,Bound\n[s],[RU]\n" + BODY,
    "rule": "t/s  Bound\n---  -----\n" + BODY.replace(",", "  "),
    "wrapped header": '"Time\n(s)",Bound\n' + BODY,
    "wrapped remark": CLEAN.replace("Bound", "Bound,Remark").replace("980", '980,"wash,\n2 min"'),
    "Swiss thousands": CLEAN.replace("1234.5", "1'234.500"),
    "missing values": CLEAN + "5,\n6,NaN\n7,#N/A\n8\n",
    "unsorted": "time_s,Bound\n" + "\n".join(reversed(BODY.split())),
    "time last": "Bound,Seconds elapsed (s)\n"
    + "".join(f"{v},{t}\n" for t, v in zip(TIMES, VALUES, strict=True)),
    "row numbers": "".join(f"{k or ''},{line}\n" for k, line in enumerate(CLEAN.split("\n")[:-1])),
    "remarks": CLEAN.replace("Bound", "Bound,Remark").replace("980", '980,"wash, 2 min"'),
    "on its side": f"Time (s),{','.join(map(str, TIMES))}\nA,{','.join(map(str, VALUES))}",
    "excluded and failed": CLEAN + "5,3*\n6,#DIV/0!\nNA,7\ninf,8\n",
    "milliseconds": "t [ms],Bound\n0,0\n500,-1.25\n1000,12.5\n2000,980\n4000,1234.5",
    "clock": "Time,A\n0:00:00,0\n0:00:00.5,-1.25\n0:00:01,12.5\n0:00:02,980\n0:00:04,1234.5",
}

REFUSED = {
    "a slip": (CLEAN.replace("12.5", "12.S"), 'line 4, under "Bound": "12.S" is not a number'),
    "a slip in the first time": (CLEAN.replace("\n0,", "\nO,"), 'line 2, .*"O" is not a number'),
    "a slip in the last time": (CLEAN.replace("\n4,", "\n4x,"), 'line 6, .*"4x" is not a number'),
    "a thousand or one": ("t (s);A\n1;1,234\n2;2,468", r"line 2, .*may be 1234 or 1\.234"),
    "commas twice over": (GERMAN.replace(";", ","), "line 3 has more cells than the 2"),
    "an open quote": (CLEAN.replace("12.5", '12.5,"wash'), "line 4 opens a quote"),
    "ditto marks": (CLEAN.replace("12.5", '12.5,"').replace("980", '980,"'), "line 4 opens a"),
    "a slip below a wrapped header": ('"Time\n(s)",A\n' + BODY.replace("980", "x"), "line 6, "),
    "a garbled time unit": (CLEAN.replace("(s)", "(æs)"), "names no unit of time.*garbled"),
    **{
        f"{micro} for the µ of doses": (f"log conc ({micro}M),A\n-1,2\n0,3\n1,4", "garbled")
        for micro in ("?", "\ufffd", "Âµ", "æ", "¦Ì")
    },
    "no time": (CLEAN.replace("\n1,", "\n,"), "line 4, .*has no time beside it"),
    "dates": ("When,A,B\n2024-03-01 10:00,1,2\n2024-03-01 10:01,3,4", "line 2, .*is a date"),
    "minutes or hours": ("Time,A,B\n10:00,1,2\n10:01,3,4", "line 2, .*h:mm:ss"),
    "two tables": (CLEAN + "\n" + CLEAN, r'line 8, .*"Time \(s\)" is not a number'),
    "a row without a unit": ("Well,0,1,2\nA,5,6,7\nB,8,9,9", "along its header.*--dose-unit"),
    "a slip on its side": ("t/s,0,1,2\nA,5,6,7\nB,8,9,9\nC,1,l,3", 'line 4, under "C": "l"'),
    "no unit": (CLEAN.replace(" (s)", ""), '"Time" names no unit of time.*--time-unit'),
    "metres or minutes": (CLEAN.replace("(s)", "(m)"), "names no unit of time"),
    "no header": (BODY, "has no header.*--time-unit"),
    "negative errors": ("t/s,A,SD\n0,1,1\n1,2,-1", "line 3, .*is negative"),
    "infinity": (CLEAN.replace("980", "1e999"), "line 5, .*too large"),
    "a gap among spaces": ("t/s    A    B\n1    2    3\n  2    3\n3    4    5", "line 3, .*NaN"),
    "one column": ("1\n2\n3", "no rows with two numbers"),
    "empty": ("\n\n", "is empty"),
    "binary": ("\x01\x02" + CLEAN, "neither text nor a spreadsheet"),
    "wide": (",".join("1" * 201), "201 columns, and 200 is the most"),
    "long": ("\n" * 2_000_001 + "1,2", "2,000,000 is the most"),
}


@pytest.fixture
def read(tmp_path):
    def curves_of(content, encoding="utf-8", **options):
        (tmp_path / "run.txt").write_bytes(content.encode(encoding))
        return read_file(tmp_path / "run.txt", **options)[0]

    return curves_of


def points(curve):
    return list(zip(curve.time_s.tolist(), curve.values.tolist(), strict=True))


@pytest.mark.parametrize("name", SAME)
def test_an_ordinary_variant_reads_like_the_clean_file(read, name):
    (curve,) = read(SAME[name])
    assert points(curve) == list(zip(TIMES, VALUES, strict=True))
    assert curve.errors is None


@pytest.mark.parametrize("name", REFUSED)
def test_an_ambiguous_file_gets_its_line_and_cause(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"run.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Zelle ä") for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1")),
        ("cp1251", "Связанные молекулы на клетке"),
        ("cp932", "結合した分子の数"),
    ],
)
def test_encodings(read, encoding, name):
    micro = "μs" if encoding == "cp932" else "µs"
    (curve,) = read(f"Time ({micro}),{name}\n{BODY}", encoding)
    assert curve.name == name
    assert curve.time_s == pytest.approx(1e-6 * np.array(TIMES), abs=0)


@pytest.mark.parametrize("name", ["10 µM", "Größe", "Fläche (µm²)", "20 °C", "Réponse à 5 µg/mL"])
def test_a_few_western_letters_are_not_taken_for_chinese(read, name):
    (curve,) = read(f"t (s),{name},±\n0,1,2\n1,3,4", "cp1252")
    assert (curve.name, curve.errors.tolist()) == (name, [2, 4])


def test_the_code_page_of_the_system_comes_first(read, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp936")
    assert read(f"时间 (s),信号\n{BODY}", "gbk")[0].name == "信号"


def test_an_instrument_gives_each_curve_its_own_times(read):
    header = "Cycle: 1  25 µg_X\tCycle: 1  25 µg_Y\tCycle: 2  min_X\tCycle: 2  min_Y\r\n"
    rows = "-1\t0.1\t-0.9\t9.2e-3\r\n0\t2\t0.1\t3\r\n\t\t1.1\t4\r\n\t\t\t\r\n"
    first, second = read(header + rows, "latin-1", time_unit="s")
    assert (first.name, points(first)) == ("Cycle: 1 25 µg", [(-1, 0.1), (0, 2)])
    assert points(second) == [(-0.9, 0.0092), (0.1, 3), (1.1, 4)]


def test_digitised_plots(read):
    (one,) = read("0.51, 1.9\n0.12, 0.4\n", time_unit="min")
    assert one.time_s == pytest.approx([7.2, 30.6])
    low, high = read("Low,,High,\nX,Y,X,Y\n1,2,1.5,3\n2,4,2.5,5\n3,6,,\n", time_unit="s")
    assert (low.name, high.name, points(high)) == ("Low", "High", [(1.5, 3), (2.5, 5)])


@pytest.mark.parametrize("header", ["", "time free bound\n"])
def test_counts_of_another_simulator(read, header):
    (bound,) = read(header + "0 5000 0\n0.05 4870 3\n0.1 4741 19\n", time_unit="s", columns=2)
    assert points(bound) == [(0, 0), (0.05, 3), (0.1, 19)]


def test_blank_cells_among_spaces_keep_their_columns(read):
    first, second = read("t/s    A      B\n  1    2.5    3\n  2           4\n  3    4.5\n")
    assert (points(first), points(second)) == ([(1, 2.5), (3, 4.5)], [(1, 3), (2, 4)])


def test_numbers_may_name_curves(read):
    assert [c.name for c in read("Time (s),1,10\n0,1,2\n1,3,4\n2,5,6")] == ["1", "10"]


def test_curves_below_each_other(read):
    rows = "".join(f"{dose},{t},{dose * t}\n" for dose in (1, 10) for t in range(3))
    first, second = read("dose,time_s,bound\n" + rows)
    assert (first.name, points(second)) == ("dose = 1", [(0, 0), (1, 10), (2, 20)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("A,SD,B,±", "5,1,6,2"),
        ("A,B,err B,A_err", "5,6,2,1"),
        ("A,B,error 1,error 2", "5,6,1,2"),
        ("A,std,sem,B,sigma", "5,9,1,6,2"),
    ],
)
def test_errors_find_their_values(read, header, row):
    curves = read(f"t (s),{header}\n0,{row}\n1,{row}")
    assert [(c.name, c.values[0], c.errors[0]) for c in curves] == [("A", 5, 1), ("B", 6, 2)]


def test_columns_and_time_zero(read):
    content = "t (min),A,B,C\n1,1,2,oops\n2,4,5,6\n3,4,5,6"
    second, first = read(content, columns="B,1", time_zero="30 s")
    assert (second.name, points(first)[0]) == ("B", (30, 1))
    assert read(content, columns=["A"], time_zero=-1)[0].time_s[0] == 120
    with pytest.raises(InputError, match='none of the curves, which are 1 "Bound"'):
        read(CLEAN, columns="2")
    with pytest.raises(InputError, match="is ambiguous"):
        read("t (s),2,1\n0,1,2\n1,3,4", columns="1")


def test_choices_are_told(tmp_path):
    (path := tmp_path / "run.txt").write_text("0 1 5\n1 2 7\n2 4 8\nMean 2 7")
    assert read_file(path, "s")[1] == [
        'The table ends before line 4, "Mean 2 7".',
        'No header names the time. It is taken from "column 1".',
    ]


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'0123,.;\t "#-:X\n\n\n', "t/s", "SD", "1,2\n"]), max_size=40))
def test_any_text_gives_curves_or_a_message(pieces):
    try:
        table = find_table(text_grid("".join(pieces)))
        curves = Reading(table, guess_roles(table, None, []), "s").curves()
    except InputError:
        return
    assert all(np.isfinite([curve.time_s, curve.values]).all() for curve in curves)
