"""The activation order that tells a provider which of its mFRR bids to deliver."""

from collections.abc import Sequence
from typing import Any

from gridclock.core.calendar import MINUTE, QUARTER_HOUR, Period, floor
from gridclock.formats.entsoe.activations import KINDS
from gridclock.formats.entsoe.outgoing import CODES, PROCESSES, PROVIDER
from gridclock.formats.entsoe.writing import (
    Lines,
    Sender,
    branch,
    decimal,
    document,
    fitted,
    full_name,
    interval,
    leaf,
    reason,
)

TYPES = {word: code for code, word in KINDS.items()}
MFRR, ORDERED, BALANCING = "A97", "A10", "B49"


def activation_order(sender: Sender, name: str, instructions: Sequence[Any]) -> bytes:
    """Rows of `mfrr_activations` of one provider, quarter-hour and kind of activation."""
    first = instructions[0]
    quarter_hours = 2 if first.activation == "direct" else 1
    period = Period(first.time, first.time + quarter_hours * QUARTER_HOUR)
    lines = [
        leaf("revisionNumber", 1),
        leaf("type", TYPES[first.activation]),
        leaf("process.processType", PROCESSES["mfrr"]),
        *sender.addressing(first.provider, PROVIDER),
        sender.created,
        *interval("activation_Time_Period.timeInterval", period),
        *sender.participant("subject", first.provider, PROVIDER),
        leaf("order_MarketDocument.mRID", fitted(name)),
        leaf("order_MarketDocument.revisionNumber", 1),
    ]
    for instruction in instructions:
        lines += branch("TimeSeries", *_ordered(sender, period, instruction))
    return document("Activation_MarketDocument", "451-7:activationdocument:6:2", lines)


def _ordered(sender: Sender, period: Period, row: Any) -> Lines:
    """The schema's intervals are in whole minutes, so the reason gives the exact start."""
    starts_at = row.starts_at or period.start
    span = Period(floor(starts_at, MINUTE), period.end)
    point = branch("Point", leaf("position", 1), leaf("quantity", decimal(row.mw)))
    resolution = leaf("resolution", f"PT{(span.end - span.start) // MINUTE}M")
    return [
        leaf("mRID", fitted(row.bid)),
        *sender.participant("resourceProvider", row.provider),
        leaf("businessType", MFRR),
        sender.area("acquiring_Domain", row.area),
        sender.area("connecting_Domain", row.area),
        leaf("measurement_Unit.name", "MAW"),
        leaf("flowDirection.direction", CODES[row.direction]),
        leaf("marketObjectStatus.status", ORDERED),
        *branch("Period", *interval("timeInterval", span), resolution, *point),
        *reason(BALANCING, f"Full power from {starts_at:%Y-%m-%dT%H:%M:%SZ}."),
        *full_name(row.bid),
    ]
