"""Where an empty cell lifts a limit, nothing else may pass for one unremarked."""

import numpy as np
import pandas as pd

from gridclock.core.wording import counted
from gridclock.formats.tabular.identifiers import as_text
from gridclock.formats.tabular.sheet import Fault, Sheet, faults, quoted
from gridclock.tables.spec import Table

DASH = r"(?i)(€|eur)?\s*[-\u2212\u2013]\s*(€|eur)?"


def check_unlimited(
    table: Table, frame: pd.DataFrame, sheet: Sheet, column: str
) -> tuple[list[Fault], list[str]]:
    """A dash is refused, as it is how a spreadsheet shows 0. Other doubtful cells get a note."""
    is_lifted = frame[column].isna()
    if not is_lifted.any():
        return [], []
    cells = as_text(sheet.cells[column].where(is_lifted))
    found = faults(
        cells.str.fullmatch(DASH),
        "{} could be 0 or unlimited.",
        "Write 0, or leave the cell empty where there is no limit.",
    )
    doubtful = np.flatnonzero(
        is_lifted & (cells.notna() | np.isin(sheet.lines, sheet.unsure_lines))
    )
    if not len(doubtful):
        return found, []
    row = int(doubtful[0])
    cell = quoted(cells[row]) if pd.notna(cells[row]) else "a cell that may have been lost"
    more = f", and so for {counted(len(doubtful) - 1, 'more row')}" if len(doubtful) > 1 else ""
    return found, [
        f"{sheet.place(row, column)}: {_subject(table, frame, row)} is taken as unlimited, for "
        f"{cell}{more}. If there is a limit, fill it in."
    ]


def _subject(table: Table, frame: pd.DataFrame, row: int) -> str:
    """A row by its key, such as `South to North`."""
    named = [(name, frame[name].iloc[row]) for name in table.series]
    parts = (f"{' to' if n.startswith('to_') else ','} {v}" for n, v in named if pd.notna(v))
    return "".join(parts).removeprefix(", ") or "the row"
