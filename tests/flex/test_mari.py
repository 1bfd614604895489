import pytest

from gridclock.formats import combine, read_paths
from gridclock.settings import Settings
from tests.flex.support import bids, by, calculate, feeder, reasons
from tests.support import CASES, rows


@pytest.mark.parametrize(
    ("flow_mw", "offer", "reason"),
    [
        (5, "a,B,up,0.9,0,1", "0.9 MW is left, and MARI takes at least 1 MW."),
        (5, "a,B,up,2.5,2.5,1", "2 MW is left in whole MW, which is below its minimum of 2.5."),
        (13, "a,B,up,5,3,1", "2 MW is left in whole MW, which is below its minimum of 3."),
        (5, "a,B,up,2,0,4000", "Its mFRR price, 16000 EUR/MWh, is beyond ±15000."),
        (5, "a,B,down,6,0,1", "takes line AB from 5 to 11 MW, against a limit of 10."),
        (13, "a,B,down,1,0,1", "takes line AB from 13 to 14 MW"),
        (13, "a,B,up,27,27,1", "takes line AB from 13 to -14 MW"),
    ],
)
def test_a_bid_is_held_back_with_its_reason(flow_mw, offer, reason):
    results = calculate("flex", feeder(flow_mw, flex_bids=bids(offer)))
    assert reason in reasons(results)["a"]
    assert results["forwarded_bids"].empty


def test_bids_are_checked_one_at_a_time_at_their_rounded_volume():
    offers = bids("a,B,down,5.9,0,1\nb,B,down,5,0,1")
    results = calculate("flex", feeder(5, flex_bids=offers))
    assert by(results["flex_forwarded"], "bid", "volume_mw") == {"a": 5, "b": 5}


def test_a_whole_remainder_is_not_lost_to_binary_rounding():
    results = calculate("flex", feeder(10.1, flex_bids=bids("a,B,up,4.1,0,1")))
    assert results["flex_forwarded"]["volume_mw"].item() == 4


@pytest.mark.parametrize(("rule", "factor"), [("same_payment", 4), ("same_figure", 1)])
def test_forwarded_bids_are_priced_as_mfrr(rule, factor):
    points = rows("points", "point,cri_zone,kind,max_mw\nB,North,su,9")
    tables = feeder(0, flex_bids=bids("u,B,up,2,0,30\nd,A,down,2,0,10"), points=points)
    results = calculate("flex", tables, flex={"forwarded_price": rule, "area": "LT"})
    forwarded = results["forwarded_bids"]
    assert by(forwarded, "bid", "price_eur_mwh") == {"flex-u": 30 * factor, "flex-d": -10 * factor}
    assert by(forwarded.dropna(subset="points"), "bid", "points") == {"flex-u": "B"}
    assert set(forwarded["area"]) == {"LT"}
    assert "no listed delivery point: 1" in results["warnings"]


def test_every_bid_of_litgrid_that_stays_behind_has_a_reason():
    results = calculate("flex", combine(read_paths([CASES / "flex/litgrid/input"], Settings())))
    outcomes = results["flex_bid_outcomes"]
    assert set(outcomes.loc[outcomes["status"] == "rejected", "bid"]) == {"28", "33", "69"}
    assert len(reasons(results)) == 79 - 26 - 6
