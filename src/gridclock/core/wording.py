"""Wording that messages share."""

UNNAMED = "(unnamed)"
"""Stands for the party of a row that names none."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 bid`, `1,200 bids`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
