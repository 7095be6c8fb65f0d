"""The exact law of a sum or difference of counts, with full cover and no occupancy.

Molecules are then independent. The statistic of symbol m is a sum over the molecules of that
symbol, of those before it (the intersymbol interference), and of each other source that signals.
`chain` has the law of one molecule. For one reading, the statistic is Σ_j Binomial(N(m - j), p_j),
with N molecules in a symbol and p_j = P(sample_at + j·symbol), where P(t) is the channel impulse
response (Ahmadzadeh et al. 2016, arXiv:1606.07717).
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import accumulate, chain, islice, repeat

import numpy as np

from rxgui.scenario.decisions import Histogram
from rxgui.scenario.experiment import Message
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.setup import Setup, Source
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.system.arrays import Floats
from rxgui.theory.links.chain import by_value, is_known
from rxgui.theory.links.count_law import (
    NOTHING,
    Law,
    added,
    mixed,
    of_molecules,
    of_poisson_molecules,
    reach,
)
from rxgui.theory.links.readings import symbols_add
from rxgui.theory.models import why_no_curve

ByLevel = tuple[Law, ...]

_MOST_WORK = 2e11  # multiplications, about a minute
_CALL_COST = 3e4  # of one short convolution, in the same measure


@dataclass(frozen=True)
class Statistic:
    setup: Setup
    message: Message
    signs: tuple[int, ...]  # of the counts of the latest symbols, with this one last

    def why_no_law(self) -> str | None:
        setup, message, readings = self.setup, self.message, len(self.signs) * self.message.reads
        if setup.receiver.occupancy:
            return "with occupancy, molecules compete for receptors."
        if reason := why_no_curve(setup, "balanced"):
            return reason[0].lower() + reason[1:]
        if any(cell.binds and not cell.surface.is_uniform for cell in setup.cells):
            return (
                "with partial cover the mean is approximate, and a layout drawn for each release "
                "widens the count's spread beyond the binomial."
            )
        if any(self._is_whole(s) and message.levels_of(s.name) is None for s in self._sources):
            return "with random bits, each wash-out changes what earlier baths leave behind."
        if not all(is_known(setup, source, readings) for source in self._sources):
            return "whether a molecule is counted again depends on where it was counted."
        if not self._work() < _MOST_WORK:
            return "the message is too long for so many lingering molecules."
        return None

    @property
    def _sources(self) -> list[Source]:
        return [source for source in self.setup.sources if source.signals]

    def _is_whole(self, source: Source) -> bool:
        """Whether its symbols must be taken together."""
        return not symbols_add(replace(self.setup, sources=(source,)))

    @property
    def _lowest(self) -> int:
        """That one molecule can add."""
        return -self.signs.count(-1) * self.message.reads

    def _by_value(self, source: Source) -> Floats:
        return by_value(self.setup, source, self.message, self.signs, self._is_whole(source))

    def _work(self) -> float:
        message, work = self.message, 0.0
        for source in self._sources:
            means = source.place.amount * self._by_value(source)
            values = self._lowest + np.arange(means.shape[1])
            squares, is_repeated = means @ values**2, source.keyed and not self._is_whole(source)
            widths = np.sqrt(550 * squares) + 4 * len(values)
            together = squares.sum() if is_repeated else squares.max()
            calls = 1 if len(values) == 2 else 30
            making = (calls * _CALL_COST + np.log2(calls) * widths**2).sum()
            adding = ((together / message.reads + 2 * reach(together)) * widths).sum()
            if source is self.setup.main and is_repeated and message.pattern is not None:
                starts = np.arange(0, len(widths), _block_length(message.levels))
                blocks = np.sqrt(np.add.reduceat(widths**2, starts))
                adding = message.length * (2 * reach(together) * blocks + _CALL_COST).sum()
            meeting = (len(self._sources) - 1) * len(widths) * (2 * reach(together)) ** 2
            work += (making + adding + meeting) * (message.levels - 1)
        return float(work)

    def _by_lag(self, source: Source) -> Iterator[ByLevel]:
        """What one run of its schedule adds to that symbol's statistic, and to those after it."""
        chances, is_keyed = self._by_value(source), source.keyed and not self._is_whole(source)
        amounts = self.message.amounts(source.place).tolist()[1 if is_keyed else -1 :]
        if source.place.is_poisson:
            laws = [of_poisson_molecules(amount * chances, self._lowest) for amount in amounts]
        else:
            laws = [of_molecules(int(amount), chances, self._lowest) for amount in amounts]
        return zip(repeat(NOTHING), *laws)

    def _by_symbol(self, source: Source) -> list[Law]:
        """What a source adds whose levels are known, or of no interest. The last law holds on."""
        if source.keyed and not self._is_whole(source):
            return list(accumulate(map(_any_level, self._by_lag(source)), added))
        return [*(laws[-1] for laws in self._by_lag(source)), NOTHING]

    @lru_cache(maxsize=MOST_POINTS)  # noqa: B019
    def laws(self) -> Histogram:
        """Averaged over the symbols of the message, and over random bits if it has those."""
        message, sources, lags = (
            self.message,
            self._sources,
            iter([(NOTHING,) * self.message.levels]),
        )
        if not self._is_whole(self.setup.main):
            lags = self._by_lag(sources.pop(0))
        by_source = list(map(self._by_symbol, sources))
        others = [
            reduce(added, (laws[min(symbol, len(laws) - 1)] for laws in by_source), NOTHING)
            for symbol in range(min(max(map(len, by_source), default=1), message.length))
        ]
        signals = next(lags)
        if (sent := message.levels_of()) is None:
            share = 1 / (message.length * message.levels)
            interference = [mixed(_over_levels(lags, others, message.length, share))] * len(signals)
        else:
            interference = _over_pattern(list(lags), others, sent.tobytes(), message.levels)
        laws = [
            added(law, signal) if law.probabilities.any() else law
            for law, signal in zip(interference, signals, strict=True)
        ]
        lowest = min(0, *(law.lowest for law in laws))
        weights = np.zeros((len(laws), max(law.span(lowest).stop for law in laws)))
        for row, law in zip(weights, laws, strict=True):
            row[law.span(lowest)] = law.probabilities
        return Histogram(weights, lowest)


def _any_level(laws: ByLevel) -> Law:
    return mixed((1 / len(laws), law) for law in laws)


def _over_levels(
    lags: Iterator[ByLevel], others: list[Law], length: int, share: float
) -> Iterator[tuple[float, Law]]:
    own = NOTHING
    for symbol, lag in enumerate(islice(chain(lags, repeat(None)), length)):
        law = added(own, others[min(symbol, len(others) - 1)])
        if lag is None and symbol >= len(others) - 1:
            yield (length - symbol) * share, law
            return
        yield share, law
        own = own if lag is None else added(own, _any_level(lag))


def _over_pattern(lags: list[ByLevel], others: list[Law], sent: bytes, levels: int) -> list[Law]:
    """The interference under each level, times that level's share of the symbols."""

    @lru_cache(maxsize=200_000)
    def block_law(first_lag: int, earlier: bytes) -> Law:
        if not any(earlier):
            return NOTHING
        rest = block_law(first_lag + 1, earlier[1:])
        return added(rest, lags[first_lag][earlier[0]]) if earlier[0] else rest

    def law_after(earlier: bytes, symbol: int) -> Law:
        firsts = reversed(range(0, len(earlier), block))  # the short laws first
        blocks = (block_law(first, earlier[first : first + block]) for first in firsts)
        return added(reduce(added, blocks, NOTHING), others[symbol])

    backward, length, block = sent[::-1], len(sent), _block_length(levels)
    histories = Counter(
        (backward[k : k + 1 + len(lags)], min(length - k, len(others)) - 1) for k in range(length)
    )
    return [
        mixed(
            (repeats / length, law_after(history[1:], symbol))
            for (history, symbol), repeats in histories.items()
            if history[0] == level
        )
        for level in range(levels)
    ]


def _block_length(levels: int) -> int:
    """Of symbols whose sum is remembered: as many as have about 256 patterns."""
    return round(8 / bits_per_symbol(levels))
