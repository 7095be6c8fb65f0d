"""Flights of many molecules at once, for the `contact` method.

One flight is a long chain of steps that each wait for the last. Here each step is a short loop
over a wave of molecules, which the processor overlaps or runs on vectors. That is twice as fast.
"""

import numpy as np

from rxgui.simulator.methods.angle_table import flight_reach, half_versine
from rxgui.simulator.methods.flights import Flights, Law, comes_back, passage_time_of
from rxgui.simulator.primitives.jit import inlined, unsigned
from rxgui.simulator.primitives.mesh import locate
from rxgui.simulator.primitives.streams import Stream, exponential, normal, uniform
from rxgui.simulator.primitives.vectors import Vector, turned
from rxgui.simulator.receptors.states import Receptors, decide, keep_progress, progress_of
from rxgui.simulator.sources import Emitter, release_time
from rxgui.system.arrays import Floats

WAVE_SIZE = 384  # so that all its rows stay in the fastest cache
# A wave has a column for each molecule, and these rows; the last three are scratch.
X, Y, Z, TIME, SITE, _FLOWN, _A, _B, _C = range(9)
LISTED = _A


def make_wave() -> Floats:
    return np.zeros((9, WAVE_SIZE + 8))  # padded, or the rows would share lines of the cache


@inlined
def point_of(wave: Floats, index: int) -> Vector:
    return wave[X, index], wave[Y, index], wave[Z, index]


@inlined
def launch(wave: Floats, count: int, stream: Stream, emitter: Emitter, symbol_start: float) -> None:
    """Each stands over the surface point under the source."""
    for index in range(count):
        wave[X, index], wave[Y, index], wave[Z, index] = emitter.sine, 0.0, emitter.cosine
    for index in range(count):
        wave[TIME, index] = release_time(stream, emitter, symbol_start)


@inlined
def keep_returning(wave: Floats, count: int, stream: Stream, law: Law, horizon: float) -> int:
    kept = 0
    for index in range(count):
        is_kept = comes_back(stream, law) & (wave[TIME, index] <= horizon)
        _move(wave, index, kept)
        kept += is_kept
    return kept


@inlined
def _move(wave: Floats, index: int, to: int) -> None:
    column = np.uint64(to)
    wave[X, column], wave[Y, column], wave[Z, column] = point_of(wave, index)
    wave[TIME, column], wave[_FLOWN, column] = wave[TIME, index], wave[_FLOWN, index]


@inlined
def fly(wave: Floats, count: int, stream: Stream, law: Law, gap: float, horizon: float) -> int:
    """Move the clocks on to the next contact, and keep those that are in time."""
    depth, drift, slowness = law.depth, law.drift, law.slowness
    for index in range(count):
        wave[_A, index], wave[_B, index] = exponential(stream), normal(stream)
    for index in range(count if drift > 0 else 0):
        wave[_C, index] = uniform(stream)
    for index in range(count):
        whole_gap = gap + wave[_A, index] * depth
        wave[_FLOWN, index] = passage_time_of(whole_gap, drift, wave[_B, index], wave[_C, index])
    kept = 0
    for index in range(count):
        wave[TIME, index] += wave[_FLOWN, index] * slowness
        is_kept = wave[TIME, index] <= horizon
        _move(wave, index, kept)
        kept += is_kept
    return kept


@inlined
def touch_down(
    wave: Floats, count: int, stream: Stream, flights: Flights, source: int, is_first: bool
) -> None:
    """Move each to where its flight ends, as `flights.flight_end` does."""
    radius = flights.laws[source].distance if is_first else 1.0
    table = flights.angles[2 * source + is_first]
    for index in range(count):
        wave[_A, index], wave[_B, index] = normal(stream), normal(stream)
    for index in range(count):
        wave[_C, index] = flight_reach(radius, wave[_FLOWN, index])
    for index in range(count):
        draw = (wave[_A, index] ** 2 + wave[_B, index] ** 2) / 2
        wave[_C, index] = half_versine(table, wave[_C, index], draw)
    for index in range(count):
        point = turned(point_of(wave, index), wave[_A, index], wave[_B, index], wave[_C, index])
        wave[X, index], wave[Y, index], wave[Z, index] = point


@inlined
def find_triangles(wave: Floats, count: int, divisions: int) -> None:
    for index in range(count):
        wave[SITE, index] = locate(divisions, point_of(wave, index))


@inlined
def list_hopeful(wave: Floats, count: int, stream: Stream, receptors: Receptors) -> int:
    """Put into `LISTED` those on a triangle that might bind them, and say how many they are."""
    listed, progress = 0, progress_of(receptors)
    for index in range(count):
        until, progress = decide(receptors, progress, int(wave[SITE, index]), uniform(stream))
        wave[LISTED, unsigned(listed)] = index
        listed += until <= wave[TIME, index]
    keep_progress(receptors, progress)
    return listed
