from dataclasses import replace

import pandas as pd
import pytest

from gridclock.core.calendar import ALWAYS
from gridclock.settings import Settings
from gridclock.solvers.bids.merit_order import merit_order_lists
from gridclock.stages.shared.bids import available_afrr_bids, received_bids
from gridclock.stages.stage import Context
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty
from tests.support import rows, utc

BID = {
    "time": utc("2026-03-10 09:00"),
    "bid": "b",
    "product": "afrr",
    "provider": "P",
    "area": "A",
    "direction": "up",
    "volume_mw": 10.0,
    "price_eur_mwh": 50.0,
}


def bids(*changes):
    return conform(TABLES["bids"], pd.DataFrame([BID | change for change in changes]))


def context_of(**tables):
    names = ("bids", "forwarded_bids", "providers", "bid_availability")
    return Context(ALWAYS, Settings(), {name: empty(TABLES[name]) for name in names} | tables)


def receive(*changes, **tables):
    return received_bids(context_of(bids=bids(*changes), **tables))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"volume_mw": -1}, "Its volume, -1 MW"),
        ({"volume_mw": 10_000}, "outside 0 to 9999"),
        ({"price_eur_mwh": -15_000.01}, "-15000.01 EUR/MWh, is beyond ±15000"),
        ({"min_volume_mw": 11}, "Its minimum, 11 MW"),
        ({"time": utc("2026-03-10 09:05")}, "not the start of a quarter-hour"),
        ({"received_at": utc("2026-03-10 08:40:01")}, "closed at 2026-03-10 09:40:00 CET"),
        ({"received_at": utc("2026-03-09 11:59:59")}, "opened at 2026-03-09 13:00:00 CET"),
        ({"price_eur_mwh": None, "defect": "The price is no number."}, "no number"),
    ],
)
def test_a_bad_bid_is_rejected_alone(change, reason):
    reception = receive({"bid": "good"}, change)
    assert reception.accepted["bid"].tolist() == ["good"]
    assert reason in reception.rejected["reason"].item()


def test_the_limits_themselves_are_allowed():
    reception = receive(
        {"bid": "first", "received_at": utc("2026-03-09 12:00"), "price_eur_mwh": 15_000},
        {"bid": "last", "received_at": utc("2026-03-10 08:40"), "min_volume_mw": 10},
    )
    assert len(reception.accepted) == 2


def test_the_gate_opens_by_the_local_clock_before_a_day_of_23_hours():
    late_in_the_day = {"time": utc("2026-03-29 21:45")}
    reception = receive(
        late_in_the_day | {"bid": "early", "received_at": utc("2026-03-28 11:30")},
        late_in_the_day | {"bid": "timely", "received_at": utc("2026-03-28 12:00")},
    )
    assert reception.accepted["bid"].tolist() == ["timely"]


def test_the_last_valid_version_counts():
    reception = receive(
        {"received_at": utc("2026-03-10 08:00"), "volume_mw": 7},
        {"received_at": utc("2026-03-10 07:00"), "volume_mw": 5},
        {"received_at": utc("2026-03-10 08:50"), "volume_mw": 9},
    )
    assert reception.accepted["volume_mw"].tolist() == [7]
    assert "A later version was refused. It arrived" in reception.accepted["reason"].item()
    assert reception.rejected.empty


def test_a_version_of_nothing_withdraws_the_bid():
    reception = receive(
        {"received_at": utc("2026-03-10 07:00")},
        {"received_at": utc("2026-03-10 08:00"), "volume_mw": 0},
    )
    assert reception.rejected.empty
    assert reception.accepted[["status", "volume_mw"]].to_numpy().tolist() == [["unavailable", 0]]


def test_conversion_fills_what_the_provider_can_deliver_in_merit_order():
    providers = rows("providers", "provider,area,ramp_mw_min,max_down_mw\nP,A,3,4")
    reception = receive(
        {"bid": "dear", "price_eur_mwh": 90},
        {"bid": "middle", "price_eur_mwh": 70.004},
        {"bid": "cheap", "volume_mw": 10.7},
        {"bid": "off", "price_eur_mwh": 1, "status": "unavailable"},
        {"bid": "down", "direction": "down"},
        {"bid": "manual", "product": "mfrr", "volume_mw": 99.5},
        {"bid": "other", "provider": "Q", "volume_mw": 99.5},
        providers=providers,
    )
    accepted = reception.accepted.set_index("bid")
    assert accepted["volume_mw"].to_dict() == {
        "cheap": 10,
        "middle": 5,
        "off": 10,
        "down": 4,
        "manual": 99.5,
        "other": 99.5,
    }
    assert accepted.at["middle", "price_eur_mwh"] == 70
    assert "steps of 1 MW" in accepted.at["cheap", "reason"]
    assert reception.rejected["reason"].tolist() == [
        "Cut from 10 to 0 MW: the provider can deliver 15 MW, and its better bids take 15 MW."
    ]


def test_forwarded_bids_join_and_pass_no_gate():
    late = {"product": "mfrr", "received_at": utc("2026-03-10 08:59")}
    reception = receive({}, forwarded_bids=bids(late | {"bid": "flex"}, late))
    assert reception.accepted[["bid", "product"]].to_numpy().tolist() == [
        ["b", "afrr"],
        ["flex", "mfrr"],
    ]


def test_a_row_with_no_name_is_reported():
    context = context_of(bids=bids({}, {"time": None, "defect": "The time is no time."}))
    assert len(received_bids(context).accepted) == 1
    assert "The time is no time." in context.warnings[0][0]


def test_no_bids_at_all():
    providers = rows("providers", "provider,area\nP,A")
    reception = received_bids(context_of(providers=providers))
    assert (len(reception.accepted), len(reception.rejected)) == (0, 0)


def test_a_bid_is_off_if_its_provider_or_the_filter_says_so():
    context = context_of(
        bids=bids({}, {"bid": "filtered"}, {"bid": "off", "status": "unavailable"}),
        bid_availability=rows(
            "bid_availability",
            """time,bid,status
            2026-03-10T09:00Z,filtered,unavailable
            2026-03-10T09:00Z,off,available""",
        ),
    )
    assert available_afrr_bids(context, received_bids(context).accepted)["bid"].tolist() == ["b"]


def test_merit_order_lists():
    offers = bids(
        {"bid": "b2"},
        {"bid": "b1", "area": "B"},
        {"bid": "outside", "area": "C", "price_eur_mwh": 0},
        {"bid": "first", "price_eur_mwh": -5},
        {"bid": "low", "direction": "down", "price_eur_mwh": -5},
        {"bid": "high", "direction": "down"},
    )
    lists = merit_order_lists(offers, ["A", "B"])
    assert lists["bid"].tolist() == ["high", "low", "first", "outside", "b1", "b2"]
    assert lists["cumulative_mw"].fillna(-1).tolist() == [10, 20, 10, -1, 20, 30]
    assert lists["local_rank"].tolist() == [1, 2, 1, 1, 1, 2]


def test_a_reception_is_reused_only_for_the_same_bids_providers_and_rules():
    def offered(context):
        return received_bids(context).accepted["volume_mw"].tolist()

    usual = context_of(bids=bids({}))
    small = pd.DataFrame([{"provider": "P", "area": "A", "max_up_mw": 4.0}])
    others = [
        (context_of(bids=bids({"volume_mw": 9.0})), [9]),
        (context_of(bids=bids({}), forwarded_bids=bids({"bid": "c"})), [10, 10]),
        (context_of(bids=bids({}), providers=conform(TABLES["providers"], small)), [4]),
        (replace(usual, settings=Settings(bids={"max_volume_mw": 5})), []),
    ]
    for other, expected in others:
        assert (offered(usual), offered(other)) == ([10], expected)
    assert offered(usual) == [10]
    usual["bids"].loc[0, "volume_mw"] = 8.0
    assert offered(usual) == [8]
