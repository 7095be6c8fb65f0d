"""Reactive receivers in diffusive molecular communication: theory, simulation and 3D view.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rxgui.system.errors import InputError
from rxgui.version import __version__

if TYPE_CHECKING:
    from rxgui.api.curves import cir, expected, green
    from rxgui.api.fits import Fit, fit
    from rxgui.api.measured import read_data
    from rxgui.api.rendering import plotter, render
    from rxgui.api.results import Family, Link, Run, open_run
    from rxgui.api.samples import Samples, sample
    from rxgui.api.simulations import link, simulate, sweep
    from rxgui.scenario.loading import load
    from rxgui.scenario.scenario import Scenario

__all__ = [
    "Family",
    "Fit",
    "InputError",
    "Link",
    "Run",
    "Samples",
    "Scenario",
    "__version__",
    "cir",
    "expected",
    "fit",
    "green",
    "link",
    "load",
    "open_run",
    "plotter",
    "read_data",
    "render",
    "sample",
    "simulate",
    "sweep",
]

# Loaded on first use, so that a command or a program pays only for what it needs.
_HOMES = {
    "api.curves": ("cir", "expected", "green"),
    "api.fits": ("Fit", "fit"),
    "api.measured": ("read_data",),
    "api.rendering": ("plotter", "render"),
    "api.results": ("Family", "Link", "Run", "open_run"),
    "api.samples": ("Samples", "sample"),
    "api.simulations": ("link", "simulate", "sweep"),
    "scenario.loading": ("load",),
    "scenario.scenario": ("Scenario",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"rxgui.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'rxgui' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
