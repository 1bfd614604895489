"""One series of a ReserveBid document or merit order list, as rows of `bids`."""

from collections.abc import Iterator

from gridclock.core.calendar import DAY, QUARTER_HOUR
from gridclock.formats.entsoe.codes import CANCELLED, DIRECTIONS, NO, PROCESSES, PRODUCTS, YES
from gridclock.formats.entsoe.curves import Block, blocks_of, timing
from gridclock.formats.entsoe.document import PROCESS, Document, Record
from gridclock.formats.entsoe.nodes import AGAIN, Node, UnusableError, number_of
from gridclock.formats.tabular.sheet import quoted

LONGEST_BID = 93 * DAY
OFFERS = (None, "B74", "A96", "A97", "A10", "A12")
"""Business types. The last two are the older words for tertiary and secondary control."""
STATUSES = {
    "A06": "available",
    "A11": "unavailable",
    "A65": "conditionally_available",
    "A66": "conditionally_unavailable",
}
ACTIVATIONS = {"A05": "sa", "A06": "sa_da", "A07": "sa_da"}
HONOURED_PRODUCTS = (None, "A01", "A05", "A07")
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
IDENTIFIER = ("mrid", "marketagreement.mrid")
PROVIDER = ("provider_marketparticipant.mrid", "resourceprovider_marketparticipant.mrid")
DIRECTION = ("flowdirection.direction", "direction")
STATUS = ("status/value", "marketobjectstatus.status", "status")
VOLUME = ("quantity.quantity", "quantity")
LEAST, LEAST_IN_POINT = "minimumactivation_quantity.quantity", "minimum_quantity.quantity"
ENERGY_PRICE, PRICE, PRICE_UNIT = "energy_price.amount", "price.amount", "price_measure_unit.name"


def offer_records(document: Document, bid: Node, provider: str | None) -> list[Record]:
    """A series that cannot be placed is rejected in the document's first quarter-hour."""
    attributes = _attributes(document.root, bid, provider)
    if (code := bid.get(PRODUCT_TYPE)) not in HONOURED_PRODUCTS:
        document.remark(f"the product type {quoted(code)} is not honoured", bid)
    try:
        blocks = blocks_of(document, bid, LONGEST_BID)
    except UnusableError as error:
        if (period := document.period) is None:
            raise
        first = timing(period.start, period.start + QUARTER_HOUR, QUARTER_HOUR)
        return [attributes | first | {"_flaw": str(error)}]
    return [_offer(bid, block) | block.timing(QUARTER_HOUR) | attributes for block in blocks]


def product_of(root: Node, series: Node) -> str | None:
    return PROCESSES.get(root.get(PROCESS, "")) or PRODUCTS.get(series.get("businesstype", ""))


def energy_price(series: Node, point: Node) -> float | str | None:
    return number_of(point.get(ENERGY_PRICE) or (point.get(PRICE) if is_per_mwh(series) else None))


def is_per_mwh(series: Node) -> bool:
    """`price.amount` is a price for capacity unless its unit says otherwise."""
    return series.get(PRICE_UNIT, "").upper() == "MWH"


def is_for_capacity(series: Node) -> bool:
    points = (point for period in series.each("period") for point in period.each("point"))
    return series.get(PRICE_UNIT, "").upper() == "MAW" and not any(
        ENERGY_PRICE in p for p in points
    )


def other_unit(series: Node) -> str | None:
    """In words, the first unit that is not the standard product's."""
    for name, unit in UNITS.items():
        if series.get(name, unit).upper() != unit:
            return f"{series.spelling(name)} is {quoted(series[name])}, not {unit}."
    return None


def _attributes(root: Node, bid: Node, provider: str | None) -> Record:
    """A code that we do not know is passed on, so that the bid is rejected with it."""
    direction, status = bid.first(*DIRECTION), bid.first(*STATUS)
    links = (
        f"{link.get('mrid', '')}:{link.first(*STATUS) or ''}"
        for link in bid.each("linked_bidtimeseries")
    )
    record = {
        "_line": bid.line,
        "bid": bid.first(*IDENTIFIER),
        "product": product_of(root, bid) or root.get(PROCESS),
        "provider": bid.first(*PROVIDER) or provider,
        "area": bid.get("connecting_domain.mrid") or root.get("domain.mrid"),
        "direction": DIRECTIONS.get(direction or "", direction),
        "status": "unavailable" if status in CANCELLED else STATUSES.get(status or "", status),
        "activation": ACTIVATIONS.get(bid.get(PRODUCT_TYPE, "")),
        "conditional_links": "|".join(links) or None,
        **{column: bid.get(name) for column, name in COPIED.items()},
    }
    flaw = next(filter(None, _flaws(bid, record["product"])), None)
    return record | {"_flaw": flaw} if flaw else record


def _flaws(bid: Node, product: object) -> Iterator[str | None]:
    business = bid.get("businesstype")
    if business not in OFFERS or PRODUCTS.get(business or "", product) != product:
        yield f"The business type {quoted(business)} is no offer of this balancing energy (B74)."
    if bid.get("divisible", YES) not in (YES, NO):
        yield f"divisible is {quoted(bid['divisible'])}, not {YES} or {NO}."
    yield other_unit(bid)


def _offer(bid: Node, block: Block) -> Record:
    if (point := block.point) is None:
        return {"_flaw": block.gap}
    volume, price = number_of(point.first(*VOLUME)), energy_price(bid, point)
    least = number_of(point.get(LEAST_IN_POINT) or bid.get(LEAST))
    offer = {
        "volume_mw": volume,
        "min_volume_mw": volume if bid.get("divisible") == NO else least,
        "price_eur_mwh": 0.0 if price is None and volume == 0 else price,  # A withdrawal has none.
    }
    if not block.fills_quarter_hours:
        return offer | {"_flaw": "The bid does not last whole quarter-hours."}
    if offer["price_eur_mwh"] is None and PRICE in point:
        return offer | {"_flaw": "The bid has a price for capacity, and none for energy."}
    if twice := next((name for name in point if name.endswith(AGAIN)), None):
        return offer | {"_flaw": f"The point has {point.spelling(twice)}."}
    return offer
