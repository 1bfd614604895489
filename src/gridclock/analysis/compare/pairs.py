"""Each published value beside ours, at the publisher's resolution."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.analysis.compare.counterparts import Figures, Question, counterpart
from gridclock.analysis.compare.records import Record, pieces
from gridclock.analysis.compare.reported import VALUES, Series, series_in
from gridclock.core.calendar import DAY, QUARTER_HOUR, Period

RESULTS = ("afrr_cycles", "mfrr_results", "imbalance_terms")
RUNNING_ON = ("mfrr_activations", "mfrr_direct_flows")
"""Their direct activations last through the next quarter-hour."""


@dataclass(frozen=True, order=True)
class Compared:
    """A series as it is compared."""

    series: Series
    resolution: timedelta
    areas: tuple[str, ...]
    explained_by: str


@dataclass
class Pairs:
    frames: dict[Compared, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    """`reported`, `ours` and `explained_at` by time. Ours is empty where we have no figure."""
    not_calculated: set[Series] = field(default_factory=set)
    strangers: set[str] = field(default_factory=set)
    """Published areas that were none of ours at some time."""
    areas: set[str] = field(default_factory=set)
    """Ours."""


def pairs_in(record: Record, period: Period, zone: ZoneInfo) -> Pairs:
    pairs = Pairs()
    for piece in pieces(record, period, zone):
        published = {table: record.read(table, piece) for table in VALUES}
        if any(map(len, published.values())):
            _add(pairs, published, _reader(record, piece), zone)
    return pairs


def _reader(record: Record, period: Period) -> Callable[[str], pd.DataFrame]:
    earlier = Period(period.start - QUARTER_HOUR, period.end)
    return cache(lambda table: record.read(table, earlier if table in RUNNING_ON else period))


def _add(
    pairs: Pairs,
    published: dict[str, pd.DataFrame],
    read: Callable[[str], pd.DataFrame],
    zone: ZoneInfo,
) -> None:
    own_areas = {area for table in ("areas", *RESULTS) for area in read(table)["area"].unique()}
    meaning = _meanings(own_areas, read("area_aliases"))
    pairs.areas |= own_areas
    for table, rows in published.items():
        for series, values, resolution in series_in(table, rows):
            if (figures_for := counterpart(series)) is None:
                pairs.not_calculated.add(series)
                continue
            areas, to_areas = (meaning(name) for name in (series.area, series.to_area))
            named = {series.area: areas, series.to_area: to_areas}
            if strangers := {name for name, ours in named.items() if name and not ours}:
                pairs.strangers |= strangers
                continue
            figures = figures_for(Question(series, resolution, areas, to_areas, read))
            resolution = max(resolution, figures.step)
            key = Compared(series, resolution, tuple(areas), figures.explained_by)
            pairs.frames[key].append(_aligned(values, figures, key, zone))


def _meanings(own_areas: set[str], aliases: pd.DataFrame) -> Callable[[str], list[str]]:
    """Our areas for a published name: by its aliases, or else by the name itself in any case."""
    by_alias = aliases["area"].groupby(aliases["alias"].str.casefold()).agg(list).to_dict()

    def meaning(name: str) -> list[str]:
        same = (
            [name]
            if name in own_areas
            else [a for a in own_areas if a.casefold() == name.casefold()]
        )
        named = by_alias.get(name.casefold(), same)
        return sorted(named) if own_areas.issuperset(named) else []

    return meaning


def _aligned(values: pd.Series, figures: Figures, key: Compared, zone: ZoneInfo) -> pd.DataFrame:
    """A volume of more than a quarter-hour is only compared where we have all of its period."""
    reported = values.groupby(_starts(values.index.to_series(), key.resolution, zone)).mean()
    rows = figures.rows.reset_index(drop=True)
    starts = _starts(rows["time"], key.resolution, zone)
    weights = rows["weight"].groupby(starts)
    if figures.extreme:
        ours = rows["value"].groupby(starts).agg(figures.extreme)
    else:
        ours = (rows["value"] * rows["weight"]).groupby(starts).sum() / weights.sum()
    if key.resolution > QUARTER_HOUR and not key.series.is_price:
        due = values.groupby(_starts(values.index.to_series(), key.resolution, zone)).size()
        held = rows["time"].dt.floor(QUARTER_HOUR).groupby(starts).nunique()
        ours = ours[held >= due.reindex(held.index)]
    weightiest = rows["time"].take(weights.idxmax().astype(int)).set_axis(weights.sum().index)
    both = {"reported": reported, "ours": ours, "explained_at": weightiest}
    return pd.DataFrame({name: column.reindex(reported.index) for name, column in both.items()})


def _starts(times: pd.Series, resolution: timedelta, zone: ZoneInfo) -> pd.Series:
    if resolution < DAY:
        return times.dt.floor(resolution)
    return times.dt.tz_convert(zone).dt.normalize().dt.tz_convert("UTC")
