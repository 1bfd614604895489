"""The filtering rules, one at a time."""

from datetime import datetime

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.expectations.filtering import filter_results
from gridclock.expectations.gate import validate
from gridclock.settings import Settings
from gridclock.solvers.reasons import clock
from tests.congestion.support import at, bid, calculated, everything, level, typed

POINTS = """
    point,cri_zone,kind,max_mw
    P,North,su,50
    Q,South,su,50
    p1,North,pg,1
    p2,North,pg,2
    q1,South,pg,20
"""
SOUTH_LOW = level("low", zone="South")


def filtered(bids, cri, rules=None, **more):
    tables = typed(**{"bids": bids, "cri": cri, "points": POINTS} | more)
    return calculated("filter", tables, filtering=rules or {})


def verdicts(*arguments, **more):
    return filtered(*arguments, **more)["bid_availability"].set_index("bid")


def kept(*arguments, **more):
    return sorted(verdicts(*arguments, **more).query("status == 'available'").index)


def overload(start, end):
    spell = {"start": at(start), "end": at(end), "urgent": False}
    return [spell | {"cri_zone": "North", "direction": "up"}]


def test_a_reason_carries_its_numbers():
    cri = level("medium", 42) | {"branch": "L12", "outage": "L9", "issued_at": at(-180)}
    bids = [bid("A", 12, product="afrr"), bid("B-16", 25), bid("B-17", 10)]
    row = verdicts(bids, [cri]).loc["B-17"]
    assert row.reason == (
        "Bid B-17 (10 MW up, 10:00) is unavailable. North is medium, cap 42 MW, set by branch L12 "
        "if L9 trips (CRI of 07:00). aFRR takes 12 MW and cheaper bids take 25 MW, "
        "which leaves 5 MW."
    )
    figures = ["cause", "cri_zone", "cap_mw", "effective_cap_mw", "taken_mw", "reference_mw"]
    assert row[figures].tolist() == ["cap", "North", 42, 30, 25, 10]


@pytest.mark.parametrize(
    ("points", "reference_mw"),
    [("p1|q1", 1), ("p1|p2|q1", 3), ("p1| p1 |q1", 1), ("p1|p2", 10), ("p1|Q", 10), ("P", 10)],
)
def test_only_a_portfolio_over_several_zones_counts_less_than_its_volume(points, reference_mw):
    row = verdicts([bid("a", 10, points)], [level("medium", 99), SOUTH_LOW]).loc["a"]
    assert row.reference_mw == reference_mw


def test_downward_bids_go_dearest_first_under_a_negative_cap():
    bids = [bid(n, 10, direction="down", price_eur_mwh=p) for n, p in (("a", -5), ("b", 20))]
    assert kept(bids, [level("medium", -15, direction="down")]) == ["b"]


def test_volumes_that_fill_the_cap_exactly_fit():
    assert kept([bid("a", 0.1), bid("b", 0.2)], [level("medium", 0.3)]) == ["a", "b"]


def test_the_walk_skips_or_stops():
    bids = [bid("a", 10), bid("b", 10), bid("c", 5), bid("elsewhere", 5, "Q")]
    cri = [level("medium", 15), level("medium", 15, "South")]
    assert kept(bids, cri) == ["a", "c", "elsewhere"]
    stopped = verdicts(bids, cri, {"on_misfit": "stop"})
    assert stopped["cause"].tolist() == ["fits", "cap", "stopped", "fits"]
    assert stopped.at["c", "blocked_by"] == "b"


@pytest.mark.parametrize("link", ["parent_child_group", "exclusive_group", "inclusive_group"])
def test_a_failed_group_gives_its_room_to_others(link):
    bids = [bid("a", 10, **{link: "G"}), bid("b", 10), bid("c", 10, **{link: "G"})]
    found = verdicts(bids, [level("medium", 15)])
    assert found["cause"].tolist() == ["group", "fits", "cap"]
    assert found.at["a", "blocked_by"] == "c"
    assert kept(bids, [level("medium", 15)], {"reuse_group_room": False}) == []


def test_a_group_spans_directions_and_zones_but_not_providers():
    bids = [
        bid("a", 10, exclusive_group="G"),
        bid("b", 10, "Q", direction="down", exclusive_group="G"),
        bid("c", 10, "Q", provider="other", exclusive_group="G"),
    ]
    assert kept(bids, [level("high"), SOUTH_LOW, SOUTH_LOW | {"direction": "down"}]) == ["c"]


def test_a_bad_bid_is_rejected_and_takes_only_its_group():
    bids = [
        bid("bad", -1, parent_child_group="G"),
        bid("child", 5, parent_child_group="G"),
        bid("good", 5),
        bid("lost", 5, "nowhere"),
    ]
    statuses = verdicts(bids, [level("low")])["status"].sort_index()
    assert statuses.tolist() == ["rejected", "unavailable", "available", "rejected"]
    assert "lost" in kept(bids, [level("low")], {"unknown_point": "keep"})


def test_conditional_bids_keep_their_status_and_only_the_available_ones_take_room():
    statuses = ["conditionally_unavailable", "unavailable", *["conditionally_available"] * 2]
    bids = [bid(name, 10, status=status) for name, status in zip("abcd", statuses, strict=True)]
    assert verdicts(bids, [level("medium", 10)])["status"].tolist() == [
        *statuses[:3],
        "unavailable",
    ]


def test_direct_activations_of_the_quarter_hour_before_move_the_cap():
    common = {"time": at(-15), "provider": "BSP", "cri_zone": "North", "activation": "direct"}
    activations = [
        common | {"direction": "up", "mw": 8},
        common | {"direction": "down", "mw": 3, "cri_zone": None, "point": "P"},
        common | {"direction": "up", "mw": 50, "activation": "scheduled"},
        common | {"direction": "up", "mw": 50, "time": at(0)},
        common | {"direction": "up", "mw": 50, "cri_zone": None},
    ]
    result = filtered([bid("a", 1)], [level("medium", 20)], mfrr_activations=activations)
    assert result["effective_caps"]["effective_cap_mw"].tolist() == [15]
    assert "has no zone" in result["warnings"][0]


def test_direct_bids_must_also_fit_the_next_quarter_hour_less_its_afrr_as_known_at_t_10():
    bids = [bid("direct", 10, activation="sa_da"), bid("scheduled", 10)]
    cri = [level("low"), level("medium", 12, minute=15)]
    for received, expected in ((-10, "direct_cap"), (-9, "fits")):
        afrr = bid("afrr", 5, minute=15, product="afrr", received_at=at(received))
        found = verdicts([*bids, afrr], cri)["cause"]
        assert (found["direct"], found["scheduled"]) == (expected, "no_cap")


def test_with_no_cri_for_the_next_quarter_hour_this_one_stands_in():
    result = filtered([bid("a", 10, minute=45, activation="sa_da")], [level("medium", 12)])
    assert result["effective_caps"]["direct_cap_mw"].tolist() == [12]


def test_a_back_up_point_is_usable_only_where_the_level_is_low():
    offer = bid("a", 5, "Q", backup_points="P|q1|ghost")
    row = verdicts([offer], [level("medium", 99), SOUTH_LOW]).loc["a"]
    assert (row.status, row.unusable_backup_points) == ("available", "P|ghost")
    assert "Back-up point P is unusable: North is medium." in row.reason


def test_a_late_cri_does_not_empty_the_merit_order():
    bids = [bid("a", 5, minute=60), bid("foreign", 5, None, minute=60, area="NL")]
    result = filtered(bids, [level("high")])
    assert result["bid_availability"]["status"].tolist() == ["available"] * 2
    assert result["bid_availability"]["reason"].str.contains("unchecked").all()
    (warning,) = result["warnings"]
    assert "11:00 CET went out UNCHECKED for congestion: there is no CRI for North (1)." in warning
    assert kept(bids, [level("high")], {"without_cri": "filter"}) == ["foreign"]


def test_a_zone_with_no_cri_does_not_excuse_a_bid_from_the_others():
    assert kept([bid("a", 5, "P|Q")], [level("high")]) == []


@pytest.mark.parametrize(
    ("start", "end", "is_filtered"),
    [(-10, -9, True), (-40, 60, True), (-9, 60, False), (-30, -10, False)],
)
def test_afrr_is_filtered_on_the_overloads_going_on_at_t_10(start, end, is_filtered):
    bids = [bid("afrr", 10, product="afrr"), bid("mfrr", 10)]
    left = kept(bids, [level("medium", 15)], overloads=overload(start, end))
    assert left == (["mfrr"] if is_filtered else ["afrr"])


def test_afrr_needs_both_a_level_and_an_overload():
    bids = [bid("afrr", 10, product="afrr")]
    assert kept(bids, [level("high")]) == ["afrr"]
    assert kept(bids, [level("low")], overloads=overload(-20, 20)) == ["afrr"]


def test_filtering_can_be_switched_off():
    bids = [bid("afrr", 10, product="afrr"), bid("mfrr", 10)]
    assert len(kept(bids, [level("high")], {"enabled": False}, overloads=overload(-20, 20))) == 2


def test_the_repeated_hour_is_told_apart():
    time = pd.Timestamp("2026-10-25 01:00Z")
    assert "02:00 CET" in verdicts([bid("a", 5, time=time)], []).at["a", "reason"]
    zone = Settings().zone
    both = [datetime(2026, 10, 25, 2, tzinfo=zone, fold=fold) for fold in (0, 1)]
    assert [clock(moment, zone) for moment in both] == ["02:00 CEST", "02:00 CET"]


@pytest.mark.parametrize(
    ("row", "message"),
    [(level("medium"), "must have a cap"), (level("low", minute=7), "on a quarter-hour")],
)
def test_an_unusable_cri_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        compute("filter", typed(bids=[bid("a", 5)], cri=[row], points=POINTS), Settings())


@pytest.mark.parametrize("lost_minutes", [(0,), (0, 15)])
def test_the_gate_misses_no_quarter_hour_of_lost_verdicts(lost_minutes):
    tables = typed(bids=[bid("a", 5), bid("a", 5, minute=15)], cri=[level("low")], points=POINTS)
    found = calculated("filter", tables)["bid_availability"]
    left = {"bid_availability": found[~found["time"].isin(list(map(at, lost_minutes)))]}
    suites = filter_results(everything(tables | left), Settings())
    failed = [f.rule.statement for suite in suites for f in validate(suite) if f.stops_the_run]
    assert failed == ["Every bid gets a status"]
