"""A file as people save it gives the same table as a clean one."""

import gzip
import io
import unicodedata
from datetime import datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.core.errors import InputError
from gridclock.formats import read_frame
from gridclock.formats.csv_writer import to_csv
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, without_origin
from tests.formats.support import read, table, write
from tests.support import rows

CLEAN = "time,bus,mw\n2026-03-10T09:00:00Z,Liège,1234.5\n2026-03-13T10:00:00Z,12,-2.25\n"
EXPECTED = rows("loads", CLEAN)
CONTINENTAL = "TIME;Bus ;MW\r\n10.03.2026 10:00;Liège;1.234,5\r\n;;\r\n13.3.26 11:00; 12 ;-2,25\r\n"
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CONTINENTAL.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "title": f"Loads; made up\nExported,today\n\n{CLEAN}",
    "excel hint": f"sep=;\n{CONTINENTAL}",
    "units": CLEAN.replace("mw\n", "mw\n,,MW\n"),
    "totals": f"{CLEAN}Total,,1232.25\n",
    "joined": CLEAN.replace(".5\n", ".5\ntime,bus,mw\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "spaced quotes": (
        'mw, bus, time\n"1,234.5", "Liège", 3/10/2026 10:00 AM\n(2.25), 12, 3/13/2026 11:00'
    ),
    "spaces": CONTINENTAL.replace("1.234", "1\u202f234").replace("-2", "\u22122"),
    "swiss": CLEAN.replace("1234", "1'234").replace("-2.25", "2.25-"),
}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("how", SAVED)
def test_saved_text_equals_clean_text(how, tmp_path):
    assert table(tmp_path, "Loads.CSV", SAVED[how]).equals(EXPECTED)


def test_workbook_with_typed_and_typed_in_cells(tmp_path):
    cells = [
        ["Loads"],
        [],
        [None, "Time", "Bus", "MW"],
        [None, datetime.fromisoformat("2026-03-10T10:00"), "Liège", 1234.5],
        [None, "13.03.2026 11:00", 12, "-2,25"],
    ]
    assert table(tmp_path, "loads.xlsx", workbook(Sheet1=cells)).equals(EXPECTED)


def test_each_sheet_is_a_table_by_its_title(tmp_path):
    content = workbook(
        areas=[["area", "picasso", "igcc"], ["BE", True, "nein"]],
        Borders=[["from_area", "to_area", "limit_mw"], ["BE", "NL", None]],
        Remarks=[["Made up"]],
    )
    tables, notes = read(write(tmp_path, "borders.xlsx", content))
    assert tables["areas"].loc[0, ["picasso", "igcc"]].tolist() == [True, False]
    assert tables["borders"]["limit_mw"].isna().all()
    assert "Remarks: not recognised" in notes


def test_spreadsheet_error_is_not_an_empty_limit(tmp_path):
    content = workbook(S=[["from_area", "to_area", "limit_mw"], ["BE", "NL", "#REF!"]])
    with pytest.raises(InputError, match='line 2, column limit_mw: "#REF!" is not a number'):
        table(tmp_path, "borders.xlsx", content)


def test_parquet_gzip_and_frames(tmp_path):
    assert table(tmp_path, "loads.parquet", EXPECTED.to_parquet()).equals(EXPECTED)
    assert table(tmp_path, "loads.csv.gz", gzip.compress(CLEAN.encode())).equals(EXPECTED)
    index = pd.to_datetime(["2026-03-10 10:00", "2026-03-13 11:00"])
    frame = pd.DataFrame({"Bus": ["Liège ", 12.0], "MW": ["1.234,5", -2.25]}, index=index)
    assert without_origin(read_frame("loads", frame, Settings()).tables["loads"]).equals(EXPECTED)


def test_ambiguous_number_names_its_cause_and_setting(tmp_path):
    content = "time;bus;mw\n2026-03-10;A;7\n2026-03-10;B;1.250\n"
    with pytest.raises(InputError) as error:
        table(tmp_path, "loads.csv", content)
    assert 'line 3, column mw: "1.250" could be 1.25 or 1250.\nSet `decimal`' in str(error.value)
    assert table(tmp_path, "loads.csv", content, files={"decimal": ","})["mw"][1] == 1250
    assert table(tmp_path, "loads.csv", content, files={"decimal": "."})["mw"][1] == 1.25
    assert table(tmp_path, "loads.csv", content.replace(";", ","))["mw"][1] == 1.25
    assert table(tmp_path, "loads.csv", content.replace(";7", ";7,5"))["mw"][1] == 1250


def test_another_column_shows_the_decimal_mark(tmp_path):
    content = "time;area;import_mwh;export_mwh\n2026-03-10;A;1.250;0,5\n"
    assert table(tmp_path, "platform_volumes.csv", content)["import_mwh"][0] == 1250


def test_code_page_is_assumed_aloud_or_set(tmp_path):
    path = write(tmp_path, "buses.csv", "bus,zone\nŘeporyje,CZ\n".encode("cp1250"))
    assert "set `encoding`" in read(path)[1]
    assert read(path, files={"encoding": "cp1250"})[0]["buses"]["bus"][0] == "Řeporyje"


@pytest.mark.parametrize(
    ("given_ids", "kept"),
    [("007 7 NA 1e3", "007 7 NA 1e3"), ("1.0 2.0", "1 2"), ("1.0 1.1 1.10", "1.0 1.1 1.10")],
)
def test_identifiers(given_ids, kept, tmp_path):
    content = "bus,zone\n" + "".join(f"{name},BE\n" for name in given_ids.split())
    assert table(tmp_path, "buses.csv", content)["bus"].tolist() == kept.split()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,bus\n2026-03-10,A", "line 1: The table loads needs 1 more column: mw"),
        ("time,bus,mw,MW\n2026-03-10,A,1,2", '"mw" and "MW" are the same column'),
        ("time,bus,mw\n\n2026-03-10,A,5 kW", 'line 3, column mw: "5 kW" is not a number'),
        ("time,bus,mw\n2026-03-10,A,inf", '"inf" is not a number'),
        ("time,bus,mw\n2026-03-10,A,", "line 2, column mw: A value is missing"),
        ("time,bus,mw\n,,kW\n2026-03-10,A,1", 'line 2, column mw: The unit "kW" is not'),
        ("time,bus,mw\n2026-03-10,A,1,5", "line 2: The row has 4 cells, and the header 3"),
        ("time,bus,mw\n2026-03-10,A,1\n2026-03-10,B", "line 3: The row has 2 cells"),
        ('time,bus,mw\n2026-03-10,"A\nB",1\n2026-02-30,C,1', "line 4, column time"),
        ('time,bus,mw\n2026-03-10,"A,1\n2026-03-10,B,1', "line 2: A quotation mark is opened"),
        ("time,bus,mw\n2026-03-10,5.41449E+17,1", "a spreadsheet has rounded"),
        ("<html><body>Not found</body></html>", "needs 3 more columns"),
        ("", "This file is empty"),
    ],
)
def test_bad_input_is_placed(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(tmp_path, "loads.csv", content)


def test_nothing_passes_in_silence(tmp_path):
    write(tmp_path, "loads.csv", "time,bus,mw\n")
    write(tmp_path, "buses.csv", "bus,zone,cri_zon\nA,BE,West\n")
    write(tmp_path, "schedule.csv", "time,unit,mw\n2026-03-10,G,1\n")
    write(tmp_path, "read me.txt", 'Made up.\n"Never closed\n')
    write(tmp_path, "old/units.csv", "")
    _, notes = read(tmp_path)
    assert "loads.csv: there is a header, but there are no rows" in notes
    assert 'no column "cri_zon", so it was ignored. Did you mean cri_zone?' in notes
    assert "schedule.csv: not recognised" in notes
    assert "such as schedules.csv" in notes
    assert "old: the files in this folder were not read" in notes
    with pytest.raises(InputError, match="not recognised"):
        read(tmp_path / "schedule.csv")


@pytest.mark.parametrize(
    ("name", "header", "advice"),
    [
        ("afrr_cycles_min.csv", "time,area,price", "afrr_cycles, it needs 6 .*: demand_mw"),
        ("afrr_cycles_min.csv", "time,area,price_eur_mwh", "afrr_cycles needs 5 .*: demand_mw"),
        ("x.csv", "datetime,cri_level_up,cap_up,cri_level_down,cap_down", "Elia.*: zonename"),
        ("plan.csv", "time,unit,mw", "Its columns fit .*availability, schedules"),
        ("gridclock.toml.txt", "[coupling]", "Settings count only in gridclock.toml"),
    ],
)
def test_near_miss_is_told_what_it_lacks(name, header, advice, tmp_path):
    with pytest.raises(InputError, match=advice):
        table(tmp_path, name, header)


def test_table_is_found_in_a_longer_name(tmp_path):
    content = "time,unit,mw\n2026-03-10,G,1\n"
    write(tmp_path, "2026-03-10 base_schedules (1).csv", content)
    write(tmp_path, "schedules_monday.csv", content)
    assert set(read(tmp_path)[0]) == {"base_schedules", "schedules"}


def test_written_text_stays_text_and_numbers_stay_numbers():
    frame = pd.DataFrame(
        {"=name": ["=1+1", "-A", "@x;y", "'s-Gravenhage"], "mw": [-1.5, -0.0, 2, None]}
    )
    expected = "'=name,mw\n'=1+1,-1.5\n'-A,0\n\"'@x;y\",2\n's-Gravenhage,\n"
    assert to_csv(frame).decode() == expected


def test_an_identifier_that_is_only_a_signed_number_is_written_as_given():
    frame = pd.DataFrame({"bus": ["-1", "+32", "-", "-1+1"]})
    assert to_csv(frame).decode() == "bus\n-1\n+32\n-\n'-1+1\n"


def test_a_marker_for_no_value_is_refused_but_a_huge_limit_is_not(tmp_path):
    with pytest.raises(InputError, match=r"line 2, column mw.*too large to be real"):
        table(tmp_path, "loads.csv", "time,bus,mw\n2026-03-10T09:00Z,a,3.4e38")
    links = table(tmp_path, "dc_links.csv", "link,from_bus,to_bus,limit_mw\nk,a,b,1e30")
    assert links["limit_mw"].tolist() == [1e30]


def test_instructions_that_name_no_bid_add_up(tmp_path):
    lines = ("3,direct,", "4,direct,", "4,direct,", "5,scheduled,", "6,direct,B1")
    content = "time,provider,cri_zone,direction,mw,activation,bid\n" + "\n".join(
        f"2026-03-10T09:00Z,P,North,up,{line}" for line in lines
    )
    tables, notes = read(write(tmp_path, "mfrr_activations.csv", content))
    assert sorted(tables["mfrr_activations"]["mw"]) == [5, 6, 11]
    assert "added 2 instructions to an earlier one" in notes


NAMES = st.text("=+-@',;\"\n 10.E9aé", min_size=1, max_size=8).map(str.strip).filter(bool)


@given(
    names=st.lists(
        NAMES | st.sampled_from(["1.0", "'2.0", "1E+15"]), min_size=1, max_size=4, unique=True
    ),
    mwh=st.floats(0, 1e13) | st.just(1.125),
    cents=st.integers(-(10**14), 10**14),
)
def test_what_we_write_reads_back(tmp_path_factory, names, mwh, cents):
    columns = {"provider": names, "up_mwh": mwh, "down_mwh": 0, "amount_eur": Decimal(cents) / 100}
    spec = TABLES["provider_settlement"]
    others = {c.name: 0 for c in spec.columns if c.required and c.name not in columns}
    frame = conform(spec, pd.DataFrame(others | columns | {"time": "2026-10-25T01:15:00Z"}))
    assert table(tmp_path_factory.mktemp("csv"), f"{spec.name}.csv", to_csv(frame)).equals(frame)
