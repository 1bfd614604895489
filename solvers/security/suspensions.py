"""Real-time aFRR filtering: an urgent overload holds a provider's request at 0."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.solvers.cri.risks import Risk, Risks
from gridclock.solvers.filtering import FILTER_LEAD
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.reasons import clock
from gridclock.solvers.security.overloads import Overload, Overloads


def suspensions(
    overloads: Overloads, bids: Mapping[datetime, Sequence[Bid]], risks: Risks, time_zone: ZoneInfo
) -> pd.DataFrame:
    """One row for each spell. A provider that is already held is not suspended again.

    `bids` are the aFRR bids that the filter left available.
    """
    orders = (
        order
        for overload in overloads.rows
        if overload.urgent
        for start in bids
        if overload.start - QUARTER_HOUR < start < overload.end
        for order in _orders(overload, start, overloads, bids[start], risks, time_zone)
    )
    held_until: dict[str, datetime] = {}
    rows = []
    for order in sorted(orders, key=lambda order: (order["start"], -order["end"].timestamp())):
        if order["end"] > held_until.get(order["provider"], order["start"]):
            held_until[order["provider"]] = order["end"]
            rows.append(order)
    return pd.DataFrame(rows)


def _orders(
    overload: Overload,
    quarter_hour: datetime,
    overloads: Overloads,
    bids: Sequence[Bid],
    risks: Risks,
    time_zone: ZoneInfo,
) -> Iterator[dict[str, Any]]:
    """A provider gets one signal for its whole portfolio, so all of its request must go.

    An overload that began too late for the next quarter-hour's filter is held through that one too.
    """
    side = (overload.cri_zone, overload.direction)
    risk = risks.get(quarter_hour, {}).get(side)
    if risk is None or risk.is_low:
        return
    start, end = max(overload.start, quarter_hour), quarter_hour + QUARTER_HOUR
    runs_on = start > end - FILTER_LEAD and side not in overloads.seen_at(end - FILTER_LEAD)
    end += runs_on * QUARTER_HOUR
    for provider, names in _bids_in_zone(bids, *side).items():
        yield {
            "start": start,
            "end": end,
            "provider": provider,
            "cri_zone": overload.cri_zone,
            "direction": overload.direction,
            "bids": "|".join(names),
            "reason": (
                f"The aFRR request of {provider} is 0 MW from {clock(start, time_zone)} to "
                f"{clock(end, time_zone)}. {_grounds(overload, risk, names, runs_on, time_zone)}"
            ),
        }


def _bids_in_zone(bids: Sequence[Bid], zone: str, direction: str) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for bid in bids:
        if bid.provider and bid.direction == direction and zone in bid.zones:
            names.setdefault(bid.provider, []).append(bid.name)
    return names


def _grounds(
    overload: Overload, risk: Risk, bids: list[str], runs_on: bool, time_zone: ZoneInfo
) -> str:
    late = " It began less than 10 minutes before the quarter-hour's end, so the next is included."
    return (
        f"{overload.cri_zone} is {risk.describe(time_zone)}. {overload.describe(time_zone)}"
        f"{late * runs_on} The provider has points there in: {', '.join(bids)}. "
        "Activation control is waived for each quarter-hour concerned."
    )
