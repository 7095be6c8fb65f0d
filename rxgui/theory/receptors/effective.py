"""A finite number of receptors as a uniform sphere with effective rates kf* and kb*.

In the Laplace domain, the flux into a layout is

    J = δ c F / ( 1/(4π(1 + q)) + z/4π + A(z, q) )

c is the mean density on a reflecting sphere, in 1/a³, and z the Robin length of the mean surface,
in a. The three terms below are the resistances of reaching the sphere, of reacting, and of reaching
a receptor once there: the access resistance A, in 1/a. They add as in Collins and Kimball (1949)
and Berg and Purcell (1977). The form factor F says how a fixed layout lies toward a point source.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import scipy

from rxgui.geometry.icosphere import icosphere
from rxgui.scenario.layouts import Cap, Clustered, Even, Frozen, Random, fibonacci_lattice
from rxgui.scenario.receivers import PassiveReceiver, PatchyReceiver, ProteinReceiver, Receiver
from rxgui.scenario.setup import Ligand, Place, Point
from rxgui.system.arrays import Complexes, Floats
from rxgui.system.cancelling import check_thread_stop
from rxgui.theory.laplace.transforms import wavenumber
from rxgui.theory.receptors import effective_medium
from rxgui.theory.receptors.cap import smooth_cap
from rxgui.theory.receptors.effective_medium import lone_triangle
from rxgui.theory.receptors.modes import SOURCE_MODES, incident, legendre

_ANGLE_BINS = 2048
_CENTRES = 1000  # at which a cluster is tried
_MOST_LOOKED_UP = 400_000  # triangles in all; a large cluster is tried at fewer centres


def access_resistance(receiver: Receiver, z: Complexes, q: Complexes) -> Complexes:
    """A, in 1/a."""
    if receiver.receptors == 0 or receiver.is_uniform:
        return np.zeros_like(z)
    cover = receiver.cover
    match receiver.layout:
        case Cap():
            return smooth_cap(cover).solve(z * cover, q).access
        case Clustered():
            return _of_clusters(receiver, z, q)
        case Random() | Frozen() | Even():
            is_even = isinstance(receiver.layout, Even)
            return effective_medium.scattered_triangles(z, q, receiver.triangles, cover, is_even)


def _of_clusters(receiver: Receiver, z: Complexes, q: Complexes) -> Complexes:
    match receiver:
        case PatchyReceiver():
            return effective_medium.packed_discs(z, q, receiver.cover, receiver.groups)
        case ProteinReceiver() | PassiveReceiver():
            return effective_medium.overlapping_discs(z, q, receiver.group_share, receiver.groups)


def form_factor(s: Complexes, receiver: Receiver, ligand: Ligand, point: Place) -> Complexes:
    """F: the source's field, weighed by the flux that each receptor takes from a uniform one.

    That is exact by reciprocity. A layout that each release draws anew has F = 1 on average, and
    so has a bath or a secretion, which comes from all sides alike.
    """
    if receiver.receptors == 0 or receiver.is_uniform or not isinstance(point, Point):
        return np.ones_like(s)
    z, q = _robin_length_at(s, receiver, ligand), wavenumber(s, ligand)
    match receiver.layout:
        case Random() | Clustered():
            return np.ones_like(z)
        case Cap(angle):
            cap, cosine = smooth_cap(receiver.cover), np.cos(np.radians([angle - point.angle]))
            fields = incident(q, point.distance) @ (cap.moments * legendre(cosine, SOURCE_MODES).T)
            factor: Complexes = (fields * cap.solve(z * receiver.cover, q).shares).sum(axis=1)
            return factor
        case Even() | Frozen():
            # To first order in the layout's unevenness, which the mean surface screens.
            screening = 1 / (z + 4 * np.pi * access_resistance(receiver, z, q))
            fields = incident(q, point.distance, screening)
            return 1 + fields @ _unevenness(receiver, point.direction)


@lru_cache(maxsize=32)
def _unevenness(receiver: Receiver, direction: tuple[float, float, float]) -> Floats:
    """By n: the mean over the receptors' area of P_n of the angle from the direction, less the
    mean over all triangles. Binned by angle, so that its cost does not grow with their number."""
    mesh = icosphere(receiver.triangles)
    excess = -mesh.areas / (4 * np.pi)
    excess[receiver.fixed_receptors] *= 1 - 1 / receiver.cover
    angles = np.arccos(np.clip(mesh.centres @ direction, -1, 1))
    bins, places = np.unique(np.rint(angles / np.pi * _ANGLE_BINS), return_inverse=True)
    polynomials = legendre(np.cos(bins * np.pi / _ANGLE_BINS), SOURCE_MODES)
    # The mean of P_n over a receptor falls below its value at the middle, by the second moment.
    blur = np.exp(-((np.arange(SOURCE_MODES) * receiver.receptor_radius) ** 2) / 6)
    unevenness: Floats = np.bincount(places, excess) @ polynomials * blur
    return unevenness


def mean_cover(receiver: PatchyReceiver) -> float:
    """λ. A cluster lands on large triangles more often than on small ones, and so covers up to 2%
    more than its count says. Only the ground that is still unused can be chosen so:

        λ = λ₀ - bias · (1 - λ₀) ln(1 - λ₀),    λ₀ = M/triangles
    """
    cover = receiver.cover
    match receiver.layout:
        case Clustered(clusters) if 0 < cover < 1:
            bias = _size_bias(receiver.triangles, max(receiver.receptors // clusters, 1))
            return cover - bias * (1 - cover) * math.log1p(-cover)
        case Random() | Frozen() | Even() | Cap() | Clustered():
            return cover


@lru_cache(maxsize=32)
def _size_bias(triangles: int, size: int) -> float:
    """The mean area of so many triangles around a uniform point, over that of all, less 1."""
    mesh, count = icosphere(triangles), min(_CENTRES, _MOST_LOOKED_UP // size)
    centres = fibonacci_lattice(count)
    _, nearest = scipy.spatial.KDTree(mesh.centres).query(centres, k=size)
    return float(mesh.areas[nearest].mean() / mesh.areas.mean() - 1)


def is_one_sided(receiver: Receiver) -> bool:
    """Whether the receptors lie to one side, so that no uniform sphere can stand for them."""
    match receiver.layout:
        case Cap():
            return receiver.receptors > 0 and not receiver.is_uniform
        case Random() | Frozen() | Even() | Clustered():
            return False


def total_kf(receiver: Receiver, ligand: Ligand) -> float:
    """λ kf or M kon, in D·a: the rate if reaching a receptor took no time."""
    if receiver.receptors == 0:
        return 0.0
    match receiver:
        case PatchyReceiver():
            return mean_cover(receiver) * ligand.kf
        case ProteinReceiver() | PassiveReceiver():
            return ligand.kf


def _behind(resistance: float, total: float, ligand: Ligand) -> Ligand:
    """1/kf* = 1/total + resistance/δ, and kb* = kb kf*/total, which keeps the equilibrium."""
    if math.isinf(total):
        return replace(ligand, kf=ligand.diffusion / resistance if resistance else math.inf, kb=0.0)
    escaping = 1 / (1 + total * resistance / ligand.diffusion)
    return replace(ligand, kf=total * escaping, kb=ligand.kb * escaping)


def paper_rates(receiver: Receiver, ligand: Ligand) -> Ligand:
    """1/kf* = 1/(λ kf) + (1 - λ)/(4 δ M rs): the paper's φ formula, rearranged. kb stays."""
    match receiver:
        case PatchyReceiver() if receiver.receptors:
            resistance = (1 - receiver.cover) / (4 * receiver.receptors * receiver.receptor_radius)
            return replace(ligand, kf=_behind(resistance, receiver.cover * ligand.kf, ligand).kf)
        case PatchyReceiver() | ProteinReceiver() | PassiveReceiver():
            return replace(ligand, kf=total_kf(receiver, ligand))


def robin_length(receiver: Receiver, ligand: Ligand) -> float:
    """z = 4πδ/(λ kf), in a. It is held finite for rates too small to matter."""
    return 4 * math.pi * ligand.diffusion / max(total_kf(receiver, ligand), 1e-100)


@lru_cache(maxsize=64)
def steady_access(receiver: Receiver, ligand: Ligand) -> float:
    """A in a steady state, in 1/a."""
    z = np.array([robin_length(receiver, ligand)], dtype=np.complex128)
    return max(float(access_resistance(receiver, z, np.zeros_like(z))[0].real), 0.0)


def balanced_rates(receiver: Receiver, ligand: Ligand) -> Ligand:
    """Of the uniform sphere with the same steady flux and the same equilibrium (boundary
    homogenisation with detailed balance): 1/kf* = 1/(λ kf) + A/δ, and kb* = kb kf*/(λ kf)."""
    return _behind(steady_access(receiver, ligand), total_kf(receiver, ligand), ligand)


def last_receptor_length(receiver: Receiver, ligand: Ligand) -> float:
    """Γ₁/λ, in a: what the way to the last free receptor adds to z, when no other shades it.

    A measured kon already holds the way to one receptor.
    """
    match receiver:
        case PatchyReceiver():
            own_length = robin_length(receiver, ligand) * receiver.cover
            return lone_triangle(own_length, receiver.triangles) / receiver.cover
        case ProteinReceiver() | PassiveReceiver():
            return 0.0


def correction_factor(receiver: Receiver, ligand: Ligand) -> float:
    """φ = (1 + 4πδ/kf)/(1 + 4πδ/kf*): the steady flux, relative to that of full cover."""
    reduced, sphere = paper_rates(receiver, ligand).kf, 4 * math.pi * ligand.diffusion
    if reduced == 0:
        return receiver.cover
    if math.isinf(ligand.kf):
        return 1 / (1 + sphere / reduced)
    return reduced / ligand.kf * (ligand.kf + sphere) / (reduced + sphere)


def is_like_uniform(receiver: Receiver, ligand: Ligand) -> bool:
    """Whether `layout_factor` is 1."""
    return receiver.is_uniform or receiver.receptors == 0 or ligand.kf == 0


def layout_factor(s: Complexes, receiver: Receiver, ligand: Ligand, place: Place) -> Complexes:
    """The transform of the bound count, over that of the uniform sphere with the balanced rates.

    It adds the form factor, and how A changes with frequency (the time-dependent rate coefficient):

    F (1/(1 + q) + z + 4πA_steady) / (1/(1 + q) + z + 4πA(z, q)).
    """
    check_thread_stop()
    rest = (1 / (1 + wavenumber(s, ligand)) + _robin_length_at(s, receiver, ligand)) / (4 * np.pi)
    ratio = (rest + steady_access(receiver, ligand)) / (rest + access_at(s, receiver, ligand))
    factor: Complexes = ratio * form_factor(s, receiver, ligand, place)
    return factor


def effective_robin_length(s: Complexes, receiver: Receiver, ligand: Ligand) -> Complexes:
    """z + 4πA, in a: that of the uniform sphere which binds from a bath as the layout does."""
    z = _robin_length_at(s, receiver, ligand)
    return (
        z if is_like_uniform(receiver, ligand) else z + 4 * np.pi * access_at(s, receiver, ligand)
    )


def access_at(s: Complexes, receiver: Receiver, ligand: Ligand) -> Complexes:
    """A, in 1/a."""
    return access_resistance(receiver, _robin_length_at(s, receiver, ligand), wavenumber(s, ligand))


def _robin_length_at(s: Complexes, receiver: Receiver, ligand: Ligand) -> Complexes:
    """Of what binds, only the share (s + ki)/(s + kb + ki) does not come off again."""
    return robin_length(receiver, ligand) * (1 + ligand.kb / (s + ligand.ki))
