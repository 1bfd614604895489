"""What a release adds makes nothing stale until it is used."""

from dataclasses import replace

from gridclock.engine.slots import slot_of
from gridclock.engine.staleness import Staleness
from gridclock.settings.loading import with_changes
from gridclock.stages import stage_named
from gridclock.stages.stage import Read


def test_a_setting_or_table_that_a_run_did_not_know_counts_once_it_is_used(settled_month):
    snapshot, settings = settled_month.workspace.snapshot(), settled_month.workspace.settings
    (run,) = snapshot.versions(stage="replay")
    older = run.model_copy(update={"settings": {**run.settings, "replay": {"gone": 1}}})

    def reason(settings, *tables):
        stage = stage_named("replay")
        stage = replace(stage, reads=(*stage.reads, *map(Read, tables)))
        return Staleness(snapshot, stage, settings).reason(slot_of(run), older)

    assert reason(settings, "sharing_keys") is None
    assert reason(with_changes(settings, {"zones.count": 3})) is None
    assert reason(settings, "platform_volumes") == "platform_volumes changed"
    changed = with_changes(settings, {"replay.netting": False})
    assert reason(changed) == "replay.netting was true, and the workspace has false"
