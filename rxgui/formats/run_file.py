"""Saved runs: one HDF5 file, laid out as docs/formats.md says."""

import errno
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

from rxgui.charts.notes import notes_on
from rxgui.fitting.kept_data import with_only_its_curves
from rxgui.formats.tables import caveats_at_once, times_in_seconds
from rxgui.measurements.grid import MOST_BYTES
from rxgui.reports.links import link_notes
from rxgui.scenario.decisions import Histogram
from rxgui.scenario.document import parse_scenario
from rxgui.scenario.experiment import Message
from rxgui.scenario.feedback import Feedback, recent_symbols
from rxgui.scenario.fit_plan import FitPlan
from rxgui.scenario.keys import FORMAT as FORMAT_VERSION
from rxgui.scenario.loading import LARGEST_FILE
from rxgui.scenario.scenario import Scenario, as_toml, plan_of, resolved
from rxgui.scenario.setup import SIGNAL
from rxgui.study.bit_tally import HIGHEST_COUNT, BitTally, Messages
from rxgui.study.detectors import Detector, detector_of
from rxgui.study.ensemble import Ensemble, Study, sweep_points
from rxgui.study.prediction import predict_all
from rxgui.study.tally import Sums, Tally
from rxgui.system.arrays import ExactSums
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError, blaming, printable
from rxgui.system.files import PathLike, write_bytes

FORMAT = "rxgui run"
NO_DATA = "The saved run holds no data, since [fit] gives no curves. `rxgui fit` says why."
_DAMAGED = "is truncated or damaged. Use a copy, or simulate again."
_LEFT = (
    "The file is left as it is. Choose another name, or replace it with --overwrite in a command, "
    "or overwrite=True in Python."
)
_WORD = 2**64
_MOST_VALUES = 2 * HIGHEST_COUNT + 1  # of a link's statistic
_BY_CELL = "cells/"
_PACKING = {"fletcher32": True, "compression": "gzip"}


class Preface(NamedTuple):
    """What a run's file holds beside its counts. It stays the same while they grow."""

    plan: FitPlan | None
    caveats: list[str]

    @classmethod
    def of(cls, study: Study) -> "Preface":
        """With the caveats that are known at once."""
        plan, caveats = plan_of(study.scenario), caveats_at_once(study)
        try:
            return cls(plan and with_only_its_curves(plan, study.scenario), caveats)
        except InputError:
            assert plan is not None
            files = tuple(replace(file, content=None) for file in plan.files)
            return cls(replace(plan, files=files), [*caveats, NO_DATA])

    def in_full(self, study: Study, notes: Iterable[str] | None = None) -> "Preface":
        """With those that wait for theory: by default, on the error rates or else the curves."""
        if notes is None and study.scenario.symbol:
            notes = link_notes(study.points)
        elif notes is None:
            notes = notes_on(study, predict_all(study))
        return self._replace(caveats=list(dict.fromkeys([*self.caveats, *notes])))


def counts_in(path: Path, scenario: Scenario) -> Study | None:
    """What a file holds of this scenario's run. Anything else would be lost, and is refused."""
    if not path.exists() or path.stat().st_size == 0:  # programs make a file to reserve a name
        return None
    try:
        saved = read_run(path)
        with blaming(path):
            return saved.resumed_as(scenario)
    except InputError as cause:
        raise InputError(f"{cause} {_LEFT}", cause.key) from None


def check_nothing_is_lost(path: Path, study: Study) -> None:
    """If the study is written there: the file may only hold some of the same counts."""
    if (saved := counts_in(path, study.sampled_scenario)) is None:
        return
    pairs = zip(saved.points, study.points, strict=True)
    if any(theirs.tally.releases > ours.tally.releases for theirs, ours in pairs):
        cause = f"holds {saved.done} releases, and this run has {study.done}."
        raise InputError(f"{printable(path)}: {cause} {_LEFT}")


def write_run(path: Path, study: Study, preface: Preface | None = None) -> None:
    plan, caveats = preface or Preface.of(study).in_full(study)
    # Built in memory, because HDF5 cannot recover from a write that fails half way.
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, rxgui_version=study.version)
        file["scenario"] = as_toml(study.sampled_scenario, plan)
        file["caveats"] = "\n".join(caveats)
        for index, data in enumerate(plan.files if plan else ()):
            if data.content:
                packed = np.frombuffer(data.content, np.uint8)
                file.create_dataset(f"data/{index}", data=packed, **_PACKING)
        for index, point in enumerate(study.points):
            group = file.create_group(f"points/{index}") if study.varied else file
            if study.varied:
                group["scenario"] = as_toml(point.scenario)
            _write_point(group, point)
    write_bytes(path, content.getvalue())


def _write_point(group: Any, point: Ensemble) -> None:
    tally, experiment = point.tally, point.experiment
    group.attrs.update(releases=tally.releases, mapped_releases=tally.mapped_releases)
    arrays = {
        "time": experiment.times,
        "time_s": np.array(times_in_seconds(point.scenario)),
        "surface": tally.surface,
        "receptors": experiment.setup.receiver.fixed_receptors,
    }
    folders = {_folder_of(name): sums for name, sums in tally.series.items()}
    if experiment.setup.has_neighbours:
        cells, folders[_BY_CELL] = experiment.setup.cells, tally.by_cell
        arrays[_BY_CELL + "name"] = np.array([cell.name.encode() for cell in cells])
        arrays[_BY_CELL + "centre"] = np.array([cell.centre for cell in cells], np.float64)
        arrays[_BY_CELL + "radius"] = np.array([cell.radius for cell in cells], np.float64)
    for folder, sums in folders.items():
        own = {"mean": sums.mean, "std": sums.std, "sem": sums.sem}
        exact = {"sum": _as_words(sums.total), "sum_of_squares": _as_words(sums.squares)}
        arrays |= {folder + key: array for key, array in (own | exact).items()}
    if experiment.message is not None:
        arrays |= _of_link(group, point, experiment.message)
    for name, array in arrays.items():
        if array is not None:
            packing = _PACKING if array.size else {}
            group.create_dataset(name, data=array, **packing)


def _of_link(group: Any, point: Ensemble, message: Message) -> dict[str, Any]:
    """Writes its attributes, and gives its arrays."""
    bits = point.tally.bits
    group.attrs.update(sample_at=message.sample_at, lowest_threshold=bits.seen.lowest)
    arrays = {"histogram": bits.seen.weights}
    if bits.kept:
        arrays["levels"], arrays["counts"] = bits.messages
    else:
        arrays |= {"errors": bits.errors, "error_squares": _as_words(bits.squares)}
    if point.tally.releases and (feedback := detector_of(point.experiment).feedback):
        group.attrs["feedback_ceiling"] = feedback.ceiling
        arrays |= {"feedback_recent": feedback.recent, "feedback_older": feedback.older}
    return {f"link/{name}": array for name, array in arrays.items()}


def _folder_of(series: str) -> str:
    return "" if series == SIGNAL else f"series/{series}/"


def _as_words(sums: ExactSums) -> NDArray[np.uint64]:
    return np.stack([sums // _WORD, sums % _WORD], axis=-1).astype(np.uint64)


def _from_words(words: NDArray[np.uint64]) -> ExactSums:
    high, low = np.moveaxis(words.astype(object), -1, 0)
    sums: ExactSums = high * _WORD + low
    return sums


def read_run(path: PathLike) -> Study:
    source = Path(path).expanduser()
    with blaming(path):
        if not source.is_file():
            fault = "is a folder" if source.is_dir() else "no such file"
            raise InputError(f"{fault}. Give a run that was saved as .h5.")
        try:
            # Given a name, HDF5 refuses a file that this process has open with other locking.
            with source.open("rb") as raw:
                return _read_open(raw)
        except InputError:
            raise
        except OSError as error:
            if error.errno in (None, errno.EINVAL):  # from HDF5, or a seek to a spoilt address
                raise InputError(_DAMAGED) from None
            raise InputError(f"cannot be read ({error.strerror}).") from None
        except (LookupError, ValueError, TypeError, AttributeError, RuntimeError, OverflowError):
            raise InputError(_DAMAGED) from None


def _read_open(raw: BinaryIO) -> Study:
    if raw.read(4) != b"\x89HDF":
        raise InputError("is not a saved run. `rxgui simulate SCENARIO -o a.h5` makes one.")
    with h5py.File(raw, "r") as file:
        return _read_study(file)


def _read_study(file: Any) -> Study:
    if str(file.attrs.get("format")) != FORMAT:
        raise InputError("is an HDF5 file, but not a run that rxgui saved.")
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise InputError(
            f"has format version {version}, and this rxgui reads up to {FORMAT_VERSION}. "
            "Upgrade rxgui."
        )
    text = _read(file, "scenario", (), "O")
    if len(text) > 2 * LARGEST_FILE:
        raise ValueError("scenario")
    scenario = _with_data(parse_scenario(text.decode()), file)
    points = [
        _read_point(file[f"points/{index}"] if scenario.sweep else file, point)
        for index, point in enumerate(sweep_points(scenario))
    ]
    return Study(scenario, tuple(points), re.sub(r"[^\w.+, ]", "", file.attrs["rxgui_version"]))


def _with_data(scenario: Scenario, file: Any) -> Scenario:
    """Its fit's files are those that the run holds, and none on this machine."""
    if (plan := plan_of(scenario)) is None:
        return scenario
    files = []
    for index, named in enumerate(plan.files):
        name, content = f"data/{index}", None
        if name in file:
            content = _read(file, name, (min(len(file[name]), MOST_BYTES),), "u").tobytes()
        files.append(replace(named, path=None, content=content))
    return scenario.replace(fit=replace(plan, files=tuple(files)))


def _read_point(group: Any, scenario: Scenario) -> Ensemble:
    releases, mapped = int(group.attrs["releases"]), int(group.attrs["mapped_releases"])
    if not 0 <= mapped <= releases <= scenario.releases:
        raise ValueError("releases")
    experiment = resolved(scenario).experiment
    empty = Tally.empty(experiment)
    bits = empty.bits
    if experiment.message is not None:
        message = replace(experiment.message, sample_at=float(group.attrs["sample_at"]))
        experiment = replace(experiment, message=message)
        if releases:
            link = _upgraded_link(group, message)
            experiment = replace(experiment, feedback=_read_feedback(link, message))
            bits = _read_bits(link, detector_of(experiment), releases)
    setup, shape = experiment.setup, (scenario.samples + 1,)
    series = {name: _read_sums(group, _folder_of(name), releases, shape) for name in setup.series}
    by_cell = replace(empty.by_cell, releases=releases)
    if setup.has_neighbours:
        by_cell = _read_sums(group, _BY_CELL, releases, by_cell.total.shape)
    surface = _read(group, "surface", (scenario.triangles,), "f")
    return Ensemble(scenario, experiment, Tally(series, surface, mapped, bits, by_cell))


def _upgraded_link(group: Any, message: Message) -> dict[str, Any]:
    """Its arrays and attributes. Formats 1 to 3 had a layout of their own for two levels."""
    link = {"lowest_threshold": 0, **group.attrs, **group["link"]}
    if "zeros" in link:
        shape = (min(len(link["zeros"]), _MOST_VALUES),)
        link["histogram"] = np.array([_read(link, name, shape, "i") for name in ("zeros", "ones")])
        link.setdefault("errors", Histogram(link["histogram"]).costs[0])
        if "feedback_older" in link:
            lags = min(len(link["feedback_older"]), message.length)
            older = _read(link, "feedback_older", (lags,), "i")
            link["feedback_older"] = np.array([0 * older, older])
    return link


def _read_bits(link: dict[str, Any], detector: Detector, releases: int) -> BitTally:
    levels, shape = detector.message.levels, (releases, detector.message.length)
    if detector.keeps_counts:
        sent, counts = _read(link, "levels", shape, "u"), _read(link, "counts", shape, "i")
        if sent.max() >= levels or not 0 <= counts.min() <= counts.max() <= HIGHEST_COUNT:
            raise ValueError("counts")
        return detector.tally(Messages(sent.astype(np.uint8), counts.astype(np.int32)), StopFlag())
    lowest = int(link["lowest_threshold"])
    if not -HIGHEST_COUNT <= lowest <= 0:
        raise ValueError("lowest_threshold")
    size = min(link["histogram"].shape[-1], _MOST_VALUES)
    return BitTally(
        Histogram(_read(link, "histogram", (levels, size), "i"), lowest),
        _read(link, "errors", (size + 1,), "i"),
        _from_words(_read(link, "error_squares", (size + 1, 2), "u")),
    )


def _read_feedback(link: dict[str, Any], message: Message) -> Feedback | None:
    if message.detector != "feedback":
        return None
    levels, lags = message.levels, min(link["feedback_older"].shape[-1], message.length)
    recent = _read(link, "feedback_recent", (levels ** recent_symbols(levels),), "i")
    older = _read(link, "feedback_older", (levels, lags), "i")
    ceiling = int(link["feedback_ceiling"])
    if min(recent.min(), older.min(), ceiling) < 0 or recent[0] or older[:, 0].any():
        raise ValueError("feedback")
    return Feedback(recent, older, ceiling)


def _read_sums(group: Any, folder: str, releases: int, shape: tuple[int, ...]) -> Sums:
    total, squares = (
        _from_words(_read(group, folder + name, (*shape, 2), "u"))
        for name in ("sum", "sum_of_squares")
    )
    if (total**2 > releases * squares).any():
        raise ValueError("releases")
    return Sums(releases, total, squares)


def _read(group: Any, name: str, shape: tuple[int, ...], kind: str) -> Any:
    """The shape is checked first, so that a damaged file cannot ask for all memory."""
    dataset = group[name]
    if dataset.shape != shape or dataset.dtype.kind != kind:
        raise ValueError(name)
    return dataset[()]
