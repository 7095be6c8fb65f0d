"""Why theory may miss the simulation by more than 2.5% of the peak."""

from rxgui.scenario.setup import Point, Setup

_FEW_RECEPTORS = 20
_HUGE_RECEPTOR = 0.1  # radius, in a


def layout_caveat(setup: Setup) -> str | None:
    receiver = setup.receiver
    if receiver.receptors == 0 or receiver.per_receptor:
        return None
    if receiver.is_uniform and not receiver.occupancy:
        return None
    if receiver.receptors < _FEW_RECEPTORS or receiver.receptor_radius > _HUGE_RECEPTOR:
        return "Theory is only rough for few or huge receptors: it assumes many small ones."
    gaps = [s.place.distance - 1 for s in setup.sources if isinstance(s.place, Point)]
    if gaps and min(gaps) < 3 * receiver.receptor_radius:
        return "Theory is only rough for a transmitter so close that it sees single receptors."
    return None
