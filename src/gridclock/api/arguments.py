"""Take a caller's paths, frames, days and times by the rules of the command line."""

import hashlib
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core import calendar
from gridclock.core.calendar import DAY
from gridclock.core.errors import InputError
from gridclock.formats import read_frame, read_paths
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.reading import Reading
from gridclock.operations.periods import days_from_to
from gridclock.settings import Settings

Location = str | PathLike[str]
Data = Location | Iterable[Location] | Mapping[str, pd.DataFrame]
"""A file or folder, several of them, or frames by the name of their table."""
Day = str | date
Moment = str | datetime
Changes = Mapping[str, object]
"""Settings by their path: `{"coupling.min_ram": 0.7}`."""


class GridclockWarning(UserWarning):
    """What the command line would print as a warning."""


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """`depth` counts our own calls between the caller's code and this one."""
    for message in dict.fromkeys(messages):
        warnings.warn(message, GridclockWarning, stacklevel=depth + 2)


def readings_of(data: Data, settings: Settings, subfolders: bool = True) -> list[Reading]:
    if isinstance(data, pd.DataFrame):
        raise InputError("A frame does not say which table it is.", 'Pass {"bids": frame}.')
    if isinstance(data, Mapping):
        return [_reading_of(table, frame, settings) for table, frame in data.items()]
    paths = [data] if isinstance(data, str | PathLike) else data
    return read_paths((Path(path).resolve() for path in paths), settings, subfolders)


def _reading_of(table: str, frame: pd.DataFrame, settings: Settings) -> Reading:
    """The hash lets a load tell a repeated frame from a changed one, as it does with files."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table} is a {type(frame).__name__}.", "Pass a pandas DataFrame.")
    reading = read_frame(table, frame, settings)
    content = table.encode() + to_csv(reading.tables[table])
    return replace(reading, sha256=hashlib.sha256(content).hexdigest())


def day_of(day: Day, zone: ZoneInfo) -> date:
    if isinstance(day, datetime):
        return calendar.day_of(day, zone) if day.tzinfo else day.date()
    return calendar.parse_day(str(day))


def moment_of(moment: Moment, zone: ZoneInfo) -> datetime:
    return calendar.parse_moment(str(moment), zone)


def period_of(
    zone: ZoneInfo, day: Day | None, month: str | None, time: Moment | None = None
) -> calendar.Period | None:
    """A day, a month, or the quarter-hour in which a time lies."""
    given = [name for name, v in {"day": day, "month": month, "time": time}.items() if v]
    if len(given) > 1:
        raise InputError(f"A {' and a '.join(given)} were given.", "Give one of them.")
    if time:
        start = calendar.floor(moment_of(time, zone), calendar.QUARTER_HOUR)
        return calendar.Period(start, start + calendar.QUARTER_HOUR)
    if day:
        return calendar.day_period(day_of(day, zone), zone)
    return calendar.month_period(calendar.parse_month(month), zone) if month else None


def span_of(
    zone: ZoneInfo, day: Day | None, month: str | None, first: Day | None, last: Day | None
) -> calendar.Period | None:
    """A day, a month, or the days from a first to a last."""
    period = period_of(zone, day, month)
    if not (first or last):
        return period
    if period or not (first and last):
        raise InputError("The period is unclear.", "Give a day, a month, or a first and last day.")
    days = days_from_to(day_of(first, zone), day_of(last, zone))
    return calendar.Period(*(calendar.day_period(d, zone).start for d in (days[0], days[-1] + DAY)))
