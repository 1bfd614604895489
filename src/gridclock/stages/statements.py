"""A month's statements, and where its closing stands."""

import pandas as pd

from gridclock.core.calendar import day_of
from gridclock.expectations.settlement import statement_inputs, statement_results
from gridclock.solvers.settlement.month import state_of, steps_of
from gridclock.stages.shared.statement_documents import draft_id, statement_documents
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, local_days
from gridclock.transform import build

SETTLED = ("tso_settlement", "netting_settlement", "provider_settlement")
MFRR = ("mfrr_tso_settlement", "mfrr_provider_settlement")
MODELS = ("statements", "statement_lines", "corrections", "statement_differences", "month_blockers")


def calculate(context: Context) -> Frames:
    models = build(MODELS, context, **{f"revised_{t}": _revised(t, context) for t in SETTLED})
    start, events = context.period.start, context["month_events"]
    month = day_of(start, context.settings.zone)
    summary = {
        "time": start,
        "month": f"{month:%Y-%m}",
        "state": state_of(events),
        "blockers": len(models["month_blockers"]),
        "correction_runs": (events["event"] == "corrected").sum(),
        "pending_corrections": (~models["corrections"]["booked"]).sum(),
    }
    _warn(summary, models["statement_lines"], context)
    steps = steps_of(month, events, context.settings.settlement).assign(time=start)
    return models | {"months": pd.DataFrame([summary]), "month_steps": steps}


def _revised(name: str, context: Context) -> pd.DataFrame:
    """On a day that was revised after closing, supplied rows win as they do on any other."""
    revised, zone = context[f"revised_{name}"], context.settings.zone
    if revised.empty or name not in context.supplied:
        return revised
    supplied = context.read_supplied(name)
    supplied = supplied[local_days(supplied, zone).isin(local_days(revised, zone))]
    table = TABLES[name]
    return concat(table, [revised, supplied]).drop_duplicates(list(table.key), keep="last")


def _warn(summary: dict[str, object], lines: pd.DataFrame, context: Context) -> None:
    month = summary["month"]
    if summary["state"] == "provisional" and summary["blockers"]:
        context.warn(f"{month} is provisional: `gridclock month status {month}` tells why.")
    if changed := summary["pending_corrections"]:
        context.warn(
            f"{month} is closed, and {changed} of its lines would now be different (draft "
            f"{draft_id(lines[~lines['booked']])}). `gridclock month correct {month}` books them."
        )
    if withheld := (context["flex_deliveries"]["status"] == "unverified").sum():
        context.warn(f"{withheld} flexibility awards are unpaid until their meter data arrive.")


STAGE = Stage(
    name="statements",
    summary="Draw up the month's statements, corrections and report for the billing agent.",
    subject=(*SETTLED, *MFRR, "flex_settlement", "investigations", "month_events"),
    reads=tuple(
        map(
            Read,
            (
                *SETTLED,
                *(f"revised_{table}" for table in SETTLED),
                *MFRR,
                "missing_deliveries",
                "flex_settlement",
                "flex_deliveries",
                "volume_matches",
                "netting_matches",
                "investigations",
                "month_events",
                "adjustments",
                "booked_lines",
                "platform_statements",
                "platform_invoices",
            ),
        )
    ),
    writes=(*MODELS, "months", "month_steps"),
    calculate=calculate,
    settings=("settlement", "matching", "label"),
    input_suites=statement_inputs,
    result_suites=statement_results,
    documents=statement_documents,
)
