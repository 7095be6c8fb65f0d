"""Makes the manual's pictures from the real product: python -m tests.docs.pictures."""

import contextlib
import tempfile
from pathlib import Path

import rxgui
from tests.docs import screenshots
from tests.docs.screenshots import IMAGES
from tests.docs.test_manual import BLOCK, text_of


@contextlib.contextmanager
def files_of(page):
    """In a folder with the scenarios and data that this page of the manual prints."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for _, name, code in BLOCK.findall(text_of(IMAGES.parent / page)):
            if name:
                Path(name).write_text(code, "utf-8")
        yield


def worked_examples():
    """What the reader gets by following a page."""
    with files_of("tutorial.md"):
        rxgui.simulate(rxgui.load("cell.toml")).save(IMAGES / "tutorial.png", dpi=150)
    with files_of("cells.md"):
        cell = rxgui.load("cell.toml")
        rxgui.simulate(cell).save(IMAGES / "bath.png", dpi=150)
        doses = rxgui.sweep(cell, {"concentration": "0.1 nM:100 nM:7:log"})
        doses.save(IMAGES / "doses.png", dpi=150)
    with files_of("neighbours.md"):
        layer = rxgui.simulate(rxgui.load("layer.toml"))
        layer.save(IMAGES / "reach.png", dpi=150, per_cell=True)
    with files_of("recipes.md"):
        free = ["K_D", "scale", "background"]
        fit = rxgui.fit(rxgui.load("cell.toml"), "saturation.csv", free=free, vary="concentration")
        fit.save(IMAGES / "saturation.png", dpi=150)
        fit = rxgui.fit(rxgui.load("cycle.toml"), "cycle.csv", free=["kon", "koff", "scale"])
        fit.save(IMAGES / "single-cycle.png", dpi=150)


def figures():
    rxgui.fit(rxgui.load("sensorgrams")).save(IMAGES / "fit.png", dpi=150)
    rxgui.link(rxgui.load("message")).save(IMAGES / "link.png", size="two-column", dpi=120)
    for name in ("detectors", "link-degradation", "link-saturation", "four-levels"):
        rxgui.link(rxgui.load(name)).save(IMAGES / f"{name}.png", dpi=150)
    rxgui.link(rxgui.load("symbol-time")).save(
        IMAGES / "symbol-time.png", dpi=150, information=True
    )
    rxgui.sweep(rxgui.load("receivers")).save(IMAGES / "receivers.png", dpi=150)
    for number in range(3, 11):
        rxgui.sweep(rxgui.load(f"paper-fig{number}")).save(IMAGES / f"fig{number}.png", dpi=150)


if __name__ == "__main__":
    screenshots.main()
    figures()
    worked_examples()
