"""Baths, which need no box: each yields the first contacts of its molecules, in time order."""
