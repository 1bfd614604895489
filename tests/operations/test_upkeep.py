"""Compaction, verification and backups."""

import os
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from gridclock.core.errors import StoreError
from gridclock.operations.compaction import compact
from gridclock.operations.status import status
from gridclock.operations.verification import verify
from gridclock.store.workspace import Workspace
from tests.operations.support import (
    DAY,
    NOON,
    available,
    contents,
    copy_of,
    outbox,
    run,
    supply_bids,
    supply_cap,
)
from tests.support import gridclock


@pytest.fixture(scope="module")
def filtered(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("filtered"))
    supply_bids(workspace, quarter_hours=8)
    run(workspace, "filter", day=DAY)
    return workspace


@pytest.fixture
def workspace(filtered, tmp_path):
    return copy_of(filtered, tmp_path / "workspace")


def stored(workspace):
    return [p for name in ("data", "manifests") for p in (workspace.root / name).rglob("*.*")]


def flip_a_bit(path, position=None):
    content = bytearray(path.read_bytes())
    content[position or len(content) // 2] ^= 1
    path.write_bytes(content)


def a_result(workspace):
    return next((workspace.root / "data" / "bid_availability").rglob("*.*"))


def test_compaction_leaves_few_files_and_changes_nothing_else(workspace, filtered, tmp_path):
    assert gridclock("compact", "--older-than", 0, "-w", workspace.root).code == 0
    packed = copy_of(workspace, tmp_path / "never read before")
    assert len(stored(packed)) < len(stored(filtered)) / 8
    assert contents(packed) == contents(filtered)
    assert packed.snapshot().versions() == filtered.snapshot().versions()
    assert status(packed, [DAY], NOON) == status(filtered, [DAY], NOON)


def test_later_versions_join_the_pack_and_history_stays_readable(workspace):
    compact(workspace, timedelta())
    earlier = workspace.snapshot().versions()[-1].written_at
    supply_cap(workspace, 10)
    run(workspace, "filter", time=NOON)
    assert compact(workspace).files == 0  # They are too young.
    assert compact(workspace, timedelta()).files > 0
    assert available(workspace) == ["a"]
    assert workspace.snapshot(earlier).read("bid_availability")["status"][1] == "available"


def test_a_reader_is_never_disturbed_by_compaction(workspace, filtered):
    expected = verify(filtered.root)
    with ThreadPoolExecutor() as pool:
        packing = pool.submit(compact, workspace, timedelta())
        seen = [verify(workspace.root)]
        while not packing.done():
            seen.append(verify(workspace.root))
    assert packing.result().files > 90
    assert all(verified == expected for verified in seen)


def test_only_unfinished_files_that_nobody_can_be_writing_are_removed(workspace):
    old, young = (workspace.root / "data" / f".{name}.partial" for name in ("old", "young"))
    foreign = workspace.inbox / ".upload.partial"
    for path in (old, young, foreign):
        path.touch()
    for path in (old, foreign):
        os.utime(path, (0, 0))
    compact(workspace)
    assert [path.exists() for path in (old, young, foreign)] == [False, True, True]


def test_a_flipped_bit_is_never_read_as_a_figure_nor_packed(workspace):
    flip_a_bit(a_result(workspace))
    with pytest.raises(StoreError, match="has changed since it was written"):
        contents(workspace)
    with pytest.raises(StoreError, match="has changed since it was written"):
        compact(workspace, timedelta())
    run(workspace, "filter", day=DAY)
    assert verify(workspace.root).faults == {}


def test_verify_names_every_fault(workspace):
    assert "intact" in gridclock("verify", "-w", workspace.root).out
    lost, torn = a_result(workspace), max((workspace.root / "manifests").glob("*_*/*.json"))
    lost.unlink()
    torn.write_text("{")
    next((workspace.root / "manifests" / "standing").glob("*.json")).unlink()
    outcome = gridclock("verify", "-w", workspace.root)
    assert outcome.code == 1
    for fault in (f"{lost} is missing", f"{torn} is damaged", "The manifest of version"):
        assert fault in outcome.err


@pytest.mark.parametrize("damage", ["cut short", "flipped"])
def test_a_damaged_pack_is_found_and_never_replaces_its_backup(workspace, tmp_path, damage):
    compact(workspace, timedelta())
    gridclock("backup", tmp_path / "backup", "-w", workspace.root)
    pack = a_result(workspace)
    if damage == "flipped":
        flip_a_bit(pack, 300)
    else:
        pack.write_bytes(pack.read_bytes()[:300])
    assert list(verify(workspace.root).faults) == [str(pack)]
    assert gridclock("backup", tmp_path / "backup", "-w", workspace.root).code == 1
    assert verify(tmp_path / "backup").faults == {}


def test_litter_from_file_managers_is_passed_over(workspace, filtered):
    partition = next((workspace.root / "manifests").glob("*_*"))
    (partition / "._copy.json").write_text("not a manifest")
    (partition.parent / "@eaDir").mkdir()
    assert contents(workspace) == contents(filtered)


def test_a_backup_is_a_workspace_and_a_later_one_adds_to_it(workspace, tmp_path):
    target = tmp_path / "backup"
    assert "intact" in gridclock("backup", target, "-w", workspace.root).out
    supply_cap(workspace, 10)
    run(workspace, "filter", time=NOON)
    compact(workspace, timedelta())
    assert gridclock("backup", target, "-w", workspace.root).code == 0
    copy = Workspace.open(target)
    assert (contents(copy), outbox(copy)) == (contents(workspace), outbox(workspace))
    assert len(stored(copy)) == len(stored(workspace))


def test_a_backup_overwrites_nothing_else(workspace, tmp_path):
    diverged = copy_of(workspace, tmp_path / "restored and used")
    supply_cap(diverged, 5)
    (tmp_path / "letter.txt").write_text("Keep me.")
    unused = Workspace.create(tmp_path / "unused", 'time_zone = "Europe/Athens"')
    others = (tmp_path, tmp_path / "letter.txt", diverged.root, unused.root)
    for target in (workspace.root / "inside", *others):
        outcome = gridclock("backup", target, "-w", workspace.root)
        assert (outcome.code, "Name a new folder" in outcome.err) == (2, True)
