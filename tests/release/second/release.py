"""What rxgui 0.2.0 added, and the scenarios of the files that it saved."""

from tests.release.first.release import FIRST, SMALL
from tests.release.record import Release

_STYLE = "size='one-column', axes='auto'"
_DRAWN = f"{_STYLE}, at='auto', spread=False, data=None"
_RESULTS = ("Run", "Family", "Link")
SIGNATURES = {
    "fit": "scenario, curves=None, free=None, vary=None, noise=None, *, window=None",
    "read_data": "path, time_unit=None, *, time_zero=None, columns=None, sheet=None",
    "render": f"{FIRST.signatures['render']}, turn=False",
    "Fit.save": f"self, path, *, dpi=300, {_STYLE}",
    "Fit.figure": f"self, *, {_STYLE}",
    "Family.half_maximum": "self, at='auto'",
    **{f"{kind}.save": f"self, path, *, dpi=300, {_DRAWN}" for kind in _RESULTS},
    **{f"{kind}.figure": f"self, *, {_DRAWN}" for kind in _RESULTS},
}

_READING = "--columns --time-unit --time-zero --sheet"
_OVERLAYS = f"--spread --data {_READING}"
FLAGS = {
    "theory": _OVERLAYS,
    "simulate": _OVERLAYS,
    "sweep": f"{_OVERLAYS} --at",
    "link": "--estimate",
    "paper": "--spread",
    "export": f"{_OVERLAYS} --at --estimate",
    "render": "--turn",
    "fit": f"-o --output --set --size --dpi --axes --free --vary --window --noise {_READING}",
}

KEYS = (
    "velocity flow_angle flow concentration start stop kon koff clusters cluster_radius ki "
    "recycling detector reads bit_seed sources"
)
EXAMPLES = [
    *("antagonist", "clusters", "detectors", "dose-response", "egf", "flow", "inhibition"),
    *("insulin", "interferer", "link-flow", "yeast"),
]

_PULSE = SMALL | {"duration": 3}
_BATH = _PULSE | {"distance": None, "molecules": None, "concentration": 2, "stop": 2}
_CELL = {"diffusion": "300 um^2/s", "radius": "2.5 µm", "receptors": 200, "kon": "2e6 1/(M*s)"}
_CELL |= {"koff": "0.01 1/s", "concentration": "10 nM", "stop": "5 min", "duration": "10 min"}
_CELL |= {"triangles": 80, "samples": 6, "releases": 40}
_UPTAKE = {"ki": "0.004 1/s", "recycling": "0.002 1/s"}
_DRUG = {"concentration": "30 nM", "kon": "1e6 1/(M*s)", "koff": "0.02 1/s", "signals": False}
_DRUG |= {"start": "1 min", "stop": "8 min", "ki": 0}
_OTHER = {"distance": 3, "molecules": 300, "angle": 90, "diffusion": 2, "kd": 0.1, "kf": 20}
_OTHER |= {"kb": 2, "ki": 0.2}
_PER_RECEPTOR = _PULSE | {"kf": None, "kon": 0.2, "receptors": 60}
_BITS = SMALL | {"random_bits": 8, "symbol": 1}
FINISHED = {
    "paper-model": _PULSE,
    "bath": _BATH | {"start": 0.5, "ki": 0.4},
    "slow-release": _PULSE | {"start": 0.25, "stop": 1.5, "method": "tracked"},
    "two-points": _PULSE | {"sources": {"other": _OTHER}},
    "cell": _CELL | _UPTAKE | {"sources": {"drug": _DRUG}},
    "clusters": _PULSE | {"receptors": 20, "layout": "clusters", "clusters": 4},
    "clusters-kon": _PER_RECEPTOR | {"layout": "clusters", "clusters": 3, "cluster_radius": 0.4},
    "cap-kon": _PER_RECEPTOR | {"layout": "cap", "cluster_radius": 1, "cap_angle": 45},
    "flow": _PULSE | {"velocity": 2, "flow_angle": 20},
    "flow-uniform": _PER_RECEPTOR | {"velocity": "1 cm/s", "flow": "uniform"},
    "doses": _CELL | {"sweep": {"concentration": "1 nM:100 nM:3:log"}},
    "inhibition": _CELL | {"sources": {"drug": _DRUG}, "sweep": {"drug.concentration": "0,1 uM"}},
    "link-difference": _BITS | {"detector": "difference", "reads": 3, "bit_seed": 4},
    "link-feedback": _BITS | {"detector": "feedback"},
    "link-interferer": _BITS | {"sources": {"other": _OTHER | {"keyed": True}}},
    "link-bath": _BATH | {"duration": None, "pattern": "10110", "symbol": 1, "stop": 0.5},
    "link-detectors": _BITS | {"sweep": {"detector": "threshold,difference,feedback"}},
}
_ENDLESS = {"releases": 10**8}
UNFINISHED = {
    "unfinished-cell": FINISHED["cell"] | _ENDLESS,
    "unfinished-doses": _BATH | _ENDLESS | {"sweep": {"concentration": [100, 0.2]}},
    "unfinished-link": FINISHED["link-feedback"] | _ENDLESS,
}

SECOND = Release(
    name="second",
    version="0.2.0",
    names="Fit fit read_data",
    signatures=SIGNATURES,
    flags=FLAGS,
    examples=EXAMPLES,
    keys=f"{FIRST.keys} {KEYS}",
    finished=FINISHED,
    unfinished=UNFINISHED,
    other_commands=[
        "fit doses.toml doses.csv --free kon,koff,scale --vary concentration=1nM,10nM,100nM "
        "-o fitted.toml"
    ],
)
