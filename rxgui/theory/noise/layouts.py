"""The noise of layouts that each release draws anew, to first order in their unevenness.

Receptors fall independently in groups: single triangles, or clusters. If m(θ) is what all M would
add to the signal if each added as much as one at θ, and m_n are its Legendre moments,

    Cov = (1 - λ)/groups · Σ_{n ≥ 1} (2n + 1) a_n² m_n(t1) m_n(t2)

where a_n is the mean of P_n over a group. Triangles also differ in area, which adds n = 0.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.experiment import Message
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Bath, Point, Secretion, Setup, Source
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.transforms import escape_rate
from rxgui.theory.linear import bound_count
from rxgui.theory.noise.independent import Pairs
from rxgui.theory.noise.saturating import Fluctuations
from rxgui.theory.receptors.effective import layout_factor
from rxgui.theory.sphere.responses import Releases, model_rates, moment_transforms, sphere_response
from rxgui.theory.timing import Keying

_MODES = 96


def _unevenness(receiver: Receiver) -> Floats:
    """By n: the variance of the receptors' mean of P_n, times 2n + 1, if their total were free."""
    share = receiver.group_share
    legendre = legvander(1 - 2 * share, _MODES)[0]
    means = (legendre[:-2] - legendre[2:]) / (2 * np.arange(1, _MODES) + 1) / (2 * share)
    return np.asarray(np.append(1, means) ** 2 * _room_and_sizes(receiver)[0] / receiver.groups)


def _room_and_sizes(receiver: Receiver) -> tuple[float, float]:
    """The share of the surface that is left for one more group, and the variance of a receptor's
    area over the square of its mean."""
    match receiver:
        case PatchyReceiver():
            areas = icosphere(receiver.triangles).areas
            return 1 - receiver.cover, float(areas.var() / areas.mean() ** 2)
        case ProteinReceiver() | PassiveReceiver():
            return 1.0, 0.0


def without_occupancy(setup: Setup, model: str, pairs: Pairs, message: Message | None) -> Floats:
    total, receiver = pairs.filled(0.0), setup.receiver
    if not receiver.is_drawn_anew:
        return total
    degrees = np.arange(_MODES)
    weights = (
        _unevenness(receiver) * (2 * degrees + 1) * ((degrees > 0) + _room_and_sizes(receiver)[1])
    )
    sources = [source for source in setup.sources if source.signals]
    moments = [_marginal_moments(setup, model, each, pairs.times, message) for each in sources]
    angles = [each.place.angle for each in sources]
    for i, j in product(range(len(sources)), repeat=2):
        apart = legvander(math.cos(math.radians(angles[i] - angles[j])), _MODES - 1)[0]
        total += pairs.products((weights * apart)[:, None] * moments[i], moments[j])
    return total


def _marginal_moments(
    setup: Setup, model: str, source: Source, times: Floats, message: Message | None
) -> Floats:
    """(modes, times): those of the bound molecules, less what a receptor takes from the others."""
    rates = model_rates(setup.receiver, source.ligand, model)

    def own_share(s: Complexes) -> Complexes:
        """(s + kb + ki) μ/Den, for the uniform mode."""
        escaping = escape_rate(s, replace(rates, kb=1.0))
        return (s + rates.ki + rates.kb) * escaping / (s + rates.ki + rates.kb * escaping)

    match source.place:
        case Point() | Secretion():
            point = source.point
            releases = Releases(source, Keying.of(source, message), times)
            s = releases.contour.nodes
            transforms = moment_transforms(s, rates, point.distance, _MODES) * own_share(s)
            if model != "paper":
                transforms *= layout_factor(s, setup.receiver, source.ligand, point)
            return np.asarray((transforms @ np.array(list(releases.by_node()))).real)
        case Bath():
            moments = np.zeros((_MODES, len(times)))
            bound = bound_count(
                source, sphere_response(setup.receiver, source, model), times, message
            )
            ages = np.maximum(times - source.schedule.start, 1e-60)
            moments[0] = bound * np.real(own_share((1 / ages).astype(np.complex128)))
            return moments


def with_occupancy(setup: Setup, found: Fluctuations, pairs: Pairs) -> Floats:
    receiver, zones = setup.receiver, found.zones
    if not receiver.is_drawn_anew:
        return pairs.filled(0.0)
    degrees = np.sqrt(zones.eigenvalues + 0.25) - 0.5
    weights = np.interp(degrees, np.arange(_MODES), _unevenness(receiver), right=0)[:, None]
    to_modes = np.sqrt(weights / (4 * np.pi)) * receiver.receptors * zones.to_modes
    # A larger receptor gains only while it is free.
    by_area = pairs.products(to_modes @ (found.marginals * found.free_shares))
    return pairs.products(to_modes[1:] @ found.marginals) + _room_and_sizes(receiver)[1] * by_area
