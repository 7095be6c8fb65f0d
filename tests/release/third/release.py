"""What rxgui 0.3.0 added, and the scenarios of the files that it saved."""

from tests.release.first.release import SMALL
from tests.release.record import Release
from tests.release.second import release as second

_DRAWN = "size='one-column', axes='auto', at='auto', spread=False, data=None, per_cell=False, "
_DRAWN += "information=False"
_RESULTS = ("Run", "Family", "Link")
SIGNATURES = {
    "fit": f"{second.SIGNATURES['fit']}, each=None, hold=None, reads=None, at=None, dose_unit=None",
    "read_data": f"{second.SIGNATURES['read_data']}, dose_unit=None",
    "plotter": "scenario, time=None",
    "Fit.save_curves": "self, path",
    **{f"{kind}.save": f"self, path, *, dpi=300, {_DRAWN}" for kind in _RESULTS},
    **{f"{kind}.figure": f"self, *, {_DRAWN}" for kind in _RESULTS},
}
FLAGS = {
    **dict.fromkeys(("theory", "simulate", "sweep"), "--per-cell"),
    "link": "--information",
    "export": "--per-cell --information",
    "fit": "--each --curves --dose-unit --at --reads",
}

KEYS = "floor cell molar_mass passive K_D arrangement spacing extent levels level_power cells"
EXAMPLES = [
    *("autocrine", "four-levels", "il-2", "receivers", "rivals", "sender", "sensorgrams"),
    *("symbol-time", "three-receivers"),
]

_PULSE = SMALL | {"duration": 3}
_BITS = SMALL | {"random_bits": 8, "symbol": 1}
_CELLS = {"rival": {"x": 3, "radius": 0.8, "signals": True}, "rock": {"x": -3, "receptors": 0}}
_TISSUE = {"arrangement": "monolayer", "spacing": 3, "extent": 3}
_BATH = {"diffusion": "300 um^2/s", "radius": "2.5 µm", "receptors": 200, "kon": "2e6 1/(M*s)"}
_BATH |= {"K_D": "5 nM", "concentration": "60 ng/mL", "molar_mass": "6 kDa", "stop": "5 min"}
_BATH |= {"duration": "10 min", "triangles": 80, "samples": 6, "releases": 40}
# Its 120 samples miss the peak.
_SPARSE = _PULSE | {"duration": 200, "samples": None}
FINISHED = {
    "cells": _PULSE | {"cells": _CELLS},
    "floor": _PULSE | {"floor": 1},
    "tissue": _PULSE | _TISSUE | {"distance": 1.5},
    "secretion": _PULSE | {"distance": None, "cell": "rival", "cells": _CELLS, "stop": 1},
    "passive": _PULSE | {"passive": True, "velocity": 1},
    "by-mass": _BATH,
    "link-levels": _BITS | {"levels": 4, "level_power": 1.5},
    "link-levels-feedback": _BITS | {"levels": 4, "detector": "feedback"},
    "no-samples": _SPARSE,
    "no-samples-sweep": _SPARSE | {"sweep": {"duration": [3, 200]}},
    "link-no-samples": _BITS | {"random_bits": 60, "samples": None},
    "with-data": _BATH | {"fit": {"data": "by-mass.csv", "free": ["kon", "K_D"]}},
}
_ENDLESS = {"releases": 10**6, "molecules": 2000}
UNFINISHED = {
    "unfinished-tissue": FINISHED["tissue"] | _ENDLESS,
    "unfinished-no-samples": _SPARSE | _ENDLESS | {"method": "tracked"},
}

THIRD = Release(
    name="third",
    version="0.3.0",
    names="plotter",
    signatures=SIGNATURES,
    flags=FLAGS,
    examples=EXAMPLES,
    keys=f"{second.SECOND.keys} {KEYS}",
    finished=FINISHED,
    unfinished=UNFINISHED,
    other_commands=["fit with-data.h5 -o fitted.csv -o fitted.toml"],
)
