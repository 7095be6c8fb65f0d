"""What a fit is asked to do, and the same as a [fit] section. What it means is `fitting`'s job."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from rxgui.scenario.names import nearest, tidy_name
from rxgui.scenario.sweep_values import sweep_pairs
from rxgui.scenario.values import Written, as_written
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.system.files import write_bytes
from rxgui.system.folders import resource

READING_OPTIONS = ("sheet", "time_unit", "time_zero", "roles")  # each file may have its own

Values = str | tuple[Written, ...]  # listed, or as text such as "1, 3, 10 nM"


@dataclass(frozen=True)
class DataFile:
    """A table of measurements, and how to read it. Pasted data have content and no path."""

    name: str
    path: Path | None = None
    content: bytes | None = field(default=None, repr=False)  # if it has been read
    sheet: str | None = None
    time_unit: str | None = None
    time_zero: float | str | None = None
    roles: tuple[str, ...] | None = None  # of its columns, in place of the guessed ones

    @classmethod
    def at(cls, path: str | os.PathLike[str], **reading: Any) -> "DataFile":
        return cls(Path(path).name, Path(os.path.expanduser(path)), **reading)  # noqa: PTH111

    @property
    def reading(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in READING_OPTIONS}
        return {name: value for name, value in options.items() if value is not None}

    @property
    def is_bundled(self) -> bool:
        """Then its name is enough to find it, wherever rxgui is installed."""
        return self.path is not None and self.path.parent == resource("examples")


@dataclass(frozen=True)
class FitPlan:
    """The window edits it, commands and programs fill it, and a scenario stores it.

    Its options are those of `rxgui.fit`. `fitting.choices.completed` settles what is left open.
    """

    files: tuple[DataFile, ...] = ()
    columns: str | tuple[str | int, ...] | None = None  # the curves to use, by name or by number
    free: tuple[str, ...] = ()
    each: tuple[str, ...] = ()
    hold: Mapping[str, Written] = field(default_factory=dict)
    vary: Mapping[str, Values] | None = None  # "" for values that the file has
    reads: Mapping[Written, str] | None = None  # by a curve's name or number
    at: Written | None = None
    dose_unit: str | None = None
    noise: str = "auto"
    window: Values | None = None
    is_done: bool = field(default=False, compare=False)  # the scenario has the fitted values

    def with_options(self, **given: object) -> "FitPlan":
        """In any form that users may write. None leaves an option as it is."""
        read = {name: _READERS[name](name, v) for name, v in given.items() if v is not None}
        return replace(self, **read)

    @property
    def options(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        values = {name: getattr(self, name) for name in _READERS}
        return {name: value for name, value in values.items() if value != getattr(FitPlan(), name)}

    @property
    def fitted_keys(self) -> tuple[str, ...]:
        return *self.free, *self.each

    @property
    def varied(self) -> dict[str, tuple[Written, ...]]:
        """Of a completed plan: each key with a value for each curve, or "" where that lacks one."""
        return {name: v for name, v in (self.vary or {}).items() if isinstance(v, tuple)}

    @property
    def dose_key(self) -> str | None:
        """Of a completed plan: the concentration that a dose table has in place of times."""
        return next((name for name, values in (self.vary or {}).items() if values == ""), None)


def _one(name: str, given: object) -> Written:
    try:
        return as_written(name, given)
    except InputError:
        raise bad_value(name, given, "must be a number or a text in quotes.") from None


def _text(name: str, given: object) -> str:
    return str(_one(name, given))


def _values(name: str, given: object) -> Values:
    if isinstance(given, str):
        return given
    listed = given if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
    return tuple("" if v is None else _one(name, v) for v in listed)


def _keys(name: str, given: object) -> tuple[str, ...]:
    words = (word.strip() for text in _texts(name, given) for word in text.split(","))
    return tuple(filter(None, words))


def _texts(name: str, given: object) -> list[str]:
    if not isinstance(given, Iterable):
        raise bad_value(name, given, 'must name keys, such as ["kon", "kb"].')
    return [given] if isinstance(given, str) else list(map(str, given))


def _hold(name: str, given: object) -> dict[str, Written]:
    if not isinstance(given, Mapping):
        raise bad_value(name, given, 'must be values by key, such as {"scale": 0.01}.')
    return {tidy_name(key): _one(str(key), value) for key, value in given.items()}


def _vary(name: str, given: object) -> dict[str, Values]:
    """From a table, or from words like distance=2,3 and concentration. "none" varies nothing."""
    pairs: Iterable[tuple[object, object]]
    if isinstance(given, Mapping):
        pairs = sweep_pairs(given)
    else:
        parts = (text.partition("=") for text in _texts(name, given) if text.lower() != "none")
        pairs = ((key, values.strip().strip("\"'")) for key, _, values in parts)
    vary: dict[str, Values] = {}
    for key, values in pairs:
        if str(key) in vary:
            raise InputError(f"{key} is varied twice. Give its values once.", name)
        is_text = values is None or isinstance(values, str)
        vary[str(key)] = str(values or "").strip() if is_text else _values(str(key), values)
    return vary


def _reads(name: str, given: object) -> dict[Written, str]:
    if not isinstance(given, Mapping):
        raise bad_value(name, given, 'must be by curve, such as {"inside": "internalised"}.')
    return {_one(name, curve): _text(name, series) for curve, series in given.items()}


_READERS: dict[str, Callable[[str, object], Any]] = {
    "columns": _values,
    "free": _keys,
    "each": _keys,
    "hold": _hold,
    "vary": _vary,
    "reads": _reads,
    "at": _one,
    "dose_unit": _text,
    "noise": _text,
    "window": _values,
}


def followed(saved: FitPlan | None, has_data: bool, free: object, each: object) -> FitPlan:
    """The saved plan with these keys. Other data with keys of their own start afresh."""
    if saved is None or (has_data and (free is not None or each is not None)):
        saved = FitPlan()
    if has_data:
        saved = replace(saved, files=(), columns=None)
    return saved.with_options(free=free, each=each)


def read_plan(given: object) -> FitPlan | None:
    if given is None or isinstance(given, FitPlan):
        return given
    if not isinstance(given, Mapping):
        raise bad_value("fit", given, 'must be a table, such as [fit] with data = "a.csv".')
    section = _checked(given, ("data", "done", *READING_OPTIONS, *_READERS))
    shared = {name: section.pop(name) for name in READING_OPTIONS if name in section}
    data, is_done = section.pop("data", []), section.pop("done", None) is True
    files = tuple(_file(each, shared) for each in (data if isinstance(data, list) else [data]))
    return FitPlan(files, is_done=is_done).with_options(**section)


def as_in_format_3(plan: FitPlan, has_sweep: bool) -> FitPlan:
    """Then all curves were repeats of the signal, unless the section or a sweep said otherwise."""
    vary = plan.vary if has_sweep else plan.vary or {}
    return replace(plan, vary=vary, reads=plan.reads or {})


def _checked(table: Mapping[Any, object], known: tuple[str, ...]) -> dict[str, Any]:
    section = {tidy_name(name): value for name, value in table.items() if value is not None}
    for name in section.keys() - set(known):
        guess = "data" if name in ("file", "files") else nearest(name, known)
        remedy = f'Did you mean "{guess}"?' if guess else f"Its keys are {', '.join(known)}."
        raise InputError(f"[fit] cannot have the key {shown(name)}. {remedy}", "fit")
    return section


def _file(given: object, shared: Mapping[str, object]) -> DataFile:
    table = given if isinstance(given, Mapping) else {"file": given}
    own = {**shared, **_checked(table, ("file", *READING_OPTIONS))}
    path = own.pop("file", None)
    if not isinstance(path, str | os.PathLike) or not Path(path).name or "\0" in str(path):
        raise bad_value("data", path, 'must name files, such as ["a.csv", "b.csv"].')
    roles = own.pop("roles", None)
    if roles is not None and not (isinstance(roles, list) and all(type(r) is str for r in roles)):
        raise bad_value("roles", roles, 'must list each column\'s, such as ["Time", "Values"].')
    reading = {name: _one(name, value) for name, value in own.items()}
    # A file that was written on Windows opens elsewhere too.
    path = path.replace("\\", "/") if isinstance(path, str) else path
    return DataFile.at(path, roles=None if roles is None else tuple(roles), **reading)


def seen_from(plan: FitPlan, folder: Path) -> FitPlan:
    """With its files' whole paths, for a scenario file in the folder."""
    files = (replace(f, path=f.path and found_data(folder / f.path)) for f in plan.files)
    return replace(plan, files=tuple(files))


def found_data(path: Path) -> Path:
    """The file, or else the bundled data of that name."""
    bundled = resource("examples", path.name)
    is_missing = not os.path.exists(path)  # noqa: PTH110
    return bundled if is_missing and path.suffix == ".csv" and os.path.isfile(bundled) else path  # noqa: PTH113


def with_data_in(plan: FitPlan, scenario_file: Path) -> FitPlan:
    """Write the data that stand in no file beside the scenario's, and over nothing."""
    files = list(plan.files)
    for index, file in enumerate(files):
        if file.content is not None and not (file.path and file.path.is_file()):
            files[index] = replace(file, path=_written(file.name, file.content, scenario_file))
    return replace(plan, files=tuple(files))


def _written(name: str, content: bytes, beside: Path) -> Path:
    safe = Path(f"{beside.stem}-" + re.sub(r"[^\w.]+", "-", name[-60:]))
    numbers = ("" if number == 1 else f"-{number}" for number in count(1))
    paths = (beside.absolute().with_name(f"{safe.stem}{n}{safe.suffix or '.txt'}") for n in numbers)
    path = next(p for p in paths if not p.exists() or (p.is_file() and p.read_bytes() == content))
    if not path.exists():
        write_bytes(path, content)
    return path


def plan_section(plan: FitPlan, folder: Path | None = None) -> dict[str, Any]:
    """The reverse of `read_plan`. With no folder, files go by their names alone."""
    data = tomlkit.array()
    for file in plan.files:
        name = _relative(file, folder)
        data.append(_inline({"file": name, **file.reading}) if file.reading else name)
    section = {"data": data or None, **plan.options, "done": plan.is_done or None}
    return {name: _inline(value) for name, value in section.items() if value is not None}


def _relative(file: DataFile, folder: Path | None) -> str:
    if file.path is None or folder is None or file.is_bundled:
        return file.name
    try:
        return Path(os.path.relpath(file.path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.path.absolute().as_posix()


def _inline(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    table = tomlkit.inline_table()
    table.update({str(name): _inline(each) for name, each in value.items()})
    return table
