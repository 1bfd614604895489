"""Pack small files, and clear away what has expired or crashes left. No version is lost."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from gridclock.core.calendar import DAY, now
from gridclock.core.wording import counted
from gridclock.operations.retention import remove_expired
from gridclock.store.atomic import UNFINISHED, locked, remove, replacing
from gridclock.store.catalogue import CACHE, keep_catalogue
from gridclock.store.manifest import Failure, Version
from gridclock.store.packs import PACK, loose_names, packed_names, read_bytes
from gridclock.store.partitions import partitions_in
from gridclock.store.parts import DATA, read_blob
from gridclock.store.records import FAILURES, MANIFESTS, read_record
from gridclock.store.sending import OUTBOX, PENDING
from gridclock.store.workspace import Workspace

SMALL_BYTES = 1_000_000
ABANDONED_AFTER = DAY
"""An unfinished file that is younger may still have a writer."""
STORE_FOLDERS = (DATA, MANIFESTS, FAILURES)


@dataclass(frozen=True)
class Compacted:
    files: int
    packs: int
    unfinished: int
    expired: int = 0

    def __str__(self) -> str:
        expired = f" and {self.expired:,} expired from the outbox and reports" * bool(self.expired)
        return (
            f"Packed {counted(self.files, 'small file')} into {counted(self.packs, 'pack')}, "
            f"and removed {counted(self.unfinished, 'unfinished file')}{expired}."
        )


def compact(workspace: Workspace, older_than: timedelta | None = None) -> Compacted:
    """Safe beside running flows and readers."""
    if older_than is None:
        older_than = workspace.settings.operations.compact_after_days * DAY
    with no_compaction(workspace):
        packed = [_pack(folder, older_than) for folder in store_folders(workspace.root)]
        for partition in partitions_in(workspace.root / MANIFESTS):
            keep_catalogue(workspace.root, partition)
        abandoned = [p for p in unfinished_files(workspace.root) if _is_older(p, ABANDONED_AFTER)]
        for path in abandoned:
            remove(path)
        expired = remove_expired(workspace)
    return Compacted(sum(packed), sum(map(bool, packed)), len(abandoned), expired)


def no_compaction(workspace: Workspace) -> AbstractContextManager[None]:
    """While this is held, no file of the store moves."""
    return locked(workspace.root / ".compaction.lock")


def store_folders(root: Path) -> Iterator[Path]:
    for name in STORE_FOLDERS:
        yield from sorted((root / name).glob("**/"))


def unfinished_files(root: Path) -> list[Path]:
    """Not the inbox's: those are somebody else's uploads."""
    folders = (*STORE_FOLDERS, OUTBOX, PENDING, CACHE)
    pattern = f".*{UNFINISHED}"
    return [*root.glob(pattern), *(p for name in folders for p in (root / name).rglob(pattern))]


def _pack(folder: Path, older_than: timedelta) -> int:
    """Write the folder's pack anew with its small files added, and only then remove those."""
    loose = (folder / name for name in loose_names(folder))
    small = [p for p in loose if p.stat().st_size < SMALL_BYTES and _is_older(p, older_than)]
    packed = packed_names(folder)
    if not small or len(small) + len(packed) < 2:
        return 0
    with replacing(folder / PACK) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED) as pack:
        for name in sorted({*packed, *(path.name for path in small)}):
            pack.writestr(name, _intact(folder / name))
    for path in small:
        remove(path)
    return len(small)


def _intact(path: Path) -> bytes:
    """Damage stops compaction: in a pack it would look sound, and reach the backup."""
    if path.parents[1].name == MANIFESTS:
        read_record(Version, path)
    elif path.parents[1].name == FAILURES:
        read_record(Failure, path)
    else:
        return read_blob(path.parent, path.name)
    return read_bytes(path)


def _is_older(path: Path, age: timedelta) -> bool:
    try:
        return path.stat().st_mtime <= (now() - age).timestamp()
    except FileNotFoundError:
        return False
