"""Columns are known by their values, and every layout of the same data gives the same curves."""

from pathlib import Path

import numpy as np
import pytest

from tests.support.data_files import read_file
from tests.support.fits import NANOMOLAR

pytestmark = pytest.mark.usefixtures("folder")

DOSES = np.array([1, 3, 10, 30, 100, 300, 1000])
A, B, C = (80 * DOSES / (DOSES + 20) + np.random.default_rng(3).normal(0, 3, (3, 7))).round(2)
REPEATS = np.array([A, B, C])


def read(columns, /, **options):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return read_rows(rows, **options)


def read_rows(rows, **options):
    Path("run.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
    curves, notes = read_file("run.csv", **options)
    return {curve.name: curve for curve in curves}, " ".join(notes)


LAYOUTS = {
    "wide": [("Dose (nM)", "a", "b"), *zip(DOSES, A, B, strict=True)],
    "capitals": [("LIGAND (NM)", "a", "b"), *zip(DOSES, A, B, strict=True)],
    "also as logarithms": [
        ("Dose (nM)", "log[drug]", "a", "b"),
        *zip(DOSES, (np.log10(DOSES) - 9).round(2), A, B, strict=True),
    ],
    "in words": [("conc_nanomolar", "a", "b"), *zip(DOSES, A, B, strict=True)],
    "long": [
        ("rownames", "y", "conc (nM)", "tip"),
        *zip(range(1, 15), [*A, *B], [*DOSES] * 2, "a" * 7 + "b" * 7, strict=True),
    ],
    "interleaved": [
        ("tip", "Dose (nM)", "y"),
        *zip("ab" * 7, DOSES.repeat(2), np.ravel([A, B], "F"), strict=True),
    ],
    "across": [("Dose (nM)", *DOSES), ("a", *A), ("b", *B)],
    "across, with units": [("Tip", *(f"{d} nM" for d in DOSES)), ("a", *A), ("b", *B)],
    "across, with results": [
        ("Tip", "Run", *(f"{d} nM" for d in DOSES[::-1]), "Kd"),
        ("a", "one", *A[::-1], 20),
        ("b", "one", *B[::-1], 21),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_curves(layout):
    curves, _ = read_rows(LAYOUTS[layout])
    assert {name: [*curve.values] for name, curve in curves.items()} == {"a": [*A], "b": [*B]}
    assert curves["b"].dose / NANOMOLAR == pytest.approx(DOSES)


def test_bare_doses_along_the_header_take_the_unit_that_is_given():
    curves, _ = read_rows([("Sample", *DOSES), ("a", *A), ("b", *B)], dose_unit="nM")
    assert curves["a"].dose / NANOMOLAR == pytest.approx(DOSES)


def test_a_long_table_without_a_header_does_not_lie_on_its_side():
    rows = [(name, time, time + 1, time + 2) for name in "ab" for time in (0, 10, 20)]
    assert len(read_rows(rows, time_unit="s")[0]) == 4


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    "derived",
    [
        np.arange(1, 8),
        np.arange(13, 20),
        REPEATS.mean(axis=0),
        REPEATS.mean(axis=0).round(1),
        [float(f"{value:.3g}") for value in REPEATS.mean(axis=0)],
        REPEATS.std(axis=0, ddof=1).round(2),
        (REPEATS.std(axis=0, ddof=1) / 3**0.5).round(3),
        [25.0] * 7,
    ],
)
def test_what_holds_no_data_is_no_curve_whatever_its_name(derived, is_first):
    columns = {"Dose (nM)": DOSES, "a": A, "b": B, "c": C}
    curves, notes = read({"d": derived} | columns if is_first else columns | {"d": derived})
    assert list(curves) == ["a", "b", "c"]
    assert 'Not read as curves: "d"' in notes
    assert [*read(columns | {"d": derived}, columns="d")[0]["d"].values] == [*derived]


def test_a_mean_takes_its_errors_along_and_allows_for_gaps():
    gapped = ["", *B[1:]]
    mean = [A[0], *((A + B) / 2)[1:].round(2)]
    curves, _ = read({"Dose (nM)": DOSES, "a": A, "b": gapped, "m": mean, "SD": abs(C)})
    assert {name: curve.errors for name, curve in curves.items()} == {"a": None, "b": None}


def test_specific_binding_follows_from_the_total_and_the_control():
    control = (0.02 * DOSES + C - B).round(2)
    columns = {"Dose (nM)": DOSES, "Total": A, "NSB": control, "Net": (A - control).round(2)}
    assert list(read(columns)[0]) == ["Total", "NSB"]


@pytest.mark.parametrize("noise", [0.3, 1, 3])
def test_true_repeats_are_never_taken_for_a_mean(noise):
    for seed in range(100):
        repeats = (A + np.random.default_rng(seed).normal(0, noise, (4, 7))).round().astype(int)
        assert len(read({"Dose (nM)": DOSES} | dict(zip("abcd", repeats, strict=True)))[0]) == 4


@pytest.mark.parametrize("is_last", [False, True])
@pytest.mark.parametrize("word", ["Control", "Untreated", "No drug", "NaN"])
def test_a_row_without_a_dose_keeps_the_header(word, is_last):
    control, rows = [(word, 0.2, 0.5)], list(zip(DOSES, A, abs(B), strict=True))
    rows = rows + control if is_last else control + rows
    curves, notes = read_rows([("Ligand (nM)", "Mean", "SD"), *rows])
    zero = [] if word == "NaN" else [0]
    assert curves["Mean"].dose / NANOMOLAR == pytest.approx([*zero, *DOSES])
    assert (list(curves), "Left out: 1 cell" in notes) == (["Mean"], word == "NaN")


@pytest.mark.parametrize("cell", ["3*", "#DIV/0!", "NA"])
def test_what_is_left_out_is_told(cell):
    curves, notes = read({"Dose (nM)": DOSES, "a": [*A[:6], cell]})
    assert len(curves["a"].values) == 6
    assert notes == f'Left out: 1 cell like that in line 8, under "a": "{cell}".'


def test_a_dose_that_is_washed_out_labels_its_whole_cycle():
    rows = [(t, t * c + 0.5, c if t < 3 else 0) for c in (2, 5) for t in range(6)]
    curves, _ = read_rows([("Time (s)", "RU", "Conc (nM)"), *rows])
    assert {n: len(c.values) for n, c in curves.items()} == {"Conc (nM) = 2": 6, "Conc (nM) = 5": 6}


@pytest.mark.parametrize(
    "times",
    [
        [0, 20, 60, 40, 80, 100, 120],
        [60, 80, 100, 120, 0, 20, 40],
        [80, 0, 100, 20, 120, 60, 40],
        [0, 0, 20, 20, 40, 40, 60],
    ],
)
def test_times_out_of_order_or_repeated_are_one_curve(times):
    assert list(read({"Time (s)": times, "a": A})[0]) == ["a"]


def test_words_label_curves_only_if_those_share_their_times():
    times = {"Time (s)": range(0, 70, 10), "y": A}
    assert list(read(times | {"Channel": "abababa"})[0]) == ["a", "b"]
    assert list(read(times | {"Phase": ["on"] * 4 + ["off"] * 3})[0]) == ["y"]


@pytest.mark.parametrize(("slip", "sizes"), [("A", [7, 7]), ("a.", [6, 1, 7]), ("", [6, 1, 7])])
def test_a_slip_in_one_label_merges_no_curves(slip, sizes):
    labels = ["a", "a", slip, *"aaaa", *"bbbbbbb"]
    curves, _ = read({"Dose (nM)": [*DOSES] * 2, "y": [*A, *B], "tip": labels})
    assert [len(curve.values) for curve in curves.values()] == sizes


def test_compounds_need_share_no_doses():
    doses = [*DOSES, *DOSES * 10**4]
    assert list(read({"Drug": "a" * 7 + "b" * 7, "nM": doses, "y": [*A, *B]})[0]) == ["a", "b"]


def test_errors_may_stand_before_the_only_values_and_units_under_the_names():
    rows = [("SD", "Mean", "Ligand"), ("", "", "(nM)"), *zip(abs(B), A, DOSES, strict=True)]
    (curve,) = read_rows(rows)[0].values()
    assert [*curve.errors, *curve.values] == [*abs(B), *A]
    assert curve.dose / NANOMOLAR == pytest.approx(DOSES)


def test_petab_has_a_curve_for_each_observable_and_pair_of_conditions():
    header = "observableId preequilibrationConditionId simulationConditionId replicateId time"
    rows = [
        ("bound", before, dose, replicate, time, 1.5)
        for before, dose in (("drug", "low"), ("", "low"), ("", "high"))
        for replicate in "xy"
        for time in (0, 10, 30, "inf")
    ]
    curves, notes = read_rows([(*header.split(), "measurement"), *rows], time_unit="s")
    sizes = {name: len(curve.values) for name, curve in curves.items()}
    assert sizes == {"drug, low": 6, "low": 6, "high": 6}
    assert "6 cells" in notes
