"""Which rows count when several versions of a table speak for the same time.

1. A part replaces the earlier rows of its source within its scope.
2. Of rows with the same key, the one in the latest part counts.
3. Supplied rows hide computed ones over the hours that they cover.

"Latest" is by place on the timeline, so a late run never replaces a newer result.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from operator import attrgetter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridclock.core.calendar import ALWAYS, DAY, Period, floor
from gridclock.store.columnar import is_within, starting_in
from gridclock.store.manifest import Part, Version
from gridclock.tables.frames import (
    DTYPES,
    VERSION,
    concat,
    conform,
    empty,
    in_key_order,
    is_in_key_order,
)
from gridclock.tables.spec import Table, Timing

Family = tuple[str, bool]
ReadFile = Callable[[str, tuple[str, Period] | None], pa.Table]
"""A file's rows. Those whose time in the given column is not in the period may be left out."""
_EXACT = {
    DTYPES["money"].pyarrow_dtype: DTYPES["money"],
    pa.int64(): DTYPES["integer"],
    pa.bool_(): pd.BooleanDtype(),
}
_START, _END = attrgetter("start"), attrgetter("end")


@dataclass(frozen=True)
class Layer:
    """A part, with the version that published it."""

    version: Version
    part: Part
    scope: Period

    def was_there_for(self, run: Version) -> bool:
        return self.version.written_at < run.started_at


def layers_of(versions: Sequence[Version], table: str) -> list[Layer]:
    """The versions' parts of a table, less those that one of them withdraws."""
    withdrawn = {
        (version.withdrawal.version, part.table, part.source)
        for version in versions
        if version.withdrawal
        for part in version.parts
    }
    return [
        Layer(version, part, part.scope)
        for version in versions
        if not version.withdrawal
        for part in version.parts
        if part.table == table and (version.id, table, part.source) not in withdrawn
    ]


def reach(table: Table, period: Period, supplied: bool) -> Period:
    """Where the rows that matter in a period may start."""
    if table.timing is Timing.STANDING:
        return ALWAYS
    if supplied and table.timing is not Timing.PERIODIC:
        return Period(ALWAYS.start, period.end)
    if table.timing is Timing.INTERVAL:
        return Period(period.start - DAY, period.end)
    return Period(floor(period.start, table.step), period.end)


def stack(table: Table, layers: Iterable[Layer]) -> list[Layer]:
    """The layers from bottom to top, less those that are wholly replaced."""
    if table.timing is Timing.STANDING:
        return successive(layers)[-1:]
    ordered = _in_order(list(layers))
    above: dict[Family, list[Period]] = defaultdict(list)
    return [x for x in reversed(ordered) if _add_unless_covered(above[_family(x)], x.scope)][::-1]


def successive(layers: Iterable[Layer]) -> list[Layer]:
    """A standing table's layers by their first day. An undated one replaces all before it."""
    by_first_day: dict[datetime, Layer] = {}
    for layer in _in_order(list(layers)):
        if layer.version.valid_from is None:
            by_first_day.clear()
        by_first_day[layer.version.valid_from or ALWAYS.start] = layer
    return [by_first_day[day] for day in sorted(by_first_day)]


def flatten(read: ReadFile, table: Table, layers: Sequence[Layer], period: Period) -> pd.DataFrame:
    """The rows of a stack that count in a period, in key order."""
    if not any(layer.part.file for layer in layers):
        return empty(table)
    computed, supplied = (
        _rows(read, table, [x for x in layers if x.version.is_supplied is flag], period)
        for flag in (False, True)
    )
    frame = supplied if len(supplied) else computed
    if len(supplied) and len(computed):
        frame = concat(table, [not_supplied(table, computed, supplied), supplied])
    if not _are_in_turn(table, layers) and not is_in_key_order(table, frame):
        frame = in_key_order(table, frame.drop_duplicates(list(table.key), keep="last"))
    return _in_force(table, frame, period).reset_index(drop=True)


def identity(table: Table, layers: Sequence[Layer], period: Period) -> Hashable:
    """All that `flatten` goes by. The period does not matter if it cuts no file."""
    scopes = (layer.scope for layer in layers if layer.part.file)
    is_whole = table.timing is Timing.STANDING or (
        table.timing is Timing.PERIODIC and all(map(period.covers, scopes))
    )
    parts = tuple((layer.version.id, layer.version.is_supplied, layer.part) for layer in layers)
    return table.name, parts, None if is_whole else period


def replacements(layers: Sequence[Layer]) -> list[list[Period]]:
    """For each layer, the scopes of those above it in its family that overlap it."""
    found: list[list[Period]] = [[] for _ in layers]
    lasting: dict[Family, list[int]] = defaultdict(list)
    for n in sorted(range(len(layers)), key=lambda n: layers[n].scope.start):
        others = lasting[_family(layers[n])]
        others[:] = [other for other in others if layers[other].scope.end > layers[n].scope.start]
        for other in others:
            found[min(n, other)].append(layers[max(n, other)].scope)
        others.append(n)
    return found


def _add_unless_covered(scopes: list[Period], scope: Period) -> bool:
    """No scope in the list covers another, so they are in order of their starts and their ends."""
    begun = bisect_right(scopes, scope.start, key=_START)
    if begun and scopes[begun - 1].covers(scope):
        return False
    first = bisect_left(scopes, scope.start, key=_START)
    scopes[first : bisect_right(scopes, scope.end, first, key=_END)] = [scope]
    return True


def _are_in_turn(table: Table, layers: Sequence[Layer]) -> bool:
    """Whether their rows are known to be in key order, as those of each file are."""
    return all(
        table.key[0] == table.time_column
        and earlier.version.is_supplied == later.version.is_supplied
        and earlier.scope.end <= later.scope.start
        for earlier, later in pairwise(layer for layer in layers if layer.part.file)
    )


def _family(layer: Layer) -> Family:
    """Layers that replace each other. A source's rows with and without a time stand apart."""
    return layer.part.source, layer.part.start is None


def _in_order(layers: list[Layer]) -> list[Layer]:
    """Computed layers, then supplied ones. An undated load goes on top of what it found."""
    computed = [layer for layer in layers if not layer.version.is_supplied]
    supplied = [layer for layer in layers if layer.version.is_supplied]
    latest = ALWAYS.start
    ranks: dict[str, tuple[datetime, datetime]] = {}
    for version in sorted((layer.version for layer in supplied), key=lambda v: v.written_at):
        latest = max(latest, version.effective_at or latest)
        ranks[version.id] = version.effective_at or latest, version.started_at
    return [
        *sorted(computed, key=lambda layer: (layer.version.rank, layer.version.written_at)),
        *sorted(supplied, key=lambda layer: (ranks[layer.version.id], layer.version.written_at)),
    ]


def _rows(read: ReadFile, table: Table, layers: Sequence[Layer], period: Period) -> pd.DataFrame:
    filled = [pair for pair in zip(layers, replacements(layers), strict=True) if pair[0].part.file]
    if not filled:
        return empty(table)
    window = reach(table, period, layers[0].version.is_supplied)
    pieces = [_piece(read, table, layer, window, replaced) for layer, replaced in filled]
    versions = pa.array([layer.version.id for layer, _ in filled]).dictionary_encode()
    origins = np.arange(len(pieces)).repeat([len(piece) for piece in pieces])
    joined = pa.concat_tables(pieces, promote_options="permissive")
    joined = joined.append_column(VERSION, versions.take(origins))
    return conform(table, joined.to_pandas(types_mapper=_EXACT.get, use_threads=False))


def _piece(
    read: ReadFile, table: Table, layer: Layer, window: Period, replaced: Sequence[Period]
) -> pa.Table:
    """A layer's rows in a window, less those that later layers have replaced."""
    file, column = str(layer.part.file), table.time_column
    if column is None or layer.part.start is None:
        return read(file, None)
    if window.covers(layer.scope):
        rows = read(file, None)
    else:
        rows = starting_in(table, read(file, (column, window)), window)
    for scope in replaced:
        rows = rows.filter(pc.invert(is_within(rows[column], scope)))
    return rows


def not_supplied(table: Table, computed: pd.DataFrame, supplied: pd.DataFrame) -> pd.DataFrame:
    """The computed rows that no supplied row hides."""
    if table.timing is Timing.INTERVAL:
        return computed
    series = list(table.series if table.supplied_by is None else table.supplied_by)
    if table.timing is Timing.HELD:
        since = supplied[series].assign(since=supplied["time"].fillna(ALWAYS.start))
        first = since.groupby(series, dropna=False, as_index=False)["since"].min()
        hidden = computed["time"] >= computed[series].merge(first, how="left")["since"]
        return computed[~hidden]

    def steps(frame: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(
            frame[series].assign(time=frame["time"].dt.floor(table.step))
        )

    return computed[~steps(computed).isin(steps(supplied))]


def _in_force(table: Table, frame: pd.DataFrame, period: Period) -> pd.DataFrame:
    """Drop intervals that have ended and held rows that others have followed."""
    if table.timing is Timing.INTERVAL:
        return frame[frame["end"] > period.start]
    if table.timing is Timing.HELD:
        started = frame[~(frame["time"] > period.start)]
        return frame.drop(started.index[started.duplicated(list(table.series), keep="last")])
    return frame
