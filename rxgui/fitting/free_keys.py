"""The keys that a fit may change: their values in SI, their limits, and how they move."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rxgui.scenario.dimensions import (
    CONCENTRATION,
    LENGTH,
    PER_CONCENTRATION,
    RATE,
    TIME,
    Dimension,
    readable_unit,
    short,
)
from rxgui.scenario.features import IN_THE_STREAM
from rxgui.scenario.keys import FIT_KEYS, Key, Kind, key_of
from rxgui.scenario.names import known_name, owner_of, tidy_name
from rxgui.scenario.notation import NotationError, read_unit, split_quantity
from rxgui.scenario.scenario import Scenario, as_keywords, resolved, table_of
from rxgui.scenario.values import as_float, as_written
from rxgui.system.errors import InputError, bad_value

SCALE, OFFSET, BACKGROUND, SITES = FIT_KEYS
LINEAR = {SCALE: 1.0, OFFSET: 0.0, BACKGROUND: 0.0}  # with their values unless free or held
HELD_DIMENSIONS = {BACKGROUND: PER_CONCENTRATION, SITES: CONCENTRATION}
REACH = 1e6  # how many times above or below its start a key is sought
MOST_KEYS = 300
_FEWEST_SITES = 1e6  # per m³, which is one in a millilitre; a lower number has lost its unit
_DIGITS = 7  # of a fitted value in a scenario
_NUMBERS = (Kind.QUANTITY, Kind.SCALE, Kind.ANGLE, Kind.COUNT)
# Keys or sections.
_NOT_IN_THE_CURVE = (
    "simulation",
    "link",
    "triangles",
    "layout_seed",
    "clusters",
    "molar_mass",
    "tissue",
)
_FARTHEST_MOVE = 100.0  # of a cell, in a
_NEARLY_ABSORBING = 100.0  # D·a: the start for a rate of binding that is given as inf


@dataclass(frozen=True)
class FreeKey:
    """A step of 1 multiplies value + `shift` by e, so a key with a shift can reach 0.

    The offset, the background and a cell's position move by `shift` instead.
    """

    name: str
    label: str  # as the user spelled it, such as koff, or offset[2]
    start: float
    low: float = -math.inf
    high: float = math.inf
    shift: float = 0.0
    dimension: Dimension | None = None
    is_angle: bool = False
    # Whether `low` and `high` are values like any other, as a start of 0 is, and not just far off.
    has_ends: tuple[bool, bool] = (False, False)
    curve: int | None = None  # None if all curves share it
    is_additive: bool = False

    @property
    def own(self) -> str:
        """Its name without that of its source or cell."""
        return key_of(self.name).own if owner_of(self.name) else self.name

    @property
    def unit(self) -> str:
        return self.dimension.si_unit if self.dimension else ("deg" if self.is_angle else "")

    @property
    def scatter(self) -> float:
        """How many steps from its start other starts are tried."""
        return math.log(4 if self.is_angle or self.dimension in (LENGTH, TIME) else 300)

    def slope(self, value: float) -> float:
        """The change of the value in a step."""
        return self.shift if self.is_additive else value + self.shift

    def moved(self, value: float, step: float) -> float:
        change = step if self.is_additive else math.expm1(step)
        return min(max(value + self.slope(value) * change, self.low), self.high)

    def steps(self, value: float, to: float) -> float:
        if self.is_additive:
            return (to - value) / self.shift
        return math.log(abs((to + self.shift) / (value + self.shift)))

    def room(self, value: float) -> tuple[float, float]:
        """The steps to its limits."""
        if self.name in LINEAR:
            return -math.log(REACH), math.log(REACH)
        return self.steps(value, self.low), self.steps(value, self.high)


def own_name(given: object) -> str:
    return tidy_name(given) if tidy_name(given) in FIT_KEYS else known_name(given)


def free_names(words: Iterable[str]) -> dict[str, str]:
    """Each key's own name, with the user's spelling of it."""
    names: dict[str, str] = {}
    for word in words:
        name, (source, dot, own) = own_name(word), word.rpartition(".")
        if name in names:
            raise InputError(f"{names[name]} is free twice. Name it once.", "free")
        names[name] = source + dot + tidy_name(own)
    return names


def held_values(hold: Mapping[str, object]) -> dict[str, float]:
    """In SI."""
    held = {}
    for given, value in hold.items():
        if (name := tidy_name(given)) not in FIT_KEYS:
            remedy = f"is none of {', '.join(FIT_KEYS)}. Other keys are held as in the scenario."
            raise bad_value("hold", given, remedy)
        held[name] = _held_value(name, value)
    return held


def _held_value(name: str, value: object) -> float:
    wanted = "a number other than 0" if name == SCALE else "a number"
    if name == BACKGROUND:
        wanted += f', or one with a unit such as "{PER_CONCENTRATION.example}"'
    if name == SITES:
        wanted = 'a molar concentration with its unit, such as "10 nM", or 0'
    fault = bad_value(name, value, f"must be {wanted}.")
    try:
        number, text = split_quantity(str(as_written(name, value)))
        unit = read_unit(text) if text else None
    except NotationError:
        raise fault from None
    dimension = HELD_DIMENSIONS.get(name)
    is_suited = unit is None or (dimension is not None and unit.powers == dimension.powers)
    if not is_suited or not -1e100 < number < 1e100 or (name == SCALE and not float(number)):
        raise fault
    held = as_float(number * unit.size if unit else number)
    if name == SITES and held and held < _FEWEST_SITES:
        raise fault
    return held


def why_not_free(name: str, scenario: Scenario, free: Iterable[str] = ()) -> str | None:
    """What a key needs may come with one of the others that are `free`."""
    if name in FIT_KEYS:
        return None
    if name not in resolved(scenario).numbers:
        return "is no key of this scenario"
    key = key_of(name)
    table = table_of(scenario, key.owner)
    if key.kind not in _NUMBERS:
        return "is not a number"
    if name != "symbol" and {key.own, key.section} & set(_NOT_IN_THE_CURVE):
        return "is no continuous parameter of the expected curve"
    if (unmet := table.unmet(key.own)) and table.dotted(unmet.key) not in {*free, name}:
        return f"has an effect only with {unmet.words}"
    if other := table.barring(key.own):
        return f"cannot be combined with {other.words}"
    if name == "velocity" and table.flow == "stokes" and any(table.finding(IN_THE_STREAM)):
        return 'needs flow = "uniform" beside other cells or a floor'
    if getattr(table, key.own) is None:
        return "has no value in the scenario to start from. Set one"
    if key.own == "receptors" and table.kon is None and table.layout != "random":
        return 'counts particular triangles in this layout. Use layout = "random", or kon'
    return None


def free_keys(
    names: Mapping[str, str],
    each: Container[str],
    scenarios: Sequence[Scenario],
    span: float,
    size: float,
    bath: float,
    sites: FreeKey | None = None,
) -> list[FreeKey]:
    """For data that last `span` seconds, with values of about `size`, in baths up to `bath`."""

    def key_for(name: str, label: str, scenario: Scenario) -> FreeKey:
        if reason := why_not_free(name, scenario, names):
            raise InputError(f"{label} cannot be free: it {reason}.", name)
        if name == BACKGROUND:
            shift, dimension = size / bath, PER_CONCENTRATION
            return FreeKey(name, label, 0.0, shift=shift, dimension=dimension, is_additive=True)
        if name == OFFSET:
            return FreeKey(name, label, 0.0, shift=size, is_additive=True)
        if name in FIT_KEYS:
            return sites if sites and name == SITES else FreeKey(name, label, 1.0)
        return _scenario_key(key_of(name), label, scenario, span, names)

    keys = []
    for name, label in names.items():
        if name not in each:
            keys.append(key_for(name, label, scenarios[0]))
            continue
        for curve, scenario in enumerate(scenarios):
            key = key_for(name, label, scenario)
            keys.append(replace(key, label=f"{label}[{curve + 1}]", curve=curve))
    if len(keys) > MOST_KEYS:
        raise InputError(f"{len(keys)} values are free, and {MOST_KEYS} is the most.", "each")
    return keys


def _scenario_key(
    key: Key, label: str, scenario: Scenario, span: float, free: Mapping[str, str]
) -> FreeKey:
    numbers, unit = resolved(scenario).numbers, 1.0
    if key.kind is Kind.QUANTITY and key.dimension is not None:
        unit = resolved(scenario).scales.in_si(1, key.dimension)
    start, shift = numbers[key.name] * unit, _shift(key, unit, span)
    if key.is_position:
        low, high = (start + side * _FARTHEST_MOVE * unit for side in (-1, 1))
        return FreeKey(key.name, label, start, low, high, unit / 2, key.dimension, is_additive=True)
    if math.isinf(start):
        start = 100 * shift or _NEARLY_ABSORBING * unit
    if start + shift == 0:
        raise InputError(f"{label} cannot be fitted from 0. Set it to a rough guess.", key.name)
    low, high = 0 if shift else start / REACH, (start + 10 * shift) * REACH
    if key.kind is not Kind.QUANTITY or "radius" not in free:  # or else the unit itself moves
        low, high = max(low, key.low * unit * (1 + 1e-12)), min(high, key.high * unit * (1 - 1e-12))
    if are_triangles := key.own == "receptors" and numbers["kon"] is None:
        high = numbers["triangles"]
    low = max(low, 1.0) if key.kind is Kind.COUNT else low
    start = min(max(start, low), high)
    is_angle = key.kind is Kind.ANGLE
    has_floor = is_angle or key.dimension == TIME or (key.low == 1 and "radius" not in free)
    has_ends = (has_floor, is_angle or are_triangles)
    return FreeKey(key.name, label, start, low, high, shift, key.dimension, is_angle, has_ends)


def _shift(key: Key, unit: float, span: float) -> float:
    """A value small enough for the curve to be linear in the key below it."""
    if key.kind is Kind.ANGLE:
        return 90.0
    if key.dimension == RATE:
        return 0.1 / span
    if key.dimension == TIME:
        return 0.1 * span
    return 0.1 * unit if key.default == 0 else 0.0


def written(key: FreeKey, value: float) -> str | float:
    """As a scenario takes it, exactly."""
    return f"{value!r} {key.unit}" if key.dimension else value


def with_values(scenario: Scenario, pairs: Sequence[tuple[FreeKey, float]]) -> Scenario:
    """Each as a user would write it: in the scenario's kind of unit, and counts rounded."""
    pairs = [(key, value) for key, value in pairs if key.name != SITES]
    whole = {key.name: round(v) for key, v in pairs if key_of(key.name).kind is Kind.COUNT}
    exact = scenario.replace(**({key.name: written(key, value) for key, value in pairs} | whole))
    try:
        return exact.replace(
            **({k.name: _readable(k, v, exact, scenario) for k, v in pairs} | whole)
        )
    except InputError:  # rounding took a value past its limit
        return exact


def spoken(key: FreeKey, value: float, scenario: Scenario) -> str:
    """Such as "kon = 2e5 1/(M·s)", for a sentence."""
    unit, size = readable_unit(value, key.dimension) if key.dimension else (key.unit, 1.0)
    is_a_quantity = key.name not in FIT_KEYS and key_of(key.name).kind is Kind.QUANTITY
    if scenario.units == "dimensionless" and is_a_quantity and key.dimension:
        unit, size = "", resolved(scenario).scales.in_si(1, key.dimension)
    return f"{key.label} = {short(value / size, 3)} {unit}".rstrip()


def _readable(key: FreeKey, value: float, scenario: Scenario, start: Scenario) -> str | float:
    is_relative = scenario.units == "dimensionless" and key_of(key.name).kind is Kind.QUANTITY
    if key.dimension is None or is_relative:
        return float(short(getattr(scenario, key.name), _DIGITS))
    unit, size = readable_unit(value, key.dimension)
    if key.dimension == TIME and (
        own := split_quantity(str(as_keywords(start).get(key.name, 0)))[1]
    ):
        with suppress(NotationError):  # a stop in seconds stays in seconds
            unit, size = own, float(read_unit(own).size)
    return f"{short(value / size, _DIGITS)} {unit}"
