"""A name for each column, from one or two lines. A name stands over the blanks to its right."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise, zip_longest

from rxgui.measurements.grid import Grid
from rxgui.measurements.headers import is_only_a_unit, names_errors, names_only_x, names_time
from rxgui.measurements.numbers import Numbers, is_number
from rxgui.measurements.text import spaced_names
from rxgui.system.errors import printable, shown

_LONGEST_NAME = 120


def header_of(grid: Grid, above: list[int], width: int, notes: list[str]) -> list[str]:
    """The line above the numbers, with the one above that if it cannot stand alone."""
    if not (rows := [_names(grid, line, width) for line in above]):
        return []
    names, upper = rows[-1], rows[-2] if len(rows) > 1 else []
    if sum(map(bool, names)) < 2 and names[0] and not names_time(names[0][:12]):
        is_header = len(upper) >= width and any(map(names_time, upper))
        return upper if is_header else []  # it was a title, or a remark under the header
    if grid.lines is not None and len(names) != width:
        notes.append(f"{grid.place(above[-1])} has no name for each column, so it is no header.")
        return []
    if above[-2:] != [above[-1] - 1, above[-1]] or not _completes(upper, names):
        return names
    tops, labels = zip(*zip_longest(upper, names, fillvalue=""), strict=True)
    return list(map(_joined, filled_on(tops), labels))


def filled_on(cells: Sequence[str]) -> list[str]:
    """As they read where merged cells were exported."""
    return list(accumulate(cells, lambda earlier, own: own or earlier, initial=""))[1:]


def _names(grid: Grid, line: int, width: int) -> list[str]:
    row = grid.rows[line] if grid.lines is None else spaced_names(grid.lines[line], width)
    names = [printable(" ".join(cell[:_LONGEST_NAME].split())) for cell in row] or [""]
    if grid.separator is None:
        names = [name.removesuffix(".0") if is_number(name) else name for name in names]
    return [names[0].lstrip("#% ") or names[0], *names[1:]]


def _completes(upper: list[str], lower: list[str]) -> bool:
    """The lower line has units, or labels that repeat, such as X and Y, or none under the time."""
    labels = Counter(filter(None, lower))
    if {label.upper() for label in labels} == {"X", "Y"} and len(upper) > 1:
        return True
    if sum(map(bool, upper)) < 2 or any(name.endswith(":") for name in upper):
        return False  # a title, or a note
    lacks_time = names_time(upper[0]) and not lower[0] and not any(map(names_time, lower))
    return min(labels.values()) > 1 or any(map(_is_a_unit, labels)) or lacks_time


def _is_a_unit(label: str) -> bool:
    return is_only_a_unit(label) or bool(re.fullmatch(r"[(\[].*[)\]]|[fpnuµμm]?M", label))


def _joined(owner: str, label: str) -> str:
    if _is_a_unit(label):
        return f"{owner} ({label.strip('()[]')})".strip()
    if names_time(label) and not names_only_x(label):
        return label
    if label.upper() in ("X", "Y"):
        label = label.upper()
    return owner if owner and label.lower() == "mean" else f"{owner} {label}".strip()


def spread_names(names: list[str], columns: Sequence[Numbers], notes: list[str]) -> list[str]:
    """Names at equal distances stand over repeats, or from the first column on over X and Y."""
    starts = [k for k, name in enumerate(names[: len(columns)]) if name]
    if starts[1:] and starts[1] == starts[0] + 1:
        starts = starts[1:]  # the one time that serves all
    sizes = {b - a for a, b in pairwise(starts)} or {len(names) - k for k in starts}
    is_even = len(sizes) == 1 and starts[-1] + min(sizes) >= len(columns)
    if not is_even or any(names_time(names[k]) or names_errors(names[k]) for k in starts):
        return names
    spans = [range(k, len(columns))[: min(sizes)] for k in starts]
    places = [(span[0], k) for span in spans for k in span if len(columns[k].filled)]
    size = max((k - start + 1 for start, k in places), default=0)
    own_times = 1 if starts[0] == 0 else 0
    if size < 2 or (own_times and not all(columns[k].ascend for k in starts)):
        return names
    spread = names + [""] * (len(columns) - len(names))
    for start, k in places:
        number = k - start + 1 - own_times
        part = "X" if number == 0 else "Y" if size - own_times == 1 else f"#{number}"
        spread[k] = f"{names[start]} {part}"
    meaning = "its times and values" if own_times else "repeats"
    example = shown(names[starts[0]])
    notes.append(f"Each name, such as {example}, stands over {size} columns, read as {meaning}.")
    return spread
