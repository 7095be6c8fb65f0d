"""Checks an installed or bundled rxgui from outside: python self_test.py RXGUI [SCREENSHOT].

rxgui loads most libraries late, so a bundle that lacks one still starts. This uses each of them.
On Linux it also opens the window under Xvfb, and looks for occupied receptors on the screen.
"""

import csv
import math
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import ExitStack, chdir
from itertools import pairwise
from pathlib import Path

from PIL import Image, ImageGrab

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.support.display import virtual_display
from tests.support.pictures import amber_pixels

FIG6_AT_ONE = 40.688  # bound molecules, from tests/reference/particles.csv
SENSORGRAMS = Path(__file__).resolve().parents[1] / "resources/examples/made-up-sensorgrams.csv"
SENSORGRAMS_KOFF = 0.005  # 1/s, from which they were made
SIGNATURES = {
    ".csv": b",",
    ".gif": b"GIF8",
    ".h5": b"HDF",
    ".mp4": b"ftyp",
    ".pdf": b"%PDF",
    ".png": b"PNG",
    ".svg": b"<svg",
    ".toml": b"format =",
    ".vtp": b"<VTKFile",
}


def require(condition: object, fault: str) -> None:
    if not condition:
        sys.exit(f"self-test failed: {fault}")


def run(program: str, command: str) -> str:
    """What the command prints. Each of its outputs must be of its kind."""
    print(f"rxgui {command}", flush=True)
    words = shlex.split(command)
    ended = subprocess.run([program, *words], capture_output=True, encoding="utf-8", check=False)
    require(ended.returncode == 0, f"{ended.stdout}{ended.stderr}")
    for path in (Path(name) for option, name in pairwise(words) if option == "-o"):
        require(SIGNATURES[path.suffix] in path.read_bytes(), f"{path} is not what its name says")
    return ended.stdout


def rows_of(path: str | Path) -> list[dict[str, str]]:
    lines = Path(path).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def check_runs(program: str) -> None:
    require("simulate" in run(program, "--help"), "the help names no command")
    run(program, "simulate fig6 --set releases=2000 --set 'radius=500 nm' -o a.h5")
    run(program, "export a.h5 --spread -o a.csv -o a.pdf -o a.svg -o a.png")
    row = next(row for row in rows_of("a.csv") if float(row["time"]) == 1)
    require(abs(float(row["mean"]) - FIG6_AT_ONE) < 5 * float(row["sem"]), "the mean is wrong")


def check_models(program: str) -> None:
    """Between them they use every part of SciPy that rxgui does."""
    for command in (
        "link message --estimate --information",
        "sweep dose-response",
        "sweep receivers",  # one of which is passive
        "simulate flow",
        "simulate rivals --per-cell",
    ):
        run(program, f"{command} --set releases=4 -o b.csv -o b.png")
    run(program, "link message --set releases=4")  # only the summary needs scipy.signal


def write_spreadsheet(path: str, table: list[list[str]]) -> None:
    """The least that makes an xlsx file, of a header and numbers."""
    header, *numbers = table
    rows = [
        "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in header),
        *("".join(f"<c><v>{number}</v></c>" for number in row) for row in numbers),
    ]
    links = '<Relationships><Relationship Id="a" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    parts = {
        "_rels/.rels": links.format(f"{kinds}/officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": links.format(f"{kinds}/worksheet", "worksheets/a.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{kinds}"><sheets><sheet name="a" r:id="a"/>'
        "</sheets></workbook>",
        "xl/worksheets/a.xml": f"<worksheet><sheetData><row>{'</row><row>'.join(rows)}</row>"
        "</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def check_fits(program: str) -> None:
    rows = rows_of(SENSORGRAMS)
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    write_spreadsheet("data.xlsx", table)
    # As an instrument might write it: with decimal commas, in a code page that has to be guessed.
    lines = ["# 測定データ", *(";".join(row).replace(".", ",") for row in table)]
    Path("data.txt").write_text("\n".join(lines), "cp932")
    for data in ("data.xlsx", "data.txt"):
        keys = "--free kon,koff,scale --each offset --vary concentration"
        run(program, f"fit sensorgrams {data} {keys} -o fit.csv -o fit.toml -o fit.pdf")
        koff = next(float(row["value"]) for row in rows_of("fit.csv") if row["key"] == "koff")
        require(math.isclose(koff, SENSORGRAMS_KOFF, rel_tol=0.05), "the fit is wrong")


def check_scenes(program: str) -> None:
    has_movies = "imageio-ffmpeg not installed" not in run(program, "doctor")
    outputs = "-o c.gif -o c.mp4" if has_movies else "-o c.gif"
    run(program, "render welcome --plot -o scene.png -o scene.vtp")
    require(amber_pixels(Image.open("scene.png")) > 500, "the still shows no occupied receptor")
    run(program, f"render rivals --frames 3 --size 320x240 {outputs}")


def check_window(program: str, picture: Path | None) -> None:
    print("rxgui", flush=True)
    with subprocess.Popen([program]) as window:
        try:
            deadline = time.monotonic() + 120
            while amber_pixels(screen := ImageGrab.grab(xdisplay=os.environ["DISPLAY"])) < 1000:
                require(window.poll() is None, "the window ended by itself")
                require(time.monotonic() < deadline, "the window shows no occupied receptor")
                time.sleep(0.5)
            if picture:
                screen.save(picture)
            window.send_signal(signal.SIGINT)
            require(window.wait(20) == 130, "the window did not end cleanly")
        finally:
            window.kill()
    # The window outlives its errors, and logs them.
    for log in Path(os.environ["XDG_STATE_HOME"]).rglob("*.log"):
        require(False, log.read_text("utf-8"))


def main(program: Path, picture: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder), ExitStack() as stack:
        for name in ("RXGUI_CACHE", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
            os.environ[name] = str(Path(folder, name))
        if sys.platform == "linux":
            os.environ.update(DISPLAY=stack.enter_context(virtual_display()), QT_QPA_PLATFORM="xcb")
        for check in (check_runs, check_models, check_fits, check_scenes):
            check(str(program))
        if sys.platform == "linux":
            check_window(str(program), picture)
    print("self-test passed")


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
