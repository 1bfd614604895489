"""The worst activation, against trying every activation."""

from itertools import product

import numpy as np
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.congestion.support import (
    SlowGrid,
    at,
    bid,
    calculated,
    level,
    random_grid,
    two_zones,
    typed,
)


def overload_mw(bids, **more):
    found = calculated("exposure", two_zones() | typed(bids=bids, **more))["exposures"]
    return found["overload_mw"].max() if len(found) else None


@pytest.mark.parametrize("seed", range(3))
def test_the_worst_activation_is_the_worst_of_all(seed):
    tables, rng = random_grid(seed, hours=1), np.random.default_rng(seed)
    buses = tables["buses"]["bus"]
    homes = [rng.choice(buses, size, replace=False).tolist() for size in (1, 1, 2, 2)]
    signs = [1, -1, 1, -1]
    tables |= typed(
        points={"point": buses, "bus": buses, "cri_zone": "Z0", "kind": "pg", "max_mw": 150},
        bids=[
            bid(f"x{n}", 150, "|".join(home), direction="up" if sign > 0 else "down")
            for n, (home, sign) in enumerate(zip(homes, signs, strict=True))
        ],
    )
    slow, expected = SlowGrid(tables, at(0)), {}
    limits = {branch.branch: branch.limit_mw for branch in slow.branches}
    for outage in slow.outages:
        before = slow.flows(outage)
        for places in product(*([None, *home] for home in homes)):
            extra = [(bus, 150 * sign) for bus, sign in zip(places, signs, strict=True) if bus]
            for branch, flow in slow.flows(outage, extra).items():
                excess = abs(flow) - limits[branch]
                if excess > 0.01 and np.sign(flow) * (flow - before[branch]) > 0.01:
                    expected[branch] = max(expected.get(branch, 0), excess)
    found = calculated("exposure", tables)["exposures"].set_index("branch")["overload_mw"]
    assert expected
    assert found.to_dict() == pytest.approx(expected, abs=0.002)


def test_zones_that_are_each_within_their_cap_can_overload_a_branch_together():
    tables = two_zones() | typed(
        bids=[
            bid("north", 40),
            bid("filtered", 5, price_eur_mwh=99),
            bid("south", 60, "Q", direction="down"),
        ],
        cri=[level("medium", 40), level("medium", 60, "South", direction="down")],
    )
    result = compute("filter", tables, Settings())
    row = result.tables["exposures"].iloc[0]
    assert (row.bids, row.up_mw, row.down_mw, row.overload_mw) == ("north|south", 40, 60, 2)
    assert any("could overload branch L1 by 2.0 MW" in text for text in result.warnings)


def test_a_portfolio_delivers_no_more_at_a_point_than_it_can():
    points = "point,cri_zone,kind,max_mw,bus\nP,North,pg,50,N\nQ,South,pg,100,S"
    assert overload_mw([bid("a", 80, "P|Q")], points=points) == pytest.approx(60 + 45 - 3 - 100)


@pytest.mark.parametrize(
    ("link", "expected"),
    [("exclusive_group", 14), ("parent_child_group", 58), ("inclusive_group", 56), ("area", 59)],
)
def test_a_group_limits_what_is_activated_together(link, expected):
    offers = [("a", 10, "Q"), ("b", 60, "P"), ("c", 50, "P"), ("d", 20, "Q")]
    assert overload_mw([bid(*offer, **{link: "G"}) for offer in offers]) == pytest.approx(expected)


def test_bids_that_fit_leave_no_exposure():
    assert overload_mw([bid("a", 44)]) is None


def test_a_point_on_an_unknown_bus_is_refused():
    with pytest.raises(InputError, match='Bus "X" is not listed'):
        overload_mw([bid("a", 5)], points="point,cri_zone,kind,max_mw,bus\nP,North,su,9,X")
