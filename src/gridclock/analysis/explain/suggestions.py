"""Say what exists when the thing asked for does not."""

from collections.abc import Mapping
from datetime import date
from difflib import get_close_matches

import pandas as pd

from gridclock.analysis.explain.evidence import Record
from gridclock.analysis.explain.quantities import listed
from gridclock.core.calendar import Period, day_of, day_period, local_text
from gridclock.core.errors import InputError
from gridclock.operations.periods import period_name
from gridclock.store.packs import entries
from gridclock.store.parts import DATA


def not_found(
    record: Record, noun: str, name: str, columns: Mapping[str, str], flow: str
) -> InputError:
    """`columns` says, for each table that was searched, which column holds the name."""
    zone, start = record.zone, record.period.start
    day = day_of(start, zone)
    days = Period(day_period(day, zone).start, max(day_period(day, zone).end, record.period.end))
    frames = (
        record.snapshot.read(table, days).rename(columns={column: "name"})[["time", "name"]]
        for table, column in columns.items()
    )
    rows = pd.concat(frames).dropna()
    is_long = record.period.covers(day_period(day, zone))
    when = f"in {period_name(days, zone)}" if is_long else f"at {local_text(start, zone)}"
    problem = f'There is no {noun} "{name}" {when}.'
    if rows.empty:
        nearest = _nearest_days(record, columns, day)
        others = f" The nearest days that have any: {listed(nearest)}." if nearest else ""
        option = f"--month {day:%Y-%m}" if len(days.days(zone)) > 1 else f"--day {day}"
        advice = f"Run `gridclock run {flow} {option}` first.{others}"
        return InputError(f"{period_name(days, zone)} has no {' or '.join(columns)}.", advice)
    if len(times := rows.loc[rows["name"] == name, "time"].drop_duplicates()):
        closest = times.iloc[(times - start).abs().argmin()]
        return InputError(
            problem,
            f"That day it has {len(times):,}, from {record.clock(times.min())} to "
            f"{record.clock(times.max())}. The nearest is {closest.astimezone(zone).isoformat()}.",
        )
    return InputError(problem, f"The nearest names: {listed(_near(name, rows['name']))}.")


def _near(name: str, names: pd.Series) -> list[str]:
    """Those that contain it come first, whatever their case."""
    known = {candidate.casefold(): candidate for candidate in sorted(names.unique())}
    holding = [folded for folded in known if name.casefold() in folded]
    return [known[n] for n in holding or get_close_matches(name.casefold(), known, 5, cutoff=0)]


def _nearest_days(record: Record, columns: Mapping[str, str], day: date) -> list[str]:
    """From the names of the data folders, which spares reading years of manifests."""
    folders = (name for table in columns for name in entries(record.snapshot.root / DATA / table))
    days = {date.fromisoformat(name) for name in folders if name[:1].isdigit()} - {day}
    return [str(found) for found in sorted(sorted(days, key=lambda d: (abs(d - day), d))[:3])]
