"""A frame's rows as plain Python values, for rules that go through them one by one."""

from collections import namedtuple
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd


def records(frame: pd.DataFrame) -> list[Any]:
    """A frame's rows as named tuples, with None for an empty cell."""
    row = partial(tuple.__new__, _row_type(tuple(frame.columns)))
    return list(map(row, zip(*(_cells(column) for _, column in frame.items()), strict=True)))


@lru_cache(maxsize=256)
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("row", names, rename=True)


def _cells(column: pd.Series) -> list[Any]:
    """Each distinct value becomes a Python object once, which for times is most of the work."""
    codes, values = column.factorize()
    return list(np.fromiter([*values.tolist(), None], object)[codes].tolist())
