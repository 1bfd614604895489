"""Two made-up hours on a small meshed grid, with every market open."""

import numpy as np
import pandas as pd

from tests.coupling.systems import NOON, meshed

QUARTER_HOURS = pd.date_range(NOON, periods=8, freq="15min")
ZONE_OF = {"A east": "A", "A west": "A", "B": "B", "C": "C"}
NTC_MW = 150
DIRECTIONS = ["up", "down"]


def crossed(**values):
    return pd.MultiIndex.from_product(values.values(), names=list(values)).to_frame(index=False)


def random_day(seed):
    """Only A and B, and B and C, have an NTC. One unit is a store."""
    random, tables = np.random.default_rng(seed), meshed(seed)
    buses, units = tables["buses"], tables["units"]
    buses["cri_zone"] = buses["zone"]
    tables["branches"]["limit_mw"] *= 1.5
    units.loc[6, ["kind", "max_mw", "storage_mwh", "cost_eur_mwh"]] = "storage", 60, 100, 0
    areas = pd.DataFrame({"area": list(ZONE_OF), "bidding_zone": list(ZONE_OF.values())})
    ntc = pd.DataFrame(map(list, ["AB", "BA", "BC", "CB"]), columns=["from_zone", "to_zone"])
    return tables | {
        "areas": areas.assign(picasso=True, igcc=True),
        "ntc": ntc.assign(limit_mw=NTC_MW),
        "points": pd.DataFrame(
            {"point": areas["area"], "cri_zone": areas["bidding_zone"], "kind": "su", "max_mw": 99}
        ),
        **_flexibility(random, buses["bus"]),
        **_balancing(random),
    }


def _flexibility(random, buses):
    bids = crossed(time=QUARTER_HOURS, node=buses, direction=DIRECTIONS)
    volume = random.integers(2, 12, len(bids))
    return {
        "flex_bids": bids.assign(
            bid=bids["node"] + bids["direction"],
            volume_mw=volume + 0.5,
            min_volume_mw=volume * (random.random(len(bids)) < 0.2),
            price_eur_mw=random.uniform(2, 30, len(bids)).round(2),
        ),
        "flex_needs": pd.DataFrame(
            {"time": QUARTER_HOURS, "imbalance_mw": 0, "min_mw": 0, "max_mw": 0}
        ),
    }


def _balancing(random):
    bids = crossed(time=QUARTER_HOURS, area=ZONE_OF, product=["afrr", "mfrr"], direction=DIRECTIONS)
    is_up = bids["direction"] == "up"
    wanted = crossed(time=QUARTER_HOURS, area=ZONE_OF)
    cycles = crossed(time=pd.date_range(NOON, periods=1800, freq="4s"), area=ZONE_OF)
    by_minute = random.normal(0, 250, (120, len(ZONE_OF)))
    return {
        "bids": bids.assign(
            bid=bids["area"] + bids["product"] + bids["direction"],
            provider=bids["area"] + " provider",
            volume_mw=random.integers(40, 160, len(bids)),
            price_eur_mwh=random.integers(0, 90, len(bids)) + 100 * is_up,
            activation=np.where(bids["product"] == "mfrr", "sa", None),
            points=bids["area"].where(random.random(len(bids)) < 0.3),
        ),
        "mfrr_demand": wanted.assign(
            demand="need",
            direction=random.choice(DIRECTIONS, len(wanted)),
            mw=random.integers(1, 60, len(wanted)),
        ),
        "demand": cycles.assign(mw=by_minute.repeat(15, axis=0).ravel().round(1)),
    }
