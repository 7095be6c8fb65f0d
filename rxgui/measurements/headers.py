"""What a column's name says of it: that it holds times, and in which unit, errors or doses."""

import re
from dataclasses import dataclass
from functools import lru_cache

from rxgui.scenario.dimensions import CONCENTRATION, TIME
from rxgui.scenario.notation import NotationError, plain, read_unit
from rxgui.scenario.values import dimensions_of
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.system.reading import IF_GARBLED

_TIME_WORDS = "time|times|elapsed|zeit|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|시간"
_TIME = re.compile(rf"(?<![^\W\d_])(?:{_TIME_WORDS})(?![^\W\d_])|^[tx]_?\d*$|[_ ]x$")
_X = re.compile(r"^x_?\d*$|[_ ]x$")
_ERROR = re.compile(
    r"(?<![^\W\d_])(?:y?err(?:ors?)?|s\.?d|s\.?e\.?m?|st(?:d|d?\.? ?dev|derr)|sigma|σ|dy|fehler"
    r"|uncertainty|standard deviation)(?![^\W\d_])|±|\+/?-"
)
_DEVIATION = re.compile(r"(?<![^\W\d_])(?:s\.?d|std|std?\.? ?dev|standard deviation)\b(?!.*err)")
_ASIDE = re.compile(
    r"temp(?:\.|erature?)?(?: ?[(\[].*[)\]])?(?:[_ ]y)?|t deg.*"
    r"|(?:.* )?(?:% ?cv|cv ?%|(?:upper|lower) limit)"
)
_DOSE = re.compile(
    r"(?i:(?<![^\W\d_])(?:conc|concentrations?|konzentration|doses?|dosis)(?![^\W\d_]))"
    r"|(?<![^\W_])(?:[fpnuμm]M|[pnuμm]?(?:g|mol)/[mμu]?[lL])\b|[(\[/ ]M[)\]]?$|^(?i:log\S* ?)\["
)
_DOSE_UNIT = re.compile(
    r"(?<![^\W_])(?:(?i:([fpnuμm]) ?m)|[fpnuμm]?(?:g|mol) ?/ ?[mμu]?[lL]|M)(?![^\W_])"
)
_CONCENTRATION = r"[fpnuμm]M|[fpnuμm]?(?:g|mol)/[mμu]?[lL]"
_VALUE_UNIT = re.compile(
    rf"(?:^|[^\d\s]|[^\W\d]\s?\d+)\s*[(\[](?:in )?({_CONCENTRATION}|M)[)\]]"
    rf"|(?:^|[^\d\s][\s,/]+)({_CONCENTRATION})(?:\s*#?\d+)?$"
)
# What stands in place of the µ must not be passed over, or µM would be read as M.
_LOST_MICRO = re.compile(r"(?<![^\s(\[/_])(?:[?]|[^\x00-\x7fα-ωΜ]{1,3}|Âμ)(?:M|g ?/|mol)\b")
_PREFIXES = {"femto": "f", "pico": "p", "nano": "n", "micro": "μ", "milli": "m"}
_MOLAR = re.compile(rf"(?i)({'|'.join(_PREFIXES)})molar")
_LOGARITHM = re.compile(r"(?i)(-) ?(?:log|lg)|(?<![^\W\d_])(?:log|lg)")
_OTHER_LOGARITHM = re.compile(r"(?i)(?<![^\W\d_])(?:ln|log ?_?[2e])(?![^\W_])")
_NO_DOSE = re.compile(r"(?i)(?:buffer|blank|vehicle|control|ctrl|dmso|untreated|no \w+)[ _#]*\d*")
_ROW_NUMBERS = re.compile(
    r"|#|n[or]?\.?|index|idx|id|obs|row ?(?:names?)?|point|frame|sample|tube|cycle|unnamed: 0"
)
_MEASURED = re.compile(r"bound|specific|product|response|signal|uptake")
_MODELLED = re.compile(
    r"(?<![^\W\d_])(?:fit|fitted|fitting|sim|simulated|model|residuals?)(?![^\W\d_])"
)
_BRACKETED = re.compile(r"(.*?)[(\[{<]\s*(?:in )?([^)\]}>]*)[)\]}>](.*)")
_SUFFIXED = re.compile(r"(.*?)(?:\s+in\s+|\s*[/,_ -]\s*)(a\^2/d|[^\W\d_]+)\.?")
_SPELLINGS = {"d": "day", "sek": "s", "sekunden": "s", "minuten": "min", "мин": "min", "с": "s"}
_DIMENSIONLESS = ("dimensionless", "a^2/d", "a2/d")


@dataclass(frozen=True)
class TimeUnit:
    name: str
    seconds: float | None  # None: a²/D, which only a scenario can turn into seconds


@dataclass(frozen=True)
class DoseUnit:
    name: str | None  # None where the file names none
    were_logarithms: bool = False  # then they are taken to be molar, unless a unit is named


SECOND = TimeUnit("s", 1.0)


def _folded(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
    return plain(spaced).lower()


def _unit(text: str) -> TimeUnit | None:
    text = plain(text[:200]).lower().strip(". ")
    if text in _DIMENSIONLESS:
        return TimeUnit("dimensionless", None)
    try:
        unit = read_unit(_SPELLINGS.get(text, text))
    except NotationError:
        return None
    is_a_time = unit.powers == TIME.powers
    return TimeUnit(text.replace("μ", "µ"), float(unit.size)) if is_a_time else None


def read_time_unit(text: object) -> TimeUnit:
    if not isinstance(text, str) or (unit := _unit(text)) is None:
        raise bad_value("time_unit", text, "must be a unit such as s, ms, min, h or dimensionless.")
    return unit


def is_only_a_unit(name: str) -> bool:
    return _unit(name.strip("()[] ")) is not None


def unit_in(name: str) -> TimeUnit | None:
    """As in "Time (s)", "t/min", "time_s" or "Seconds"."""
    name = _folded(name)
    if bracketed := _BRACKETED.fullmatch(name):
        return _unit(bracketed[2])
    suffixed = _SUFFIXED.fullmatch(name)
    if suffixed and _TIME.search(suffixed[1]) and not re.search(r"\d$", suffixed[1][1:]):
        return _unit(suffixed[2])
    return _unit(name) if len(name) > 3 or name in ("s", "sec", "ms", "min") else None


def names_time(name: str) -> bool:
    folded = _folded(name)
    if bracketed := _BRACKETED.fullmatch(folded):
        folded = bracketed[1].strip()
        if len(folded) == 1:  # T (°C) and x (µm) are no times
            return folded in "tx" and unit_in(name) is not None
    elif (suffixed := _SUFFIXED.fullmatch(folded)) and len(suffixed[1]) == 1:
        return suffixed[2] == "x" or unit_in(name) is not None
    return bool(_TIME.search(folded)) and not folded.endswith(("_y", " y"))


def names_only_x(name: str) -> bool:
    """X marks a curve's times in some exports, and a position in others."""
    return bool(_X.search(_folded(name)))


def names_y(name: str) -> bool:
    return bool(re.search(r"[_ ]y$", _folded(name)))


def _with_dose_unit(name: str) -> str:
    """In its usual spelling, also from "micromolar", and from a name that is all in capitals."""
    name = _MOLAR.sub(lambda word: f"{_PREFIXES[word[1].lower()]}M", plain(name[:200]))
    if name.isupper():
        name = re.sub(r"(?<![^\W_])[FPNUM](?:G/(?:M|U)?|(?=M\b))", lambda m: m[0].lower(), name)
    return name


@lru_cache(maxsize=1024)  # each curve asks it of every column
def names_doses(name: str) -> bool:
    """As "Dose" and "Ligand (nM)" do. "10 nM" names a curve."""
    name = re.sub(r"(?i)log ?10", "log", _with_dose_unit(name)).replace("_", " ")
    name = re.sub(r"\b(?:3 ?H|14C|3[23]P|35S|125 ?I)\b", "", name)  # a radioligand's label
    return bool(_DOSE.search(name)) and not re.search(r"(?<![\w-])\d", name)


def dose_unit_in(name: str) -> str | None:
    """As in "Ligand (nM)", "log M" or "conc_um"."""
    if _LOST_MICRO.search(plain(name[:200])):
        raise InputError(f"{shown(name)} has a unit that is not understood. {IF_GARBLED}.")
    found = [*_DOSE_UNIT.finditer(_with_dose_unit(name))]
    if not found:
        return None
    return f"{found[-1][1].lower()}M" if found[-1][1] else found[-1][0]


def value_unit_in(name: str) -> str | None:
    """A concentration, as in "Bound (nM)". Not "10 nM", "Shift (nm)" or "Rate (nM/min)"."""
    found = _VALUE_UNIT.search(plain(name[:200]).replace("_", " "))
    return found[found.lastindex or 0] if found else None


def read_dose_unit(text: object) -> str:
    try:
        powers = read_unit(plain(text[:200])).powers if isinstance(text, str) else None
    except NotationError:
        powers = None
    if powers not in [dimension.powers for dimension in dimensions_of(CONCENTRATION)]:
        raise bad_value("dose_unit", text, "must be a concentration, such as nM, uM or ng/mL.")
    return str(text).strip()


def sign_of_logarithm(name: str) -> int:
    """1 for "log[drug]", -1 for "-log M", and 0 for a name that tells of no logarithm."""
    found = _LOGARITHM.search(plain(name[:200]))
    return 0 if found is None else -1 if found[1] and found.start() == 0 else 1


def names_another_logarithm(name: str) -> bool:
    return bool(_OTHER_LOGARITHM.search(plain(name[:200])))


def names_row_numbers(name: str) -> bool:
    return bool(_ROW_NUMBERS.fullmatch(name.lower()))


def names_no_dose(name: str) -> bool:
    return bool(_NO_DOSE.fullmatch(name.strip()))


def names_non_specific(name: str) -> bool:
    return bool(
        re.search(r"(?<![^\W\d_])(?:nsb|(?:non|un)[- ]?specific)(?![^\W\d_])", _folded(name))
    )


def names_a_result(name: str) -> bool:
    """As "Bound (nM)" does, which has the unit of a dose and is none."""
    return bool(_MEASURED.search(_folded(name)))


def names_a_model(name: str) -> bool:
    """Instruments export their own fitted curves beside the measured ones."""
    return bool(_MODELLED.search(_folded(name)))


def names_an_aside(name: str) -> bool:
    """What is exported beside curves and is neither one nor its error, such as the temperature."""
    return bool(_ASIDE.fullmatch(_folded(name)))


def names_repeats(name: str) -> bool:
    return bool(re.search(r"(?:^|[_ ])n$", _folded(name)))


def names_deviations(name: str) -> bool:
    return bool(_DEVIATION.search(_folded(name).replace("_", " ")))


def names_errors(name: str) -> bool:
    return bool(_ERROR.search(_folded(name)))


def without_error_word(name: str) -> str:
    """What is left to tell whose errors these are."""
    return re.sub(r"[\W_]+|\bof\b", "", _ERROR.sub("", _folded(name)))


def curve_name(name: str) -> str:
    """Instruments mark a curve's two columns with _X and _Y."""
    return re.sub(r"(?<=.)[_ ]Y$", "", name).strip()
