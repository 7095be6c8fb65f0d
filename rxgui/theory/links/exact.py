"""The exact law of the count that a link reads, with full cover and no occupancy.

The count in symbol m is Σ_j Binomial(N(m - j), p_j), with p_j = P(sample_at + j·symbol),
and each other source that signals adds an independent count. N is the number of molecules in a
symbol, and P(t) the channel impulse response (Ahmadzadeh et al. 2016, arXiv:1606.07717). The terms
with j > 0 are the intersymbol interference. The law is exact because molecules are independent.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import accumulate, chain, islice, repeat

import numpy as np

from rxgui.scenario.decisions import Histogram
from rxgui.scenario.experiment import Message
from rxgui.scenario.gray import bits_per_symbol
from rxgui.scenario.setup import Setup, Source
from rxgui.scenario.sweep_values import MOST_POINTS
from rxgui.system.arrays import Floats
from rxgui.theory.links.count_law import (
    NOTHING,
    Law,
    added,
    binomials,
    poissons,
    reach,
    with_any_level,
)
from rxgui.theory.links.readings import highest_count, reading_fractions, symbols_add
from rxgui.theory.models import why_no_curve

ByLevel = tuple[Law, ...]

CORRELATED = "No error rate in theory: this detector combines counts that are correlated."
_MOST_WORK = 2e11  # multiplications, about a minute
_CALL_COST = 3e4  # of one short convolution, in the same measure


def why_no_law(setup: Setup, message: Message) -> str | None:
    if message.reads > 1:
        return CORRELATED
    if setup.receiver.occupancy:
        return "No error rate in theory: occupancy narrows the count's spread below the binomial."
    if reason := why_no_curve(setup, "balanced"):
        return f"No error rate in theory. {reason}"
    if any(cell.binds and not cell.surface.is_uniform for cell in setup.cells):
        return (
            "No error rate in theory: with partial cover the mean is approximate, and a layout "
            "drawn for each release widens the count's spread beyond the binomial."
        )
    if not symbols_add(setup):
        return "No error rate in theory: each wash-out changes what earlier baths leave behind."
    if _work(setup, message) > _MOST_WORK:
        return "No error rate in theory: the message is too long for so many lingering molecules."
    return None


def _interferers(setup: Setup) -> list[Source]:
    return [source for source in setup.sources[1:] if source.signals]


def _work(setup: Setup, message: Message) -> float:
    means = setup.main.place.amount * reading_fractions(setup, setup.main, message)
    widths, highest = np.sqrt(550 * means) + 4, highest_count(setup, message)
    others = sum(len(reading_fractions(setup, each, message)) for each in _interferers(setup))
    with_others = (others + len(means)) * len(_interferers(setup)) * (highest**2 + _CALL_COST)
    if message.pattern is None:
        own = (means.sum() + reach(means.sum())) * widths.sum() + _CALL_COST * len(means)
        return float((own + with_others) * (message.levels - 1))
    blocks = np.sqrt(
        np.add.reduceat(widths**2, np.arange(0, len(widths), _block_length(message.levels)))
    )
    own = message.length * (2 * reach(means.sum()) * blocks + _CALL_COST).sum()
    return float(own + with_others)


@lru_cache(maxsize=MOST_POINTS)
def count_laws(setup: Setup, message: Message) -> Histogram | None:
    """Averaged over the symbols of the message, and over random bits if it has those."""
    if why_no_law(setup, message):
        return None
    lags = _by_lag(setup, setup.main, message)
    signals, others = next(lags), _from_interferers(setup, message)
    # Intersymbol and other interference, under each level. Trimming may pass `reach` a little.
    interference = np.zeros((message.levels, 2 * highest_count(setup, message) + 64))
    if (sent := message.levels_of()) is None:
        _average_over_levels(interference[0], lags, others, message.length)
        interference[:] = interference[0] / message.levels
    else:
        _average_over_pattern(interference, list(lags), others, sent.tobytes())
    laws = np.zeros((message.levels, len(interference[0]) + signals[-1].span.stop))
    for law, own, signal in zip(laws, interference, signals, strict=True):
        if own.any():
            with_signal = added(Law(0, own), signal)
            law[with_signal.span] = with_signal.probabilities
    return Histogram(laws[:, : len(interference[0])])


def _from_interferers(setup: Setup, message: Message) -> list[Law]:
    """What other sources add in each symbol. The last law holds for all later symbols."""
    by_source = [list(_from_interferer(setup, each, message)) for each in _interferers(setup)]
    return [
        reduce(added, (laws[min(symbol, len(laws) - 1)] for laws in by_source), NOTHING)
        for symbol in range(min(max(map(len, by_source), default=1), message.length))
    ]


def _by_lag(setup: Setup, source: Source, message: Message) -> Iterator[ByLevel]:
    """What one run of its schedule adds to that symbol's count, and to those after it."""
    fractions = reading_fractions(setup, source, message)
    amounts = message.amounts(source.place).tolist()[1 if source.keyed else -1 :]
    if source.place.is_poisson:
        laws = [poissons(amount * fractions) for amount in amounts]
    else:
        laws = [binomials(int(amount), fractions) for amount in amounts]
    return zip(repeat(NOTHING), *laws)


def _from_interferer(setup: Setup, source: Source, message: Message) -> Iterator[Law]:
    lags = _by_lag(setup, source, message)
    if source.keyed:
        return islice(accumulate(lags, with_any_level, initial=NOTHING), 1, None)
    return chain((laws[-1] for laws in lags), [NOTHING])


def _average_over_levels(
    total: Floats, lags: Iterator[ByLevel], others: list[Law], length: int
) -> None:
    own = NOTHING
    for symbol, lag in enumerate(islice(chain(lags, repeat(None)), length)):
        law = added(own, others[min(symbol, len(others) - 1)])
        if lag is None and symbol >= len(others) - 1:
            total[law.span] += (length - symbol) * law.probabilities
            break
        total[law.span] += law.probabilities
        own = own if lag is None else with_any_level(own, lag)
    total /= length


def _average_over_pattern(
    totals: Floats, lags: list[ByLevel], others: list[Law], sent: bytes
) -> None:
    @lru_cache(maxsize=200_000)
    def block_law(first_lag: int, levels: bytes) -> Law:
        if not any(levels):
            return NOTHING
        rest = block_law(first_lag + 1, levels[1:])
        return added(rest, lags[first_lag][levels[0]]) if levels[0] else rest

    backward, length, block = sent[::-1], len(sent), _block_length(len(totals))
    histories = Counter(
        (backward[k : k + 1 + len(lags)], min(length - k, len(others)) - 1) for k in range(length)
    )
    for (history, symbol), repeats in histories.items():
        law, earlier = NOTHING, history[1:]
        for first_lag in reversed(range(0, len(earlier), block)):  # the short laws first
            law = added(law, block_law(first_lag, earlier[first_lag : first_lag + block]))
        law = added(law, others[symbol])
        totals[history[0], law.span] += repeats / length * law.probabilities


def _block_length(levels: int) -> int:
    """Of symbols whose sum is remembered: as many as have about 256 patterns."""
    return round(8 / bits_per_symbol(levels))
