"""Daily matching of our exchanged volumes with the platforms'."""

import pandas as pd

from gridclock.core.calendar import day_period
from gridclock.core.errors import InputError
from gridclock.expectations.gate import validate
from gridclock.expectations.matching import match_results, mismatches, volume_inputs
from gridclock.solvers.settlement.history import advance, current
from gridclock.stages.shared.volumes import (
    DAYS_AT_ONCE,
    MFRR_VOLUME_READS,
    ROWS_AT_ONCE,
    VOLUME_READS,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames, local_days
from gridclock.transform import build

MATCHES = {"afrr": "volume_matches", "netting": "netting_matches", "mfrr": "mfrr_matches"}
REPORTS = {
    "afrr": "platform_volumes",
    "netting": "platform_netting_volumes",
    "mfrr": "platform_mfrr_volumes",
}


def calculate(context: Context) -> Frames:
    _check_own_areas(context)
    has_mfrr = any(len(context[name]) for name in ("mfrr_results", REPORTS["mfrr"]))
    matches = [name for process, name in MATCHES.items() if has_mfrr or process != "mfrr"]
    models = build([*matches, "volume_evidence"], context)
    volumes = models.pop("volume_evidence")
    history = advance(context["investigation_history"], _raised(volumes, context), volumes)
    investigations = current(history)
    _warn(investigations[investigations["status"] == "open"], volumes, context)
    return models | {"investigations": investigations, "investigation_history": history}


def _check_own_areas(context: Context) -> None:
    """A mistyped name would leave its area unmatched, and end its investigations."""
    tables = ("areas", "afrr_cycles", *REPORTS.values())
    known = {area for table in tables for area in context[table]["area"].unique()}
    if known and (unknown := sorted(set(context.settings.matching.own_areas) - known)):
        raise InputError(
            f'`own_areas` under [matching] names "{unknown[0]}", which is no area here.',
            f"Choose from: {', '.join(sorted(known))}. Or list it in areas.",
        )


def _raised(volumes: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows that Great Expectations finds at fault."""
    failing: set[int] = set()
    for process, rows in volumes.groupby("process"):
        for finding in validate(mismatches(MATCHES[process], rows, context.settings)):
            context.checks.append(finding.check)
            failing.update(rows.index[finding.failing.index])
    return volumes.loc[sorted(failing)]


def _warn(opened: pd.DataFrame, volumes: pd.DataFrame, context: Context) -> None:
    zone = context.settings.zone
    for day, cases in opened.groupby(local_days(opened, zone)):
        period = day_period(day, zone)
        context.warn(f"Open investigations on {day}: {len(cases)}.", period.start)
        reported = volumes[
            volumes["time"].between(period.start, period.end, inclusive="left")
            & volumes["platform_mwh"].notna()
        ]
        for process, areas in cases.groupby("process")["area"]:
            known = reported.loc[reported["process"] == process, "area"]
            if silent := sorted(set(areas) - set(known)):
                context.warn(
                    f"{REPORTS[process]} has nothing on {', '.join(silent)} for {day}. Load it, "
                    "or name the areas that you match as `own_areas` under [matching].",
                    period.start,
                )


STAGE = Stage(
    name="match",
    summary="Compare our exchanged volumes with the platforms', and open investigations.",
    subject=("afrr_cycles", "mfrr_results", *REPORTS.values(), "investigation_history"),
    reads=(
        *VOLUME_READS,
        *MFRR_VOLUME_READS,
        Read("disconnections"),
        Read("investigation_history", own=True, outdates=False),
    ),
    writes=(*MATCHES.values(), "investigations", "investigation_history"),
    calculate=calculate,
    settings=("matching",),
    input_suites=volume_inputs,
    result_suites=match_results,
    batch=DAYS_AT_ONCE,
    batch_rows=ROWS_AT_ONCE,
)
