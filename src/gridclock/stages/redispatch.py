"""T-45: move units until the grid holds."""

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR, local_text
from gridclock.expectations.coupling import equipment_suites, redispatch_suites
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS, remedied, warn_of_dead_ends
from gridclock.stages.shared.market import SCHEDULE_SERIES, case_of
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    """Every unit gets a new row, so that one quarter-hour's moves never hold into the next."""
    from gridclock.solvers.dispatch.frames import by_period, skipped_outages
    from gridclock.solvers.dispatch.state import State
    from gridclock.solvers.grid.links import scheduled_link_flows
    from gridclock.solvers.redispatch.remedies import redispatch
    from gridclock.solvers.redispatch.results import Redispatched
    from gridclock.solvers.redispatch.storage import Levels

    case = case_of(remedied(context), ["schedules", "loads"], SCHEDULE_SERIES)
    if case is None:
        return {}
    before, earlier = State.scheduled(case), context["redispatch_storage"]
    levels = Levels(before, earlier[earlier["time"] < context.period.start])
    tables = Redispatched(before, redispatch(before, levels)).tables()
    tables["redispatch_storage"] = levels.frame()
    planned = scheduled_link_flows(case.tables, case.times)
    links = by_period(case, "link", case.links, scheduled_mw=planned, mw=before.link_flows)
    warn_of_dead_ends(context, links)
    if context.settings.redispatch.n_1:
        tables["skipped_outages"] = skipped_outages(case)
    _warn_of_shortfalls(context, tables["redispatch_results"])
    return tables


def _warn_of_shortfalls(context: Context, results: pd.DataFrame) -> None:
    """Each run on the timeline gets its own warning, and `compute` one for all periods."""
    short = results[results["status"] == "shortfall"]
    for _, rows in short.groupby(short["time"] if context.starts else short["status"]):
        first, cut = rows["time"].min(), rows[["unserved_mwh", "surplus_mwh"]].sum()
        later = f" and in {len(rows) - 1} later periods" if len(rows) > 1 else ""
        context.warn(
            f"At {local_text(first, context.settings.zone)}{later} the grid holds only with "
            f"{cut['unserved_mwh']:,.1f} MWh of demand and {cut['surplus_mwh']:,.1f} MWh of "
            "must-run power cut. The new schedules do not show these cuts.",
            first,
        )


STAGE = Stage(
    name="redispatch",
    summary="Move units from their schedules, at least cost, until the grid holds.",
    subject=("schedules",),
    reads=(
        *GRID_READS,
        *INJECTION_READS,
        *map(Read, ("availability", "heat_demand", "inflows", "flex_awards")),
        Read("redispatch_storage", before=HOUR, after=-QUARTER_HOUR, own=True),
    ),
    writes=(
        "redispatch_results",
        "redispatch_moves",
        "redispatch_links",
        "redispatch_shifts",
        "redispatch_flows",
        "redispatch_prices",
        "redispatch_storage",
        "remaining_overloads",
        "firm_schedules",
        "schedules",
        "dc_schedules",
        "shift_schedules",
        "skipped_outages",
    ),
    calculate=calculate,
    settings=("redispatch", "coupling"),
    input_suites=equipment_suites,
    result_suites=redispatch_suites,
    batch=100,
)
