"""Add up rows that are parts of one value, such as two instructions or two meter registers."""

from collections.abc import Sequence

import pandas as pd

from gridclock.core.wording import counted
from gridclock.tables.frames import FILE, LINE, ORIGIN
from gridclock.tables.spec import Sum


def added_up(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The first of the rows that differ only in `columns`, with their sums.

    A sum with an empty part is empty.
    """
    alike = [name for name in frame if name not in (*columns, *ORIGIN)]
    sums = frame.groupby(alike, dropna=False)[list(columns)].transform("sum", skipna=False)
    return frame.assign(**sums)[~frame.duplicated(alike)]


def declared_sums(rule: Sum, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Apply a table's own rule, with a note."""
    is_part = frame[rule.unless].isna()
    sums = added_up(frame[is_part], [rule.column])
    further = frame[is_part].drop(index=sums.index)
    if further.empty:
        return frame, []
    note = (
        f"{further[FILE].iloc[0]}: added {counted(len(further), rule.noun)} to an earlier one "
        f"that differs only in {rule.column}, the first on line {further[LINE].iloc[0]}."
    )
    return pd.concat([sums, frame[~is_part]]).sort_index(ignore_index=True), [note]
