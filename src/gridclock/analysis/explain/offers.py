"""A bid as it was submitted."""

from collections.abc import Iterator

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import mw, price
from gridclock.core.calendar import Period
from gridclock.store.manifest import Version


def offer_steps(record: Record, run: Version | None, bid: str, period: Period) -> Iterator[Step]:
    """Each version of a bid that a run read; with no run, each that there is now."""
    for table in ("bids", "forwarded_bids"):
        is_computed = run is not None and not run.is_supplied
        rows = (
            record.read_by(run, table, period) if run and is_computed else record.now(table, period)
        )
        if versions := rows.where(bid=bid):
            yield from map(_offer, versions)
            if len(versions) > 1:
                yield Step("Of these versions, the last valid one counts.")
            return


def _offer(bid: Rows) -> Step:
    if bid["defect"]:
        return bid.step(f"The row of bid {bid['bid']} could not be read: {bid['defect']}")
    terms = (
        f"{mw(bid['volume_mw'])} of {bid['direction']}ward {bid['product'][0]}FRR in "
        f"{bid['area']} at {price(bid['price_eur_mwh'])}"
    )
    who = bid["provider"] or "An unnamed provider"
    if bid.table == "forwarded_bids":
        return bid.step(f"The flexibility market passed on {terms} for {who}.")
    arrival = f", received at {bid.record.clock(bid['received_at'])}" if bid["received_at"] else ""
    return bid.step(f"{who} offered {terms} as bid {bid['bid']}{arrival}.")
