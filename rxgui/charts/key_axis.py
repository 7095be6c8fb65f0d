"""A swept key as a horizontal axis."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rxgui.reports.labels import Units, title_of
from rxgui.scenario.keys import key_of
from rxgui.scenario.names import owner_of
from rxgui.study.dose_response import is_logarithmic
from rxgui.study.ensemble import Ensemble
from rxgui.system.arrays import Floats


class KeyAxis(NamedTuple):
    label: str
    x: Floats  # of the points
    factor: float = 1.0  # from the scenario's attribute to the axis
    logarithmic: bool = False
    names: list[str] | None = None  # for choices, which stand at 0, 1, ...


def key_axis(
    points: Sequence[Ensemble], name: str, physical: bool, as_choices: bool = False
) -> KeyAxis:
    key, values = key_of(name), [getattr(point.scenario, name) for point in points]
    label = title_of(points[0].scenario, name) + (f" of {owner_of(name)}" if owner_of(name) else "")
    if as_choices or not key.kind.has_order or math.inf in values:
        names = [Units(point.scenario, physical).value_of(name) for point in points]
        return KeyAxis(label, np.arange(len(names), dtype=np.float64), names=names)
    x = np.array(values, dtype=np.float64)
    logarithmic = is_logarithmic(name, x)
    typical = float(np.median(x[x > 0])) if logarithmic else x.max()
    unit, factor = Units(points[0].scenario, physical).key_unit(name, typical)
    return KeyAxis(f"{label} ({unit})" if unit else label, x * factor, factor, logarithmic)
