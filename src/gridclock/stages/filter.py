"""At T-10: declare unavailable the bids that the CRI has no room for."""

from dataclasses import replace
from functools import cache

import pandas as pd

from gridclock.core.calendar import INSTANT, QUARTER_HOUR, local_text
from gridclock.expectations.congestion import usable_cri
from gridclock.expectations.filtering import filter_results
from gridclock.solvers.filtering import FILTER_LEAD
from gridclock.solvers.filtering.bids import ON_OFFER, bids_by_quarter_hour
from gridclock.solvers.filtering.run import Recurs, filter_bids
from gridclock.stages.shared.bids import bid_reads, received_bids, report_refusals
from gridclock.stages.shared.filter_documents import filter_documents
from gridclock.stages.shared.security import (
    analysable,
    analysed,
    analysis_reads,
    as_measured,
    with_supplied,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames
from gridclock.tables.security import ANALYSIS_STEP

ANALYSIS_READS = analysis_reads(2 * QUARTER_HOUR, after=INSTANT - QUARTER_HOUR - FILTER_LEAD)
"""From the last T-10 up to this one, and no further."""


def calculate(context: Context) -> Frames:
    reception = received_bids(context)
    rejected, uncorrected = (
        bids[bids["time"] < context.period.end]
        for bids in (reception.rejected, reception.uncorrected)
    )
    report_refusals(context, rejected, uncorrected, "bid_availability")
    starts = reception.accepted["time"].drop_duplicates()
    marks = starts[starts < context.period.end] - FILTER_LEAD
    overloads, missed = _overloads(context, marks)
    tables = {
        **context.tables,
        "overloads": overloads,
        "mfrr_activations": _placed_activations(context),
    }
    early_bids = _early_bids(context, reception.accepted)
    recurs = _recurrence(context, reception.accepted, pd.DatetimeIndex(marks))
    filtered = filter_bids(
        reception, early_bids, tables, missed, recurs, context.period, context.settings
    )
    for message, time in filtered.warnings:
        context.warn(message, time)
    return {
        "bid_availability": filtered.bid_availability,
        "effective_caps": filtered.effective_caps,
    }


def _overloads(context: Context, marks: pd.Series) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """The overloads known at each T-10, and the moments whose analysis could not be made.

    The platform needs the bids' availability in any case, so a fault in the grid's tables or in
    the measurements only warns.
    """
    if fault := context.set_aside:
        cause = " ".join(str(fault).splitlines())
        context.warn(f"The bids were filtered without the security analysis of T-10. {cause}")
        return context["overloads"], pd.DatetimeIndex(marks)
    found = analysed(context, pd.concat([marks - n * ANALYSIS_STEP for n in range(3)]))
    return with_supplied(context, found.overloads), found.missed


def _recurrence(context: Context, accepted: pd.DataFrame, marks: pd.DatetimeIndex) -> Recurs:
    """Nothing is loaded or calculated until some zone's aFRR has been filtered or suspended."""

    @cache
    def analysis() -> Recurs | None:
        from gridclock.solvers.security.recurrence import Recurrence

        measured = as_measured(context)
        usable = analysable(replace(measured, warnings=[]), marks.sort_values())
        afrr = accepted[(accepted["product"] == "afrr") & accepted["status"].isin(ON_OFFER)]
        bids = bids_by_quarter_hour(afrr.dropna(subset="points"), context["points"])
        by_mark = {mark: bids.get(mark + FILTER_LEAD, ()) for mark in usable}
        return Recurrence(measured.tables, by_mark, context.settings) if by_mark else None

    return lambda mark, side: recurs(mark, side) if (recurs := analysis()) else None


def _early_bids(context: Context, accepted: pd.DataFrame) -> pd.DataFrame:
    """Each quarter-hour's bids as they stood when the one before it was filtered."""
    bids = context["bids"]
    is_later = bids["received_at"] > bids["time"] - QUARTER_HOUR - FILTER_LEAD
    if not is_later.any():
        return accepted
    earlier = replace(context, tables={**context.tables, "bids": bids[~is_later]})
    return received_bids(earlier).accepted


def _placed_activations(context: Context) -> pd.DataFrame:
    """An activation that names only its point takes that point's zone."""
    activations = context["mfrr_activations"]
    zones = activations["point"].map(context["points"].set_index("point")["cri_zone"].to_dict())
    placed = activations.assign(cri_zone=activations["cri_zone"].combine_first(zones))
    is_lost = placed["cri_zone"].isna() & (placed["activation"] == "direct")
    for time in placed.loc[is_lost, "time"].unique():
        when = local_text(time, context.settings.zone)
        message = f"A direct activation at {when} has no zone, so no cap allows for it."
        context.warn(message, time + QUARTER_HOUR)
    return placed


STAGE = Stage(
    name="filter",
    summary="Filter the bids that could congest a medium or high zone.",
    subject=("bids", "forwarded_bids"),
    reads=(
        *bid_reads(after=QUARTER_HOUR),
        Read("points"),
        Read("cri", after=QUARTER_HOUR),
        Read("mfrr_activations", before=QUARTER_HOUR, after=-QUARTER_HOUR, supplied_only=True),
        Read("effective_caps", before=QUARTER_HOUR, after=-QUARTER_HOUR, own=True, outdates=False),
        *(replace(read, dispensable=read.table != "overloads") for read in ANALYSIS_READS),
    ),
    writes=("bid_availability", "effective_caps"),
    calculate=calculate,
    settings=("filtering", "security", "cri", "bids"),
    input_suites=usable_cri,
    result_suites=filter_results,
    documents=filter_documents,
    batch=100,
)
