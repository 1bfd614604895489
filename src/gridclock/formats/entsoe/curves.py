"""Lay the points of a series on the timeline."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from gridclock.core.calendar import QUARTER_HOUR, Period, floor
from gridclock.formats.entsoe.document import LONGEST_INTERVAL, Document, Record
from gridclock.formats.entsoe.nodes import Node, NotReadError, UnusableError
from gridclock.formats.entsoe.resolutions import Resolution, resolution_of
from gridclock.formats.tabular.sheet import quoted

FIXED_BLOCKS, VARIABLE_BLOCKS = "A01", "A03"
OTHER_CURVES = {"A02": "instants", "A04": "ramps", "A05": "ramps"}
BID_INTERVAL = "bid_period.timeinterval"


class Block(NamedTuple):
    """A stretch in which a point's values hold."""

    start: datetime
    end: datetime
    step: timedelta
    """How long one position lasts here: a day may have 23 or 25 hours."""
    resolution: timedelta
    """As stated, a day counting 24 hours and a month 30 days."""
    point: Node | None
    """None where curve A01 has a gap."""

    def timing(self, step: timedelta) -> Record:
        return timing(self.start, self.end, step)

    @property
    def fills_quarter_hours(self) -> bool:
        return all(floor(moment, QUARTER_HOUR) == moment for moment in (self.start, self.end))

    @property
    def gap(self) -> str:
        return f"There is no point for {self.start:%Y-%m-%dT%H:%MZ}, and only curve A03 omits any."


def timing(start: datetime, end: datetime, step: timedelta) -> Record:
    """A stretch as rows of one step each."""
    return {"time": start, "_count": -((start - end) // step), "_step": step}


def blocks_of(
    document: Document, series: Node, longest: timedelta = LONGEST_INTERVAL
) -> list[Block]:
    """Under A01 each position has its point. Under A03 one holds until the next, or the end."""
    curve = series.get("curvetype", FIXED_BLOCKS).upper()
    if curve in OTHER_CURVES:
        problem = f"The curve type {curve} gives {OTHER_CURVES[curve]}"
        raise NotReadError(f"{problem}; only blocks are read, A01 and A03.")
    if curve not in (FIXED_BLOCKS, VARIABLE_BLOCKS):
        raise UnusableError(f"The curve type {quoted(curve)} is not A01 or A03.")
    if not (periods := series.each("period")):
        raise UnusableError("The series has no Period.")
    spans = [_span(document, series, period, longest) for period in periods]
    if any(one.overlaps(other) for one, other in pairwise(sorted(spans))):
        raise UnusableError("The Periods of the series overlap.")
    return [
        block
        for period, span in zip(periods, spans, strict=True)
        for block in _blocks(document, period, span, curve == VARIABLE_BLOCKS)
    ]


def whole_blocks(document: Document, series: Node) -> list[tuple[Block, Node]]:
    """Blocks with their points, where a gap is a fault of the whole series."""
    blocks = blocks_of(document, series)
    if gaps := [block for block in blocks if block.point is None]:
        raise UnusableError(gaps[0].gap)
    return [(block, block.point) for block in blocks if block.point is not None]


def _span(document: Document, series: Node, period: Node, longest: timedelta) -> Period:
    """Checked before any row is made, as a mistyped year would make millions."""
    span = period.interval("timeinterval")
    if span.end <= span.start:
        raise UnusableError("The Period does not end after its start.")
    own = series.interval(BID_INTERVAL) if f"{BID_INTERVAL}/start" in series else None
    for whose, outer in (("document", document.period), ("bid", own)):
        if outer and not outer.covers(span):
            raise UnusableError(
                f"The Period {_in_words(span)} reaches outside its {whose}'s interval, "
                f"{_in_words(outer)}."
            )
    if span.end - span.start > longest:
        raise UnusableError(
            f"The Period {_in_words(span)} would fill more than {longest.days} days."
        )
    return span


def _in_words(period: Period) -> str:
    return f"{period.start:%Y-%m-%dT%H:%MZ} to {period.end:%Y-%m-%dT%H:%MZ}"


def _blocks(document: Document, period: Node, span: Period, holds: bool) -> Iterator[Block]:
    whole = Resolution(fixed=span.end - span.start)
    resolution = resolution_of(period["resolution"]) if "resolution" in period else whole
    nominal = resolution.nominal
    if resolution.follows_calendar:
        bounds = resolution.bounds(span, document.settings.zone)
        document.unpacker.allow_rows(len(bounds), document.file)
        for first, last, point in _runs(period, len(bounds) - 1, holds):
            for start, end in pairwise(bounds[first : last + 1]):
                yield Block(start, min(end, span.end), end - start, nominal, point)
    else:
        for first, last, point in _runs(period, -((span.start - span.end) // nominal), holds):
            start, end = span.start + first * nominal, span.start + last * nominal
            yield Block(start, min(end, span.end), nominal, nominal, point)


def _runs(period: Node, count: int, holds: bool) -> Iterator[tuple[int, int, Node | None]]:
    """From which step up to which each point holds, counted from 0, and the gaps between."""
    points = _by_step(period, count)
    steps = [*sorted(points), count]
    if steps[0]:
        yield 0, steps[0], None
    for step, following in pairwise(steps):
        end = following if holds else step + 1
        yield step, end, points[step]
        if end < following:
            yield end, following, None


def _by_step(period: Node, count: int) -> dict[int, Node]:
    points: dict[int, Node] = {}
    for number, point in enumerate(period.each("point"), start=1):
        text = point.get("position", str(number)).removesuffix(".0")
        position = int(text) if text.isdecimal() and len(text) < 10 else 0
        if not 1 <= position <= count:
            raise UnusableError(f"The position {quoted(text)} is not between 1 and {count}.")
        if position - 1 in points:
            raise UnusableError(f"The position {position} appears twice.")
        points[position - 1] = point
    return points
