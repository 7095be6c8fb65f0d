"""A scenario as the command line or Python script that runs it."""

import math
import re

from rxgui.scenario.loading import example_path, load
from rxgui.scenario.names import in_order, nested
from rxgui.scenario.scenario import Scenario, as_keywords
from rxgui.scenario.sweep_values import as_list_text
from rxgui.study.dose_response import AUTO

# A command needs a scenario to start from; every value of it is then set or removed.
_BASES = ("fig6", "welcome", "message", "absorbing")


def _job(scenario: Scenario, error_rates: bool) -> str:
    if error_rates:
        return "link"
    return "sweep" if scenario.sweep else "simulate"


def as_command(scenario: Scenario, error_rates: bool, at: str = AUTO) -> str:
    words = ["rxgui", _job(scenario, error_rates)]
    starts = [[base, *_settings(scenario, load(example_path(base)))] for base in _BASES]
    shortest = min(starts, key=len)
    words += shortest
    for name, swept in scenario.sweep.items():
        words += ["--vary", f"{name}={as_list_text(name, swept, scenario.units)}"]
    words += ["--at", at] * (at != AUTO)
    return " ".join(map(_quoted, [*words, "-o", "result.csv", "-o", "result.pdf"]))


def _quoted(word: str) -> str:
    """Double quotes mean the same to cmd.exe, PowerShell and sh: no value holds $, % or a quote."""
    is_plain = re.fullmatch(r"[\w=./+-]+", word, re.ASCII)
    return word if is_plain else '"' + " ".join(word.split()) + '"'


def _settings(scenario: Scenario, base: Scenario) -> list[str]:
    values = {k: v for k, v in as_keywords(scenario).items() if k not in scenario.sweep}
    given = as_keywords(base)
    other_units = scenario.units != base.units
    # A change of units would otherwise write the base's values out with their old meaning.
    return [
        word
        for name in ("units", *in_order([*values, *given]))
        if values.get(name) != given.get(name) or (name in values and other_units)
        for word in ("--set", f"{name}={values.get(name, '')}")
    ]


def as_script(scenario: Scenario, error_rates: bool, at: str = AUTO) -> str:
    keywords, option = nested(as_keywords(scenario)), f", at={at!r}" * (at != AUTO)
    arguments = "".join(f"    {k}={_literal(v)},\n" for k, v in keywords.items())
    return (
        f"import rxgui\n\nscenario = rxgui.Scenario(\n{arguments})\n"
        f"result = rxgui.{_job(scenario, error_rates)}(scenario)\n"
        f'result.save("result.csv")\nresult.save("result.pdf"{option})\n'
    )


def _literal(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k!r}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return repr("inf" if value == math.inf else value)
