"""Every tab can show its counts without computing any theory."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import rxgui
from rxgui import theory
from rxgui.api.job import Job
from rxgui.gui.state.history_entry import open_entry
from rxgui.gui.state.result_pages import PageRequest, Tab, Theory, draw, theory_for
from rxgui.study.ensemble import Study

THEORY = str(Path(theory.__file__).parent)
LINKS = str(Path(THEORY, "links"))  # where a finished estimate is read
SMALL = {
    "pulse": ("fig6", {"sweep": {"kb": [0.5, 1]}}),
    "choices": ("fig6", {"sweep": {"layout": ["random", "even"]}, "receptors": 40}),
    "doses": ("dose-response", {"sweep": {"concentration": ["1 nM", "20 nM"]}, "receptors": 50}),
    "shares": ("antagonist", {"receptors": 50, "ki": "0.001 1/s"}),
    "exact link": ("message", {"sweep": {"molecules": [500, 900]}}),
    "estimated link": ("link-saturation", {"sweep": {"molecules": [100, 300]}, "pattern": "101"}),
}


def calls_into_theory(work, but=()):
    called = set()

    def note(frame, event, _):
        file = frame.f_code.co_filename
        if event == "call" and file.startswith(THEORY) and not file.startswith(but):
            called.add(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        return work(), called - {"chosen_model"}  # which only gives a name
    finally:
        sys.setprofile(None)


def forget_theory():
    """A remembered result would hide a call."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("rxgui.theory", "rxgui.study", "rxgui.charts")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


@pytest.mark.parametrize("case", SMALL)
def test_a_draft_has_the_counts_and_computes_no_theory(case):
    example, changes = SMALL[case]
    empty = Study.empty(rxgui.load(example).replace(releases=12, **changes))
    study = Job(empty, jobs=1, progress=False, map_all=True).run()
    for tab in (tab for tab in Tab if tab.suits(study)):
        request = PageRequest(tab, study, 0, False, study.points[-1:], spread=True)
        forget_theory()
        for each in (replace(request, study=empty), request):
            page, called = calls_into_theory(lambda each=each: draw(each, Theory()))
            assert called == set(), tab
        if tab is not Tab.RADIUS:  # which shows the playing release
            simulated = (each for each in page.charts[0].series if "Pin" not in each.label)
            assert any((each.y > 0).any() for each in simulated), tab


def test_a_draft_of_a_fit_has_the_data_and_computes_no_theory():
    entry = open_entry("sensorgrams")
    request = PageRequest(Tab.FIT, entry.study, 0, True, (), measurement=entry.measurement)
    page, called = calls_into_theory(lambda: draw(request, Theory()))
    assert (called, len(page.charts[0].series)) == (set(), 5)


@pytest.mark.parametrize("case", SMALL)
def test_no_stage_of_theory_leaves_any_to_be_computed_while_drawing(case):
    example, changes = SMALL[case]
    study = Study.empty(rxgui.load(example).replace(**changes))
    for tab in (tab for tab in Tab if tab.suits(study)):
        request = PageRequest(tab, study, 0, False, study.points[-1:], spread=True)
        for known in list(theory_for(request)):
            forget_theory()
            page, called = calls_into_theory(partial(draw, request, known), but=LINKS)
            assert called == set(), tab
        assert page.rows, tab


def test_a_curve_is_known_before_its_spread_and_its_error_rates():
    study = Study.empty(rxgui.load("message"))
    first, *_, last = theory_for(PageRequest(Tab.RESPONSE, study, 0, False, (), spread=True))
    (point,) = study.points
    assert first.of(point).lines
    assert (first.of(point).spread, first.of_link(point).laws) == (None, None)
    assert last.of(point).spread is not None
    assert last.of_link(point).laws is not None
