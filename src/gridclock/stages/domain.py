"""D-2: the flow-based domain."""

from dataclasses import replace

from gridclock.core.errors import InputError
from gridclock.expectations.coupling import domain_suites, system_suites
from gridclock.stages.shared.market import CAPACITY_TABLES, DISPATCH_READS, domain_tables
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    """On the timeline, only a flow-based market needs a domain."""
    if context.starts and context.settings.coupling.method != "flow_based":
        return {}
    absent = [read.table for read in DISPATCH_READS if read.required and context[read.table].empty]
    if absent and context["fb_domain"].empty:
        raise InputError(
            f"The stage domain needs {' and '.join(absent)}, and found no rows.",
            "Supply buses, branches, units and loads, or an fb_domain to presolve.",
        )
    return domain_tables(context, has_grid=not absent)


STAGE = Stage(
    name="domain",
    summary="Work out the flow-based domain from a base case, or presolve a given one.",
    subject=("loads", "fb_domain"),
    reads=(
        *(replace(read, required=False) for read in DISPATCH_READS),
        Read("fb_domain", supplied_only=True),
        Read("base_schedules", supplied_only=True),
        Read("base_dc_schedules", supplied_only=True),
    ),
    writes=CAPACITY_TABLES,
    calculate=calculate,
    settings=("coupling",),
    input_suites=system_suites,
    result_suites=domain_suites,
)
