"""A small day whose publications are worked out by hand.

A is short of 20 MW and has only a bid at 200. B has bids at 50 and 80. For one quarter-hour B
sends A 15 MW, the border's limit. In the next, 8 MW are netted from B to A.
"""

from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.operations.closing.refresh import refresh
from gridclock.operations.intake.supply import supply
from gridclock.store.workspace import Workspace
from tests.settlement.made_up import START, cycle_times, cycles
from tests.support import gridclock, rows

TEXTS = {
    "bids": """time,bid,product,provider,area,direction,volume_mw,price_eur_mwh
        2026-03-10T09:00Z,a,afrr,P,A,up,30,200
        2026-03-10T09:00Z,b1,afrr,Q,B,up,10,50
        2026-03-10T09:00Z,b2,afrr,Q,B,up,10,80
        2026-03-10T09:00Z,b3,afrr,Q,B,up,10,10""",
    "bid_availability": """time,bid,status,reason
        2026-03-10T09:00Z,b2,available,
        2026-03-10T09:00Z,b3,unavailable,Congestion""",
    "opportunity_prices": """time,area,import_price_eur_mwh,export_price_eur_mwh
        2026-03-10T09:15Z,A,200,0
        2026-03-10T09:15Z,B,0,20""",
    "afrr_limits": """time,from_area,to_area,limit_mw,basis,set_by
        2026-03-10T08:45Z,B,A,,bidding_zone,
        2026-03-10T09:00Z,B,A,15,submitted,A
        2026-03-10T09:15Z,B,A,15,submitted,A
        2026-03-10T09:20Z,B,A,40,submitted,B""",
    "dc_links": "link,from_bus,to_bus,limit_mw\nL,1,2,100",
    "dc_schedules": "time,link,mw\n2026-03-10T09:00Z,L,30\n2026-03-10T09:30Z,L,-50",
    "disconnections": """start,end,area,reason
        2026-03-09T22:00Z,2026-03-09T23:30Z,,Platform down
        2026-03-10T10:50Z,2026-03-10T11:00Z,A,Link
        2026-03-10T11:00Z,2026-03-10T11:05Z,A,Link
        2026-03-10T12:00Z,2026-03-10T12:01Z,A,""",
}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("publication"))
    first, second = cycle_times(), cycle_times(start=START + QUARTER_HOUR)
    areas = [
        cycles(first, "A", afrr=-15, selected=5, price=200),
        cycles(first, "B", afrr=15, selected=15, price=80),
        cycles(second, "A", netting=-8),
        cycles(second, "B", netting=8),
    ]
    flows = (
        pd.DataFrame({"time": times, "from_area": "A", "to_area": "B", "process": kind, "mw": -mw})
        for times, kind, mw in ((first, "afrr", 15), (second, "netting", 8))
    )
    tables = {name: rows(name, text) for name, text in TEXTS.items()}
    tables |= {"afrr_cycles": pd.concat(areas), "afrr_exchanges": pd.concat(flows)}
    supply(workspace, tables, "day")
    refresh(workspace, "matching", ["publish"], [date(2026, 3, 10)])
    return workspace


def values(workspace, table, *columns):
    frame = workspace.snapshot().read(table)[list(columns)].astype(object)
    return frame.where(frame.notna(), None).to_numpy().tolist()


def test_volumes_and_prices(published):
    exchanges = values(published, "published_exchanges", "from_area", "process", "flow_mwh")
    assert exchanges == [["B", "afrr", 3.75], ["B", "netting", 2]]
    prices = values(published, "published_prices", "up_price_eur_mwh", "down_price_eur_mwh")
    assert prices[:2] == [[200, None], [80, None]]
    assert len(list((published.outbox / "publication" / "2026-03-10").iterdir())) == 7


def test_limits(published):
    changes = values(
        published, "published_capacity_adjustments", "kind", "limit_mw", "submitted_by"
    )
    assert changes == [["opening", None, None], ["reduction", 15, "A"], ["increase", 40, "B"]]
    room = values(published, "published_dc_limits", "forward_room_mw", "backward_room_mw")
    assert room == [[100, 100]] * 10 + [[70, 50]] + [[100, 100]] * 13


def test_bid_changes_and_disconnections(published):
    assert values(published, "published_bid_changes", "bid", "reason") == [["b3", "Congestion"]]
    assert values(published, "published_disconnections", "kind", "duration_min", "reason") == [
        ["fall_back", 30, "Platform down"],
        ["disconnection", 15, "Link"],
        ["disconnection", 1, None],
    ]


def test_the_benefits_add_up_to_the_cost_that_was_avoided(published):
    """Exchange replaces 3.75 MWh at 200 by 2.5 at 50 and 1.25 at 80. Netting saves 2 x 180."""
    assert gridclock("yearly-summary", 2026, "--workspace", published.root).code == 0
    parts = ("exchange_benefit_eur", "congestion_income_eur", "netting_benefit_eur")
    assert values(published, "yearly_summary", *parts) == [[0, 225, 180], [75, 225, 180]]
    avoided = Decimal(750 - 125 - 100 + 360)
    assert published.snapshot().read("yearly_summary")["total_benefit_eur"].sum() == avoided
    assert gridclock("yearly-summary", 2025, "--workspace", published.root).code == 2
