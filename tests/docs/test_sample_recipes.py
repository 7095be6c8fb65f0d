"""The recipes on single releases, with all their releases, give what the manual says."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.docs.test_manual import BLOCK, ROOT, text_of
from tests.support.commands import succeed

pytestmark = pytest.mark.usefixtures("folder")


def followed(heading):
    """The names that its snippets leave."""
    section = text_of(ROOT / "docs" / "recipes.md").split(f"## {heading}\n")[1].split("\n## ")[0]
    names = {}
    for language, file_name, code in BLOCK.findall(section):
        if language == "python":
            exec(code, names)
        elif language == "sh":
            for line in code.splitlines():
                succeed(*shlex.split(line)[1:])
        else:
            Path(file_name).write_text(code, "utf-8")
    return names


def test_a_trained_detector_lies_between_the_threshold_and_the_sequence_detector():
    rates = followed("Train a detector")["rates"]
    assert rates == pytest.approx({"threshold": 0.27, "learned": 0.067, "sequence": 0.058}, rel=0.1)
    assert rates["sequence"] < rates["learned"]


def test_the_first_bindings_point_at_the_transmitter():
    assert np.median(followed("Find the transmitter")["errors"]) == pytest.approx(7, abs=1)
