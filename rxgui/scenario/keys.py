"""Every parameter, declared once. Files, `--set`, the panels and the manual follow from here."""

import difflib
from dataclasses import dataclass
from enum import Enum, auto

from rxgui.scenario.dimensions import BINDING_RATE, DIFFUSIVITY, LENGTH, RATE, TIME, Dimension
from rxgui.system.errors import InputError, shown

FORMAT = 1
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


@dataclass(frozen=True)
class Key:
    name: str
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
    rare: bool = False


# fmt: off
_KEYS = (
    Key("diffusion", "medium", Kind.SCALE, "Diffusion", "The molecules' diffusion coefficient.",
        "D", "5e-9 m^2/s", DIFFUSIVITY, 1e-30, 1e6),
    Key("kd", "medium", Kind.QUANTITY, "Degradation",
        "The rate at which free molecules degrade. Bound ones do not.", "k_d", 0, RATE),
    Key("distance", "transmitter", Kind.QUANTITY, "Distance",
        "From the receiver's centre to the transmitter.", "r_0", None, LENGTH, 1, 1e6),
    Key("molecules", "transmitter", Kind.COUNT, "Molecules", "Released in each pulse.", "N",
        high=10**7),
    Key("radius", "receiver", Kind.SCALE, "Radius", "The receiver's radius.", "a", "0.5 um",
        LENGTH, 1e-15, 1e6),
    Key("kf", "receiver", Kind.QUANTITY, "Binding",
        "The binding rate of the whole sphere if it were all receptor, not that of one receptor: "
        "multiply a rate per receptor by the number of triangles. Also takes 1/(M*s), or a "
        "surface reactivity in m/s.", "k_f", None, BINDING_RATE, choices=("inf",)),
    Key("kb", "receiver", Kind.QUANTITY, "Unbinding",
        "The rate at which a bound molecule comes off. With kf = inf it binds again at once.",
        "k_b", 0, RATE),
    Key("receptors", "receiver", Kind.COUNT, "Receptors", "How many triangles are receptors.",
        "M", "all", high=81920, choices=("all",)),
    Key("triangles", "receiver", Kind.COUNT, "Triangles",
        "Of the icosphere: 20 times a power of 4. Fewer triangles make larger receptors.",
        default=5120, low=20, high=81920),
    Key("layout", "receiver", Kind.CHOICE, "Layout",
        "random: drawn anew for each release, which is the average that theory describes. "
        "frozen: one draw. even: spread evenly. cap: the triangles nearest to one direction.",
        default="random", choices=("random", "frozen", "even", "cap")),
    Key("occupancy", "receiver", Kind.FLAG, "Occupancy",
        "A receptor holds one molecule at a time.", default=False),
    Key("cap_angle", "receiver", Kind.ANGLE, "Cap angle",
        "Degrees between the cap's centre and the transmitter.", default=0, high=180, rare=True),
    Key("layout_seed", "receiver", Kind.COUNT, "Layout seed", "Decides a frozen layout.",
        default=1, high=2**63 - 1, rare=True),
    Key("duration", "simulation", Kind.QUANTITY, "Duration",
        "The time that is simulated. With a link, it defaults to the whole message.",
        "T", None, TIME, 1e-9),
    Key("releases", "simulation", Kind.COUNT, "Releases", "Independent repeats to average.",
        default=1000, low=1, high=10**9),
    Key("method", "simulation", Kind.CHOICE, "Method",
        "contact: no time step, and the fastest. tracked: moves every molecule. "
        "fixed-step: the paper's algorithm, with its bias.",
        default="contact", choices=("contact", "tracked", "fixed-step")),
    Key("time_step", "simulation", Kind.QUANTITY, "Time step", "For fixed-step only.", "Δt",
        "0.001 dimensionless", TIME, 1e-30, 100, rare=True),
    Key("samples", "simulation", Kind.COUNT, "Samples",
        "Counts are taken at duration·k/samples, for k = 0 to samples.",
        default=120, low=1, high=10**5, rare=True),
    Key("seed", "simulation", Kind.COUNT, "Seed",
        "The same scenario and version give the same counts, however the work is divided.",
        default=1, high=2**63 - 1, rare=True),
    Key("model", "theory", Kind.CHOICE, "Model",
        "paper: as published. balanced: also corrects unbinding. occupancy: receptors fill up. "
        "auto: occupancy where that is on, and balanced otherwise.",
        default="auto", choices=MODELS),
    Key("pattern", "link", Kind.BITS, "Pattern",
        "The bits to send, as text. A 1 releases the molecules at the start of its symbol.",
        low=1, high=MOST_BITS),
    Key("random_bits", "link", Kind.COUNT, "Random bits",
        "In place of a pattern: this many equally likely bits, new in each release.",
        low=1, high=MOST_BITS),
    Key("symbol", "link", Kind.QUANTITY, "Symbol", "The duration of one bit.", "T_s", None, TIME,
        1e-9),
    Key("sample_at", "link", Kind.QUANTITY, "Sample at",
        "When within a symbol the count is read. By default at the peak of one pulse, or at the "
        "symbol's end if that is sooner.", "t_s", None, TIME),
)
# fmt: on

KEYS = {key.name: key for key in _KEYS}
SECTIONS = tuple(dict.fromkeys(key.section for key in _KEYS))
UNITS = Key(
    "units", "", Kind.CHOICE, "Units", "How bare numbers are read.", choices=("dimensionless", "SI")
)
_SETTINGS = ("format", "units", "sweep")


def tidy_name(name: object) -> str:
    return str(name).strip().lower().replace("-", "_").replace(" ", "_")


def known_name(name: object) -> str:
    """A key's or setting's own name, from any letter case."""
    tidy = tidy_name(name)
    if tidy in KEYS or tidy in _SETTINGS:
        return tidy
    by_symbol = {tidy_name(key.symbol).replace("_", ""): key.name for key in _KEYS if key.symbol}
    guess = by_symbol.get(tidy.replace("_", "")) or nearest(tidy, (*KEYS, *_SETTINGS))
    remedy = f'Did you mean "{guess}"?' if guess else f"The keys are {', '.join(KEYS)}."
    raise InputError(f"unknown key {shown(name)}. {remedy}")


def nearest(word: str, known: tuple[str, ...]) -> str | None:
    matches = difflib.get_close_matches(word[:100], known, n=1, cutoff=0.5)
    return matches[0] if matches else None
