"""What holds for any bids, checked by a walk that really starts again from the top."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.solvers.filtering import walk
from tests.congestion.support import bid, calculated, level, typed

ZONES = "ABC"
POINTS = {f"{zone}{kind}": (zone, kind, 6) for zone in ZONES for kind in ("su", "pg")}
REGISTER = [
    {"point": name, "cri_zone": zone, "kind": kind, "max_mw": mw}
    for name, (zone, kind, mw) in POINTS.items()
]

offers = st.lists(
    st.fixed_dictionaries(
        {
            "volume_mw": st.integers(1, 15),
            "points": st.sets(st.sampled_from(sorted(POINTS)), min_size=1, max_size=2).map(sorted),
            "price_eur_mwh": st.integers(0, 9),
            "activation": st.sampled_from(["sa", "sa_da"]),
            "parent_child_group": st.sampled_from([None, None, None, "G", "H"]),
            "exclusive_group": st.sampled_from([None] * 6 + ["G"]),
        }
    ),
    min_size=6,
    max_size=20,
)
caps = st.fixed_dictionaries(dict.fromkeys(ZONES, st.integers(0, 60)))


def usage(bids, zone):
    total = 0
    for offer in bids:
        points = [POINTS[name] for name in offer["points"]]
        is_spread = len({p[0] for p in points}) > 1 and all(p[1] == "pg" for p in points)
        there = sum(p[2] for p in points if p[0] == zone)
        total += min(offer["volume_mw"], there) if is_spread or not there else offer["volume_mw"]
    return total


def fit(bids, now, then):
    direct = [offer for offer in bids if offer["activation"] == "sa_da"]
    return all(usage(bids, z) <= now[z] and usage(direct, z) <= then[z] for z in ZONES)


def are_linked(one, other):
    links = ("parent_child_group", "exclusive_group")
    return any(one[link] and one[link] == other[link] for link in links)


def slow_walk(bids, now, then):
    kept = []
    for offer in sorted(bids, key=lambda offer: (offer["price_eur_mwh"], offer["name"])):
        if fit([*kept, offer], now, then):
            kept.append(offer)
        elif are_linked(offer, offer):
            out = [offer]
            for _ in bids:
                out = [other for other in bids if any(are_linked(other, x) for x in out)]
            return slow_walk([other for other in bids if other not in out], now, then)
    return kept


def kept_bids(bids, now, then, rules):
    cri = [
        level("medium" if cap else "high", cap, zone, minute)
        for minute, by_zone in ((0, now), (15, then))
        for zone, cap in by_zone.items()
    ]
    rows = [bid(**offer | {"points": "|".join(offer["points"])}) for offer in bids]
    result = calculated("filter", typed(bids=rows, cri=cri, points=REGISTER), filtering=rules)
    names = set(result["bid_availability"].query("status == 'available'")["bid"])
    return [offer for offer in bids if offer["name"] in names]


def named(bids):
    return [offer | {"name": f"b{n}"} for n, offer in enumerate(bids)]


@given(offers.map(named), caps, caps, st.sampled_from(["skip", "stop"]), st.booleans())
def test_kept_bids_never_exceed_a_cap_and_a_group_never_splits(bids, now, then, misfit, reuse):
    kept = kept_bids(bids, now, then, {"on_misfit": misfit, "reuse_group_room": reuse})
    assert fit(kept, now, then)
    assert all(other in kept for one in kept for other in bids if are_linked(one, other))


@given(offers.map(named), caps, caps)
def test_stepping_back_equals_starting_again(bids, now, then):
    expected = slow_walk(bids, now, then)
    assert kept_bids(bids, now, then, {}) == [offer for offer in bids if offer in expected]


@pytest.mark.parametrize("misfit", ["skip", "stop"])
def test_the_compiled_walk_gives_the_same_reasons(misfit, monkeypatch):
    bids = [
        bid(f"b{n}", 1 + n % 7, "Asu", price_eur_mwh=n * 37 % 50, exclusive_group=group)
        for n, group in enumerate([None, "G", None, "H", "I"] * 10)
    ]
    tables = typed(bids=bids, cri=[level("medium", 70, "A")], points=REGISTER)
    plain = calculated("filter", tables, filtering={"on_misfit": misfit})["bid_availability"]
    monkeypatch.setattr(walk, "WORTH_COMPILING", 0)
    compiled = calculated("filter", tables, filtering={"on_misfit": misfit})["bid_availability"]
    assert {"fits", "group", "cap"} <= set(plain["cause"])
    assert compiled.equals(plain)


@pytest.mark.parametrize("enabled", [True, False])
def test_a_bid_with_no_point_gets_the_same_answer_by_the_column_as_one_by_one(enabled):
    """A group of its own changes nothing for a bid, but sends it through the rules."""
    statuses = ("available", "conditionally_available", "conditionally_unavailable", "unavailable")

    def answers(group):
        bids = [
            bid(f"b{{{n}}}", 1 + n / 3, None, status=status, exclusive_group=group(n))
            for n, status in enumerate(statuses * 2)
        ]
        tables = typed(bids=[*bids, bid("placed", 5, "Asu")], points=REGISTER)
        results = calculated("filter", tables, filtering={"enabled": enabled})
        return results["bid_availability"].sort_values("bid", ignore_index=True)

    by_the_column = answers(lambda n: None)
    assert set(by_the_column["cause"]) == {"unchecked", "as_submitted"}
    assert by_the_column.equals(answers(str))
