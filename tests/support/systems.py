"""Marks for tests that need what only some systems have."""

import os
import sys

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, links or names")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs X11 or Mesa")
