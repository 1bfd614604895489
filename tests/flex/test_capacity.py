"""Tenders, and the obligation to bid."""

from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from gridclock.core.calendar import day_period
from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.flex.support import bids, by, calculate, feeder
from tests.support import rows

HOUR = "2026-03-10T10:00Z,2026-03-10T11:00Z,ST-P-C"


def tender(offers, flows=(), up_mw=0, window=HOUR):
    def table(name, columns, lines):
        return rows(
            name, "\n".join([f"start,end,product,{columns}", *(f"{window},{x}" for x in lines)])
        )

    columns = "capacity_bid,node,direction,volume_mw,min_volume_mw,price_eur_mw,provider"
    return feeder(
        5,
        flex_tenders=table("flex_tenders", "up_mw", [up_mw]),
        flex_tender_flows=table("flex_tender_flows", "situation,element,flow_mw", flows),
        flex_capacity_bids=table("flex_capacity_bids", columns, offers),
    )


def test_one_reservation_covers_every_situation_and_is_paid_for_every_period():
    offers = ["u,B,up,9,0,2,P", "d,B,down,30,30,1,P", "x,Z,up,9,0,1,P"]
    tables = tender(offers, ["noon,AB,-11", "dusk,AB,12", "night,AB,14"])
    results = compute("flex", tables, Settings()).tables
    assert by(results["flex_capacity_outcomes"], "capacity_bid", "mw") == {"u": 4, "d": 30, "x": 0}
    assert len(results["flex_reservations"]) == 2 * 4
    (result,) = results["flex_tender_results"].itertuples()
    assert (result.status, result.cost_eur) == ("covered", 4 * (4 * 2 + 30))


@pytest.mark.parametrize(
    ("flows", "up_mw", "status"), [([], 5, "short"), (["a,AB,19"], 0, "overflow")]
)
def test_a_tender_that_falls_short_says_so(flows, up_mw, status):
    results = calculate("reserve", tender(["u,B,up,2,0,2,P"], flows, up_mw))
    assert results["flex_tender_results"]["status"].item() == status
    assert set(results["flex_reservations"]["mw"]) == {2}
    assert "The tender for ST-P-C" in results["warnings"]


def test_each_day_of_a_long_tender_holds_the_same_in_all_its_quarter_hours():
    window = "2026-03-01T00:00Z,2026-12-01T00:00Z,LT-P-C"
    tables = tender(["a,B,up,2,2,2,P", "b,B,up,9,0,3,P"], up_mw=3, window=window)
    for day, count in ((date(2026, 3, 29), 92), (date(2026, 10, 25), 100)):
        period = day_period(day, ZoneInfo("Europe/Brussels"))
        held = calculate("reserve", tables, period)["flex_reservations"]
        assert held.groupby(["capacity_bid", "mw"]).size().to_dict() == {
            ("a", 2): count,
            ("b", 1): count,
        }


def test_only_a_fitting_energy_bid_meets_the_obligation():
    offers = bids(
        """fits,B,up,1.5,0,9,P,u,
        unlinked,B,up,9,0,9,P,,
        downward,B,down,9,0,9,P,u,
        foreign,B,up,9,0,9,Q,u,
        slow,B,up,9,0,9,P,u,ST-P-E
        rejected,B,up,9,10,9,P,u,""",
        ",provider,capacity_bid,product",
    )
    tables = tender(["u,B,up,9,0,2,P"], up_mw=4) | {"flex_bids": offers}
    results = calculate("reserve flex", tables)
    assert results["flex_obligations"]["offered_mw"].tolist() == [1.5, 0, 0, 0]
    assert "unmet obligations" in results["warnings"]


def test_bids_with_no_tender_or_no_times_are_rejected_alone():
    tables = tender(["a,B,up,9,0,2,P", "b,B,up,9,0,1,P", "c,B,up,9,0,1,P"], up_mw=4)
    offers = tables["flex_capacity_bids"]
    offers.loc[1, "product"] = "LT-P-C"
    offers.loc[2, ["end", "defect"]] = pd.NaT, "Its end is no time."
    outcomes = compute("flex", tables, Settings()).tables["flex_capacity_outcomes"]
    assert by(outcomes, "capacity_bid", "status") == {
        "a": "reserved",
        "b": "rejected",
        "c": "rejected",
    }


def test_flows_for_no_tender_are_refused():
    tables = tender(["a,B,up,9,0,2,P"], ["dusk,AB,12"])
    tables["flex_tender_flows"]["product"] = "LT-P-C"
    with pytest.raises(InputError, match="start, end and product of a tender"):
        compute("flex", tables, Settings())


def test_long_term_reactive_capacity_has_an_energy_product_of_its_own():
    offers = bids(
        """own,B,up,1,0,9,P,u,LT-Q-E
        fast,B,up,2,0,9,P,u,NRT-Q-E
        active,B,up,9,0,9,P,u,NRT-P-E""",
        ",provider,capacity_bid,product",
    )
    tables = tender(["u,B,up,9,0,2,P"], up_mw=4) | {"flex_bids": offers}
    for name in ("flex_tenders", "flex_capacity_bids"):
        tables[name] = tables[name].assign(product="LT-Q-C")
    tables["flex_sensitivities"] = rows(
        "flex_sensitivities", "line,node,factor,reactive_factor\nAB,B,-1,-1"
    )
    tables["flex_lines"] = tables["flex_lines"].assign(limit_mvar=5.0, flow_mvar=5.5)
    results = calculate("reserve flex", tables)
    assert results["flex_obligations"]["offered_mw"].iloc[0] == 3
    reactive = results["flex_awards"].query("power == 'reactive'")
    assert by(reactive, "product", "mw") == {"LT-Q-E": 0.5}
