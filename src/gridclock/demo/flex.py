"""A made-up flexibility market on two distribution grids.

A town's feeder is overloaded in the evening, and a rural one by the sun at noon. The meters show
the response that the cheapest bids owe, except in one quarter-hour, when only half of it comes.
"""

from datetime import date, time
from io import StringIO
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY, QUARTER_HOUR, Period, at, day_period
from gridclock.demo.delivery import Delivery, dice

HISTORY = 14 * DAY

PROVIDERS = """provider,role
Hazel Flex,aggregator
Birch Energy,supplier
Cedar Storage,supplier
"""
LINES = """line,system,from_node,to_node,limit_mw,flow_mw,limit_mvar,flow_mvar
Town north feeder,Town grid,Town substation,Town north,20,12,,
Town harbour feeder,Town grid,Town substation,Town harbour,16,9,,
Vale main feeder,Vale grid,Vale substation,Vale farms,15,-4,4,-1
Vale ridge spur,Vale grid,Vale farms,Vale ridge,18,-5,,
"""
SENSITIVITIES = """line,node,factor,reactive_factor
Vale main feeder,Vale farms,-1,-0.95
Vale main feeder,Vale ridge,-1,-0.9
Vale ridge spur,Vale ridge,-1,-0.95
"""
"""The town's are derived from its lines."""
ASSETS = """asset,provider,supplier,pool,node,up_mw,down_mw,down_mvar,activation_min,meter_reads
Heat pumps,Hazel Flex,Birch Energy,Hazel homes,Town north,2.5,1,0,5,consumption
Car chargers,Hazel Flex,Birch Energy,Hazel homes,Town north,2,2,0,2,consumption
Cold store,Birch Energy,,,Town north,2,0,0,10,consumption
Electrolyser,Birch Energy,,,Town harbour,3,9,0,5,consumption
Brick kiln,Birch Energy,,,Town harbour,1.5,0,0,40,consumption
Solar park,Birch Energy,,,Vale ridge,0,6,0,1,injection
Farm battery,Cedar Storage,,,Vale farms,4,4,2,1,injection
"""
"""The kiln is too slow for near real time, and the electrolyser too large to go down."""
OFFERS = """bid,resource,node,direction,volume_mw,min_volume_mw,price_eur_mw
homes up,Hazel homes,Town north,up,4.5,0,32
homes down,Hazel homes,Town north,down,3,1,9
cold store up,Cold store,Town north,up,2,2,58
electrolyser up,Electrolyser,Town harbour,up,3,1,41
battery up,Farm battery,Vale farms,up,4,0,47
battery down,Farm battery,Vale farms,down,4,0,24
"""
CAPACITY_BIDS = """capacity_bid,resource,node,direction,volume_mw,min_volume_mw,price_eur_mw
homes evening,Hazel homes,Town north,up,4.5,0,1.5
cold store evening,Cold store,Town north,up,2,2,2.75
"""
USUAL_MW = {"Heat pumps": 4, "Car chargers": 3, "Cold store": 2.5, "Electrolyser": 5}
EVENING_OVERLOAD_MW = {time(18): 1.2, time(18, 15): 2.6, time(18, 30): 3.4, time(18, 45): 1.8}
NOON_OVERLOAD_MW = {time(12, 30): 1.5, time(12, 45): 2.5, time(13): 2.0}
HALF_HEARTED = time(18, 30)
REACTIVE_OVERLOAD = time(13, 30)


def flex_tables(
    rng: np.random.Generator, day: date, zone: ZoneInfo, buses: pd.DataFrame, area: str
) -> dict[str, pd.DataFrame]:
    """The market's inputs for a day, and the delivery points of its assets."""
    hosts = _host_buses(buses, area)
    lines, assets = _read(LINES), _read(ASSETS).assign(metering_min=15)
    ends = lines.melt("system", ["from_node", "to_node"], value_name="node")
    nodes = ends[["node", "system"]].drop_duplicates()
    starts = pd.DatetimeIndex(day_period(day, zone).starts(QUARTER_HOUR))
    reserved = Period(at(day, time(17), zone), at(day, time(20), zone))
    evening = {"start": reserved.start, "end": reserved.end, "product": "ST-P-C"}
    cold_spell = {"situation": "cold evening", "element": "Town north feeder", "flow_mw": 23.5}
    return {
        "flex_providers": _read(PROVIDERS),
        "flex_assets": assets,
        "flex_nodes": nodes,
        "flex_lines": lines,
        "flex_sensitivities": _read(SENSITIVITIES),
        "flex_interfaces": hosts[["system", "node", "dso"]].assign(limit_mw=60, flow_mw=[-21, 4]),
        "points": _points(assets.merge(nodes), hosts),
        "flex_forecasts": _forecasts(day, zone),
        "flex_tenders": pd.DataFrame([evening]),
        "flex_tender_flows": pd.DataFrame([evening | cold_spell]),
        "flex_capacity_bids": _read(CAPACITY_BIDS).assign(**evening),
        "flex_needs": _needs(rng, starts),
        "flex_bids": _bids(rng, day, zone, starts, reserved),
        "meter": _meter(day, zone),
        "flex_transfer_prices": pd.DataFrame(
            {"time": starts[::4], "price_eur_mwh": rng.uniform(60, 110, len(starts[::4])).round(2)}
        ),
    }


def meter_deliveries(meter: pd.DataFrame, day: date, zone: ZoneInfo) -> list[Delivery]:
    """History is dated early, so that it never replaces a day on which the market has run."""
    period = day_period(day, zone)
    is_history = meter["time"] < period.start
    return [
        Delivery("meter history", {"meter": meter[is_history]}, period.start - HISTORY),
        Delivery("flexibility meters", {"meter": meter[~is_history]}, period.end),
    ]


def _read(text: str) -> pd.DataFrame:
    return pd.read_csv(StringIO(text))


def _host_buses(buses: pd.DataFrame, area: str) -> pd.DataFrame:
    """The first and the last of the area's buses that lie in an electrical zone."""
    hosts = buses[buses["zone"] == area].dropna(subset="cri_zone").iloc[[0, -1]]
    return hosts.assign(
        node=hosts["bus"], system=["Town grid", "Vale grid"], dso=["Town Networks", "Vale Networks"]
    )


def _points(assets: pd.DataFrame, hosts: pd.DataFrame) -> pd.DataFrame:
    sites = assets.merge(hosts[["system", "bus", "cri_zone"]], on="system")
    return sites[["cri_zone", "bus", "provider"]].assign(
        point=sites["asset"],
        kind=np.where(sites["pool"].notna(), "pg", "su"),
        max_mw=sites[["up_mw", "down_mw"]].max(axis=1),
    )


def _forecasts(day: date, zone: ZoneInfo) -> pd.DataFrame:
    """Around the overloads only. The reference flows hold at other times."""
    town = {clock: 20 + mw for clock, mw in EVENING_OVERLOAD_MW.items()}
    vale = {clock: -15 - mw for clock, mw in NOON_OVERLOAD_MW.items()} | {time(13, 15): -13}
    rows = [
        {"time": at(day, clock, zone), "element": element, "flow_mw": mw}
        for element, flows in (("Town north feeder", town), ("Vale main feeder", vale))
        for clock, mw in flows.items()
    ]
    reactive = {"time": at(day, REACTIVE_OVERLOAD, zone), "element": "Vale main feeder"}
    return pd.DataFrame([*rows, reactive | {"flow_mw": -11, "flow_mvar": -4.95}])


def _needs(rng: np.random.Generator, starts: pd.DatetimeIndex) -> pd.DataFrame:
    imbalance = rng.normal(0, 60, len(starts)).round(1)
    return pd.DataFrame({"time": starts, "imbalance_mw": imbalance}).assign(
        min_mw=imbalance - 50, max_mw=imbalance + 50
    )


def _bids(
    rng: np.random.Generator, day: date, zone: ZoneInfo, starts: pd.DatetimeIndex, reserved: Period
) -> pd.DataFrame:
    """The same offers all day, the solar park's by daylight, and two that are made once."""
    solar = _read(OFFERS.splitlines()[0] + "\nsolar down,Solar park,Vale ridge,down,4,0,14")
    daylight = starts[(starts >= at(day, time(10), zone)) & (starts < at(day, time(16), zone))]
    bids = pd.concat(
        pd.DataFrame({"time": times}).merge(offers, how="cross")
        for times, offers in ((starts, _read(OFFERS)), (daylight, solar))
    )
    bids["price_eur_mw"] = (bids["price_eur_mw"] * rng.uniform(0.9, 1.1, len(bids))).round(2)
    is_owed = (bids["bid"] == "homes up") & bids["time"].map(reserved.__contains__)
    bids["capacity_bid"] = is_owed.map({True: "homes evening"})
    once = _read(
        "bid,resource,node,direction,volume_mw,price_eur_mw,product\n"
        "kiln up,Brick kiln,Town harbour,up,1.5,20,NRT-P-E\n"
        "battery absorbs,Farm battery,Vale farms,down,2,6,NRT-Q-E"
    )
    return pd.concat([bids, once.assign(time=at(day, REACTIVE_OVERLOAD, zone))], ignore_index=True)


def _meter(day: date, zone: ZoneInfo) -> pd.DataFrame:
    """Each day's noise is its own, whichever day it is history for."""
    span = Period(day_period(day - HISTORY, zone).start, day_period(day, zone).end)
    times = pd.DatetimeIndex(span.starts(QUARTER_HOUR), name="time")
    local = times.tz_convert(zone)
    hour = (local.hour + local.minute / 60).to_numpy()
    use = 1 + 0.3 * np.exp(-(((hour - 18.5) / 2.5) ** 2)) - 0.15 * (local.day_of_week >= 5)
    usual = {point: mw * use for point, mw in USUAL_MW.items()} | {
        "Solar park": 8 * np.exp(-(((hour - 13) / 3.5) ** 2)),
        "Farm battery": 0 * hour,
    }
    noise = [
        dice("flexibility meters", each).normal(0, 0.015, (sum(local.date == each), len(usual)))
        for each in span.days(zone)
    ]
    mw = pd.DataFrame(usual, times) + np.concatenate(noise)
    for clock, owed in EVENING_OVERLOAD_MW.items():
        given = owed / 2 if clock == HALF_HEARTED else owed
        mw.loc[at(day, clock, zone), ["Heat pumps", "Car chargers"]] -= given * np.array([0.6, 0.4])
    for clock, owed in NOON_OVERLOAD_MW.items():
        mw.loc[at(day, clock, zone), "Solar park"] -= owed
    rows = mw.round(3).melt(var_name="point", value_name="mw", ignore_index=False).reset_index()
    absorbed = np.where(rows["time"] == at(day, REACTIVE_OVERLOAD, zone), -1.0, 0.0)
    return rows.assign(mvar=np.where(rows["point"] == "Farm battery", absorbed, np.nan))
