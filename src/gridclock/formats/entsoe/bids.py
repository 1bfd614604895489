"""ReserveBid documents and merit order lists, which hold offers and needs."""

from gridclock.formats.entsoe import offers
from gridclock.formats.entsoe.document import PROCESS, SENDER, Document, Records
from gridclock.formats.entsoe.needs import NEEDS, need_records
from gridclock.formats.entsoe.nodes import Node, NotReadError
from gridclock.formats.reading import Reading
from gridclock.formats.tabular.sheet import quoted

OPERATOR_ROLES = ("A04", "A32", "A35", "A49")
"""Senders that pass on the bids of others: TSOs, the Transparency Platform and the platforms."""
NEED_DOCUMENT = "B21"
WITHOUT_EFFECT = (
    "acquiring_domain.mrid",
    "auction.mrid",
    "marketagreement.createddatetime",
    "mktpsrtype.psrtype",
)
KNOWN = {
    *("businesstype", "connecting_domain.mrid", "divisible"),
    *("bid_period.timeinterval/start", "bid_period.timeinterval/end"),
    *(offers.PRICE_UNIT, offers.PRODUCT_TYPE, offers.LEAST, *offers.UNITS, *offers.COPIED.values()),
    *(*offers.PROVIDER, *offers.DIRECTION, *offers.STATUS, *WITHOUT_EFFECT),
}
KNOWN_IN_POINTS = {*offers.VOLUME, offers.LEAST_IN_POINT, offers.ENERGY_PRICE}
UNPRICED = {"volume_mw": None, "price_eur_mwh": None}


def read_reserve_bids(document: Document) -> Reading:
    root = document.root
    is_own = root.get("sender_marketparticipant.marketrole.type") not in OPERATOR_ROLES
    provider = root.first("subject_marketparticipant.mrid", SENDER) if is_own else None
    return _read(document, "ReserveBid", provider, is_own, KNOWN)


def read_merit_order(document: Document) -> Reading:
    return _read(document, "merit order list", None, False, {*KNOWN, *offers.IDENTIFIER})


def _read(
    document: Document, kind: str, provider: str | None, is_own: bool, known: set[str]
) -> Reading:
    root, series = document.root, document.series
    _check_product(root, series)
    has_needs = root.get("type") == NEED_DOCUMENT or any(_is_need(root, one) for one in series)
    edition = document.edition(is_submission=is_own and not has_needs)
    shared = UNPRICED | {"document": root.get("mrid"), "revision": edition.revision}

    def records(one: Node) -> Records:
        if _is_need(root, one):
            return need_records(document, one)
        return (("bids", shared | row) for row in offers.offer_records(document, one, provider))

    tables = document.records(records, "mfrr_demand" if has_needs else "bids")
    prices = [offers.PRICE] if all(map(offers.is_per_mwh, series)) else []
    notes = document.unknown_elements(known, {*KNOWN_IN_POINTS, *prices})
    return document.reading(kind, tables, edition, notes)


def _is_need(root: Node, series: Node) -> bool:
    business = series.get("businesstype")
    return business in NEEDS or (root.get("type") == NEED_DOCUMENT and business != "B74")


def _check_product(root: Node, series: list[Node]) -> None:
    products = {offers.product_of(root, one) for one in series}
    if PROCESS in root and products and not products & {"afrr", "mfrr"}:
        raise NotReadError(
            f"Its process type is {quoted(root[PROCESS])}; bids for aFRR (A51, A67, A68) and mFRR "
            "(A47, A60, A61) are read."
        )
    if series and all(map(offers.is_for_capacity, series)):
        raise NotReadError("Its bids are for reserve capacity; those for energy are read.")
