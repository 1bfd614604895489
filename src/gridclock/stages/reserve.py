"""Clear the tenders for flexible capacity."""

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.expectations import flex_capacity
from gridclock.stages.shared.flex import (
    MARKET_SETTINGS,
    REGISTER_READS,
    SYSTEM_READS,
    nameable_bids,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames

NO_TENDER = "No tender has its product, start and end."


def calculate(context: Context) -> Frames:
    from gridclock.solvers.flex.admission import Admission
    from gridclock.solvers.flex.capacity import clear_tenders, has_tender, reservations
    from gridclock.solvers.flex.products import catalogue, require_products
    from gridclock.solvers.flex.qualification import qualify
    from gridclock.solvers.flex.systems import Systems

    tenders, assets, settings = context["flex_tenders"], context["flex_assets"], context.settings
    products, systems = catalogue(context["flex_products"]), Systems(context.tables)
    require_products("flex_tenders", tenders, products, "capacity")
    bids = nameable_bids(context, "flex_capacity_bids", ["start", "capacity_bid"])
    bids = bids.assign(
        time=bids["start"],
        defect=bids["defect"].mask(bids["defect"].isna() & ~has_tender(bids, tenders), NO_TENDER),
    )
    starts = bids[["time"]].drop_duplicates()
    qualifications = starts.merge(qualify(assets, products, systems), how="cross")
    admission = Admission("capacity", products, systems, assets, qualifications, settings.flex)
    flows = context["flex_tender_flows"]
    results, bids = clear_tenders(
        tenders, flows, admission.admit(bids), products, systems, settings
    )
    _warn(context, results, bids)
    return {
        "flex_reservations": reservations(bids, context.period),
        "flex_tender_results": _from_first_moment(results, context),
        "flex_capacity_outcomes": _from_first_moment(bids, context).drop_duplicates(
            ["time", "capacity_bid"], keep="last"
        ),
    }


def _from_first_moment(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    return rows.assign(time=[max(start, context.period.start) for start in rows["start"]])


def _warn(context: Context, results: pd.DataFrame, bids: pd.DataFrame) -> None:
    if rejected := int((bids["status"] == "rejected").sum()):
        context.warn(f"Rejected bids in flex_capacity_outcomes: {rejected}.")
    for row in results.itertuples():
        if row.status != "covered":
            start = local_text(row.start, context.settings.zone)
            lack = "too little capacity" if row.status == "short" else "congestion left"
            context.warn(f"The tender for {row.product} from {start} ends with {lack}.")


STAGE = Stage(
    name="reserve",
    summary="Reserve flexible capacity by tender.",
    subject=("flex_tenders", "flex_capacity_bids"),
    reads=(
        Read("flex_tenders"),
        Read("flex_tender_flows"),
        Read("flex_capacity_bids"),
        *REGISTER_READS,
        *SYSTEM_READS,
    ),
    writes=("flex_reservations", "flex_tender_results", "flex_capacity_outcomes"),
    calculate=calculate,
    settings=MARKET_SETTINGS,
    input_suites=flex_capacity.input_suites,
    result_suites=flex_capacity.result_suites,
)
