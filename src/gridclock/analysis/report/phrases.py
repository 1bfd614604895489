"""Numbers and lists as people write them."""

from collections.abc import Iterable
from decimal import Decimal

from gridclock.core.wording import counted

NAMED_AT_MOST = 3


def number(value: float | Decimal, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def sentences(*told: str | bool) -> str:
    """Those that apply, where each may be written as `condition and "Sentence."`."""
    return " ".join(text for text in told if isinstance(text, str) and text)


def listed(names: Iterable[str]) -> str:
    """`A, B and C`."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def some(names: Iterable[str], other: str = "other") -> str:
    """`A, B, C and 4 others`, of one name or more."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= NAMED_AT_MOST + 1:
        return listed(distinct)
    return listed([*distinct[:NAMED_AT_MOST], counted(len(distinct) - NAMED_AT_MOST, other)])
