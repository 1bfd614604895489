"""A TSO's need for balancing energy, which travels in the same documents as bids."""

from gridclock.core.calendar import QUARTER_HOUR, floor
from gridclock.formats.entsoe.codes import ACTIVATIONS, CANCELLED, DIRECTIONS, NO, PROCESSES
from gridclock.formats.entsoe.curves import timing, whole_blocks
from gridclock.formats.entsoe.document import PROCESS, Document, Records
from gridclock.formats.entsoe.nodes import Node, NotReadError, UnusableError, number_of
from gridclock.formats.entsoe.offers import (
    DIRECTION,
    IDENTIFIER,
    PRODUCT_TYPE,
    STATUS,
    VOLUME,
    energy_price,
    other_unit,
)
from gridclock.formats.tabular.sheet import quoted

NEEDS = ("B75", "B90")
"""Business types."""
DIRECT_ONLY = "A06"
WITHDRAWN, IN_FORCE = ("A11", *CANCELLED), (None, "A06", "A10", "A33")
"""A need that a result marks as ordered or as not satisfied was asked for all the same."""


def need_records(document: Document, need: Node) -> Records:
    """A need with a price is elastic. A direct one is filed where it starts; it lasts the next."""
    _check(document, need)
    if need.first(*STATUS) in WITHDRAWN:
        return
    direction, process = need.first(*DIRECTION), document.root[PROCESS]
    is_direct = ACTIVATIONS.get(process) == "direct" or need.get(PRODUCT_TYPE) == DIRECT_ONLY
    row = {
        "_line": need.line,
        "demand": need.first(*IDENTIFIER),
        "area": _area(document.root, need),
        "direction": DIRECTIONS.get(direction or "", direction),
        "activation": "direct" if is_direct else "scheduled",
    }
    blocks = whole_blocks(document, need)
    if is_direct:
        document.remark("a direct need counts from the start of its first quarter-hour", need)
    for block, point in blocks[:1] if is_direct else blocks:
        if not (is_direct or block.fills_quarter_hours):
            raise UnusableError("A scheduled need must last whole quarter-hours.")
        first = floor(block.start, QUARTER_HOUR)
        when = timing(first, first + QUARTER_HOUR if is_direct else block.end, QUARTER_HOUR)
        size = {"mw": number_of(point.first(*VOLUME)), "price_eur_mwh": energy_price(need, point)}
        yield "mfrr_demand", row | when | size


def _check(document: Document, need: Node) -> None:
    product = PROCESSES.get(document.root.get(PROCESS, ""))
    if product == "afrr":
        raise NotReadError(
            "A TSO's need (B75) for aFRR is not read, as the document gives no threshold. "
            "Supply its price and threshold in elastic_demand."
        )
    if product != "mfrr":
        raise NotReadError("A TSO's need (B75) is read only for mFRR.")
    if problem := other_unit(need):
        raise NotReadError(problem)
    if (status := need.first(*STATUS)) not in (*WITHDRAWN, *IN_FORCE):
        raise NotReadError(f"A need has the status {quoted(status)}; an available one is read.")
    if need.get("divisible") == NO:
        document.remark("an indivisible need was taken as divisible", need)


def _area(root: Node, need: Node) -> str | None:
    """One of the two domains is the TSO's, and the other the region of the whole document."""
    domains = [need.get(f"{side}_domain.mrid") for side in ("acquiring", "connecting")]
    region = root.get("domain.mrid")
    return next((domain for domain in domains if domain not in (None, region)), region)
