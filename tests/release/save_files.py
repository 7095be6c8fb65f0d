"""How the first release wrote `saved/`: python save_files.py FOLDER."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import rxgui
from rxgui.cli import main

KEYS = (
    "diffusion kd distance molecules radius kf kb receptors triangles layout occupancy cap_angle "
    "layout_seed duration releases method time_step samples seed model pattern random_bits symbol "
    "sample_at units cover"
)
EXAMPLES = [
    *("absorbing", "cap", "fig6", "link-degradation", "link-saturation", "message"),
    *("saturated", "welcome", *(f"paper-fig{number}" for number in range(3, 11))),
]
SMALL = {"units": "dimensionless", "kf": 10, "kb": 1, "kd": 0.5, "distance": 2, "molecules": 400}
SMALL |= {"triangles": 80, "samples": 6, "releases": 40}
RUNS = {
    "contact": {"duration": 3},
    "tracked": {"duration": 3, "method": "tracked", "receptors": 20, "layout": "frozen"}
    | {"layout_seed": 7, "occupancy": True, "seed": 5},
    "fixed-step": {"duration": 0.6, "method": "fixed-step", "time_step": 0.002, "model": "paper"},
    "cap": {"duration": 3, "receptors": 20, "layout": "cap", "cap_angle": 60},
    "physical": {"units": "SI", "radius": "2 µm", "diffusion": "1e-6 cm²/s", "distance": "5 um"}
    | {"kf": "1e12 1/(M*s)", "kb": "3 1/s", "kd": 0, "duration": "0,2 s"}
    | {"receptors": 40, "layout": "even"},
    "sweep": {"duration": 3, "sweep": {"kf": [5, "inf"], "radius": "0.5 um,1 um"}},
    "link-pattern": {"pattern": "10110", "symbol": 1.5},
    "link-sweep": {"random_bits": 6, "symbol": 1, "sample_at": 0.5, "sweep": {"symbol": "1:2:2"}},
}
UNFINISHED = {"unfinished": {}, "unfinished-sweep": {"sweep": {"molecules": [2000, 20]}}}


def meaning(scenario):
    values = {name: getattr(scenario, name) for name in KEYS.split()}
    return values | {"sweep": {name: len(swept) for name, swept in scenario.sweep.items()}}


def interrupt(name, changes):
    """Ctrl+C after the first checkpoint."""
    slow = {"duration": 3, "molecules": 2000, "method": "tracked", "releases": 10**6}
    rxgui.Scenario(**(SMALL | slow | changes)).save(f"{name}.toml")
    words = ["sweep" if changes else "simulate", f"{name}.toml", "--jobs", "1"]
    outputs = ["-o", f"{name}.h5", "-o", f"{name}.csv"]
    with subprocess.Popen([sys.executable, "-m", "rxgui", *words, *outputs]) as child:
        while not Path(f"{name}.h5").exists():
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
    assert child.returncode == 130


def save_all():
    assert rxgui.__version__ == "0.1.0"
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, changes in RUNS.items():
        scenario = rxgui.Scenario(**(SMALL | changes))
        scenario.save(f"{name}.toml")
        command = "link" if "link" in name else "sweep" if scenario.sweep else "simulate"
        assert main([command, f"{name}.toml", "-o", f"{name}.h5", "-o", f"{name}.csv"]) == 0
    for name, changes in UNFINISHED.items():
        interrupt(name, changes)
    sources = [*EXAMPLES, *sorted(path.name for path in Path().glob("*.toml"))]
    lines = (f"{json.dumps(name)}: {json.dumps(meaning(rxgui.load(name)))}" for name in sources)
    Path("meanings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    save_all()
