"""Every parameter, declared once. Files, `--set`, the panels and the manual follow from here."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from typing import Any

from rxgui.geometry.icosphere import TRIANGLE_COUNTS
from rxgui.scenario import features as f
from rxgui.scenario.cells import ARRANGEMENTS
from rxgui.scenario.dimensions import (
    BINDING_RATE,
    CONCENTRATION,
    DIFFUSIVITY,
    LENGTH,
    MOLAR_MASS,
    RATE,
    RECEPTOR_RATE,
    SPEED,
    TIME,
    Dimension,
)

FORMAT = 4
MOST_BITS = 10**6
MODELS = ("auto", "paper", "balanced", "occupancy")


class Kind(Enum):
    QUANTITY = auto()  # physical or dimensionless; its range is dimensionless
    SCALE = auto()  # always physical; its range is in SI
    ANGLE = auto()
    COUNT = auto()
    CHOICE = auto()
    FLAG = auto()
    BITS = auto()
    NAME = auto()  # of a cell
    NUMBER = auto()  # with no dimension

    @property
    def has_order(self) -> bool:
        return self not in (Kind.CHOICE, Kind.FLAG, Kind.BITS, Kind.NAME)


@dataclass(frozen=True, eq=False)
class Key:
    name: str  # dotted, if it has an owner
    section: str
    kind: Kind
    label: str
    help: str
    symbol: str = ""  # with _ before a subscript
    default: object = None
    dimension: Dimension | None = None
    low: float = 0
    high: float = 1e12
    choices: tuple[str, ...] = ()  # for a number: words that may stand in its place
    only: tuple[int, ...] = ()  # for a count: the few that it may be
    example: str = ""  # if its dimension's would not serve
    too_low: str = ""  # what a length under `low` would do
    rare: bool = False  # the window keeps it behind "More" until it is given
    when: tuple[f.Feature, ...] = ()  # it has an effect only with all of these
    strict: bool = False  # without them it is refused, and not just kept
    required: f.Feature | None = None  # with which it must be given, if it has an effect
    displaces: tuple[str, ...] = ()  # setting it removes these, and a file with both is refused
    inherited: bool = False  # unless it is given, it is that of the table above
    owner: str = ""  # the name of a source or a cell

    @property
    def own(self) -> str:
        """Its name in its table."""
        return self.name.removeprefix(f"{self.owner}.")

    def beside(self, own: str) -> str:
        """The name of another key of its table."""
        return f"{self.owner}.{own}" if self.owner else own

    @property
    def rivals(self) -> list[str]:
        return [self.beside(own) for own in self.displaces]

    @property
    def is_position(self) -> bool:
        return self.own in ("x", "y", "z")


# fmt: off
_KEYS = (
    Key("diffusion", "medium", Kind.SCALE, "Diffusion", "The molecules' diffusion coefficient.",
        "D", "5e-9 m^2/s", DIFFUSIVITY, 1e-30, 1e6),
    Key("kd", "medium", Kind.QUANTITY, "Degradation",
        "The rate at which free molecules degrade. Bound ones do not.", "k_d", 0, RATE),
    Key("velocity", "medium", Kind.QUANTITY, "Flow speed",
        "The fluid's speed far from the receiver. In units of D/a it is the Péclet number.", "U", 0,
        SPEED, high=1000, rare=True),
    Key("flow_angle", "medium", Kind.ANGLE, "Flow angle",
        "The flow's direction, in degrees. 0 carries molecules from the transmitter straight at "
        "the receiver, 90 sideways (along +x), and 180 away from it.",
        default=0, high=180, when=(f.FLOW,)),
    Key("flow", "medium", Kind.CHOICE, "Flow",
        "How the fluid moves. stokes: it goes round the receiver, and stands still at its surface "
        "(no slip). uniform: the same drift everywhere, as in other simulators; it presses "
        "molecules onto the receiver, which no real fluid does.",
        default="stokes", choices=("stokes", "uniform"), when=(f.BINDING, f.FLOW)),
    Key("floor", "medium", Kind.QUANTITY, "Floor",
        "A dish: a reflecting plane this far below the receiver's centre. At one radius, the "
        "receiver lies on it.", "", None, LENGTH, high=1e6, rare=True),
    Key("distance", "transmitter", Kind.QUANTITY, "Distance",
        "The distance from the receiver's centre to the point where the molecules are released.",
        "r_0", None, LENGTH, 1, 1e6, example='"1 um"', when=(f.POINT,), required=f.ALWAYS,
        displaces=("concentration", "cell"), too_low="puts the transmitter inside the receiver. "
        "Distance is from the centre, so it must be at least the radius"),
    Key("cell", "transmitter", Kind.NAME, "Cell",
        "The cell that secretes the molecules, evenly over its surface: receiver, or the name of "
        "another cell. It takes the place of distance.",
        displaces=("concentration", "distance")),
    Key("molecules", "transmitter", Kind.COUNT, "Molecules",
        "The number of molecules released, all at once or spread from start to stop. With a link, "
        "the number for each 1, or for the highest level.", "N", high=10**7,
        when=(f.RELEASE,), required=f.NO_RATE, displaces=("concentration", "rate")),
    Key("rate", "transmitter", Kind.QUANTITY, "Release rate",
        "Molecules per time, in place of molecules: a steady release, at random moments, from "
        "start until stop or else until the end. With a link, the rate during each 1, or at the "
        "highest level.", "Q", None, RATE, example='"10 1/s"', rare=True, when=(f.RELEASE,),
        displaces=("molecules", "concentration")),
    Key("concentration", "transmitter", Kind.QUANTITY, "Concentration",
        "The concentration of a bath that fills all space. It takes the place of distance and "
        "molecules.", "c", None, CONCENTRATION, when=(f.BATH,),
        displaces=("distance", "molecules", "rate", "cell")),
    Key("start", "transmitter", Kind.QUANTITY, "Start",
        "When the release or the bath begins. With a link, it is timed from the start of each "
        "symbol.", "t_on", 0, TIME, rare=True),
    Key("stop", "transmitter", Kind.QUANTITY, "Stop",
        "When the release or the bath ends. Without it, a number of molecules is released at once, "
        "and a rate lasts to the end, or with a link to the symbol's. A bath is washed out then, "
        "and with a link at the symbol's end at the latest.", "t_off", None, TIME, rare=True),
    Key("molar_mass", "transmitter", Kind.SCALE, "Molar mass",
        "The molar mass of the molecules. With it, a concentration may be a mass per volume, such "
        "as 50 ng/mL.", "", None, MOLAR_MASS, 1e-3, 1e9, rare=True, when=(f.MOLAR,)),
    Key("radius", "receiver", Kind.SCALE, "Radius", "The receiver's radius.", "a", "0.5 um",
        LENGTH, 1e-15, 1e6),
    Key("passive", "receiver", Kind.FLAG, "Passive",
        "Molecules pass through the sphere, and the signal is the number inside. It needs no "
        "rates, and those that are given are not used.", default=False, rare=True),
    Key("kf", "receiver", Kind.QUANTITY, "Binding",
        "The binding rate of the whole sphere if it were all receptor, as in the paper. The rate "
        "of one receptor is kon. It may also be given in 1/(M*s), or as a surface reactivity in "
        "m/s.", "k_f", None, BINDING_RATE, choices=("inf",), when=(f.BINDING, f.KF), strict=True,
        required=f.ALWAYS, displaces=("kon", "cluster_radius")),
    Key("kon", "receiver", Kind.QUANTITY, "Binding",
        "The binding rate of one receptor, as biochemists measure it, in place of kf. It needs "
        "receptors, and turns occupancy on by default.", "k_on", None, RECEPTOR_RATE, high=1e6,
        when=(f.BINDING, f.KON), strict=True, displaces=("kf",)),
    Key("kb", "receiver", Kind.QUANTITY, "Unbinding",
        "The rate at which a bound molecule comes off, also called koff. With kf = inf it binds "
        "again at once.",
        "k_b", 0, RATE, when=(f.BINDING,), displaces=("K_D",)),
    Key("K_D", "receiver", Kind.QUANTITY, "Affinity",
        "The dissociation constant. With kon, it may stand in place of koff, which is then "
        "K_D·kon.", "K_D", None, CONCENTRATION, rare=True, when=(f.BINDING, f.KON), strict=True,
        displaces=("kb",)),
    Key("receptors", "receiver", Kind.COUNT, "Receptors",
        "With kf, how many triangles are receptors. With kon, how many the cell has.",
        "M", "all", high=10**7, choices=("all",), when=(f.BINDING,), required=f.KON),
    Key("triangles", "receiver", Kind.COUNT, "Triangles",
        "The number of triangles that the receiver's surface is divided into: 20, 80, 320, 1280 "
        "and so on. Fewer triangles make larger receptors. With kon they are only drawn, and "
        "change no count.",
        default=5120, low=20, high=81920, only=TRIANGLE_COUNTS, when=(f.BINDING,)),
    Key("layout", "receiver", Kind.CHOICE, "Layout",
        "Where the receptors lie. random: in new random places for each release, which is the "
        "average that theory describes. frozen: in the same random places for all releases. "
        "even: spread evenly. cap: together in one round patch. clusters: in groups, at new "
        "random places for each release. With kon, the first three all spread them evenly.",
        default="random", choices=("random", "frozen", "even", "cap", "clusters"),
        when=(f.BINDING,)),
    Key("clusters", "receiver", Kind.COUNT, "Clusters",
        "The number of clusters of receptors. Each holds an equal share of them.",
        low=1, high=10**4, example="20", when=(f.BINDING, f.CLUSTERS), strict=True,
        required=f.ALWAYS),
    Key("cluster_radius", "receiver", Kind.QUANTITY, "Cluster radius",
        "With kon: the radius of each cluster, or of the cap, along the surface.", "r_c", None,
        LENGTH, 1e-4, math.pi, example='"200 nm"', when=(f.BINDING, f.KON, f.GROUPS), strict=True,
        required=f.ALWAYS),
    Key("occupancy", "receiver", Kind.FLAG, "Occupancy",
        "Whether a receptor holds only one molecule at a time, so that the receiver can saturate. "
        "Without it, as in the paper, a receptor binds any number.", default=False,
        when=(f.BINDING,)),
    Key("ki", "receiver", Kind.QUANTITY, "Uptake",
        "The rate at which a bound molecule is taken into the cell, with its receptor.", "k_i", 0,
        RATE, rare=True, when=(f.BINDING,)),
    Key("recycling", "receiver", Kind.QUANTITY, "Recycling",
        "The rate at which a receptor that was taken into the cell returns to its place on the "
        "surface. 0 is never, and inf is at once. It matters only with uptake and occupancy.",
        "k_rec", math.inf, RATE, choices=("inf",), when=(f.BINDING, f.UPTAKE, f.OCCUPANCY)),
    Key("cap_angle", "receiver", Kind.ANGLE, "Cap angle",
        "The angle between the centre of the cap of receptors and the transmitter, in degrees. "
        "At 0 the cap faces the transmitter.", default=0, high=180, when=(f.BINDING, f.CAP)),
    Key("layout_seed", "receiver", Kind.COUNT, "Layout seed",
        "The random seed that places the receptors of a frozen layout.",
        default=1, high=2**63 - 1, when=(f.BINDING, f.KF, f.FROZEN)),
    Key("arrangement", "tissue", Kind.CHOICE, "Arrangement",
        "Surrounds the receiver with copies of itself. monolayer: a flat hexagonal layer, in the "
        "plane y = 0 with rows along z. spheroid: a ball of cells, in cubic close packing. Sites "
        "that would overlap a named cell, a point source or the floor stay empty.",
        default="none", choices=("none", *ARRANGEMENTS), when=(f.ARRANGEMENT,)),
    Key("spacing", "tissue", Kind.QUANTITY, "Spacing",
        "The distance between the centres of neighbouring cells in the tissue.", "", None,
        LENGTH, 2, 1e6, example='"15 um"', when=(f.TISSUE,), strict=True, required=f.ALWAYS,
        too_low="makes the tissue's cells overlap. It is from centre to centre, so it must be at "
        "least two radii"),
    Key("extent", "tissue", Kind.QUANTITY, "Extent",
        "The tissue's radius, from the receiver's centre to the farthest centre of a cell. If it "
        "is less than spacing, the tissue has no cells.", "", None, LENGTH, high=1e6,
        example='"60 um"', when=(f.TISSUE,), strict=True, required=f.ALWAYS),
    Key("duration", "simulation", Kind.QUANTITY, "Duration",
        "The time that is simulated. With a link, it defaults to the whole message.",
        "T", None, TIME, 1e-9, required=f.NO_LINK),
    Key("releases", "simulation", Kind.COUNT, "Releases",
        "The number of times that the random experiment is repeated. More give a smoother mean.",
        default=1000, low=1, high=10**9),
    Key("method", "simulation", Kind.CHOICE, "Method",
        "How the molecules are simulated. contact: has no time step, and is the fastest. tracked: "
        "moves every molecule, and is the default in a flow and among several cells. fixed-step: "
        "the paper's algorithm, whose error grows with its time step.",
        default="contact", choices=("contact", "tracked", "fixed-step"), when=(f.BINDING,)),
    Key("time_step", "simulation", Kind.QUANTITY, "Time step",
        "The time step of the method fixed-step. The other methods do not use it.", "Δt",
        "0.001 dimensionless", TIME, 1e-30, 100, when=(f.BINDING, f.FIXED_STEP)),
    Key("samples", "simulation", Kind.COUNT, "Samples",
        "The number of evenly spaced times at which the molecules are counted, besides time 0. "
        "By default 120, or as many more as it takes to catch the peak and the symbols.",
        low=1, high=10**5, rare=True),
    Key("seed", "simulation", Kind.COUNT, "Seed",
        "The random seed. The same seed, scenario and version of rxgui give the same counts, on "
        "any number of threads.",
        default=1, high=2**63 - 1, rare=True),
    Key("model", "theory", Kind.CHOICE, "Model",
        "The theory that the simulation is compared with. paper: the published formula. balanced: "
        "also allows for molecules that bind again to the receptor they just left. "
        "occupancy: also lets receptors fill up. auto: occupancy where that is on, and balanced "
        "otherwise.",
        default="auto", choices=MODELS, when=(f.BINDING,)),
    Key("pattern", "link", Kind.BITS, "Pattern",
        "The bits to send, such as 10110. With two levels, a 1 releases the molecules at the start "
        "of its symbol, and a 0 releases none.",
        low=1, high=MOST_BITS, example='"1101"', required=f.PATTERN,
        displaces=("random_bits", "bit_seed")),
    Key("random_bits", "link", Kind.COUNT, "Random bits",
        "The number of random bits to send, in place of a pattern. 0 and 1 are equally likely, and "
        "each release has new bits.",
        low=1, high=MOST_BITS, displaces=("pattern",)),
    Key("symbol", "link", Kind.QUANTITY, "Symbol",
        "The time from one symbol to the next. A symbol carries one bit, or several if there are "
        "more than two levels.", "T_s", None, TIME, 1e-9, when=(f.LINK,), required=f.ALWAYS),
    Key("sample_at", "link", Kind.QUANTITY, "Sample at",
        "When within a symbol the count is read. By default at the peak of one pulse, or at the "
        "symbol's end if that is sooner.", "t_s", None, TIME, when=(f.LINK, f.ONE_READ),
        displaces=("reads",)),
    Key("detector", "link", Kind.CHOICE, "Detector",
        "How counts become bits. threshold: the symbol's count is compared with a threshold. "
        "difference: that count less the one before. feedback: the count less what theory expects "
        "from the earlier symbols as they were read. sequence: the most likely message, with no "
        "threshold.",
        default="threshold", choices=("threshold", "difference", "feedback", "sequence"),
        when=(f.LINK,)),
    Key("reads", "link", Kind.COUNT, "Reads",
        "The number of counts that are added up for each symbol, in place of one at sample_at. "
        "They are evenly spaced, with the last at the symbol's end.",
        low=1, high=1000, rare=True, when=(f.LINK,), displaces=("sample_at",)),
    Key("levels", "link", Kind.COUNT, "Levels",
        "How many amounts a symbol can have: 2, 4 or 8. It then carries 1, 2 or 3 bits, by the "
        "Gray code: 00, 01, 11 and 10 are the levels 0 to 3.", default=2, low=2, high=8,
        only=(2, 4, 8), rare=True, when=(f.LINK,)),
    Key("level_power", "link", Kind.NUMBER, "Level power",
        "How the levels are spaced: level k sends the share (k/(levels - 1))^power of the "
        "molecules or the concentration. Above 1 the low levels are closer, which suits receptors "
        "that saturate.", default=1, low=0.05, high=20, when=(f.LEVELS,)),
    Key("bit_seed", "link", Kind.COUNT, "Bit seed",
        "The random seed of random_bits. If it is given, every release sends the same bits.",
        high=2**63 - 1, rare=True, when=(f.RANDOM_BITS,)),
)
# fmt: on

KEYS = {key.name: key for key in _KEYS}
SECTIONS = tuple(dict.fromkeys(key.section for key in _KEYS))
UNITS = Key(
    "units", "", Kind.CHOICE, "Units", "How bare numbers are read.", choices=("dimensionless", "SI")
)
AT = replace(KEYS["duration"], name="at")  # an option of figures and fits
ALIASES = {"koff": "kb"}
# Of a fit, and no part of a scenario: data = scale × bound + offset + background × concentration,
# and the concentration of the binding sites that use up a dose.
FIT_KEYS = ("scale", "offset", "background", "sites")


def _of_a_source(own: str, *also_displaces: str) -> Key:
    return replace(KEYS[own], displaces=(*KEYS[own].displaces, *also_displaces))


def _inherited(own: str, **changes: Any) -> Key:
    return replace(KEYS[own], default=None, required=None, inherited=True, **changes)


# fmt: off
_SOURCE_KEYS = (
    KEYS["distance"],
    _of_a_source("cell", "angle"),
    KEYS["molecules"],
    KEYS["rate"],
    Key("angle", "", Kind.ANGLE, "Angle",
        "The angle between this source and the transmitter, seen from the receiver's centre, in "
        "degrees toward +x.", default=0, high=180, when=(f.POINT,)),
    _of_a_source("concentration", "angle"),
    replace(KEYS["start"], rare=False),
    KEYS["stop"],
    KEYS["molar_mass"],
    _inherited("diffusion", kind=Kind.QUANTITY, low=1e-6, high=1e6, rare=True),
    _inherited("kd", rare=True),
    # The rates of a pair: this source's ligand and the receiver's type of receptor.
    _inherited("kf", displaces=("kon",)),
    *map(_inherited, ("kon", "kb", "ki")),
    KEYS["K_D"],
    Key("signals", "", Kind.FLAG, "Signals",
        "Whether its bound molecules count in the signal. By default a source's do, and a cell's "
        "do not. They take up receptors either way.", default=True),
    Key("keyed", "", Kind.FLAG, "Keyed",
        "Whether this source sends random bits of its own, in step with the link's symbols.",
        default=False, when=(f.LINK,), strict=True),
)
_CELL_KEYS = (
    *(
        Key(axis, "", Kind.QUANTITY, "Position",
            f"The position of this cell's centre, measured from the receiver's. {words}",
            axis, 0, LENGTH, -1e6, 1e6)
        for axis, words in (("x", "x is across."), ("y", "y is up from the floor."),
                            ("z", "The transmitter is on +z."))
    ),
    Key("radius", "", Kind.QUANTITY, "Radius", "This cell's radius, by default the receiver's.", "",
        "1 dimensionless", LENGTH, 1e-3, 1e3),
    _inherited("receptors", help="The number of receptors on this cell, by default as many as on "
               "the receiver. They are of the same kind and layout. 0 makes the cell an obstacle."),
    replace(_SOURCE_KEYS[-2], default=False),
)
# fmt: on
# The keys of the tables that have a name, such as [sources.drug].
OWNED_KEYS = {
    section: {key.name: replace(key, section=section) for key in keys}
    for section, keys in (("sources", _SOURCE_KEYS), ("cells", _CELL_KEYS))
}
ANY_OWNED = OWNED_KEYS["cells"] | OWNED_KEYS["sources"]


@lru_cache(maxsize=1024)
def key_of(name: str) -> Key:
    """By its own name, such as kb or drug.kb."""
    owner, _, own = name.rpartition(".")
    return replace(ANY_OWNED[own], name=name, owner=owner) if owner else KEYS[name]
