"""Where the estimated error rate is unchecked, or is known to fail.

These follow from the ratios that `tests/validation/links.py` measures and docs/links.md lists.
"""

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Setup

LOWEST_CHECKED = 1e-5
RARE = 1e-3  # below it, the shape of the law's tails begins to matter
OF_DIFFERENCES = (
    "With the difference detector, an estimate below 1e-3 can be over ten times too high."
)
_ENOUGH_GROUPS = 1000  # the fewest in a random layout with which the estimate was seen to hold


def estimate_caveats(setup: Setup, message: Message, lowest_rate: float = 0.0) -> list[str]:
    """For estimates that go down to `lowest_rate`. Each is one sentence, as figures need."""
    receiver, is_rare = setup.receiver, lowest_rate < RARE
    applies = {
        "The estimate is unchecked below 1e-5.": lowest_rate < LOWEST_CHECKED,
        "The estimate is unchecked in a flow.": not setup.medium.is_still,
        "The estimate is unchecked with other cells, a floor or secretion.": (
            not setup.is_lone_receiver
        ),
        "With more than two levels, the estimate is unchecked below 1e-2.": (
            message.levels > 2 and lowest_rate < 1e-2
        ),
        "With few receptors or clusters, placed anew in each release, an estimate below 1e-3 can "
        "be several times too low.": (
            is_rare and receiver.is_drawn_anew and receiver.groups < _ENOUGH_GROUPS
        ),
        "With occupancy or several reads, an estimate below 1e-3 can be two or three times too "
        "high.": is_rare and (receiver.occupancy or message.reads > 1),
    }
    return [caveat for caveat, does_apply in applies.items() if does_apply]
