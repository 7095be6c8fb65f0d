"""Pulse trains without occupancy, where pulses add."""

import numpy as np

from rxgui.scenario.experiment import Message
from rxgui.system.arrays import Floats, Integers
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.closed_form import Rates, bound_fraction, bound_laplace
from rxgui.theory.laplace.contour import Contour

_RECENT = 8  # symbols that are added one by one


def symbol_weights(message: Message) -> Floats:
    """The probability that each symbol is a 1."""
    bits = message.bits
    return np.full(message.length, 0.5) if bits is None else bits.astype(np.float64)


def train_fraction(times: Floats, message: Message | None, rates: Rates, distance: float) -> Floats:
    """Σ_k w_k P(t - k·symbol): the number bound, per molecule of one pulse."""
    if message is None:
        return bound_fraction(times, rates, distance)
    weights, starts = symbol_weights(message), message.starts
    latest = np.searchsorted(starts, times, side="right") - 1
    total = np.zeros_like(times)
    for lag in range(min(_RECENT, len(weights))):
        sent = latest >= lag
        symbol = latest[sent] - lag
        total[sent] += weights[symbol] * bound_fraction(
            times[sent] - starts[symbol], rates, distance
        )
    old = latest >= _RECENT
    if old.any() and rates.kf > 0:
        total[old] += _older_pulses(times[old], latest[old] - _RECENT, message, rates, distance)
    return total


def _older_pulses(
    times: Floats, symbols: Integers, message: Message, rates: Rates, distance: float
) -> Floats:
    """The pulses up to each of `symbols`, in linear time: each exponential of P is a recursion."""
    from scipy.signal import lfilter  # slow to import

    weights = symbol_weights(message)[: symbols.max() + 1]
    ages = times - message.starts[symbols]
    contour = Contour.spanning(float(ages.min()), float(times.max()))
    amplitudes = contour.weights * bound_laplace(contour.nodes, rates, distance)
    total = np.zeros_like(times)
    for node, amplitude in zip(contour.nodes, amplitudes, strict=True):
        check_thread_stop()
        fading = np.exp(node * message.symbol)
        memory = lfilter([1.0], np.array([1.0, -fading]), weights)[symbols]
        total += (amplitude * memory * np.exp(node * ages)).real
    return np.maximum(total, 0.0)
