"""Names that stand over several columns, as Prism, Octet and plot digitisers write them."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from rxgui.measurements.headers import (
    is_only_a_unit,
    names_errors,
    names_only_x,
    names_time,
    unit_in,
)
from rxgui.measurements.numbers import Numbers
from rxgui.system.errors import shown


def joined_names(upper: list[str], labels: list[str]) -> list[str] | None:
    """If the lower row labels the parts of what the upper one names: X and Y, or Mean, SD, N."""
    while not labels[-1]:
        labels = labels[:-1]
    owners: list[str] = []
    for name in [*upper, *[""] * len(labels)][: len(labels)]:
        owners.append(name or (owners[-1] if owners else ""))
    pairs = list(zip(owners, labels, strict=True))
    runs = groupby((pair for pair in pairs if all(pair)), key=lambda pair: pair[0])
    parts = [part for _, run in runs if len(part := tuple(label for _, label in run)) > 1]
    are_alike = len(parts) > 1 and len(set(parts)) == 1 and not any(map(is_only_a_unit, parts[0]))
    are_points = {label.upper() for label in labels if label} == {"X", "Y"}
    is_a_note = sum(map(bool, upper)) < 2 or any(name.endswith(":") for name in upper)
    is_time_above = not (is_a_note or any(map(names_time, labels))) and any(
        not label and (names_time(owner) or unit_in(owner)) for owner, label in pairs
    )
    return [_joined(*pair) for pair in pairs] if are_alike or are_points or is_time_above else None


def _joined(owner: str, label: str) -> str:
    if label.upper() in ("X", "Y"):
        return f"{owner} {label.upper()}".strip()
    if names_time(label) and not names_only_x(label):
        return label
    if is_only_a_unit(label):
        return f"{owner} ({label.strip('()[]')})"
    return owner if owner and label.lower() == "mean" else f"{owner} {label}".strip()


def spread_names(names: list[str], columns: Sequence[Numbers], notes: list[str]) -> list[str]:
    """Where each name is followed by equally many columns that have none."""
    starts = [k for k, name in enumerate(names[: len(columns)]) if name]
    if len(starts) > 1 and starts[1] == starts[0] + 1:
        starts = starts[1:]  # the one time that serves all
    size = _common_span(starts, len(names), len(columns))
    if size < 2 or any(names_time(names[k]) or names_errors(names[k]) for k in starts):
        return names
    spans = [[k for k in range(s, len(columns))[:size] if len(columns[k].filled)] for s in starts]
    has_own_times = starts[0] == 0
    size = max(span[-1] + 1 - s if span else 0 for s, span in zip(starts, spans, strict=True))
    if size < 2 or (has_own_times and not all(columns[k].ascend for k in starts)):
        return names
    spread = names + [""] * (len(columns) - len(names))
    for start, span in zip(starts, spans, strict=True):
        name, skipped = names[start], 1 if has_own_times else 0
        for k in span[skipped:]:
            spread[k] = f"{name} #{k - start + 1 - skipped}" if size - skipped > 1 else f"{name} Y"
        if has_own_times:
            spread[start] = f"{name} X"
    meaning = "its times and values" if has_own_times else "repeats"
    notes.append(
        f"Each name, such as {shown(names[starts[0]])}, stands over {size} columns, "
        f"which are read as {meaning}."
    )
    return spread


def _common_span(starts: list[int], named: int, filled: int) -> int:
    """0 if they differ. The header may lack its last blank cells, and the last columns be blank."""
    if len(starts) < 2:
        return filled - starts[0] if starts and named >= filled else 0
    size, *others = {b - a for a, b in pairwise(starts)}
    is_spaced = starts[0] == 0 and 1 < filled - starts[-1] < size  # by blank columns
    return size if not others and (is_spaced or starts[-1] + size in (named, filled)) else 0
