"""A moving fluid, by the backward equation."""
