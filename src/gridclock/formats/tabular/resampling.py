"""Bring a series to its table's period. Power keeps its mean, and energy its sum."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import DAY, QUARTER_HOUR
from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.tables.frames import FILE, LINE, columns_of, conform
from gridclock.tables.spec import Column, Table

MOST_ROWS = 20_000_000


def finer_resolution(table: Table, frame: pd.DataFrame) -> timedelta | None:
    """The usual distance between a series' rows, if that is less than the table's period."""
    if not table.has_fixed_step or (frame["time"] == frame["time"].dt.floor(table.step)).all():
        return None
    gaps = frame.sort_values("time").groupby(list(table.series))["time"].diff()
    usual = gaps[gaps > timedelta()].mode()
    return usual.iloc[0].to_pytimedelta() if len(usual) and usual.iloc[0] < table.step else None


def shifted(times: pd.Series, by: timedelta, zone: ZoneInfo) -> pd.Series:
    """Where all times show the same on the zone's clocks, a day is one of its calendar."""
    if abs(by) != DAY:
        return times + by
    wall = times.dt.tz_convert(zone).dt.tz_localize(None)
    if (wall - wall.dt.normalize()).nunique() > 1:
        return times + by
    local = (wall + by).dt.tz_localize(zone, np.ones(len(wall), bool), "shift_forward")
    return local.dt.tz_convert("UTC")


def resample(
    table: Table, frame: pd.DataFrame, resolution: timedelta, zone: ZoneInfo
) -> tuple[pd.DataFrame, list[str]]:
    """Rows that last `resolution`, as rows of the table. Hourly tables take quarter-hours too."""
    step = table.step if resolution >= table.step else min(table.step, QUARTER_HOUR)
    if frame.empty or step == resolution or frame.duplicated(list(table.key)).any():
        return frame, []  # The gate reports a repeated key, which a mean would hide.
    lengths = shifted(frame["time"], resolution, zone) - frame["time"]
    if table.keeps_defects:
        return repeated(frame, (lengths // step).clip(lower=1), step), []
    pieces, note = _cut(frame, lengths, step), ""
    groups = pieces.groupby(list(table.key), dropna=False, sort=False)
    result = groups.first()
    for column in columns_of(table, frame.columns):
        if column.kind == "number":
            result[column.name] = _merged(column, pieces, groups.ngroup())
    if partial := int((groups["_seconds"].sum() < step.total_seconds()).sum()):
        note = f" {counted(partial, 'period')} had data for only a part."
    return conform(table, result.reset_index()), [
        f"{frame[FILE].iloc[0]}: resampled from {resolution.total_seconds():g} s to "
        f"{step.total_seconds():g} s, keeping the mean of power and the sum of energy.{note}"
    ]


def repeated(frame: pd.DataFrame, counts: object, step: object) -> pd.DataFrame:
    """Each row as many times as its count, one step later each time."""
    each = np.broadcast_to(np.asarray(counts), len(frame))
    if each.sum() > MOST_ROWS:
        raise InputError(
            f"This series would fill more than {MOST_ROWS:,} rows.",
            "Check its resolution, or split the file.",
            Place(frame[FILE].iloc[0], int(frame[LINE].iloc[0])),
        )
    rows = frame.take(np.repeat(np.arange(len(frame)), each)).reset_index(drop=True)
    within = np.arange(len(rows)) - np.repeat(np.cumsum(each) - each, each)
    steps = np.repeat(np.broadcast_to(np.asarray(step, "timedelta64[us]"), len(frame)), each)
    return rows.assign(time=rows["time"] + within * steps)


def _cut(frame: pd.DataFrame, lengths: pd.Series, step: timedelta) -> pd.DataFrame:
    """One piece of each row for every period that it touches, with the seconds that they share."""
    first = frame["time"].dt.floor(step)
    counts = -((first - frame["time"] - lengths) // step)
    rows = frame.assign(_start=frame["time"], _length=lengths.dt.total_seconds(), time=first)
    pieces = repeated(rows, counts, step)
    lead = (pieces["_start"] - pieces["time"]).dt.total_seconds()
    end = (lead + pieces["_length"]).clip(upper=step.total_seconds())
    return pieces.assign(_seconds=end - lead.clip(lower=0))


def _merged(column: Column, pieces: pd.DataFrame, group: pd.Series) -> object:
    values, seconds = pieces[column.name], pieces["_seconds"]
    if column.unit in ("MWh", "EUR"):
        return (values * seconds / pieces["_length"]).groupby(group).sum(min_count=1).to_numpy()
    total = (values * seconds).groupby(group).sum(min_count=1)
    return (total / seconds.where(values.notna()).groupby(group).sum()).to_numpy()
