"""The documents that a TSO sends about one quarter-hour's bids.

Each takes rows of `bids`, with the `status` and `reason` that filtering gave them, and with None
in an empty cell.
"""

from collections.abc import Sequence
from functools import cache, lru_cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

from gridclock.core.calendar import Period
from gridclock.formats.entsoe.codes import DIRECTIONS
from gridclock.formats.entsoe.offers import STATUSES
from gridclock.formats.entsoe.writing import (
    NEXT_LINE,
    Lines,
    Sender,
    branch,
    decimal,
    document,
    escape,
    fitted,
    full_name,
    interval,
    leaf,
    reason,
)

PROCESSES = {"afrr": "A51", "mfrr": "A47"}
CODES = {word: code for code, word in (DIRECTIONS | STATUSES).items()}
PROVIDER, LIST_RESPONSIBLE, TSO = "A46", "A35", "A49"
LAST_REVISION = 999

BLANK = "\0"
"""Marks a place to fill in. No value can hold it."""

Bids = Sequence[Any]


class _Kind(NamedTuple):
    """What many bids of a merit order list have in common."""

    product: str
    provider: str | None
    area: str
    direction: str
    status: str
    min_volume_mw: float | None


_kind_of = attrgetter(*_Kind._fields)


def acknowledgement(sender: Sender, period: Period, bids: Bids) -> bytes:
    """The answer to the bids that one provider sent in one document, or in plain files."""
    first = bids[0]
    rejected = [bid for bid in bids if bid.status == "rejected"]
    code = "A01" if not rejected else "A02" if len(rejected) == len(bids) else "A03"
    summary = (
        f"{len(bids) - len(rejected)} of {len(bids)} bids accepted "
        f"for the quarter-hour from {period.start:%Y-%m-%dT%H:%MZ}."
    )
    lines = [sender.created, *sender.addressing(first.provider, PROVIDER)]
    lines += _received("received", first)
    for bid in rejected:
        reasons = (*reason("A20", bid.reason), *full_name(bid.bid))
        lines += branch("Rejected_TimeSeries", leaf("mRID", fitted(bid.bid)), *reasons)
    lines += reason(code, summary)
    return document("Acknowledgement_MarketDocument", "451-1:acknowledgementdocument:8:1", lines)


def merit_order_list(sender: Sender, receiver: str, period: Period, bids: Bids) -> bytes:
    """One product's accepted bids, in the order given. A filtered bid is listed as unavailable."""
    lines = [
        *_heading("A43", bids[0].product),
        *sender.addressing(receiver, LIST_RESPONSIBLE),
        sender.created,
        *interval("period.timeInterval", period),
    ]
    form = cache(partial(_listing_form, sender, period))
    for bid in bids:
        a, b, c, d, e = form(_kind_of(bid))
        name, note = _listed_name(bid.bid)
        lines.append(
            f"{a}{name}{b}{decimal(bid.volume_mw)}{c}{decimal(bid.price_eur_mwh)}{d}{note}{e}"
        )
    return document("MeritOrderList_MarketDocument", "451-7:moldocument:7:3", lines)


def bid_availability(sender: Sender, period: Period, bids: Bids) -> bytes:
    """Tell a provider which of its bids for one product are unavailable for internal congestion."""
    lines = [
        *_heading("B45", bids[0].product),
        *sender.addressing(bids[0].provider, PROVIDER),
        sender.created,
        *interval("time_Period.timeInterval", period),
    ]
    for bid in bids:
        lines += branch(
            "BidTimeSeries",
            leaf("mRID", fitted(bid.bid)),
            *_received("bidDocument", bid),
            *sender.participant("requestingParty", sender.party, TSO),
            leaf("businessType", "C41"),
            sender.area("domain", bid.area),
            *reason("B46", bid.reason),
            *full_name(bid.bid),
        )
    return document("BidAvailability_MarketDocument", "451-n:bidavailabilitydocument:1:1", lines)


def _heading(kind: str, product: str) -> Lines:
    process = leaf("process.processType", PROCESSES[product])
    return [leaf("revisionNumber", 1), leaf("type", kind), process]


def _received(prefix: str, bid: Any) -> Lines:
    """The document that carried a bid; NA for a bid from a plain file."""
    revision = 1 if bid.revision is None else min(max(bid.revision, 1), LAST_REVISION)
    identifier = "NA" if bid.document is None else fitted(bid.document)
    return [
        leaf(f"{prefix}_MarketDocument.mRID", identifier),
        leaf(f"{prefix}_MarketDocument.revisionNumber", revision),
    ]


def _listing_form(sender: Sender, period: Period, kind: tuple[Any, ...]) -> list[str]:
    """The text that bids of one kind share: around their name, volume, price and note."""
    bid = _Kind(*kind)
    provider = sender.participant("resourceProvider", bid.provider) if bid.provider else []
    least = [] if bid.min_volume_mw is None else [decimal(bid.min_volume_mw)]
    point = branch(
        "Point",
        leaf("position", 1),
        leaf("quantity.quantity", BLANK),
        leaf("energy_Price.amount", BLANK),
    )
    lines = [
        leaf("marketAgreement.mRID", BLANK),
        *provider,
        sender.area("acquiring_Domain", bid.area),
        sender.area("connecting_Domain", bid.area),
        leaf("auction.mRID", f"AUCTION-{bid.product[0]}FRR"),
        leaf("businessType", "B74"),
        *interval("bid_Period.timeInterval", period),
        leaf("quantity_Measurement_Unit.name", "MAW"),
        leaf("currency_Unit.name", "EUR"),
        leaf("energyPrice_Measurement_Unit.name", "MWH"),
        leaf("direction", CODES[bid.direction]),
        *(leaf("minimumActivation_Quantity.quantity", volume) for volume in least),
        leaf("marketObjectStatus.status", CODES[bid.status]),
        *branch("Period", *interval("timeInterval", period), leaf("resolution", "PT15M"), *point),
    ]
    lines[-1] += BLANK
    return NEXT_LINE.join(branch("TimeSeries", *lines)).split(BLANK)


@lru_cache(maxsize=2**14)
def _listed_name(bid: str) -> tuple[str, str]:
    """The name as XML, and the note that gives it in full if it had to be shortened."""
    return escape(fitted(bid)), "".join(f"{NEXT_LINE}  {line}" for line in full_name(bid))
