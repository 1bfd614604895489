import gzip
import io
import zipfile

import openpyxl
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import bid, offer, period, reserve_bids, table

TWO_MB = b"0" * 2**21
SMALL = {"files": {"max_file_mb": 1, "max_expanded_mb": 1}}


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "bus", 1
    book.save(content := io.BytesIO())
    return content.getvalue()


CASES = {
    "large.csv": (TWO_MB, "the limit is 1 MB"),
    "expands.zip": (zipped("loads.csv", TWO_MB), "expands to more than 1 MB"),
    "expands.csv.gz": (gzip.compress(TWO_MB), "expands to more than 1 MB"),
    "buses.xlsx": (far_cell(), "expands to more than 1 MB"),
    "nested.zip": (zipped("a", zipped("b", zipped("c", zipped("d", "")))), "nested more than 3"),
    "outside.zip": (zipped("../loads.csv", "x"), "points outside the archive"),
    "cut.zip": (zipped("loads.csv", "x")[:-9], "cannot be opened"),
    "loads.xlsx": (b"time,bus,mw", "not a .xlsx file"),
    "loads.parquet": (b"PAR1 cut", "cannot be opened"),
    "deep.xml": (reserve_bids("<a>" * 300 + "</a>" * 300), "nested more than 256 deep"),
    "entity.xml": (
        reserve_bids(bid("&e;")).replace("?>", '?><!DOCTYPE r [<!ENTITY e SYSTEM "beside.txt">]>'),
        "has a document type",
    ),
    "endless.xml": (
        reserve_bids(
            bid("b", extra="<curveType>A03</curveType>", periods=period({1: offer()}) * 9)
        ).replace("<end>2026", "<end>2190"),
        "would fill more than",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_refused(name, tmp_path):
    content, message = CASES[name]
    with pytest.raises(InputError, match=message):
        table(tmp_path, name, content, **SMALL)
