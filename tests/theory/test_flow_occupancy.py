"""Saturation, baths and secretion in a flow."""

import numpy as np
import pytest

import rxgui
from tests.support.reference import FOLDER


def gap(found, wanted):
    return np.abs(found - np.array(wanted)).max() / np.max(wanted)


@pytest.mark.parametrize("name", ["flow-bath", "flow-pulse"])
def test_the_reference_cases(name):
    setting = rxgui.load(FOLDER / "combined" / f"{name}.toml")
    wanted = np.genfromtxt(FOLDER / "combined" / f"{name}.csv", delimiter=",", names=True)["theory"]
    assert gap(rxgui.expected(setting)[1:], wanted) < 3e-3
    assert gap(rxgui.expected(setting.replace(velocity=0))[1:], wanted) > 0.01
