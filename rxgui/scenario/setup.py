"""The physical world of an experiment: its cells, its sources and the medium between them.

All is dimensionless, in the receiver's radius a and the main ligand's diffusion coefficient D:
lengths in a, times in a²/D, rates in D/a², kf in D·a and concentrations in 1/a³.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from rxgui.scenario.cells import ORIGIN, RECEIVER, TISSUE, Cell, tissue_name
from rxgui.scenario.receivers import PassiveReceiver, Receiver
from rxgui.system.arrays import Vector

MAIN = "main"
# The names of a run's series, beside those of its sources and cells.
SIGNAL, INTERNALISED = "", "internalised"


@dataclass(frozen=True)
class Ligand:
    kf: float  # of a uniform sphere, with receptors all over it: see a receiver's `uniform_kf`
    kb: float = 0.0
    kd: float = 0.0
    ki: float = 0.0
    diffusion: float = 1.0  # δ, in D

    @property
    def reactivity(self) -> float:
        """K = kf/(4πδ), the reactivity of that sphere's surface over diffusion, in 1/a."""
        return self.kf / (4 * math.pi * self.diffusion)


@dataclass(frozen=True)
class Point:
    """A number of molecules, released at one spot."""

    distance: float
    molecules: float
    angle: float = 0.0  # degrees from +z toward +x
    # As of a release at a given rate. `molecules` is then the mean, and else it is a whole number.
    is_poisson: bool = False

    @property
    def amount(self) -> float:
        """What the counts are proportional to, while no receptor fills."""
        return self.molecules

    @property
    def direction(self) -> Vector:
        return math.sin(math.radians(self.angle)), 0.0, math.cos(math.radians(self.angle))

    @property
    def position(self) -> Vector:
        x, _, z = self.direction
        return self.distance * x, 0.0, self.distance * z


@dataclass(frozen=True)
class Secretion:
    """A number of molecules, released evenly over the surface of a cell."""

    cell: str
    molecules: float
    distance: float = 1.0  # from the receiver's centre to the nearest of them
    is_poisson: bool = False
    angle: ClassVar[float] = 0.0

    @property
    def amount(self) -> float:
        return self.molecules


@dataclass(frozen=True)
class Bath:
    """A concentration that fills all space."""

    concentration: float
    distance: ClassVar[float] = 1.0  # it reaches to the surface,
    molecules: ClassVar[int] = 0  # releases none of its own,
    angle: ClassVar[float] = 0.0  # and is symmetric about +z, as about any axis
    is_poisson: ClassVar[bool] = True

    @property
    def amount(self) -> float:
        return self.concentration


Place = Point | Secretion | Bath


@dataclass(frozen=True)
class Schedule:
    """A point releases evenly from `start` to `stop`, and a bath lasts that long."""

    start: float = 0.0
    stop: float | None = None  # None: a point releases at once, and a bath stays


@dataclass(frozen=True)
class Source:
    ligand: Ligand
    place: Place
    schedule: Schedule = Schedule()
    name: str = MAIN
    signals: bool = True  # its molecules count in the signal
    # With a link, the schedule repeats in each symbol whose bit is 1. The main source sends the
    # message, and others random bits of their own. One that is not keyed follows it just once.
    keyed: bool = True

    @property
    def point(self) -> Point:
        match self.place:
            case Point():
                return self.place
            case Secretion() | Bath():
                raise TypeError("this source has no point")

    @property
    def wash_out(self) -> float | None:
        """When its free molecules are all taken away, if ever."""
        match self.place:
            case Point() | Secretion():
                return None
            case Bath():
                return self.schedule.stop


def points_of(sources: Iterable[Source]) -> tuple[Point, ...]:
    return tuple(source.place for source in sources if isinstance(source.place, Point))


@dataclass(frozen=True)
class Medium:
    """The fluid's flow far from the receiver, and the dish under it."""

    velocity: float = 0.0  # in D/a
    flow_angle: float = 0.0  # degrees: 0 along -z, 90 along +x
    flow: str = "stokes"
    floor: float | None = None  # a reflecting plane at y = -floor

    @property
    def is_still(self) -> bool:
        return self.velocity == 0

    @property
    def is_stokes(self) -> bool:
        return self.flow == "stokes"

    @property
    def direction(self) -> Vector:
        """Downstream."""
        angle = math.radians(self.flow_angle)
        return math.sin(angle), 0.0, -math.cos(angle)

    def half_versine(self, point: Point) -> float:
        """sin²(θ/2), where θ is the point's angle from upstream."""
        return math.sin(math.radians(self.flow_angle + point.angle) / 2) ** 2


@dataclass(frozen=True)
class Setup:
    receiver: Receiver
    sources: tuple[Source, ...]  # the transmitter first
    medium: Medium = Medium()
    named_cells: tuple[Cell, ...] = ()
    tissue: tuple[Vector, ...] = ()  # the centres of copies of the receiver

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        """The receiver, the named cells and the tissue's, in this order."""
        copies = enumerate(self.tissue, 1)
        return (
            Cell(RECEIVER, ORIGIN, 1.0, self.receiver, signals=True),
            *self.named_cells,
            *(Cell(tissue_name(k), centre, 1.0, self.receiver) for k, centre in copies),
        )

    @property
    def unlike_cells(self) -> tuple[Cell, ...]:
        """The receiver and the named cells. The tissue's are copies of the first."""
        return self.cells[: 1 + len(self.named_cells)]

    def number_of(self, cell: str) -> int:
        return next(number for number, each in enumerate(self.cells) if each.name == cell)

    def ligand_at(self, cell: Cell, ligand: Ligand) -> Ligand:
        """In the cell's own units, where its radius stands for a."""
        if cell.radius == 1 and cell.surface == self.receiver:
            return ligand
        kf = cell.surface.kf_beside(self.receiver, ligand.kf, cell.radius)
        kb, kd, ki = (rate * cell.radius**2 for rate in (ligand.kb, ligand.kd, ligand.ki))
        return Ligand(kf, kb, kd, ki, ligand.diffusion)

    @property
    def signalling_receptors(self) -> int:
        return sum(cell.surface.receptors for cell in self.cells if cell.signals)

    @property
    def is_passive(self) -> bool:
        return isinstance(self.receiver, PassiveReceiver)

    @property
    def has_neighbours(self) -> bool:
        return bool(self.named_cells or self.tissue)

    @property
    def is_lone_receiver(self) -> bool:
        """One sphere in endless water, whose molecules all come from outside."""
        secretes = any(isinstance(source.place, Secretion) for source in self.sources)
        return not (self.has_neighbours or secretes) and self.medium.floor is None

    @cached_property
    def cell_series(self) -> dict[str, range]:
        """The series that count on cells beside the receiver, and the numbers of those cells."""
        named = enumerate(self.named_cells, 1)
        found = {cell.name: range(k, k + 1) for k, cell in named if cell.counts}
        first = len(self.unlike_cells)
        return found | ({TISSUE: range(first, len(self.cells))} if self.tissue else {})

    @property
    def main(self) -> Source:
        return self.sources[0]

    @property
    def points(self) -> tuple[Point, ...]:
        return points_of(self.sources)

    @property
    def baths(self) -> dict[int, Bath]:
        """By the number of their source."""
        places = enumerate(source.place for source in self.sources)
        return {index: place for index, place in places if isinstance(place, Bath)}

    @property
    def series(self) -> tuple[str, ...]:
        """The names of what a run counts, in the order of its columns."""
        has_uptake = any(source.ligand.ki > 0 for source in self.sources)
        internalised = [INTERNALISED] if has_uptake else []
        shares = [source.name for source in self.sources] if len(self.sources) > 1 else []
        return SIGNAL, *internalised, *shares, *self.cell_series
