"""A scenario, or its fit, as the command line or Python script that runs it."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rxgui.formats.saving import Contents
from rxgui.scenario.fit_plan import DataFile, FitPlan
from rxgui.scenario.loading import example_path, load
from rxgui.scenario.scenario import Scenario, as_arguments, as_keywords
from rxgui.scenario.sweep_values import as_list_text
from rxgui.study.dose_response import AUTO
from rxgui.system.errors import InputError

# A command needs a scenario to start from; every value of it is then set or removed.
_BASES = ("fig6", "welcome", "message", "absorbing")
_UNQUOTABLE = re.compile(r"[$%!`\"“”„\\]|\s\s|[^\S ]")


def _job(scenario: Scenario, contents: Contents) -> str:
    if contents.subject == "link":
        return "link"
    return "sweep" if scenario.sweep else "simulate"


def _switches(contents: Contents) -> list[str]:
    return [name for name, value in vars(contents).items() if value is True]


def as_command(scenario: Scenario, contents: Contents) -> str:
    words = ["rxgui", _job(scenario, contents), *_scenario_words(scenario)]
    for name, swept in scenario.sweep.items():
        words += ["--vary", f"{name}={as_list_text(name, swept, scenario.units)}"]
    if contents.at != AUTO:
        words += ["--at", str(contents.at)]
    words += [f"--{name.replace('_', '-')}" for name in _switches(contents)]
    return " ".join(map(_quoted, [*words, "-o", "result.csv", "-o", "result.pdf"]))


def _scenario_words(scenario: Scenario) -> list[str]:
    return min(([base, *_settings(scenario, load(example_path(base)))] for base in _BASES), key=len)


def fit_as_command(scenario: Scenario, plan: FitPlan, saved_in: Path | None) -> str:
    """`saved_in` is a file that holds both as they are, for what options cannot say."""
    words, files = [], [_file_name(file) for file in plan.files]
    if _needs_no_file(plan) and all(f.reading == plan.files[0].reading for f in plan.files):
        base, *settings = _scenario_words(scenario.replace(sweep=None))
        words = [base, *files, *settings, *_fit_words(plan, scenario.units)]
    if not words or any(map(_UNQUOTABLE.search, words)):
        words = [_saved_name(saved_in)]
    if _UNQUOTABLE.search(words[0]):
        raise InputError("no command can name this file in every shell. Copy it as a script.")
    return " ".join(map(_quoted, ["rxgui", "fit", *words, "-o", "fit.csv", "-o", "fit.pdf"]))


def _needs_no_file(plan: FitPlan) -> bool:
    return all(file.path is not None and file.roles is None for file in plan.files)


def _file_name(file: DataFile) -> str:
    return file.name if file.is_bundled or file.path is None else file.path.absolute().as_posix()


def _saved_name(saved_in: Path | None) -> str:
    if saved_in is None:
        raise InputError(
            "Options alone cannot name these data, or say how they were read. Save the scenario, "
            "which keeps that, and copy again."
        )
    return saved_in.absolute().as_posix()


def _fit_words(plan: FitPlan, units: str | None) -> list[str]:
    options = {**plan.files[0].reading, **plan.options}
    pairs = [("set", f"{name}={value}") for name, value in options.pop("hold", {}).items()]
    pairs += [("reads", f"{curve}={name}") for curve, name in options.pop("reads", {}).items()]
    if plan.vary == {}:
        pairs.append(("vary", "none"))
    for name, values in options.pop("vary", {}).items():
        pairs.append(("vary", f"{name}={as_list_text(name, values, units)}" if values else name))
    for name, value in options.items():
        separator = ":" if name == "window" else ","
        text = separator.join(map(str, value)) if isinstance(value, tuple) else str(value)
        pairs.append((name.replace("_", "-"), text))
    return [word for name, text in pairs for word in (f"--{name}", text)]


def _quoted(word: str) -> str:
    """Double quotes mean the same to cmd.exe, PowerShell and sh, around all but `_UNQUOTABLE`."""
    is_plain = re.fullmatch(r"[\w=./+-]+", word, re.ASCII)
    return word if is_plain else '"' + " ".join(word.split()) + '"'


def _settings(scenario: Scenario, base: Scenario) -> list[str]:
    values = {k: v for k, v in as_keywords(scenario).items() if k not in scenario.sweep}
    given = as_keywords(base)
    other_units = scenario.units != base.units
    # A change of units would otherwise write the base's values out with their old meaning.
    return [
        word
        for name in dict.fromkeys(("units", *values, *given))
        if name != "sweep"
        if values.get(name) != given.get(name) or (name in values and other_units)
        for word in ("--set", f"{name}={values.get(name, '')}")
    ]


def as_script(scenario: Scenario, contents: Contents) -> str:
    both = "".join(f", {name}=True" for name in _switches(contents))
    option = "" if contents.at == AUTO else f", at={contents.at!r}"
    return (
        f"{_opening(scenario)}result = rxgui.{_job(scenario, contents)}(scenario)\n"
        f'result.save("result.csv"{both})\nresult.save("result.pdf"{both}{option})\n'
    )


def _opening(scenario: Scenario) -> str:
    return f"import rxgui\n\nscenario = rxgui.Scenario(\n{_lines(as_arguments(scenario))})\n"


def _lines(keywords: Mapping[str, object]) -> str:
    return "".join(f"    {name}={_literal(value)},\n" for name, value in keywords.items())


def fit_as_script(scenario: Scenario, plan: FitPlan, saved_in: Path | None) -> str:
    ending = 'print(fit)\nfit.save("fit.csv")\nfit.save("fit.pdf")\n'
    if not _needs_no_file(plan):
        name = _saved_name(saved_in)
        is_a_run = name.lower().endswith(".h5")
        opening = f"rxgui.open_run({name!r}).scenario" if is_a_run else f"rxgui.load({name!r})"
        return f"import rxgui\n\nfit = rxgui.fit({opening})\n{ending}"
    lines: list[str] = []
    for file in plan.files:
        options = "".join(f", {name}={value!r}" for name, value in file.reading.items())
        lines.append(
            f"curves {'+=' if lines else '='} rxgui.read_data({_file_name(file)!r}{options})\n"
        )
    if plan.columns:
        lines.append(f"curves = [curves[k - 1] for k in {[*plan.columns]}]\n")
    options = _lines(replace(plan, columns=None).options)
    call = f"fit = rxgui.fit(\n    scenario,\n    curves,\n{options})\n"
    return "".join([_opening(scenario.replace(sweep=None)), *lines, call, ending])


def _literal(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k!r}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return repr("inf" if value == math.inf else value)
