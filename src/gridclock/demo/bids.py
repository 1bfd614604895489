"""Made-up providers, delivery points and their bids."""

from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import cycle, product
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import MINUTE, QUARTER_HOUR, at, day_period
from gridclock.demo.delivery import dice

PROVIDERS = ("Alder Power", "Birch Energy", "Cedar Storage", "Hazel Flex", "Rowan Hydro")
PRICES = {
    ("afrr", "up"): (95, 260),
    ("afrr", "down"): (-40, 70),
    ("mfrr", "up"): (110, 420),
    ("mfrr", "down"): (-120, 55),
}
"""The range of prices, in EUR/MWh."""
NEIGHBOUR_STEPS = 6
Offer = dict[str, object]


def providers(home: str) -> pd.DataFrame:
    return pd.DataFrame({"provider": PROVIDERS, "area": home, "ramp_mw_min": [60, 45, 200, 50, 90]})


def points(buses: pd.DataFrame, units: pd.DataFrame, home: str) -> pd.DataFrame:
    """In each electrical zone a plant, at its strongest bus, and a pool of small sites."""
    power = buses["bus"].map(units.groupby("bus")["max_mw"].sum()).fillna(0)
    ranked = buses.assign(power=power).sort_values("power", kind="stable")
    return pd.DataFrame(
        {
            "point": f"{name} {word}",
            "cri_zone": name,
            "kind": kind,
            "max_mw": mw,
            "bus": group["bus"].iloc[rank],
        }
        for name, group in ranked[ranked["zone"] == home].groupby("cri_zone")
        for word, kind, mw, rank in (("plant", "su", 120, -1), ("pool", "pg", 15, 0))
    )


def bids(
    delivery_points: pd.DataFrame,
    areas: Sequence[str],
    home: str,
    day: date,
    zone: ZoneInfo,
    sent_at: datetime,
) -> pd.DataFrame:
    """The same offers in every quarter-hour, at drifting prices. One is mistyped, one late."""
    own = pd.DataFrame(_own_offers(delivery_points)).assign(area=home, received_at=sent_at)
    abroad = [_neighbour_offers(area) for area in areas if area != home]
    offers = pd.concat([own, *abroad], ignore_index=True)
    rng = dice("bid prices", day)
    low, high = np.array(
        [PRICES[kind] for kind in zip(offers["product"], offers["direction"], strict=True)]
    ).T
    starts = pd.DataFrame({"time": day_period(day, zone).starts(QUARTER_HOUR)})
    drift = rng.normal(0, 1.5, (len(starts), len(offers))).cumsum(axis=0)
    frame = starts.merge(offers, how="cross").assign(
        price_eur_mwh=(rng.uniform(low, high) + drift).round(2).ravel()
    )
    morning = at(day, time(9), zone)
    mistyped, late = frame.index[(frame["time"] == morning) & (frame["product"] == "mfrr")][:2]
    frame.loc[mistyped, "price_eur_mwh"] = 99_999
    frame.loc[late, "received_at"] = morning - 12 * MINUTE
    return frame


def mfrr_activation(
    all_bids: pd.DataFrame, delivery_points: pd.DataFrame, start: datetime
) -> pd.DataFrame:
    """A direct activation of the first upward mFRR bid of a quarter-hour."""
    offered = all_bids[(all_bids["time"] == start) & (all_bids["product"] == "mfrr")]
    bid = offered[offered["direction"] == "up"].head(1)
    zones = bid["points"].map(delivery_points.set_index("point")["cri_zone"])
    return bid[["time", "provider", "direction"]].assign(
        cri_zone=zones, mw=bid["volume_mw"], activation="direct"
    )


def _own_offers(delivery_points: pd.DataFrame) -> list[Offer]:
    rng = dice("offers")
    plants, pools = (
        list(delivery_points.loc[delivery_points["kind"] == kind, "point"]) for kind in ("su", "pg")
    )
    offers: list[Offer] = []
    for direction in ("up", "down"):
        for number, (plant, provider) in enumerate(zip(plants, cycle(PROVIDERS))):
            common = {"provider": provider, "direction": direction, "points": plant}
            group = f"{plant} {direction}" if number % 3 == 0 else None
            afrr = {"product": "afrr", "volume_mw": int(rng.integers(15, 35)), "contracted": True}
            offers.append({"bid": f"{plant} aFRR {direction}", **common, **afrr})
            offers += [
                {
                    "bid": f"{plant} mFRR {direction} {step}",
                    **common,
                    "product": "mfrr",
                    "volume_mw": (volume_mw := int(rng.integers(15, 45))),
                    "min_volume_mw": volume_mw if step == 2 and not group else None,
                    "activation": activation,
                    "parent_child_group": group,
                    "contracted": step == 1,
                }
                for step, activation in ((1, "sa_da"), (2, "sa"))
            ]
        for first in range(0, len(pools), 3):
            portfolio = {
                "provider": PROVIDERS[3],
                "product": "mfrr",
                "volume_mw": 20,
                "activation": "sa_da",
            }
            spread = {
                "points": "|".join(pools[first : first + 3]),
                "backup_points": pools[first - 1],
            }
            offers.append(
                {
                    "bid": f"Portfolio {first // 3 + 1} {direction}",
                    "direction": direction,
                    **portfolio,
                    **spread,
                }
            )
    return offers


def _neighbour_offers(area: str) -> pd.DataFrame:
    """As a platform lists them: with no provider."""
    rng = dice(f"offers of {area}")
    return pd.DataFrame(
        {
            "bid": f"{area} aFRR {direction} {step + 1}",
            "product": "afrr",
            "provider": None,
            "area": area,
            "direction": direction,
            "volume_mw": int(rng.integers(25, 60)),
        }
        for direction, step in product(("up", "down"), range(NEIGHBOUR_STEPS))
    )
