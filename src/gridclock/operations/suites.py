"""The gates' suites as GX JSON, and a trial of the user's own on the stored rows."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from gridclock.core.calendar import Period
from gridclock.core.checks import Check
from gridclock.engine.slots import query_for, slot_of
from gridclock.expectations.basic import basic_suite
from gridclock.expectations.gate import as_gx_suite, validate
from gridclock.expectations.own import own_rules
from gridclock.expectations.suite import Rule, Suite
from gridclock.stages import stage_named
from gridclock.store.atomic import write_atomically
from gridclock.store.manifest import Version
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import empty, without_origin
from gridclock.timeline import FLOWS

Named = dict[str, list[Rule]]


def table_suites() -> Named:
    """What the registry asks of each table. References to other tables depend on their rows."""
    return {name: list(basic_suite(t, empty(t), {}).expanded()) for name, t in TABLES.items()}


def stage_suites(workspace: Workspace, period: Period) -> Named:
    """As `stages/<stage>.<table>`: the further rules of each stage's runs in a period.

    Their bounds come from the data and the settings, so each is taken from one run: the one
    that published most.
    """
    snapshot = workspace.snapshot()
    found: Named = defaultdict(list)
    for name in dict.fromkeys(name for flow in FLOWS.values() for name in flow.stages):
        if versions := [v for v in snapshot.versions(period, name) if not v.skipped]:
            fullest = max(reversed(versions), key=lambda v: sum(part.rows for part in v.parts))
            for suite in _suites_of(workspace, snapshot, fullest):
                found[f"stages/{name}.{suite.table}"] += suite.expanded()
    return found


def write_suites(folder: Path, suites: Named) -> None:
    for name, rules in suites.items():
        content = as_gx_suite(name.rpartition("/")[2], rules).to_json_dict()
        text = json.dumps(content, indent=2, ensure_ascii=False)
        write_atomically(folder / f"{name}.json", f"{text}\n".encode())


def check_own(workspace: Workspace, period: Period) -> list[Check]:
    """The user's expectations, held against the rows that count. Empty tables are left out."""
    snapshot = workspace.snapshot()
    suites = (
        Suite(t, snapshot.read(t, period), rules) for t, rules in own_rules(workspace.root).items()
    )
    return [finding.check for suite in suites if len(suite.frame) for finding in validate(suite)]


def _suites_of(workspace: Workspace, snapshot: Snapshot, version: Version) -> Iterator[Suite]:
    stage, slot = stage_named(version.stage), slot_of(version)
    inputs = {
        read.table: without_origin(snapshot.trace(query_for(stage, read, slot)))
        for read in stage.reads
    }
    results = {name: snapshot.read(name, slot.period, slot.as_of) for name in stage.writes}
    yield from stage.input_suites(inputs, workspace.settings)
    yield from stage.result_suites(inputs | results, workspace.settings)
