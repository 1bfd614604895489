"""The CRI of a quarter-hour at T-45, and how it differs from the one in force."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR, floor
from gridclock.settings.congestion import CriSettings
from gridclock.solvers.cri.determination import period_levels, worst_levels
from gridclock.solvers.cri.risks import Risk, Risks, risk_of
from gridclock.solvers.cri.shifts import most_offered, movable_mw, zone_shifts
from gridclock.solvers.grid.periods import holding
from gridclock.solvers.grid.states import scheduled_starts
from gridclock.solvers.records import records
from gridclock.tables.frames import Frames


def redetermine(
    planned: Frames,
    remedied: Frames,
    offered: tuple[pd.DataFrame, pd.DataFrame],
    quarter_hours: pd.DatetimeIndex,
    rules: CriSettings,
) -> pd.DataFrame:
    """Rows of `cri` for each quarter-hour: the worst of itself and its hour's other periods.

    Only the quarter-hour itself counts with its remedies and the bids that the flexibility market
    has forwarded, since those of later periods are not yet decided. `offered` holds the volumes
    without and with those bids.
    """
    submitted, with_forwarded = offered
    periods = scheduled_starts(planned)
    periods = periods[periods.floor(HOUR).isin(quarter_hours.floor(HOUR))]
    own = scheduled_starts(remedied)
    own = own[own.floor(QUARTER_HOUR).isin(quarter_hours)].union(quarter_hours)
    as_planned = period_levels(planned, movable_mw(planned, submitted, periods), periods, rules)
    movable = np.maximum(
        movable_mw(remedied, with_forwarded[with_forwarded["time"].isin(quarter_hours)], own),
        most_offered(submitted, zone_shifts(planned["buses"]), periods)[:, holding(periods, own)],
    )
    as_remedied = period_levels(remedied, movable, own, rules)
    candidates = [
        as_remedied.assign(time=as_remedied["time"].dt.floor(QUARTER_HOUR)),
        _other_periods(periods, quarter_hours).merge(as_planned.rename(columns={"time": "period"})),
    ]
    return worst_levels(pd.concat(candidates).drop(columns="period"))


def _other_periods(periods: pd.DatetimeIndex, quarter_hours: pd.DatetimeIndex) -> pd.DataFrame:
    """For each quarter-hour, the periods of its hour that do not overlap it."""
    pairs = pd.DataFrame(
        {
            "time": quarter_hours,
            "hour": quarter_hours.floor(HOUR),
            "held": periods[holding(periods, quarter_hours)],
        }
    ).merge(pd.DataFrame({"period": periods, "hour": periods.floor(HOUR)}))
    is_other = (pairs["period"] < pairs["held"]) | (pairs["period"] >= pairs["time"] + QUARTER_HOUR)
    return pairs.loc[is_other, ["time", "period"]]


def changes(found: pd.DataFrame, standing: Risks, earlier: pd.DataFrame) -> pd.DataFrame:
    """The rows of `cri_updates`: where a level or cap found is not the one in force.

    `standing` is the CRI without any update of T-45, and `earlier` the updates of earlier runs.
    An update holds to the end of its hour, unless a later determination has replaced it.
    """
    updated = {_place(row): risk_of(row) for row in records(earlier)}
    return pd.DataFrame(_changes(found, standing, updated))


def _changes(
    found: pd.DataFrame, standing: Risks, updated: dict[tuple[datetime, str, str], Risk]
) -> Iterator[Mapping[str, Any]]:
    for row in records(found):
        risk = risk_of(row)
        before = _later(standing.get(row.time, {}).get(_place(row)[1:]), updated.get(_place(row)))
        if before is None or (before.level, before.cap_mw) != (risk.level, risk.cap_mw):
            updated[_place(row)] = risk
            yield row._asdict() | {
                "previous_level": before and before.level,
                "previous_cap_mw": before and before.stated_cap_mw,
            }


def _place(row: Any) -> tuple[datetime, str, str]:
    return floor(row.time, HOUR), row.cri_zone, row.direction


def _later(standing: Risk | None, update: Risk | None) -> Risk | None:
    if standing and update and standing.issued_at and update.issued_at:
        return standing if standing.issued_at > update.issued_at else update
    return update or standing
