"""Say which closed months a load or a withdrawal reaches."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import ALWAYS, INSTANT, Period, month_period
from gridclock.core.wording import first_few
from gridclock.operations.intake.differences import Difference
from gridclock.store.partitions import days_with_files
from gridclock.tables.spec import Timing

MOST_NAMED = 6
AFTER_CLOSING = ("platform_statements", "platform_invoices")
"""These are due once the month is closed, and change no amount."""


def closed_months_reached(
    root: Path, differences: Sequence[Difference], valid_from: datetime | None, zone: ZoneInfo
) -> Iterator[str]:
    if not (closed := sorted(days_with_files(root, "month_events"))):
        return
    spans = [span for found in differences if (span := _reach(found, valid_from))]
    months = [f"{day:%Y-%m}" for day in closed if any(map(month_period(day, zone).overlaps, spans))]
    if months:
        yield (
            f"{first_few(months, MOST_NAMED)} {'are' if months[1:] else 'is'} closed. "
            f"`gridclock month correct {months[0]}` books what this changes."
        )


def _reach(difference: Difference, valid_from: datetime | None) -> Period | None:
    """From the first row that differs to the last. Held rows and standing data have no end."""
    table = difference.table
    rows = pd.concat([difference.added, difference.changed, difference.removed])
    if rows.empty or table.name in AFTER_CLOSING:
        return None
    if table.time_column is None:
        return Period(valid_from or ALWAYS.start, ALWAYS.end)
    if table.timing is Timing.HELD:
        return Period(rows["time"].fillna(ALWAYS.start).min(), ALWAYS.end)
    if (times := rows[table.time_column].dropna()).empty:  # Bids that could not be read.
        return None
    return Period(times.min(), rows.get("end", times + INSTANT).max())
