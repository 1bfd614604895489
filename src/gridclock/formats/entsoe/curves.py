"""Lay the points of a series on the timeline."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from gridclock.formats.entsoe.document import Document, Node, Record, UnusableError, moment_of
from gridclock.formats.tabular.sheet import quoted

FIXED_BLOCKS, VARIABLE_BLOCKS = "A01", "A03"
DURATION = re.compile(r"P(?:(\d{1,4})D)?(?:T(?:(\d{1,5})H)?(?:(\d{1,6})M)?(?:(\d{1,8})S)?)?")


class Block(NamedTuple):
    """A stretch in which a point's values hold."""

    start: datetime
    end: datetime
    resolution: timedelta
    point: Node | None
    """None where curve A01 has a gap."""

    def timing(self, step: timedelta) -> Record:
        """The block as rows of one step each."""
        return {"time": self.start, "_count": -((self.start - self.end) // step), "_step": step}

    @property
    def gap(self) -> str:
        return f"There is no point for {self.start:%Y-%m-%dT%H:%MZ}, and only curve A03 omits any."


def blocks_of(series: Node) -> list[Block]:
    """Under A01 each position has its point. Under A03 one holds until the next, or the end."""
    curve = series.get("curvetype", FIXED_BLOCKS).upper()
    if curve not in (FIXED_BLOCKS, VARIABLE_BLOCKS):
        raise UnusableError(f"The curve type {quoted(curve)} is not A01 or A03.")
    if not (periods := series.each("period")):
        raise UnusableError("The series has no Period.")
    return [block for period in periods for block in _blocks(period, curve == VARIABLE_BLOCKS)]


def whole_blocks(document: Document, series: Node) -> list[tuple[Block, Node]]:
    """Blocks with their points, for documents that are refused whole if a series is at fault."""
    try:
        blocks = blocks_of(series)
    except UnusableError as error:
        raise document.error(str(error), series) from None
    if gaps := [block for block in blocks if block.point is None]:
        raise document.error(gaps[0].gap, series)
    return [(block, block.point) for block in blocks if block.point is not None]


def _blocks(period: Node, holds: bool) -> Iterator[Block]:
    start = moment_of(period.get("timeinterval/start"))
    end = moment_of(period.get("timeinterval/end"))
    if end <= start:
        raise UnusableError("The Period does not end after its start.")
    resolution = _duration(period["resolution"]) if "resolution" in period else end - start
    points = _by_position(period, -((start - end) // resolution))
    starts = [start + (position - 1) * resolution for position in points]
    if not starts or starts[0] > start:
        yield Block(start, starts[0] if starts else end, resolution, None)
    for begins, following, point in zip(starts, [*starts[1:], end], points.values(), strict=False):
        ends = following if holds else min(begins + resolution, end)
        yield Block(begins, ends, resolution, point)
        if ends < following:
            yield Block(ends, following, resolution, None)


def _by_position(period: Node, count: int) -> dict[int, Node]:
    points: dict[int, Node] = {}
    for number, point in enumerate(period.each("point"), start=1):
        text = point.get("position", str(number)).removesuffix(".0")
        position = int(text) if text.isdecimal() and len(text) < 10 else 0
        if not 1 <= position <= count:
            raise UnusableError(f"The position {quoted(text)} is not between 1 and {count}.")
        if position in points:
            raise UnusableError(f"The position {position} appears twice.")
        points[position] = point
    return dict(sorted(points.items()))


@lru_cache(maxsize=64)
def _duration(text: str) -> timedelta:
    found = DURATION.fullmatch(text.upper())
    days, hours, minutes, seconds = map(int, found.groups("0")) if found else (0, 0, 0, 0)
    if not (duration := timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)):
        raise UnusableError(f"The resolution {quoted(text)} is not a fixed one such as PT15M.")
    return duration


def points_of(series: list[Node]) -> Iterator[Node]:
    return (
        point for one in series for period in one.each("period") for point in period.each("point")
    )
