import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rxgui
from rxgui.cli import main
from rxgui.cli.commands import command_names
from rxgui.formats.run_file import read_run, write_run
from rxgui.formats.saving import Contents
from rxgui.formats.scripts import as_command, as_script
from rxgui.study.ensemble import sweep_points
from tests.support.commands import finish, numbers, start, succeed, table
from tests.support.reference import scenario
from tests.support.systems import linux_only, posix_only

THEORY = ["time_s", "time", "theory", "theory_paper"]
COUNTS = [*THEORY, "mean", "std", "sem", "releases"]
LINK = ["threshold", "ber_theory", "ber_simulated", "ber_low", "ber_high"]
FEW = ("--set", "releases=20")

pytestmark = pytest.mark.usefixtures("folder")


def test_theory():
    succeed("theory", "fig6", "--model", "paper", "-o", "a.csv", "-o", "a.pdf")
    assert list(table("a.csv")) == THEORY
    assert numbers("a.csv", "theory") == list(rxgui.expected(rxgui.load("fig6"), "paper"))
    assert table("a.csv")["time_s"][1::119] == ["2.5e-06", "0.0003"]


def test_simulate_export_and_python_give_the_same_counts(capsys):
    succeed("simulate", "fig6", *FEW, "--set", "KB=4e4 1/s", "-o", "a.csv", "-o", "a.h5")
    succeed("export", "a.h5", "-o", "b.csv")
    assert list(table("a.csv")) == COUNTS
    assert table("a.csv") == table("b.csv")
    run = rxgui.simulate(rxgui.load("fig6").replace(releases=20, kb=2))
    assert numbers("a.csv", "sem") == list(run.sem)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("simulate fig6", COUNTS),
        (
            "sweep fig6 --vary kb=0,2 --vary 'radius=0.5 um:1 um:2'",
            ["kb", "kb_si", "radius_si", *COUNTS],
        ),
        ("sweep fig6 --vary occupancy=false,true", ["occupancy", *COUNTS]),
        ("link message", LINK),
        ("link message --vary symbol=1,2", ["symbol", "symbol_si", *LINK]),
    ],
)
def test_the_scenario_beside_a_table_reproduces_it(command, columns):
    succeed(*shlex.split(command), *FEW, "-o", "a.csv")
    succeed(command.split()[0], "a.csv.toml", "-o", "b.csv")
    assert list(table("a.csv")) == columns
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert Path("a.csv.toml").read_text().startswith(f"# Made by rxgui {rxgui.__version__}\n")


def test_a_sweep_gives_values_in_both_units():
    succeed("sweep", "fig6", "--vary", "kb=0:1:3", "--set", "samples=1", *FEW, "-o", "a.csv")
    assert numbers("a.csv", "kb") == [0, 0, 0.5, 0.5, 1, 1]
    assert numbers("a.csv", "kb_si")[::2] == [0, 1e4, 2e4]


def test_setting_a_swept_key_ends_its_sweep():
    succeed("sweep", "paper-fig7", "--set", "kf=3", *FEW, "-o", "a.csv")
    assert list(table("a.csv")) == ["receptors", *COUNTS]


def test_paper():
    succeed("paper", "--set", "releases=2", "-o", "out")
    names = {f"fig{n}.{suffix}" for n in range(3, 11) for suffix in ("csv", "csv.toml", "pdf")}
    assert {path.name for path in Path("out").iterdir()} == names
    assert sum(len(table(path)["mean"]) for path in Path("out").glob("*.csv")) == 42 * 121


def test_the_papers_own_algorithm_shows_its_step_first(capsys):
    succeed("paper", "fig8", "--set", "method=fixed-step", "--set", "releases=2", "-o", "out")
    assert "binding probability 0.0446, step length 0.0447 a" in capsys.readouterr().err
    assert rxgui.load("out/fig8.csv.toml").method == "fixed-step"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (
            "theory fig6",
            ["balanced", "40.76 at 1.05", "Width", "limit", "φ", "kf*", "kb*", "0.1953"],
        ),
        (
            "theory message --set pattern= --set random_bits=320",
            ["too sparse to follow the symbols"],
        ),
        (
            "link message --set releases=2 --set molecules=9000 --set symbol=10 --set kd=2",
            ["below 10⁻¹⁸"],
        ),
        (
            "link message --set releases=2 --set pattern= --vary random_bits=1,3",
            ["random bits = 3"],
        ),
        ("theory fig6 --set triangles=80 --set receptors=5", ["only rough"]),
        ("simulate fig6 --set releases=500", ["they agree"]),
        (
            "simulate saturated --set releases=40 --set model=paper",
            ["they differ", "ignores occupancy"],
        ),
        ("link message --set releases=9", ["Best threshold", "10000 bit/s", "Interference"]),
        (
            "link message --set releases=9 --set occupancy=true",
            ["No error rate in theory: with occupancy"],
        ),
        ("examples", ["fig6", "paper-fig10"]),
        ("examples fig6", ["receptors = 1000"]),
        ("--version", [rxgui.__version__]),
    ],
)
def test_summaries(command, words, capsys):
    succeed(*command.split())
    printed = "".join(capsys.readouterr())
    assert [word for word in words if word not in printed] == []


@pytest.mark.parametrize("command", [name for name in command_names() if name != "window"])
def test_help_has_an_example(command, capsys):
    succeed(command, "--help")
    assert f"Example: rxgui {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("simulate fig6 --set kb=-1 -o a.csv", "kb = -1"),
        ("simulate fig6 --set kb -o a.csv", "KEY=VALUE"),
        ("simulate fig6 --set kb=1 --set KB=2", "twice"),
        ("simulate fig6 --jobs 0 -o a.csv", "jobs = 0"),
        ("simulate fig6 --resume -o a.csv", "run.h5"),
        ("simulate fig6 --set releases=1e9 -o a.csv -o a.xlsx", "extension"),
        ("simulate fig6 --set releases=1e9 -o a.csv -o no/a.pdf", "does not exist"),
        ("simulate fig6 --size huge -o a.pdf", "two-column"),
        ("simulate fig6 --frobnicate", "No such option"),
        ("simulat fig6", "rxgui simulate"),
        ("theory fig6 -o a.h5", "extension"),
        ("theory fig6 --model best", '"balanced"'),
        ("theory '[red]<b>$x'", "[red]<b>$x: no such file"),
        ("theory '\x1b[31m'", "\\x1b[31m"),
        ("sweep fig6 --vary 'kb=1e4,2e4 um'", "has the wrong dimension"),
        ("sweep fig6 --vary kb=1,2 --set kb=3", "both set and varied"),
        ("sweep fig6 -o a.csv", "nothing to vary"),
        ("sweep fig6 --vary receptors=10,9999 -o a.csv", "at receptors"),
        ("link fig6 -o a.csv", "[link]"),
        ("paper fig2 -o out", "fig3 to fig10"),
        ("paper --set triangles=320 -o out", "more than the 320"),
        ("export a.h5", "no such file"),
        ("render fig6 --time 7 -o a.png", "past the end"),
        ("render fig6 --size 0x0 -o a.png", "1280x720"),
        ("render fig6", "needs an output"),
        ("examples fig66", '"fig6"'),
        ("missing.toml", "no such file"),
    ],
)
def test_bad_input_ends_with_2_and_writes_nothing(command, words, folder, capsys):
    assert main(shlex.split(command)) == 2
    assert words in capsys.readouterr().err
    assert list(folder.iterdir()) == []


@posix_only
def test_an_output_never_replaces_an_input(capsys):
    succeed("simulate", "fig6", *FEW, "-o", "a.h5", "-o", "a.csv")
    Path("link.h5").symlink_to("a.h5")
    for command in (
        "export a.h5 -o ./a.h5",
        "export a.h5 -o link.h5",
        "simulate a.csv.toml -o a.csv",
    ):
        assert main(command.split()) == 2
        assert "is an input" in capsys.readouterr().err


@posix_only
def test_a_file_name_is_only_ever_a_name():
    name = r"=$\frac$ <b>[red]"
    scenario(releases=2).save(f"{name}.toml")
    succeed("simulate", f"{name}.toml", "-o", f"{name}.svg", "-o", f"{name}.csv")
    assert "[red]" not in Path(f"{name}.svg").read_text() + Path(f"{name}.csv").read_text()


@posix_only
def test_progress_shows_on_a_terminal_and_not_in_a_pipe():
    scenario(releases=5000).save("[red]a.toml")
    finish(start("simulate", "fig6", *FEW))  # compiles, if need be
    assert finish(start("simulate", "[red]a.toml", "-o", "a.csv")) == (0, "")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "rxgui", "simulate", "[red]a.toml", "-o", "a.csv"]
    subprocess.run(command, stderr=terminal, check=True, env=os.environ | {"TERM": "xterm"})
    shown = os.read(screen, 4000).decode(errors="ignore")
    os.close(screen)
    os.close(terminal)
    assert [word for word in ("[red]a", "/5000", "left") if word not in shown] == []


def test_it_compiles_and_says_so_where_no_cache_can_be_written():
    Path("file").touch()
    passive = "--set", "passive=true"  # the quickest to compile
    status, errors = finish(
        start("simulate", "fig6", *FEW, *passive, "-o", "a.csv", RXGUI_CACHE="file/cache")
    )
    assert (status, "Compiling" in errors) == (0, True)
    assert not list(Path(rxgui.__file__).parent.rglob("*.nbi"))


@linux_only
def test_doctor_gives_each_fault_its_remedy():
    process = start("doctor", DISPLAY=None, WAYLAND_DISPLAY=None, QT_QPA_PLATFORM=None)
    report = process.communicate()[0]
    assert process.returncode == 1
    assert [
        w for w in ("numba 0.", "FAULT  window", "ssh -X", "ok     cache") if w not in report
    ] == []


def test_the_library_loads_neither_qt_nor_vtk():
    program = (
        "import sys, rxgui; assert 'numpy' not in sys.modules\n"
        "[getattr(rxgui, name) for name in rxgui.__all__]\n"
        "rxgui.simulate(rxgui.load('fig6').replace(releases=2)).save('a.pdf')\n"
        "sys.exit(any(name.startswith(('PySide6', 'vtk', 'pyvista')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize(
    "setting",
    [
        scenario(kf=np.inf, releases=3, receptors=77),
        scenario(releases=3, sweep={"kb": [0, "0,5 1/ms"]}).replace(units="SI"),
        scenario(releases=3, sweep={"kb": [2, "1 1/ms"]}),
        rxgui.load("absorbing").replace(releases=3),
        rxgui.load("message").replace(releases=3, pattern="0110"),
    ],
)
def test_a_copied_command_and_script_run_the_same_scenario(setting):
    contents = Contents("link" if setting.pattern else "counts")
    succeed(*shlex.split(as_command(setting, contents))[1:-2])
    assert sweep_points(rxgui.load("result.csv.toml")) == sweep_points(setting)
    by_command = Path("result.csv").read_bytes()
    Path("result.csv").unlink()
    exec(as_script(setting, contents), {})
    assert Path("result.csv").read_bytes() == by_command


def test_export_says_when_a_run_is_unfinished(capsys):
    succeed("simulate", "fig6", *FEW, "-o", "a.h5")
    succeed("export", "a.h5", "-o", "a.csv")
    assert "unfinished" not in capsys.readouterr().err
    done = read_run("a.h5")
    write_run(Path("a.h5"), done.continued_as(done.scenario.replace(releases=5000)))
    succeed("export", "a.h5", "-o", "a.csv")
    assert "this holds 20 of 5,000 releases" in capsys.readouterr().err
