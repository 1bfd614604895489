"""Propose electrical zones from a period of history, beside those in force."""

from gridclock.expectations.congestion import zone_results
from gridclock.stages.shared.grid import GRID_READS, INJECTION_READS
from gridclock.stages.stage import Context, Stage
from gridclock.tables.frames import Frames


def calculate(context: Context) -> Frames:
    from gridclock.solvers.cri.zones import identify_zones

    rules = context.settings.zones
    results = identify_zones(context.tables, rules)
    if not results:
        context.warn(
            f"No branch reached {rules.congested_loading_pct:g}% of its limit, so no zones are "
            "proposed. Give a longer history, or lower `congested_loading_pct` under [zones]."
        )
    elif (found := results["proposed_zones"]["proposed_zone"].nunique()) != (rules.count or found):
        context.warn(
            f"{found} zones are proposed, not {rules.count}: each must be connected, lie in one "
            "bidding zone, and have a bus."
        )
    return results


STAGE = Stage(
    name="zones",
    summary="Propose electrical zones from buses that act alike on the congested branches.",
    subject=("schedules",),
    reads=(*GRID_READS, *INJECTION_READS),
    writes=("proposed_zones", "zone_comparison", "congested_branches"),
    calculate=calculate,
    settings=("zones",),
    result_suites=zone_results,
)
