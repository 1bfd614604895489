"""No name in a result may change when the inputs change in their last bits."""

import numpy as np
import pandas as pd
import pytest

from gridclock.solvers.capacity.polytope import Polytope
from gridclock.solvers.ties import ascending, first_max, first_min, ranks
from tests.coupling.systems import run, system


def shaken(values, random):
    return values * (1 + random.integers(-4, 5, np.shape(values)) * np.finfo(float).eps)


def test_values_within_the_tolerance_keep_their_order():
    values = np.array([0.3, 7.0, 0.1 + 0.2, np.nan, 7.0 + 1e-12, -np.inf])
    assert (first_max(values), first_min(values[:5])) == (1, 0)
    assert ascending(values).tolist() == [5, 0, 2, 1, 4, 3]
    np.testing.assert_array_equal(ranks(values), [1, 2, 1, np.nan, 2, 0])
    assert first_max([[1, np.inf, np.inf], [2, 2.001, 0]], axis=1).tolist() == [1, 1]


@pytest.mark.parametrize("is_flat", [False, True])
def test_of_equal_rows_the_first_bounds_a_domain(is_flat):
    random = np.random.default_rng(1)
    rows, bounds = random.normal(size=(12, 4)), random.uniform(100, 900, 12)
    if is_flat:
        rows[1], bounds[:2] = -rows[0], 0.0
    alone = Polytope(rows, bounds, np.ones(4, bool)).bounding
    for _ in range(10):
        scale = np.repeat([1.0, 3.0, 0.1], 12)
        twins = shaken(np.tile(rows, (3, 1)) * scale[:, None], random)
        found = Polytope(twins, shaken(np.tile(bounds, 3) * scale, random), np.ones(4, bool))
        assert np.flatnonzero(found.bounding).tolist() == np.flatnonzero(alone).tolist()


def symmetrical():
    """Each line, unit and bid has a twin, and the two ways round the ring are alike."""
    ring = [("a", "b"), ("b", "d"), ("a", "c"), ("c", "d")]
    lines = "\n".join(f"{x}{y}{n},{x},{y},0.1,70" for x, y in ring for n in (1, 2))
    return system(
        buses="bus,zone,cri_zone\n a,A,N\n b,B,M\n c,B,M\n d,C,S",
        branches=f"branch,from_bus,to_bus,x_pu,limit_mw\n{lines}",
        units="""unit,bus,kind,max_mw,cost_eur_mwh
            a1,a,thermal,300,10
            a2,a,thermal,300,10
            b1,b,thermal,50,70
            c1,c,thermal,50,70
            d1,d,thermal,300,50
            d2,d,thermal,300,50""",
        loads="time,bus,mw\n @,b,10\n @,c,10\n @,d,400",
        schedules="time,unit,mw\n @,a1,170\n @,a2,170\n @,d1,40\n @,d2,40",
        measurements="time,unit,mw,afrr_mw\n @,a1,200,30\n @,a2,200,30",
        points="point,cri_zone,kind,max_mw,bus\n p,M,su,50,b\n q,M,su,50,c",
        cri="time,cri_zone,direction,level,cap_mw\n @,M,up,medium,30\n @,N,up,high,",
        bids="""time,bid,product,provider,area,direction,volume_mw,price_eur_mwh,activation,points
            @,m1,mfrr,P,B,up,20,90.3,sa,p
            @,m2,mfrr,P,B,up,20,90.3,sa,q""",
        flex_bids="""time,bid,node,direction,volume_mw,min_volume_mw,price_eur_mw
            @,down1,a,down,50,0,1.1
            @,down2,a,down,50,0,1.1
            @,spare,a,up,50,0,9
            @,up1,d,up,50,0,1.1
            @,up2,d,up,50,0,1.1""",
        flex_needs="time,imbalance_mw,min_mw,max_mw\n @,0,0,0",
    )


SHAKEN = {
    "branches": ["x_pu", "limit_mw"],
    "units": ["cost_eur_mwh", "max_mw"],
    "loads": ["mw"],
    "schedules": ["mw"],
    "bids": ["price_eur_mwh"],
    "flex_bids": ["price_eur_mw"],
}


@pytest.mark.parametrize(
    ("stage", "rules"),
    [
        ("domain", {}),
        ("couple", {}),
        ("couple", {"method": "nodal", "n_1": True}),
        ("redispatch", {"redispatch__n_1": True}),
        ("border_limits", {"method": "nodal"}),
        ("cri", {}),
        ("filter", {}),
        ("security", {}),
        ("exposure", {}),
        ("flex", {}),
        ("zones", {"zones__count": 4}),
    ],
)
def test_a_stage_gives_the_same_rows_whatever_the_last_bits(stage, rules):
    tables, random = symmetrical(), np.random.default_rng(0)
    expected = run(stage, tables, **rules)
    assert any(len(frame) for frame in expected.values())
    for _ in range(3):
        noisy = {
            name: tables[name].assign(**{c: shaken(tables[name][c], random) for c in columns})
            for name, columns in SHAKEN.items()
        }
        found = run(stage, tables | noisy, **rules)
        assert found.pop("warnings") == expected["warnings"]
        for name, frame in found.items():
            pd.testing.assert_frame_equal(frame, expected[name], atol=0.011, obj=name)
