"""Cells that are easy to misread, above all where an empty one lifts a limit."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.formats import workbook
from gridclock.formats.table_writer import writer_for
from tests.formats.support import FAULTS, clock, read, table, write

BORDERS = "from_area;to_area;limit_mw\nNorth;South;20\nSouth;North"


def test_a_dash_is_not_unlimited():
    with pytest.raises(InputError, match='line 3, column limit_mw: "-" could be 0 or unlimited'):
        read(FAULTS / "dash-means-unlimited-border/input")


@pytest.mark.parametrize("rest", [";n/a", ";NaN", "\nEast;West;1"])
def test_what_only_looks_empty_is_said_to_be_unlimited(rest, tmp_path):
    _, notes = read(write(tmp_path, "borders.csv", BORDERS + rest))
    assert "line 3, column limit_mw: South to North is taken as unlimited" in notes


def test_an_empty_limit_needs_no_warning(tmp_path):
    assert read(write(tmp_path, "borders.csv", f"{BORDERS};"))[1] == ""


def borders_workbook(limit, spoil=str, merged=None):
    book = openpyxl.Workbook()
    for row in (["from_area", "to_area", "limit_mw"], ["A", "B", 5], ["B", "A", limit]):
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as parts, zipfile.ZipFile(packed := io.BytesIO(), "w") as spoiled:
        for name in parts.namelist():
            xml = parts.read(name).decode()
            spoiled.writestr(name, spoil(xml) if "sheet1" in name else xml)
    return packed.getvalue()


SPELLINGS = {
    "prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "apostrophes": lambda xml: xml.replace('"', "'"),
    "order": lambda xml: xml.replace('r="C3" t="e"', 't="e"\n r="C3"'),
    "unnumbered": lambda xml: re.sub(r' r="\w+"', "", xml),
    "indented": lambda xml: xml.replace("><", ">\n <"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=2*3", "#FORMULA NOT")])
def test_an_error_cell_is_found_however_the_xml_is_spelled(cell, shown, spelling, tmp_path):
    with pytest.raises(InputError, match=f'line 3, column limit_mw: "{shown}'):
        table(tmp_path, "borders.xlsx", borders_workbook(cell, SPELLINGS[spelling]))


def test_a_merged_limit_holds_for_each_of_its_rows(tmp_path):
    borders = table(tmp_path, "borders.xlsx", borders_workbook(None, merged="C2:C3"))
    assert borders["limit_mw"].tolist() == [5, 5]


def test_an_identifier_that_was_quoted_for_a_spreadsheet():
    meter = read(FAULTS / "excel-quoted-identifier")[0]["meter"]
    assert (set(meter["point"]), meter["mw"].tolist()) == ({"990000000000000017"}, [0.5, 0.75])


def test_euros_may_show_their_currency_and_megawatts_may_not(tmp_path):
    bids = read(FAULTS / "small-reader-faults/bids_euro.csv")[0]["bids"]
    assert bids["price_eur_mwh"].tolist() == [80.25, 1290.5, -110, 120, 60]
    lines = (f"2026-03-10;{n};{x}" for n, x in enumerate(("1.290,50 €", "-€ 3,5", "(7 EUR)")))
    content = "\n".join(["time;area;price_eur_mwh", *lines])
    assert table(tmp_path, "imbalance_prices.csv", content)["price_eur_mwh"].tolist() == [
        1290.5,
        -3.5,
        -7,
    ]
    with pytest.raises(InputError, match="is not a number"):
        table(tmp_path, "loads.csv", "time;bus;mw\n2026-03-10;A;€5")


def test_a_guessed_code_page_shows_the_whole_cell():
    _, notes = read(FAULTS / "small-reader-faults/bids_cp1250.csv")
    assert '"Elektrárna Dìtmarovice"' in notes


def test_netztransparenz_with_no_time_zone():
    volumes = read(FAULTS / "netztransparenz-pos-neg")[0]["reported_volumes"]
    assert (set(volumes["product"]), clock(volumes["time"])[:2]) == ({"afrr"}, ["23:00", "23:15"])
    assert volumes.groupby(["area", "direction"])["mw"].agg(list).to_dict() == {
        ("Deutschland", "up"): [21.5, 0.75],
        ("Deutschland", "down"): [3.25, 40],
        ("Amprion", "up"): [7.125, 0],
        ("Amprion", "down"): [1, 12.5],
    }


def test_a_sheet_that_is_too_long_goes_on_in_another(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 10)
    sheet = workbook.Sheet("S", pd.DataFrame({"n": range(12), "amount_eur": 1.0}), ["Title"])
    book = openpyxl.load_workbook(io.BytesIO(workbook.to_workbook([sheet])), data_only=True)
    assert [(page.title, page.max_row) for page in book] == [("S", 10), ("S (2)", 10), ("S (3)", 7)]
    assert [row[0] for page in book for row in list(page.values)[4:-1]] == list(range(12))
    assert sum(list(page.values)[-1][1] for page in book) == 12


def test_a_text_that_is_too_long_for_a_cell_is_refused(tmp_path):
    frame = pd.DataFrame({"reason": ["x" * 32_768]})
    with pytest.raises(InputError, match="reason has a text of 32,768 characters"):
        writer_for(tmp_path / "a.xlsx")("notes", frame)
    with pytest.raises(InputError, match="a cell holds 32,767"):
        workbook.to_workbook([workbook.Sheet("S", frame)])


@pytest.mark.parametrize("dtype", ["str", "category"])
def test_text_in_parquet_is_read_by_the_same_rules(dtype, tmp_path):
    text = {
        "time": ["10.03.2026 10:00"] * 2,
        "from_area": [" A ", "B"],
        "to_area": ["1.0", "2.0"],
        "limit_mw": ["2,5", None],
        "submitted_by": [None, None],
    }
    frame = pd.DataFrame(text, dtype="str").astype(dtype)
    expected = table(tmp_path, "borders.csv", frame.to_csv(index=False))
    assert table(tmp_path, "borders.parquet", frame.to_parquet()).equals(expected)
    assert expected["from_area"].tolist() == ["A", "B"]


def test_names_that_look_alike_are_pointed_out(tmp_path):
    _, notes = read(write(tmp_path, "buses.csv", "bus,zone\nA,North\nB,NORTH"))
    assert 'column zone: "North" and "NORTH" look alike' in notes


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out(tmp_path):
    far = borders_workbook(
        1, lambda xml: xml.replace('r="3"', 'r="999999"').replace('"C3"', '"Z999999"')
    )
    with pytest.raises(InputError, match="stray cell"):
        table(tmp_path, "borders.xlsx", far)
