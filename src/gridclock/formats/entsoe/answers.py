"""What another party says about bids: acknowledgements and bid availability."""

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.formats.entsoe.curves import timing
from gridclock.formats.entsoe.document import SENDER, Document, Record
from gridclock.formats.entsoe.nodes import Node, NotReadError, not_honoured
from gridclock.formats.reading import Reading

OUTCOMES = {
    **dict.fromkeys(("A02", "A08", "A20"), "rejected"),
    **dict.fromkeys(("A03", "A07", "A21", "B65", "B70"), "partly_accepted"),
    **dict.fromkeys(("A01", "A06", "B06"), "accepted"),
}
"""By reason code. Where an answer has several, the first of these counts; with none, it rejects."""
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
        raise NotReadError(f"This is no data but a notice: {root.reasons()}")

    def record(node: Node, bid: str | None) -> Record:
        codes = [reason.get("code") for reason in node.each("reason")]
        return {
            "_line": node.line,
            "time": document.created_at,
            "document": answered,
            "bid": bid,
            "sender": root.get(SENDER),
            "outcome": next((word for code, word in OUTCOMES.items() if code in codes), "rejected"),
            "reason": node.reasons(),
        }

    series = root.each("series")
    records = [record(root, None), *(record(one, one.get("mrid")) for one in series)]
    notes = not_honoured(series, ("mrid", "version"), "bid")
    tables = {"acknowledgements": records}
    return document.reading("Acknowledgement", tables, document.edition(), notes)


def read_availability(document: Document) -> Reading:
    """The document lists the bids that are unavailable throughout its period."""
    series = document.series
    if (period := document.period) is None:
        raise document.error("The document has no usable time interval.", document.root)
    shared = timing(period.start, period.end, QUARTER_HOUR) | {"status": "unavailable"}
    records = [
        shared | {"_line": bid.line, "bid": bid.get("mrid"), "reason": bid.reasons()}
        for bid in series
    ]
    notes = not_honoured(series, KNOWN, "bid")
    return document.reading(
        "BidAvailability", {"bid_availability": records}, document.edition(), notes
    )
