"""Workbooks in the other formats, and the cells that calamine reads as empty."""

import io
import zipfile

import openpyxl
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import table
from tests.support import utc

SPACES = {
    **{n: f"urn:oasis:names:tc:opendocument:xmlns:{n}:1.0" for n in ("office", "table", "text")},
    "calcext": "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
}


def text(words, more=""):
    return f'office:value-type="string" {more}><text:p>{words}</text:p>'


def number(value, more=""):
    return f'office:value-type="float" office:value="{value}" {more}>'


def row(*cells, repeated=1):
    body = "".join(f"<table:table-cell {cell}</table:table-cell>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{body}</table:table-row>'


def ods(*rows):
    """Two empty rows and a header, and at the end all the empty cells that a sheet can have."""
    header = row(*map(text, ("time", "from_area", "to_area", "limit_mw")))
    rest = row('table:number-columns-repeated="16384">', repeated=1_000_000)
    spaces = " ".join(f'xmlns:{name}="{uri}"' for name, uri in SPACES.items())
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{row(">", repeated=2)}{header}{"".join(rows)}{rest}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return packed.getvalue()


TIME = 'office:value-type="date" office:date-value="2026-03-10T14:15:00">'
TWICE = 'table:number-columns-repeated="2"'


def test_ods(tmp_path):
    borders = table(tmp_path, "borders.ods", ods(row(TIME, text("007"), number(7), number(12.5))))
    assert borders.iloc[0].tolist()[:4] == [utc("2026-03-10T13:15"), "007", "7", 12.5]


def test_error_in_ods_is_not_an_empty_limit(tmp_path):
    error = text("#DIV/0!", 'office:string-value="" calcext:value-type="error"')
    with pytest.raises(InputError, match='line 4, column limit_mw: "#DIV/0!" is not a number'):
        table(tmp_path, "borders.ods", ods(row(TIME, text("BE", TWICE), error)))


def test_a_limit_merged_down_in_ods_holds_for_each_of_its_rows(tmp_path):
    merged = row(TIME, text("BE"), text("NL"), number(50, 'table:number-rows-spanned="2"'))
    rows = [merged, row(TIME, text("BE"), text("PL")), row(TIME, text("BE"), text("SE"))]
    limits = table(tmp_path, "borders.ods", ods(*rows))["limit_mw"]
    assert limits.fillna(-1).tolist() == [50, 50, -1]


def test_repeated_cells_count_towards_the_limit(tmp_path):
    content = ods(row(number(1, TWICE), repeated=100_000))
    with pytest.raises(InputError, match="expands to more than 1 MB"):
        table(tmp_path, "borders.ods", content, files={"max_expanded_mb": 1})


def test_text_under_the_name_of_a_workbook(tmp_path):
    content = "from_area\tto_area\tlimit_mw\nBE\tNL\t5\n"
    assert table(tmp_path, "borders.xls", content)["limit_mw"].tolist() == [5]
    with pytest.raises(InputError, match="HTML or XML under the name of a workbook"):
        table(tmp_path, "borders.xls", "<html><table></table></html>")
    with pytest.raises(InputError, match="This file is empty"):
        table(tmp_path, "borders.ods", "")


def test_formula_that_was_never_calculated_is_not_an_empty_limit(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["from_area", "to_area", "limit_mw"])
    book.active.append(["BE", "NL", "=2*50"])
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match='line 2, column limit_mw: "#FORMULA NOT CALCULATED"'):
        table(tmp_path, "borders.xlsx", content.getvalue())
