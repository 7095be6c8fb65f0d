"""The options and help of `rxgui fit`."""

from typing import Annotated

from typer import Argument, Option

from rxgui.cli.options import (
    Axes,
    Columns,
    Dpi,
    Outputs,
    Settings,
    Sheet,
    Size,
    Source,
    TimeUnit,
    TimeZero,
)


def fit(
    source: Source,
    data: Annotated[
        list[str] | None,
        Argument(metavar="[DATA]...", help="Curves or dose tables: text or spreadsheets."),
    ] = None,
    free: Annotated[
        list[str] | None,
        Option(metavar="KEYS", help="Such as kon,koff,scale or K_D,scale,background."),
    ] = None,
    each: Annotated[
        list[str] | None, Option(metavar="KEYS", help="Free, with one value for each curve.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY[=VALUES]",
            help="One value for each curve, in order. With none, they come from the file.",
        ),
    ] = None,
    outputs: Outputs = None,
    curves: Annotated[
        str | None, Option(metavar="FILE", help="Write each point with its fit, as .csv.")
    ] = None,
    settings: Settings = None,
    columns: Columns = None,
    time_unit: TimeUnit = None,
    time_zero: TimeZero = None,
    sheet: Sheet = None,
    dose_unit: Annotated[
        str | None, Option(metavar="UNIT", help="Of doses whose file names none: nM, uM, ng/mL...")
    ] = None,
    at: Annotated[
        str | None,
        Option(metavar="TIME", help="Of a dose table: the time in the bath. Default: equilibrium."),
    ] = None,
    reads: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=SERIES", help="That curve measures internalised, or a source."),
    ] = None,
    window: Annotated[
        str | None, Option(metavar="T1:T2", help="The part to fit, after the shift to time zero.")
    ] = None,
    noise: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="auto, the default, allows for correlation; independent; counts, of one release.",
        ),
    ] = None,
    size: Size = "one-column",
    dpi: Dpi = 300,
    axes: Axes = "auto",
) -> None:
    """Fit keys to measured curves, with 95% intervals.

    data = scale × bound + offset + background × the bath's concentration; --set holds those
    three. It writes .csv (the values), .toml (the fitted scenario) and figures. With no data it
    repeats the [fit] of a scenario or a saved run, or with --noise counts gives the best precision
    that one release allows.

    Example: rxgui fit fig6 --free distance --noise counts -o bound.csv
    """
    from rxgui.cli import fit_task, measured

    files = measured.DataRequest(data, columns, time_unit, time_zero, sheet)
    request = fit_task.Request(source, settings, outputs, size, dpi, axes, files)
    options = {"free": free or None, "each": each or None, "vary": vary or None, "noise": noise}
    fit_task.fit(request, curves, reads, **options, window=window, at=at, dose_unit=dose_unit)
