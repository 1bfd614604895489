"""Supplied rows that outlast their day: held limits, and intervals.

A read needs the few that are still in force, however many were loaded before. The manifests say
enough to find those, so that no earlier file is opened.
"""

import hashlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice, takewhile

import pandas as pd

from gridclock.core.calendar import ALWAYS, INSTANT, Period, floor, merged, to_utc
from gridclock.store.index import Feed, VersionIndex
from gridclock.store.layers import Layer, replacements
from gridclock.store.manifest import Part
from gridclock.store.partitions import FEED, LAST_DAY
from gridclock.tables.spec import Table, Timing


def described(table: Table, part: Part, rows: pd.DataFrame) -> Part:
    """A supplied part, with what tells a reader when its rows have ceased to matter."""
    if not (part.file and part.start):
        return part
    if table.timing is Timing.INTERVAL:
        ends = map(to_utc, rows["end"].dropna().nlargest(1))
        return replace(part, until=max([part.scope.end, *ends]))
    if table.timing is Timing.HELD:
        firsts = rows.groupby(list(table.series), dropna=False)["time"].min()
        series = hashlib.sha256(repr(firsts.index.tolist()).encode()).hexdigest()[:16]
        return replace(part, series=series, complete_at=to_utc(firsts.max()))
    return part


def still_in_force(
    index: VersionIndex, table: Table, layers: list[Layer], period: Period, visited: set[str]
) -> tuple[list[Layer], set[str]]:
    """Of the stack from the visited partitions, what matters in a period; and where to look next.

    The layers are final once there is nowhere more to look.
    """
    restated = _restated_at(table, layers, period)
    needed = _in_force(layers, restated, period)
    scopes = _scopes_of(needed)
    further = {name for scope in scopes for name in index.partitions_for(scope) if name[FEED]}
    for feed in index.feeds_before(period.start.date()):
        if own := [series for name, series in feed.series if name == table.name]:
            since = min(restated.get(series, ALWAYS.start) for series in own)
            unseen = (name for name in _lasting_to(feed, since) if name not in visited)
            further.update(islice(unseen, len(visited) + 1))  # A long search doubles its steps.
    kept, may_replace = set(map(id, needed)), _overlaps_any(scopes)
    return [x for x in layers if id(x) in kept or may_replace(x.scope)], further - visited


def _lasting_to(feed: Feed, moment: datetime) -> Iterator[str]:
    day = str(moment.date())
    return takewhile(lambda name: name[LAST_DAY] >= day, feed.partitions)


def _restated_at(table: Table, layers: Sequence[Layer], period: Period) -> dict[str, datetime]:
    """For each set of series, the last moment before the period from which all have a new row."""
    begin = floor(period.start, table.step)
    found: dict[str, datetime] = {}
    for layer, replaced in zip(layers, replacements(layers), strict=True):
        series, complete_at = layer.part.series, layer.part.complete_at
        if series and complete_at and complete_at <= begin:
            opening = Period(layer.scope.start, complete_at + INSTANT)
            if not any(scope.overlaps(opening) for scope in replaced):
                found[series] = max(opening.start, found.get(series, ALWAYS.start))
    return found


def _in_force(
    layers: Sequence[Layer], restated: dict[str, datetime], period: Period
) -> list[Layer]:
    """The layers that may have a row which holds in the period."""

    def has_ceased(layer: Layer) -> bool:
        part = layer.part
        if part.until:
            return part.until <= period.start
        if part.series:
            return layer.scope.end <= restated.get(part.series, ALWAYS.start)
        return False

    return [layer for layer in layers if not has_ceased(layer)]


def _scopes_of(layers: Iterable[Layer]) -> list[Period]:
    """Where supplied rows start. Other layers matter there too, as they may replace them."""
    return merged(x.scope for x in layers if x.version.is_supplied and x.part.file and x.part.start)


def _overlaps_any(scopes: Sequence[Period]) -> Callable[[Period], bool]:
    """The scopes are apart and in order."""
    ends = [scope.end for scope in scopes]

    def overlaps(period: Period) -> bool:
        n = bisect_right(ends, period.start)
        return n < len(scopes) and scopes[n].start < period.end

    return overlaps
