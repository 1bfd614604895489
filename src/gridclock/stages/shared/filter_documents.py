"""What goes out at T-10: acknowledgements, the local merit order lists, and bid availability."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, to_utc
from gridclock.formats.entsoe.outgoing import acknowledgement, bid_availability, merit_order_list
from gridclock.formats.entsoe.writing import Sender
from gridclock.solvers.bids.merit_order import in_merit_order
from gridclock.solvers.bids.reception import KEY
from gridclock.solvers.filtering import FILTER_LEAD
from gridclock.solvers.records import records
from gridclock.stages.shared.bids import received_bids
from gridclock.stages.stage import Context, Document
from gridclock.tables.filtering import FILTER_CAUSES

WRITTEN = (
    *("product", "provider", "area", "direction", "volume_mw", "min_volume_mw", "price_eur_mwh"),
    *("document", "revision"),
)
"""The columns of a bid that its documents draw on."""


def filter_documents(context: Context) -> Iterator[Document]:
    """The documents of each quarter-hour, dated at its T-10. They are named by its start in UTC."""
    rules = context.settings.files
    bids = _outcomes(context)
    for time, its_bids in bids.drop(columns="time").groupby(bids["time"].dt.floor(QUARTER_HOUR)):
        start = to_utc(time)
        sender = Sender(rules.party, rules.eic_codes, start - FILTER_LEAD)
        period = Period(start, start + QUARTER_HOUR)
        for path, content in _documents(sender, rules.platform, period, records(its_bids)):
            yield Document(path, content, start)


def _outcomes(context: Context) -> pd.DataFrame:
    """The period's bids in merit order, each with what the filter made of it."""
    start, end = context.period.start, context.period.end
    own = {
        name: context[name][context[name]["time"].between(start, end, inclusive="left")]
        for name in ("bids", "forwarded_bids")
    }
    reception = received_bids(replace(context, tables={**context.tables, **own}, warnings=[]))
    bids = reception.accepted
    if len(reception.rejected):
        bids = pd.concat([bids, reception.rejected])
    outcomes = context["bid_availability"][[*KEY, "status", "reason", "cause"]]
    is_refused = (outcomes["status"] == "rejected") | outcomes["cause"].isin(FILTER_CAUSES)
    outcomes = outcomes.assign(reason=outcomes["reason"].where(is_refused))  # No other is quoted.
    bids = bids[[*KEY, *WRITTEN]].merge(outcomes, on=KEY)
    return in_merit_order(bids, ["time", "area", "direction"])


def _documents(
    sender: Sender, platform: str, period: Period, bids: list[Any]
) -> Iterator[tuple[tuple[str, ...], bytes]]:
    day, stamp = f"{period.start:%Y-%m-%d}", f"{period.start:%Y%m%dT%H%MZ}"
    named = [bid for bid in bids if bid.provider is not None]
    by_document = _grouped(named, lambda bid: (bid.provider, bid.document or ""))
    for (provider, received), group in by_document.items():
        name = f"{stamp}_{received}.xml" if received else f"{stamp}.xml"
        yield ("acknowledgements", day, provider, name), acknowledgement(sender, period, group)
    accepted = (bid for bid in bids if bid.status != "rejected" and bid.volume_mw > 0)
    for product, group in _grouped(accepted, attrgetter("product")).items():
        content = merit_order_list(sender, platform, period, group)
        yield ("merit_order_lists", day, f"{stamp}_{product}.xml"), content
    filtered = (bid for bid in named if bid.cause in FILTER_CAUSES)
    for (provider, product), group in _grouped(filtered, lambda b: (b.provider, b.product)).items():
        content = bid_availability(sender, period, group)
        yield ("bid_availability", day, provider, f"{stamp}_{product}.xml"), content


def _grouped[Key: Hashable](bids: Iterable[Any], key: Callable[[Any], Key]) -> dict[Key, list[Any]]:
    groups: dict[Key, list[Any]] = defaultdict(list)
    for bid in bids:
        groups[key(bid)].append(bid)
    return groups
