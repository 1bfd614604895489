"""Why a bid is refused. Each rule looks at one row, so a bad bid never harms another."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import DAY, MINUTE, QUARTER_HOUR, at, day_of, to_utc
from gridclock.settings import Settings
from gridclock.settings.replay import BidSettings
from gridclock.tables.frames import few_rows

Fault = tuple[pd.Series, Callable[[Any], str]]
"""The rows that break a rule, and the reason given for one of them."""


def faults(bids: pd.DataFrame, settings: Settings) -> pd.Series:
    """The first reason to refuse each bid; empty for a good one."""
    reasons = bids["defect"].copy()
    rules = (*_product_faults(bids, settings.bids), *_gate_faults(bids, settings))
    for broken, explain in rules:
        if len(rows := few_rows(bids, broken & reasons.isna())):
            reasons[rows.index] = [explain(row) for row in rows.itertuples()]
    return reasons


def gate_opening(start: datetime, settings: Settings) -> datetime:
    """The first moment at which bids for a quarter-hour are taken."""
    return at(day_of(start, settings.zone) - DAY, settings.bids.gate_opening, settings.zone)


def _product_faults(bids: pd.DataFrame, rules: BidSettings) -> Iterator[Fault]:
    volume, least, limit = bids["volume_mw"], bids["min_volume_mw"], rules.price_limit_eur_mwh
    yield (
        bids["time"] != bids["time"].dt.floor(QUARTER_HOUR),
        lambda _: "Its time is not the start of a quarter-hour.",
    )
    yield (
        ~volume.between(0, rules.max_volume_mw),
        lambda bid: f"Its volume, {bid.volume_mw:g} MW, is outside 0 to {rules.max_volume_mw:g}.",
    )
    yield (
        ~bids["price_eur_mwh"].between(-limit, limit),
        lambda bid: f"Its price, {bid.price_eur_mwh:.10g} EUR/MWh, is beyond ±{limit:.10g}.",
    )
    yield (
        (least < 0) | ((least > volume) & (volume > 0)),
        lambda bid: (
            f"Its minimum, {bid.min_volume_mw:g} MW, is not between 0 and its volume, "
            f"{bid.volume_mw:g} MW."
        ),
    )


def _gate_faults(bids: pd.DataFrame, settings: Settings) -> Iterator[Fault]:
    received, zone = bids["received_at"], settings.zone
    starts = bids.loc[received.notna(), "time"].dropna().unique()
    if not len(starts):
        return
    opens = bids["time"].map({start: gate_opening(start, settings) for start in starts})
    closes = bids["time"] - settings.bids.gate_closure_min * MINUTE
    yield (
        received < opens,
        lambda bid: (
            f"It arrived at {_clock(bid.received_at, zone)}, before the gate opened at "
            f"{_clock(opens[bid.Index], zone)}."
        ),
    )
    yield (
        received > closes,
        lambda bid: (
            f"It arrived at {_clock(bid.received_at, zone)}, after the gate closed at "
            f"{_clock(closes[bid.Index], zone)}."
        ),
    )


def _clock(moment: datetime, zone: ZoneInfo) -> str:
    return f"{to_utc(moment).astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"
