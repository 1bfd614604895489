"""Each rule on a small made-up auction, worked by hand."""

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.mfrr.support import START, awards, bid, borders, cleared, column, need, quarter_hour

MINUTE = pd.Timedelta(minutes=1)
NEXT = quarter_hour(1)


def prices(computed, name="price_eur_mwh"):
    return column(computed, "mfrr_results", "area", name)


def direct(mw, minute=None, **more):
    requested_at = None if minute is None else START + minute * MINUTE
    return need(mw, activation="direct", requested_at=requested_at, **more)


def test_an_inclusive_group_goes_whole_or_not_at_all():
    def offers(time):
        together = {"inclusive_group": "g", "time": time}
        return [
            bid("a", 10, 20, **together),
            bid("b", 5, 30, **together),
            bid("c", 50, 90, time=time),
        ]

    computed = cleared(
        bids=offers(START) + offers(NEXT), mfrr_demand=[need(12), need(16, time=NEXT)]
    )
    assert awards(computed) == {"c": 12}
    assert awards(computed, NEXT) == {"a": 10, "b": 5, "c": 1}


def test_a_group_needs_its_unavailable_member_but_not_its_rejected_one():
    computed = cleared(
        bids=[
            bid("parent", 5, 10, parent_child_group="m", status="unavailable"),
            bid("child", 5, 11, parent_child_group="m"),
            bid("half", 5, 12, inclusive_group="i"),
            bid("other half", 5, 12, inclusive_group="i", status="conditionally_unavailable"),
            bid("broken", 5, 13, parent_child_group="n", conditional_links="x:A99"),
            bid("sound", 5, 14, parent_child_group="n"),
            bid("astray", 5, 500, parent_child_group="n", direction="down"),
            bid("nowhere", 5, 1, area="Atlantis"),
            bid("no code", 5, 1, conditional_links="x"),
        ],
        mfrr_demand=[need(20)],
        areas=[{"area": "A"}],
    )
    assert awards(computed) == {"sound": 5}
    outcomes = column(computed, "mfrr_bids", "bid", "outcome")
    rejected = {name for name, outcome in outcomes.items() if outcome == "rejected"}
    assert rejected == {"broken", "astray", "nowhere", "no code"}
    assert outcomes["child"] == outcomes["half"] == "group"
    assert "4 of the mFRR bids" in computed.warnings[0]


@pytest.mark.parametrize(
    ("bids", "reason"),
    [
        ([bid("x", 20, 50, exclusive_group="g"), bid("b", 9, 70)], "does not bound the price"),
        ([bid("a", 10, 40), bid("x", 5, 45, min_volume_mw=5), bid("b", 9, 70)], "Nothing was left"),
        ([bid("x", 20, 45, min_volume_mw=20), bid("b", 30, 70)], "after it in merit order give 10"),
        ([bid("x", 20, 45, min_volume_mw=20)], "It is indivisible, at 20 MW"),
        ([bid("x", 6, 45), bid("b", 8, 70, min_volume_mw=8)], "cannot give less than 8 MW"),
        ([bid("x", 3, 45, min_volume_mw=1), bid("b", 10, 70, min_volume_mw=10)], '"b", after it'),
        (
            [bid("x", 4, 45, exclusive_group="g"), bid("b", 10, 70, exclusive_group="g")],
            '"b" was taken, and their exclusive group',
        ),
    ],
)
def test_a_bid_that_is_left_in_the_money_is_told_why(bids, reason):
    computed = cleared(bids=bids, mfrr_demand=[need(10)])
    assert reason in column(computed, "mfrr_bids", "bid", "reason")["x"]


def test_a_quarter_hour_with_no_demand_has_its_auction_too():
    crossing = [bid("u", 10, 40, time=NEXT), bid("d", 10, 60, time=NEXT, direction="down")]
    computed = cleared(bids=[bid("a", 5, 50), *crossing], mfrr_demand=[need(0)])
    assert awards(computed, NEXT) == {"u": 10, "d": 10}
    assert computed.tables["mfrr_results"]["price_eur_mwh"].tolist() == [50, 50]


def test_bids_at_one_price_are_taken_in_the_order_of_their_names():
    whole = [bid(name, 5, 50, min_volume_mw=5, time=NEXT) for name in "zyxw"]
    computed = cleared(
        bids=[bid(name, 5, 50) for name in "cba"] + whole,
        mfrr_demand=[need(7), need(10, time=NEXT)],
    )
    assert awards(computed) == {"a": 5, "b": 2}
    assert awards(computed, NEXT) == {"w": 5, "x": 5}


def test_prices_that_break_the_rule_for_borders_move_by_least_squares():
    """Alone, A and B would be at 90 and C at 60. As C imports from B, all meet at 80."""
    computed = cleared(
        bids=[
            *(bid("a", 10, 20), bid("next a", 10, 160)),
            *(bid("c", 5, 30, area="C"), bid("next c", 5, 90, area="C")),
        ],
        mfrr_demand=[need(15, area="C")],
        mfrr_borders=borders(AB=50, BA=50, BC=10),
    )
    assert prices(computed) == pytest.approx({"A": 80, "B": 80, "C": 80})


def test_least_squares_keeps_an_accepted_bid_from_losing():
    computed = cleared(
        bids=[bid("a", 10, 85), bid("next a", 10, 95), bid("c", 5, 30, area="C")],
        mfrr_demand=[need(15, area="C")],
        mfrr_borders=borders(AC=10),
    )
    assert prices(computed) == pytest.approx({"A": 85, "C": 85})


def test_an_area_with_no_bids_takes_its_price_from_the_border_or_has_none():
    computed = cleared(
        bids=[bid("a", 30, 50)],
        mfrr_demand=[need(20, area="B"), need(5, area="C")],
        mfrr_borders=borders(AB=10),
    )
    assert prices(computed) == pytest.approx({"A": 50, "B": 50, "C": float("nan")}, nan_ok=True)
    assert prices(computed, "unsatisfied_mw") == {"A": 0, "B": 10, "C": 5}


TWO_AREAS = {
    "bids": [bid("a", 50, 10), bid("b", 50, 90, area="B")],
    "mfrr_demand": [need(30, area="B")],
    "mfrr_borders": borders(AB=25, BA=25),
}
PROFILE = {"profile": "p", "kind": "net", "from_area": "A", "to_area": "B", "limit_mw": 7}
SPELL = {"start": START + 5 * MINUTE, "end": START + 6 * MINUTE}


@pytest.mark.parametrize(
    ("tables", "exchanged_mw"),
    [
        ({}, 25),
        ({"technical_limits": borders(AB=12)}, 12),
        ({"profiles": [PROFILE]}, 7),
        ({"profiles": [PROFILE | {"applies_to": "mfrr", "time": START + 14 * MINUTE}]}, 7),
        ({"profiles": [PROFILE | {"applies_to": "afrr"}]}, 25),
        ({"disconnections": [SPELL | {"area": "A"}]}, 0),
        ({"disconnections": [SPELL | {"area": None}]}, 0),
        ({"mfrr_borders": borders(AB=None)}, 30),
        ({"areas": [{"area": "A", "mari": False}, {"area": "B"}]}, 0),
        ({"areas": [{"area": a, "bidding_zone": "Z"} for a in "AB"], "mfrr_borders": []}, 30),
    ],
)
def test_what_limits_an_exchange(tables, exchanged_mw):
    computed = cleared(**TWO_AREAS | tables)
    assert computed.tables["mfrr_exchanges"]["mw"].sum() == exchanged_mw
    assert awards(computed).get("b", 0) == 30 - exchanged_mw


def test_an_area_outside_mari_has_no_result_and_its_demand_is_named():
    computed = cleared(**TWO_AREAS, areas=[{"area": "A"}, {"area": "B", "mari": False}])
    assert prices(computed) == {"A": 10}
    assert 'demand "d0" of B' in computed.warnings[0]


CODES = {
    "A55": "not",
    "A56": "scheduled direct",
    "A59": "not direct",
    "A60": "not scheduled",
    "A58": "not direct scheduled:sa",
    "A57": "not scheduled direct:sa",
    "A67": "scheduled direct",
    "A68": "not",
    "A69": "scheduled",
    "A70": "direct",
    "A72": "scheduled:da",
    "A71": "direct:da",
}
"""After which fate of the linked bid each is on offer; `:sa` or `:da` if in that way only."""


@pytest.mark.parametrize("way", ["sa", "da"])
def test_every_conditional_link_across_midnight(way):
    eve = pd.Timestamp("2026-03-10T22:45Z")
    midnight, common = eve + 15 * MINUTE, {"activation": "sa_da"}
    earlier = {"scheduled": 10, "direct": 20, "not": 30}
    bids = [bid(name, 1, price, time=eve, **common) for name, price in earlier.items()]
    for code in CODES:
        status = "conditionally_available" if code < "A67" else "conditionally_unavailable"
        for linked in (*earlier, "absent"):
            link = {"status": status, "conditional_links": f"{linked}:{code}"}
            bids.append(bid(f"{code} {linked}", 1, 50, time=midnight, **common, **link))
    wanted = need(99, time=midnight, activation="scheduled" if way == "sa" else "direct")
    computed = cleared(bids=bids, mfrr_demand=[need(1, time=eve), direct(1, time=eve), wanted])
    expected = {
        f"{code} {linked}"
        for code, fates in CODES.items()
        for linked in (*earlier, "absent")
        if {fate := linked.replace("absent", "not"), f"{fate}:{way}"} & set(fates.split())
    }
    assert set(awards(computed, midnight)) == expected


def test_one_met_condition_is_enough_and_a_recurring_name_means_the_latest_bid():
    link = {"status": "conditionally_available", "time": quarter_hour(2)}
    computed = cleared(
        bids=[
            *(bid("x", 9, 10), bid("y", 9, 20), bid("x", 9, 10, time=NEXT)),
            bid("lost", 5, 30, conditional_links="x:A55 | y:A55", **link),
            bid("kept", 5, 40, conditional_links="x:A55", **link),
        ],
        mfrr_demand=[need(10), need(5, time=quarter_hour(2))],
    )
    assert awards(computed, quarter_hour(2)) == {"kept": 5}


def test_direct_demands_go_in_order_on_untouched_bids_and_the_limits_left():
    both = {"activation": "sa_da"}
    computed = cleared(
        bids=[
            *(bid("touched", 20, 10, **both), bid("scheduled only", 20, 11)),
            *(bid("first", 20, 30, **both), bid("second", 20, 40, **both)),
            *(bid("local", 20, 70, area="B", **both), bid("down", 9, 5, direction="down", **both)),
        ],
        mfrr_demand=[need(4, area="B"), direct(8, 6, area="B"), direct(3, 2, area="B")],
        mfrr_borders=borders(AB=10, BA=10),
    )
    assert awards(computed) == {"touched": 4, "first": 3, "second": 3, "local": 5}
    assert prices(computed, "satisfied_mw") == {"A": 0, "B": 4}
    assert prices(computed, "direct_up_price_eur_mwh") == {"A": 40, "B": 70}
    assert column(computed, "mfrr_activations", "bid", "starts_at")["first"] == START + 9.5 * MINUTE
    assert computed.tables["mfrr_exchanges"]["mw"].tolist() == [10, 6]


def test_a_direct_price_is_no_better_for_the_tso_than_the_scheduled_one():
    direct_only = {"activation": "sa_da", "min_volume_mw": 5}
    computed = cleared(
        bids=[
            bid("up", 5, 20, **direct_only),
            bid("dear", 9, 80),
            bid("down", 5, 95, direction="down", **direct_only, time=NEXT),
            bid("low", 9, 30, direction="down", time=NEXT),
        ],
        mfrr_demand=[
            need(3),
            direct(5),
            need(3, direction="down", time=NEXT),
            direct(5, direction="down", time=NEXT),
        ],
    )
    paid = computed.tables["mfrr_awards"].set_index("bid")
    assert paid.loc[["up", "down"], "price_eur_mwh"].tolist() == [80, 30]
    assert paid.loc[["up", "down"], "starts_at"].tolist() == [START, NEXT]


def test_groups_hold_across_scheduled_and_direct_activation():
    both = {"activation": "sa_da"}
    computed = cleared(
        bids=[
            *(bid("x1", 5, 10, exclusive_group="x"), bid("x2", 4, 12, exclusive_group="x", **both)),
            bid("full", 5, 11, parent_child_group="m"),
            bid("after full", 5, 60, parent_child_group="m", **both),
            bid("partial", 5, 13, parent_child_group="n"),
            bid("after partial", 5, 14, parent_child_group="n", **both),
        ],
        mfrr_demand=[need(12), direct(20)],
    )
    assert awards(computed) == {"x1": 5, "full": 5, "partial": 2, "after full": 5}


def test_a_direct_flow_takes_its_border_in_the_next_auction():
    computed = cleared(
        bids=[bid("d", 20, 10, activation="sa_da")]
        + [b | {"time": NEXT} for b in TWO_AREAS["bids"]],
        mfrr_demand=[direct(20, area="B"), need(30, area="B", time=NEXT)],
        mfrr_borders=borders(AB=25),
    )
    assert awards(computed, NEXT) == {"a": 5, "b": 25}
    assert computed.tables["mfrr_exchanges"]["mw"].tolist() == [20, 25]


def test_supplied_instructions_and_exchanges_win_and_links_follow_them():
    supplied = {"provider": "P", "cri_zone": None, "direction": "up", "mw": 5, "time": START}
    computed = cleared(
        bids=[
            *(bid("ours", 9, 10, activation="sa_da"), bid("theirs", 9, 99, technical_link="t")),
            bid("busy", 9, 10, technical_link="t", time=NEXT),
            bid(
                "freed",
                9,
                20,
                time=NEXT,
                status="conditionally_available",
                conditional_links="ours:A55",
            ),
        ],
        mfrr_demand=[direct(5, area="B"), need(5, time=NEXT)],
        mfrr_borders=borders(AB=25),
        mfrr_activations=[supplied | {"activation": "direct", "bid": "theirs"}],
        mfrr_exchanges=[{"time": START, "from_area": "B", "to_area": "A", "mw": 1}],
    )
    assert computed.tables["mfrr_activations"]["bid"].tolist() == ["freed"]
    assert START not in set(computed.tables["mfrr_exchanges"]["time"])


def test_filtered_bids_stay_out_and_forwarded_ones_join():
    computed = cleared(
        bids=[bid("filtered", 9, 10), bid("dear", 9, 90)],
        forwarded_bids=[bid("flex-1", 3, 40)],
        bid_availability=[{"time": START, "bid": "filtered", "status": "unavailable"}],
        mfrr_demand=[need(5)],
    )
    assert awards(computed) == {"flex-1": 3, "dear": 2}


def test_an_auction_out_of_time_publishes_a_valid_result_with_its_gap():
    """The optimum takes 10 MW at 50 and 2 MW at 40. The first valid result has 2 MW at 100."""
    tables = {
        "bids": [bid("a", 10, 40), bid("whole", 10, 50, min_volume_mw=10), bid("c", 9, 100)],
        "mfrr_demand": [need(12)],
    }
    assert awards(cleared(**tables)) == {"a": 2, "whole": 10}
    computed = cleared({"mari": {"time_limit_s": 1e-9}}, **tables)
    assert awards(computed) == {"a": 10, "c": 2}
    assert (prices(computed, "gap_mw"), prices(computed, "gap_eur")) == ({"A": 0}, {"A": 25})
    assert "up to 25.00 EUR more surplus" in computed.warnings[0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"mfrr_demand": [need(-5)]}, "mw"),
        ({"mfrr_demand": [need(5, area="Z")]}, "listed in areas"),
        ({"mfrr_demand": [need(5, time=START + MINUTE)]}, "quarter-hour"),
        ({"mfrr_demand": [need(5, price_eur_mwh=1e9)]}, "price"),
        ({"mfrr_demand": [need(1e12)]}, "mw"),
        ({"mfrr_demand": [direct(5, 60)]}, "requested_at"),
        ({"mfrr_borders": borders(AZ=5)}, "to_area"),
        ({"mfrr_borders": borders(AA=5)}, "to_area"),
    ],
)
def test_bad_input_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        cleared(**TWO_AREAS | tables, areas=[{"area": "A"}, {"area": "B"}])
