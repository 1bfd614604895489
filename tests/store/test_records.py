"""Finding the manifests that a read needs, and noticing those that have changed."""

import json
import os
import shutil
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from gridclock.core.calendar import DAY, HOUR, Period, now
from gridclock.core.errors import StoreError
from gridclock.operations.compaction import compact
from gridclock.operations.warehouse import refresh
from gridclock.store import catalogue, index
from gridclock.store.manifest import Version
from gridclock.store.provenance import new_run
from gridclock.store.records import read_manifest, read_record
from gridclock.store.workspace import Workspace
from tests.support import utc

FIRST = utc("2026-03-01 12:00")
TABLES = {"loads": "bus", "schedules": "unit"}


def publish(workspace, table, day, mw):
    period = Period(FIRST + day * DAY, FIRST + day * DAY + HOUR)
    frame = pd.DataFrame({"time": [period.start], TABLES[table]: "a", "mw": mw})
    place = {"start": period.start, "end": period.end, "effective_at": period.start}
    run = new_run(f"make {table}", workspace.settings, now()).model_copy(update=place)
    return workspace.publish(run, workspace.write(table, frame, run.stage, period))


def unread_copy(workspace):
    """As a new process would find it."""
    return Workspace.open(shutil.copytree(workspace.root, workspace.root.with_name("copy")))


def loads(workspace):
    return workspace.snapshot().read("loads")["mw"].tolist()


@pytest.fixture
def history(workspace):
    for day in range(3):
        publish(workspace, "loads", day, day)
        for rerun in range(4):
            publish(workspace, "schedules", day, rerun)
    return workspace


def test_a_look_back_holds_only_the_manifests_of_its_table_or_stage(history, monkeypatch):
    held, read = [], index.read_manifest
    monkeypatch.setattr(index, "read_manifest", lambda *at: held.append(at) or read(*at))
    view = history.snapshot()
    assert view.read("loads")["mw"].tolist() == [0, 1, 2]
    assert len(view.versions(stage="make loads")) == len(held) == 3
    assert len(view.versions()) == len(held) == 15


def test_a_snapshot_is_steady_also_for_tables_that_it_reads_later(history):
    view = history.snapshot()
    view.read("schedules")
    publish(history, "loads", 1, 99)
    assert (view.read("loads")["mw"].tolist(), loads(history)) == ([0, 1, 2], [0, 99, 2])


@pytest.mark.parametrize("upkeep", [lambda workspace: compact(workspace, timedelta()), refresh])
def test_after_upkeep_only_newer_manifests_are_looked_into(history, monkeypatch, upkeep):
    upkeep(history)
    newer, opened = publish(history, "loads", 1, 99), []

    def noting(folder, name):
        opened.append(name.removesuffix(".json"))
        return read_manifest(folder, name)

    monkeypatch.setattr(catalogue, "read_manifest", noting)
    assert (loads(unread_copy(history)), opened) == ([0, 99, 2], [newer.id])


def test_a_partition_at_rest_is_listed_again_only_when_it_changes(history, monkeypatch):
    for folder in (history.root / "manifests").iterdir():
        os.utime(folder, (0, 0))
    listed, names_in = [], catalogue.names_in
    monkeypatch.setattr(catalogue, "names_in", lambda f: listed.append(f) or names_in(f))
    assert (loads(history), loads(history), len(listed)) == ([0, 1, 2], [0, 1, 2], 3)
    publish(history, "loads", 1, 99)
    assert (loads(history), len(listed)) == ([0, 99, 2], 4)


def test_a_record_tells_the_two_hours_of_the_clock_change_apart(workspace):
    first = datetime(2026, 10, 25, 2, 30, tzinfo=ZoneInfo("Europe/Brussels"))
    runs = [new_run("load", workspace.settings, first.replace(fold=fold)) for fold in (0, 1)]
    assert [run.started_at.hour for run in runs] == [0, 1]


def test_each_record_keeps_its_own_settings_in_any_order_of_reading(workspace):
    labels = ["a", "a", 'a","settings":{}', None, "a", "é", "é"]
    for label in labels:
        settings = workspace.settings.model_copy(update={"label": label})
        workspace.publish(new_run("load", settings, now()), [])
    paths = list(workspace.root.glob("manifests/*/*.json"))
    assert len(paths) == len(labels)
    for path in [*paths, *reversed(paths), *sorted(paths * 2)]:
        assert read_record(Version, path).settings == json.loads(path.read_bytes())["settings"]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-9], lambda b: b[:40] + bytes([b[40] ^ 1]) + b[41:], bytes.upper],
    ids=["empty", "cut short", "flipped", "garbled"],
)
def test_a_damaged_catalogue_is_passed_over(history, damage):
    compact(history, timedelta())
    copies = list(history.root.glob("cache/catalogue/*"))
    for path in copies:
        path.write_bytes(damage(path.read_bytes()))
    assert (len(copies), loads(unread_copy(history))) == (3, [0, 1, 2])


def test_a_catalogue_cannot_bring_back_what_a_restore_took_away(history):
    later = publish(history, "loads", 1, 99)
    compact(history)
    next(history.root.glob(f"manifests/*/{later.id}.json")).unlink()
    assert loads(unread_copy(history)) == [0, 1, 2]


def test_no_flipped_bit_gives_another_manifest(workspace):
    version = publish(workspace, "loads", 0, 1)
    (path,) = workspace.root.glob("manifests/*/*.json")
    content, refused = path.read_bytes(), 0
    assert json.loads(content)["id"] == version.id
    for position in range(len(content)):
        with path.open("r+b") as file:
            file.write(
                content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]
            )
        try:
            assert read_record(type(version), path) == version
        except StoreError:
            refused += 1
    assert refused == len(content) - len("sha256")  # Under another name, the seal is passed over.
