"""Saying how far a run has come, for whatever is saved from it."""

from rxgui.study.ensemble import Study


def if_unfinished(study: Study) -> str:
    """A sentence with its releases, or nothing for a finished run."""
    if study.done >= study.wanted:
        return ""
    done = [point.tally.releases for point in study.points]
    held = f"{min(done):,}" if min(done) == max(done) else f"{min(done):,} to {max(done):,}"
    each = " for each curve" if len(done) > 1 else ""
    return (
        f"The run is unfinished: this holds {held} of {study.scenario.releases:,} releases{each}."
    )
