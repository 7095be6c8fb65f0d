"""Laplace transforms, and the ways back to time."""
