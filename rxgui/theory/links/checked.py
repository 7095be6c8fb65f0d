"""Where the estimate holds: to a factor of 1.5, for the links of `tests/validation/links.py`."""

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Setup
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.links.estimate import Estimate
from rxgui.theory.links.moments import SOLVED_SYMBOLS, solved_messages
from rxgui.theory.links.readings import reading_fractions, symbols_add
from rxgui.theory.models import roughness, why_no_spread
from rxgui.theory.receptors.roughness import HUGE_AND_FULL

LOWEST_CHECKED = 1e-2
_FEWEST_TRIANGLES = 80
_MOST_LEFT_OUT = 0.01  # of the first symbol's count


def why_no_estimate(setup: Setup, message: Message) -> str | None:
    if message.detector == "sequence":
        return "it has no model of the sequence detector."
    if message.detector == "feedback" and message.levels > 2:
        return "it has no model of feedback with more than two levels."
    if message.detector == "difference" and message.reads > 1 and setup.receiver.occupancy:
        return "it can be far off for differences of several reads, with occupancy."
    solved = solved_messages(setup, message)[0]
    if why_no_spread(setup, "auto", solved):
        return "theory has no spread for this link."
    is_checked = setup.receiver.triangles >= _FEWEST_TRIANGLES
    caveats = roughness(setup, "auto", solved, solved.duration)
    if any(not (is_checked and HUGE_AND_FULL in each) for each in caveats):
        return "theory's curve is only rough here."
    if message.pattern is None and message.length > SOLVED_SYMBOLS and not symbols_add(setup):
        fractions = reading_fractions(setup, setup.main, message)
        if fractions[SOLVED_SYMBOLS // 2 :].sum() > _MOST_LEFT_OUT * fractions.max():
            return "random symbols that do not add linger too long. Give a pattern or a bit_seed."
    return None


def checked_rates(estimate: Estimate, thresholds: Integers) -> Floats:
    """For each row of thresholds; NaN where `why_unchecked` gives a reason."""
    rates = estimate.error_rates(thresholds)
    can_lock = estimate.propagates & (thresholds[:, 0] < 1)
    return np.where((rates < LOWEST_CHECKED) | can_lock, np.nan, rates)


def why_unchecked(estimate: Estimate) -> list[str]:
    is_low = estimate.error_rates(estimate.best[None])[0] < LOWEST_CHECKED
    also = ", or for feedback at thresholds below 1" if estimate.propagates else ""
    reason = f"No estimate below {LOWEST_CHECKED:g}{also}: it can be over 1.5 times off there."
    return [reason] if is_low or estimate.propagates else []
