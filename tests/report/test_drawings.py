import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, HalfspaceIntersection

from gridclock.analysis.report.drawings.ladders import MOST_BARS, bars_of
from gridclock.analysis.report.drawings.polygon import OPEN, cut
from gridclock.analysis.report.drawings.positions import bus_positions
from tests.support import rows, utc


@given(st.integers(0, 10_000), st.integers(0, 200))
def test_a_slice_is_the_polygon_that_qhull_finds(seed, size):
    random = np.random.default_rng(seed)
    normals = np.vstack([random.normal(0, 0.2, (size, 2)), np.eye(2), -np.eye(2)])
    room = random.uniform(100, 3000, len(normals))
    polygon = cut(normals, room)
    corners = HalfspaceIntersection(np.c_[normals, -room], np.zeros(2)).intersections
    assert polygon.area == pytest.approx(ConvexHull(corners).volume)
    for ends in (polygon.corners, np.roll(polygon.corners, -1, axis=0)):
        assert (normals[polygon.rows] * ends).sum(axis=1) == pytest.approx(room[polygon.rows])


def test_a_slice_may_be_open_or_empty():
    assert sorted(cut(np.array([[1.0, 0.0]]), np.array([5.0])).rows) == [OPEN] * 3 + [0]
    assert not len(cut(np.array([[1.0, 0.0], [-1.0, 0.0]]), np.array([5.0, -6.0])).corners)


def offered(**columns):
    fixed = {"time": utc("2026-03-10 12:00"), "product": "mfrr", "area": "BE"}
    return pd.DataFrame(columns).assign(**fixed).astype({"why": "str"})


def test_bids_stand_in_merit_order_on_either_side_of_zero():
    bars = bars_of(
        offered(
            bid=["a", "b", "c", "d"],
            direction=["up", "up", "down", "down"],
            volume_mw=[10.0, 20.0, 4.0, 6.0],
            price_eur_mwh=[90.0, 80.0, -5.0, 30.0],
            why=[None, "No room.", None, None],
        )
    ).sort_values("middle_mw")
    assert list(bars["middle_mw"]) == [-8, -3, 10, 25]
    assert list(bars["hover"]) == ["c (BE)", "d (BE)", "b (BE)\nNo room.", "a (BE)"]


def test_a_long_list_is_merged_without_losing_volume_cost_or_a_filtered_bid():
    random, size = np.random.default_rng(1), 3000
    bids = offered(
        bid=[f"b{n}" for n in range(size)],
        direction="up",
        volume_mw=random.uniform(1, 9, size),
        price_eur_mwh=random.uniform(0, 500, size),
        why=["No room." if n % 1000 == 7 else None for n in range(size)],
    )
    bars = bars_of(bids)
    assert len(bars) <= MOST_BARS + 2 * 3
    assert bars["price_eur_mwh"].is_monotonic_increasing
    for own, merged in ((bids, bars), (bids.dropna(), bars[bars["is_filtered"]])):
        assert merged["volume_mw"].sum() == pytest.approx(own["volume_mw"].sum())
        cost = own["volume_mw"] @ own["price_eur_mwh"]
        assert merged["volume_mw"] @ merged["price_eur_mwh"] == pytest.approx(cost)


CHAIN = "branch,from_bus,to_bus,x_pu,limit_mw\nab,a,b,1,\nbc,b,c,1,"


def test_a_bus_with_no_coordinates_stands_with_its_neighbour():
    buses = rows("buses", "bus,zone,lat,lon\na,Z,50,4\nb,Z,51,5\nc,Z,,")
    places, is_geographic = bus_positions(buses, rows("branches", CHAIN))
    assert is_geographic
    assert list(places.loc["c"]) == [5, 51]


def test_a_grid_with_no_coordinates_is_drawn_by_its_distances():
    buses = rows("buses", "bus,zone\na,Z\nb,Z\nc,Z\nisland,Z")
    places, is_geographic = bus_positions(buses, rows("branches", CHAIN))
    gaps = np.linalg.norm(places - places.loc["a"], axis=1)
    assert not is_geographic
    assert list(gaps) == sorted(set(gaps))
