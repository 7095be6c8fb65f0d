"""The manual's commands and snippets run, page by page, with a few releases each."""

import re
import shlex
from pathlib import Path

import pytest
import typer

import rxgui
from rxgui.cli.commands import app
from rxgui.gui.state.history_entry import open_entry
from rxgui.study.chunks import Planner
from tests.docs.key_table import PAGE, renewed_page
from tests.support.commands import succeed

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml|csv) ?(\S*)\n(.*?)^```", re.M | re.S)


def text_of(page):
    return page.read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda p: p.name
)
def test_snippets_run(page, folder, monkeypatch, display):
    # Without a display, a plotter would make VTK use EGL for the rest of this process.
    def few(experiment, first, end, map_all):
        return Planner(experiment, first, min(end, first + 2), map_all)

    monkeypatch.setattr("rxgui.study.accumulation.Planner", few)
    monkeypatch.setattr("rxgui.gui.launch.launch", lambda *given: open_entry(*given) and 0)
    names = {}
    for language, file_name, code in BLOCK.findall(text_of(page)):
        if language == "toml":
            Path(file_name).write_text(code, "utf-8")
            assert rxgui.load(file_name).duration > 0
        elif language == "csv":
            Path(file_name).write_text(code, "utf-8")
        elif language == "python":
            exec(code, names)
        else:
            for program, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
                assert program == "rxgui"
                succeed(*words)
                outputs = [words[k + 1] for k, word in enumerate(words) if word == "-o"]
                assert all(Path(output).exists() for output in outputs)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text_of(page)):
        path = page.parent / target
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_table_of_keys_is_current():
    assert text_of(PAGE) == renewed_page()


def test_every_option_and_public_name_is_in_the_manual():
    commands = typer.main.get_command(app).commands.values()
    options = {
        name
        for command in commands
        for option in command.params
        for name in option.opts
        if "-" in name
    }
    assert len(options) > 10
    assert [name for name in options if name not in text_of(ROOT / "docs" / "commands.md")] == []
    names = set(rxgui.__all__) - {"__version__"}
    assert [
        name for name in names if f"rxgui.{name}" not in text_of(ROOT / "docs" / "python.md")
    ] == []


def test_the_modules_that_the_manual_names_exist():
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for path in ROOT.glob("[rtp]*/**/*.py")]
    named = {name for page in PAGES for name in re.findall(r"`([\w/]+\.py)`", text_of(page))}
    assert len(named) > 30
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []
