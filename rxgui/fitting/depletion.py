"""When a table's doses are totals that binding uses up, and what its values then say of `sites`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rxgui.fitting.free_keys import REACH, SCALE, SITES, FreeKey
from rxgui.fitting.traces import NON_SPECIFIC, DoseSeries, Trace, highest_bath
from rxgui.measurements.curve import Curve, unit_of_values
from rxgui.scenario.dimensions import CONCENTRATION
from rxgui.scenario.names import owner_of
from rxgui.scenario.scenario import resolved
from rxgui.system.errors import InputError, shown

TIED = "The values are concentrations of bound ligand, so Bmax is sites, and scale follows from it."
_MOST_BOUND = 0.1  # of a dose that may pass for a free concentration
_FEW = 0.01  # of a typical dose: sites that use up next to none of it


def check_sites(
    traces: Sequence[Trace], curves: Sequence[Curve], held: float | None, is_free: bool
) -> None:
    first = traces[0]
    is_settled = isinstance(first, DoseSeries) and first.is_at_equilibrium
    if held is None and not is_free:
        for trace, curve in zip(traces, curves, strict=True):
            if isinstance(trace, DoseSeries) and _is_much_bound(trace, curve):
                where = "" if is_settled else "fit them at equilibrium, and "
                raise InputError(
                    f"{shown(curve.name)} has over a tenth of the ligand bound. If the doses are "
                    f'totals, {where}make sites free, or hold it as in sites="10 nM". If they are '
                    "free concentrations, hold sites=0.",
                    SITES,
                )
    elif (held or is_free) and not is_settled:
        raise InputError(
            "sites is for a dose table at equilibrium: against time, or after a time in the bath, "
            "theory keeps the bath's concentration constant. Leave sites out, or hold it at 0.",
            SITES,
        )
    elif (held or is_free) and resolved(first.scenario).experiment.setup.is_passive:
        raise InputError("a passive receiver binds nothing. Leave sites out.", SITES)


def _is_much_bound(trace: DoseSeries, curve: Curve) -> bool:
    if (unit := _value_unit(trace, curve)) is None:
        return False
    # A competitor's doses do not limit the ligand that is counted.
    is_of_the_dose = owner_of(trace.key) in ("", trace.series)
    totals = trace.x if is_of_the_dose else highest_bath(trace) or trace.x
    return bool(((curve.values * unit > _MOST_BOUND * totals) & (totals > 0)).any())


def _value_unit(trace: Trace, curve: Curve) -> float | None:
    """In 1/m³, if the values are concentrations of what the receptors bind."""
    if trace.series == NON_SPECIFIC or (unit := unit_of_values(curve)) is None:
        return None
    try:
        scenario = trace.scenario.replace(concentration=f"1 {unit}")
    except InputError:  # as by mass, without a molar mass
        return None
    return resolved(scenario).scales.in_si(scenario.concentration or 0, CONCENTRATION)


def tied_to_sites(
    traces: Sequence[Trace],
    curves: Sequence[Curve],
    held: Mapping[str, float],
    free: Collection[str],
    each: Collection[str],
) -> list[Trace]:
    """As concentrations, if the values are: then scale × receptors = sites. Otherwise none.

    A scale that is held, or each curve's own, says that the values are something else.
    """
    if not (held.get(SITES) or SITES in free) or SCALE in (*held, *each):
        return []
    tied: list[Trace] = []
    for trace, curve in zip(traces, curves, strict=True):
        assert isinstance(trace, DoseSeries)
        if (unit := _value_unit(trace, curve)) is None and trace.series != NON_SPECIFIC:
            return []
        tied.append(replace(trace, value_unit=unit))
    return tied


def sites_key(traces: Sequence[Trace], curves: Sequence[Curve]) -> FreeKey:
    """It starts at the most that is bound, where the values tell that."""
    pairs = [(t, c) for t, c in zip(traces, curves, strict=True) if isinstance(t, DoseSeries)]
    if most := max(float(np.abs(c.values).max()) * (t.value_unit or 0) for t, c in pairs):
        return FreeKey(SITES, SITES, most, most / REACH, most * REACH, dimension=CONCENTRATION)
    doses = np.concatenate([trace.x for trace in traces])
    typical = min(float(np.median(doses[doses > 0])), highest_bath(traces[0]) or np.inf)
    key = FreeKey(SITES, SITES, typical, 0.0, typical * REACH, _FEW * typical, CONCENTRATION)
    return replace(key, has_ends=(True, False))
