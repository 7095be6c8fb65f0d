"""Quantities and results in words, for the terminal and the window alike."""
