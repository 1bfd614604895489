"""T-45: move units until the grid holds."""

from gridclock.calendar import local_text
from gridclock.expectations.coupling import equipment_suites, redispatch_suites
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS
from gridclock.stages.shared.market import SCHEDULE_SERIES, case_of
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    """Every unit gets a new row, so that one quarter-hour's moves never hold into the next."""
    from gridclock.solvers.coupling.frames import skipped_outages
    from gridclock.solvers.coupling.redispatch import redispatch
    from gridclock.solvers.coupling.redispatch_tables import Redispatched
    from gridclock.solvers.coupling.state import State

    case = case_of(context, ["schedules", "loads"], SCHEDULE_SERIES)
    if case is None:
        return {}
    before = State.scheduled(case)
    tables = Redispatched(before, redispatch(before)).tables()
    if context.settings.redispatch.n_1:
        tables["skipped_outages"] = skipped_outages(case)
    for row in tables["redispatch_results"].query("status == 'shortfall'").itertuples():
        context.warn(
            f"At {local_text(row.time, context.settings.zone)} the grid holds only with "
            f"{row.unserved_mwh:,.1f} MWh of demand and {row.surplus_mwh:,.1f} MWh of must-run "
            "power cut. The new schedules do not show these cuts.",
            row.time,
        )
    return tables


STAGE = Stage(
    name="redispatch",
    summary="Move units from their schedules, at least cost, until the grid holds.",
    subject=("schedules",),
    reads=(*GRID_READS, *INJECTION_READS, Read("availability"), Read("heat_demand")),
    writes=(
        "redispatch_results",
        "redispatch_moves",
        "redispatch_links",
        "redispatch_shifts",
        "redispatch_flows",
        "redispatch_prices",
        "schedules",
        "dc_schedules",
        "shift_schedules",
        "skipped_outages",
    ),
    calculate=calculate,
    input_suites=equipment_suites,
    result_suites=redispatch_suites,
    batch=100,
)
