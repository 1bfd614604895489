"""Prices and volumes from the Balancing documents of the Transparency Platform."""

from collections.abc import Iterator
from functools import partial

from gridclock.formats.entsoe.codes import ACTIVATIONS, DIRECTIONS, PROCESSES, PRODUCTS
from gridclock.formats.entsoe.curves import whole_blocks
from gridclock.formats.entsoe.document import PROCESS, Document, Record, Records
from gridclock.formats.entsoe.nodes import Node, NotReadError, UnusableError
from gridclock.formats.entsoe.reported import (
    UNITS,
    mean_mw,
    price_in_eur,
    reported_row,
    with_series_apart,
)
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

KINDS = {
    **dict.fromkeys(("A83", "A84"), "activated"),
    **dict.fromkeys(("A85", "A86"), "imbalance"),
    **dict.fromkeys(("A15", "A81", "A89"), "contracted"),
    **dict.fromkeys(("A30", "B17"), "exchanged"),
    "A24": "offered",
    "A82": "accepted",
}
"""By document type."""
PER_OFFER, PER_AREA, AGGREGATED_BIDS = "A15", "B17", "A24"
PLAIN_BUSINESS = (None, "A14", "A19", "A20", "A45", "A87", "B09", "B74", "B95")
PLAIN_PROCESSES = (None, "A16", "A34")
"""Codes that say no more than the document's type does."""
CONTROL_ERROR, KINDS_OF_FCR = "B33", ("C26", "C27")
PRICES = {
    "activation_price.amount": "activated",
    "imbalance_price.amount": "imbalance",
    "procurement_price.amount": "contracted",
}
PARTS_OF_BIDS = {"secondaryquantity": "activated", "unavailable_quantity.quantity": "unavailable"}
DIRECTION, CATEGORY = "flowdirection.direction", "imbalance_price.category"
AGREEMENT, SOURCE = "type_marketagreement.type", "mktpsrtype.psrtype"
STANDARD = "standard_marketproduct.marketproducttype"
ORIGINAL = "original_marketproduct.marketproducttype"
ACQUIRING, CONNECTING = "acquiring_domain.mrid", "connecting_domain.mrid"
AREA = ("area_domain.mrid", "controlarea_domain.mrid")
KNOWN = {
    *("businesstype", "auction.mrid", DIRECTION, ACQUIRING, CONNECTING),
    *(AGREEMENT, STANDARD, ORIGINAL, SOURCE, *UNITS),
}
BOTH_DIRECTIONS, STANDARD_PRODUCT = "A03", "A01"


def read_balancing(document: Document) -> Reading:
    if (kind := document.root.get("type")) is None:
        raise document.error("The document has no type, which says what it holds.", document.root)
    volumes = {"quantity": None, **(PARTS_OF_BIDS if kind == AGGREGATED_BIDS else {})}
    read = partial(_records, document, volumes)
    tables = document.records(read, "reported_prices", "reported_volumes")
    notes = document.unknown_elements(KNOWN, {DIRECTION, CATEGORY, *PRICES, *volumes})
    return with_series_apart(document.reading("Balancing", tables, document.edition(), notes))


def _records(document: Document, volumes: dict[str, str | None], series: Node) -> Records:
    """`volumes` are the elements of a point that hold one, with their kind if it is their own."""
    labels = _labels(document, series)
    codes, named = list(_codes(document, series)), list(_named_codes(document, series, labels))
    for block, point in whole_blocks(document, series):
        direction = point.get(DIRECTION) or series.get(DIRECTION, BOTH_DIRECTIONS)
        other = None if direction in (*DIRECTIONS, BOTH_DIRECTIONS) else f"direction={direction}"
        detail = "|".join(filter(None, (*codes, point.get(CATEGORY), *named, other))) or None
        row = reported_row(document, block, point) | labels
        row |= {"direction": DIRECTIONS.get(direction), "detail": detail}
        prices = [name for name in PRICES if name in point]
        for name in prices:
            kind = PRICES[name] if len(prices) > 1 else labels["kind"]
            price = price_in_eur(series, point[name])
            yield "reported_prices", row | {"kind": kind, "price_eur_mwh": price}
        for name, own_kind in volumes.items():
            if name in point:
                mw = mean_mw(document, series, block, point[name])
                yield "reported_volumes", row | {"kind": own_kind or labels["kind"], "mw": mw}


def _labels(document: Document, series: Node) -> Record:
    root, business = document.root, series.get("businesstype", "")
    process = root.get(PROCESS, "")
    labels = {
        "area": series.get(CONNECTING) or root.first(*AREA),
        "kind": "control_error" if business == CONTROL_ERROR else KINDS[root["type"]],
        "product": PRODUCTS.get(business) or PROCESSES.get(process),
        "activation": ACTIVATIONS.get(process),
    }
    return labels | _exchange(root, series) if labels["kind"] == "exchanged" else labels


def _exchange(root: Node, series: Node) -> Record:
    """Power flows from the connecting domain to the acquiring one. One may be the whole region."""
    source, sink = series.get(CONNECTING), series.get(ACQUIRING)
    if not (source and sink):
        raise UnusableError("An exchange needs its acquiring_Domain and its connecting_Domain.")
    if source == sink:
        raise NotReadError("The exchange has one area at both ends; one with a direction is read.")
    if root["type"] == PER_AREA and (region := root.first(*AREA)) in (source, sink):
        return {"area": sink, "kind": "imported"} if source == region else {"kind": "exported"}
    return {"to_area": sink}


def _codes(document: Document, series: Node) -> Iterator[str | None]:
    """The usual codes that tell series apart. Where each is a single offer, its number does."""
    yield series.get(AGREEMENT)
    yield STANDARD_PRODUCT if series.get(STANDARD) == STANDARD_PRODUCT else None
    yield series.get(SOURCE)
    yield series.get("mrid") if document.root["type"] == PER_OFFER else None


def _named_codes(document: Document, series: Node, labels: Record) -> Iterator[str]:
    """The rarer ones bear a name, as the same code means something else in each element."""
    business, process = series.get("businesstype"), document.root.get(PROCESS)
    if series.get(STANDARD, STANDARD_PRODUCT) != STANDARD_PRODUCT:
        yield f"standard={series[STANDARD]}"
    if ORIGINAL in series:
        yield f"original={series[ORIGINAL]}"
    if series.get(ACQUIRING) not in (None, labels["area"], *map(document.root.get, AREA)):
        yield from () if "to_area" in labels else [f"acquiring={series[ACQUIRING]}"]
    if business in KINDS_OF_FCR:
        yield f"business={business}"
    for name, code, known in (
        ("business", business, (*PLAIN_BUSINESS, *PRODUCTS, CONTROL_ERROR)),
        ("process", process, (*PLAIN_PROCESSES, *PROCESSES)),
    ):
        if code not in known:
            document.remark(f"the {name} type {quoted(code)} is only kept in `detail`", series)
            yield f"{name}={code}"
