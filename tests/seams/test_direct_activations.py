"""A direct activation that gridclock computes still takes its share of the next cap."""

import pandas as pd
import pytest

from tests.coupling.systems import system
from tests.seams.support import Day, in_turn, minutes

BID = "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh,activation,points"


def two_quarter_hours(first_minute=0, direct="up", direct_mw=30, **changes):
    """North may give 50 MW. After a direct activation there, 45 MW up are wanted."""
    first, second = (minutes(first_minute + n).isoformat() for n in (0, 15))
    levels = (f"{t},N,{way},medium,50" for t in (first, second) for way in ("up", "down"))
    tables = {
        "areas": "area,picasso,igcc\n A,True,True",
        "points": "point,cri_zone,kind,max_mw\n n,N,su,100\n s,S,su,100",
        "cri": "\n".join(["time,cri_zone,direction,level,cap_mw", *levels, f"{second},S,up,low,"]),
        "bids": f"""{BID}
            {first},early,mfrr,P,A,{direct},50,10,sa_da,n
            {second},n1,mfrr,P,A,up,15,20,sa,n
            {second},n2,mfrr,P,A,up,35,30,sa,n
            {second},s,mfrr,Q,A,up,50,90,sa,s""",
        "mfrr_demand": f"""time,demand,area,direction,mw,activation
            {first},now,A,{direct},{direct_mw},direct
            {second},next,A,up,45,scheduled""",
    }
    return system(**(tables | changes))


def awarded(results):
    return dict(results["mfrr_awards"].query("activation == 'scheduled'")[["bid", "mw"]].values)


@pytest.mark.parametrize(
    ("direct", "direct_mw", "awards"),
    [
        ("up", 30, {"n1": 15, "s": 30}),
        ("up", 15, {"n1": 15, "s": 30}),
        ("up", 40, {"s": 45}),
        ("down", 30, {"n1": 15, "n2": 30}),
    ],
)
def test_the_next_auction_stays_within_the_cap(direct, direct_mw, awards):
    assert awarded(in_turn("filter mari", two_quarter_hours(0, direct, direct_mw), 2)) == awards


def test_it_gives_what_the_filter_gives_when_the_activation_is_supplied():
    computed = in_turn("filter mari", two_quarter_hours(), 2)
    known = {"mfrr_activations": computed["mfrr_activations"].query("activation == 'direct'")}
    supplied = in_turn("filter mari", two_quarter_hours() | known, 2)
    pd.testing.assert_frame_equal(computed["mfrr_awards"], supplied["mfrr_awards"])
    ours, theirs = (found["mfrr_bids"].set_index("bid").loc["n2"] for found in (computed, supplied))
    assert (ours["outcome"], theirs["outcome"]) == ("capped", "filtered")
    assert "direct activations take 30 MW" in ours["reason"]
    assert ours["reason"] in theirs["reason"]


def test_a_group_goes_out_together():
    tables = two_quarter_hours()
    tables["bids"].loc[tables["bids"]["bid"].isin(["n1", "n2"]), "parent_child_group"] = "g"
    assert awarded(in_turn("filter mari", tables, 2)) == {"s": 45}


@pytest.mark.slow
def test_it_runs_on_past_midnight(tmp_path):
    last = 12 * 60 + 45
    day = Day(tmp_path / "w")
    day.load(two_quarter_hours(last))
    for minute in (last, last + 15):
        day.run("filter", "replay", time=minutes(minute))
    assert awarded(day) == {"n1": 15, "s": 30}
