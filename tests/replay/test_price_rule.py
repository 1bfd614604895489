"""PICASSO's price rule of August 2024."""

import numpy as np
import pandas as pd

import gridclock
from gridclock.core.calendar import CYCLE, HOUR
from tests.replay.support import START, frame, series
from tests.support import rows

RULE = {"replay.price_rule": 2024}
AREAS = frame("areas", area=["A", "B"], picasso=True, igcc=True)


def offers(times, *steps):
    """Each step is an area, a direction and a price, for 10 MW."""
    return pd.DataFrame(
        {"time": time, "bid": f"b{n}", "product": "afrr", "provider": f"P{area}", "area": area}
        | {"direction": direction, "volume_mw": 10, "price_eur_mwh": price}
        for time in times
        for n, (area, direction, price) in enumerate(steps)
    )


def test_each_area_counts_as_far_as_its_controller_has_come():
    """35 MW upward take A's two bids and 15 MW of B's; 15 MW downward take A's and 5 MW of B's."""
    cycles = {
        (35, 20, 15): 90,
        (35, 99, 99): 90,
        (35, 20, 10): 70,
        (35, 10, 3): 60,
        (35, 4, -8): 50,
        (35, -4, 0): (50 + 20) / 2,
        (-15, -10, -1): 5,
        (-15, -3, 2): 20,
    }
    demand, *outputs = zip(*cycles, strict=True)
    steps = [("A", "up", 50), ("B", "up", 60), ("A", "up", 70), ("B", "up", 90)]
    tables = {
        "areas": AREAS,
        "borders": rows("borders", "from_area,to_area,limit_mw\nA,B,\nB,A,"),
        "bids": offers([START], *steps, ("A", "down", 20), ("B", "down", 5)),
        "demand": pd.concat(
            series("demand", "mw", mw, area=area) for area, mw in (("A", demand), ("B", [0] * 8))
        ),
        "controller_outputs": pd.concat(
            series("controller_outputs", "mw", mw, area=area)
            for area, mw in zip("AB", outputs, strict=True)
        ),
    }
    found = gridclock.compute("replay", tables, settings=RULE)["afrr_cycles"]
    assert found["price_eur_mwh"].tolist() == np.repeat(list(cycles.values()), 2).tolist()


def test_our_own_controller_ramps_on_from_the_hour_before(tmp_path):
    """At 0.5 MW a cycle, from 15 cycles before the hour, it passes 10 MW in the hour's sixth."""
    workspace = gridclock.Workspace.create(tmp_path)
    times = pd.date_range(START - HOUR / 4, START + HOUR, freq=CYCLE, inclusive="left")
    workspace.load(
        {
            "areas": AREAS[:1],
            "providers": rows("providers", "provider,area,ramp_mw_min\nPA,A,7.5"),
            "bids": offers(times[::225], ("A", "up", 50), ("A", "up", 70)),
            "demand": pd.DataFrame(
                {"time": times, "area": "A", "mw": 18.0 * (times >= START - 15 * CYCLE)}
            ),
        }
    )
    workspace.run("replay", time=START, settings=RULE)
    cycles, requests = (workspace.read(table) for table in ("afrr_cycles", "controller_outputs"))
    assert cycles["time"].iloc[0] == START
    assert requests["mw"][:7].tolist() == [8, 8.5, 9, 9.5, 10, 10.5, 11]
    assert cycles["price_eur_mwh"].tolist() == [50] * 5 + [70] * 895
    assert "The controller of A gave 8 MW" in str(workspace.explain_price("A", time=START))
