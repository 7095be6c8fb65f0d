"""Writing files whole or not at all, and checking beforehand that they can be written."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rxgui.system.errors import InputError, printable

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only if the block ends well."""
    target = Path(path).expanduser().resolve()  # through a link, not over it
    draft = target.with_name(f".rxgui-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.filename is not None and Path(error.filename) != draft:
            raise  # about another file
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, cause, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_bytes(path: PathLike, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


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
    tempfile.TemporaryFile(dir=path.resolve().parent).close()
    return None
