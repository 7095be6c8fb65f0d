"""The only files that a session opens or writes, and examples cut down to be cheap."""

import shutil
from pathlib import Path

import numpy as np

import rxgui
from rxgui.scenario.loading import example_path, examples
from tests.support.spreadsheets import write_ods, write_xls, write_xlsx

_MOST = {"releases": 6, "molecules": 300, "samples": 40, "random_bits": 6, "triangles": 1280}
_TESTS = Path(__file__).parents[2]
_RUNS = [f"release/first/saved/{name}.h5" for name in ("tracked", "sweep", "link-sweep")]
_RUNS += [f"formats/{name}-v3.h5" for name in ("tissue", "link-levels", "fit")]


def load_small(source):
    scenario = rxgui.load(source)
    changes = {name: most for name, most in _MOST.items() if (getattr(scenario, name) or 0) > most}
    if scenario.receptors > 300 and (scenario.kon or scenario.cover < 1):
        changes["receptors"] = 300
    elif scenario.receptors > 300:
        changes.pop("triangles", None)
    sweep = {name: values[:2] for name, values in scenario.sweep.items() if name not in changes}
    return scenario.replace(**changes, sweep=sweep)


def make_samples(folder):
    folder.mkdir()
    for name in examples():
        shutil.copy(example_path(name), folder)
    for name in ("fig6", "antagonist", "four-levels"):  # no example opens on a passive receiver
        load_small(name).replace(passive=True).save(folder / f"{name}-passive.toml")
    for name in _RUNS:
        shutil.copy(_TESTS / name, folder)
    (folder / "cut short.h5").write_bytes((folder / "tracked.h5").read_bytes()[:3000])
    texts = {"empty.toml": "", "wrong.toml": "kf = many", "words.csv": "a,b\nc,d\n"}
    for name, text in (texts | _measurements()).items():
        (folder / name).write_text(text, "utf-8")
    _write_laboratory_files(folder)
    return folder


def _measurements():
    times = np.linspace(0, 600, 25)
    rising = 500 * (1 - np.exp(-times / 80)) + np.random.default_rng(1).normal(0, 8, 25)

    def table(header, *columns):
        rows = (",".join(f"{value:.5g}" for value in row) for row in zip(*columns, strict=True))
        return "\n".join([header, *rows])

    return {
        "rising.csv": table("time (s),bound", times, rising),
        "two curves.csv": table("time (min),1 nM,10 nM", times / 60, rising / 3, rising),
        "pulse.csv": table("time (us),bound", times / 2, times * np.exp(-times / 80) / 5),
        "doses.csv": table("Dose (nM),a,b", times, rising, rising / 2),
        "bare doses.csv": table("log[drug],a", times / 200 - 9, 600 - rising),
        "no unit.csv": table("t,y", times, rising),
        "flat.csv": table("time (s),bound", times, 0 * times),
        "one row.csv": table("time (s),bound", [1], [2]),
    }


def _write_laboratory_files(folder):
    rows = [
        [t, round(500 * t / (t + 80), 1), round(200 * t / (t + 200), 1)] for t in range(0, 600, 40)
    ]
    table = [["Time (s)", "100 nM", "10 nM"], *rows]
    write_xlsx(
        folder / "plate.xlsx", Notes=[["Run 3"]], First=table, Second=[["t", "A", "B"], *rows]
    )
    write_xls(folder / "plate.xls", table)
    write_ods(folder / "plate.ods", table)
    exports = {
        "long.txt": [
            "Time (s)\tSignal\tDose (nM)",
            *(f"{row[0]}\t{row[k]}\t{dose}" for k, dose in ((1, 100), (2, 10)) for row in rows),
        ],
        "pairs.txt": ["A_X\tA_Y\tB_X\tB_Y", *(f"{t}\t{a}\t{t + 1}\t{b}" for t, a, b in rows)],
        "repeats.txt": [
            "Time (s);10 nM;;30 nM;",
            *(f"{t};{b};{b + 2};{a};{a + 3}".replace(".", ",") for t, a, b in rows),
        ],
        "clock.txt": [
            "Reader 2",
            "",
            "Time\tA1",
            *(f"0:{t // 60:02}:{t % 60:02}\t{a}" for t, a, _ in rows),
        ],
    }
    for name, lines in exports.items():
        (folder / name).write_text("\n".join(lines), "utf-16")
