"""Where on the sphere molecules are bound."""

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Ligand
from rxgui.special.modes import scaled_arrival, surface_admittance
from rxgui.system.arrays import Complexes, Floats
from rxgui.theory.laplace.contour import Contour
from rxgui.theory.laplace.transforms import binding_response
from rxgui.theory.linear.responses import model_rates
from rxgui.theory.models import (
    chosen_model,
    occupancy_solution,
    why_no_curve,
)
from rxgui.theory.timing import Keying

_MODES = 400
_MOST_AGES = 200_000  # samples times pulses


def _moment_transforms(s: Complexes, rates: Ligand, distance: float, modes: int) -> Complexes:
    q = np.sqrt(s + rates.kd)
    arrival = scaled_arrival(q, distance, modes) * np.exp(-q * (distance - 1))
    return arrival * binding_response(s, surface_admittance(q, modes), rates)


def surface_moments(times: Floats, rates: Ligand, distance: float, modes: int) -> Floats:
    """(modes, times > 0): Σ P_n(cos θ) over bound molecules, per molecule released.

    Its transform is K g_n / ((s + kb) μ_n + Ks).
    """
    contour = Contour.spanning(float(times.min()), float(times.max()))
    return contour.invert(_moment_transforms(contour.nodes, rates, distance, modes), times)


def ring_areas(edges: Floats) -> Floats:
    return -2 * np.pi * np.diff(np.cos(edges))


def bound_density(experiment: Experiment, model: str, edges: Floats) -> Floats:
    """Bound molecules per a² between angles from the transmitter, averaged over the sample times.

    NaN where the model has no answer, or the message is too long for one.
    """
    setup, message, times = experiment.setup, experiment.message, experiment.times
    model, pulses = chosen_model(setup, model), Keying.of(setup.main, message).sent
    if why_no_curve(setup, model, message) or len(pulses) * len(times) > _MOST_AGES:
        return np.full(len(edges) - 1, np.nan)
    if model == "occupancy":
        solution = occupancy_solution(setup, times, message)
        in_rings = solution.density.mean(axis=0) * ring_areas(solution.edges)
        within = np.interp(-np.cos(edges), -np.cos(solution.edges), np.append(0, in_rings.cumsum()))
    else:
        ages = np.subtract.outer(times, pulses).ravel()
        share = 0.5 if message is not None and message.pattern is None else 1.0
        within = _within(
            edges,
            ages[ages > 0],
            model_rates(setup.receiver, setup.main.ligand, model),
            setup.main.point.distance,
        )
        within *= share * setup.main.point.molecules / len(times)
    density: Floats = np.maximum(np.diff(within), 0.0) / ring_areas(edges)
    return density


def _within(edges: Floats, ages: Floats, rates: Ligand, distance: float) -> Floats:
    """The bound fraction within each angle, summed over the ages."""
    if len(ages) == 0:
        return np.zeros_like(edges)
    parts = np.array_split(ages, 1 + len(ages) // 5000)
    moments = np.sum([surface_moments(t, rates, distance, _MODES).sum(axis=1) for t in parts], 0)
    # A soft cut-off, or a transmitter on the surface would make the series ring.
    moments *= np.exp(-20 * (np.arange(_MODES) / _MODES) ** 6)
    cosines = np.cos(edges)
    legendre = np.polynomial.legendre.legvander(cosines, _MODES).T
    within: Floats = moments @ np.vstack([1 - cosines, legendre[:-2] - legendre[2:]]) / 2
    return within
