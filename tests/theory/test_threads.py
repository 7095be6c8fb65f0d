from contextlib import ExitStack

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rxgui.theory.threads import one_blas_thread


def blas_threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_limits_that_overlap_hold_until_the_last_has_ended():
    with threadpool_limits(2, "blas"), ExitStack() as first, ExitStack() as second:
        usual = blas_threads()
        if 2 not in usual:
            pytest.skip("this BLAS has no threads to set")
        first.enter_context(one_blas_thread())
        limited = blas_threads()
        second.enter_context(one_blas_thread())
        first.close()
        assert blas_threads() == limited != usual
        second.close()
        assert blas_threads() == usual
