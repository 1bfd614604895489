"""Made-up mFRR demand, the mFRR bids of the other areas, and the platform's volumes."""

from collections.abc import Sequence
from datetime import date, time
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from gridclock.core.calendar import (
    HOUR,
    QUARTER_HOUR,
    QUARTER_HOUR_HOURS,
    Period,
    at,
    day_period,
    floor,
)
from gridclock.demo.bids import PRICES
from gridclock.demo.delivery import dice, long_form
from gridclock.demo.weather import daily_shape
from gridclock.solvers.arrays import SIGNS
from gridclock.store.snapshot import Snapshot

HOME_SPREAD_MW, OTHER_SPREAD_MW = 50, 25
HOME_NEED_MW = {5: 0, 6: 220, 7: 220, 9: 0, 15: 0, 17: -220, 20: -220, 22: 0}
"""By the hour on the local clock: load rises early, and the evening is windier than forecast."""
MEMORY = 0.8
"""How much of one quarter-hour's need is left in the next."""
ELASTIC = {"demand": "elastic", "direction": "up", "mw": 15, "price_eur_mwh": 170}
DIRECT = ((time(8, 3), "up", 40), (time(13, 49), "down", 30), (time(20, 47), "up", 50))
"""The home area's direct requests."""


def demand(areas: Sequence[str], day: date, zone: ZoneInfo) -> pd.DataFrame:
    """Slow noise in every area. The first also has a daily shape, and elastic and direct demand."""
    starts = pd.DatetimeIndex(day_period(day, zone).starts(QUARTER_HOUR))
    spread = [HOME_SPREAD_MW, *[OTHER_SPREAD_MW] * (len(areas) - 1)]
    kicks = dice("mFRR demand", day).normal(0, spread, (len(starts), len(areas)))
    signed = lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], kicks, axis=0)
    signed[:, 0] += daily_shape(HOME_NEED_MW, starts, zone)
    needs = long_form(starts, "area", list(areas), signed.round())
    needs = needs.assign(
        demand="need", direction=np.where(needs["mw"] > 0, "up", "down"), mw=needs["mw"].abs()
    )
    elastic = needs[(needs["area"] == areas[0]) & (needs["direction"] == "up")].assign(**ELASTIC)
    direct = pd.DataFrame(
        {
            "time": floor(at(day, clock, zone), QUARTER_HOUR),
            "demand": f"direct {clock:%H:%M}",
            "area": areas[0],
            "direction": direction,
            "mw": mw,
            "activation": "direct",
            "requested_at": pd.Timestamp(at(day, clock, zone)).tz_convert("UTC"),
        }
        for clock, direction, mw in DIRECT
    )
    return pd.concat([needs, elastic, direct], ignore_index=True)


def neighbour_bids(areas: Sequence[str], day: date, zone: ZoneInfo) -> pd.DataFrame:
    """With no provider, as a platform lists them. Of three, one is direct and one indivisible."""
    rng = dice("mFRR offers", day)
    kinds = product(areas, SIGNS, ("step", "direct", "block"))
    offers = pd.DataFrame(kinds, columns=["area", "direction", "kind"])
    name = offers["area"] + " mFRR " + offers["direction"] + " " + offers["kind"]
    volume, is_direct = rng.integers(15, 40, len(offers)), offers["kind"] == "direct"
    offers = offers.drop(columns="kind").assign(
        bid=name,
        product="mfrr",
        volume_mw=volume,
        min_volume_mw=volume * (offers["kind"] == "block"),
        activation=np.where(is_direct, "sa_da", "sa"),
        technical_link=name.where(is_direct),
    )
    starts = pd.DataFrame({"time": day_period(day, zone).starts(QUARTER_HOUR)})
    levels = [rng.uniform(*PRICES["mfrr", direction]) for direction in offers["direction"]]
    prices = levels + rng.normal(0, 1.5, (len(starts), len(offers))).cumsum(axis=0)
    return starts.merge(offers, how="cross").assign(price_eur_mwh=prices.round(2).ravel())


def platform_volumes(snapshot: Snapshot, day: Period) -> pd.DataFrame:
    """Each area's net exchange in each auction and direct activation, as the platform sums it."""
    results = snapshot.read("mfrr_results", day)
    parts = [results[["time", "area"]].assign(mwh=results["export_mw"] * QUARTER_HOUR_HOURS)]
    for flow in snapshot.read("mfrr_direct_flows", day).itertuples():
        for start in (flow.time, flow.time + QUARTER_HOUR):
            mwh = flow.mw * ((start + QUARTER_HOUR - max(start, flow.starts_at)) / HOUR)
            ends = {"area": [flow.from_area, flow.to_area], "mwh": [mwh, -mwh]}
            parts.append(pd.DataFrame(ends).assign(time=start, demand=flow.demand))
    net = pd.concat(parts, ignore_index=True).reindex(columns=["time", "area", "demand", "mwh"])
    mwh = net.groupby(["time", "area", "demand"], dropna=False)["mwh"].sum()
    energy = pd.DataFrame({"import_mwh": (-mwh).clip(lower=0), "export_mwh": mwh.clip(lower=0)})
    return energy.groupby(["time", "area"]).sum().round(3).abs().reset_index()
