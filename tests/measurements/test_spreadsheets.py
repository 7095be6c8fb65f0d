import datetime
import zipfile

import openpyxl
import pytest

from rxgui import InputError
from rxgui.measurements import spreadsheets
from tests.support.data_files import read_file
from tests.support.spreadsheets import write_clock_xlsx, write_ods, write_xls, write_xlsx

ROWS = [["Plate 3"], ["Time (min)", "Zelle ä", "SEM"], [0, 1.234, 0.5], [1.5, 2.468, 0.25]]
WRITERS = {"xlsx": lambda p, rows: write_xlsx(p, Run=rows), "xls": write_xls, "ods": write_ods}


@pytest.mark.parametrize("kind", WRITERS)
def test_each_kind_is_known_by_its_content(tmp_path, kind):
    WRITERS[kind](tmp_path / "run.dat", ROWS)
    (curve,), notes = read_file(tmp_path / "run.dat")
    assert (curve.name, notes) == ("Zelle ä", [])
    assert [*curve.time_s, *curve.values, *curve.errors] == [0, 90, 1.234, 2.468, 0.5, 0.25]


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_is_named(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"run.{kind}", ROWS)
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(InputError, match="is damaged"):
        read_file(path)


def test_the_sheet_that_is_read_is_told_and_can_be_chosen(tmp_path):
    timed = [["Time", "B"], [datetime.time(0, 0, 30), 1], [datetime.timedelta(hours=25), 2]]
    write_xlsx(path := tmp_path / "run.xlsx", About=[["Notes"]], First=ROWS, Second=timed)
    assert read_file(path)[1] == ['Of 3 sheets, "First" is read.']
    assert read_file(path, sheet="Second")[0][0].time_s.tolist() == [30, 90000]
    with pytest.raises(InputError, match='one of "About", "First", "Second"'):
        read_file(path, sheet="Third")


def test_a_fault_has_the_row_that_the_spreadsheet_shows(tmp_path):
    write_xlsx(tmp_path / "run.xlsx", Run=[[], [], *ROWS, [2, "high", 1]])
    with pytest.raises(InputError, match='row 7, under "Zelle ä": "high"'):
        read_file(tmp_path / "run.xlsx")


def test_a_far_cell_is_refused_unless_it_is_blank(tmp_path):
    write_xlsx(path := tmp_path / "run.xlsx", Run=ROWS)
    book = openpyxl.load_workbook(path)
    book.active["XFD9"].number_format = "0.00"
    book.save(path)
    assert len(read_file(path)[0]) == 1
    book.active["XFD9"] = 1
    book.save(path)
    with pytest.raises(InputError, match="16,384 columns"):
        read_file(path)
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="far from the table"):
        read_file(path)


def test_repeated_cells_count(tmp_path):
    write_ods(tmp_path / "run.ods", ROWS, cells_repeated=1000)
    with pytest.raises(InputError, match="3,000 columns"):
        read_file(tmp_path / "run.ods")


def test_a_sheet_that_fills_the_memory_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "_MOST_MEMORY", 200 * 10**6)
    write_xlsx(path := tmp_path / "run.xlsx", Run=ROWS)
    assert len(read_file(path)[0]) == 1
    book = openpyxl.load_workbook(path)
    book.active["XFD2000"] = 1
    book.save(path)
    with pytest.raises(InputError, match=r"too much memory.*far from the table"):
        read_file(path)


def test_a_small_file_that_unpacks_past_the_limit(tmp_path):
    write_xlsx(path := tmp_path / "run.xlsx", Run=ROWS)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as sheet,
    ):
        for _ in range(251):
            sheet.write(b" " * 10**6)
    assert path.stat().st_size < 10**6
    with pytest.raises(InputError, match="unpacks to over 250 MB"):
        read_file(path)


@pytest.mark.parametrize("shown_as", ["h:mm:ss", "[h]:mm:ss", "hh:mm:ss.0", "mm:ss", "h:mm;@"])
def test_times_below_zero_and_past_a_day_in_an_xlsx(tmp_path, shown_as):
    seconds = [-90_000, -60, -0.5, 0, 30, 86_400, 90_000]
    write_clock_xlsx(path := tmp_path / "run.xlsx", seconds, shown_as)
    (curve,), notes = read_file(path)
    assert (curve.time_s.tolist(), curve.values.tolist(), notes) == (seconds, [*range(7)], [])


def test_times_past_a_day_that_are_shown_as_dates(tmp_path):
    seconds = [3600, 86_400, 90_000, 70 * 86_400]
    write_clock_xlsx(path := tmp_path / "run.xlsx", seconds, "d hh:mm:ss")
    assert read_file(path)[0][0].time_s.tolist() == seconds


def test_a_date_that_shows_only_its_time_is_refused(tmp_path):
    seconds = [45_000 * 86_400 + 60 * k for k in range(3)]
    write_clock_xlsx(path := tmp_path / "run.xlsx", seconds, "h:mm:ss")
    with pytest.raises(InputError, match=r'row \d.*"2023-03-15 00:0'):
        read_file(path)


def test_times_below_zero_and_past_a_day_in_an_ods(tmp_path):
    times = ["-PT00H01M00S", "PT23H00M00S", "PT24H00M00S", "PT100H00M01.25S"]
    write_ods(path := tmp_path / "run.ods", [["Time", "A"], *([time, 1] for time in times)])
    (curve,), notes = read_file(path)
    assert (curve.time_s.tolist(), notes) == ([-60, 82_800, 86_400, 360_001.25], [])


def test_a_wide_sheet_does_not_keep_another_from_being_read(tmp_path):
    write_xlsx(path := tmp_path / "run.xlsx", Spectra=[[*range(300)]] * 3, Run=ROWS)
    assert read_file(path)[1] == ['Of 2 sheets, "Run" is read.']
    assert read_file(path, sheet="Run")[0][0].values.tolist() == [1.234, 2.468]
    with pytest.raises(InputError, match='the sheet "Spectra" spans 300 columns'):
        read_file(path, sheet="Spectra")


@pytest.mark.parametrize("how", [{"stream_name": "EncryptedPackage"}, {"is_encrypted": True}])
def test_a_workbook_with_a_password(tmp_path, how):
    write_xls(tmp_path / "run.xlsx", ROWS, **how)
    with pytest.raises(InputError, match="is protected by a password"):
        read_file(tmp_path / "run.xlsx")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"META-INF/manifest.xml": "<manifest:encryption-data/>"}, "protected by a password"),
        ({"document.json": "{}", "data/tables/1/data.csv": "0,1"}, "Prism project. Export"),
    ],
)
def test_an_archive_that_cannot_be_read_is_called_what_it_is(tmp_path, parts, message):
    with zipfile.ZipFile(tmp_path / "run.zip", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match=message):
        read_file(tmp_path / "run.zip")
