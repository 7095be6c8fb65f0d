import numpy as np
import pytest

import rxgui
from rxgui.study.error_rates import LinkPrediction, error_rates, predict_link
from tests.support.commands import numbers, succeed
from tests.validation.best_rate import SMALL, judged, runs

CHEAP = SMALL.replace(distance=1.2, kf=20, kd=1, kb=1.5, symbol=1.5, molecules=200)


@pytest.fixture(scope="module")
def points():
    return list(runs(CHEAP, 200, 5))


@pytest.mark.parametrize("has_theory", [True, False])
def test_the_best_rate_is_unbiased_and_its_interval_covers(points, has_theory):
    prediction = predict_link(points[0].experiment) if has_theory else LinkPrediction()
    over_truth, over_best, covered, fewest = judged(points, prediction)
    assert fewest < 0.7
    assert over_truth == pytest.approx(1, abs=0.2)
    assert covered > 0.92
    assert over_best < 1.2 or not has_theory


def test_a_threshold_that_is_clearly_wrong_gives_way_to_the_simulation(points):
    (right,) = predict_link(points[0].experiment).thresholds
    rates = error_rates(points[0], LinkPrediction(thresholds=(4 * right,)))
    assert rates.is_chosen_by_errors
    assert rates.ber_simulated[rates.best_row] == rates.ber_simulated.min()


@pytest.mark.parametrize("values", [{}, {"levels": 4, "detector": "feedback", "molecules": 300}])
def test_every_interface_gives_the_same_best_rate(values, folder, capsys):
    setting = CHEAP.replace(releases=10, **values)
    single, swept = rxgui.link(setting, jobs=1), rxgui.link(setting, {"seed": [1, 2, 3]}, jobs=1)
    assert (swept.thresholds == single.thresholds).all()
    assert swept.best_rate[0].tolist() == single.best_rate.tolist()
    assert (
        swept.best_rate.T.tolist()
        == np.array([swept.ber_simulated, swept.ber_low, swept.ber_high]).tolist()
    )
    assert single.ber_high[0 if values else single.best_threshold] == single.best_rate[2]
    setting.save("a.toml")
    succeed("link", "a.toml", "--vary", "seed=1,2,3", "-o", "a.csv")
    assert numbers("a.csv", "ber_high") == swept.ber_high.tolist()
    succeed("link", "a.toml")
    assert "as theory expects" in capsys.readouterr().out
