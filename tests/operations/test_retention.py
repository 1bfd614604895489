"""How long the outbox and the reports are kept."""

import os
import time

import pytest

from tests.operations.support import supply_cap
from tests.support import gridclock

AGES_DAYS = {
    "outbox/acknowledgements/2026-03-10/Alder/old.xml": 40,
    "outbox/merit_order_lists/2026-03-10/old.xml": 31,
    "outbox/merit_order_lists/2026-03-10/written-again.xml": 29,
    "outbox/cri_notices/Alder/old.csv": 40,
    "outbox/settlement/2026-03/statement.csv": 400,
    "reports/2026-03-10.html": 40,
    "reports/2026-02.html": 100,
    "inbox/waiting.csv": 400,
}


@pytest.fixture
def aged(workspace):
    supply_cap(workspace, 20)
    for name, days in AGES_DAYS.items():
        (path := workspace.root / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text("made up")
        os.utime(path, (time.time() - days * 86_400,) * 2)
    return workspace


def left(workspace):
    return [name for name in AGES_DAYS if (workspace.root / name).exists()]


def test_by_default_everything_is_kept(aged):
    assert gridclock("compact", "-w", aged.root).code == 0
    assert left(aged) == list(AGES_DAYS)


def test_compaction_removes_what_has_expired_but_no_statement_and_no_table(aged):
    settings = "[operations]\nkeep_outbox_days = 30\nkeep_reports_days = 90\n"
    (aged.root / "gridclock.toml").write_text(settings)
    assert "4 expired" in gridclock("compact", "-w", aged.root).out
    assert left(aged) == [
        "outbox/merit_order_lists/2026-03-10/written-again.xml",
        "outbox/settlement/2026-03/statement.csv",
        "reports/2026-03-10.html",
        "inbox/waiting.csv",
    ]
    assert not (aged.outbox / "acknowledgements" / "2026-03-10").exists()
    assert (aged.outbox / "cri_notices" / "Alder").is_dir()
    assert aged.snapshot().read("cri")["cap_mw"].tolist() == [20]
