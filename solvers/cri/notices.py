"""Tell providers which of their points and contracted bids a CRI puts at risk."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR, Period, floor
from gridclock.solvers.cri.risks import Risk, Risks, risk_of
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.records import records

Key = tuple[datetime, str, str, str]
"""An hour, a provider, a point and a direction."""


@dataclass(frozen=True)
class Threat:
    """What an hour's CRI means for one point of one provider."""

    cri_zone: str
    risk: Risk
    contracted: Sequence[Bid]


def notices(
    threats: Mapping[Key, Threat], told: pd.DataFrame, moment: datetime | None, lead: timedelta
) -> pd.DataFrame:
    """What providers know after this update. The rows that it changes are stamped with `moment`.

    News is another level, or a contracted bid newly at risk. A cap that only moves is not.
    """
    known = {(row.time, row.provider, row.point, row.direction): row for row in records(told)}
    rows = {key: row._asdict() for key, row in known.items()}
    for key, threat in threats.items():
        if _is_news(threat, before := known.get(key)):
            rows[key] = _row(key, threat, lead) | {
                "previous_level": before and before.level,
                "notified_at": moment,
            }
    return pd.DataFrame(list(rows.values()))


def update_notices(
    updates: pd.DataFrame,
    bids: Mapping[datetime, Sequence[Bid]],
    points: pd.DataFrame,
    lead: timedelta,
) -> pd.DataFrame:
    """The notices for those rows of `cri_updates` that bring another level.

    Each is dated with its quarter-hour, and concerns the bids from then to the end of the hour.
    """
    rows = []
    is_news = updates["level"] != updates["previous_level"].fillna("low")
    for start, group in updates[is_news].groupby("time"):
        news = {(row.cri_zone, row.direction): row for row in records(group)}
        rest = Period(start, floor(start, HOUR) + HOUR)
        coming = {time: bids.get(time, ()) for time in rest.starts(QUARTER_HOUR)}
        risks = {start: {side: risk_of(row) for side, row in news.items()}}
        for (_, provider, point, way), threat in threats(rest, risks, coming, points).items():
            update = news[threat.cri_zone, way]
            stamps = {"previous_level": update.previous_level, "notified_at": update.issued_at}
            rows.append(_row((start, provider, point, way), threat, lead) | stamps)
    return pd.DataFrame(rows)


def threats(
    period: Period, risks: Risks, bids: Mapping[datetime, Sequence[Bid]], points: pd.DataFrame
) -> dict[Key, Threat]:
    """For every hour with a CRI and every point whose provider is known, in both directions."""
    owners, contracted = _owners(bids, points), _contracted(bids)
    found = {}
    for hour in Period(floor(period.start, HOUR), period.end).starts(HOUR):
        for (zone, direction), risk in _worst_in_hour(risks, hour).items():
            for provider, point in owners.get(zone, ()):
                key = (hour, provider, point, direction)
                found[key] = Threat(zone, risk, () if risk.is_low else contracted.get(key, ()))
    return found


def _is_news(threat: Threat, before: Any) -> bool:
    if before is None:
        return not threat.risk.is_low
    named = set((before.contracted_bids or "").split("|"))
    return threat.risk.level != before.level or any(b.name not in named for b in threat.contracted)


def _row(key: Key, threat: Threat, lead: timedelta) -> dict[str, object]:
    volumes: dict[datetime, float] = defaultdict(float)
    for bid in threat.contracted:
        volumes[bid.time] += bid.volume_mw
    return dict(zip(("time", "provider", "point", "direction"), key, strict=True)) | {
        "cri_zone": threat.cri_zone,
        "level": threat.risk.level,
        "cap_mw": threat.risk.stated_cap_mw,
        "contracted_bids": "|".join(dict.fromkeys(bid.name for bid in threat.contracted)) or None,
        "contracted_mw": max(volumes.values(), default=None),
        "gate_closure": min([key[0], *volumes]) - lead,
    }


def _worst_in_hour(risks: Risks, hour: datetime) -> dict[tuple[str, str], Risk]:
    quarter_hours = Period(hour, hour + HOUR).starts(QUARTER_HOUR)
    found = (pair for start in quarter_hours for pair in risks.get(start, {}).items())
    return dict(sorted(found, key=lambda pair: -pair[1].cap_mw))


def _owners(
    bids: Mapping[datetime, Sequence[Bid]], points: pd.DataFrame
) -> dict[str, set[tuple[str, str]]]:
    """By zone, each provider and point: as registered, or as any bid uses them."""
    owners = defaultdict(set)
    for row in records(points.dropna(subset="provider")):
        owners[row.cri_zone].add((row.provider, row.point))
    for bid in _all(bids):
        for point in filter(None, [*bid.points, *bid.backups.values()]):
            owners[point.cri_zone].add((bid.provider, point.name))
    return owners


def _contracted(bids: Mapping[datetime, Sequence[Bid]]) -> dict[Key, list[Bid]]:
    """A direct activation runs on, so an `sa_da` bid is also at risk from the hour that follows."""
    found = defaultdict(list)
    for bid in (bid for bid in _all(bids) if bid.contracted and bid.is_on_offer):
        hours = {floor(bid.time, HOUR), floor(bid.time + bid.is_direct * QUARTER_HOUR, HOUR)}
        for hour in hours:
            for point in bid.points:
                found[hour, str(bid.provider), point.name, bid.direction].append(bid)
    return found


def _all(bids: Mapping[datetime, Sequence[Bid]]) -> Iterator[Bid]:
    return (bid for some in bids.values() for bid in some if bid.provider)
