"""The commands, their options and their help."""

from typing import Annotated

import typer
from typer import Argument, Option

from rxgui.cli.fit_command import fit
from rxgui.cli.options import (
    At,
    Axes,
    Columns,
    Data,
    Dpi,
    Estimate,
    Information,
    Jobs,
    Outputs,
    Overwrite,
    PerCell,
    Resume,
    Scheduler,
    Settings,
    Sheet,
    Size,
    Source,
    Spread,
    TimeUnit,
    TimeZero,
    Vary,
)
from rxgui.cli.other_commands import doctor, examples, render
from rxgui.version import __version__

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def command_names() -> list[str]:
    return [command.callback.__name__ for command in app.registered_commands if command.callback]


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


@app.command()
def theory(
    source: Source,
    outputs: Outputs = None,
    settings: Settings = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="auto, paper, balanced or occupancy.")
    ] = None,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
    spread: Spread = False,
    per_cell: PerCell = False,
    data: Data = None,
    columns: Columns = None,
    time_unit: TimeUnit = None,
    time_zero: TimeZero = None,
    sheet: Sheet = None,
) -> None:
    """The expected number of bound molecules, without simulating.

    Example: rxgui theory fig6 --model paper -o a.csv -o a.pdf
    """
    from rxgui.cli import measured, tasks

    curves = measured.DataRequest(data, columns, time_unit, time_zero, sheet)
    settings = [*(settings or []), *([] if model is None else [f"model={model}"])]
    tasks.theory(
        tasks.Request(
            source,
            settings,
            outputs,
            size,
            dpi,
            axes,
            spread=spread,
            data=curves,
            per_cell=per_cell,
        )
    )


@app.command()
def simulate(
    source: Source,
    outputs: Outputs = None,
    settings: Settings = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
    spread: Spread = False,
    per_cell: PerCell = False,
    data: Data = None,
    columns: Columns = None,
    time_unit: TimeUnit = None,
    time_zero: TimeZero = None,
    sheet: Sheet = None,
) -> None:
    """Simulate releases, with theory beside them.

    Example: rxgui simulate fig6 --set "kb=4e4 1/s" -o a.h5 -o a.csv -o a.svg
    """
    from rxgui.cli import measured, tasks

    curves = measured.DataRequest(data, columns, time_unit, time_zero, sheet)
    request = tasks.Request(
        source, settings, outputs, size, dpi, axes, spread=spread, data=curves, per_cell=per_cell
    )
    tasks.simulate(request, tasks.Effort(jobs, scheduler, resume, overwrite))


@app.command()
def sweep(
    source: Source,
    vary: Vary = None,
    outputs: Outputs = None,
    settings: Settings = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
    at: At = "auto",
    spread: Spread = False,
    per_cell: PerCell = False,
    data: Data = None,
    columns: Columns = None,
    time_unit: TimeUnit = None,
    time_zero: TimeZero = None,
    sheet: Sheet = None,
) -> None:
    """A family of runs, over the values of one or two keys.

    Example: rxgui sweep fig6 --vary kb=0,0.5,1 -o a.csv -o a.pdf
    """
    from rxgui.cli import measured, tasks

    curves = measured.DataRequest(data, columns, time_unit, time_zero, sheet)
    request = tasks.Request(
        source,
        settings,
        outputs,
        size,
        dpi,
        axes,
        vary,
        at,
        spread=spread,
        data=curves,
        per_cell=per_cell,
    )
    tasks.sweep(request, tasks.Effort(jobs, scheduler, resume, overwrite))


@app.command()
def link(
    source: Source,
    vary: Vary = None,
    outputs: Outputs = None,
    settings: Settings = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
    overwrite: Overwrite = False,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
    estimate: Estimate = False,
    information: Information = False,
) -> None:
    """Send bits, and give the error rate against the threshold.

    With --vary, it gives the best error rate against a key.

    Example: rxgui link message --set symbol=1.5 -o a.csv -o a.pdf
    """
    from rxgui.cli import tasks

    request = tasks.Request(
        source, settings, outputs, size, dpi, axes, vary, estimate=estimate, information=information
    )
    tasks.link(request, tasks.Effort(jobs, scheduler, resume, overwrite))


@app.command()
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
    from rxgui.cli import tasks

    request = tasks.Request("", settings, size=size, axes=axes, spread=spread)
    tasks.paper(figures or [], folder, request, tasks.Effort(jobs, scheduler))


@app.command()
def export(
    source: Annotated[str, Argument(metavar="RUN", help="A run or sweep saved as .h5.")],
    outputs: Outputs = None,
    error_rates: Annotated[
        bool, Option("--link", help="Give the error rates of a run that sent bits.")
    ] = False,
    overwrite: Overwrite = False,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
    at: At = "auto",
    estimate: Estimate = False,
    information: Information = False,
    spread: Spread = False,
    per_cell: PerCell = False,
    data: Data = None,
    columns: Columns = None,
    time_unit: TimeUnit = None,
    time_zero: TimeZero = None,
    sheet: Sheet = None,
) -> None:
    """Tables and figures from a saved run.

    Example: rxgui export a.h5 -o a.csv -o a.png --size slide
    """
    from rxgui.cli import measured, tasks

    curves = measured.DataRequest(data, columns, time_unit, time_zero, sheet)
    request = tasks.Request(
        source,
        None,
        outputs,
        size,
        dpi,
        axes,
        at=at,
        estimate=estimate,
        information=information,
        spread=spread,
        data=curves,
        per_cell=per_cell,
    )
    tasks.export(request, error_rates, overwrite)


for command in (fit, render, examples, doctor):
    app.command()(command)
