"""What programs could do with cells, levels and saved fits."""

import numpy as np
import pytest

import rxgui
from tests.release.third.release import THIRD
from tests.release.using import columns, command, small

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::UserWarning")]


def test_a_saved_run_repeats_its_fit_also_when_it_is_saved_again():
    then = columns(THIRD.saved / "fitted.csv")
    assert command("export -o again.h5", THIRD.saved / "with-data.h5") == 0
    for run in (THIRD.saved / "with-data.h5", "again.h5"):
        fit = rxgui.fit(rxgui.open_run(run).scenario)
        found = [fit.values[key] for key in ("kon", "K_D")]
        assert (abs(found - then["value"][:2]) < then["error"][:2] / 10).all()
    fit.save_curves("curves.csv")
    assert list(columns("curves.csv"))[:5] == ["curve", "time_s", "value", "fit", "residual"]


def test_each_cell_has_its_curve():
    run = rxgui.open_run(THIRD.saved / "cells.h5")
    run.save("a.csv", per_cell=True)
    table = columns("a.csv")
    assert list(table) == ["cell", "x", "y", "z", "time_s", "time", "theory", "mean", "sem"]
    assert np.array_equal(table["mean"][table["cell"] == "rival"], run.columns["mean_rival"])


def test_four_levels_have_three_thresholds_and_carry_up_to_two_bits():
    link = rxgui.link(small(random_bits=8, symbol=3, levels=4, duration=None), progress=False)
    assert link.thresholds.tolist() == [getattr(link, f"threshold_{k}")[0] for k in (1, 2, 3)]
    assert 0 < link.information <= 2
