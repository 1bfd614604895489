"""Hold a load against the data around it, which shows a mistyped year or another unit."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridclock.core.calendar import DAY, HOUR, MINUTE, Period
from gridclock.operations.intake.differences import FIRST_INSTANT, owner_column
from gridclock.operations.intake.plausibility.finding import Finding
from gridclock.operations.intake.spans import by_day
from gridclock.store.manifest import LOAD
from gridclock.store.partitions import FIRST_DAY, LAST_DAY, STANDING, partitions_in
from gridclock.store.parts import read_blob
from gridclock.store.records import MANIFESTS
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Table, Timing

APART, FAR_APART = timedelta(days=20), timedelta(days=300)
"""A few rows this far from the rest of their table are suspect; that far from all data, any are."""
FEW = 0.1
SAMPLE_ROWS, SAMPLE_FILES = 20_000, 8
JUMPS = {"MW": 200.0, "MWh": 200.0, "EUR/MWh": 50.0, "EUR/MW": 50.0}
"""By unit, the factor between typical values that no market moves by from one day to the next."""

Days = list[tuple[date, pd.DataFrame]]


def stray_days(snapshot: Snapshot, tables: Frames, zone: ZoneInfo) -> Iterator[Finding]:
    groups = {name: _groups(TABLES[name], frame, zone) for name, frame in tables.items()}
    everything = [group for own in groups.values() for group in own]
    if not everything:
        return
    known = _days_with_data(snapshot) or [max(everything, key=_size)[0][0]]
    for name, own in groups.items():
        main = max(own, key=_size, default=[])
        is_lopsided = TABLES[name].timing is Timing.PERIODIC and _size(main) >= (1 - FEW) * len(
            tables[name]
        )
        for group in own:
            first, last = group[0][0], group[-1][0]
            gap = min(max(first - day, day - last) for day in known)
            if gap > FAR_APART:
                yield _stray(name, group, f"{gap.days:,} days from the other data")
            elif is_lopsided and group is not main:
                yield _stray(name, group, "far from the other rows")


def stray_first_day(snapshot: Snapshot, day: date) -> Iterator[str]:
    known = _days_with_data(snapshot)
    if known and (gap := max(min(known) - day, day - max(known))) > FAR_APART:
        yield f"The first day, {day}, lies {gap.days:,} days from the other data. Check its year."


def jumps(snapshot: Snapshot, table: Table, frame: pd.DataFrame) -> Iterator[Finding]:
    """Series whose first rows are of another magnitude than their last supplied ones."""
    owner = owner_column(table)
    if table.timing is not Timing.PERIODIC or not owner or not frame["time"].count():
        return
    start = frame["time"].min()
    just_before = Period(start - (HOUR if table.step < MINUTE else DAY), start)
    columns = [c for c in table.columns if c.kind == "number" and c.unit in JUMPS]
    layers = snapshot.layers(Query(table.name, just_before, supplied_only=True))
    if not (columns and (files := [layer.part.file for layer in layers if layer.part.file])):
        return
    names = [owner, *(column.name for column in columns)]
    earlier, rows = _last_rows(snapshot.root, files, names), frame.head(SAMPLE_ROWS)
    for column in columns:
        was, now = (_typical(f[column.name], f[owner]) for f in (earlier, rows))
        ratios = (now / was).dropna()
        for name in ratios.index[np.abs(np.log(ratios)) > np.log(JUMPS[str(column.unit)])][:1]:
            problem = (
                f"`{column.name}` of {name} is typically {now[name]:,.6g} here, "
                f"and was {was[name]:,.6g} just before"
            )
            own, subject = frame[frame[owner] == name], f"{column.name} of {name}"
            yield Finding.of("unusual_value", table, own, subject, problem, "Check the unit.")


def _last_rows(root: Path, files: list[str], names: list[str]) -> pd.DataFrame:
    """A sample from the end of the last files, which is quicker than the rows that count."""
    pieces: list[pd.DataFrame] = []
    for file in reversed(files[-SAMPLE_FILES:]):
        if sum(map(len, pieces)) < SAMPLE_ROWS:
            with pq.ParquetFile(pa.BufferReader(read_blob(root, file))) as parquet:
                rows = parquet.read_row_group(parquet.num_row_groups - 1, names, use_threads=False)
            pieces.append(rows[-SAMPLE_ROWS:].to_pandas().reindex(columns=names))
    return pd.concat(pieces, ignore_index=True)


def _typical(values: pd.Series, owners: pd.Series) -> pd.Series:
    """The median size of what is not 0."""
    return values.abs().where(values != 0).groupby(owners).median()


def _groups(table: Table, frame: pd.DataFrame, zone: ZoneInfo) -> list[Days]:
    groups: list[Days] = []
    for day, rows in by_day(table, frame, zone):
        if day and groups and day - groups[-1][-1][0] <= APART:
            groups[-1].append((day, rows))
        elif day:
            groups.append([(day, rows)])
    return groups


def _size(group: Days) -> int:
    return sum(len(rows) for _, rows in group)


def _days_with_data(snapshot: Snapshot) -> list[date]:
    """Roughly. A load that also has standing data is not filed by its days."""
    names = (name for name in partitions_in(snapshot.root / MANIFESTS) if name != STANDING)
    filed = (date.fromisoformat(name[end]) for name in names for end in (FIRST_DAY, LAST_DAY))
    mixed = (part for version in snapshot.versions(FIRST_INSTANT, LOAD) for part in version.parts)
    return [*filed, *(part.start.date() for part in mixed if part.start)]


def _stray(name: str, group: Days, where: str) -> Finding:
    days = " to ".join(dict.fromkeys(str(day) for day, _ in (group[0], group[-1])))
    rows = pd.concat([rows for _, rows in group])
    problem = f"The rows of {days} lie {where}"
    return Finding.of("unusual_value", TABLES[name], rows, days, problem, "Check their date.")
