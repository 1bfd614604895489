"""Add up rows that are parts of one value, such as two instructions or two meter registers."""

from collections.abc import Sequence

import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.tables.frames import FILE, LINE, ORIGIN, columns_of
from gridclock.tables.spec import Sum, Table

ADDITIVE = ("MW", "MWh", "Mvar", "EUR")


def added_up(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The first of the rows that differ only in `columns`, with their sums.

    A sum with an empty part is empty.
    """
    alike = [name for name in frame if name not in (*columns, *ORIGIN)]
    sums = frame.groupby(alike, dropna=False)[list(columns)].transform("sum", skipna=False)
    return frame.assign(**sums)[~frame.duplicated(alike)]


def added_parts(table: Table, frame: pd.DataFrame, parts: pd.Series) -> pd.DataFrame:
    """Add up power, energy and money over the `parts` of each line. No part may come twice."""
    is_repeated = frame[list(table.key)].assign(_part=parts[frame[LINE]].array).duplicated()
    for file, line in frame.loc[is_repeated, [FILE, LINE]].to_numpy():
        raise InputError(
            "This row repeats an earlier one, also in the columns of `add_up`.",
            "Remove it, or add the column that tells them apart to `add_up`.",
            Place(file, line),
        )
    columns = [column.name for column in columns_of(table, frame) if column.unit in ADDITIVE]
    return added_up(frame, columns).reset_index(drop=True)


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
