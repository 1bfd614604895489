"""Turn local clock times into moments. Row order tells the two runs of the repeated hour apart."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.formats.tabular.sheet import Parsed, faults

FIRST, SECOND = 0.0, 1.0


def localise(wall: pd.Series, zone: ZoneInfo, series: pd.DataFrame | None) -> Parsed:
    """Without `series` the rows have no order, and the repeated hour stays ambiguous."""
    one, other = (
        wall.dt.tz_localize(zone, np.full(len(wall), is_summer), "NaT").dt.tz_convert("UTC")
        for is_summer in (True, False)
    )
    first, second = one.where(one <= other, other), other.where(one <= other, one)
    is_repeated = first < second
    run = pd.Series(np.nan, wall.index)
    if series is not None and is_repeated.any():
        run = _runs(wall, is_repeated, series)
    is_open = is_repeated & run.isna()
    return Parsed(
        first.mask(run == SECOND, second).mask(is_open),
        faults(
            wall.notna() & first.isna(),
            f"{{}} does not exist in {zone}: the clocks skip that hour.",
            "Add the offset, or set the file's `time_zone` in gridclock.toml.",
            spares_empty_rows=True,
        )
        + faults(
            is_open,
            f"{{}} happens twice in {zone}, and the order of the rows does not tell which it is.",
            "Add the offset, give both hours, or set the file's `time_zone` in gridclock.toml.",
        ),
    )


def _runs(wall: pd.Series, is_repeated: pd.Series, series: pd.DataFrame) -> pd.Series:
    """For each row in a repeated hour, whether it lies in the first or the second run of it."""
    rows = pd.DataFrame({"wall": wall, "is_repeated": is_repeated, "series": 0})
    if len(series.columns):
        rows["series"] = series.groupby(list(series), dropna=False, sort=False).ngroup()
    rows = rows[wall.notna()]
    run = pd.Series(np.nan, wall.index)
    for _, hour in rows[rows["is_repeated"]].groupby(wall.dt.normalize()):
        low, high = hour["wall"].min().floor(HOUR), hour["wall"].max().floor(HOUR) + HOUR
        near = rows[rows["wall"].between(low - HOUR, high + HOUR)]
        run.update(_runs_of_one_night(near))
    return run


def _runs_of_one_night(rows: pd.DataFrame) -> pd.Series:
    """Each series speaks for itself. One that cannot, such as a single bid, follows the file."""
    steps = np.sign(rows.groupby("series")["wall"].diff().dt.total_seconds())
    overall = steps.sum() or np.sign(rows["wall"].diff().dt.total_seconds()).sum()
    trend = steps.groupby(rows["series"]).transform("sum")
    is_alone = rows["is_repeated"].groupby(rows["series"]).transform("all")
    is_newest_first = trend.mask((trend == 0) | (is_alone & (trend.abs() < 2)), overall) < 0
    ordered = pd.concat([rows[~is_newest_first], rows[is_newest_first].iloc[::-1]])
    hour = ordered[ordered["is_repeated"]]
    in_file = rows[rows["is_repeated"]].iloc[:: -1 if overall < 0 else 1].assign(series=0)
    run = _by_pairs(hour).fillna(_by_step_back(hour)).fillna(_by_step_back(in_file))
    return _by_edge(rows) if run.isna().all() else run


def _by_pairs(hour: pd.DataFrame) -> pd.Series:
    """A clock time that a series shows twice is in the first run, and then in the second."""
    same = hour.groupby(["series", "wall"])["wall"]
    return same.cumcount().clip(upper=SECOND).where(same.transform("size") > 1)


def _by_step_back(hour: pd.DataFrame) -> pd.Series:
    """Where a series steps back exactly once, the clocks did."""
    back = (hour.groupby("series")["wall"].diff() < pd.Timedelta(0)).groupby(hour["series"])
    return back.cumsum().where(back.transform("sum") == 1)


def _by_edge(rows: pd.DataFrame) -> pd.Series:
    """A file that ends in the hour has reached its first run; one that starts there, its second."""
    hour, outside = (rows.loc[rows["is_repeated"] == flag, "wall"] for flag in (True, False))
    before, after = (outside < hour.min()).any(), (outside > hour.max()).any()
    return pd.Series(np.nan if before == after else FIRST if before else SECOND, hour.index)
