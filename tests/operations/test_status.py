"""What is missing, late, failed or stale, and catching up on it."""

import json
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from gridclock.core.calendar import HOUR, MINUTE, QUARTER_HOUR
from gridclock.operations.alerts import AlertError
from gridclock.operations.catch_up import catch_up
from gridclock.operations.recent import recent_days
from gridclock.operations.status import State, status
from gridclock.operations.watch import report_missed_deadlines, start_watching
from gridclock.settings.loading import with_changes
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS
from tests.operations.support import (
    DAY,
    NOON,
    available,
    copy_of,
    run,
    supply_bids,
    supply_cap,
)
from tests.support import gridclock

T10 = NOON - 10 * MINUTE
NEXT_MORNING = NOON + 24 * HOUR


def filter_at(workspace, start=NOON, moment=None):
    runs = status(workspace, [DAY], moment)
    return next(run for run in runs if run.flow == "filter" and run.slot.period.start == start)


@pytest.fixture(scope="module")
def whole_day(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("day"))
    supply_bids(workspace, quarter_hours=8)
    assert catch_up(workspace, [DAY], NEXT_MORNING).left == []
    return workspace


@pytest.mark.parametrize(
    ("moment", "state"),
    [
        (T10 - HOUR, State.UPCOMING),
        (T10 + timedelta(seconds=60), State.UPCOMING),
        (T10 + timedelta(seconds=61), State.LATE),
        (NOON + QUARTER_HOUR, State.MISSING),
    ],
)
def test_a_run_with_no_result_is_upcoming_then_late_then_missing(workspace, moment, state):
    assert filter_at(workspace, moment=moment).state is state


def test_catching_up_runs_nothing_ahead_of_its_time(whole_day):
    runs = status(whole_day, [DAY], NEXT_MORNING)
    assert Counter(r.state for r in runs if r.flow == "filter") == {"done": 8, "idle": 88}
    assert runs[-1].flow == "settlement"
    assert (runs[-1].state, runs[-1].published_at) == (State.UPCOMING, None)


def test_catching_up_takes_a_run_that_is_due_before_its_deadline_comes(workspace):
    (slot,) = FLOWS["capacity"].slots(DAY, workspace.settings)
    assert catch_up(workspace, [DAY], slot.moment - MINUTE).versions == []
    caught_up = catch_up(workspace, [DAY], slot.moment + MINUTE)
    assert ([version.stage for version in caught_up.versions], caught_up.left) == (["domain"], [])


def test_days_that_only_a_month_s_results_speak_of_are_not_recent(demo):
    assert len(demo.snapshot().read("month_blockers")["time"].dt.date.unique()) > 20
    assert DAY in recent_days(demo)


def test_a_changed_input_makes_its_readers_stale_until_just_they_are_rerun(whole_day, tmp_path):
    workspace = copy_of(whole_day, tmp_path / "copy")
    supply_cap(workspace, 10)
    stale = filter_at(workspace)
    assert (stale.state, stale.reason) == (State.STALE, "filter: cri changed.")
    caught_up = catch_up(workspace, [DAY], NEXT_MORNING)
    filtered = [version.start for version in caught_up.versions if version.stage == "filter"]
    # The CRI holds for an hour, and a filter looks one quarter-hour ahead.
    assert filtered == [NOON + n * QUARTER_HOUR for n in range(-1, 4)]
    assert (caught_up.left, available(workspace)) == ([], ["a"])
    assert catch_up(workspace, [DAY], NEXT_MORNING).versions == []


def test_one_failing_run_does_not_hold_up_the_rest_of_its_batch(whole_day, tmp_path, monkeypatch):
    workspace, stage = copy_of(whole_day, tmp_path / "copy"), stage_named("filter")
    supply_cap(workspace, 10, quarter_hours=8)

    def lose_a_bid_at_noon(context):
        results = stage.calculate(context)
        verdicts = results["bid_availability"]
        return {**results, "bid_availability": verdicts.query("time != @NOON or bid != 'a'")}

    with monkeypatch.context() as patch:
        patch.setattr("gridclock.stages.filter.STAGE", replace(stage, calculate=lose_a_bid_at_noon))
        (left,) = catch_up(workspace, [DAY], NEXT_MORNING).left
    assert (left.state, left.slot.period.start) == (State.FAILED, NOON)
    assert left.reason.startswith("filter: The result bid_availability failed a check")
    assert (available(workspace), available(workspace, NOON + HOUR)) == (["a", "b"], ["a"])
    assert catch_up(workspace, [DAY], NEXT_MORNING).left == []


def test_an_ad_hoc_update_is_listed_with_the_regular_ones(workspace):
    run(workspace, "cri-intraday", time=NOON + 2 * HOUR)
    updates = [run.state for run in status(workspace, [DAY]) if run.flow == "cri-intraday"]
    assert updates == ["missing", "missing", "idle", "missing"]


def test_the_command_shows_recent_days_and_can_serve_a_monitor(whole_day, tmp_path):
    workspace = copy_of(whole_day, tmp_path / "copy")
    supply_cap(workspace, 10)
    shown = gridclock("status", "--check", "-w", workspace.root)
    assert (shown.code, recent_days(workspace)) == (3, [DAY])
    assert "filter: cri changed." in shown.out
    assert "gridclock catch-up --from 2026-03-10 --to 2026-03-10" in shown.out
    listed = json.loads(gridclock("status", "--json", "-w", workspace.root).out)
    assert Counter(run["flow"] for run in listed)["filter"] == 96


def test_a_served_workspace_expects_days_on_which_nothing_ran(workspace, monkeypatch):
    monkeypatch.setattr("gridclock.operations.recent.now", lambda: NOON)
    start_watching(workspace, NOON - 72 * HOUR)
    assert [day.day for day in recent_days(workspace)] == [7, 8, 9, 10, 11, 12]


@pytest.fixture
def watched(workspace, webhook):
    webhook.received.clear()
    settings = with_changes(workspace.settings, {"operations.webhook": webhook.url})
    start_watching(workspace, T10 - MINUTE)
    return replace(workspace, settings=settings)


def test_a_missed_deadline_is_told_once(watched, webhook):
    for minutes in (0, 2, 4):
        report_missed_deadlines(watched, T10 + minutes * MINUTE)
    (alert,) = webhook.received
    assert alert["text"] == "1 missed deadline: filter 2026-03-10 12:00 CET."
    assert [(run["flow"], run["state"]) for run in alert["runs"]] == [("filter", "late")]


def test_a_result_counts_as_missed_only_if_it_came_after_its_deadline(watched, monkeypatch):
    for start, delay_s in ((NOON, 59), (NOON + QUARTER_HOUR, 61)):
        written_at = start - 10 * MINUTE + timedelta(seconds=delay_s)
        monkeypatch.setattr("gridclock.store.workspace.now", lambda moment=written_at: moment)
        run(watched, "filter", time=start)
    missed = report_missed_deadlines(watched, NOON + 9 * MINUTE)
    assert [run.slot.period.start for run in missed] == [NOON + QUARTER_HOUR]


def test_an_alert_that_was_refused_is_sent_again_and_its_address_stays_secret(
    watched, webhook, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(webhook, "status", 503)
        patch.setattr("gridclock.operations.alerts.PAUSES_S", ())
        with pytest.raises(AlertError, match=r"^The webhook answered with status 503\.$"):
            report_missed_deadlines(watched, T10 + 2 * MINUTE)
    report_missed_deadlines(watched, T10 + 4 * MINUTE)
    assert len(webhook.received) == 1
    (version,) = run(watched, "filter", time=NOON)
    assert "secret" not in version.model_dump_json()
