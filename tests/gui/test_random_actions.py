import pytest

from tests.gui.random_actions.supervisor import supervise

PLANT = """
import ctypes, threading
from rxgui.gui.state.document import Document
Document.edit = lambda *_: {}
"""


def test_random_actions_meet_no_fault():
    outcome = supervise(200, seed=1)
    assert outcome.passed, outcome.report
    assert {"type", "click", "pick", "choose", "slide"} <= {line.split()[1] for line in outcome.log}


@pytest.mark.parametrize(
    ("fault", "sign"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("threading.Event().wait()", "Timeout"),
        ("ctypes.string_at(0)", "in string_at"),
    ],
    ids=["exception", "hang", "crash"],
)
def test_a_planted_fault_is_found(fault, sign):
    patience = 5 if sign == "Timeout" else 120
    outcome = supervise(30, seed=1, patience=patience, prelude=PLANT.format(fault))
    assert not outcome.passed
    assert sign in outcome.report
    assert outcome.log[-1] in outcome.report
