"""The exact law of a flight from one contact with the sphere to the next.

A contact happens each time the boundary local time of reflected diffusion passes an Exp(rate K)
budget, which is the Robin boundary exactly (Grebenkov 2020, arXiv:2007.11224). From radius r, with
q = √(kd/δ) and E ~ Exp(1), a molecule lives to make another contact with probability

    K exp(-q (r - 1)) / ((1 + K + q) r)

It does so after the time in which a drift of 2q crosses the gap r - 1 + E/(1 + K + q), over δ.
Lengths are in a, K and q in 1/a, and times in a²/D.
"""

import math
from typing import NamedTuple

import numpy as np

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Source
from rxgui.simulator.methods.angle_table import (
    TABLE_SHAPE,
    flight_reach,
    half_versine,
    make_angle_table,
)
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.records import Records, as_records
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import turned
from rxgui.simulator.sources import contact_reactivity, mean_wait
from rxgui.system.arrays import Floats, Vector


class Law(NamedTuple):
    returning: float  # the chance of another contact, from the surface
    depth: float  # 1/(1 + K + q), in a
    drift: float  # 2q
    diffusion: float
    slowness: float  # 1/δ
    lifetime: float  # 1/kd
    distance: float  # at which first flights begin


class Flights(NamedTuple):
    laws: Records  # per source
    angles: Floats  # for each source, the table of its later flights and then of its first


def _law(experiment: Experiment, source: Source) -> Law:
    reactivity, ligand = contact_reactivity(experiment, source), source.ligand
    q = math.sqrt(ligand.kd / ligand.diffusion)
    return Law(
        1 / (1 + (1 + q) / reactivity) if reactivity else 0.0,
        1 / (1 + reactivity + q),
        2 * q,
        ligand.diffusion,
        1 / ligand.diffusion,
        mean_wait(ligand.kd),
        source.place.distance,
    )


def arriving_share(experiment: Experiment, source: Source) -> float:
    law = _law(experiment, source)
    return law.returning * math.exp(-law.drift / 2 * (law.distance - 1)) / law.distance


def make_flights(experiment: Experiment, with_angles: bool = True) -> Flights:
    sources = experiment.setup.sources
    laws = [_law(experiment, source) for source in sources]
    tables = [
        make_angle_table(contact_reactivity(experiment, source), radius)
        for source, law in zip(sources, laws, strict=True)
        for radius in (1.0, law.distance)
        if with_angles
    ]
    return Flights(as_records(Law, laws), np.reshape(tables, (-1, *TABLE_SHAPE)))


@inlined
def comes_back(stream: Stream, law: Law) -> bool:
    return uniform(stream) < law.returning


@inlined
def flight_time(stream: Stream, law: Law, gap: float) -> float:
    """In a²/D, of a flight that is known to end in a contact."""
    return passage_time(stream, gap + exponential(stream) * law.depth, law.drift) * law.slowness


@inlined
def passage_time(stream: Stream, gap: float, drift: float) -> float:
    return passage_time_of(gap, drift, normal(stream), uniform(stream) if drift > 0 else 0.0)


@inlined
def passage_time_of(gap: float, drift: float, gaussian: float, chance: float) -> float:
    """The time to reach a plane, for D = 1: gap²/(2Z²) without drift, and else inverse Gaussian.

    This is the method of Michael, Schucany and Haas (1976), in a form without poles.
    """
    square, pull = gaussian * gaussian, drift * gap
    root = pull + square + math.sqrt(square * (square + 2 * pull))
    is_early = chance * (root + pull) <= root
    return (gap * gap if is_early else root) / (root if is_early else drift * drift)


@inlined
def flight_end(flights: Flights, stream: Stream, source: int, start: Vector, time: float) -> Vector:
    """Where a flight of this time ends, from a point of the surface."""
    # Two normal draws give a uniform azimuth and, by half their squared length, an Exp(1) draw.
    u, v = normal(stream), normal(stream)
    reach = flight_reach(1.0, time * flights.laws[unsigned(source)].diffusion)
    w = half_versine(flights.angles[unsigned(2 * source)], reach, (u * u + v * v) / 2)
    return turned(start, u, v, w)
