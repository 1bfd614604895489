"""Prices and volumes from the Balancing documents of the Transparency Platform."""

from collections.abc import Iterator

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.formats.entsoe.curves import points_of, whole_blocks
from gridclock.formats.entsoe.document import (
    DIRECTIONS,
    Document,
    Node,
    Record,
    not_honoured,
    number_of,
)
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

KINDS = {
    **dict.fromkeys(("A83", "A84"), "activated"),
    **dict.fromkeys(("A85", "A86"), "imbalance"),
    **dict.fromkeys(("A15", "A81", "A89"), "contracted"),
    **dict.fromkeys(("A24", "A82"), "offered"),
}
"""By document type."""
PRODUCTS = {
    **dict.fromkeys(("A95", "A52"), "fcr"),
    **dict.fromkeys(("A96", "A51", "A67", "A68"), "afrr"),
    **dict.fromkeys(("A97", "A47", "A60", "A61"), "mfrr"),
    **dict.fromkeys(("A98", "A46"), "rr"),
}
"""By business type or process type."""
PRICES = ("activation_price.amount", "imbalance_price.amount", "procurement_price.amount")
DIRECTION, CATEGORY = "flowdirection.direction", "imbalance_price.category"
DETAILS = (
    "type_marketagreement.type",
    "standard_marketproduct.marketproducttype",
    "original_marketproduct.marketproducttype",
    "mktpsrtype.psrtype",
)
AREA = ("area_domain.mrid", "controlarea_domain.mrid")
KNOWN = {
    *("mrid", "businesstype", "curvetype", "cancelledts", "auction.mrid", DIRECTION, *DETAILS),
    *("acquiring_domain.mrid", "connecting_domain.mrid", "currency_unit.name"),
    *("quantity_measure_unit.name", "price_measure_unit.name"),
}
KNOWN_IN_POINTS = {"position", "quantity", DIRECTION, CATEGORY, *PRICES}
BOTH_DIRECTIONS, YES = "A03", "A01"


def read_balancing(document: Document) -> Reading:
    root = document.root
    if root.get("type") not in KINDS:
        problem = f"Balancing documents of type {quoted(root.get('type'))} are not read."
        raise document.error(f"{problem} These are: {', '.join(sorted(KINDS))}.", root)
    series = [s for s in document.series if s.get("cancelledts") != YES]
    tables: dict[str, list[Record]] = {"reported_prices": [], "reported_volumes": []}
    for one, detail in zip(series, _details(document, series), strict=True):
        for table, record in _records(document, one, detail):
            tables[table].append(record)
    notes = [
        *not_honoured(series, KNOWN, "time series element"),
        *not_honoured(points_of(series), KNOWN_IN_POINTS, "point"),
    ]
    return document.reading("Balancing", tables, document.edition(), notes)


def _details(document: Document, series: list[Node]) -> list[list[str]]:
    """What tells series apart. Where each is a single offer, only its number does."""
    is_per_offer = document.root["type"] == "A15"
    names = (*DETAILS, "mrid") if is_per_offer else DETAILS
    return [[one[name] for name in names if name in one] for one in series]


def _records(document: Document, series: Node, detail: list[str]) -> Iterator[tuple[str, Record]]:
    root = document.root
    unit = series.get("quantity_measure_unit.name", "MAW").upper()
    currency = series.get("currency_unit.name", "EUR").upper()
    codes = (series.get("businesstype"), root.get("process.processtype"))
    for block, point in whole_blocks(document, series):
        direction = point.get(DIRECTION) or series.get(DIRECTION, BOTH_DIRECTIONS)
        row = block.timing(min(block.resolution, QUARTER_HOUR)) | {
            "_line": point.line,
            "area": series.get("connecting_domain.mrid") or root.first(*AREA),
            "kind": KINDS[root["type"]],
            "product": next((PRODUCTS[code] for code in codes if code in PRODUCTS), None),
            "direction": DIRECTIONS.get(direction),
            "detail": "|".join(filter(None, (*detail, point.get(CATEGORY)))) or None,
        }
        if price := point.first(*PRICES):
            if currency != "EUR":
                raise document.error(f"The currency is {quoted(currency)}, not EUR.", series)
            yield "reported_prices", row | {"price_eur_mwh": number_of(price)}
        if (volume := number_of(point.get("quantity"))) is not None:
            if unit not in ("MAW", "MWH") or isinstance(volume, str):
                raise document.error(f"{quoted(f'{volume} {unit}')} is no MAW or MWH.", point)
            hours = block.resolution / HOUR if unit == "MWH" else 1
            yield "reported_volumes", row | {"mw": volume / hours}
