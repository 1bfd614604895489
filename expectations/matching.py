"""Gates on matching, and the suite that raises volume mismatches."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.expectations.periods import on_the_step, once_a_step
from gridclock.expectations.suite import Suite, between, filled, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def volume_inputs(tables: Frames, _: Settings) -> Iterator[Suite]:
    """What every stage that sums cycles to volumes relies on."""
    yield from once_a_step(tables, "afrr_cycles", CYCLE, "4 seconds")
    for table in ("platform_volumes", "platform_netting_volumes"):
        yield from on_the_step(tables, table, QUARTER_HOUR, "quarter-hour")
    if len(decisions := tables["resolutions"]):
        own = decisions["accepted"] == "own"
        volume = decisions["own_mwh"].where(own, decisions["platform_mwh"])
        rule = holds(
            "_has_volume",
            "The side that is accepted must have a volume",
            "Accept the other side, or load the missing figures.",
            "accepted",
        )
        yield Suite("resolutions", decisions.assign(_has_volume=volume.notna()), [rule])


def mismatches(table: str, volumes: pd.DataFrame) -> Suite:
    """Findings, not faults: each failing row has an investigation, and the run goes on."""
    excess = volumes["gap_mwh"].abs() - volumes["allowed_gap_mwh"]
    rules = [
        filled("own_mwh", "We must have cycles for each volume that the platform reports"),
        filled("platform_mwh", "The platform must report each volume that we have"),
        between("_excess_mwh", None, 0, "Our volume and the platform's must agree"),
    ]
    findings = [replace(rule, blocks=False) for rule in rules]
    return Suite(table, volumes.assign(_excess_mwh=excess), findings)


def match_results(tables: Frames, _: Settings) -> Iterator[Suite]:
    """dbt gives the statuses and Great Expectations opens the investigations; they must agree."""
    key = ["time", "area", "direction"]
    cases = tables["investigations"]
    for table, process in (("volume_matches", "afrr"), ("netting_matches", "netting")):
        if (volumes := tables[table]).empty:
            continue
        opened = cases[(cases["process"] == process) & (cases["status"] == "open")]
        is_open = volumes.set_index(key).index.isin(opened.set_index(key).index)
        agree = volumes["status"].isin(["mismatch", "missing"]) == is_open
        rule = holds("_agree", "Each unresolved mismatch, and no other row, must be investigated")
        yield Suite(table, volumes.assign(_agree=agree), [rule])
