"""Fitting theory to measured curves, and how well that settles each key."""
