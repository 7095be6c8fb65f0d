"""The scenario, its runs and the playing release, with no widgets."""
