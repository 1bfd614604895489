"""Bids as the congestion process sees them: volumes that may land in electrical zones."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import pandas as pd

from gridclock.solvers.bids.merit_order import in_merit_order
from gridclock.solvers.cri.risks import records

ON_OFFER = ("available", "conditionally_available")
GROUP_COLUMNS = ("parent_child_group", "exclusive_group", "inclusive_group")


@dataclass(frozen=True)
class Point:
    name: str
    cri_zone: str
    kind: str
    max_mw: float
    bus: str | None = None


@dataclass(eq=False)
class Bid:
    name: str
    time: datetime
    product: str
    provider: str | None
    area: str
    direction: str
    volume_mw: float
    status: str
    is_direct: bool
    """Whether it may be activated directly, and so run on into the next quarter-hour."""
    contracted: bool
    points: list[Point]
    unknown_points: list[str]
    backups: dict[str, Point | None]
    groups: list[tuple[str, str]]
    """Each group that it is in, as the column and the identifier."""
    note: str | None
    """What reception had to say."""

    @property
    def is_on_offer(self) -> bool:
        return self.status in ON_OFFER

    @cached_property
    def zones(self) -> dict[str, float]:
        """The reference volume in each zone where it has a point."""
        zones = sorted({point.cri_zone for point in self.points})
        return {zone: reference_volume_mw(self, zone) for zone in zones}

    @cached_property
    def is_spread_portfolio(self) -> bool:
        in_several_zones = len({point.cri_zone for point in self.points}) > 1
        return in_several_zones and all(point.kind == "pg" for point in self.points)


def reference_volume_mw(bid: Bid, zone: str) -> float:
    """How much of a bid could land in one zone."""
    if not bid.is_spread_portfolio:
        return bid.volume_mw
    return min(bid.volume_mw, sum(p.max_mw for p in bid.points if p.cri_zone == zone))


def bids_by_quarter_hour(bids: pd.DataFrame, points: pd.DataFrame) -> dict[datetime, list[Bid]]:
    """Accepted bids with their points. Each list is in merit order, within each direction."""
    register = {
        row.point: Point(row.point, row.cri_zone, row.kind, row.max_mw, row.bus)
        for row in records(points)
    }
    found: dict[datetime, list[Bid]] = {}
    for row in records(in_merit_order(bids)):
        found.setdefault(row.time, []).append(_bid(row, register))
    return found


def volume_by_zone(bids: Iterable[Bid]) -> Counter[tuple[str, str]]:
    """The reference volume of some bids, by zone and direction."""
    volumes: Counter[Any] = Counter()
    for bid in bids:
        volumes.update({(zone, bid.direction): mw for zone, mw in bid.zones.items()})
    return volumes


def groups_of(row: Any) -> list[tuple[str, str]]:
    return [(column, name) for column in GROUP_COLUMNS if (name := getattr(row, column))]


def _bid(row: Any, register: dict[str, Point]) -> Bid:
    names = _split(row.points)
    return Bid(
        name=row.bid,
        time=row.time,
        product=row.product,
        provider=row.provider,
        area=row.area,
        direction=row.direction,
        volume_mw=row.volume_mw,
        status=row.status,
        is_direct=row.product == "mfrr" and row.activation == "sa_da",
        contracted=row.contracted,
        points=[register[name] for name in names if name in register],
        unknown_points=[name for name in names if name not in register],
        backups={name: register.get(name) for name in _split(row.backup_points)},
        groups=groups_of(row),
        note=row.reason,
    )


def _split(joined: str | None) -> list[str]:
    """The distinct names in a cell, so that a point written twice counts once."""
    return list(dict.fromkeys(filter(None, map(str.strip, joined.split("|"))))) if joined else []
