"""Running the same chunks on a Dask cluster."""

import logging
import pickle
import sys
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
_GONE = "the Dask scheduler is gone. Start it again, and resume."

# On a worker: the flag of each client's run.
stop_flags: defaultdict[str, StopFlag] = defaultdict(StopFlag)


def run_packed(version: str, run: str, packed: bytes) -> Outcome:
    if version != __version__:  # asked of every chunk, since workers may join at any time
        raise ImportError(f"it has rxgui {__version__}")
    return run_chunk(pickle.loads(packed), stop_flags[run])


def stop_run(run: str) -> None:
    stop_flags[run].set()


class _Call:
    """Unpickling this makes the call, so the scheduler sees only bytes and needs no rxgui.

    Functions travel by name. As code, they would crash a worker that has another Python.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._call


class Cluster:
    chunk_seconds = 0.5

    def __init__(self, address: str) -> None:
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)
        self._run = uuid.uuid4().hex
        self._threads, self._counted_at = 0, -1.0
        if mismatch := self._other_python():
            self._client.close()
            raise InputError(f"{printable(address)}: {mismatch}", "scheduler")

    def _other_python(self) -> str | None:
        ours = "{}.{}".format(*sys.version_info)
        for worker in self._client.get_versions()["workers"].values():
            if (theirs := ".".join(worker["host"]["python"].split(".")[:2])) != ours:
                return (
                    f"a Dask worker has Python {theirs}, but this is {ours}. "
                    "Dask needs the same version of Python everywhere."
                )
        return None

    @property
    def count(self) -> int:
        """Workers may come and go, as they do under a batch system."""
        if time.monotonic() > self._counted_at + 2:
            with self._watching():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def submit(self, chunk: Chunk) -> Future[Outcome]:
        call = _Call(run_packed, __version__, self._run, pickle.dumps(chunk))
        with self._watching():
            future: Future[Outcome] = self._executor.submit(pickle.loads, pickle.dumps(call))
        return future

    def collect(self, future: Future[Outcome]) -> Outcome:
        with self._watching():
            return future.result()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if cause := self._cause_of(error):
                raise SetupError(cause) from error
            raise

    def _cause_of(self, error: Exception) -> str | None:
        """A lost scheduler and a failing worker raise the same errors, so the cluster is asked."""
        from distributed import KilledWorker

        try:
            self._client.nthreads(callback_timeout=_PATIENCE)
            mismatch = self._other_python()
        except Exception:
            return _GONE
        if mismatch:
            return mismatch
        if isinstance(error, ImportError):
            return (
                f"a Dask worker cannot run rxgui {__version__} ({printable(error)}). Versions may "
                "give different counts, so install the same version on every worker, and resume."
            )
        if isinstance(error, KilledWorker):
            return (
                "one Dask worker after another died on the same releases, most likely for lack "
                "of memory. Their logs name the cause. Mend it, and resume."
            )
        if isinstance(error, OSError | MemoryError):
            cause = f"{type(error).__name__}: {printable(error)}"
            return f"a Dask worker failed ({cause}). Mend that there, and resume."
        return _GONE if isinstance(error, CancelledError) else None

    def close(self) -> None:
        # The cluster may be the very reason for closing.
        with suppress(Exception):
            call = pickle.dumps(_Call(stop_run, self._run))
            self._client.run(pickle.loads, call, on_error="ignore", callback_timeout=1)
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
