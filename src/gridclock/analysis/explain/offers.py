"""A bid as it was submitted, and which of its versions counts."""

from collections.abc import Iterator

import pandas as pd

from gridclock.analysis.explain.chain import Step
from gridclock.analysis.explain.evidence import Record, Rows
from gridclock.analysis.explain.quantities import mw, price
from gridclock.core.calendar import Period
from gridclock.solvers.bids.reception import judged
from gridclock.store.manifest import Version


def offer_steps(record: Record, run: Version | None, bid: str, period: Period) -> Iterator[Step]:
    """Each version of a bid that a run read; with no run, each that there is now."""
    for table in ("bids", "forwarded_bids"):
        is_computed = run is not None and not run.is_supplied
        rows = (
            record.read_by(run, table, period) if run and is_computed else record.now(table, period)
        )
        if versions := rows.where(bid=bid):
            for row, verdict in zip(versions, _verdicts(versions), strict=True):
                yield row.step(f"{_terms(row)} {verdict}" if len(versions) > 1 else _terms(row))
            return


def unseen_offer_steps(record: Record, run: Version, bid: str) -> Iterator[Step]:
    """The versions of a bid that arrived too late for a run, or were loaded after it."""
    if run.is_supplied:
        return
    seen = [row.values for row in record.read_by(run, "bids").where(bid=bid)]
    versions = record.now("bids").where(bid=bid)
    for row, verdict in zip(versions, _verdicts(versions), strict=True):
        if row.values not in seen:
            yield row.step(f"{_terms(row)} The stage {run.stage} did not see this. {verdict}")


def _verdicts(versions: Rows) -> Iterator[str]:
    verdicts = judged(versions.frame, versions.record.settings)
    for row in verdicts.itertuples():
        if row.counts:
            yield "This version counts."
        elif pd.notna(row.defect):
            yield "This version does not count."
        elif pd.notna(row.reason):
            yield f"This version does not count. {row.reason}"
        elif pd.isna(row.received_at):
            yield "This version does not count: it has no `received_at`, and a valid one has."
        else:
            yield "This version does not count: a valid one was received later."


def _terms(bid: Rows) -> str:
    if bid["defect"]:
        return f"The row of bid {bid['bid']} could not be read: {bid['defect']}"
    terms = (
        f"{mw(bid['volume_mw'])} of {bid['direction']}ward {bid['product'][0]}FRR in "
        f"{bid['area']} at {price(bid['price_eur_mwh'])}"
    )
    who = bid["provider"] or "An unnamed provider"
    if bid.table == "forwarded_bids":
        return f"The flexibility market passed on {terms} for {who}."
    arrival = f", received at {bid.record.clock(bid['received_at'])}" if bid["received_at"] else ""
    if bid["volume_mw"] == 0 and bid["status"] != "unavailable":
        return f"{who} withdrew bid {bid['bid']} with a version of 0 MW{arrival}."
    return f"{who} offered {terms} as bid {bid['bid']}{arrival}."
