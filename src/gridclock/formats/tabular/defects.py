"""Keep a bad bid with its reason, under a time and a name by which it can be rejected alone."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridclock.core.errors import Place
from gridclock.core.wording import counted
from gridclock.formats.tabular.sheet import Fault, Sheet, quoted
from gridclock.tables.frames import FILE, LINE, is_in_key_order
from gridclock.tables.spec import Table

Faults = list[tuple[str | None, Fault]]
"""Each with its column, or None when it is of the whole row."""


def keep_as_defects(
    table: Table, frame: pd.DataFrame, sheet: Sheet, found: Faults
) -> tuple[pd.DataFrame, list[str]]:
    """A row whose time cannot be read is filed under that of the row before it."""
    reasons: dict[int, str] = {}
    for column, fault in found:
        for row in fault.rows.tolist():
            if row not in reasons:
                where = _short(sheet.place(row, column))
                reasons[row] = f"{where}: {fault.describe(sheet, row, column)}"
    if reasons:
        frame.loc[list(reasons), "defect"] = list(reasons.values())
    if table.time_column and frame[table.time_column].hasnans:
        times = frame[table.time_column].ffill().bfill()
        if times.hasnans and found:
            column, fault = next((p for p in found if p[0] == table.time_column), found[0])
            raise fault.error(sheet, column)
        frame[table.time_column] = times
    frame = with_distinct_keys(table, frame)
    return frame, defect_notes(sheet.name, frame["defect"].dropna().tolist())


def with_distinct_keys(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Of rows with one key the first sound one stands; the others get their line in their name."""
    key, name = list(table.key), table.series[0]
    is_distinct = is_in_key_order(table, frame) or not frame.duplicated(key).any()
    if is_distinct and not frame[name].hasnans:
        return frame
    frame = frame.copy()
    sound_first = frame.iloc[np.argsort(frame["defect"].notna().to_numpy(), kind="stable")]
    is_renamed = sound_first.duplicated(key).sort_index() | frame[name].isna()
    rows = frame[is_renamed]
    repeats = [
        f"{_short(Place(file, line, name))}: {quoted(value)} is repeated for this time."
        for file, line, value in zip(rows[FILE], rows[LINE], rows[name], strict=True)
    ]
    frame.loc[is_renamed, "defect"] = rows["defect"].fillna(pd.Series(repeats, rows.index))
    names = (rows[name].fillna("") + " (line " + rows[LINE].astype("str") + ")").str.strip()
    frame.loc[is_renamed, name] = names
    again = frame.groupby(key, dropna=False).cumcount()
    frame[name] = frame[name].mask(again > 0, frame[name] + " " + (again + 1).astype("str"))
    return frame


def defect_notes(file: str, reasons: Sequence[str]) -> list[str]:
    if not reasons:
        return []
    return [f"{file}: {counted(len(reasons), 'row')} will be rejected. The first: {reasons[0]}"]


def _short(place: Place) -> Place:
    """A reason goes to the provider, and must not depend on the folder that the file was in."""
    return replace(place, file=Path(place.file).name)
