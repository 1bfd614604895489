"""Copy a running workspace. The copy is a workspace itself, and a later backup adds to it."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from gridclock.core.errors import InputError, Place
from gridclock.core.paths import exists, is_file
from gridclock.operations.compaction import STORE_FOLDERS, no_compaction
from gridclock.operations.verification import Verified, verify
from gridclock.operations.warehouse import WAREHOUSE, WAREHOUSE_DATA
from gridclock.settings.loading import FILE_NAME, MARKER
from gridclock.store.atomic import remove, replacing
from gridclock.store.catalogue import CACHE
from gridclock.store.packs import PACK, check_pack, entries, loose_names, packed_names
from gridclock.store.partitions import partitions_in
from gridclock.store.parts import DATA
from gridclock.store.records import FAILURES, MANIFESTS, records_in
from gridclock.store.sending import PENDING
from gridclock.store.workspace import Workspace

LEFT_OUT = (CACHE, WAREHOUSE, f"{WAREHOUSE}.wal", WAREHOUSE_DATA, PENDING, "prefect")
"""What is made again when needed, or belongs to running processes."""


def back_up(workspace: Workspace, target: Path) -> Verified:
    """Copy what is new, and verify the copy.

    Manifests are listed first and copied last, so the copy never names a file that it lacks.
    """
    root, target = workspace.root, target.resolve()
    with no_compaction(workspace):
        _check_target(root, target)
        records = [path for name in (MANIFESTS, FAILURES) for path in _files(root / name)]
        others = [root / name for name in entries(root) if name not in (*STORE_FOLDERS, *LEFT_OUT)]
        for path in (root / MARKER, *(file for other in others for file in _files(other))):
            _copy_if_changed(path, target / path.relative_to(root))
        for path in (*_files(root / DATA), *records):
            _copy_stored(path, target / path.relative_to(root))
    return verify(target)


def _check_target(root: Path, target: Path) -> None:
    def refuse(problem: str) -> InputError:
        remedy = "Name a new folder, or an earlier backup of this workspace."
        return InputError(problem, remedy, Place(str(target)))

    if target.is_relative_to(root):
        raise refuse("A backup cannot lie inside its workspace.")
    if is_file(target) or (entries(target) and not is_file(target / MARKER)):
        raise refuse("This is in use for something else.")
    if not (copied := _versions(target)) <= _versions(root):
        raise refuse("This holds versions that the workspace does not have.")
    if not copied and _settings(target) not in (None, _settings(root)):
        raise refuse("This is another workspace, with settings of its own.")


def _settings(root: Path) -> bytes | None:
    return path.read_bytes() if is_file(path := root / FILE_NAME) else None


def _versions(root: Path) -> set[str]:
    partitions = partitions_in(root / MANIFESTS)
    return {
        path.name for partition in partitions for path in records_in(root / MANIFESTS / partition)
    }


def _files(path: Path) -> Iterator[Path]:
    if is_file(path):
        yield path
    elif not path.is_symlink() or path.name in STORE_FOLDERS:
        for name in entries(path):
            yield from _files(path / name)


def _copy_stored(source: Path, copy: Path) -> None:
    """Stored files never change, so one that differs is damaged and must not replace its copy."""
    if source.name != PACK:
        if not exists(copy):
            _copy_if_changed(source, copy)
    elif _differs(source, copy):
        check_pack(source.parent)
        _copy_if_changed(source, copy)
        for name in {*packed_names(copy.parent)} & {*loose_names(copy.parent)}:
            remove(copy.with_name(name))


def _copy_if_changed(source: Path, copy: Path) -> None:
    try:
        if _differs(source, copy):
            with source.open("rb") as original, replacing(copy) as scratch:
                with scratch.open("xb") as file:
                    shutil.copyfileobj(original, file)
                os.utime(scratch, (time := os.fstat(original.fileno()).st_mtime, time))
    except FileNotFoundError:
        pass  # It was collected from the outbox, or taken from the inbox, since it was listed.


def _differs(source: Path, copy: Path) -> bool:
    if not exists(copy):
        return True
    ours, theirs = source.stat(), copy.stat()
    return ours.st_size != theirs.st_size or abs(ours.st_mtime - theirs.st_mtime) > 0.001
