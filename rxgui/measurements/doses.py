"""Doses as people write them: bare, with units, as logarithms, and with words for none."""

import math
from collections.abc import Sequence

import numpy as np

from rxgui.measurements.headers import names_no_dose, read_dose_unit, sign_of_logarithm
from rxgui.measurements.numbers import Numbers, is_blank
from rxgui.scenario.notation import NotationError, read_unit, split_quantity
from rxgui.system.arrays import Floats
from rxgui.system.errors import InputError

_MOST_SPELLED_OUT = 10_000


def spelled_doses(cells: Sequence[str]) -> Numbers | None:
    """Of cells like "30 nM", "1 µM" and "vehicle", in the first unit among them, if any has one."""
    if len(cells) > _MOST_SPELLED_OUT:
        return None
    doses = np.array([math.nan if is_blank(cell) else 0.0 for cell in cells])
    try:
        given = (k for k, cell in enumerate(cells) if not (is_blank(cell) or names_no_dose(cell)))
        pairs = {k: split_quantity(cells[k].strip()) for k in given}
        has_units = any(unit for _, unit in pairs.values())
        units = [read_dose_unit(unit) for number, unit in pairs.values() if number and has_units]
        sizes = {unit: read_unit(unit).size / read_unit(units[0]).size for unit in units}
        doses[list(pairs)] = [float(number * sizes.get(unit, 1)) for number, unit in pairs.values()]
    except (NotationError, InputError, OverflowError):
        return None
    kinds = {read_unit(unit).powers for unit in units}
    are_doses = len(kinds) == 1 if has_units else any(map(names_no_dose, cells)) and len(pairs) > 0
    if not are_doses or np.isinf(doses).any():
        return None
    return Numbers(doses, are_doses=True, dose_unit=next(iter(units), None))


def logarithm_sign(header: str, numbers: Floats) -> int:
    """1 for logarithms, by their name or since none is above 0; -1 for "-log M"; else 0."""
    are_negative = (numbers < 0).any() and not (numbers > 0).any()
    return sign_of_logarithm(header) or (1 if are_negative else 0)


def from_logarithms(logarithms: Floats, cells: Sequence[str]) -> Floats:
    """Among logarithms like -9 to -5, a 0 stands for no dose, and not for 1 M."""
    is_control = np.array([names_no_dose(cell) for cell in cells])
    if logarithms[np.abs(logarithms) > 0].max(initial=-math.inf) <= -3:
        is_control |= logarithms == 0
    return np.where(is_control, 0.0, 10.0**logarithms)
