"""Writing single releases as .npz or .csv while they come, in bounded memory.

They gather in a file with no name beside the output, which vanishes however the program ends.
"""

import math
import shutil
import tempfile
import zipfile
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from rxgui.formats.tables import (
    as_comments,
    caveats_on_counts,
    check_with_companion,
    replacing_pair,
    times_in_seconds,
)
from rxgui.scenario.scenario import as_toml, data_paths
from rxgui.study.samples import Columns, Sampled, Sampling, suffix_of
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.system.errors import printable
from rxgui.system.files import PathLike, check_not_held, naming, replacing, write_each

SAMPLE_TYPES = (".npz", ".csv")
_VALUES_AT_ONCE = 2**15  # so that memory stays small, and the window's thread gets its turns
_BYTES_AT_ONCE = 2**20


def shared_times(sampling: Sampling) -> dict[str, Floats]:
    """The arrays that are alike in all releases."""
    experiment = sampling.experiment
    found = {
        "time_s": np.array(times_in_seconds(sampling.study.scenario)),
        "time": experiment.times,
    }
    if message := experiment.message:
        found["read_time"] = message.reading_times.reshape(message.length, message.reads)
    return found


class SampleFile(ABC):
    """Give it the releases in order, and `finish`. Until then `path` stays as it was."""

    def __init__(self, path: Path, sampling: Sampling) -> None:
        self.path, self._sampling = path, sampling
        self._parts = defaultdict[str, list[range]](list)  # of the spool, in bytes

    @abstractmethod
    def bytes_per_release(self, bindings: float) -> float:
        """Roughly."""

    @abstractmethod
    def _pieces(self, sampled: Sampled) -> Iterator[tuple[str, Any]]:
        """Buffers, each with the name of the part of the file that it continues."""

    @abstractmethod
    def finish(self) -> None: ...

    @cached_property
    def _spool(self) -> IO[bytes]:
        return tempfile.TemporaryFile(prefix=".rxgui-", dir=self.path.resolve().parent)

    def add(self, sampled: Sampled) -> None:
        with naming(self.path):
            for name, piece in self._pieces(sampled):
                check_thread_stop()
                start, parts = self._spool.tell(), self._parts[name]
                end = start + self._spool.write(piece)
                if parts and parts[-1].stop == start:
                    start = parts.pop().start
                parts.append(range(start, end))

    def close(self) -> None:
        if spool := self.__dict__.pop("_spool", None):
            with suppress(OSError):  # a full disk, which has been reported
                spool.close()

    def _copy(self, name: str, file: IO[bytes]) -> None:
        for part in self._parts[name]:
            self._spool.seek(part.start)
            for start in part[::_BYTES_AT_ONCE]:
                check_thread_stop()
                file.write(self._spool.read(min(_BYTES_AT_ONCE, part.stop - start)))

    def _event_blocks(self, sampled: Sampled) -> Iterator[Columns]:
        for rows in _blocks(len(sampled.events), len(self._sampling.event_names)):
            yield self._sampling.event_columns(sampled.events[rows])

    @property
    def _scenario(self) -> str:
        study = self._sampling.study
        comments = [f"Made by rxgui {study.version}", *caveats_on_counts(study.points[0])]
        return as_comments(comments) + as_toml(study.sampled_scenario)


class _Arrays(SampleFile):
    def __init__(self, path: Path, sampling: Sampling) -> None:
        super().__init__(path, sampling)
        self._rows = {"events": sampling.event_row} if sampling.events else {}  # their types

    def bytes_per_release(self, bindings: float) -> float:
        return 8 * self._sampling.numbers + bindings * self._sampling.event_row.itemsize

    def _pieces(self, sampled: Sampled) -> Iterator[tuple[str, Any]]:
        for name, array in sampled.arrays.items():
            self._rows[name] = np.dtype((array.dtype, array.shape[1:]))
            for rows in _blocks(len(array), math.prod(array.shape[1:])):
                yield name, np.ascontiguousarray(array[rows])
        for columns in self._event_blocks(sampled):
            table = np.empty(len(columns["time"]), self._rows["events"])
            for name, column in columns.items():
                table[name] = column
            yield "events", table

    def finish(self) -> None:
        whole: dict[str, NDArray[Any]] = {"scenario": np.array(self._scenario)}
        with replacing(self.path) as draft, zipfile.ZipFile(draft, "w") as archive:
            for name, array in (shared_times(self._sampling) | whole).items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    npy.write_array(file, array)
            for name, row in self._rows.items():
                shape = sum(map(len, self._parts[name])) // row.itemsize, *row.shape
                header = {"descr": npy.dtype_to_descr(row.base), "fortran_order": False}
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    npy.write_array_header_1_0(file, header | {"shape": shape})
                    self._copy(name, file)


class _Table(SampleFile):
    """Lines are made by one `%` for many, which is several times as fast as `csv`."""

    @property
    @abstractmethod
    def _header(self) -> list[str]: ...

    @abstractmethod
    def _lines(self, sampled: Sampled) -> Iterator[str]: ...

    @property
    def _suffixes(self) -> list[str]:
        return list(map(suffix_of, self._sampling.experiment.setup.series))

    def _pieces(self, sampled: Sampled) -> Iterator[tuple[str, Any]]:
        return (("lines", lines.encode()) for lines in self._lines(sampled))

    def finish(self) -> None:
        with replacing_pair(self.path, self._scenario) as draft, draft.open("wb") as file:
            file.write(f"{','.join(self._header)}\n".encode())
            self._copy("lines", file)


class _CountTable(_Table):
    @property
    def _header(self) -> list[str]:
        return ["release", "time_s", "time", *(f"count{each}" for each in self._suffixes)]

    @cached_property
    def _forms(self) -> list[str]:
        """Joined by a release's number, they are its lines with gaps for the counts."""
        times = (each.tolist() for each in shared_times(self._sampling).values())
        gaps = ",%d" * len(self._suffixes)
        return ["", *(f",{seconds},{time}{gaps}\n" for seconds, time in zip(*times, strict=True))]

    def bytes_per_release(self, bindings: float) -> float:
        return sum(len(form) + len(str(self._sampling.study.wanted)) for form in self._forms)

    def _lines(self, sampled: Sampled) -> Iterator[str]:
        for rows in _blocks(sampled.releases, self._sampling.numbers):
            counts = np.stack([each[rows] for each in sampled.arrays.values()], axis=2)
            numbers = range(sampled.first + rows.start, sampled.first + rows.stop)
            form = "".join(str(release).join(self._forms) for release in numbers)
            yield form % tuple(counts.ravel().tolist())


class _SymbolTable(_Table):
    @property
    def _header(self) -> list[str]:
        reads = range(1, self._shape[1] + 1)
        names = (f"read_{read}{each}" for each in self._suffixes for read in reads)
        return ["release", "symbol", "sent", *names]

    @property
    def _shape(self) -> tuple[int, int]:
        message = self._sampling.experiment.message
        assert message is not None
        return message.length, message.reads

    def bytes_per_release(self, bindings: float) -> float:
        return self._shape[0] * 4 * len(self._header)

    def _lines(self, sampled: Sampled) -> Iterator[str]:
        (symbols, reads), sent = self._shape, sampled.arrays["sent"].ravel()
        curves = [sampled.arrays[f"reads{each}"].reshape(-1, reads) for each in self._suffixes]
        width = len(self._header)
        for rows in _blocks(len(sent), width):
            release, symbol = np.divmod(np.arange(rows.start, rows.stop), symbols)
            columns = [sampled.first + release, symbol, sent[rows], *(c[rows] for c in curves)]
            form = (",".join(["%d"] * width) + "\n") * len(symbol)
            yield form % tuple(np.column_stack(columns).ravel().tolist())


class _EventTable(_Table):
    @property
    def _header(self) -> list[str]:
        return self._sampling.event_names

    def bytes_per_release(self, bindings: float) -> float:
        return 150 * bindings

    def _lines(self, sampled: Sampled) -> Iterator[str]:
        form = ",".join(["%s"] * len(self._header)) + "\n"
        for columns in self._event_blocks(sampled):
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            yield "".join(map(form.__mod__, rows))


def _blocks(rows: int, width: int) -> Iterator[slice]:
    size = max(_VALUES_AT_ONCE // width, 1)
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


class SampleFiles:
    """The outputs of one sampling, all checked before it starts."""

    def __init__(
        self, sampling: Sampling, paths: Iterable[PathLike], inputs: Iterable[PathLike] = ()
    ) -> None:
        inputs = [*inputs, *data_paths(sampling.study.scenario)]
        checked = dict.fromkeys(check_with_companion(path, SAMPLE_TYPES, inputs) for path in paths)
        self._sampling = sampling
        self._files = {path: _kind_of(path, sampling)(path, sampling) for path in checked}
        self._free = {path: shutil.disk_usage(path.resolve().parent).free for path in checked}
        self._drives = {path: path.resolve().parent.stat().st_dev for path in checked}

    def size(self, bindings: float, paths: Iterable[Path] | None = None) -> float:
        """Roughly, in bytes, with so many events in each release."""
        files = (self._files[path] for path in paths or self._files)
        return self._sampling.study.wanted * sum(each.bytes_per_release(bindings) for each in files)

    def check_not_held(self) -> None:
        for path in self._files:
            check_not_held(path)

    def check_room(self, bindings: float) -> None:
        """A file is there twice while it is finished."""
        for path, drive in self._drives.items():
            beside = [other for other, its in self._drives.items() if its == drive]
            needed = self.size(bindings, beside) + self.size(bindings, [path])
            where = f"on the drive of {printable(path)} while it is written"
            self._sampling.check_size(needed, self._free[path], where)

    def add(self, sampled: Sampled) -> None:
        for file in self._files.values():
            file.add(sampled)

    def finish(self) -> None:
        def finish(path: Path) -> None:
            with closing(self._files[path]) as file:
                file.finish()

        write_each(self._files, finish)

    def close(self) -> None:
        for file in self._files.values():
            file.close()


def _kind_of(path: Path, sampling: Sampling) -> type[SampleFile]:
    if path.suffix.lower() == ".npz":
        return _Arrays
    if sampling.events:
        return _EventTable
    return _SymbolTable if sampling.experiment.message else _CountTable
