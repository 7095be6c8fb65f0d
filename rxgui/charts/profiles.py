"""Where molecules are: bound against the angle, and free against the radius."""

import numpy as np

from rxgui.charts.chart import BLUE, GREEN, INK, Chart, Series
from rxgui.charts.response import model_label
from rxgui.geometry.icosphere import icosphere
from rxgui.reports.labels import Units
from rxgui.scenario.dimensions import LENGTH, TIME
from rxgui.scenario.setup import Bath, Point, Secretion, Setup
from rxgui.simulator.watching.frame import Frame
from rxgui.study.ensemble import Ensemble
from rxgui.study.prediction import RING_EDGES, Prediction, model_of
from rxgui.system.arrays import Floats
from rxgui.system.errors import counted
from rxgui.theory.laplace.closed_form import free_density
from rxgui.theory.models import caveats, kind_of
from rxgui.theory.sphere.responses import model_rates
from rxgui.theory.sphere.solver import Sphere

_RINGS = 24


def triangle_densities(point: Ensemble) -> Floats:
    """Bound molecules per a² on each triangle, averaged over releases and sample times."""
    snapshots = max(point.tally.mapped_releases, 1) * (point.experiment.samples + 1)
    return (
        point.tally.surface / snapshots / icosphere(point.experiment.setup.receiver.triangles).areas
    )


def angle_chart(point: Ensemble, prediction: Prediction, physical: bool) -> Chart:
    """The prediction is that of `predict_density`."""
    unit, factor = Units(point.scenario, physical).axis(LENGTH, 1.0)
    series = []
    if point.tally.mapped_releases:
        angles, density = _by_ring(point)
        label = f"Mean of {counted(point.tally.mapped_releases, 'release')}"
        series.append(Series("markers", BLUE, np.degrees(angles), density / factor**2, label))
    if prediction.density is not None:
        middles, label = (
            np.degrees(RING_EDGES[1:] + RING_EDGES[:-1]) / 2,
            model_label([prediction.model]),
        )
        series.append(Series("line", INK, middles, prediction.density / factor**2, label))
    y_label = f"Bound density, time average (1/{unit}²)"
    match point.experiment.setup.main.place:
        case Point():
            x_label = "Angle from the transmitter *θ* (°)"
        case Secretion() | Bath():
            x_label = "Polar angle *θ* (°)"
    return Chart(x_label, y_label, series, list(prediction.caveats))


def _by_ring(point: Ensemble) -> tuple[Floats, Floats]:
    sphere = icosphere(point.experiment.setup.receiver.triangles)
    angles = np.arccos(sphere.centres[:, 2])
    rings = (angles / np.pi * _RINGS).astype(np.int64)
    areas, moments, bound = (
        np.bincount(rings, sphere.areas * weights)
        for weights in (1.0, angles, triangle_densities(point))
    )
    return moments[areas > 0] / areas[areas > 0], bound[areas > 0] / areas[areas > 0]


def radius_chart(
    point: Ensemble,
    frame: Frame,
    edges: Floats,
    pulses: tuple[Floats, Floats],
    physical: bool,
    with_theory: bool = True,
) -> Chart:
    """`pulses` are the times of the transmitter's, and their molecules."""
    setup, units = point.experiment.setup, Units(point.scenario, physical)
    unit, factor = units.axis(LENGTH, edges[-1] / 3)
    labels = f"Distance from the centre *r* ({unit})", f"Free concentration (1/{unit}³)"
    assert not isinstance(setup.main.place, Bath), "a bath has no cloud to count"
    distance = setup.main.place.distance
    per_count = 1 / (4 * np.pi / 3 * np.diff((edges * factor) ** 3))
    counts = frame.shell_counts
    # The 95% interval of a Poisson count, on the scale of its square root.
    low, high = np.maximum(np.sqrt(counts) - 0.98, 0) ** 2, (np.sqrt(counts + 1) + 0.98) ** 2
    label = f"This release at *t* = {units.text(frame.time, TIME, 3)}"
    middles = factor * (edges[1:] + edges[:-1]) / 2
    measured = Series(
        "markers", GREEN, middles, counts * per_count, label, low * per_count, high * per_count
    )
    notes = ["Only the transmitter's molecules are counted."] if len(setup.sources) > 1 else []
    is_cluttered = setup.has_neighbours or setup.medium.floor is not None
    if is_cluttered:
        notes.append("Each shell's volume counts whole, whatever cells or floor it holds.")
    if reason := _why_no_green(setup):
        return Chart(*labels, [measured], [*notes, reason])
    if not with_theory:
        return Chart(*labels, [measured], notes)
    model = "paper" if model_of(point) == "paper" else "balanced"
    radii = np.linspace(1, edges[-1], 400)
    pulse_times, molecules = (each[pulses[0] < frame.time] for each in pulses)
    ages = frame.time - pulse_times
    rates = model_rates(setup.receiver, setup.main.ligand, model)
    density = molecules @ free_density(radii, ages[:, None], rates, distance) / factor**3
    theory = Series("line", INK, radii * factor, density, f"Green's function ({model})")
    return Chart(
        *labels, [measured, theory], notes + caveats(setup, model, None, point.experiment.duration)
    )


def _why_no_green(setup: Setup) -> str:
    if (solver := kind_of(setup, "balanced")) is not Sphere:
        return f"There is no theory here: rxgui has no Green's function {solver.where}."
    if setup.main.schedule.stop is not None:
        return "There is no theory here: the Green's function is for a release all at once."
    if setup.main.ligand.ki and setup.main.ligand.kb:
        return "There is no theory here: the Green's function takes no molecule into the cell."
    return ""
