"""The medium's memory of all that the receptors took and gave back.

The receptors feel Z + 4πA/δ, where A is their layout's access resistance. A contour turns that into
a sum of exponentials in time, and the whole past is then one number for each (Schädle,
López-Fernández and Lubich 2006). Arrays run over sources first.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.medium import Exchange, Span
from rxgui.theory.occupancy.zones import Zones, applied


class _Kernel(NamedTuple):
    """Transforms as sums of exponentials. The last axis of `weighted` runs over the nodes."""

    weighted: Complexes  # a transform times the contour's weights
    instant: Floats  # the part of it that is quicker than any node

    @classmethod
    def of(cls, transform: Complexes, span: Span) -> Self:
        weighted = span.contour.weights * transform[..., :-1]
        instant = transform[..., -1] - weighted @ (1 / (span.s[-1] - span.contour.nodes))
        return cls(weighted, instant.real)

    def at(self, s: Floats, span: Span) -> Floats:
        slow: Floats = (self.weighted @ (1 / (s - span.contour.nodes[:, None]))).real
        return slow + self.instant[..., None]


def _sum_of_products(matrices: Floats, columns: Floats) -> Floats:
    """In the matrices' own precision, or they would be converted for each product."""
    return np.asarray((matrices @ columns.astype(matrices.dtype)).sum(axis=0), np.float64)


class _Exchanged(NamedTuple):
    """An exchange over one step: the sum of each `across` times its `through`."""

    exchange: Exchange
    across: Floats  # (stages, patterns, patterns)
    through: Floats  # (stages, stages, stages)

    def of(self, values: Floats) -> Floats:
        parts = (self.exchange.to_patterns @ values) @ self.through.swapaxes(1, 2)
        return np.asarray(self.exchange.patterns @ _sum_of_products(self.across, parts))

    def between_zones(self) -> Floats:
        exchange = self.exchange
        across = [exchange.patterns @ each @ exchange.to_patterns for each in self.across]
        return np.asarray(np.tensordot(across, self.through, (0, 0)).swapaxes(1, 2))


@dataclass(frozen=True, eq=False)
class Depletion:
    """The fall of c at the stages of one step, which is linear in what is taken in that step."""

    zones: Zones
    by_mode: Floats  # (sources, modes, stages, stages)
    exchanged: dict[int, _Exchanged]  # by source

    def after(self, matrices: Floats) -> Self:
        """For unknowns that these matrices, by source, turn into the uptake."""
        exchanged = {
            k: each._replace(through=each.through @ matrices[k])
            for k, each in self.exchanged.items()
        }
        return replace(self, by_mode=self.by_mode @ matrices[:, None], exchanged=exchanged)

    def of(self, values: Floats) -> Floats:
        modes = np.einsum("imkl,iml->imk", self.by_mode, applied(self.zones.to_modes, values))
        fall = applied(self.zones.shapes, modes)
        for source, each in self.exchanged.items():
            fall[source] += each.of(values[source])
        return fall

    @cached_property
    def between_zones(self) -> Floats:
        """(sources, zones, stages, zones, stages)"""
        own = self.zones.between_zones(self.by_mode.transpose(0, 2, 3, 1)).transpose(0, 3, 1, 4, 2)
        for source, each in self.exchanged.items():
            own[source] += each.between_zones()
        return own

    @cached_property
    def within_zones(self) -> Floats:
        """(sources, zones, stages, stages), without the exchange."""
        flat = self.by_mode.reshape(*self.by_mode.shape[:2], -1)
        return applied(self.zones.own_shares, flat).reshape(self.by_mode.shape)


class Memory:
    def __init__(
        self, zones: Zones, span: Span, own: Complexes, exchanges: dict[int, Exchange]
    ) -> None:
        """`own` is the diagonal part of the resistance, by source, mode and the span's s."""
        self._zones, self._span, self._exchanges = zones, span, exchanges
        self._own = _Kernel.of(own, span)
        self._factors = {k: _Kernel.of(each.factors(span.s), span) for k, each in exchanges.items()}
        self._by_mode = np.zeros_like(self._own.weighted)
        self._by_pattern = {
            k: np.zeros((each.matrices.shape[1], len(span.contour.nodes)), np.complex128)
            for k, each in exchanges.items()
        }

    @property
    def has_exchange(self) -> bool:
        return bool(self._exchanges)

    def wash_out(self, source: int) -> None:
        self._by_mode[source] = 0
        if source in self._by_pattern:
            self._by_pattern[source][:] = 0

    def begin_step(self, rule: Collocation, step: float) -> tuple[Floats, Depletion]:
        """The fall of c at the stages from all earlier steps, and that from this step's uptake."""
        rates, projectors = rule.spectrum
        size = len(rates)
        # Each exponential's equation, m' = node·m + uptake, is diagonal in the rule's spectrum.
        resolvent = 1 / (rates / step - self._span.contour.nodes[:, None])
        from_start = projectors.reshape(size, size, size).sum(axis=2) * rates[:, None] / step
        self._fading, self._to_end = resolvent @ from_start, resolvent @ projectors[:, -size:]

        def over_step(kernel: _Kernel) -> Floats:
            matrices: Floats = (kernel.weighted @ resolvent @ projectors).real
            matrices[..., :: size + 1] += kernel.instant[..., None]
            return matrices

        by_mode = ((self._own.weighted * self._by_mode) @ self._fading).real
        past, exchanged = applied(self._zones.shapes, by_mode), {}
        for k, exchange in self._exchanges.items():
            factors, matrices = self._factors[k], exchange.matrices
            by_term = (self._by_pattern[k] @ (factors.weighted[..., None] * self._fading)).real
            past[k] += exchange.patterns @ _sum_of_products(matrices, by_term)
            mixes = (rule.algebra @ over_step(factors).T).astype(matrices.dtype)
            across = np.tensordot(mixes, matrices, 1)
            exchanged[k] = _Exchanged(exchange, across, rule.algebra.reshape(size, size, size))
        own = over_step(self._own).reshape(*past.shape, size)
        return past, Depletion(self._zones, own, exchanged)

    def end_step(self, uptake: Floats) -> None:
        """`uptake` is (sources, zones, stages), in D/a⁴."""
        self._by_mode *= self._fading[:, -1]
        self._by_mode += applied(self._zones.to_modes, uptake) @ self._to_end.T
        for k, memory in self._by_pattern.items():
            memory *= self._fading[:, -1]
            memory += self._exchanges[k].to_patterns @ uptake[k] @ self._to_end.T

    @cached_property
    def _lumped(self) -> tuple[Floats, Floats, dict[int, Floats]]:
        """From modes to the mean over each lump, from one molecule on a lump to modes, and the
        same way round each exchange's matrices."""
        zones = self._zones
        spread = np.eye(zones.lumps.max() + 1)[zones.lumps]
        mean = (spread * zones.areas[:, None] / (zones.areas @ spread)).T
        spread /= zones.to_cells.sum(axis=0) @ spread
        exchanged = {
            k: mean @ each.patterns @ each.matrices @ (each.to_patterns @ spread)
            for k, each in self._exchanges.items()
        }
        return mean @ zones.shapes, zones.to_modes @ spread, exchanged

    def between_lumps(self, s: Floats) -> Floats:
        """(s, sources, lumps, lumps): the fall of c on one lump, for each molecule that another
        takes in unit time. The real s are above 1/longest."""
        from_modes, to_modes, exchanged = self._lumped
        by_mode = np.moveaxis(self._own.at(s, self._span), -1, 0)
        found: Floats = (from_modes * by_mode[:, :, None]) @ to_modes
        for k, matrices in exchanged.items():
            found[:, k] += np.tensordot(self._factors[k].at(s, self._span), matrices, (0, 0))
        return found
