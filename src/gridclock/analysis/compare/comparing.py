"""The two ways to a scorecard: from a workspace's record, or from inputs alone."""

from dataclasses import replace

from gridclock.analysis.compare.pairs import RESULTS
from gridclock.analysis.compare.records import FrameRecord, StoredRecord
from gridclock.analysis.compare.scorecard import Scorecard, score
from gridclock.core.calendar import Period
from gridclock.engine import standalone
from gridclock.settings import Settings
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform

STAGES = {"mari": "mfrr_demand", "replay": "demand"}
"""What runs before the imbalance price, each if the inputs hold this table."""


def compare_stored(workspace: Workspace, period: Period | None = None) -> Scorecard:
    return score(StoredRecord(workspace.snapshot()), workspace.settings, period)


def compare_inputs(
    inputs: Frames, settings: Settings, period: Period | None = None
) -> tuple[Scorecard, list[str]]:
    """Calculate what the inputs allow, and score it. Also gives the stages' warnings."""
    tables = {name: conform(TABLES[name], rows) for name, rows in inputs.items() if len(rows)}
    stages = [stage for stage, subject in STAGES.items() if subject in tables]
    if settings.imbalance.rule and (stages or {"imbalance_components", *RESULTS} & set(tables)):
        stages.append("imbalance")
    warnings = []
    for stage in stages:
        computed = standalone.compute(stage, tables, settings)
        tables = computed.tables | tables
        warnings += computed.warnings
    card = score(FrameRecord(tables), settings, period)
    if len(card.worst):
        note = "`explain` reads a workspace: load the files into one, and run their days."
        card = replace(card, notes=(*card.notes, note))
    return card, warnings
