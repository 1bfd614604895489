"""Bids as the congestion process sees them: volumes that may land in electrical zones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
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


@dataclass(eq=False, slots=True)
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
    zones: dict[str, float] = field(init=False)
    """The reference volume in each zone where it has a point."""

    def __post_init__(self) -> None:
        zones = sorted({point.cri_zone for point in self.points})
        self.zones = {zone: reference_volume_mw(self, zone) for zone in zones}

    @property
    def is_on_offer(self) -> bool:
        return self.status in ON_OFFER


def reference_volume_mw(bid: Bid, zone: str) -> float:
    """How much of a bid could land in one zone."""
    there = [point.max_mw for point in bid.points if point.cri_zone == zone]
    is_spread_portfolio = len(there) < len(bid.points) and all(p.kind == "pg" for p in bid.points)
    return min(bid.volume_mw, sum(there)) if is_spread_portfolio else bid.volume_mw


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


def volume_by_zone(bids: Iterable[Bid]) -> dict[tuple[str, str], float]:
    """The reference volume of some bids, by zone and direction."""
    volumes: dict[tuple[str, str], float] = defaultdict(float)
    for bid in bids:
        for zone, mw in bid.zones.items():
            volumes[zone, bid.direction] += mw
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
