"""The arguments that commands share."""

from typing import Annotated

from typer import Argument, Option

Source = Annotated[
    str, Argument(metavar="SCENARIO", help="A scenario file, or the name of an example.")
]
Outputs = Annotated[
    list[str] | None,
    Option("--output", "-o", metavar="FILE", help="The extension picks the format. Repeatable."),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key; no value removes it. Repeatable."),
]
Vary = Annotated[
    list[str] | None,
    Option(
        "--vary",
        metavar="KEY=VALUES",
        help="kb=0,0.5,1 or kb=0:3:7 (start, stop, count) or kf=1:1000:7:log. Up to twice.",
    ),
]
Jobs = Annotated[int | None, Option(metavar="N", help="Threads. By default, one for each core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]
Resume = Annotated[
    bool, Option("--resume", help="Go on from the .h5 output, as is done by default.")
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace a .h5 output that holds a different or longer run.")
]
Estimate = Annotated[
    bool,
    Option("--estimate", help="Add ber_estimate, where no rate is exact. Unchecked below 1e-5."),
]
Information = Annotated[
    bool,
    Option("--information", help="Add the bits that a symbol carries. A sweep plots their rate."),
]
Size = Annotated[str, Option(metavar="NAME", help="Of figures: one-column, two-column or slide.")]
At = Annotated[
    str,
    Option(
        metavar="TIME",
        help="Plot the count at this time against the swept key. all: the curves in time. "
        "auto: the first for a concentration, and else the second.",
    ),
]
Spread = Annotated[
    bool,
    Option("--spread", help="Add theory's spread of single releases: theory_std, and a band."),
]
PerCell = Annotated[
    bool,
    Option("--per-cell", help="A table of each cell's curve, and a figure of the signal's reach."),
]
Dpi = Annotated[float, Option(metavar="N", help="Of PNG figures.")]
Axes = Annotated[
    str,
    Option(metavar="UNITS", help="physical, dimensionless, or auto to follow the scenario."),
]
Data = Annotated[
    str | None,
    Option(metavar="FILE", help="Measured curves to lay over the figures: text or a spreadsheet."),
]
Columns = Annotated[
    str | None,
    Option(metavar="NAMES", help="Of the data: curves by name, or by number from 1. Default: all."),
]
TimeUnit = Annotated[
    str | None,
    Option(metavar="UNIT", help="Of data whose header names none: s, min, dimensionless..."),
]
TimeZero = Annotated[str | None, Option(metavar="T", help="The data's time that is t = 0.")]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="Of a spreadsheet. Default: the first with a table.")
]
