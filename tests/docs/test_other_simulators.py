import re
from pathlib import Path

import pytest

import rxgui
from rxgui.scenario.keys import KEYS, OWNED_KEYS
from rxgui.scenario.scenario import resolved
from rxgui.simulator.sources import sent_levels

PAGE = (Path(__file__).parents[2] / "docs" / "other-simulators.md").read_text("utf-8")
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in PAGE.splitlines()
    if line.startswith("| ")
]


def test_every_key_has_one_row_that_speaks_of_both_simulators():
    rows = [row for row in ROWS if row[0].startswith("`")]
    listed = [name for row in rows for name in re.findall(r"`(\w+)`", row[0])]
    keys = {*KEYS, *(name for names in OWNED_KEYS.values() for name in names)}
    assert sorted(listed) == sorted(keys)
    assert [row for row in rows if len(row) != 3 or not all(row)] == []


@pytest.mark.parametrize("levels", [4, 8])
def test_the_tables_bits_send_the_levels_in_order(levels):
    theirs, ours = (
        [cell.strip("`") for row in ROWS if row[0] == title for cell in row[1:] if cell]
        for title in (f"AcCoRD, of {levels}", f"rxgui, of {levels}")
    )
    link = rxgui.load("fig6").replace(levels=levels, symbol=1, sample_at=1, pattern="".join(ours))
    sent = sent_levels(resolved(link).experiment, 0, 1)[0, 0]
    assert sent.tolist() == [int(bits, 2) for bits in theirs] == list(range(levels))
