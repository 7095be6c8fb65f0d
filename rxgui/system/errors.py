"""The errors that users are meant to read, and the wording of values in messages."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the key, the value and what would be right."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class SetupError(RuntimeError):
    """The machine lacks something. The message names the cause and the remedy."""


def no_opengl() -> str:
    remedies = {
        "win32": "Install the driver from the maker of the graphics card. In a virtual machine or "
        "a remote desktop, turn on 3D acceleration, or install Mesa's software OpenGL.",
        "darwin": "In a virtual machine, turn on 3D acceleration.",
    }
    elsewhere = (
        "Update the graphics driver, or install Mesa; on Debian and Ubuntu: "
        "sudo apt install libgl1 libegl1 libgl1-mesa-dri"
    )
    return f"OpenGL 3.2 is not available. {remedies.get(sys.platform, elsewhere)}"


class KeptElsewhere(OSError):
    """A file could not be replaced, so what was written for it stands beside it."""

    def __init__(self, path: Path, spare: Path) -> None:
        super().__init__(errno.EACCES, "Open in another program", str(path))
        self.path, self.spare = path, spare

    def __str__(self) -> str:
        return (
            f"{printable(self.path)} cannot be replaced, most likely because another program "
            f"has it open. Saved as {printable(self.spare)} instead."
        )


def shown(value: object) -> str:
    """A user's value for a message: short, on one line, and free of control characters."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 256:
        return "(a huge number)"
    if isinstance(value, list | tuple | dict | set):
        return "{...}" if isinstance(value, dict | set) else "[...]"
    text = str(value)
    text = printable(text if len(text) <= 60 else text[:57] + "...")
    return f'"{text}"' if isinstance(value, str) else text


def printable(text: object) -> str:
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode()
        for letter in str(text)
    )


def counted(count: float, thing: str) -> str:
    """Such as "1 curve" or "2,000 releases"."""
    return f"1 {thing}" if count == 1 else f"{count:,.0f} {thing}s"


def bad_value(key: str, value: object, remedy: str) -> InputError:
    return InputError(f"{key} = {shown(value)}: {remedy}", key)


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Name the file, option or sweep point in any `InputError` from within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(source)}: {error}", error.key) from None
