"""Scenario files and the bundled examples."""

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from rxgui.scenario.document import scenario_in
from rxgui.scenario.fit_plan import seen_from
from rxgui.scenario.names import as_typed, known_name, named, nearest
from rxgui.scenario.scenario import Scenario, plan_of
from rxgui.scenario.values import unquoted
from rxgui.system.errors import InputError, bad_value, blaming, shown
from rxgui.system.files import PathLike
from rxgui.system.folders import resource
from rxgui.system.reading import read_bytes

FIRST_EXAMPLE = "welcome"
LARGEST_FILE = 2**20
_RUN_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def load(source: PathLike) -> Scenario:
    """The scenario in a file, or else the bundled example of that name."""
    if not isinstance(source, str | os.PathLike):
        raise bad_value("source", source, "must be a path or the name of an example.")
    with blaming(source):
        path = scenario_path(source)
        scenario = scenario_in(_content(path))
    plan = plan_of(scenario)
    return scenario.replace(fit=seen_from(plan, path.absolute().parent)) if plan else scenario


def scenario_path(source: PathLike) -> Path:
    path, name = Path(os.path.expanduser(source)), str(source).lower()  # noqa: PTH111
    if not os.path.isfile(path) and name in examples():  # noqa: PTH113
        return example_path(name)
    return path


def is_run_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".h5" or file.read(8) == _RUN_SIGNATURE
    except (OSError, ValueError):
        return False


def _content(path: Path) -> bytes:
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"no such file or example. {_example_hint(path.name)}")
    content = read_bytes(path, LARGEST_FILE)
    if content.startswith(_RUN_SIGNATURE):
        raise InputError("is a saved run, not a scenario. Use `rxgui export` or rxgui.open_run.")
    if len(content) > LARGEST_FILE:
        raise InputError("is over 1 MB, too large for a scenario.")
    return content


@cache
def examples() -> dict[str, str]:
    """Each example's name, and the line that says what it shows."""

    def order(path: Path) -> list[object]:
        parts = [part.zfill(3) for part in re.split(r"(\d+)", path.stem)]
        return [path.stem != FIRST_EXAMPLE, path.stem.startswith("paper-"), *parts]

    return {
        path.stem: path.read_text("utf-8").partition("\n")[0].removeprefix("# ")
        for path in sorted(resource("examples").glob("*.toml"), key=order)
    }


def example_path(name: str) -> Path:
    if name.lower() not in examples():
        raise InputError(f"no example is called {shown(name)}. {_example_hint(name)}")
    return resource("examples", f"{name.lower()}.toml")


def _example_hint(name: str) -> str:
    guess = nearest(name.lower(), tuple(examples()))
    return f'Did you mean "{guess}"?' if guess else "`rxgui examples` lists the examples."


def assignments(texts: Iterable[str] | None) -> dict[str, object]:
    """From KEY=VALUE texts, with the keys as they were typed."""
    pairs = []
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{shown(text)} must be KEY=VALUE, such as kb=0.5.")
        pairs.append((name, value.strip().strip("\"'")))
    return as_typed(pairs)


def with_settings(
    scenario: Scenario, settings: Iterable[str] | None, vary: Iterable[str] | None = None
) -> Scenario:
    """An empty value removes its key, and `vary` takes the place of the scenario's sweep."""
    texts, sweep = assignments(settings), assignments(vary)
    if both := [name for name in named(sweep.items()) if named(texts.items()).get(name)]:
        raise InputError(f"{both[0]} is both set and varied. Keep one of the two.", both[0])
    changes = {
        name: unquoted(known_name(name), str(text)) if text else None
        for name, text in texts.items()
    }
    return scenario.replace(**({**changes, "sweep": sweep} if sweep else changes))
