"""xls and xlsb, whose cells calamine reads, and whose errors and extent we find ourselves."""

import io
import struct
import zipfile
from pathlib import Path

import pytest

from gridclock.core.errors import InputError
from tests.formats.support import read, table, write
from tests.support import utc

XLS = Path(__file__).with_name("borders.xls").read_bytes()
"""Made up: a title, then three borders whose limits are 1250.5, empty and #REF!."""
REF = 23
BOOLEAN_OR_ERROR, BLANK = struct.pack("<HH", 0x205, 8), struct.pack("<HH", 0x201, 8)


def record(kind, data=b""):
    return (
        bytes([kind & 0x7F | 0x80, kind >> 7] if kind > 0x7F else [kind])
        + bytes([len(data)])
        + data
    )


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows):
    """Cells by row and column: text, a float, or an error's code."""
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 2)) + record(145)
    for number, cells in rows.items():
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, value in cells.items():
            kind, data = (
                (6, wide(value))
                if isinstance(value, str)
                else (5, struct.pack("<d", value))
                if isinstance(value, float)
                else (3, bytes([value]))
            )
            sheet += record(kind, struct.pack("<II", column, 0) + data)
    bundle = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Borders"))
    link = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.bin", record(131) + bundle + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return packed.getvalue()


def borders(limit, more=None):
    header = dict(enumerate(["from_area", "to_area", "limit_mw"]))
    return xlsb({0: header, 1: {0: "BE", 1: "NL", 2: limit}, 2: {0: "NL", 1: "BE"}} | (more or {}))


def test_xls_with_its_error_blanked_is_read_unremarked(tmp_path):
    tables, notes = read(write(tmp_path, "borders.xls", XLS.replace(BOOLEAN_OR_ERROR, BLANK)))
    assert tables["borders"].iloc[0].tolist()[:4] == [utc("2026-03-10T13:15"), "Liège", "7", 1250.5]
    assert "unlimited" not in notes


def test_an_empty_cell_lifts_the_limit_unremarked(tmp_path):
    tables, notes = read(write(tmp_path, "borders.xlsb", borders(7.5)))
    assert (tables["borders"]["limit_mw"].fillna(-1).tolist(), notes) == ([7.5, -1], "")


@pytest.mark.parametrize(
    ("name", "content"), [("xls", XLS), ("xlsb", borders(REF))], ids=["xls", "xlsb"]
)
def test_an_error_is_not_an_empty_limit(name, content, tmp_path):
    with pytest.raises(InputError, match='column limit_mw: "#REF!" is not a number'):
        table(tmp_path, f"borders.{name}", content)


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    at = XLS.index(BOOLEAN_OR_ERROR) + 4
    far = {
        "borders.xls": XLS[:at] + struct.pack("<HH", 65_535, 255) + XLS[at + 4 :],
        "borders.xlsb": borders(1.0, {1_048_575: {16_383: 1.0}}),
    }
    for name, content in far.items():
        with pytest.raises(InputError, match="stray cell"):
            table(tmp_path, name, content)


@pytest.mark.parametrize("length", [8, 100, 600, len(XLS) // 2])
def test_a_workbook_that_is_cut_off_is_refused(length, tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        table(tmp_path, "borders.xls", XLS[:length])
