"""Baselines for the requested spells: declared, or from history with a same-day adjustment."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import INSTANT, MINUTE, QUARTER_HOUR, Period, day_of, floor, local_text
from gridclock.settings import Settings
from gridclock.solvers.arrays import Floats
from gridclock.solvers.flex.history import History, TooLittleHistoryError
from gridclock.solvers.flex.readings import CHANNELS, MW, ByPoint, Readings, by_day, mean_of_known

DECIMALS = 9


@dataclass
class Baselines:
    frames: list[pd.DataFrame] = field(default_factory=list)
    lacks: list[tuple[str, str]] = field(default_factory=list)
    """The point and the reason, for each spell that has no baseline."""
    notes: list[str] = field(default_factory=list)


def requests_with_awards(requests: pd.DataFrame, activations: pd.DataFrame) -> pd.DataFrame:
    """An award requests a baseline for its quarter-hour, at each asset behind it."""
    awarded = activations[["point"]].assign(
        start=activations["time"], end=activations["time"] + QUARTER_HOUR, activated=True
    )
    return pd.concat([requests, awarded]).drop_duplicates()


def baselines(
    requests: pd.DataFrame,
    meter: pd.DataFrame,
    declared: pd.DataFrame,
    period: Period,
    settings: Settings,
) -> Baselines:
    """Serve the requests that touch the period. Earlier ones only mark their days as activated."""
    zone, found = settings.zone, Baselines()
    is_due = (requests["start"] < period.end) & (requests["end"] > period.start)
    points = requests.loc[is_due, "point"]
    meters = ByPoint(meter[meter["point"].isin(points)], zone)
    schedules = ByPoint(declared if settings.baseline.use_declared else declared.iloc[:0], zone)
    for point, rows in requests[requests["point"].isin(points)].groupby("point"):
        activations = [Period(row.start, row.end) for row in rows.itertuples() if row.activated]
        days = frozenset(day for activation in activations for day in activation.days(zone))
        history = History(meters[point], days, settings.baseline)
        site = _Site(point, history, schedules[point], activations)
        for spell in filter(period.overlaps, site.spells(rows)):
            try:
                found.frames.append(site.baseline(spell, found.notes))
            except TooLittleHistoryError as lack:
                when = local_text(spell.start, zone)
                found.lacks.append(
                    (point, f"Point {point} has too little history for {when}: {lack}.")
                )
    return found


@dataclass(frozen=True, eq=False)
class _Site:
    point: str
    history: History
    schedule: Readings
    activations: list[Period]

    @property
    def zone(self) -> ZoneInfo:
        return self.history.meter.zone

    def spells(self, requests: pd.DataFrame) -> list[Period]:
        """Requests widened to whole intervals. One that follows on an activation continues it."""
        spells: list[Period] = []
        active_until: datetime | None = None
        for request in requests.sort_values("start").itertuples():
            step = self._interval(request.start)
            start, end = floor(request.start, step), floor(request.end - INSTANT, step) + step
            if spells and (start < spells[-1].end or start == active_until):
                earlier = spells.pop()
                start, end = earlier.start, max(end, earlier.end)
            spells.append(Period(start, end))
            active_until = end if request.activated else active_until
        return spells

    def baseline(self, spell: Period, notes: list[str]) -> pd.DataFrame:
        step = self._interval(spell.start)
        values, adjustment = self.schedule.during(spell), np.zeros(len(CHANNELS))
        methods = ["declared schedule"] * len(values)
        if not np.isfinite(values[:, MW]).all():
            values, methods = self._from_history(spell)
            adjustment = self._adjustment(spell.start)
        if np.isnan(adjustment[MW]):
            notes.append(
                f"The baseline of point {self.point} for {local_text(spell.start, self.zone)} is "
                "not adjusted: the hours before it have no reading that can be compared."
            )
        adjustment = np.nan_to_num(adjustment)
        firsts = np.arange(0, len(values), step // MINUTE)
        means = np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values))[:, None]
        return pd.DataFrame((means + adjustment).round(DECIMALS), columns=CHANNELS).assign(
            time=spell.starts(step),
            point=self.point,
            adjustment_mw=adjustment[MW].round(DECIMALS),
            method=methods[:: step // MINUTE],
        )

    def _interval(self, moment: datetime) -> timedelta:
        readings = self.history.meter if self.history.meter.days else self.schedule
        return readings.interval(day_of(moment, self.zone))

    def _from_history(self, spell: Period) -> tuple[Floats, list[str]]:
        """Minute by minute. Each local day has its own like days."""
        parts = [(self.history.profile(day), part) for day, part in by_day(spell, self.zone)]
        methods = [profile.method for profile, part in parts for _ in profile.values[part]]
        return np.concatenate([profile.values[part] for profile, part in parts]), methods

    def _adjustment(self, start: datetime) -> Floats:
        """The mean of meter less baseline over the hours before, outside gaps and activations."""
        minutes = round(timedelta(hours=self.history.rules.adjustment_hours) / MINUTE)
        if not minutes:
            return np.zeros(len(CHANNELS))
        window = Period(start - minutes * MINUTE, start)
        gaps = np.concatenate([self._gaps(day, part) for day, part in by_day(window, self.zone)])
        for activation in filter(window.overlaps, self.activations):
            first = max((activation.start - window.start) // MINUTE, 0)
            gaps[first : -((window.start - activation.end) // MINUTE)] = np.nan
        return mean_of_known(gaps)

    def _gaps(self, day: date, part: slice) -> Floats:
        metered = self.history.meter.of_day(day)[part]
        try:
            return metered - self.history.profile(day).values[part]
        except TooLittleHistoryError:
            return np.full_like(metered, np.nan)
