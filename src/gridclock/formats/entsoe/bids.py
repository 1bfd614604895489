"""Bids from ReserveBid documents and merit order lists."""

from collections.abc import Iterator

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.core.wording import counted
from gridclock.formats.entsoe.curves import Block, blocks_of, points_of
from gridclock.formats.entsoe.document import (
    CANCELLED,
    DIRECTIONS,
    SENDER,
    Document,
    Node,
    Record,
    UnusableError,
    not_honoured,
    number_of,
)
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

PRODUCTS = {
    **dict.fromkeys(("A51", "A67", "A68", "A96"), "afrr"),
    **dict.fromkeys(("A47", "A60", "A61", "A97"), "mfrr"),
}
"""By process type or business type."""
STATUSES = {
    "A06": "available",
    "A11": "unavailable",
    "A65": "conditionally_available",
    "A66": "conditionally_unavailable",
}
ACTIVATIONS = {"A05": "sa", "A06": "sa_da", "A07": "sa_da"}
INDIVISIBLE, STANDARD_PRODUCT = "A02", "A01"
OPERATOR_ROLES = ("A04", "A32", "A35", "A49")
"""Senders that pass on the bids of others: TSOs, the Transparency Platform and the platforms."""
PRODUCT_TYPE = "standard_marketproduct.marketproducttype"
UNITS = {
    "quantity_measure_unit.name": "MAW",
    "currency_unit.name": "EUR",
    "energyprice_measure_unit.name": "MWH",
}
COPIED = {
    "points": "registeredresource.mrid",
    "parent_child_group": "multipartbididentification",
    "exclusive_group": "exclusivebidsidentification",
    "inclusive_group": "inclusivebidsidentification",
    "technical_link": "linkedbidsidentification",
}
PROVIDER = ("provider_marketparticipant.mrid", "resourceprovider_marketparticipant.mrid")
DIRECTION = ("flowdirection.direction", "direction")
STATUS = ("status/value", "marketobjectstatus.status", "status")
LEAST = "minimumactivation_quantity.quantity"
WITHOUT_EFFECT = (
    "acquiring_domain.mrid",
    "auction.mrid",
    "bid_period.timeinterval/start",
    "bid_period.timeinterval/end",
    "marketagreement.createddatetime",
    "mktpsrtype.psrtype",
)
KNOWN = {
    *("mrid", "marketagreement.mrid", "businesstype", "connecting_domain.mrid", "divisible"),
    *("curvetype", "price_measure_unit.name", PRODUCT_TYPE, LEAST, *UNITS, *COPIED.values()),
    *(*PROVIDER, *DIRECTION, *STATUS, *WITHOUT_EFFECT),
}
KNOWN_IN_POINTS = {"position", "quantity.quantity", "quantity", "minimum_quantity.quantity"}


def read_reserve_bids(document: Document) -> Reading:
    root = document.root
    is_own = root.get("sender_marketparticipant.marketrole.type") not in OPERATOR_ROLES
    provider = root.first("subject_marketparticipant.mrid", SENDER) if is_own else None
    return _read(document, "ReserveBid", provider, is_own)


def read_merit_order(document: Document) -> Reading:
    return _read(document, "merit order list", None, is_submission=False)


def _read(document: Document, kind: str, provider: str | None, is_submission: bool) -> Reading:
    root, edition = document.root, document.edition(is_submission)
    series = document.series
    shared = {"document": root.get("mrid"), "revision": edition.revision}
    records = [shared | record for bid in series for record in _records(document, bid, provider)]
    prices = {"energy_price.amount", *(["price.amount"] if all(map(_is_per_mwh, series)) else [])}
    notes = [
        *not_honoured(series, KNOWN, "bid"),
        *not_honoured(points_of(series), KNOWN_IN_POINTS | prices, "point"),
        *_other_notes(series),
    ]
    return document.reading(kind, {"bids": records}, edition, notes)


def _records(document: Document, bid: Node, provider: str | None) -> list[Record]:
    """A series that cannot be placed is rejected in the document's first quarter-hour."""
    try:
        blocks = blocks_of(bid)
    except UnusableError as error:
        if (period := document.period) is None:
            raise document.error(str(error), bid) from None
        whole = Block(period.start, period.start + QUARTER_HOUR, QUARTER_HOUR, None)
        timing = whole.timing(QUARTER_HOUR)
        return [_attributes(document.root, bid, provider) | timing | {"_flaw": str(error)}]
    attributes = _attributes(document.root, bid, provider)
    return [attributes | block.timing(QUARTER_HOUR) | _offer(bid, block) for block in blocks]


def _attributes(root: Node, bid: Node, provider: str | None) -> Record:
    """A code that we do not know is passed on, so that the bid is rejected with it."""
    process, direction, status = (
        root.get("process.processtype"),
        bid.first(*DIRECTION),
        bid.first(*STATUS),
    )
    product = PRODUCTS.get(process or "") or PRODUCTS.get(bid.get("businesstype", ""))
    links = (
        f"{link.get('mrid', '')}:{link.first(*STATUS) or ''}"
        for link in bid.each("linked_bidtimeseries")
    )
    record = {
        "_line": bid.line,
        "bid": bid.first("mrid", "marketagreement.mrid"),
        "product": product or process,
        "provider": bid.first(*PROVIDER) or provider,
        "area": bid.get("connecting_domain.mrid") or root.get("domain.mrid"),
        "direction": DIRECTIONS.get(direction or "", direction),
        "status": "unavailable" if status in CANCELLED else STATUSES.get(status or "", status),
        "activation": ACTIVATIONS.get(bid.get(PRODUCT_TYPE, "")),
        "conditional_links": "|".join(links) or None,
        "volume_mw": None,
        "price_eur_mwh": None,
    }
    for column, name in COPIED.items():
        record[column] = bid.get(name)
    for name, unit in UNITS.items():
        if bid.get(name, unit).upper() != unit:
            record["_flaw"] = f"{bid.spelling(name)} is {quoted(bid[name])}, not {unit}."
    return record


def _offer(bid: Node, block: Block) -> Record:
    if (point := block.point) is None:
        return {"_flaw": block.gap}
    volume = number_of(point.first("quantity.quantity", "quantity"))
    least = number_of(point.get("minimum_quantity.quantity") or bid.get(LEAST))
    price = point.get("energy_price.amount")
    if price is None and _is_per_mwh(bid):
        price = point.get("price.amount")
    return {
        "volume_mw": volume,
        "min_volume_mw": volume if bid.get("divisible") == INDIVISIBLE else least,
        "price_eur_mwh": number_of(price),
    }


def _is_per_mwh(bid: Node) -> bool:
    """`price.amount` is a price for capacity unless its unit says otherwise."""
    return bid.get("price_measure_unit.name", "").upper() == "MWH"


def _other_notes(series: list[Node]) -> Iterator[str]:
    """Reason codes carry national attributes, such as the Nordic period shift."""
    kinds: dict[str, list[Node]] = {}
    for bid in series:
        for reason in bid.each("reason"):
            kinds.setdefault(f"the reason code {quoted(reason.get('code'))}", []).append(bid)
        if (code := bid.get(PRODUCT_TYPE, STANDARD_PRODUCT)) not in (
            STANDARD_PRODUCT,
            "A05",
            "A07",
        ):
            kinds.setdefault(f"the product type {quoted(code)}", []).append(bid)
    for kind, bids in kinds.items():
        count = counted(len(bids), "bid")
        yield f"{kind} is not honoured, in {count}; the first is at line {bids[0].line}."
