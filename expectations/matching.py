"""Gates on matching, and the suite that raises volume mismatches."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.expectations.periods import on_the_step, once_a_step
from gridclock.expectations.rules import blank, filled, on_pair
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

PROCESSES = {"volume_matches": "afrr", "netting_matches": "netting", "mfrr_matches": "mfrr"}
UNRESOLVED = ("mismatch", "missing")


def volume_inputs(tables: Frames, _: Settings) -> Iterator[Suite]:
    """What every stage that sums cycles to volumes relies on."""
    yield from once_a_step(tables, "afrr_cycles", CYCLE, "4 seconds")
    for table in ("platform_volumes", "platform_netting_volumes", "platform_mfrr_volumes"):
        if table in tables:
            yield from on_the_step(tables, table, QUARTER_HOUR, "quarter-hour")
    if len(decisions := tables["resolutions"]):
        statement = "The side that is accepted must have a volume"
        remedy = "Accept the other side, or load the missing figures."
        rules = [
            filled("own_mwh", statement, remedy).where("accepted", "own"),
            filled("platform_mwh", statement, remedy).unless("accepted", "own"),
        ]
        yield Suite("resolutions", decisions, [rule.at("accepted") for rule in rules])


def mismatches(table: str, volumes: pd.DataFrame, settings: Settings) -> Suite:
    """Findings, not faults: each failing row has an investigation, and the run goes on."""
    tolerances = settings.matching.model_dump(include={"tolerance_mwh", "tolerance_pct"})
    agree = "Our volume and the platform's must agree"
    rules = [
        filled("own_mwh", "We must have cycles for each volume that the platform reports"),
        filled("platform_mwh", "The platform must report each volume that we have"),
        on_pair("ExpectVolumesToMatch", "own_mwh", "platform_mwh", tolerances, agree).or_empty(),
    ]
    return Suite(table, volumes, [replace(rule, blocks=False) for rule in rules])


def match_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    """dbt gives the statuses and Great Expectations opens the investigations; they must agree."""
    key = ["time", "area", "direction"]
    cases = tables["investigations"]
    statement = "Each unresolved mismatch, and no other row, must be investigated"
    rules = [
        filled("investigation_status", statement).where("status", *UNRESOLVED),
        blank("investigation_status", statement).unless("status", *UNRESOLVED),
    ]
    for table, process in PROCESSES.items():
        if len(volumes := tables[table]):
            opened = cases[(cases["process"] == process) & (cases["status"] == "open")]
            opened = opened[key].assign(investigation_status="open")
            yield Suite(table, volumes.merge(opened, how="left", on=key), rules)
