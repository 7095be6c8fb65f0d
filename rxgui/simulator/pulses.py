"""When the transmitter releases. A single pulse is the message "1"."""

import numpy as np
from numpy.typing import NDArray

from rxgui.scenario.experiment import Experiment
from rxgui.simulator.primitives.streams import random_bits
from rxgui.system.arrays import Floats

Bits = NDArray[np.bool_]


def symbol_starts(experiment: Experiment) -> Floats:
    message = experiment.message
    return np.zeros(1) if message is None else message.starts


def sent_bits(experiment: Experiment, first: int, count: int) -> Bits:
    """(count, symbols): what each of these releases sends."""
    message = experiment.message
    if message is None:
        return np.ones((count, 1), dtype=np.bool_)
    if message.bits is None:
        return random_bits(experiment.seed, first, count, message.length)
    return np.tile(message.bits, (count, 1))
