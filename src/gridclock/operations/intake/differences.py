"""The rows that a load or a withdrawal adds, changes and removes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import ALWAYS, INSTANT, Period, floor, merged
from gridclock.core.wording import UNNAMED, first_few
from gridclock.operations.intake.spans import span_text, within
from gridclock.store.manifest import Part, RowCounts, Version
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import ORIGIN, VERSION, Frames, concat, empty
from gridclock.tables.spec import Table, Timing

PROVENANCE = (*ORIGIN, "document", "revision", "defect")
"""Columns that say where a row came from. A row that differs only in these is unchanged."""
MOST_NAMED = 5
FIRST_INSTANT = Period(ALWAYS.start, ALWAYS.start + INSTANT)
"""Reading this gives the rows that have no time."""


@dataclass(frozen=True)
class Difference:
    """One table before and after. All rows but the added ones are as they were before."""

    table: Table
    added: pd.DataFrame
    changed: pd.DataFrame
    removed: pd.DataFrame
    restated: pd.DataFrame
    """Rows that another version gives again, with the same values."""
    changed_to: pd.DataFrame
    """The changed rows as they are now, in the same order."""
    versions: Mapping[str, Version] = field(default_factory=dict)
    """Where the earlier rows came from, by id."""

    @property
    def counts(self) -> RowCounts:
        sizes = {name: len(getattr(self, name)) for name in ("added", "changed", "removed")}
        return RowCounts(table=self.table.name, **sizes)

    def count_text(self, rows: pd.DataFrame) -> str:
        """Such as `450 (Alder, Birch)`."""
        names = whose(self.table, rows)
        return f"{len(rows):,} ({names})" if names else f"{len(rows):,}"

    def text(self, zone: ZoneInfo) -> str:
        """The counts, and the local times of the first and last row, which show a wrong zone."""
        added, changed, removed = map(self.count_text, (self.added, self.changed, self.removed))
        counts = f"{self.table.name}: adds {added}, changes {changed}, removes {removed}"
        column = self.table.time_column
        rows = (self.added, self.changed, self.removed) if column else ()
        times = [
            time for r in rows if r[column].count() for time in (r[column].min(), r[column].max())
        ]
        span = f"; {span_text(Period(min(times), max(times) + INSTANT), zone)}" if times else ""
        return counts + span


def as_frame(found: Sequence[Difference]) -> pd.DataFrame:
    rows = [
        d.counts.model_dump()
        | {"whose": whose(d.table, pd.concat([d.added, d.changed, d.removed]))}
        for d in found
    ]
    return pd.DataFrame(rows, columns=[*RowCounts.model_fields, "whose"])


def owner_column(table: Table) -> str | None:
    """That which names the provider, area or other thing that a row is of."""
    texts = [column.name for column in table.columns if column.kind == "text"]
    keys = [name for name in table.key if name in texts]
    return next((name for name in ("provider", *keys[:1], "area") if name in texts), None)


def whose(table: Table, rows: pd.DataFrame) -> str:
    if (column := owner_column(table)) is None:
        return ""
    names = sorted(name if pd.notna(name) else UNNAMED for name in rows[column].unique())
    return first_few(names, MOST_NAMED)


def differences(
    before: Snapshot,
    after: Snapshot,
    parts: Sequence[Part],
    valid_from: datetime | None,
    loaded: Frames | None = None,
) -> list[Difference]:
    """For each table of the parts. `loaded` holds their rows, which spares reading new days."""
    found = []
    for name in dict.fromkeys(part.table for part in parts):
        table, own = TABLES[name], [part for part in parts if part.table == name]
        spans = list(_spans(before, table, own, valid_from))
        if loaded and name in loaded and not any(_has_rows(before, table, span) for span in spans):
            found.append(Difference(table, loaded[name], *[empty(table)] * 4))
            continue
        pieces = [
            compare(table, *(rows_in(view, table, span) for view in (before, after)))
            for span in spans
        ]
        layers = (x for span in spans for x in before.layers(Query(name, span or FIRST_INSTANT)))
        versions = {layer.version.id: layer.version for layer in layers}
        found.append(replace(_joined(table, pieces), versions=versions))
    return found


def rows_in(
    snapshot: Snapshot, table: Table, span: Period | None, as_of: datetime | None = None
) -> pd.DataFrame:
    """The rows that count and start in a span, with their origin. With none, the undated rows."""
    return within(table, snapshot.trace(Query(table.name, span or FIRST_INSTANT, as_of)), span)


def compare(table: Table, before: pd.DataFrame, after: pd.DataFrame) -> Difference:
    """A new version of a row counts as a change to the one before."""
    nothing = empty(table)
    if before.empty or after.empty:
        return Difference(table, after, nothing, before, nothing, nothing)
    old, new = row_numbers(table.key, before, after)
    shared, in_old, in_new = np.intersect1d(old, new, return_indices=True)
    was, is_now = before.iloc[in_old], after.iloc[in_new]
    is_changed = differs(was, is_now)
    is_restated = ~is_changed & (
        was[VERSION].astype("str").array != is_now[VERSION].astype("str").array
    )
    added, removed = after[~np.isin(new, shared)], before[~np.isin(old, shared)]
    found = Difference(table, added, was[is_changed], removed, was[is_restated], is_now[is_changed])
    return _with_versions_paired(found, before, after) if table.versioned_by else found


def identity_of(table: Table) -> list[str]:
    """The columns that the versions of a row share."""
    return [name for name in table.key if name != table.versioned_by]


def row_numbers(key: Sequence[str], *frames: pd.DataFrame) -> list[np.ndarray]:
    """A number for each row of each frame, which rows with the same key share."""
    keys = pd.concat([frame[list(key)] for frame in frames], ignore_index=True)
    numbers = keys.groupby(list(key), dropna=False, sort=False).ngroup().to_numpy()
    return np.split(numbers, np.cumsum([len(frame) for frame in frames[:-1]]))


def is_among(rows: pd.DataFrame, others: pd.DataFrame, key: Sequence[str]) -> np.ndarray:
    """Row by row, whether one of the others has the same key."""
    own, theirs = row_numbers(key, rows, others)
    return np.isin(own, theirs)


def differs(one: pd.DataFrame, other: pd.DataFrame, but: Sequence[str] = ()) -> np.ndarray:
    """Row by row, whether any value is another. An absent column is empty."""
    found = np.zeros(len(one), bool)
    for name in {*one.columns, *other.columns} - {*PROVENANCE, *but}:
        if name not in one or name not in other:
            found |= (one if name in one else other)[name].notna().to_numpy()
            continue
        left, right = one[name].reset_index(drop=True), other[name].reset_index(drop=True)
        found |= ~((left == right).fillna(False) | (left.isna() & right.isna())).to_numpy(bool)
    return found


def _with_versions_paired(
    found: Difference, before: pd.DataFrame, after: pd.DataFrame
) -> Difference:
    table = found.table
    identity = identity_of(table)
    old, new, added, removed, changed = row_numbers(
        identity, before, after, found.added, found.removed, found.changed
    )
    revised = np.setdiff1d(
        np.intersect1d(np.union1d(added, removed), np.intersect1d(old, new)), changed
    )
    was, is_now = (
        rows[np.isin(numbers, revised)].drop_duplicates(identity, keep="last")
        for rows, numbers in ((before, old), (after, new))
    )
    return replace(
        found,
        added=found.added[~np.isin(added, old)],
        changed=concat(table, [found.changed, was]),
        changed_to=concat(table, [found.changed_to, is_now]),
        removed=found.removed[~np.isin(removed, new)],
    )


def _spans(
    snapshot: Snapshot, table: Table, parts: Sequence[Part], valid_from: datetime | None
) -> Iterator[Period | None]:
    """Where the parts can make a difference. For standing data, the start of each edition."""
    if table.timing is Timing.STANDING:
        dated = (layer.version.valid_from for layer in snapshot.editions(table.name))
        starts = [valid_from] if valid_from else [ALWAYS.start, *filter(None, dated)]
        yield from (Period(start, start + INSTANT) for start in starts)
        return
    if any(part.start is None for part in parts):
        yield None
    step = table.step
    yield from merged(
        Period(floor(part.start, step), floor(part.scope.end - INSTANT, step) + step)
        for part in parts
        if part.start
    )


def _has_rows(snapshot: Snapshot, table: Table, span: Period | None) -> bool:
    return snapshot.has_rows(Query(table.name, span or FIRST_INSTANT))


def _joined(table: Table, pieces: Sequence[Difference]) -> Difference:
    if len(pieces) == 1:
        return pieces[0]
    frames = (
        concat(table, [getattr(piece, name) for piece in pieces])
        for name in ("added", "changed", "removed", "restated", "changed_to")
    )
    if table.timing is Timing.STANDING:
        frames = (frame.drop_duplicates(list(table.key), keep="last") for frame in frames)
    return Difference(table, *frames)
