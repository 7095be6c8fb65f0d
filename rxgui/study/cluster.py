"""Running the same chunks on a Dask cluster."""

import logging
import pickle
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from rxgui.study.chunks import Chunk, Outcome, run_chunk
from rxgui.system.cancelling import StopFlag
from rxgui.system.errors import InputError, SetupError, bad_value, printable
from rxgui.version import __version__

_PATIENCE = 5  # seconds to wait for the scheduler

# On a worker: the flag of each client's run.
stop_flags: defaultdict[str, StopFlag] = defaultdict(StopFlag)


def run_packed(run: str, packed: bytes) -> Outcome:
    return run_chunk(pickle.loads(packed), stop_flags[run])


def _portable_task() -> Callable[..., Any]:
    """A nested function travels as code, so it also runs where rxgui is missing or different."""

    def task(version: str, run: str = "", packed: bytes = b"") -> Any:
        try:
            from rxgui.version import __version__ as found
        except ImportError:
            found = "(none)"
        if found != version:
            raise ImportError(
                f"a Dask worker has rxgui {found}, but this is {version}, and versions "
                "may give different counts. Install the same version on every worker."
            )
        if not run:
            return None
        from rxgui.study.cluster import run_packed, stop_flags

        return run_packed(run, packed) if packed else stop_flags[run].set()

    return task


class Cluster:
    chunk_seconds = 0.5

    def __init__(self, address: str) -> None:
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._run, self._task = uuid.uuid4().hex, _portable_task()
        self._threads, self._counted_at = 0, -1.0
        faults = self._client.run(self._task, __version__, on_error="return").values()
        if fault := next(filter(None, faults), None):
            self._client.close()
            raise InputError(f"{printable(address)}: {fault}", "scheduler")

    @property
    def count(self) -> int:
        """Workers may come and go, as they do under a batch system."""
        if time.monotonic() > self._counted_at + 2:
            with self._watching():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def submit(self, chunk: Chunk) -> Future[Outcome]:
        with self._watching():
            future: Future[Outcome] = self._executor.submit(
                self._task, __version__, self._run, pickle.dumps(chunk)
            )
        return future

    def collect(self, future: Future[Outcome]) -> Outcome:
        with self._watching():
            return future.result()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Dask reports a lost scheduler in many ways, none of which says so."""
        try:
            yield
        except ImportError as error:  # from a worker that joined late
            raise SetupError(str(error)) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise SetupError("the Dask scheduler is gone. Start it again, and resume.") from error

    def close(self) -> None:
        # The cluster may be the very reason for closing.
        with suppress(Exception):
            self._client.run(
                self._task, __version__, self._run, on_error="ignore", callback_timeout=1
            )
        with suppress(Exception):
            self._executor.shutdown(wait=False)
            self._client.close(timeout=1)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'needs Dask. Install rxgui with its extra: pip install ".[dask]".'
        raise bad_value("scheduler", address, remedy) from None
    if not isinstance(address, str) or not address.strip():
        raise bad_value("scheduler", address, "must be an address, such as tcp://host:8786.")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    client: Any = distributed.Client
    try:
        return client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check that `dask scheduler` runs there, and give it as tcp://host:port."
        raise bad_value("scheduler", address, f"cannot be reached ({error}). {remedy}") from None
