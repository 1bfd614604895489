"""Write one table under its own column names, so that it can be loaded again."""

import io
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.workbook import CREATED, SHEET_NAME_LENGTH, SHEET_ROWS, check_fit

Writer = Callable[[str, pd.DataFrame], bytes]
"""From a table's name and rows to the content of a file."""


def writer_for(path: Path) -> Writer:
    writers: dict[str, Writer] = {
        ".csv": lambda _, frame: to_csv(frame),
        ".parquet": lambda _, frame: bytes(frame.to_parquet(index=False)),
        ".xlsx": _to_xlsx,
    }
    if path.suffix.lower() not in writers:
        remedy = f"End its name with one of {', '.join(writers)}."
        raise InputError("The name does not say which format to write.", remedy, Place(str(path)))
    return writers[path.suffix.lower()]


def _to_xlsx(name: str, frame: pd.DataFrame) -> bytes:
    """Text is never a formula. Times are ISO 8601 text, as a spreadsheet's have no offset."""
    import xlsxwriter

    if len(frame) >= SHEET_ROWS:
        raise InputError(
            f"{len(frame):,} rows do not fit on a sheet.",
            "Choose a shorter period, or write CSV or Parquet.",
        )
    check_fit(name, frame)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        sheet = book.add_worksheet(name[:SHEET_NAME_LENGTH])
        sheet.add_write_handler(str, lambda page, *cell: page.write_string(*cell))
        sheet.write_row(0, 0, list(frame.columns), book.add_format({"bold": True}))
        for column, (_, values) in enumerate(frame.items()):
            sheet.write_column(1, column, _cells(values))
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return content.getvalue()


def _cells(values: pd.Series) -> list[object]:
    is_time = isinstance(values.dtype, pd.DatetimeTZDtype)
    shown = values.map(pd.Timestamp.isoformat, na_action="ignore") if is_time else values
    return list(shown.astype(object).where(values.notna(), None))
