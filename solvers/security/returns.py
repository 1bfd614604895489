"""Requests to return to schedule."""

from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.cri.risks import Risk, Risks
from gridclock.solvers.grid import held_values, period_starts
from gridclock.solvers.reasons import clock, mw
from gridclock.solvers.records import records
from gridclock.tables.frames import Frames


def return_requests(tables: Frames, risks: Risks, settings: Settings) -> pd.DataFrame:
    """Ask back each unit that is off its schedule in the direction of a medium or high CRI.

    A unit with no schedule has none to return to.
    """
    firsts = _deviations(tables, settings).drop_duplicates(["quarter_hour", "unit", "direction"])
    rows = [
        _request(row, risk, settings)
        for row in records(firsts)
        if (risk := risks.get(row.quarter_hour, {}).get((row.cri_zone, row.direction)))
        and not risk.is_low
    ]
    return pd.DataFrame(rows)


def _firm_mw(tables: Frames, units: pd.Index, times: pd.DatetimeIndex) -> Floats:
    """By unit and time: its latest schedule, unless that has changed since T-45.

    Supplied schedules hide those of redispatch, so the one that it started from is no change.
    """
    latest, firm = held_values(tables["schedules"], "unit", units, times), tables["firm_schedules"]
    before, after = (held_values(firm, "unit", units, times, mw) for mw in ("scheduled_mw", "mw"))
    was_fixed = times.floor(QUARTER_HOUR).isin(firm["time"])
    return np.where(was_fixed & (abs(latest - before) > NOISE_MW), after, latest)


def _deviations(tables: Frames, settings: Settings) -> pd.DataFrame:
    """Balancing energy that the operator asked for is no deviation."""
    rules = settings.security
    units = tables["units"][["unit", "bus", "max_mw"]].merge(tables["buses"][["bus", "cri_zone"]])
    measured = tables["measurements"].merge(units).sort_values("time", kind="stable")
    names, times = pd.Index(units["unit"]), period_starts([measured])
    scheduled = _firm_mw(tables, names, times)[
        names.get_indexer(measured["unit"]), times.get_indexer(measured["time"])
    ]
    gap = (measured["mw"] - measured["afrr_mw"] - measured["mfrr_mw"] - scheduled).round(6)
    share = measured["max_mw"] * rules.deviation_tolerance_pct / 100
    deviations = measured.assign(
        quarter_hour=measured["time"].dt.floor(QUARTER_HOUR),
        direction=np.where(gap > 0, "up", "down"),
        scheduled_mw=scheduled,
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
