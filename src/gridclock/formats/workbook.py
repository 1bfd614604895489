"""Write frames as an Excel workbook in which amounts are numbers and text is never a formula."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from zipfile import ZipFile

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridclock.core.errors import InputError
from gridclock.tables.frames import DTYPES
from gridclock.tables.spec import UNITS

CREATED = datetime(2000, 1, 1, tzinfo=UTC)
"""A fixed date, so that the same figures give the same bytes."""
EXCEL_EPOCH = pd.Timestamp("1899-12-30")
BULK_ROWS = 200
SHEET_ROWS, SHEET_COLUMNS, CELL_LENGTH, SHEET_NAME_LENGTH = 1_048_576, 16_384, 32_767, 31
"""Excel's limits, at which XlsxWriter cuts off in silence."""
TIME_FORMAT = "yyyy-mm-dd hh:mm"
SUMMED = {"EUR": "#,##0.00", "MWh": "#,##0.000"}
"""The units that have a total, and how their numbers are shown."""


@dataclass(frozen=True)
class Sheet:
    """A table under some lines of heading. A column's unit is the end of its name."""

    name: str
    frame: pd.DataFrame
    heading: Sequence[str] = ()

    @property
    def header_row(self) -> int:
        return len(self.heading) + 1 if self.heading else 0


def to_workbook(sheets: Sequence[Sheet]) -> bytes:
    """Each sheet gets a frozen header, a filter, and a total under every amount and volume.

    One that is too long goes on in further sheets, each with its own total.
    """
    import xlsxwriter

    for sheet in sheets:
        check_fit(sheet.name, sheet.frame, sheet.heading)
    sheets = [part for sheet in sheets for part in _parts(sheet)]
    content = io.BytesIO()
    cells = [_cells(sheet.frame) for sheet in sheets]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        for sheet, frame in zip(sheets, cells, strict=True):
            _write_sheet(book, sheet, frame)
    bodies = {
        f"xl/worksheets/sheet{number}.xml": (sheet.header_row + 1, frame)
        for number, (sheet, frame) in enumerate(zip(sheets, cells, strict=True), start=1)
        if _is_bulk(frame)
    }
    return _with_bodies(content, bodies) if bodies else content.getvalue()


def check_fit(name: str, frame: pd.DataFrame, heading: Sequence[str] = ()) -> None:
    """Refuse what no split can make fit: too many columns, too long a text, or infinity."""
    remedy = "Shorten or correct it, or write CSV or Parquet."
    if len(frame.columns) > SHEET_COLUMNS:
        raise InputError(
            f"The {len(frame.columns):,} columns of {name} do not fit on a sheet.", remedy
        )
    titles = pd.Series([*heading, *frame.columns], dtype="str")
    for column, values in (("its heading", titles), *frame.items()):
        if values.dtype.kind == "f" and (values.abs() == math.inf).any():
            raise InputError(
                f"In {name}, {column} has an infinite value, which no cell holds.", remedy
            )
        if (
            values.dtype.kind == "O"
            and (longest := values.astype("str").str.len().max()) > CELL_LENGTH
        ):
            problem = f"In {name}, {column} has a text of {longest:,.0f} characters"
            raise InputError(f"{problem}; a cell holds {CELL_LENGTH:,}.", remedy)


def _parts(sheet: Sheet) -> Iterator[Sheet]:
    if len(sheet.frame) <= SHEET_ROWS - sheet.header_row - 2:
        yield sheet
        return
    room = SHEET_ROWS - len(sheet.heading) - 4  # The part's line, an empty one, header and total.
    starts = range(0, len(sheet.frame), room)
    for number, start in enumerate(starts, start=1):
        end = f" ({number})" if number > 1 else ""
        name = sheet.name[: SHEET_NAME_LENGTH - len(end)] + end
        line = f"Part {number} of {len(starts)}. The totals are those of this part."
        yield Sheet(name, sheet.frame.iloc[start : start + room], [*sheet.heading, line])


def _cells(frame: pd.DataFrame) -> pd.DataFrame:
    """The values as Excel holds them: text or floats, a time being a count of days."""

    def column(name: str, values: pd.Series) -> pd.Series:
        if pd.api.types.is_datetime64_dtype(values):
            return (values - EXCEL_EPOCH) / pd.Timedelta(days=1)
        if values.dtype == DTYPES["money"]:
            return values.astype(float).round(2)
        is_number = _title(name)[1] or pd.api.types.is_numeric_dtype(values)
        return values.astype(float if is_number else "str")

    return pd.DataFrame({n: column(n, v) for n, v in frame.reset_index(drop=True).items()})


def _write_sheet(book: Any, sheet: Sheet, cells: pd.DataFrame) -> None:
    page, bold = book.add_worksheet(sheet.name), book.add_format({"bold": True})
    top = sheet.header_row
    for row, line in enumerate(sheet.heading):
        page.write_string(row, 0, line, None if row else bold)
    written = cells.head(1).fillna(0) if _is_bulk(cells) else cells
    for column, (name, values) in enumerate(cells.items()):
        title, unit = _title(name)
        is_text = values.dtype != float
        is_time = pd.api.types.is_datetime64_dtype(sheet.frame[name])
        shown = "@" if is_text else TIME_FORMAT if is_time else SUMMED.get(unit, "General")
        look = {"num_format": shown, "align": "right" if unit else "left"}
        page.write_string(top, column, title, book.add_format(look | {"bold": True, "bottom": 1}))
        write, style = page.write_string if is_text else page.write_number, book.add_format(look)
        for row, cell in written[name].dropna().items():
            write(top + 1 + row, column, cell, style)
        texts = values.dropna().unique() if is_text else [TIME_FORMAT]
        page.set_column(column, column, min(max(map(len, [title, *texts])) + 3, 60))
        if unit in SUMMED and len(values):
            style = book.add_format(look | {"bold": True, "top": 1})
            _write_total(page, top + 1, column, values, style)
    page.write_string(top + len(cells) + 1, 0, "Total", bold)
    page.freeze_panes(top + 1, 0)
    page.autofilter(top, 0, top + len(cells), len(cells.columns) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(top)


def _write_total(page: Any, first: int, column: int, values: pd.Series, style: Any) -> None:
    """A formula that follows the filter, with its value for readers that do not calculate."""
    from xlsxwriter.utility import xl_range

    formula = f"=SUBTOTAL(9,{xl_range(first, column, first + len(values) - 1, column)})"
    total = round(math.fsum(values.dropna()), 6)
    page.write_formula(first + len(values), column, formula, style, total)


def _is_bulk(cells: pd.DataFrame) -> bool:
    """XlsxWriter takes about 10 microseconds a cell, and a month's statements have millions.

    So of a long sheet of numbers it writes only the first row, as a pattern for the rest.
    """
    return len(cells) > BULK_ROWS and bool((cells.dtypes == "float64").all())


def _with_bodies(content: io.BytesIO, bodies: dict[str, tuple[int, pd.DataFrame]]) -> bytes:
    whole = io.BytesIO()
    with ZipFile(content) as parts, ZipFile(whole, "w") as book:
        for part in parts.infolist():
            data = parts.read(part)
            if part.filename in bodies:
                data = _with_body(data.decode(), *bodies[part.filename]).encode()
            book.writestr(part, data, compresslevel=1)
    return whole.getvalue()


def _with_body(xml: str, first: int, cells: pd.DataFrame) -> str:
    """A sheet's XML with its pattern row replaced by all rows, each cell in its column's style."""
    (pattern,) = re.findall(rf'<row r="{first + 1}".*?</row>', xml)
    numbers = pa.array(range(first + 1, first + 1 + len(cells))).cast(pa.string())
    styles = re.findall(r'<c r="([A-Z]+)\d+" s="(\d+)"', pattern)
    columns = [
        pc.binary_join_element_wise(
            f'<c r="{letter}',
            numbers,
            f'" s="{style}"><v>',
            pa.array(values, from_pandas=True).cast(pa.string()),
            "</v></c>",
            "",
        ).fill_null("")
        for (letter, style), (_, values) in zip(styles, cells.items(), strict=True)
    ]
    rows = pc.binary_join_element_wise('<row r="', numbers, '">', *columns, "</row>", "")
    return xml.replace(pattern, "".join(rows.to_pylist()))


def _title(name: str) -> tuple[str, str]:
    """`afrr_energy_eur` as "aFRR energy (EUR)", and its unit."""
    end, unit = next(((end, unit) for end, unit in UNITS.items() if name.endswith(end)), ("", ""))
    words = name.removesuffix(end).replace("_", " ").capitalize()
    words = words.replace("Afrr", "aFRR").replace("Mfrr", "mFRR").replace("Utc", "UTC")
    return f"{words} ({unit})" if unit else words, unit
