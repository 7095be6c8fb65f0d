"""Reading users' files, and turning their bytes into text however they were saved."""

import locale
import math
import re
from contextlib import suppress
from pathlib import Path

from charset_normalizer import from_bytes

from rxgui.system.errors import InputError

IF_GARBLED = "If its letters are garbled, save the file as UTF-8"
_CODE_PAGES = ["cp1252", "cp1251", "cp1253", "cp932", "cp936", "cp949", "cp950"]
_MICRO_UNIT = re.compile(r"(?<![^\s\d(\[/_,;\x22])[µμ][smMg]")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_bytes(path: Path, most: int) -> bytes:
    """Up to one byte more than `most`, which shows that the file is too large."""
    try:
        if not path.is_dir():
            with path.open("rb") as file:
                return file.read(most + 1)
    except FileNotFoundError:
        raise InputError("no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}).") from None
    raise InputError("is a folder. Give a file in it.")


def decode(content: bytes) -> str | None:
    """None if it is no text."""
    match = from_bytes(content, threshold=math.inf, cp_isolation=_encodings(content)).best()
    if match is None:
        return None
    text = str(match).rstrip("\x00\x1a").replace("\ufeff", "")
    return None if _CONTROL.search(text[:10_000]) else text


def _encodings(content: bytes) -> list[str]:
    """Those to choose from. Left alone, the library takes a lone µM for a Chinese letter."""
    if 0 in content[:2] or content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
    with suppress(UnicodeDecodeError):
        content.decode()
        return ["utf_8"]
    head = content[:100_000]
    pages = [page for page in _CODE_PAGES if _MICRO_UNIT.search(head.decode(page, "replace"))]
    pages = pages or _CODE_PAGES
    if not _NOT_WESTERN.search(content):
        return pages[:1]
    return [locale.getencoding()] if locale.getencoding() in pages[1:] else pages
