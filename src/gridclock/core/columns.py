"""Make a text for each of many rows, without a Python call for each."""

from collections.abc import Callable
from string import Formatter
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pa.large_string()


def spelled(values: pd.Series, spell: Callable[[Any], str], empty: str = "") -> pd.Series:
    """The text of each value. `spell` is called once for each distinct one."""
    codes, distinct = values.factorize()
    texts = pd.array([*map(spell, distinct.tolist()), empty], dtype="str")
    return pd.Series(texts.take(codes), values.index)


def formatted(template: str, **columns: pd.Series) -> pd.Series:
    """`template.format` for each row of some text columns, which have no empty cells."""
    pieces = []
    for literal, name, _, _ in Formatter().parse(template):
        pieces.append(pa.scalar(literal, TEXT))
        if name:
            pieces.append(pa.array(columns[name], TEXT))
    joined = pc.binary_join_element_wise(*pieces, pa.scalar("", TEXT))
    return pd.Series(joined, next(iter(columns.values())).index, dtype="str")
