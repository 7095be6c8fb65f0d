"""The releases that are pinned."""

import pytest

from tests.release.first.release import FIRST
from tests.release.second.release import SECOND
from tests.release.third.release import THIRD

RELEASES = [FIRST, SECOND, THIRD]


def each_of(attribute):
    """Test cases of a release and a name, for the names in that attribute of every release."""
    return [
        pytest.param(release, name, id=f"{release.name}-{name}")
        for release in RELEASES
        for name in getattr(release, attribute)
    ]
