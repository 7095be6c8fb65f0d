"""When each source follows its schedule."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.scenario.setup import Source
from rxgui.system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Keying:
    """The schedule is followed from k·symbol with the probability `chances[k]`."""

    chances: Floats
    symbol: float = 0.0

    @classmethod
    def of(cls, source: Source, message: Message | None) -> Self:
        if message is None or not source.keyed:
            return cls(np.ones(1))
        bits = message.bits_of(source.name)
        chances = np.full(message.length, 0.5) if bits is None else bits.astype(np.float64)
        return cls(chances, message.symbol)

    @property
    def is_random(self) -> bool:
        return bool(0 < self.chances[0] < 1)

    @property
    def origins(self) -> Floats:
        """The start of every symbol."""
        return self.symbol * np.arange(len(self.chances), dtype=np.float64)

    @property
    def sent(self) -> Floats:
        """The start of every symbol that may be a 1."""
        return self.origins[self.chances > 0]
