"""Write frames as an Excel workbook in which amounts are numbers and text is never a formula."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import pandas as pd

from gridclock.tables.spec import UNITS

CREATED = datetime(2000, 1, 1, tzinfo=UTC)
"""A fixed date, so that the same figures give the same bytes."""
EXCEL_EPOCH = pd.Timestamp("1899-12-30")
TIME_FORMAT = "yyyy-mm-dd hh:mm"
SUMMED = {"EUR": "#,##0.00", "MWh": "#,##0.000"}
"""The units that have a total, and how their numbers are shown."""


@dataclass(frozen=True)
class Sheet:
    """A table under some lines of heading. A column's unit is the end of its name."""

    name: str
    frame: pd.DataFrame
    heading: Sequence[str] = ()


def to_workbook(sheets: Sequence[Sheet]) -> bytes:
    """Each sheet gets a frozen header, a filter, and a total under every amount and volume."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        for sheet in sheets:
            _write_sheet(book, sheet)
    return content.getvalue()


def _write_sheet(book: Any, sheet: Sheet) -> None:
    page, bold = book.add_worksheet(sheet.name), book.add_format({"bold": True})
    for row, line in enumerate(sheet.heading):
        page.write_string(row, 0, line, None if row else bold)
    top = len(sheet.heading) + bool(sheet.heading)
    for column, (_, values) in enumerate(sheet.frame.items()):
        _write_column(book, page, top, column, values)
    page.write_string(top + len(sheet.frame) + 1, 0, "Total", bold)
    page.freeze_panes(top + 1, 0)
    page.autofilter(top, 0, top + len(sheet.frame), len(sheet.frame.columns) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(top)


def _write_column(book: Any, page: Any, top: int, column: int, values: pd.Series) -> None:
    from xlsxwriter.utility import xl_range

    title, unit = _title(str(values.name))
    is_time = pd.api.types.is_datetime64_dtype(values)
    shown = TIME_FORMAT if is_time else SUMMED.get(unit or "", "General")
    is_text = not (is_time or unit or pd.api.types.is_numeric_dtype(values))
    look = {"num_format": "@" if is_text else shown, "align": "right" if unit else "left"}
    page.write_string(top, column, title, book.add_format(look | {"bold": True, "bottom": 1}))
    filled = values.reset_index(drop=True).dropna()
    if is_time:
        filled = (filled - EXCEL_EPOCH) / pd.Timedelta(days=1)
    cells = filled.astype("str" if is_text else float).tolist()
    write, style = page.write_string if is_text else page.write_number, book.add_format(look)
    for row, cell in zip((filled.index + top + 1).tolist(), cells, strict=True):
        write(row, column, cell, style)
    longest = max(map(len, cells), default=0) if is_text else len(TIME_FORMAT)
    page.set_column(column, column, min(max(longest, len(title)) + 3, 60))
    if unit in SUMMED and len(values):
        formula = f"=SUBTOTAL(9,{xl_range(top + 1, column, top + len(values), column)})"
        total = book.add_format(look | {"bold": True, "top": 1})
        page.write_formula(top + len(values) + 1, column, formula, total, float(filled.sum()))


def _title(name: str) -> tuple[str, str | None]:
    """`afrr_energy_eur` as "aFRR energy (EUR)", and its unit."""
    end, unit = next(((end, unit) for end, unit in UNITS.items() if name.endswith(end)), ("", None))
    words = name.removesuffix(end).replace("_", " ").capitalize()
    words = words.replace("Afrr", "aFRR").replace("Utc", "UTC")
    return f"{words} ({unit})" if unit else words, unit
