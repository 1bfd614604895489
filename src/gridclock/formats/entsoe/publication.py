"""Spot prices and net transfer capacities from the Transparency Platform."""

from functools import partial

from gridclock.formats.entsoe.curves import whole_blocks
from gridclock.formats.entsoe.document import Document, Records
from gridclock.formats.entsoe.nodes import Node, NotReadError
from gridclock.formats.entsoe.reported import (
    UNITS,
    mean_mw,
    price_in_eur,
    reported_row,
    with_series_apart,
)
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

PRICES, CAPACITIES = "A44", "A61"
SPOT_PRICE, NTC = "A62", "A27"
DAILY, INTRADAY = "A01", "A07"
MARKETS = {DAILY: "day_ahead", **dict.fromkeys((INTRADAY, "A14", "A15", "A16"), "intraday")}
"""By contract type."""
HORIZONS = (INTRADAY, DAILY, "A02", "A03", "A08", "A09", "A04")
"""Contract types, from the shortest horizon to the year ahead."""
INTO, OUT_OF = "in_domain.mrid", "out_domain.mrid"
CONTRACT = "contract_marketagreement.type"
SEQUENCE = "classificationsequence_attributeinstancecomponent.position"
KNOWN = {"businesstype", "auction.mrid", "auction.type", INTO, OUT_OF, CONTRACT, *UNITS}


def read_publication(document: Document) -> Reading:
    if (kind := document.root.get("type")) is None:
        raise document.error("The document has no type, which says what it holds.", document.root)
    return _read_prices(document) if kind == PRICES else _read_capacities(document)


def _read_prices(document: Document) -> Reading:
    tables = document.records(partial(_prices, document), "reported_prices")
    notes = document.unknown_elements({*KNOWN, SEQUENCE}, ["price.amount"])
    return with_series_apart(document.reading("spot prices", tables, document.edition(), notes))


def _prices(document: Document, series: Node) -> Records:
    """Where a zone has several auctions, the first is the coupled one."""
    _require(series, SPOT_PRICE, "spot prices")
    contract, sequence = series.get(CONTRACT, DAILY), series.get(SEQUENCE, "1")
    if contract not in MARKETS:
        problem = f"The contract type is {quoted(contract)}"
        raise NotReadError(f"{problem}; day-ahead and intraday prices are read.")
    area = series.first(INTO, OUT_OF)
    if series.get(OUT_OF, area) != area:
        raise NotReadError("The price is one between two zones; those of one zone are read.")
    codes = [] if contract in (DAILY, INTRADAY) else [contract]
    codes += [] if sequence == "1" else [f"sequence={sequence}"]
    labels = {"area": area, "kind": MARKETS[contract], "detail": "|".join(codes) or None}
    for block, point in whole_blocks(document, series):
        if text := point.get("price.amount"):
            price = {"price_eur_mwh": price_in_eur(series, text)}
            yield "reported_prices", reported_row(document, block, point) | labels | price


def _read_capacities(document: Document) -> Reading:
    nearest: dict[tuple[str | None, str | None], int] = {}
    for series in sorted(document.series, key=_horizon):
        nearest.setdefault((series.get(OUT_OF), series.get(INTO)), _horizon(series))

    def capacities(series: Node) -> Records:
        _require(series, NTC, "net transfer capacities")
        source, sink = series.get(OUT_OF), series.get(INTO)
        if _horizon(series) > nearest[source, sink]:
            problem = f"The contract type is {quoted(series[CONTRACT])}"
            raise NotReadError(f"{problem}; of each border, the shortest horizon is read.")
        for block, point in whole_blocks(document, series):
            limit = mean_mw(document, series, block, point.get("quantity", ""))
            row = {"_line": point.line, "from_zone": source, "to_zone": sink, "limit_mw": limit}
            yield "ntc", block.timing(block.step) | row

    tables = document.records(capacities, "ntc")
    if tables["ntc"]:
        document.remark("a border's last capacity holds past the document's end, until a later row")
    notes = document.unknown_elements(KNOWN, ["quantity"])
    return document.reading("net transfer capacities", tables, document.edition(), notes)


def _horizon(series: Node) -> int:
    contract = series.get(CONTRACT, DAILY)
    return HORIZONS.index(contract) if contract in HORIZONS else len(HORIZONS)


def _require(series: Node, business: str, what: str) -> None:
    if (code := series.get("businesstype", business)) != business:
        raise NotReadError(f"The business type is {quoted(code)}; {what} ({business}) are read.")
