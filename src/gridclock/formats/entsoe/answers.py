"""What another party says about bids: acknowledgements and bid availability."""

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.formats.entsoe.curves import Block
from gridclock.formats.entsoe.document import SENDER, Document, Node, Record, not_honoured
from gridclock.formats.reading import Reading

OUTCOMES = {"A01": "accepted", "A03": "partly_accepted"}
KNOWN = {
    *("mrid", "businesstype", "domain.mrid"),
    *(f"biddocument_marketdocument.{name}" for name in ("mrid", "revisionnumber")),
    *(f"requestingparty_marketparticipant.{name}" for name in ("mrid", "name", "marketrole.type")),
}


def read_acknowledgement(document: Document) -> Reading:
    root = document.root
    answered = root.first("received_marketdocument.mrid", "received_marketdocument.title")
    if answered is None:
        # The Transparency Platform answers a query that finds nothing in this way.
        raise document.error(f"This is no data but a notice: {root.reasons()}", root)

    def record(node: Node, bid: str | None, outcome: str) -> Record:
        return {
            "_line": node.line,
            "time": document.created_at,
            "document": answered,
            "bid": bid,
            "sender": root.get(SENDER),
            "outcome": outcome,
            "reason": node.reasons(),
        }

    codes = [reason.get("code") for reason in root.each("reason")]
    outcome = next((OUTCOMES[code] for code in codes if code in OUTCOMES), "rejected")
    rejected = [record(series, series.get("mrid"), "rejected") for series in root.each("series")]
    tables = {"acknowledgements": [record(root, None, outcome), *rejected]}
    return document.reading("Acknowledgement", tables, document.edition())


def read_availability(document: Document) -> Reading:
    """The document lists the bids that are unavailable throughout its period."""
    series = document.series
    if (period := document.period) is None:
        raise document.error("The document has no usable time interval.", document.root)
    timing = Block(period.start, period.end, QUARTER_HOUR, None).timing(QUARTER_HOUR)
    records = [
        {
            "_line": bid.line,
            "bid": bid.get("mrid"),
            "status": "unavailable",
            "reason": bid.reasons(),
        }
        | timing
        for bid in series
    ]
    notes = not_honoured(series, KNOWN, "bid")
    return document.reading(
        "BidAvailability", {"bid_availability": records}, document.edition(), notes
    )
