"""A made-up month with mFRR, from the auction to a correction run. Its tests run in order.

At 10:45 North needs 30 MW. South sends 20 MW at 50 EUR/MWh over a full border, and Birch gives 10
at 130. At 11:45 North asks directly for 12 MW, which Cedar gives from South at 70, from 11:55 on.
"""

from decimal import Decimal

import pandas as pd
import pytest
from lxml import etree

import gridclock as api
from tests.formats.support import read
from tests.support import PUBLIC, gridclock, needs_public_files, utc
from tests.support.small_month import Desk, busy_quarter_hour, csv, idle_rest

pytestmark = pytest.mark.filterwarnings("ignore::gridclock.GridclockWarning")

DAY, MONTH = "2026-02-01", "2026-02"
SIGNED = ("--name", "Tester")
BIDS = csv(
    "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh,min_volume_mw,activation,"
    "technical_link",
    [
        f"{DAY} 10:45,south,mfrr,Cedar,South,up,100,50,,sa,",
        f"{DAY} 10:45,block,mfrr,Alder,North,up,40,90,40,sa,",
        f"{DAY} 10:45,north,mfrr,Birch,North,up,100,130,,sa,",
        f"{DAY} 11:45,direct,mfrr,Cedar,South,up,20,70,,sa_da,turbine",
        f"{DAY} 12:00,busy,mfrr,Cedar,South,up,20,10,,sa,turbine",
    ],
)
VOLUMES = {"10:45": 5, "11:45": 1, "12:00": 3}


def demand(mw):
    rows = [f"{DAY} 10:45,need,North,up,{mw},scheduled,"]
    rows += [f"{DAY} 11:45,trip,North,up,12,direct,{DAY} 11:47:30"]
    return {"mfrr_demand.csv": csv("time,demand,area,direction,mw,activation,requested_at", rows)}


def platform(north_imports):
    rows = [f"{DAY} {time},North,{mwh},0" for time, mwh in north_imports.items()]
    rows += [f"{DAY} {time},South,0,{mwh}" for time, mwh in VOLUMES.items()]
    return {"platform_mfrr_volumes.csv": csv("time,area,import_mwh,export_mwh", rows)}


def totals(desk, run):
    lines = desk.read("statements")
    lines = lines[lines["item"].str.startswith("mfrr") & (lines["run"] == run)]
    return {(row.party, row.item[5:]): row.amount_eur for row in lines.itertuples()}


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("mfrr"))
    limits = {"mfrr_borders.csv": "from_area,to_area,limit_mw\nSouth,North,20\nNorth,South,20\n"}
    desk.load(busy_quarter_hour() | idle_rest() | limits | demand(30) | {"mfrr/bids.csv": BIDS})
    for hour in (10, 11, 12):
        desk.replay(f"{DAY} {hour}:00")
    return desk


def test_a_direct_activation_reaches_into_the_next_hours_run(desk):
    assert desk.read("mfrr_bids").set_index("bid").at["busy", "outcome"] == "linked"
    exchanges = desk.read("mfrr_exchanges")
    assert exchanges["mw"].tolist() == [20, 12, 12]
    assert exchanges["time"].iloc[-1] == utc(f"{DAY} 11:00")


def orders(desk):
    return sorted((desk.workspace.root / "outbox/activations").rglob("*.xml"))


def test_the_orders_read_back_as_the_instructions(desk):
    columns = ["time", "provider", "bid", "direction", "activation", "mw"]
    sent = read(*orders(desk))[0]["mfrr_activations"][columns].sort_values("bid", ignore_index=True)
    ours = desk.read("mfrr_activations")[columns].sort_values("bid", ignore_index=True)
    assert len(ours) == 3
    pd.testing.assert_frame_equal(sent, ours, check_dtype=False)


@needs_public_files
def test_the_orders_are_valid_against_the_published_schema(desk):
    schema = etree.XMLSchema(file=str(PUBLIC / "xsd/iec62325-451-7-activationdocument_v6_2.xsd"))
    assert [schema.validate(etree.parse(path)) for path in orders(desk)] == [True] * 3


def told(desk, *question):
    return " ".join(desk.must("explain", *question).out.split())


def test_a_bid_and_a_price_are_explained(desk):
    bid = told(desk, "bid", "block", "--time", f"{DAY}T10:45")
    assert "rejected although it was in the money: North cleared at 130.00" in bid
    assert "It is indivisible, at 40 MW" in bid
    price = told(desk, "mfrr", "North", "--time", f"{DAY}T10:50")
    assert "The lower bound is the price of north in North" in price
    assert "sends 20 MW from South to North" in price
    direct = told(desk, "bid", "direct", "--time", f"{DAY}T11:45")
    assert "took 12 MW of its 20 MW, at 70.00 EUR/MWh, from 11:55 to 12:15" in direct


def test_the_report_shows_the_auctions(desk, tmp_path):
    page = (
        api.Workspace(desk.workspace.root).report(day=DAY, output=tmp_path / "day.html").read_text()
    )
    assert "satisfied 8 MWh of scheduled demand" in page
    assert "Rejected although in the money" in page


def test_a_direct_flow_is_compared_as_the_mean_power_that_it_delivers(desk):
    tables = ("mfrr_results", "mfrr_exchanges", "mfrr_direct_flows")
    published = {"time": [f"{DAY} {time}" for time in VOLUMES], "area": "North", "mw": [20, 4, 12]}
    volumes = pd.DataFrame(published).assign(kind="imported", product="mfrr")
    card = api.compare({name: desk.read(name) for name in tables} | {"reported_volumes": volumes})
    assert card.pairs["ours"].tolist() == pytest.approx(published["mw"])


def test_a_what_if_clears_the_auctions_again(desk):
    wider = pd.DataFrame({"from_area": ["South"], "to_area": ["North"], "limit_mw": [50]})
    found = api.Workspace(desk.workspace.root).what_if(DAY, data={"mfrr_borders": wider})
    moved = found.differences.set_index(["party", "item"])["difference"]
    assert (moved["Birch", "mFRR energy"], moved["Cedar", "mFRR energy"]) == (-325, 125)
    assert found.cost_of_congestion.empty
    assert moved["North", "net cost of balancing"] == 375 - (325 + 650 - 200)


def test_with_no_filtering_each_party_is_told_what_congestion_cost_it(tmp_path):
    """Alder's 40 MW at 90 are filtered, so Birch serves North's 30 MW at 130."""
    workspace, time = api.Workspace.create(tmp_path), f"{DAY} 10:45"
    offers = {"bid": ["a", "b"], "provider": ["Alder", "Birch"], "points": ["p", "q"]}
    common = {"time": time, "area": "North", "direction": "up"}
    tables = {
        "areas": {"area": ["North"], "picasso": True, "igcc": True},
        "points": {"point": ["p", "q"], "cri_zone": ["P", "Q"], "kind": "su", "max_mw": 50},
        "cri": {"time": time, "cri_zone": ["P", "Q"], "direction": "up", "level": ["high", "low"]}
        | {"cap_mw": [0, None]},
        "bids": common | offers | {"product": "mfrr", "volume_mw": 40, "price_eur_mwh": [90, 130]},
        "mfrr_demand": common | {"demand": ["need"], "mw": 30},
    }
    workspace.load({name: pd.DataFrame(columns) for name, columns in tables.items()})
    for flow in ("filter", "replay"):
        workspace.run(flow, time=time)
    told = gridclock("what-if", "--day", DAY, "--no-filtering", "-w", tmp_path).out
    lines = [" ".join(line.split()) for line in told.splitlines()]
    assert "Congestion cost the TSOs 300.00 EUR in balancing." in told
    assert {"North 300.00", "Alder 0.00 675.00", "Birch 0.00 -975.00"} <= set(lines)


@pytest.mark.slow
def test_a_mismatch_blocks_the_month_and_the_statements_hold_the_amounts(desk):
    desk.load(platform(VOLUMES | {"10:45": 6}))
    refused = desk("month", "close", MONTH, *SIGNED)
    assert refused.code
    assert "North, mfrr import: open investigation" in " ".join((refused.out + refused.err).split())
    accept = ("--accept", "platform", "--reason", "Agreed.")
    desk.must("resolve", "--day", DAY, "--process", "mfrr", *accept, *SIGNED)
    desk.must("month", "close", MONTH, *SIGNED)
    account = desk.workspace.settings.settlement.platform_account
    assert totals(desk, 0) == {
        ("Birch", "energy"): 2.5 * 130,
        ("Cedar", "energy"): 5 * 50 + 4 * 70,
        ("North", "energy"): -6 * 130 - 4 * 70,
        ("North", "congestion_income"): 200,
        ("South", "energy"): 5 * 50 + 4 * 70,
        ("South", "congestion_income"): 200,
        (account, "energy"): 130,
    }
    amount = told(desk, "amount", "Cedar", "--time", f"{DAY}T12:00")
    assert "gives 3 MWh upward at 70.00 EUR/MWh: 210.00 EUR" in amount
    assert "accepted theirs" in told(desk, "amount", "North", "--time", f"{DAY}T10:45")


@pytest.mark.slow
def test_a_corrected_demand_is_booked_as_a_difference(desk):
    desk.load(demand(34))
    desk.must("month", "correct", MONTH, *SIGNED, "--reason", "The demand was mistyped.")
    assert totals(desk, 1) == {("Birch", "energy"): Decimal(130)}
