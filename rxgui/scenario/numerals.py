"""The digits of a number, with a point or a comma as its decimal mark."""

import re

MARKS = ".,"
_OTHER = {".": ",", ",": "."}  # which may stand between thousands, as a space or ' may
NUMERAL = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:(?:[{other}]\d{{3}})+|(?:[ ']\d{{3}})+)(?:[{mark}]\d*)?)"
    )
    for mark, other in _OTHER.items()
}


def meanings(text: str, marks: str = MARKS) -> set[str]:
    """As Python writes them, if any of `marks` may be the decimal one.

    What is no number has none, and "1,234" has two.
    """
    return {
        re.sub(f"[{_OTHER[mark]} ']", "", text).replace(mark, ".").lower().replace("d", "e")
        for mark in marks
        if NUMERAL[mark].fullmatch(text)
    }
