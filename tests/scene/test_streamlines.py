"""The lines that are drawn are those along which the simulator carries molecules."""

import numpy as np

from rxgui.scenario.setup import Medium
from rxgui.scene.parts.streamlines import streamline_points
from rxgui.simulator.methods.stokes import stokes_velocity


def largest_turn(medium):
    """The sine of the angle between a segment and Stokes flow at its middle."""
    lines = streamline_points(medium, 6.0)
    steps = np.diff(lines, axis=1).reshape(-1, 2)
    middles = (lines[:, 1:] + lines[:, :-1]).reshape(-1, 2) / 2
    flows = np.array([stokes_velocity((1.0, 0.0, 0.0), (*point, 0.0))[:2] for point in middles])
    crossed = steps[:, 0] * flows[:, 1] - steps[:, 1] * flows[:, 0]
    return np.abs(crossed / np.hypot(*steps.T) / np.hypot(*flows.T)).max()


def test_streamlines_follow_the_flow_round_the_sphere():
    assert np.linalg.norm(streamline_points(Medium(5.0), 6.0), axis=2).min() > 1.1
    assert largest_turn(Medium(5.0)) < 0.02
    assert largest_turn(Medium(5.0, flow="uniform")) > 0.5
