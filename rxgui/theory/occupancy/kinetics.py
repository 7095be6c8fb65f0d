"""The receptors' equations over one time step, for each source and zone:

    J = db/dt + ki b,    R J + K_D b/σ = c f,    f = 1 - (Σ b + away)/σ
    d(away)/dt = Σ ki b - recycling · away,    δ R = z + (1 - f) Γ₁/λ

This is mass action, J = (c f - K_D b/σ)/R, written so that it holds at infinite rates too. b is the
bound density and σ that of receptors, in 1/a². `away` are those inside the cell, and f is
the free share. J is the uptake from the medium, in D/a⁴, and c the density of free molecules at the
receptors, in 1/a³. K_D is the dissociation constant, in 1/a³.

R is the inverse rate coefficient, in a/D. It runs straight from its value when all receptors are
free to that of the last free one, as in Zwanzig's (1990) formula. Rates that change as receptors
fill are those of Goldstein and Dembo (1995), with a memory in place of a steady medium.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from rxgui.scenario.cells import Cell
from rxgui.scenario.setup import Ligand, Setup
from rxgui.system.arrays import Floats, Integers
from rxgui.theory.occupancy.collocation import Collocation
from rxgui.theory.occupancy.memory import Depletion
from rxgui.theory.occupancy.zones import Zones
from rxgui.theory.receptors.effective import last_receptor_length, robin_length

_MOST_AT_ONCE = 260  # unknowns
_GMRES_TOLERANCE = 2e-3  # of an iterated solution; Newton's next step mends the rest
_GMRES_STEPS = 80
_MOST_ITERATIONS = 30
_FULL = 1e-9  # a zone with a lower f


@dataclass(frozen=True, eq=False)
class Jacobian:
    """For source i: x ↦ own_i x_i + share_i depletion(x_i) + pull_i Σ_j to_taken_j x_j.

    The medium joins the zones of each source, and the receptors join the sources in each zone. A
    small system is solved at once, and a large one by GMRES, from each zone by itself.
    """

    own: Floats  # (sources, zones, stages, stages)
    share: Floats  # (sources, zones, stages)
    depletion: Depletion
    pull: Floats  # (sources, zones, stages, stages)
    to_taken: Floats  # (sources, stages, stages)

    def solve(self, excess: Floats) -> Floats:
        """NaN if there is no solution."""
        solver = self._at_once if excess.size <= _MOST_AT_ONCE else self._by_iteration
        if self.depletion.zones.are_apart:
            solver = self._apart
        try:
            return solver(excess).reshape(excess.shape)
        except np.linalg.LinAlgError:
            return np.full_like(excess, np.nan)

    @property
    def _competition(self) -> Floats:
        """(sources, zones, stages, sources, stages)"""
        stages = self.pull.shape[-1]
        products: Floats = self.pull.reshape(-1, stages) @ np.hstack(list(self.to_taken))
        return products.reshape(*self.pull.shape[:3], -1, stages)

    def _at_once(self, excess: Floats) -> Floats:
        matrix = np.zeros(excess.shape * 2)
        medium = self.share[..., None, None] * self.depletion.between_zones
        np.einsum("irkiql->irkql", matrix)[:] = medium
        np.einsum("irkirl->irkl", matrix)[:] += self.own
        np.einsum("irkjrl->irkjl", matrix)[:] += self._competition
        return np.asarray(np.linalg.solve(matrix.reshape(excess.size, -1), excess.ravel()))

    def _blocks(self, within: Floats) -> Floats:
        """(zones, sources × stages, sources × stages): each zone by itself."""
        sources, zones, stages = self.share.shape
        blocks = self._competition
        np.einsum("irkil->irkl", blocks)[:] += self.own + within
        return blocks.swapaxes(0, 1).reshape(zones, sources * stages, -1)

    def _apart(self, excess: Floats) -> Floats:
        sources, zones, stages = excess.shape
        blocks = self._blocks(self.share[..., None] * self.depletion.by_mode)
        solved = np.linalg.solve(blocks, excess.swapaxes(0, 1).reshape(zones, -1, 1))
        return np.asarray(solved.reshape(zones, sources, stages).swapaxes(0, 1))

    def _by_iteration(self, excess: Floats) -> Floats:
        sources, zones, stages = excess.shape
        within = self.share[..., None] * self.depletion.within_zones
        inverses = np.linalg.inv(self._blocks(within))

        def zone_by_zone(values: Floats) -> Floats:
            solved = inverses @ values.swapaxes(0, 1).reshape(zones, -1, 1)
            return np.asarray(solved.reshape(zones, sources, stages).swapaxes(0, 1))

        first = zone_by_zone(excess)
        # In molecules, and relative to each source's own change, so that a faint one counts too.
        roots = np.sqrt(self.depletion.zones.areas)[:, None]
        sizes = np.abs(first * roots).max(axis=(1, 2), keepdims=True)
        scale = roots / np.maximum(sizes, 1e-6 * sizes.max() + 1e-200)

        def apply(scaled: Floats) -> Floats:
            x = scaled.reshape(excess.shape) / scale
            from_others = self.share * self.depletion.of(x) - (within @ x[..., None])[..., 0]
            return np.ravel((x + zone_by_zone(from_others)) * scale)

        operator = LinearOperator((excess.size,) * 2, apply, dtype=np.float64)
        solved, failed = gmres(
            operator,
            (first * scale).ravel(),
            rtol=_GMRES_TOLERANCE,
            restart=_GMRES_STEPS,
            maxiter=2,
        )
        if failed:
            raise np.linalg.LinAlgError
        return np.asarray(solved.reshape(excess.shape) / scale)


@dataclass(frozen=True, eq=False)
class Stages:
    """Densities at the stages of one step, by source (but for `away`), zone and stage."""

    rises: Floats  # of b, from the step's start
    bound: Floats
    away: Floats
    concentration: Floats  # c
    uptake: Floats  # J


@dataclass(frozen=True, eq=False)
class Offer:
    """The medium over one step: c = `untouched` - Z J."""

    untouched: Floats  # (sources, zones, stages)
    depletion: Depletion  # Z
    least_inverse_rate: float  # stands for R where that is 0


class Kinetics:
    """The constants of the equations, as (sources, zones, 1) unless they are alike in those."""

    def __init__(self, setup: Setup, zones: Zones, fills: bool) -> None:
        """Receptors that never fill are so many that none of them is missed."""
        self.setup, self.zones, self.fills = setup, zones, fills
        ligands = [source.ligand for source in setup.sources]
        self.ki, kb = np.array([(each.ki, each.kb) for each in ligands]).T[..., None, None]
        self.recycling = setup.receiver.recycling
        self.loses_receptors = fills and bool(self.ki.any()) and self.recycling < math.inf
        cells, kinds = kinds_of(setup, zones)
        densities = [max(c.surface.receptors, 1) / (4 * math.pi * c.radius**2) for c in cells]
        self.receptor_density = np.array(densities)[kinds] * (1 if fills else math.inf)  # σ
        inverse_rates = [[_inverse_rates(setup, cell, x) for cell in cells] for x in ligands]
        self._when_free, self.rise = np.array(inverse_rates).transpose(2, 0, 1)[..., kinds, None]
        self.dissociation = kb * self._when_free  # K_D/σ, by detailed balance

    def inverse_rate(self, free_share: Floats) -> Floats:
        """R, by source and then as the free share, which runs over zones and stages."""
        taken: Floats = 1 - np.minimum(np.maximum(free_share, 0), 1)
        return np.asarray(self._when_free + self.rise * taken)


def kinds_of(setup: Setup, zones: Zones) -> tuple[tuple[Cell, ...], Integers]:
    """The cells that differ, and the number among them of each zone's."""
    return setup.unlike_cells, np.where(zones.cells < len(setup.unlike_cells), zones.cells, 0)


def _inverse_rates(setup: Setup, cell: Cell, ligand: Ligand) -> tuple[float, float]:
    """R when all receptors are free, and what it gains by the last one."""
    own, unit = setup.ligand_at(cell, ligand), cell.radius / ligand.diffusion
    last = last_receptor_length(cell.surface, own) if cell.binds else 0.0
    return unit * robin_length(cell.surface, own), unit * last


class Balance:
    """One step's equations R J + K_D b/σ = c f, where J, c and f are linear in b's rises."""

    def __init__(
        self, kinetics: Kinetics, rule: Collocation, step: float, before: Stages, offer: Offer
    ) -> None:
        self._kinetics = kinetics
        self._start, self._identity = before.bound[..., -1:], np.eye(len(rule.stages))
        self._least_inverse_rate = offer.least_inverse_rate
        derivative = rule.derivative / step
        self._to_uptake = derivative + kinetics.ki * self._identity
        self._away, self._to_away = self._recycled(derivative, before.away[:, -1:])
        self._density = kinetics.receptor_density[:, None]
        self._free_share = 1 - (self._start.sum(axis=0) + self._away) / self._density
        self._to_taken = self._identity + self._to_away
        self._uptake = kinetics.ki * self._start
        self._concentration = offer.untouched
        if kinetics.ki.any():
            steady = np.broadcast_to(self._uptake, offer.untouched.shape)
            self._concentration = offer.untouched - offer.depletion.of(steady)
        self._least_pull = 1e-3 * np.abs(offer.untouched).max(axis=2, keepdims=True)
        self._depletion = offer.depletion.after(self._to_uptake)

    def _recycled(self, derivative: Floats, away: Floats) -> tuple[Floats, Floats]:
        """Receptors inside the cell if b stayed as it is, and the matrices from b's rises."""
        ki, recycling = self._kinetics.ki, self._kinetics.recycling
        if not self._kinetics.loses_receptors:
            return np.zeros((len(away), len(derivative))), np.zeros_like(self._to_uptake)
        response = np.linalg.inv(derivative + recycling * self._identity)
        gain = (ki * self._start).sum(axis=0) - recycling * away
        return away + gain * response.sum(axis=1), ki * response

    def solve(self, allowed: Callable[[Floats], Floats]) -> Stages | None:
        """By Newton's method; None if it fails. `allowed` gives b's tolerance, in molecules."""
        rises = np.zeros_like(self._concentration)
        for _ in range(_MOST_ITERATIONS):
            change = self._correction(rises)
            rises = rises - change
            moved = np.abs(change).max(axis=2) @ self._kinetics.zones.to_counts.T
            if (moved <= allowed(self._start + rises)).all():
                uptake, concentration, _ = self._state(rises)
                away = self._away + (rises @ self._to_away.swapaxes(1, 2)).sum(axis=0)
                return Stages(rises, self._start + rises, away, concentration, uptake)
            if not np.isfinite(moved).all():
                break
        return None

    def _state(self, rises: Floats) -> tuple[Floats, Floats, Floats]:
        """J, c and f."""
        return (
            self._uptake + rises @ self._to_uptake.swapaxes(1, 2),
            self._concentration - self._depletion.of(rises),
            self._free_share - (rises @ self._to_taken.swapaxes(1, 2)).sum(axis=0) / self._density,
        )

    def _encounters(
        self, concentration: Floats, free_share: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """c f, with slopes in c and in f that are never negative.

        Below f = 0 it goes on falling, since the plain product has a false root with c < 0 too.
        In a full zone, an error that makes c negative counts for nothing, or it would empty it.
        """
        room = np.maximum(free_share, 0)
        by_concentration = room * np.where(concentration < 0, room > _FULL, 1.0)
        by_free_share = np.maximum(concentration, self._least_pull * (free_share < 0))
        return (
            by_concentration * concentration + by_free_share * (free_share - room),
            by_concentration,
            by_free_share,
        )

    def _correction(self, rises: Floats) -> Floats:
        """Newton's."""
        uptake, concentration, free_share = self._state(rises)
        dissociation = self._kinetics.dissociation
        inverse_rate = np.maximum(self._kinetics.inverse_rate(free_share), self._least_inverse_rate)
        encounters, by_concentration, by_free_share = self._encounters(concentration, free_share)
        excess = inverse_rate * uptake + dissociation * (self._start + rises) - encounters
        own = inverse_rate[..., None] * self._to_uptake[:, None]
        own += dissociation[..., None] * self._identity
        by_taken = by_free_share + self._kinetics.rise * (free_share > 0) * uptake
        pull = (by_taken / self._density)[..., None] * self._identity
        return Jacobian(own, by_concentration, self._depletion, pull, self._to_taken).solve(excess)
