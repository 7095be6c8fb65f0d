"""The commands and their help. Each imports its work when it is called."""

from collections.abc import Callable
from typing import Annotated

import typer
from typer import Argument, Option

from rxgui.cli.options import (
    At,
    Axes,
    Curves,
    Effort,
    Fitting,
    Jobs,
    Output,
    Outputs,
    Overwrite,
    Picture,
    Rates,
    Reading,
    Scheduler,
    Settings,
    Size,
    Source,
    Spread,
    Vary,
    with_groups,
)
from rxgui.system.errors import InputError
from rxgui.version import __version__

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def command(function: Callable[..., None]) -> None:
    app.command()(with_groups(function))


def command_names() -> list[str]:
    return [each.callback.__name__ for each in app.registered_commands if each.callback]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rxgui {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reactive receivers in diffusive molecular communication.

    `rxgui [SCENARIO or RUN]` opens the window. A SCENARIO is a TOML file or the name of an
    example. Exit status: 0 done, 2 bad input, 130 interrupted, 1 anything else.

    \b
    Examples:
      rxgui fig6
      rxgui simulate fig6 --set kb=2 -o a.csv -o a.pdf
    """


@app.command(hidden=True)
def window(
    source: Annotated[str | None, Argument(metavar="[SCENARIO or RUN]")] = None,
    settings: Settings = None,
) -> None:
    """Open the window.

    Example: rxgui fig6 --set occupancy=true
    """
    from rxgui.gui.launch import launch

    raise typer.Exit(launch(source, settings or []))


@command
def theory(
    source: Source,
    *,
    settings: Settings = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="auto, paper, balanced or occupancy.")
    ] = None,
    output: Output,
    curves: Curves,
) -> None:
    """The expected number of bound molecules, without simulating.

    Example: rxgui theory fig6 --model paper -o a.csv -o a.pdf
    """
    from rxgui.cli.tasks import Task, contents, unswept

    if model is not None:
        settings = [*(settings or []), f"model={model}"]
    Task.of(source, unswept(source, settings), output, contents("theory", curves)).deliver()


@command
def simulate(
    source: Source, *, settings: Settings = None, output: Output, effort: Effort, curves: Curves
) -> None:
    """Simulate releases, with theory beside them.

    Example: rxgui simulate fig6 --set "kb=4e4 1/s" -o a.h5 -o a.csv -o a.svg
    """
    from rxgui.cli.tasks import Task, contents, unswept

    Task.of(source, unswept(source, settings), output, contents("counts", curves)).simulate(effort)


@command
def sweep(
    source: Source,
    *,
    vary: Vary = None,
    settings: Settings = None,
    output: Output,
    effort: Effort,
    at: At = "auto",
    curves: Curves,
) -> None:
    """A family of runs, over the values of one or two keys.

    Example: rxgui sweep fig6 --vary kb=0,0.5,1 -o a.csv -o a.pdf
    """
    from rxgui.cli.tasks import Task, contents, loaded

    if not (scenario := loaded(source, settings, vary)).sweep:
        raise InputError("there is nothing to vary. Add --vary kb=0,0.5,1 or a [sweep] section.")
    Task.of(source, scenario, output, contents("counts", curves, at=at)).simulate(effort)


@command
def link(
    source: Source,
    *,
    vary: Vary = None,
    settings: Settings = None,
    output: Output,
    effort: Effort,
    rates: Rates,
) -> None:
    """Send bits, and give the error rate against the threshold.

    With --vary, it gives the best error rate against a key.

    Example: rxgui link message --set symbol=1.5 -o a.csv -o a.pdf
    """
    from rxgui.cli.tasks import Task, contents, loaded

    scenario = loaded(source, settings, vary)
    Task.of(source, scenario, output, contents("link", Curves(), **vars(rates))).simulate(effort)


@command
def sample(
    source: Source,
    *,
    settings: Settings = None,
    outputs: Outputs = None,
    events: Annotated[
        bool, Option("--events", help="List each binding: when, where, until when, and its fate.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """The releases of `simulate`, one by one: .npz or .csv.

    With a link, it gives the level that each symbol sent, and every count that was read.

    Example: rxgui sample message --set releases=100 -o a.npz -o a.csv
    """
    from rxgui.cli import sample_task
    from rxgui.cli.tasks import unswept

    sample_task.sample(source, unswept(source, settings), outputs or [], events, jobs, scheduler)


@command
def paper(
    figures: Annotated[
        list[str] | None, Argument(metavar="[FIGURE]...", help="fig3 to fig10. By default, all.")
    ] = None,
    folder: Annotated[
        str | None, Option("--output", "-o", metavar="FOLDER", help="For fig3.pdf, fig3.csv, ...")
    ] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    size: Size = "one-column",
    axes: Axes = "auto",
    spread: Spread = False,
) -> None:
    """The paper's eight result figures, as PDF and CSV.

    Example: rxgui paper fig4 fig10 --set releases=1000 -o out
    """
    from rxgui.cli.tasks import contents, redo_paper

    output, shown = Output(size=size, axes=axes), contents("counts", Curves(spread))
    redo_paper(figures or [], settings, folder, output, shown, Effort(jobs, scheduler))


@command
def export(
    source: Annotated[str, Argument(metavar="RUN", help="A run or sweep saved as .h5.")],
    *,
    output: Output,
    error_rates: Annotated[
        bool, Option("--link", help="Give the error rates of a run that sent bits.")
    ] = False,
    rates: Rates,
    overwrite: Overwrite = False,
    at: At = "auto",
    curves: Curves,
) -> None:
    """Tables and figures from a saved run.

    Example: rxgui export a.h5 -o a.csv -o a.png --size slide
    """
    from rxgui.cli.tasks import Task, contents
    from rxgui.formats.run_file import read_run

    study, is_link = read_run(source), error_rates or rates.estimate or rates.information
    shown = contents("link" if is_link else "counts", curves, at=at, **vars(rates))
    Task(source, study, output, shown).export(overwrite)


@command
def fit(
    source: Source,
    fitting: Fitting,
    output: Output,
    reading: Reading,
    data: Annotated[
        list[str] | None,
        Argument(metavar="[DATA]...", help="Curves or dose tables: text or spreadsheets."),
    ] = None,
    curves: Annotated[
        str | None, Option(metavar="FILE", help="Write each point with its fit, as .csv.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Fit keys to measured curves, with 95% intervals.

    data = scale × bound + offset + background × the bath's concentration; --set holds those
    three, and sites, the concentration of binding sites that use up a table's doses. It writes
    .csv (the values), .toml (the fitted scenario) and figures. With no data it repeats the [fit] of
    a scenario or a saved run, or with --noise counts gives the best precision that one release
    allows.

    Example: rxgui fit fig6 --free distance --noise counts -o bound.csv
    """
    from rxgui.cli import fit_task

    scenario, held = fit_task.opened(source, settings or [])
    plan = fit_task.asked(scenario, data or [], reading, fitting, held)
    fit_task.fit(source, scenario, plan, output, curves)


@command
def render(
    source: Source, *, outputs: Outputs = None, settings: Settings = None, picture: Picture
) -> None:
    """The 3D view with no window: .png, .gif, .mp4 or .vtp.

    Example: rxgui render welcome --time 0.5 -o a.png -o a.mp4
    """
    from rxgui.api.rendering import pixels, render_all
    from rxgui.cli.tasks import unswept
    from rxgui.scenario.loading import scenario_path
    from rxgui.scene.export.shot import ShotOptions

    scenario = unswept(source, settings)
    if not outputs:
        raise InputError("render needs an output, such as -o a.png, -o a.gif or -o a.mp4.")
    size = pixels(picture.size)
    options = ShotOptions(size, picture.transparent, picture.plot, picture.frames, picture.turn)
    render_all(scenario, outputs, [scenario_path(source)], picture.time, options, picture.show)


@command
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


@command
def doctor() -> None:
    """Check versions, display, OpenGL and cache, and give remedies.

    Example: rxgui doctor
    """
    from rxgui.cli.doctor import examine

    raise typer.Exit(0 if examine() else 1)
