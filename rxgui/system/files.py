"""Writing files whole or not at all, and checking beforehand that they can be written."""

import errno
import itertools
import os
import secrets
import shutil
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rxgui.system.errors import InputError, KeptElsewhere, printable

PathLike = str | os.PathLike[str]

# Seconds before each try. Virus scanners and synced folders hold a file only for a moment.
_PAUSES = (0, 0.05, 0.1, 0.25, 0.6)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only if the block ends well.

    If another program holds `path`, the draft gets a free name, which `KeptElsewhere` tells.
    """
    target = Path(path).expanduser().resolve()  # through a link, not over it
    draft = _draft_in(target.parent, Path(path).suffix)
    try:
        with naming(path, draft):
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # there may be no earlier file, or no modes on this drive
                shutil.copymode(target, draft)
            if _stays_held(lambda: draft.replace(target)):
                raise KeptElsewhere(Path(path), draft.rename(free_name(target)))
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def naming(path: PathLike, draft: Path | None = None) -> Iterator[None]:
    """Errors that name no file, or only the draft, are told as those of `path`."""
    try:
        yield
    except OSError as error:
        if error.filename is not None and Path(error.filename) != draft:
            raise  # about another file, or already explained
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, cause, str(path)) from error


def _draft_in(folder: Path, suffix: str = "") -> Path:
    return folder / f".rxgui-{secrets.token_hex(6)}{suffix}"


def _stays_held(change: Callable[[], object]) -> bool:
    """Whether the change is refused as Windows, and its shared drives, do for an open file."""
    for pause in _PAUSES:
        time.sleep(pause)
        try:
            change()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        else:
            return False
    return True


def free_name(path: Path) -> Path:
    """Such as a-2.csv: a name with which no file begins, so that a-2.csv.toml is free too."""
    taken = [entry.name.lower() for entry in path.parent.iterdir()]
    others = (f"{path.stem}-{number}{path.suffix}" for number in itertools.count(2))
    names = (name for name in others if not any(t.startswith(name.lower()) for t in taken))
    return path.with_name(next(names))


def write_bytes(path: PathLike, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_each(paths: Iterable[Path], write: Callable[[Path], object]) -> None:
    """One output that fails does not cost the others. Several failures come as one group."""
    failures = []
    for path in paths:
        try:
            write(path)
        except Exception as error:
            failures.append(error)
    raise_all(failures)


def raise_all(failures: list[Exception]) -> None:
    if failures:
        raise failures[0] if len(failures) == 1 else ExceptionGroup("outputs failed", failures)


def probe_folder(folder: Path) -> None:
    """Raises if no file can be made. On Windows, `tempfile` would try 2³¹ names first."""
    probe = _draft_in(folder)
    probe.open("xb").close()
    with suppress(OSError):
        probe.unlink()


def check_output(
    path: PathLike, suffixes: Collection[str] = (), inputs: Iterable[PathLike] = ()
) -> Path:
    """The path, if its type is one of `suffixes`, it can be written, and it is no input."""
    path = Path(path).expanduser()
    try:
        fault = _fault(path, suffixes, inputs)
    except (OSError, ValueError) as error:
        fault = f"cannot be written ({getattr(error, 'strerror', None) or error})"
    if fault:
        raise InputError(f"{printable(path)}: {fault}.")
    return path


def _fault(path: Path, suffixes: Collection[str], inputs: Iterable[PathLike]) -> str | None:
    if path.is_dir():
        return "is a folder. Give a file name"
    if suffixes and path.suffix.lower() not in suffixes:
        return f"the extension picks the format, and must be one of {', '.join(suffixes)}"
    if not path.resolve().parent.is_dir():
        return f"the folder {printable(path.parent)} does not exist. Make it first"
    if path.exists():
        if any(Path(source).exists() and path.samefile(source) for source in inputs):
            return "is an input, and would be replaced. Choose another name"
        if not path.is_file() or not os.access(path, os.W_OK):
            return "is read-only, or no ordinary file. Choose another name"
    probe_folder(path.resolve().parent)
    return None


def check_not_held(path: Path) -> None:
    """Before work begins. Only opening a file shows that another program holds it."""
    with suppress(OSError):  # such as that there is no file yet
        if _stays_held(lambda: path.open("r+b").close()):
            raise InputError(
                f"{printable(path)}: is open in another program, such as Excel. "
                "Close it there, or choose another name."
            )
