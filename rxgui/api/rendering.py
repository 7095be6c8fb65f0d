"""Stills and movies, for programs and commands."""

import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rxgui.api.job import progress_bar
from rxgui.reports.labels import prefers_physical
from rxgui.scenario.dimensions import short
from rxgui.scenario.keys import KEYS
from rxgui.scenario.scenario import Scenario, resolved
from rxgui.scenario.values import Amount, as_written, read_value
from rxgui.scene.export.shot import (
    FRAME_RANGE,
    MOVIE_TYPES,
    PIXEL_RANGE,
    SHOWN,
    Shot,
    ShotOptions,
    check_shot_path,
    take,
)
from rxgui.scene.look import Look, opens_cut_away
from rxgui.simulator.watching.playback import playable_duration
from rxgui.system.errors import bad_value
from rxgui.system.files import PathLike, write_each
from rxgui.theory.models import nearest_with_curve
from rxgui.theory.summary import summarise

if TYPE_CHECKING:
    from pyvista import Plotter

_STILL_FRAMES = 200  # up to a still's time, for the count that its plot shows


def render(
    scenario: Scenario,
    path: PathLike,
    time: float | str | None = None,
    *,
    size: tuple[int, int] | str = (1280, 720),
    transparent: bool = False,
    plot: bool = False,
    frames: int = 120,
    turn: bool = False,
    show: str = "auto",
) -> None:
    """Draw one release without a window: a still (.png, .vtp) or a movie (.gif, .mp4).

    A still is taken at `time`, which is read like any quantity of the scenario and defaults to
    the peak. A movie has `frames` frames, evenly spaced over the duration. `size` is in pixels,
    `transparent` leaves out a PNG's background, and `plot` puts the plot beside the scene. With
    `turn`, a movie's camera circles slowly. Where a release among several cells proves too slow,
    they are coloured by theory; `show` may be "release" or "theory" to insist on either.
    """
    options = ShotOptions(pixels(size), transparent, plot, frames, turn)
    render_all(scenario, [path], [], time, options, show)


def plotter(
    scenario: Scenario, time: float | str | None = None, *, show: str = "auto"
) -> "Plotter":
    """The scene of a still as an off-screen `pyvista.Plotter`, to restyle, add to or export.

    `time` and `show` are as in `render`, and lengths are in a. `actors["receiver"]` shows a
    `PolyData` with one cell for each of the `triangles`, and the arrays `receptors` and `bound`.
    """
    from rxgui.scene.export.studio import plotter_of  # nothing else in `rxgui` loads VTK

    return plotter_of(_still_of(scenario, time, show))


def render_all(
    scenario: Scenario,
    paths: Iterable[PathLike],
    inputs: Sequence[PathLike],
    time: float | str | None,
    options: ShotOptions,
    show: str,
) -> None:
    if not _is_within(options.frames, FRAME_RANGE):
        remedy = "must be a whole number from {} to {}.".format(*FRAME_RANGE)
        raise bad_value("frames", options.frames, remedy)
    shot = replace(_still_of(scenario, time, show), options=options)

    def draw(path: Path) -> None:
        frames = options.frames if path.suffix.lower() in MOVIE_TYPES else 1
        with (
            progress_bar("Rendering", frames, 0, wanted=True) as tell,
            closing(take(shot, path)) as progress,
        ):
            for done in progress:
                tell(done)

    write_each([check_shot_path(options, path, inputs) for path in paths], draw)


def _still_of(scenario: Scenario, time: float | str | None, show: str) -> Shot:
    if show not in SHOWN:
        raise bad_value("show", show, f"must be one of {', '.join(SHOWN)}.")
    end = playable_duration(resolved(scenario).experiment)
    scenario = scenario.replace(sweep=None)
    times = np.unique(np.linspace(0, _still_time(scenario, time, end), _STILL_FRAMES))
    look = Look(physical=prefers_physical(scenario), cut_away=opens_cut_away(scenario))
    return Shot(scenario, times, len(times) - 1, look=look, show=show)


def _is_within(value: object, limits: tuple[int, int]) -> bool:
    return isinstance(value, Integral) and limits[0] <= int(value) <= limits[1]


def pixels(size: tuple[int, int] | str) -> tuple[int, int]:
    sides: Sequence[object] = size if isinstance(size, tuple | list) else ()
    if isinstance(size, str) and (match := re.fullmatch(r"(\d{1,9}) ?[xX×] ?(\d{1,9})", size)):
        sides = int(match[1]), int(match[2])
    if len(sides) != 2 or not all(_is_within(side, PIXEL_RANGE) for side in sides):
        remedy = "must be a width and a height from {} to {} pixels, such as 1280x720."
        raise bad_value("size", str(size), remedy.format(*PIXEL_RANGE))
    width, height = (int(str(side)) for side in sides)
    return width, height


def _still_time(scenario: Scenario, time: float | str | None, end: float) -> float:
    experiment = resolved(scenario).experiment
    if time is None:
        message = experiment.message
        first = (
            max(message.pattern.find("1"), 0) // message.bits_per_symbol * message.symbol
            if message and message.pattern
            else 0
        )
        setup = experiment.setup
        if setup.tissue and 0 in setup.baths:  # the receiver, deep within, says little of it
            return min(first + (setup.main.wash_out or end), end)
        peak = summarise(nearest_with_curve(setup), "auto", end)
        # Where theory has no curve, or nothing binds, there is no peak to show.
        return min(first + peak.peak_time, end) if peak.peak > 0 else end / 2
    key = replace(KEYS["duration"], name="time")
    amount = read_value(key, as_written("time", time), scenario.units)
    assert isinstance(amount, Amount)
    value = amount.dimensionless(resolved(scenario).scales)
    if value > end:
        raise bad_value("time", time, f"is past the end of the release, {short(end)} a²/D.")
    return value
