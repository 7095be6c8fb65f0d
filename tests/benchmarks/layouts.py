"""How soon theory follows a new layout, and a new rate: python -m tests.benchmarks.layouts."""

import math
import time

import rxgui
from tests.support.reference import scenario

LAYOUTS = ("random", "frozen", "even", "cap", "clusters")


def milliseconds(setting):
    start = time.process_time()
    rxgui.expected(setting)
    return f"{1000 * (time.process_time() - start):.0f}"


def main():
    rxgui.expected(scenario(receptors=100, occupancy=True))  # imports
    print("| Receptors of 81,920 | New layout (ms) | New kf (ms) | New kf, with occupancy (ms) |")
    print("|---|---|---|---|")
    for layout in LAYOUTS:
        for receptors in (640, 40_000):
            values = {"clusters": 10} if layout == "clusters" else {}
            setting = scenario(triangles=81_920, receptors=receptors, layout=layout, **values)
            first, second = (milliseconds(setting.replace(kf=kf)) for kf in (math.inf, 100))
            milliseconds(setting.replace(kf=200, occupancy=True))
            third = milliseconds(setting.replace(kf=300, occupancy=True))
            print(f"| {receptors}, `{layout}` | {first} | {second} | {third} |", flush=True)


if __name__ == "__main__":
    main()
