"""Windows' refusal to open for writing, or to replace, a file that another program has open."""

import errno
import os
from pathlib import Path


class Excel:
    def __init__(self, monkeypatch):
        self._refusals = {}
        replace, open_path = os.replace, Path.open

        def replace_unless_held(source, target):
            self._refuse(target, source)
            return replace(source, target)

        def open_unless_held(path, mode="r", *arguments, **options):
            if mode not in ("r", "rb"):
                self._refuse(path, path)
            return open_path(path, mode, *arguments, **options)

        monkeypatch.setattr(os, "replace", replace_unless_held)
        monkeypatch.setattr(Path, "open", open_unless_held)
        monkeypatch.setattr("rxgui.system.files._PAUSES", (0, 0, 0))

    def open(self, name, refusals=10**9):
        if not Path(name).exists():
            Path(name).write_text("earlier")
        self._refusals[Path(name).resolve()] = refusals

    def close(self, name):
        self._refusals.pop(Path(name).resolve(), None)

    def _refuse(self, path, named):
        if self._refusals.get(path := Path(path).resolve()):
            self._refusals[path] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(named))
