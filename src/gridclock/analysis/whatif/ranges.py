"""A what-if over a range of days: each day by itself, and then their figures together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date

import pandas as pd

from gridclock.analysis.whatif.change import Change
from gridclock.analysis.whatif.comparison import (
    Comparison,
    has_results,
    nothing_to_compare,
    side_by_side,
    what_if,
)
from gridclock.analysis.whatif.figures import KEY
from gridclock.core.calendar import HOUR, day_period, days_between
from gridclock.core.errors import InputError
from gridclock.core.wording import counted
from gridclock.store.workspace import Workspace

Progress = Callable[[int, int, date], object]
"""Called before each day with how many are done, how many there are, and the day."""

MEANS, EXTREMES = ("mean ",), ("most ", "worst ")
"""How the items begin that do not add up over days."""
NAMED_DAYS = 3


def what_if_over(
    workspace: Workspace, first: date, last: date, change: Change, progress: Progress | None = None
) -> Comparison:
    """A day that has no results is left out, and named in a note."""
    if last < first:
        raise InputError(f"The last day, {last}, is before the first.", "Swap them.")
    days, zone = days_between(first, last), workspace.settings.zone
    compared: list[Comparison] = []
    for done, day in enumerate(days):
        if progress:
            progress(done, len(days), day)
        if has_results(workspace.snapshot(), day_period(day, zone)):
            compared.append(what_if(workspace, day, change))
    if not compared:
        raise nothing_to_compare(f"Each day from {first} to {last} has")
    by_day = pd.concat([one.by_day for one in compared], ignore_index=True)
    periods = {day: day_period(day, zone) for day in days}
    hours = by_day["day"].map({day: (p.end - p.start) / HOUR for day, p in periods.items()})
    totals = side_by_side(*(_over_days(by_day, side, hours) for side in ("before", "after")))
    reruns = sum((Counter(one.reruns) for one in compared), Counter[str]())
    notes = tuple(_notes(days, compared))
    return Comparison(first, change.in_words(), totals, dict(reruns), notes, last, by_day)


def _over_days(by_day: pd.DataFrame, side: str, hours: pd.Series) -> pd.DataFrame:
    """A mean is weighted by the hours of its days."""
    rows = by_day.assign(hours=hours, weighted=by_day[side] * hours).groupby(KEY, sort=False)
    found = rows.agg(
        total=(side, "sum"),
        most=(side, "max"),
        weighted=("weighted", "sum"),
        hours=("hours", "sum"),
    ).reset_index()
    value = found["total"].mask(found["item"].str.startswith(EXTREMES), found["most"])
    value = value.mask(found["item"].str.startswith(MEANS), found["weighted"] / found["hours"])
    return found[KEY].assign(value=value)


def _notes(days: Sequence[date], compared: Sequence[Comparison]) -> Iterator[str]:
    """Each note once, with its days unless it holds for all."""
    if idle := sorted(set(days) - {one.day for one in compared}):
        yield f"Left out, as there are no results to compare with: {_listed(idle)}."
    days_of: dict[str, list[date]] = defaultdict(list)
    for one in compared:
        for note in dict.fromkeys(one.notes):
            days_of[note].append(one.day)
    for note, its_days in days_of.items():
        yield note if len(its_days) == len(compared) else f"{_listed(its_days)}: {note}"


def _listed(days: Sequence[date]) -> str:
    named, more = ", ".join(map(str, days[:NAMED_DAYS])), len(days[NAMED_DAYS:])
    return f"{named} and {counted(more, 'more day')}" if more else named
