"""What a release adds makes nothing stale until it is used."""

from dataclasses import replace

from gridclock.core.calendar import now
from gridclock.engine.slots import slot_of
from gridclock.engine.staleness import Staleness
from gridclock.settings.loading import with_changes
from gridclock.stages import stage_named
from gridclock.stages.stage import Read
from tests.support.small_month import cycles, meters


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


def test_rows_that_an_earlier_release_did_not_read_count_only_when_they_change(desk):
    snapshot, stage = desk.workspace.snapshot(), stage_named("replay")
    (run,) = snapshot.versions(stage="replay")
    older = run.model_copy(update={"code_version": "0.0.1"})
    stage = replace(stage, reads=(*stage.reads, Read("afrr_measurements")))

    def reason(run):
        staleness = Staleness(desk.workspace.snapshot(), stage, desk.workspace.settings)
        return staleness.reason(slot_of(run), run)

    assert reason(older) is None
    desk.load({"afrr_measurements_2.csv": meters("Birch,North,10")})
    assert reason(older) == "afrr_measurements changed"
    later = older.model_copy(update={"started_at": now()})
    assert reason(later) is None
    desk.must("unload", desk.last_load, "--reason", "A slip")
    assert reason(later) == "afrr_measurements changed"


def test_a_stage_that_an_earlier_release_lacked_is_due_only_for_new_work(desk):
    (run,) = desk.workspace.snapshot().versions(stage="control")
    older = run.model_copy(update={"code_version": "0.0.1"})

    def is_added(run):
        workspace = desk.workspace
        staleness = Staleness(workspace.snapshot(), stage_named("control"), workspace.settings)
        return staleness.is_added_since(slot_of(run), run)

    assert (is_added(older), is_added(run)) == (True, False)
    desk.load({"afrr_requests.csv": cycles("time,provider,area,request_mw", "Birch,North,20")})
    assert not is_added(older)
