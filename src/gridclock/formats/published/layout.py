"""What every published layout provides."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import pandas as pd

from gridclock.core.calendar import DAY
from gridclock.formats.tabular.sheet import Dialect, Sheet
from gridclock.formats.tabular.table import read_table
from gridclock.formats.tabular.times import read_times
from gridclock.tables import TABLES

Result = tuple[dict[str, pd.DataFrame], list[str]]
"""Frames by table, and notes."""


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[str, ...]
    """A sheet that has them all is in this layout."""
    read: Callable[[Sheet, Dialect], Result]


def as_table(name: str, sheet: Sheet, dialect: Dialect) -> Result:
    frame, notes = read_table(TABLES[name], sheet, dialect)
    return {name: frame}, notes


def numbered_periods(
    sheet: Sheet, day: str, numbers: pd.Series, step: timedelta, dialect: Dialect
) -> tuple[Sheet, pd.Series]:
    """The starts of periods that count from 1 at local midnight, through any clock change."""
    days = read_times(sheet[day], dialect)
    for fault in days.faults:
        if fault.stops_the_file:
            raise fault.error(sheet, sheet.find(day))
    midnight = days.values
    sheet = sheet.flawed(midnight.isna(), f"{day} is not a date.")
    local = midnight.dt.tz_convert(dialect.zone).dt.tz_localize(None)
    starts = midnight + (numbers - 1) * pd.Timedelta(step)
    clock = starts.dt.tz_convert(dialect.zone).dt.tz_localize(None)
    is_within = (clock >= local) & (clock < local + DAY)
    sheet = sheet.flawed(~is_within, "The row names no period that its day has.")
    return sheet, starts.where(is_within, midnight)
