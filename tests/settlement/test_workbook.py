"""Workbooks, as another library reads them."""

import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from gridclock.formats.workbook import BULK_ROWS, Sheet, to_workbook
from gridclock.tables.frames import DTYPES


def read(sheet):
    return openpyxl.load_workbook(io.BytesIO(to_workbook([sheet])))[sheet.name]


def test_text_that_looks_like_anything_else_stays_text():
    texts = ["=1+1", "+SUM(A1)", "-2", "@cmd", "{=A1}", "007", "https://example.org", "<b>&"]
    page = read(Sheet("S", pd.DataFrame({"party": texts}), heading=["=HYPERLINK(1)"]))
    cells = [cell for cell in page["A"] if cell.value]
    assert [cell.value for cell in cells] == ["=HYPERLINK(1)", "Party", *texts, "Total"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("count", [3, BULK_ROWS + 1])
def test_short_and_long_sheets_hold_times_amounts_gaps_and_totals(count):
    times = pd.date_range("2026-10-25", periods=count, freq="15min")
    amounts = pd.Series([None, *["-1234.56"] * (count - 1)]).astype(DTYPES["money"])
    page = read(Sheet("S", pd.DataFrame({"local_time": times, "afrr_energy_eur": amounts})))
    assert list(page.values) == [
        ("Local time", "aFRR energy (EUR)"),
        (datetime.fromisoformat("2026-10-25"), None),
        *((time, -1234.56) for time in times[1:]),
        ("Total", f"=SUBTOTAL(9,B2:B{count + 1})"),
    ]
    assert (page.cell(count + 1, 2).number_format, page.freeze_panes) == ("#,##0.00", "A2")
