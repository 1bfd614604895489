"""Wording that messages share."""

from collections.abc import Sequence

UNNAMED = "(unnamed)"
"""Stands for the party of a row that names none."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 bid`, `1,200 bids`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def first_few(names: Sequence[str], most: int) -> str:
    """`A, B, C and 4 more`."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
