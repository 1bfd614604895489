"""Alerts are tried again after a fault that may pass, and logs stay short."""

import pytest

from gridclock.operations import alerts
from gridclock.service import subprocesses
from tests.operations.support import eventually


@pytest.fixture
def pauses(webhook, monkeypatch):
    pauses = []
    monkeypatch.setenv("GRIDCLOCK_WEBHOOK", webhook.url)
    monkeypatch.setattr(alerts.time, "sleep", pauses.append)
    webhook.received.clear()
    return pauses


def test_an_alert_outlasts_429_and_5xx_and_waits_as_asked(workspace, webhook, pauses):
    webhook.refusals += [429, 500, 503]
    alerts.alert(workspace, "failed", "Made up.", [])
    assert ([alert["text"] for alert in webhook.received], pauses) == (["Made up."], [3, 2, 4])


def test_a_refusal_that_will_not_pass_is_not_tried_again(workspace, webhook, pauses):
    webhook.refusals.append(404)
    with pytest.raises(alerts.AlertError, match="404"):
        alerts.alert(workspace, "failed", "Made up.", [])
    assert (webhook.received, pauses) == ([], [])


def test_a_log_is_cut_short_while_its_process_runs(tmp_path, monkeypatch):
    (tmp_path / "chatty.py").write_text("import sys; print('x' * 99, flush=True); sys.stdin.read()")
    monkeypatch.setattr(subprocesses, "LONGEST_LOG", 50)
    child = subprocesses.Subprocess("chatty", [], {}, tmp_path / "chatty.log")
    eventually(lambda: child.log.stat().st_size == 100)
    child.check()
    child.stop()
    assert [(tmp_path / name).stat().st_size for name in ("chatty.log", "chatty.old.log")] == [
        0,
        100,
    ]
