"""The layouts that instruments and programs export give their curves, and tell of each guess."""

import pytest

from rxgui import InputError
from tests.support.data_files import read_file

TIMES = [0, 30, 60]


@pytest.fixture
def read(tmp_path):
    def curves_and_notes(*lines, encoding="utf-8", time_unit="s", **options):
        (tmp_path / "run.txt").write_bytes("\n".join(lines).encode(encoding))
        curves, notes = read_file(tmp_path / "run.txt", time_unit, **options)
        return {curve.name: curve for curve in curves}, " ".join(notes)

    return curves_and_notes


def values_of(curves):
    return {name: curve.values.tolist() for name, curve in curves.items()}


@pytest.mark.parametrize("name", ["Dose (nM)", "Cycle"])
@pytest.mark.parametrize("order", [lambda p: p, lambda p: p[::-1], lambda p: (p[0], -p[1])])
def test_numbers_right_of_the_time_tell_curves_apart(read, name, order):
    points = sorted(((dose, t) for dose in (10, 30) for t in TIMES), key=order)
    curves, notes = read(f"Time (s),Signal,{name}", *(f"{t},{d + t},{d}" for d, t in points))
    assert values_of(curves) == {f"{name} = 10": [10, 40, 70], f"{name} = 30": [30, 60, 90]}
    assert notes == f'Curves are told apart by "{name}".'


def test_doses_with_times_of_their_own_and_one_error_each(read):
    rows = (f"{t + dose},{dose},{t},{dose / 10}" for dose in (10, 20) for t in TIMES)
    curves, _ = read("Time (s),c,Signal,SD", *rows)
    assert curves["c = 20"].time_s.tolist() == [20, 50, 80]
    assert curves["c = 20"].errors.tolist() == [2, 2, 2]


def test_one_dose_is_no_curve(read):
    curves, notes = read("Time (s),Signal,Dose (nM)", *(f"{t},{t},10" for t in TIMES))
    assert (list(curves), notes) == (
        ["Signal"],
        'Not read as curves: "Dose (nM)" (a setting or an aside).',
    )


def test_few_counts_are_no_labels_and_times_that_start_again_begin_a_curve(read):
    rows = ("0,0,0", "30,1,1", "60,1,0", "0,0,0", "30,1,1", "60,0,1")
    curves, notes = read("Time (s),A,B", *rows)
    expected = {"A #1": [0, 1, 1], "A #2": [0, 1, 0], "B #1": [0, 1, 0], "B #2": [0, 1, 1]}
    assert (values_of(curves), notes) == (
        expected,
        "The times start again in line 5, so a new curve begins.",
    )


@pytest.mark.parametrize("time", ["Time (s)", "t", "Seconds", "When"])
@pytest.mark.parametrize("name", ["PeakX", "pos_x", "Exposure time (ms)"])
def test_a_position_or_a_setting_is_no_time(read, time, name):
    middle = [5, 5, 5] if "time" in name else [802, 804, 801]
    rows = (f"{t},1,{x},2" for t, x in zip(TIMES, middle, strict=True))
    curves, _ = read(f"{time},Signal,{name},Raw", *rows)
    assert curves["Raw"].time_s.tolist() == curves["Signal"].time_s.tolist() == TIMES


@pytest.mark.parametrize(("noise", "errors"), [("0.5", [0.5, 0.5]), ("sd_surf", None)])
def test_petab(read, noise, errors):
    header = "observableId,preequilibrationConditionId,simulationConditionId,measurement,time,"
    rows = [f"surf,,{c},{t * len(c)},{t},2,{noise}" for c in ("low", "high") for t in (0, 30)]
    curves, notes = read(header + "observableParameters,noiseParameters", *rows)
    assert values_of(curves) == {"low": [0, 90], "high": [0, 120]}
    assert (curves["low"].errors is None) if errors is None else [*curves["low"].errors] == errors
    assert ("Read as errors" in notes) == (errors is not None)


def test_a_clock_below_zero(read):
    curves, notes = read("Time,A", "-0:01:00,1", "−0:00:30,2", "0:00:00,3", "0:00:30,4")
    assert (curves["A"].time_s.tolist(), notes) == ([-60, -30, 0, 30], "")


@pytest.mark.parametrize(
    ("zero", "first"), [(None, 0), ("23:58:00", 60), ("0:00:00", -60), (86_000, 340)]
)
def test_a_clock_that_passes_midnight_runs_on(read, zero, first):
    curves, notes = read("Time,A", "23:59:00,5", "0:00:00,2", "0:01:00,3", time_zero=zero)
    assert (curves["A"].time_s - first).tolist() == [0, 60, 120]
    assert (values_of(curves), "midnight" in notes) == ({"A": [5, 2, 3]}, zero is None)


def test_cells_beyond_the_header(read):
    curves, notes = read("Shift,Time (s),Lamp", *(f"0.{t + 1},{t},5000,7,1" for t in TIMES))
    assert values_of(curves) == {"Shift": [0.1, 0.31, 0.61], "Lamp": [5000] * 3}
    assert "the rest is left out" in notes


@pytest.mark.parametrize("header", ["A5\t\tB5\t\tTemperature\t", "A5\t\tB5\t\tTemperature"])
def test_names_over_pairs_of_time_and_value(read, header):
    curves, notes = read(header, *(f"{t}\t1\t{t + 1}\t2\t{t + 2}\t25" for t in TIMES))
    assert values_of(curves) == {"A5": [1, 1, 1], "B5": [2, 2, 2]}
    assert [curve.time_s[0] for curve in curves.values()] == [0, 1]
    assert "its times and values" in notes
    assert 'Not read as curves: "Temperature"' in notes


@pytest.mark.parametrize("header", ["A,,,B,", "A_X,A_Y,,B_X,B_Y"])
def test_pairs_with_a_blank_column_between(read, header):
    curves, _ = read(header, *(f"{t},1,,{t + 1},2" for t in TIMES))
    assert {name: curve.time_s[0] for name, curve in curves.items()} == {"A": 0, "B": 1}


@pytest.mark.parametrize("title", ["Time course of binding,,", "Time:,12:00,"])
def test_a_title_names_no_column(read, title):
    assert list(read(title, ",A,B", *(f"{t},1,2" for t in TIMES))[0]) == ["A", "B"]


def test_names_over_labelled_pairs(read):
    rows = (f"{t},1,{t + 1},2" for t in TIMES)
    curves, _ = read("A1,,B1,", "t/min,Shift,t/min,Shift", *rows, time_unit=None)
    assert {name: c.time_s[0] for name, c in curves.items()} == {"A1 Shift": 0, "B1 Shift": 60}


@pytest.mark.parametrize("separator", "\t,;")
def test_names_over_repeats(read, separator):
    lines = ("Time (s),10 nM,,,30 nM,,", "0,1,2,3,4,,6", "30,1,2,3,4,,6")
    curves, notes = read(*(line.replace(",", separator) for line in lines))
    assert list(curves) == ["10 nM #1", "10 nM #2", "10 nM #3", "30 nM #1", "30 nM #3"]
    assert [curve.values[0] for curve in curves.values()] == [1, 2, 3, 4, 6]
    assert "read as repeats" in notes


@pytest.mark.parametrize(("label", "errors"), [("SD", [0.5, 1]), ("SEM", [1, 3])])
@pytest.mark.parametrize("names", ["Time (s),A,,,B,,", "Time (s),A,A,A,B,B,B"])
def test_means_with_their_spread_and_number(read, names, label, errors):
    lines = (names, f",Mean,{label},N" * 2, "0,5,1,4,6,1,4", "30,7,3,9,8,3,9")
    curves, notes = read(*lines)
    assert values_of(curves) == {"A": [5, 7], "B": [6, 8]}
    assert [*curves["A"].errors] == [*read(*lines, columns="B")[0]["B"].errors] == errors
    assert ("SD/√N" in notes) == (label == "SD")


def test_the_mean_of_one_group(read):
    curves, _ = read("Time (s),A,,", ",Mean,SD,N", "0,5,1,4", "30,7,3,9")
    assert {name: [*curve.errors] for name, curve in curves.items()} == {"A": [0.5, 1]}


def test_a_count_with_errors_of_its_own_is_a_curve(read):
    curves, _ = read("t (s),M,SD,N,SD", "0,5,1,4,2", "30,7,1,9,2")
    assert {name: curve.errors[0] for name, curve in curves.items()} == {"M": 1, "N": 2}


def test_the_temperature_keeps_its_errors_and_can_be_chosen(read):
    lines = ("t (s),A,Temp. [°C],SD", "0,5,25,1", "30,7,26,1")
    assert {name: curve.errors for name, curve in read(*lines)[0].items()} == {"A": None}
    assert values_of(read(*lines, columns="Temp. [°C]")[0]) == {"Temp. [°C]": [25, 26]}


@pytest.mark.parametrize("encoding", ["gbk", "cp949", "big5", "cp932", "cp1253"])
def test_a_greek_mu_in_a_code_page(read, encoding):
    curves, _ = read("t (μs),A", "0,1", "2,3", encoding=encoding, time_unit=None)
    assert curves["A"].time_s.tolist() == [0, 2e-6]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Time,A", "-1:00,1", "-0:30,2", "0:00:00,3", "0:00:30,4"], 'line 2, .*"-1:00"'),
        (["t/s,A", "0.5,1,234.5", "1.5,2,345.5"], "line 2 has more cells than the 2"),
        (["t/s,A", "1,0,0.5", "2,30,1.5"], "line 2 has more cells than the 2"),
        (['<?xml version="1.0"?>', "<GraphPadPrismFile>", "eNrt"], "Prism project. Export"),
        (["<html><table>", "<td>1 2 3</td>"], "is XML or a web page"),
    ],
)
def test_what_would_be_misread_is_refused(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)
