"""Columns that were computed from others, and so hold no data of their own."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation

import numpy as np

from rxgui.measurements.headers import names_non_specific
from rxgui.measurements.table import Column
from rxgui.system.arrays import Floats
from rxgui.system.errors import shown

_ROWS = 30  # that are compared
_MOST_REPEATS = 12


def summaries_among(columns: list[Column]) -> Iterator[tuple[Column, str]]:
    """Each that equals a statistic of neighbouring columns in every row, as far as digits tell."""
    if len(columns) < 3:
        return
    rows = np.unique(np.linspace(0, len(columns[0].cells) - 1, _ROWS).astype(np.int64))
    values = np.array([column.numbers.values[rows] for column in columns])
    rounding = np.array([_rounding(column, rows.tolist()) for column in columns])
    found: dict[int, str] = {}
    for first in range(len(columns)):
        for end in range(first + 2, min(first + _MOST_REPEATS, len(columns)) + 1):
            parts, slack = values[first:end], rounding + rounding[first:end].max(axis=0)
            # Where the parts agree within their digits, any of them would pass for the mean.
            is_telling = np.fmax.reduce(parts) - np.fmin.reduce(parts) > 4 * slack
            for what, statistic in _statistics(columns[first:end], parts):
                misses = np.abs(values - statistic) > 1.5 * slack
                hits = (is_telling & np.isfinite(values - statistic)).sum(axis=1)
                for k in np.flatnonzero(~misses.any(axis=1) & (hits > 2)).tolist():
                    if not first <= k < end and found.keys().isdisjoint(range(first, end)):
                        names = (shown(columns[j].name) for j in (first, end - 1))
                        found.setdefault(k, what.format(*names))
    yield from ((columns[k], found[k]) for k in sorted(found))


def _statistics(columns: list[Column], parts: Floats) -> Iterator[tuple[str, Floats]]:
    count = np.isfinite(parts).sum(axis=0)
    with np.errstate(all="ignore"):
        mean = np.nansum(parts, axis=0) / count
        deviation = np.sqrt(np.nansum((parts - mean) ** 2, axis=0) / (count - 1))
        error = deviation / np.sqrt(count)
    yield "the mean of {} to {}", mean
    yield "the deviation of {} to {}", deviation
    yield "the error of {} to {}", error
    are_controls = [names_non_specific(column.header) for column in columns]
    if sorted(are_controls) == [False, True]:
        total, control = parts[np.argsort(are_controls)]
        yield "the difference of {} and {}", total - control


def _rounding(column: Column, rows: list[int]) -> Floats:
    """Half of each cell's last digit. Zeros at the end may be left out, so others tell too."""
    sizes, digits = np.abs(column.numbers.values[rows]), [Decimal(0).as_tuple()]
    for row in rows:
        try:
            digits.append(Decimal(column.cells[row].replace(",", ".")).normalize().as_tuple())
        except InvalidOperation:
            continue
    decimals = min(each.exponent for each in digits if isinstance(each.exponent, int))
    significant = min(max(len(each.digits) for each in digits), 12)
    halves: Floats = np.fmax(10.0**decimals / 2, 5 * sizes / 10.0**significant)
    return halves
