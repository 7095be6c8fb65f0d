"""Why almost nothing binds, in words."""

import math
from dataclasses import replace

import numpy as np

from rxgui.scenario.setup import Bath, Ligand, Medium, Point, Schedule, Secretion, Setup, Source
from rxgui.theory.summary import summarise

FAINT_COUNT = 0.1  # molecules at the peak; most releases then bind none
_CLEAR_COUNT = 100
_FOREVER = 1e20


def why_little_binds(setup: Setup, model: str, duration: float) -> str | None:
    """None unless the signal's peak is faint. Otherwise the obstacles to the transmitter are
    lifted one after another, and the one that held back the most is named."""
    if not (peak := summarise(setup, model, duration).peak) < FAINT_COUNT:
        return None
    if setup.is_passive:
        return "Almost no molecule is inside: too few are released, or arrive within the duration."
    if not setup.signalling_receptors:
        return "Nothing binds: the receiver has no receptors."
    lifted = _lifted(setup, duration)
    gains = np.diff(np.log(np.maximum([peak, *lifted.values()], 1e-300)))
    return f"Almost nothing binds: {list(lifted)[gains.argmax()]}."


def _lifted(setup: Setup, duration: float) -> dict[str, float]:
    """By obstacle, the peak without it and without those before it."""
    main, medium = setup.main, replace(setup.medium, floor=None)
    if isinstance(main.place, Secretion):
        main = replace(main, place=Point(main.place.distance, main.place.molecules))

    def peak(source: Source, duration: float = duration, medium: Medium = medium) -> float:
        return summarise(Setup(setup.receiver, (source,), medium), "balanced", duration).peak

    rival = (
        "cells keep the molecules away" if setup.has_neighbours else "sources take the receptors"
    )
    rate, ideal = setup.receiver.rate_name, replace(main, ligand=Ligand(math.inf))
    at_once = replace(ideal, schedule=Schedule())
    peaks = {
        f"other {rival}": peak(main),
        "molecules leave the receptors far faster than they bind": peak(
            replace(main, ligand=replace(main.ligand, kb=0.0, ki=0.0))
        ),
        f"{rate} is so small that nearly every molecule that touches the receiver leaves again": (
            peak(replace(main, ligand=Ligand(math.inf, kd=main.ligand.kd)))
        ),
        "molecules degrade before they reach the receiver": peak(ideal),
        "start and stop leave too little time": peak(at_once),
    }
    if isinstance(main.place, Bath):
        return peaks | {"the bath is too dilute for so short a time": _CLEAR_COUNT}
    in_the_end = peak(at_once, _FOREVER)
    at_rest = max(in_the_end, peak(at_once, _FOREVER, Medium()))
    return peaks | {
        "the duration is too short for molecules to arrive": in_the_end,
        "the flow carries the molecules away from the receiver": at_rest,
        "too few molecules are released for this distance": max(at_rest, _CLEAR_COUNT),
    }
