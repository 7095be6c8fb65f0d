"""A simulated peak is not the maximum of noise."""

import numpy as np
import pytest

import rxgui
from rxgui.charts.cells import reach_chart
from rxgui.reports.summary import cell_rows
from rxgui.study.peaks import peak_of
from rxgui.study.prediction import Prediction, predict_cells
from tests.support.commands import succeed
from tests.support.reference import scenario
from tests.validation.peaks import CASES


def test_the_faintest_cells_reach_as_high_as_in_theory():
    """Their highest samples are 2.3 times that."""
    ratios = []
    for seed in range(8):
        layer = scenario(**CASES["A layer of 61 cells, 100 releases"], seed=seed)
        study = rxgui.simulate(layer)._study
        theory, tissue, *_ = reach_chart(study, [predict_cells(layer)], False).series
        ratios.append(tissue.y[-18:] / theory.y[-18:])
    assert np.mean(ratios) == pytest.approx(1, abs=0.12)


def test_summaries_give_the_level_of_a_bath(folder, capsys):
    """Its highest sample is 1.2 times that, and the estimate scatters by 3%."""
    (bath := scenario(**CASES["A level bath"])).save("a.toml")
    level = pytest.approx(rxgui.expected(bath).max(), rel=0.1)
    succeed("simulate", "a.toml")
    assert float(capsys.readouterr().out.split("Simulated peak")[1].split()[0]) == level
    (point,) = rxgui.simulate(bath)._study.points
    assert float(cell_rows(point, Prediction(), [0], False)["Peak on receiver"].split()[0]) == level


def test_a_sharp_peak_that_stands_clear_of_noise_is_not_averaged():
    assert peak_of(np.array([0.0, 5, 9, 2, 1]), np.full(5, 0.1)) == pytest.approx((9, 0.1, 2))


def test_no_counts_have_no_peak():
    assert peak_of(np.zeros(2), np.full(2, np.nan)).value == 0
