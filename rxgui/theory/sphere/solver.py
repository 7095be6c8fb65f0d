"""The `balanced` model of a lone receiver, and the `paper` model."""

import math

import numpy as np
from numpy.polynomial.legendre import legvander

from rxgui.scenario.setup import Bath, Point, Secretion, Source
from rxgui.system.arrays import Floats
from rxgui.theory.linear import Response, bound_count
from rxgui.theory.noise import layouts
from rxgui.theory.noise.independent import Pairs
from rxgui.theory.receptors.effective import is_one_sided
from rxgui.theory.receptors.roughness import layout_caveat, paper_caveat
from rxgui.theory.solver import Solver
from rxgui.theory.sphere.medium import OpenWater
from rxgui.theory.sphere.responses import Releases, model_rates, moment_transforms, sphere_response
from rxgui.theory.timing import Keying

_MODES = 400


class Sphere(Solver):
    """It has a theory of every layout, so it refuses less than other media do."""

    where = "for a lone receiver"
    medium = OpenWater

    @property
    def forgets_where_bound(self) -> bool:
        return self.setup.receiver.is_uniform

    def response(self, source: Source) -> Response:
        return sphere_response(self.setup.receiver, source, self.model)

    def why_no_curve(self, end: float | None = None) -> str | None:
        return None

    def why_no_spread(self) -> str | None:
        return self._why_no_spread_of_baths()

    def why_no_density(self) -> str | None:
        if is_one_sided(self.setup.receiver):
            return "Theory gives the count on a cap, but not where on it the molecules are."
        return None

    def roughness(self, duration: float) -> list[str | None]:
        return [layout_caveat(self.setup, duration, self.message)]

    def covariance(self, pairs: Pairs) -> Floats:
        of_layout = layouts.without_occupancy(self.setup, self.model, pairs, self.message)
        return super().covariance(pairs) + of_layout

    def within(self, angles: Floats, times: Floats) -> Floats:
        moments = np.sum([self._mean_moments(source, times) for source in self._signalling], 0)
        # A soft cut-off, or a transmitter on the surface would make the series ring.
        moments *= np.exp(-20 * (np.arange(_MODES) / _MODES) ** 6)
        cosines = np.cos(angles)
        legendre = legvander(cosines, _MODES).T
        within: Floats = moments @ np.vstack([1 - cosines, legendre[:-2] - legendre[2:]]) / 2
        return within

    def _mean_moments(self, source: Source, times: Floats) -> Floats:
        """Σ P_n(cos θ) over the source's bound molecules, with θ from the transmitter."""
        match source.place:
            case Bath() | Secretion():  # from all sides alike
                moments = np.zeros(_MODES)
            case Point(distance=distance, angle=angle):
                rates = model_rates(self.setup.receiver, source.ligand, self.model)
                releases = Releases(source, Keying.of(source, self.message), times)
                transforms = moment_transforms(releases.contour.nodes, rates, distance, _MODES)
                moments = (transforms @ [sent.mean() for sent in releases.by_node()]).real
                moments *= legvander(math.cos(math.radians(angle)), _MODES - 1)[0]
        # The shape is that on a uniform sphere, and the total that of the layout.
        shape = moments / moments[0] if moments[0] > 0 else np.eye(_MODES)[0]
        total = bound_count(source, self.response(source), times, self.message).mean()
        return np.asarray(shape * total)


class Paper(Sphere):
    """It may lack a curve for some sources, and have one for the others."""

    def why_no_curve(self, end: float | None = None) -> str | None:
        lacking = map(_beyond_the_paper, self._signalling)
        return next(filter(None, lacking), None)

    def roughness(self, duration: float) -> list[str | None]:
        departure = None if self.why_no_curve() else paper_caveat(self.setup)
        return [*super().roughness(duration), departure]

    def _has_curve(self, source: Source, end: float) -> bool:
        return _beyond_the_paper(source) is None


def _beyond_the_paper(source: Source) -> str | None:
    if isinstance(source.place, Bath):
        return "The paper's formula has no curve for a bath: it describes a point source."
    if source.ligand.ki > 0:
        return "The paper's formula has no curve with ki: it takes no molecule into the cell."
    return None
