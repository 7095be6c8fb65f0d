"""For Hypothesis."""

from hypothesis import Phase, settings
from hypothesis import strategies as st


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


def examples(count):
    """For slow tests, whose failures would take minutes to shrink."""
    return settings(max_examples=count, phases=[Phase.explicit, Phase.generate])
