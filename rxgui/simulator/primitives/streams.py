"""Random numbers: one stream per release, keyed by seed, purpose and the release's number.

The generator is xoshiro256++ (Blackman and Vigna 2021), seeded through SplitMix64, with ziggurats
(Marsaglia and Tsang 2000). numpy's generators can be neither inlined nor re-keyed in a kernel.
A whole row of draws comes from SplitMix64 (Steele, Lea and Flood 2014), keyed by the stream: its
words do not wait for each other, so the processor makes several at once.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rxgui.simulator.primitives.jit import inlined, rarely_called
from rxgui.system.arrays import Floats

Stream = NDArray[np.uint64]  # the generator's four words
Words = Any  # one np.uint64 in a kernel, an array of them outside

_WEYL_STEP = np.uint64(0x9E3779B97F4A7C15)
_LAYERS = 1024  # chosen by the lowest 10 bits of a word


class Purpose(IntEnum):
    MOLECULES = 0
    BITS = 1  # of the transmitter; each named source has the next


def release_keys(seed: int, purpose: int, first: int, count: int) -> NDArray[np.uint64]:
    base = np.random.SeedSequence(seed, spawn_key=(purpose,)).generate_state(1, np.uint64)
    keys: NDArray[np.uint64] = _split_mix(base, np.arange(first, first + count, dtype=np.uint64))
    return keys


def random_levels(
    seed: int, source: int, first: int, count: int, length: int, bits: int
) -> NDArray[np.uint8]:
    """(count, length) equally likely numbers of so many bits, one release a row."""
    keys = release_keys(seed, Purpose.BITS + source, first, count)[:, None]
    words: NDArray[np.uint64] = _split_mix(keys, np.arange(length, dtype=np.uint64))
    return (words >> np.uint64(64 - bits)).astype(np.uint8)


@inlined
def _split_mix(key: Words, index: Words) -> Words:
    word = key + (index + np.uint64(1)) * _WEYL_STEP
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def start(stream: Stream, key: Words, number: int) -> None:
    """Begin the key's stream of this number."""
    for index in range(4):
        stream[index] = _split_mix(key, np.uint64(4 * number + index))


@inlined
def _rotated(word: Words, bits: int) -> Words:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@inlined
def _next_word(stream: Stream) -> Words:
    a, b, c, d = stream[0], stream[1], stream[2], stream[3]
    stream[0] = a ^ b ^ d
    stream[1] = a ^ b ^ c
    stream[2] = a ^ c ^ (b << np.uint64(17))
    stream[3] = _rotated(b ^ d, 45)
    return _rotated(a + d, 23) + a


@inlined
def _fraction(word: Words) -> float:
    """The word's upper bits as a number strictly between 0 and 1."""
    return float(np.int64(word >> np.uint64(11)) | 1) * 2.0**-53


@inlined
def _signed_fraction(word: Words) -> float:
    """The word's upper bits as a number strictly between -1 and 1, never 0."""
    return float((np.int64(word) >> 10) | 1) * 2.0**-53


@inlined
def _layer(word: Words) -> int:
    return int(np.int64(word) & (_LAYERS - 1))


def _ziggurat(
    density: Callable[[float], float], inverse: Callable[[float], float], edge: float, tail: float
) -> tuple[Floats, Floats]:
    """Widths and floor heights of layers of equal area; the lowest holds the tail past `edge`."""
    area = edge * density(edge) + tail
    widths = [area / density(edge), edge]
    for _ in range(_LAYERS - 2):
        widths.append(inverse(density(widths[-1]) + area / widths[-1]))
    widths.append(0.0)
    return np.array(widths), np.array([density(width) for width in widths])


_NORMAL_EDGE = 4.038849846109505  # at which the top layer has the area of the others
_NORMAL_WIDTHS, _NORMAL_HEIGHTS = _ziggurat(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    _NORMAL_EDGE,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_EDGE / math.sqrt(2)),
)
_EXPONENTIAL_EDGE = 9.256164544265543
_EXPONENTIAL_WIDTHS, _EXPONENTIAL_HEIGHTS = _ziggurat(
    lambda x: math.exp(-x), lambda y: -math.log(y), _EXPONENTIAL_EDGE, math.exp(-_EXPONENTIAL_EDGE)
)


@inlined
def uniform(stream: Stream) -> float:
    return _fraction(_next_word(stream))


@inlined
def normal(stream: Stream) -> float:
    return _normal_from(stream, _next_word(stream))


@inlined
def _normal_from(stream: Stream, word: Words) -> float:
    layer = _layer(word)
    x: float = _signed_fraction(word) * _NORMAL_WIDTHS[layer]
    return x if abs(x) < _NORMAL_WIDTHS[layer + 1] else _normal_past_core(stream, layer, x)


@rarely_called
def _normal_past_core(stream: Stream, layer: int, x: float) -> float:
    if layer == 0:
        return math.copysign(_normal_tail(stream), x)
    if _height_in_layer(stream, _NORMAL_HEIGHTS, layer) < math.exp(-x * x / 2):
        return x
    # After a rejection any exact draw will do: this is Box and Muller's.
    return math.sqrt(-2 * math.log(uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


@inlined
def _normal_tail(stream: Stream) -> float:
    while True:
        excess = -math.log(uniform(stream)) / _NORMAL_EDGE
        if -2 * math.log(uniform(stream)) > excess * excess:
            return _NORMAL_EDGE + excess


@inlined
def exponential(stream: Stream) -> float:
    """Exp(1), never 0: dividing it by a rate of 0 gives a clean inf."""
    return _exponential_from(stream, _next_word(stream))


@inlined
def _exponential_from(stream: Stream, word: Words) -> float:
    layer = _layer(word)
    x: float = _fraction(word) * _EXPONENTIAL_WIDTHS[layer]
    return x if x < _EXPONENTIAL_WIDTHS[layer + 1] else _exponential_past_core(stream, layer, x)


@rarely_called
def _exponential_past_core(stream: Stream, layer: int, x: float) -> float:
    if layer == 0:
        return _EXPONENTIAL_EDGE - math.log(uniform(stream))
    if _height_in_layer(stream, _EXPONENTIAL_HEIGHTS, layer) < math.exp(-x):
        return x
    return -math.log(uniform(stream))


@inlined
def _height_in_layer(stream: Stream, heights: Floats, layer: int) -> float:
    return float(heights[layer] + uniform(stream) * (heights[layer + 1] - heights[layer]))


@inlined
def fill_uniform(stream: Stream, draws: Floats, count: int) -> None:
    key = _next_word(stream)
    for index in range(count):
        draws[index] = _fraction(_split_mix(key, np.uint64(index)))


@inlined
def fill_normal(stream: Stream, draws: Floats, count: int) -> None:
    _fill_words(stream, draws, count)
    for index in range(count):
        draws[index] = _normal_from(stream, np.float64(draws[index]).view(np.uint64))


@inlined
def fill_exponential(stream: Stream, draws: Floats, count: int) -> None:
    _fill_words(stream, draws, count)
    for index in range(count):
        draws[index] = _exponential_from(stream, np.float64(draws[index]).view(np.uint64))


@inlined
def _fill_words(stream: Stream, draws: Floats, count: int) -> None:
    """Each is kept in the bits of a float, until the draw that is made from it takes its place."""
    key = _next_word(stream)
    for index in range(count):
        draws[index] = np.uint64(_split_mix(key, np.uint64(index))).view(np.float64)
