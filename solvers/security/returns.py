"""Requests to return to schedule."""

from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.settings import Settings
from gridclock.solvers.arrays import Floats
from gridclock.solvers.cri.risks import Risk, Risks
from gridclock.solvers.grid import held_values, period_starts
from gridclock.solvers.grid.periods import is_covered
from gridclock.solvers.grid.remedial import awarded_mw, delivered_mw
from gridclock.solvers.reasons import clock, mw
from gridclock.solvers.records import records
from gridclock.tables.frames import Frames


def return_requests(tables: Frames, risks: Risks, settings: Settings) -> pd.DataFrame:
    """Ask back each unit that is off its schedule in the direction of a medium or high CRI.

    Nobody is asked to return in a direction that is high.
    """
    firsts = _deviations(tables, settings).drop_duplicates(["quarter_hour", "unit", "direction"])
    rows = []
    for row in records(firsts):
        in_force = risks.get(row.quarter_hour, {})
        risk = in_force.get((row.cri_zone, row.direction))
        way_back = in_force.get((row.cri_zone, "down" if row.direction == "up" else "up"))
        if risk and not risk.is_low and not (way_back and way_back.level == "high"):
            rows.append(_request(row, risk, settings))
    return pd.DataFrame(rows)


def _firm_mw(tables: Frames, units: pd.Index, times: pd.DatetimeIndex) -> Floats:
    """By unit and time: the schedule that redispatch left it with, or else its latest.

    No row means 0 MW, but where no unit has one there is nothing to return to.
    """
    latest, firm = tables["schedules"], tables["firm_schedules"]
    mw = np.where(is_covered(latest, times), 0.0, np.nan)
    fixed = held_values(firm, "unit", units, times)
    fixed[:, ~times.floor(QUARTER_HOUR).isin(firm["time"])] = np.nan
    for values in (held_values(latest, "unit", units, times), fixed):
        mw = np.where(np.isnan(values), mw, values)
    return mw


def _flexibility_mw(tables: Frames, measured: pd.DataFrame, gap: pd.Series) -> Floats:
    """The part of each deviation that is awarded at its bus, shared pro rata among its units."""
    buses, times = pd.Index(tables["buses"]["bus"]), period_starts([measured])
    place = buses.get_indexer(measured["bus"]), times.get_indexer(measured["time"])
    awarded = awarded_mw(tables, buses, times)[place]
    along = gap.where(gap * awarded > 0, 0.0)
    total = along.groupby(list(place)).transform("sum").to_numpy()
    return np.asarray(along * delivered_mw(total, awarded) / np.where(total == 0, 1.0, total))


def _deviations(tables: Frames, settings: Settings) -> pd.DataFrame:
    """Balancing energy and flexibility that the operator asked for are no deviation."""
    rules = settings.security
    units = tables["units"][["unit", "bus", "max_mw"]].merge(tables["buses"][["bus", "cri_zone"]])
    measured = tables["measurements"].merge(units).sort_values("time", kind="stable")
    names, times = pd.Index(units["unit"]), period_starts([measured])
    scheduled = _firm_mw(tables, names, times)[
        names.get_indexer(measured["unit"]), times.get_indexer(measured["time"])
    ]
    gap = measured["mw"] - measured["afrr_mw"] - measured["mfrr_mw"] - scheduled
    flexibility = _flexibility_mw(tables, measured, gap)
    gap = (gap - flexibility).round(6)
    share = measured["max_mw"] * rules.deviation_tolerance_pct / 100
    deviations = measured.assign(
        quarter_hour=measured["time"].dt.floor(QUARTER_HOUR),
        direction=np.where(gap > 0, "up", "down"),
        scheduled_mw=(scheduled + flexibility).round(6),
        deviation_mw=gap.abs(),
    )
    return deviations[gap.abs() > share.clip(lower=rules.deviation_tolerance_mw)]


def _request(row: Any, risk: Risk, settings: Settings) -> dict[str, object]:
    balancing = row.afrr_mw + row.mfrr_mw
    reason = (
        f"Unit {row.unit} must return to its schedule of {mw(row.scheduled_mw)}. "
        f"At {clock(row.time, settings.zone)} it gave {mw(row.mw)}"
        f"{f', with {mw(balancing)} of balancing energy' if balancing else ''}: "
        f"{mw(row.deviation_mw)} too {'much' if row.direction == 'up' else 'little'}. "
        f"{row.cri_zone} is {risk.describe(settings.zone)}."
    )
    return {
        "time": row.quarter_hour,
        "unit": row.unit,
        "direction": row.direction,
        "requested_at": row.time,
        "cri_zone": row.cri_zone,
        "level": risk.level,
        "scheduled_mw": row.scheduled_mw,
        "measured_mw": row.mw,
        "deviation_mw": row.deviation_mw,
        "reason": reason,
    }
