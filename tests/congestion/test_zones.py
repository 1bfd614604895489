"""Zone identification."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import fcluster, ward

from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from gridclock.solvers.cri.clustering import connected_clusters
from gridclock.solvers.cri.history import congestion_history
from gridclock.solvers.grid import Network
from tests.congestion.support import SlowGrid, at, calculated, everything, random_grid, typed


def dumbbell(zones):
    """Two tight triangles, abc and def, joined by two weak lines that are congested."""
    tight = [f"{a}{b},{a},{b},0.001," for a, b in ("ab", "bc", "ca", "de", "ef", "fd")]
    weak = ["cd,c,d,0.2,100", "be,b,e,0.2,100"]
    return typed(
        buses={"bus": list("abcdef"), "zone": "BE", "cri_zone": zones},
        branches="\n".join(["branch,from_bus,to_bus,x_pu,limit_mw", *tight, *weak]),
        units="unit,bus,kind,max_mw,cost_eur_mwh\nG,a,thermal,200,1",
        schedules={"time": [at(0), at(60), at(90)], "unit": "G", "mw": [95, 50, 99]},
        loads={"time": [at(0), at(60), at(90)], "bus": "f", "mw": [95, 50, 99]},
    )


def test_a_bus_on_the_wrong_side_of_the_congestion_is_moved():
    result = compute("zones", dumbbell(list("WWEEEE")), Settings()).tables
    assert "".join(result["proposed_zones"]["proposed_zone"]) == "WWWEEE"
    assert result["proposed_zones"]["moved"].tolist() == [bus == "c" for bus in "abcdef"]
    spread = result["zone_comparison"].groupby("zoning")["spread_pct"].max()
    assert spread.to_dict() == pytest.approx(
        {"in_force": 100 * 3**0.5 / 4, "proposed": 0}, abs=0.01
    )
    cases = result["congested_branches"].to_numpy().tolist()
    assert cases == [["be", "cd", 1.5, 99], ["cd", "be", 1.5, 99]]


def test_a_grid_with_no_zones_gets_new_ones():
    proposed = calculated("zones", dumbbell(None), zones={"count": 2})["proposed_zones"]
    assert proposed["proposed_zone"].tolist() == ["new-1"] * 3 + ["new-2"] * 3


def test_no_zone_crosses_a_bidding_zone_border():
    tables = dumbbell(list("WWWEEE"))
    tables["buses"].loc[0, "zone"] = "NL"
    result = calculated("zones", tables, zones={"count": 1})
    assert result["proposed_zones"]["proposed_zone"].value_counts().tolist() == [5, 1]
    assert "2 zones are proposed, not 1" in result["warnings"][0]


def test_without_congestion_nothing_is_proposed():
    result = calculated("zones", dumbbell(list("WWEEEE")), zones={"congested_loading_pct": 100})
    assert result["proposed_zones"].empty
    assert "No branch reached 100%" in result["warnings"][0]


def test_sensitivities_agree_with_fresh_power_flows():
    tables = everything(random_grid(1, hours=1))
    network, slow = (
        Network.from_frames(tables["buses"], tables["branches"]),
        SlowGrid(tables, at(0)),
    )
    history = congestion_history(network, tables, 30)
    assert history.cases["outage"].notna().any()
    for case, row in enumerate(history.cases.itertuples()):
        outage = None if pd.isna(row.outage) else row.outage
        moved = (
            slow.flows(outage, [("b02", 1), ("b07", -1)])[row.branch]
            - slow.flows(outage)[row.branch]
        )
        assert history.sensitivities[2, case] - history.sensitivities[7, case] == pytest.approx(
            moved, abs=1e-8
        )


def test_with_every_bus_a_neighbour_the_clusters_are_scipys():
    features = np.random.default_rng(0).normal(size=(30, 3))
    labels = connected_clusters(features, [(a, b) for a in range(30) for b in range(a)], 5)
    assert len(set(zip(labels, fcluster(ward(features), 5, "maxclust"), strict=True))) == 5
