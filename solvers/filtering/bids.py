"""Bids as the congestion process sees them: volumes that may land in electrical zones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from math import inf
from typing import Any, NamedTuple

import pandas as pd

from gridclock.solvers.bids.merit_order import in_merit_order
from gridclock.solvers.records import records

ON_OFFER = ("available", "conditionally_available")
GROUP_COLUMNS = ("parent_child_group", "exclusive_group", "inclusive_group")


@dataclass(frozen=True)
class Point:
    name: str
    cri_zone: str
    kind: str
    max_mw: float
    bus: str | None = None


class Portfolio(NamedTuple):
    """The points that a bid names. Most bids of a day share theirs with others."""

    points: tuple[Point, ...]
    unknown_points: tuple[str, ...]
    most_mw: dict[str, float]
    """How much of a bid could land in each zone where it has a point."""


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
    points: tuple[Point, ...]
    unknown_points: tuple[str, ...]
    backups: dict[str, Point | None]
    groups: list[tuple[str, str]]
    """Each group that it is in, as the column and the identifier."""
    note: str | None
    """What reception had to say."""
    zones: dict[str, float]
    """The reference volume in each zone where it has a point."""
    is_on_offer: bool
    """Whether it is available, or a link may make it so."""


def may_be_activated(bids: pd.DataFrame) -> pd.Series:
    """Only MARI resolves links, so only an mFRR bid can be freed by one."""
    is_linked = (bids["product"] == "mfrr") & bids["conditional_links"].notna()
    may_be_freed = is_linked & (bids["status"] == "conditionally_unavailable")
    return bids["status"].isin(ON_OFFER) | may_be_freed


def bids_by_quarter_hour(bids: pd.DataFrame, points: pd.DataFrame) -> dict[datetime, list[Bid]]:
    """Accepted bids with their points. Each list is in merit order, within each direction."""
    register = {
        row.point: Point(row.point, row.cri_zone, row.kind, row.max_mw, row.bus)
        for row in records(points)
    }
    portfolio = cache(partial(_portfolio, register))
    found: dict[datetime, list[Bid]] = {}
    for row in records(in_merit_order(bids.assign(is_on_offer=may_be_activated(bids)))):
        found.setdefault(row.time, []).append(_bid(row, portfolio(row.points), register))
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


def _portfolio(register: dict[str, Point], joined: str | None) -> Portfolio:
    """Only `pg` points in several zones hold a bid, in each zone, to their `max_mw` there."""
    names = _split(joined)
    points = tuple(register[name] for name in names if name in register)
    most_mw = dict.fromkeys(sorted(point.cri_zone for point in points), inf)
    if len(most_mw) > 1 and all(point.kind == "pg" for point in points):
        most_mw = dict.fromkeys(most_mw, 0.0)
        for point in points:
            most_mw[point.cri_zone] += point.max_mw
    return Portfolio(points, tuple(name for name in names if name not in register), most_mw)


def _bid(row: Any, portfolio: Portfolio, register: dict[str, Point]) -> Bid:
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
        points=portfolio.points,
        unknown_points=portfolio.unknown_points,
        backups={name: register.get(name) for name in _split(row.backup_points)},
        groups=groups_of(row),
        note=row.reason,
        zones={zone: min(row.volume_mw, most) for zone, most in portfolio.most_mw.items()},
        is_on_offer=row.is_on_offer,
    )


def _split(joined: str | None) -> list[str]:
    """The distinct names in a cell, so that a point written twice counts once."""
    return list(dict.fromkeys(filter(None, map(str.strip, joined.split("|"))))) if joined else []
