"""A key's value for each curve, such as its dose, from what the file says beside the numbers."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from rxgui.measurements.curve import FILE, NAME, Curve, Label, no_dose_unit
from rxgui.measurements.headers import dose_unit_in, names_doses, names_no_dose, sign_of_logarithm
from rxgui.measurements.numbers import is_number
from rxgui.measurements.table import Column, Table
from rxgui.scenario.dimensions import CONCENTRATION
from rxgui.scenario.keys import Key
from rxgui.scenario.names import tidy_name
from rxgui.scenario.notation import NotationError, plain, read_unit, split_quantity
from rxgui.scenario.values import dimensions_of
from rxgui.system.errors import InputError, shown

Place = tuple[str, int]  # a label's origin, and which of its quantities

_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d{1,2})?"
# After a letter, digits may belong to a name, as in "cd162nM".
_QUANTITY = re.compile(
    rf"(?:(?<![^\W_])(?<!\d[.,])|(?<=[cC]onc))({_NUMBER})[ _]?[(\[]?([^\W\d_]+(?:/[^\W\d_]+)?)"
)
_BARE = re.compile(rf"(?i)(?:^|\b(?:conc\w*|dose)\W{{0,3}})({_NUMBER})(?: #\d+)?$")
# Biacore ends a name with the dose, and cuts long names short: "Cycle: 19 mAb 25 µg".
_CUT_SHORT = re.compile(rf"(?i)cycle\W{{1,2}}\d+ .+ ({_NUMBER}) ?([^\W\d_]{{0,2}}(?:/m?)?)")
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_MOST_LINES_ABOVE = 200


def labels_beside(table: Table, column: Column, axis: Column) -> Iterator[Label]:
    """Doses in a column that holds just one, and in a line above the table such as "Conc1 100"."""
    doses = [c for c in table.columns if names_doses(c.header) and _only_cell(c)]
    # Where each curve has its own, all stand on the same side of their values.
    before = (c for c in table.columns if doses and c.position < doses[0].position)
    are_after = sum(c.varies and not c.is_text for c in before) > 1
    for header in dict.fromkeys(map(_unnumbered, doses)):
        alike = [c for c in doses if _unnumbered(c) == header]
        side = [c for c in alike if (c.position > column.position) == are_after] or alike
        yield Label(header, _only_cell(min(side, key=lambda c: abs(c.position - column.position))))
    for row in table.grid.rows[max(table.rows[0] - _MOST_LINES_ABOVE, 0) : table.rows[0]]:
        cells = [cell.strip() for cell in row]
        if len(cells) > 1 and names_doses(header := cells[0].rstrip("0123456789:")):
            filled = [cell for cell in cells[1:] if cell]
            own = [cells[c.position - 1] for c in (column, axis) if 1 < c.position <= len(cells)]
            text = filled[0] if len(filled) == 1 else next(filter(is_number, own), "")
            if text[:1].isdigit():
                yield Label(header, text)


def _only_cell(column: Column) -> str:
    """Its one value, which may stand in the first row alone. Empty if it has several."""
    cells = set(map(str.strip, column.cells[:100])) - {""}
    cells = set(map(str.strip, column.cells)) - {""} if len(cells) == 1 else cells
    return cells.pop() if len(cells) == 1 else ""


def _unnumbered(column: Column) -> str:
    return re.sub(r"(?<=[^\W\d_])\d+\b", "", column.header)


def values_of(curves: Sequence[Curve], key: Key) -> list[str]:
    """As a scenario takes them. Each curve must have just one, in its name or beside its numbers.

    A place that is named for the key's source comes first. One that says the same of all curves,
    as "1 µM drug" in every name does, counts only if no place tells them apart.
    """
    found = [dict(chain(*(_values(label, key, c) for label in c._labels))) for c in curves]
    places = list(dict.fromkeys(chain(*found)))
    named = [place for place in places if key.owner and key.owner.lower() in place[0].lower()]
    telling = [p for p in places if len({own[p] for own in found if p in own}) > 1]
    places = named or telling or places
    return [
        _only_value(curve, key, [own[place] for place in places if place in own])
        for curve, own in zip(curves, found, strict=True)
    ]


def _only_value(curve: Curve, key: Key, values: list[str]) -> str:
    name, remedy = (
        shown(curve.name),
        f'Give one value for each curve, as in --vary "{key.name}=..."',
    )
    if not values:
        remedy += ", or leave that curve out with --columns"
        raise InputError(f"the file gives no {key.name} for {name}. {remedy}.", key.name)
    if len(set(values)) > 1:
        either = " or ".join(dict.fromkeys(values))
        raise InputError(f"{key.name} of {name} may be {either}. {remedy}.", key.name)
    if key.dimension == CONCENTRATION and _is_bare(values[0]) and split_quantity(values[0])[0]:
        raise no_dose_unit(f"the dose of {name}, {values[0]}, has")
    return values[0]


def _values(label: Label, key: Key, curve: Curve) -> Iterator[tuple[Place, str]]:
    text, is_dose = plain(label.text[:200]), key.dimension == CONCENTRATION
    values = list(_quantities(text, key))
    if not values and label.origin not in (NAME, FILE):
        values = list(_in_column(label.origin, text, key, curve))
    if not values and is_dose and label.origin != FILE:
        if names_no_dose(text):
            values = ["0"]
        elif label.origin == NAME and (bare := _BARE.search(text)):
            values = [_joined(bare[1], curve._dose_unit)]
        elif label.origin == NAME and (cut := _CUT_SHORT.fullmatch(text)):
            stub, unit = (plain(t).replace("u", "μ") for t in (cut[2], curve._dose_unit or cut[2]))
            values = [_joined(cut[1], curve._dose_unit)] if unit.startswith(stub) else []
    yield from (((label.origin, index), value) for index, value in enumerate(values))


def _quantities(text: str, key: Key) -> Iterator[str]:
    for number, unit in _QUANTITY.findall(text):
        if _suits(unit, key):
            yield _joined(number, unit)


def _suits(unit: str, key: Key) -> bool:
    try:
        powers = read_unit(unit).powers
    except NotationError:
        return False
    return key.dimension is not None and any(
        powers == dimension.powers for dimension in dimensions_of(key.dimension)
    )


def _in_column(header: str, cell: str, key: Key, curve: Curve) -> Iterator[str]:
    """A bare number, whose column is named for the key or for doses."""
    name = tidy_name(_BRACKETED.sub("", header))
    is_dose = key.dimension == CONCENTRATION
    if not _is_bare(cell):
        return
    if key.dimension is not None and name == f"{key.name.lower()}_si":  # as rxgui writes it
        yield _joined(cell, key.dimension.si_unit)
    elif is_dose and (names_doses(header) or name.endswith("concentration")):
        unit, number = dose_unit_in(header) or curve._dose_unit, split_quantity(cell)[0]
        if (sign := sign_of_logarithm(header)) and -100 < number < 100:
            cell, unit = f"{10 ** float(sign * number):.6g}", unit or "M"
        yield _joined(cell, unit)
    elif name.lower() == key.name.lower():
        units = (unit for unit in _BRACKETED.findall(plain(header)) if _suits(unit, key))
        yield _joined(cell, next(units, None))


def _is_bare(text: str) -> bool:
    try:
        return not split_quantity(text)[1]
    except NotationError:
        return False


def _joined(number: str, unit: str | None) -> str:
    return f"{number} {unit or ''}".strip().replace("μ", "µ")
