"""Tables in JSON, and the layouts of JAO's and TenneT's services."""

import json

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import FAULTS, clock, read, read_case, table, write
from tests.support import rows, utc

LOADS = "time,bus,mw\n2026-03-10T10:00Z,007,1.5\n2026-03-10T10:00Z,B,250"
FRAME = pd.DataFrame({"time": "2026-03-10T10:00Z", "bus": ["007", "B"], "mw": [1.5, 250]})
RECORDS = FRAME.to_dict("records")
SHAPES = {
    **{o: FRAME.to_json(orient=o) for o in ("records", "columns", "index", "split")},
    "table": FRAME.to_json(orient="table", index=False),
    "lines": FRAME.to_json(orient="records", lines=True),
    "lists": json.dumps(FRAME.to_dict("list")),
    "rows": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "wrapped": json.dumps({"status": "ok", "result": {"records": RECORDS}}),
    "nested": json.dumps(
        [{"bus": r["bus"], "x": [{"time": r["time"], "mw": r["mw"]}]} for r in RECORDS]
    ),
    "text": json.dumps([r | {"mw": f"{r['mw']:.3f}"} for r in RECORDS]).encode("utf-16"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_table(shape, tmp_path):
    assert table(tmp_path, "loads.json", SHAPES[shape]).equals(rows("loads", LOADS))


def test_lists_named_after_tables_are_all_read_and_others_are_named(tmp_path):
    content = {"loads": RECORDS, "buses": [{"bus": 7, "zone": "BE"}], "people": [{"name": "x"}]}
    tables, notes = read(write(tmp_path, "case.json", json.dumps(content)))
    assert {name: len(frame) for name, frame in tables.items()} == {"loads": 2, "buses": 1}
    assert 'the list "people" was not read' in notes


def test_one_page_of_many_says_so(tmp_path):
    _, notes = read(write(tmp_path, "loads.json", json.dumps({"data": RECORDS, "totalRows": 900})))
    assert "holds 2 of 900 records" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(RECORDS)[:-9], "line 1: This JSON is damaged or cut off"),
        ('[{"mw": 1, "mw": 2}]', 'the key "mw" twice'),
        ("[" * 100_000, "nested too deep"),
        ('{"data": []}', "JSON with no list of records"),
        (json.dumps([RECORDS[0], RECORDS[1] | {"mw": True}]), 'line 2, column mw: "True"'),
    ],
    ids=range(5),
)
def test_refused(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(tmp_path, "loads.json", content)


def test_jao_domain_and_a_mapped_series():
    tables, _ = read_case(FAULTS / "json-tables")
    domain, demand = tables["fb_domain"], tables["demand"]
    assert domain[["sense", "ram_mw", "ptdf_BE"]].to_numpy().tolist() == [
        ["forward", 500, 0.2],
        ["backward", 1300, -0.2],
    ]
    assert set(domain["time"]) == {utc("2026-03-10T10:00")}
    assert demand["mw"].tolist() == [12] * 15 + [15] * 15
    assert demand["time"][0] == utc("2026-03-09T23:00")


def test_a_hub_with_no_ptdfs_is_no_part_of_jaos_domain():
    tables, notes = read(FAULTS / "jao-hubs-coupling/input/final_domain.csv")
    assert "ptdf_CH" not in tables["fb_domain"]
    assert '"Ptdf_CH" is empty' in notes


def test_tennets_balance_delta_through_the_repeated_hour(tmp_path):
    points = [
        {
            "timeInterval_start": f"2026-10-25T{start}",
            "timeInterval_end": f"2026-10-25T{end}",
            "power_afrr_in": "245.000",
            "power_picasso_out": "12.000",
            "max_upw_regulation_price": price,
        }
        for start, end, price in (
            ("02:58", "02:59", None),
            ("02:59", "02:00", None),
            ("02:00", "02:01", "58.570"),
        )
    ]
    content = json.dumps(
        {"Response": {"TimeSeries": [{"mRID": 1, "Period": [{"points": points}]}]}}
    )
    tables, notes = read(write(tmp_path, "delta.json", content))
    volumes, prices = tables["reported_volumes"], tables["reported_prices"]
    assert volumes.groupby("kind")["mw"].mean().to_dict() == {"activated": 245, "exported": 12}
    assert clock(volumes["time"]) == ["00:58", "00:59", "01:00"] * 2
    assert (clock(prices["time"]), prices["price_eur_mwh"][0]) == (["01:00"], 58.57)
    assert (set(volumes["resolution_s"]), notes) == ({60}, "")


def test_a_record_that_lacks_its_limit_is_said_to_be_unlimited(tmp_path):
    records = [
        {"from_area": "A", "to_area": "B", "limit_mw": 5},
        {"from_area": "B", "to_area": "A"},
    ]
    _, notes = read(write(tmp_path, "borders.json", json.dumps(records)))
    assert "line 2, column limit_mw: B to A is taken as unlimited" in notes
