"""The options and help of the commands that make no table: pictures, examples and the doctor."""

from typing import Annotated

import typer
from typer import Argument, Option

from rxgui.cli.options import Outputs, Settings, Source


def render(
    source: Source,
    outputs: Outputs = None,
    settings: Settings = None,
    time: Annotated[
        str | None,
        Option(metavar="T", help="Of a still, such as 0.5 or '25 us'. Default: the peak."),
    ] = None,
    size: Annotated[str, Option(metavar="WxH", help="In pixels.")] = "1280x720",
    transparent: Annotated[bool, Option("--transparent", help="No background in a PNG.")] = False,
    plot: Annotated[bool, Option("--plot", help="Put the plot beside the scene.")] = False,
    frames: Annotated[int, Option(metavar="N", help="Of a movie, at 25 a second.")] = 120,
    turn: Annotated[bool, Option("--turn", help="Circle slowly in a movie.")] = False,
) -> None:
    """The 3D view with no window: .png, .gif, .mp4 or .vtp.

    Example: rxgui render welcome --time 0.5 -o a.png -o a.mp4
    """
    from rxgui.cli import tasks

    request = tasks.Request(source, settings, outputs)
    tasks.render(
        request, time=time, size=size, transparent=transparent, plot=plot, frames=frames, turn=turn
    )


def examples(name: Annotated[str | None, Argument(metavar="[NAME]")] = None) -> None:
    """List the examples, or print one to start from.

    Example: rxgui examples fig6 > cell.toml
    """
    from rxgui.scenario import loading

    if name is not None:
        print(loading.example_path(name).read_text("utf-8"), end="")
        return
    for example, description in loading.examples().items():
        print(f"{example:18}{description}")


def doctor() -> None:
    """Check versions, display, OpenGL and cache, and give remedies.

    Example: rxgui doctor
    """
    from rxgui.cli.doctor import examine

    raise typer.Exit(0 if examine() else 1)
