"""What simulations give back."""

import shutil
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, overload

import numpy as np
from matplotlib.figure import Figure

from rxgui.api.caveats import warn, warn_of, warning_if_kept_elsewhere
from rxgui.api.measured import as_curves
from rxgui.charts.figure_style import FigureStyle
from rxgui.charts.measured import Overlay
from rxgui.formats.run_file import check_nothing_is_lost, read_run
from rxgui.formats.saving import Contents, Subject
from rxgui.scenario.scenario import Scenario
from rxgui.study.dose_response import dose_curves
from rxgui.study.ensemble import Study
from rxgui.study.error_rates import ErrorRates, error_rates, message_of, predict_link
from rxgui.system.arrays import Floats, Integers
from rxgui.system.errors import InputError, printable
from rxgui.system.files import PathLike, free_name
from rxgui.theory.models import caveats, roughness


def _overlay(data: Any) -> Overlay | None:
    return None if data is None else Overlay(as_curves(data))


def _copy_if_lost(path: Path, study: Study) -> Path | None:
    """A refusal would end a program after its work, and so lose the new run instead."""
    try:
        check_nothing_is_lost(path, study)
    except InputError:
        return Path(shutil.copy2(path, free_name(path)))
    return None


class _Result:
    _subject: Subject = "counts"

    def __init__(self, study: Study) -> None:
        self._study = study

    @property
    def scenario(self) -> Scenario:
        """A sweep's gives the number of samples that its points share."""
        return self._study.sampled_scenario if self._study.varied else self._study.scenario

    def _warn_of_theory(self) -> None:
        """Error rates need no curve of the whole message."""
        found = roughness if self._subject == "link" else caveats
        warn_of(found, (point.scenario for point in self._study.points))

    def save(
        self,
        path: PathLike,
        *,
        size: str = "one-column",
        dpi: float = 300,
        axes: str = "auto",
        at: float | str = "auto",
        spread: bool = False,
        data: Any = None,
        per_cell: bool = False,
        information: bool = False,
        estimate: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write .h5, .csv, .pdf, .svg or .png. For the options, see `figure`.

        With `spread`, a CSV gains the last column `theory_std`. With `per_cell` it is the long
        table of each cell's curve. With `information`, a link's gains `information` and
        `information_rate_si`, and with `estimate` it gains `ber_estimate`. A different or longer
        run in the .h5 file is kept under a free name, unless `overwrite` is given.
        """
        style = FigureStyle(size, dpi, axes)
        contents = Contents(
            self._subject, spread, per_cell, _overlay(data), at, information, estimate
        )
        (checked,) = contents.check_outputs(self._study, [path])
        spare = None
        if checked.suffix.lower() != ".h5":  # which holds no theory
            self._warn_of_theory()
        elif not overwrite:
            spare = _copy_if_lost(checked, self._study)
        with warning_if_kept_elsewhere():
            contents.save(self._study, checked, style)
        if spare:
            warn(
                f"{printable(checked)} held something else, which is kept as {printable(spare)}. "
                "To replace it, give overwrite=True."
            )

    def figure(
        self,
        *,
        size: str = "one-column",
        axes: str = "auto",
        at: float | str = "auto",
        spread: bool = False,
        data: Any = None,
        per_cell: bool = False,
        information: bool = False,
    ) -> Figure:
        """A matplotlib figure to restyle.

        `size` is "one-column", "two-column" or "slide". `axes` is "physical" or "dimensionless",
        or "auto" to follow the scenario. For a `Family`, `at` is the time of a dose-response curve,
        or "all" for the curves in time; "auto" gives the first if a concentration is swept.
        `spread` adds theory's band for single releases, and `data` are measured curves to lay over
        the plot, as `rxgui.fit` takes them. `per_cell` gives each cell's highest count against its
        distance from the transmitter. With `information`, a link's sweep shows the rate of that.
        """
        style = FigureStyle(size, axes=axes)
        contents = Contents(self._subject, spread, per_cell, _overlay(data), at, information)
        self._warn_of_theory()
        return contents.figure(self._study, style)

    def __repr__(self) -> str:
        varied = f", varying {' and '.join(self._study.varied)}" if self._study.varied else ""
        return f"<rxgui.{type(self).__name__} of {self._study.done} releases{varied}>"


class Run(_Result):
    """Bound molecules at `scenario.times`, over independent releases."""

    @property
    def mean(self) -> Floats:
        return self._study.points[0].tally.signal.mean.copy()

    @property
    def std(self) -> Floats:
        """The standard deviation of single releases."""
        return self._study.points[0].tally.signal.std.copy()

    @property
    def sem(self) -> Floats:
        """The standard error of `mean`."""
        return self._study.points[0].tally.signal.sem

    @property
    def releases(self) -> int:
        return self._study.done

    @property
    def columns(self) -> dict[str, Floats]:
        """Every column of the CSV by its name, those of uptake, sources and cells included."""
        self._warn_of_theory()
        table = Contents("counts").table(self._study)
        return {name: np.array(values) for name, values in table.items()}


class Family(_Result, Sequence[Run]):
    """The runs of a sweep. With two keys, the second varies fastest."""

    def __len__(self) -> int:
        return len(self._study.points)

    @overload
    def __getitem__(self, index: int) -> Run: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Run]: ...

    def __getitem__(self, index: int | slice) -> Run | Sequence[Run]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return Run(self._study.only(index))

    def half_maximum(self, at: float | str = "auto") -> Any:
        """The swept value at half the maximum of the dose-response curve, or the IC50, in SI.

        NaN where there is none. With two swept keys it is an array, with an entry for each curve.
        """
        self._warn_of_theory()
        halves = [curve.half_in_si for curve in dose_curves(self._study, at)]
        return halves[0] if len(self._study.varied) == 1 else np.array(halves)


class Link(_Result):
    """Bit error rates: one entry for each threshold, or in a sweep for each point at its best.

    With more than two levels there is only the entry at the best thresholds, `threshold_1` and so
    on. The detector `sequence` has one entry, whose thresholds are NaN. A sweep's varied keys are
    attributes too, named as in its CSV.
    """

    _subject = "link"
    threshold: Integers
    ber_theory: Floats
    ber_simulated: Floats
    ber_low: Floats
    ber_high: Floats

    @property
    def ber_estimate(self) -> Floats:
        """An approximate rate where `ber_theory` is NaN.

        It is NaN where it has not been shown to be within a factor of 1.5, and a warning says why.
        """
        contents = Contents("link", estimate=True)
        warn(*(note for note in contents.notes(self._study) if note.startswith("No estimate")))
        return np.array(contents.table(self._study)["ber_estimate"])

    @property
    def best_rate(self) -> Floats:
        """The simulated rate at the best thresholds, and the two ends of its 95% interval.

        The choice of thresholds does not bias it. A sweep has a row for each point.
        """
        table = np.array([rates.best_simulated for rates in self._rates])
        return table if self._study.varied else table[0]

    @property
    def best_threshold(self) -> Any:
        """A whole number, or in a sweep one for each point. It is for two levels.

        It is NaN for the detector `sequence`, which has none.
        """
        if "threshold" not in self.__dict__:
            raise InputError("more than two levels have several thresholds. Use thresholds.")
        return self.threshold if self._study.varied else self.thresholds[0].item()

    @property
    def thresholds(self) -> Any:
        """The best ones, ascending: one fewer than there are levels.

        A sweep has a row for each point. If its levels vary, the shorter rows end in NaN.
        """
        best = [
            rates.best.tolist() or [np.nan] * (point.scenario.levels - 1)
            for point, rates in zip(self._study.points, self._rates, strict=True)
        ]
        table = np.array(list(zip_longest(*best, fillvalue=np.nan))).T
        return table if self._study.varied else table[0]

    @property
    def information(self) -> Any:
        """The mutual information between a sent symbol and its statistic, in bits.

        It is exact where `ber_theory` is, and else from the simulated counts, corrected for their
        bias. A sweep has one for each point.
        """
        bits = [rates.information for rates in self._rates]
        return np.array(bits) if self._study.varied else bits[0]

    @property
    def sample_point(self) -> Any:
        """When within a symbol the count was last read, in a²/D; in a sweep, for each point."""
        times = [message_of(point).sample_at for point in self._study.points]
        return np.array(times) if self._study.varied else times[0]

    @property
    def _rates(self) -> list[ErrorRates]:
        return [error_rates(point, predict_link(point.experiment)) for point in self._study.points]

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        columns: dict[str, Any] = Contents("link").table(study)
        self.__dict__.update({name: np.array(values) for name, values in columns.items()})


def open_run(path: PathLike) -> Run | Family:
    """A saved run, or the family of a saved sweep."""
    study = read_run(path)
    return Family(study) if study.varied else Run(study)
