"""How the signal of a single release strays from its mean."""

from rxgui.theory.noise.signal import covariance, spread, why_no_spread

__all__ = ["covariance", "spread", "why_no_spread"]
