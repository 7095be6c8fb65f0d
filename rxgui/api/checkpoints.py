"""Saving a run while it grows, without ever ending it over a save that fails."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from rxgui.formats.run_file import Preface, write_run
from rxgui.study.ensemble import Study
from rxgui.system.errors import KeptElsewhere
from rxgui.system.files import free_name
from rxgui.system.folders import log_file

CHECKPOINT_SECONDS = 5.0


class Checkpoints:
    """`on_fault` hears of the first of a row of failures. Each later save tries `path` again."""

    def __init__(
        self, path: Path, saved: Study, preface: Preface, on_fault: Callable[[OSError], None]
    ) -> None:
        self._path, self._preface, self._on_fault = path, preface, on_fault
        self._saved, self._tried_at = saved, time.monotonic()
        self._spare: Path | None = None
        self.fault: OSError | None = None  # of the latest save

    def save_if_due(self, study: Study) -> None:
        if time.monotonic() >= self._tried_at + CHECKPOINT_SECONDS:
            self.save(study)

    def save(self, study: Study) -> None:
        if study is not self._saved or self.fault is not None:
            self._save(study)

    def finish(self, study: Study) -> None:
        """Adds the caveats that wait for theory, once the counts are safe."""
        earlier, self._preface = self._preface, self._preface.in_full(study)
        if self._preface.caveats != earlier.caveats:
            self._save(study)

    def _save(self, study: Study) -> None:
        earlier, self.fault = self.fault, self._write(study)
        self._saved, self._tried_at = study, time.monotonic()
        if self.fault is not None and str(self.fault) != str(earlier):
            self._on_fault(self.fault)

    def _write(self, study: Study) -> OSError | None:
        try:
            write_run(self._path, study, self._preface)
        except KeptElsewhere as kept:
            return KeptElsewhere(self._path, self._as_only_spare(kept.spare))
        except OSError as error:
            return error
        if self._spare is not None:
            with suppress(OSError):
                self._spare.unlink()
            self._spare = None
        return None

    def _as_only_spare(self, newest: Path) -> Path:
        try:
            self._spare = newest.replace(self._spare or newest)
        except OSError:
            self._spare = newest
        return self._spare


def rescue(study: Study) -> Path | None:
    """The last resort for a run that is in no file: beside the log, if that can be written."""
    folder = log_file().parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (path := folder / "rescued.h5").exists():
            path = free_name(path)
        write_run(path, study, Preface.of(study))
    except OSError:
        return None
    return path
