import pandas as pd

from tests.formats.support import BID_HEADER, read, write
from tests.support import gridclock

BIDS = f"""{BID_HEADER}
2026-03-10T10:00Z,twice,mfrr,P,BE,up,1,oops
2026-03-10T10:00Z,twice,mfrr,P,BE,up,2,10
2026-03-10T10:00Z,twice,mfrr,P,BE,up,3,10
soon,twice,mfrr,P,BE,up,4,10
2026-03-10T10:00Z,,mfrr,P,BE,up,5,10
2026-03-10T10:00Z,sideways,mfrr,P,BE,left,6,10
2026-03-10T10:00Z,long,mfrr,P,BE,up,7,10,5
2026-03-10T10:00Z,good,mfrr,P,BE,up,8,10
"""


def test_each_bad_bid_is_rejected_alone_with_its_reason(tmp_path):
    write(tmp_path, "in/bids.csv", BIDS)
    outcome = gridclock("compute", "filter", tmp_path / "in", tmp_path / "out")
    assert outcome.code == 0, outcome.err
    assert "6 rows will be rejected" in outcome.err
    result = pd.read_csv(tmp_path / "out/bid_availability.csv", index_col="bid")
    assert sorted(result.index[result["status"] == "available"]) == ["good", "twice"]
    reasons = result.loc[result["status"] == "rejected", "reason"]
    assert reasons.str.replace(r".*is rejected\. ", "", regex=True).to_dict() == {
        "twice (line 2)": 'bids.csv, line 2, column price_eur_mwh: "oops" is not a number.',
        "twice (line 4)": 'bids.csv, line 4, column bid: "twice" is repeated for this time.',
        "twice (line 5)": 'bids.csv, line 5, column time: "soon" is not a date and time.',
        "(line 6)": "bids.csv, line 6, column bid: A value is missing.",
        "sideways": 'bids.csv, line 7, column direction: "left" is not one of up, down.',
        "long": "bids.csv, line 8: The row has 9 cells, and the header 8.",
    }


def test_repeat_in_another_file_is_rejected_alone(tmp_path):
    for name, price in (("a", 1), ("b", 2)):
        write(tmp_path, f"bids_{name}.csv", f"{BID_HEADER}\n2026-03-10,x,afrr,P,BE,up,1,{price}")
    write(tmp_path, "bids_copy.csv", (tmp_path / "bids_a.csv").read_bytes())
    tables, notes = read(tmp_path)
    assert tables["bids"]["bid"].tolist() == ["x", "x (line 2)"]
    assert "bids_b.csv: 1 row will be rejected" in notes
    assert "bids_copy.csv: a copy of" in notes


def test_file_with_no_readable_time_is_refused(tmp_path):
    write(tmp_path, "in/bids.csv", f"{BID_HEADER}\nsoon,x,mfrr,P,BE,up,1,1")
    outcome = gridclock("compute", "filter", tmp_path / "in", tmp_path / "out")
    assert outcome.code == 2
    assert "line 2, column time" in outcome.err
    assert not (tmp_path / "out").exists()


def test_capacity_bid_that_ends_before_it_starts_is_rejected_alone(tmp_path):
    content = """start,end,product,capacity_bid,node,direction,volume_mw,price_eur_mw
        2026-03-10,2026-03-11,,good,N,up,1,1
        2026-03-10,2026-03-09,,reversed,N,up,1,1"""
    bids = read(write(tmp_path, "flex_capacity_bids.csv", content))[0]["flex_capacity_bids"]
    assert bids["defect"].str.contains("The end must come after the start").tolist() == [
        False,
        True,
    ]
