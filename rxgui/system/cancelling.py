"""Asking work on other threads to stop."""

from contextvars import ContextVar

import numpy as np


class Stopped(Exception):
    """The work was stopped before it had a result."""


class StopFlag:
    """One byte that any thread may set, and that kernels read in every loop."""

    def __init__(self) -> None:
        self.byte = np.zeros(1, dtype=np.uint8)

    def set(self) -> None:
        self.byte[0] = 1

    def is_set(self) -> bool:
        return bool(self.byte[0])

    def check(self) -> None:
        if self.is_set():
            raise Stopped


# For long computations in Python, whose callers should not each have to pass a flag along.
thread_stop: ContextVar[StopFlag | None] = ContextVar("thread_stop", default=None)


def check_thread_stop() -> None:
    if (stop := thread_stop.get()) is not None:
        stop.check()
