"""A frame's rows as plain Python values, for rules that go through them one by one."""

from collections import namedtuple
from typing import Any

import pandas as pd


def records(frame: pd.DataFrame) -> list[Any]:
    """A frame's rows as named tuples, with None for an empty cell."""
    row = namedtuple("row", frame.columns, rename=True)  # type: ignore[misc]
    return list(map(row._make, zip(*(_cells(column) for _, column in frame.items()), strict=True)))


def _cells(column: pd.Series) -> list[Any]:
    """Each distinct value becomes a Python object once, which for times is most of the work."""
    codes, values = column.factorize()
    return list(map([*values.tolist(), None].__getitem__, codes.tolist()))
