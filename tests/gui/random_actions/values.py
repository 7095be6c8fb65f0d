"""What a user might type: mostly sensible, sometimes at a limit, sometimes nonsense."""

import re

from rxgui.scenario.keys import KEYS, Kind

_NONSENSE = (
    *("", " ", "-1", "nan", "inf", "1e999", "1e-999", "abc", "5,000", "1 kg", "0x10", "1/0", "∞"),
    *("<b>&amp;", "$x$", "{0}", "%s", "[*]", "µ", "名前", "a.b", "main", "9" * 40, "1:2", '"'),
)
_WITH_UNITS = ("2 um", "5 ms", "3 min", "10 nM", "0.1 1/s", "1e6 1/(M*s)", "2 dimensionless")
_FREE_TEXTS = ("0,1", "1,2,4", "1:3:2", "1:100:3:log", "1 nM,10 nM", "0:60", "drug", "2", "20", "0")


def text_for(random, key, shown):
    """`key` is None for an editor of something else than one key."""
    luck = random.random()
    if luck < 0.15:
        return random.choice(_NONSENSE)
    if key is None:
        return random.choice((*_FREE_TEXTS, *_WITH_UNITS, *random.choice([*KEYS.values()]).choices))
    if luck < 0.2:
        limit = random.choice((key.low, key.high, key.low - 1, 2 * key.high))
        return f"{limit:g}" + " dimensionless" * (key.kind is Kind.QUANTITY)
    if key.kind is Kind.BITS:
        return "".join(random.choices("01", k=random.randint(1, 8)))
    if key.kind is Kind.COUNT:
        return random.choice(("0", "1", "2", "3", "4", "8", "20", "80", "320", *key.choices))
    if luck < 0.3:
        return random.choice((*_WITH_UNITS, *key.choices))
    number = re.match(r"\d[\d.]*(e-?\d+)?", shown)
    if number and float(number[0]) and luck < 0.75:
        return f"{float(number[0]) * random.choice((0.01, 0.3, 0.5, 1.5, 2, 10)):g}"
    return random.choice(("0", "0.1", "0.5", "1", "2", "5", "30", "90"))
