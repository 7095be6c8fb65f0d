"""A scenario's [fit] section: which data are fitted, and how. What it means is `fitting`'s job."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from rxgui.scenario.names import nearest, tidy_name
from rxgui.system.errors import InputError, bad_value, shown
from rxgui.system.files import write_bytes
from rxgui.system.folders import resource

READING_OPTIONS = ("sheet", "time_unit", "time_zero", "roles")  # each file may have its own
FIT_OPTIONS = ("free", "each", "hold", "vary", "reads", "at", "dose_unit", "noise", "window")
_DEEPEST = 2  # as in vary = {kb = [0, 1]}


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
    files: tuple[DataFile, ...] = ()
    columns: Any = None  # the curves to use, by name or by number; None for all
    options: Mapping[str, Any] = field(default_factory=dict)  # arguments of `rxgui.fit`
    is_done: bool = field(default=False, compare=False)  # the scenario has the fitted values


def read_plan(given: object) -> FitPlan | None:
    if given is None or isinstance(given, FitPlan):
        return given
    if not isinstance(given, Mapping):
        raise bad_value("fit", given, 'must be a table, such as [fit] with data = "a.csv".')
    section = _checked(given, ("data", "columns", "done", *READING_OPTIONS, *FIT_OPTIONS))
    shared = {name: section[name] for name in READING_OPTIONS if name in section}
    data = section.get("data", [])
    files = tuple(_file(each, shared) for each in (data if isinstance(data, list) else [data]))
    options = {name: _plain(name, section[name]) for name in FIT_OPTIONS if name in section}
    columns = _plain("columns", section["columns"]) if "columns" in section else None
    return FitPlan(files, columns, options, section.get("done") is True)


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
    reading = {name: _plain(name, value, 0) for name, value in own.items()}
    # A file that was written on Windows opens elsewhere too.
    path = path.replace("\\", "/") if isinstance(path, str) else path
    return DataFile.at(path, roles=None if roles is None else tuple(roles), **reading)


def _plain(name: str, value: object, depth: int = _DEEPEST) -> Any:
    """As TOML can hold it."""
    if isinstance(value, Mapping) and depth:
        return {str(key): _plain(name, each, depth) for key, each in value.items()}
    if isinstance(value, list | tuple) and depth:
        return [_plain(name, each, 0) for each in value]
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise bad_value(name, value, "in [fit] must be a number or a text in quotes.")
    return value


def followed(saved: FitPlan | None, asked: FitPlan, has_data: bool) -> FitPlan:
    """What was asked for, and the rest as saved. Other data with keys of their own start afresh."""
    options = {name: value for name, value in asked.options.items() if value is not None}
    if saved is None or (has_data and options.keys() & {"free", "each"}):
        return replace(asked, options=options)
    if has_data:
        return replace(asked, options={**saved.options, **options})
    columns = saved.columns if asked.columns is None else asked.columns
    return FitPlan(saved.files, columns, {**saved.options, **options})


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
    section = {"data": data or None, "columns": plan.columns, **plan.options}
    section["done"] = plan.is_done or None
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
    table.update({name: _inline(each) for name, each in value.items()})
    return table
