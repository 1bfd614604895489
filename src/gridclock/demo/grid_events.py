"""What happens on the grid in the made-up day, placed where the computed CRI makes it matter."""

from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY, HOUR, MINUTE, Period, at, day_period, floor
from gridclock.demo.balancing import TRIP_TIME
from gridclock.demo.delivery import Delivery, long_form
from gridclock.solvers.arrays import SIGNS
from gridclock.solvers.grid import held_values
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace

TRADED_AT, TRADED_HOURS = time(10, 30), (time(16), time(18))
CAP_OVERSHOOT = 1.3
MEASURED_EVERY = 5 * MINUTE
MEASURED_UNITS = 40
SURGE_MARGIN_PCT = 3
"""aFRR drives a branch this far past the loading at which an overload is urgent."""
LEAST_SURGE_MW = 25
STRAY_SHARE = 0.06


def intraday_trade(workspace: Workspace, day: date) -> list[Delivery]:
    """A morning trade moves a medium zone past its cap, for the 11:00 update to find."""
    zone, snapshot = workspace.settings.zone, workspace.snapshot()
    period = Period(*(at(day, clock, zone) for clock in TRADED_HOURS))
    eve = at(day - DAY, time(23), zone)
    cri = snapshot.read("cri", period, eve)
    medium = cri[(cri["level"] == "medium") & (cri["time"] == period.start)]
    if medium.empty:
        return []
    row = medium.loc[(medium["cap_mw"] / medium["movable_mw"]).idxmin()]
    units, times = _units(snapshot), pd.DatetimeIndex(period.starts(HOUR))
    names = pd.Index(units["unit"])
    scheduled = np.nan_to_num(
        held_values(snapshot.read("schedules", period, eve), "unit", names, times)
    ).T
    available = held_values(snapshot.read("availability", period), "unit", names, times).T
    room = {
        "up": np.where(np.isnan(available), units["max_mw"], available) - scheduled,
        "down": scheduled - units["min_mw"].to_numpy(),
    }
    inside, opposite = (
        (units["cri_zone"] == row["cri_zone"]).to_numpy(),
        {"up": "down", "down": "up"},
    )
    sellers = room[row["direction"]].clip(0) * inside
    buyers = room[opposite[row["direction"]]].clip(0) * ~inside
    volume = np.minimum(
        CAP_OVERSHOOT * row["cap_mw"] + 10, np.minimum(sellers.sum(1), buyers.sum(1))
    )
    moved = SIGNS[row["direction"]] * volume[:, None] * (_shares(sellers) - _shares(buyers))
    schedules = long_form(times, "unit", names, scheduled + moved)
    return [Delivery("intraday trade", {"schedules": schedules}, at(day, TRADED_AT, zone))]


def measurements(workspace: Workspace, day: date) -> list[Delivery]:
    """Units on schedule, but for a surge of aFRR and a stray unit, both in zones at risk."""
    zone, snapshot = workspace.settings.zone, workspace.snapshot()
    period = day_period(day, zone)
    units = _units(snapshot).dropna(subset="cri_zone")
    units = units[units["cri_zone"].isin(snapshot.read("points")["cri_zone"])]
    loading_pct = workspace.settings.security.urgent_loading_pct + SURGE_MARGIN_PCT
    at_risk = _at_risk(snapshot.read("cri", period), units, loading_pct)
    is_at_trip = (at_risk["time"] == floor(at(day, TRIP_TIME, zone), HOUR)) & (
        at_risk["direction"] == "up"
    )
    at_risk = pd.concat([at_risk[is_at_trip], at_risk[~is_at_trip]])  # There a surge costs most.
    zones_of_events = at_risk["cri_zone"].iloc[[0, -1]] if len(at_risk) else []
    watched = (units["max_mw"].rank(ascending=False, method="first") <= MEASURED_UNITS) | units[
        "cri_zone"
    ].isin(zones_of_events)
    units, times = units[watched], pd.DatetimeIndex(period.starts(MEASURED_EVERY))
    names = pd.Index(units["unit"])
    planned, firm = (
        held_values(snapshot.read(table, period), "unit", names, times).T
        for table in ("schedules", "firm_schedules")
    )
    mw = np.nan_to_num(np.where(np.isnan(firm), planned, firm))
    afrr = np.zeros_like(mw)
    if len(at_risk):
        surge, stray = at_risk.iloc[0], at_risk.iloc[-1]
        size = (units["max_mw"] * (units["cri_zone"] == surge["cri_zone"])).to_numpy()
        afrr += np.outer(
            _minutes(times, surge["time"], 10, 25),
            SIGNS[surge["direction"]] * surge["surge_mw"] * size / size.sum(),
        )
        culprit = units["max_mw"].where(units["cri_zone"] == stray["cri_zone"]).argmax()
        stray_mw = max(STRAY_SHARE * units["max_mw"].iloc[culprit], 5)
        mw[:, culprit] += (
            _minutes(times, stray["time"], 35, 45) * SIGNS[stray["direction"]] * stray_mw
        )
    frame = long_form(times, "unit", names, mw + afrr).assign(afrr_mw=afrr.round(2).ravel())
    return [Delivery("measurements", {"measurements": frame})]


def _units(snapshot: Snapshot) -> pd.DataFrame:
    return snapshot.read("units").merge(snapshot.read("buses")[["bus", "cri_zone"]])


def _at_risk(cri: pd.DataFrame, units: pd.DataFrame, loading_pct: float) -> pd.DataFrame:
    """The medium and high hours, by how little aFRR it takes to cause an urgent overload.

    The other direction must not be high, or a stray unit could not be asked back.
    """
    highs = (cri["level"] == "high").groupby([cri["time"], cri["cri_zone"]]).transform("sum")
    cri = cri[(highs == (cri["level"] == "high")) & (cri["time"] == cri["time"].dt.floor(HOUR))]
    rows = cri[cri["cri_zone"].isin(units.loc[units["max_mw"] > 0, "cri_zone"])]
    rows = rows[rows["level"] != "low"].dropna(subset="sensitivity")
    redispatched_mw = rows[["flow_mw", "limit_mw"]].min(axis=1)
    needed = (loading_pct / 100 * rows["limit_mw"] - redispatched_mw) / rows["sensitivity"]
    return rows.assign(surge_mw=needed.clip(lower=LEAST_SURGE_MW)).sort_values(
        "surge_mw", kind="stable"
    )


def _minutes(times: pd.DatetimeIndex, hour: datetime, first: int, last: int) -> Any:
    return (times >= hour + first * MINUTE) & (times < hour + last * MINUTE)


def _shares(weights: np.ndarray) -> np.ndarray:
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(weights, total, out=np.zeros_like(weights), where=total > 0))
