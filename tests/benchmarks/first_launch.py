"""A first launch beside another checkout's: python -m tests.benchmarks.first_launch CHECKOUT.

It times the window from the command to moving molecules, with an empty cache, in turns.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import row
from tests.benchmarks.window import seconds_to_end, until_molecules_move
from tests.support.display import virtual_display

ROUNDS = 5


def first_launch(display, checkout):
    with tempfile.TemporaryDirectory() as folder:
        own = {"RXGUI_CACHE": folder, "XDG_CONFIG_HOME": folder, "PYTHONPATH": str(checkout)}
        process, seconds = until_molecules_move(display, PYTHONSAFEPATH="1", **own)
        seconds_to_end(process)
    return seconds


def main(other):
    checkouts = Path(other).resolve(), Path(__file__).parents[2]
    with virtual_display() as display:
        os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb")
        pairs = [[first_launch(display, each) for each in checkouts] for _ in range(ROUNDS)]
    ratios = [old / new for old, new in pairs]
    row("Other, s", "This, s", "Times as quick", "In single rounds")
    row(*["---"] * 4)
    times = (f"{statistics.median(each):.1f}" for each in zip(*pairs, strict=True))
    row(*times, f"{statistics.median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
