"""The arguments that commands share, singly and in groups."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Annotated, Any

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
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace a .h5 output that holds a different or longer run.")
]
Axes = Annotated[
    str,
    Option(metavar="UNITS", help="physical, dimensionless, or auto to follow the scenario."),
]


@dataclass(frozen=True)
class Output:
    paths: Outputs = None
    size: Size = "one-column"
    dpi: Annotated[float, Option(metavar="N", help="Of PNG figures.")] = 300
    axes: Axes = "auto"


@dataclass(frozen=True)
class Effort:
    jobs: Jobs = None
    scheduler: Scheduler = None
    resume: Annotated[
        bool, Option("--resume", help="Go on from the .h5 output, as is done by default.")
    ] = False
    overwrite: Overwrite = False


@dataclass(frozen=True)
class Reading:
    columns: Annotated[
        str | None,
        Option(metavar="NAMES", help="Of the data: by name, or by number from 1. Default: all."),
    ] = None
    time_unit: Annotated[
        str | None,
        Option(metavar="UNIT", help="Of data whose header names none: s, min, dimensionless..."),
    ] = None
    time_zero: Annotated[str | None, Option(metavar="T", help="The data's time that is t = 0.")] = (
        None
    )
    sheet: Annotated[
        str | None,
        Option(metavar="NAME", help="Of a spreadsheet. Default: the first with a table."),
    ] = None


@dataclass(frozen=True)
class Curves:
    spread: Spread = False
    per_cell: Annotated[
        bool,
        Option("--per-cell", help="Each cell's curve as a table, and the reach as a figure."),
    ] = False
    data: Annotated[
        str | None,
        Option(metavar="FILE", help="Measured curves for the figures: text or a spreadsheet."),
    ] = None
    reading: Reading = Reading()


@dataclass(frozen=True)
class Fitting:
    free: Annotated[
        list[str] | None,
        Option(metavar="KEYS", help="Such as kon,koff,scale or K_D,scale,background."),
    ] = None
    each: Annotated[
        list[str] | None, Option(metavar="KEYS", help="Free, with one value for each curve.")
    ] = None
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY[=VALUES]",
            help="One for each curve, in order, or else the file's. none: they are repeats.",
        ),
    ] = None
    dose_unit: Annotated[
        str | None, Option(metavar="UNIT", help="Of doses whose file names none: nM, uM, ng/mL...")
    ] = None
    at: Annotated[
        str | None,
        Option(metavar="TIME", help="Of a dose table: the time in the bath. Default: equilibrium."),
    ] = None
    reads: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=SERIES", help="That curve measures internalised, or a source."),
    ] = None
    window: Annotated[
        str | None, Option(metavar="T1:T2", help="The part to fit, after the shift to time zero.")
    ] = None
    noise: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="auto, the default, allows for correlation; independent; counts, of one release.",
        ),
    ] = None


@dataclass(frozen=True)
class Rates:
    estimate: Annotated[
        bool,
        Option("--estimate", help="Add ber_estimate where no rate is exact, and it holds."),
    ] = False
    information: Annotated[
        bool,
        Option("--information", help="Add the bits a symbol carries. A sweep plots their rate."),
    ] = False


@dataclass(frozen=True)
class Picture:
    time: Annotated[
        str | None,
        Option(metavar="T", help="Of a still, such as 0.5 or '25 us'. Default: the peak."),
    ] = None
    size: Annotated[str, Option(metavar="WxH", help="In pixels.")] = "1280x720"
    transparent: Annotated[bool, Option("--transparent", help="No background in a PNG.")] = False
    plot: Annotated[bool, Option("--plot", help="Put the plot beside the scene.")] = False
    frames: Annotated[int, Option(metavar="N", help="Of a movie, at 25 a second.")] = 120
    turn: Annotated[bool, Option("--turn", help="Circle slowly in a movie.")] = False
    show: Annotated[
        str, Option(metavar="WHAT", help="release or theory. auto: theory if a release is slow.")
    ] = "auto"


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """For typer, which has no groups: an argument that is a dataclass stands for its fields."""

    @wraps(command)
    def flat(**given: object) -> None:
        _called(command, given)

    flat.__signature__ = inspect.Signature(list(_options_of(command)))  # type: ignore[attr-defined]
    return flat


def _options_of(taker: Any) -> Iterator[inspect.Parameter]:
    for each in inspect.signature(taker).parameters.values():
        if is_dataclass(each.annotation):
            yield from _options_of(each.annotation)
        else:
            yield each.replace(kind=each.KEYWORD_ONLY)


def _called(taker: Any, given: dict[str, object]) -> object:
    arguments = {
        name: _called(each.annotation, given) if is_dataclass(each.annotation) else given[name]
        for name, each in inspect.signature(taker).parameters.items()
    }
    return taker(**arguments)
