"""Saying how far a run has come, for whatever is drawn or saved from it."""

from collections.abc import Collection

from rxgui.study.ensemble import Study


def range_of(releases: Collection[int]) -> str:
    """Such as "8 to 16"."""
    return " to ".join(f"{each:,}" for each in sorted({min(releases), max(releases)}))


def if_unfinished(study: Study) -> str:
    """A sentence with its releases, or nothing for a finished run."""
    if study.done >= study.wanted:
        return ""
    held = range_of([point.tally.releases for point in study.points])
    each = " for each curve" if len(study.points) > 1 else ""
    return (
        f"The run is unfinished: this holds {held} of {study.scenario.releases:,} releases{each}."
    )
