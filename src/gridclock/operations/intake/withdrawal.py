"""Take a load back, by adding a version."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from gridclock.core.calendar import ALWAYS, now
from gridclock.core.errors import InputError
from gridclock.operations.intake.closed_months import closed_months_reached
from gridclock.operations.intake.differences import Difference, differences
from gridclock.store.atomic import locked
from gridclock.store.layers import Layer
from gridclock.store.manifest import LOAD, Part, Version, Withdrawal
from gridclock.store.provenance import new_run
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing

LOCK = ".load.lock"
SEE_LOADS = "`gridclock loads` lists the loads."


@dataclass(frozen=True)
class Unload:
    version: Version
    differences: list[Difference]
    notes: list[str]


def unload(
    workspace: Workspace,
    version_id: str,
    reason: str,
    name: str | None = None,
    file: str | None = None,
) -> Unload:
    """Withdraw a load, or one of its files. What it hid counts again, and its readers are stale."""
    if not reason.strip():
        raise InputError("The reason is empty.", "Give a reason; it is kept with the withdrawal.")
    with locked(workspace.root / LOCK):
        before = workspace.snapshot()
        partition, load = _load_named(before, version_id.strip())
        parts = _still_loaded(before, load, _parts_of(load, file) if file else load.parts)

        def is_withdrawn(layer: Layer) -> bool:
            return layer.version.id == load.id and layer.part in parts

        after = before.overlaid([], is_withdrawn)
        found = differences(before, after, parts, load.valid_from)
        record = {
            "withdrawal": Withdrawal(
                version=load.id, partition=partition, reason=reason.strip(), name=name
            ),
            "counts": tuple(difference.counts for difference in found),
        }
        run = new_run(LOAD, workspace.settings, now()).model_copy(update=record)
        version = workspace.publish(run, [replace(part, file=None, rows=0) for part in parts])
    zone = workspace.settings.zone
    notes = closed_months_reached(workspace.root, found, load.valid_from, zone)
    return Unload(version, found, list(notes))


def _load_named(snapshot: Snapshot, version_id: str) -> tuple[str, Version]:
    if not (found := snapshot.find(version_id)):
        raise InputError(f'There is no version "{version_id}".', SEE_LOADS)
    _, version = found
    if not version.is_supplied:
        raise InputError(f"{version_id} is a run of {version.stage}, and no load.", SEE_LOADS)
    if version.withdrawal:
        raise InputError(f"{version_id} is itself a withdrawal.", "Load the files again.")
    if is_booking(version):
        raise InputError(
            f"{version_id} is a step in closing a month, which is never taken back.",
            "`gridclock month correct` books what has changed since.",
        )
    return found


def is_booking(version: Version) -> bool:
    """Whether a command wrote it to a table that cannot be loaded."""
    tables = (TABLES[part.table] for part in version.parts if part.table in TABLES)
    return not version.files and any(table.kept_by for table in tables)


def _parts_of(load: Version, file: str) -> list[Part]:
    """A file is named by its path, or by the end of it."""
    named = [
        loaded
        for loaded in load.files
        if f"/{Path(loaded.path).as_posix()}".endswith(f"/{Path(file).as_posix()}")
        or Path(loaded.path) == Path(file).resolve()
    ]
    if len(named) != 1:
        paths = ", ".join(loaded.path for loaded in named or load.files) or "none"
        problem = (
            f'{"Several files" if named else "No file"} of {load.id} can be meant by "{file}".'
        )
        raise InputError(problem, f"Choose from: {paths}.")
    parts = [part for part in load.parts if part.source == named[0].source]
    has_parts = {part.source for part in load.parts}
    is_standing = any(TABLES[part.table].timing is Timing.STANDING for part in parts)
    if not parts or (is_standing and any(f.source not in has_parts for f in load.files)):
        raise InputError(
            f"{named[0].path} may share a standing table with other files of {load.id}.",
            "Load the right files of that table, or withdraw the whole load.",
        )
    return parts


def _still_loaded(snapshot: Snapshot, load: Version, parts: Sequence[Part]) -> list[Part]:
    around = next((part.scope for part in parts if part.start), ALWAYS)
    earlier = [
        (version, version.withdrawal.reason)
        for version in snapshot.versions(around, LOAD)
        if version.withdrawal and version.withdrawal.version == load.id
    ]
    gone = {(part.table, part.source) for version, _ in earlier for part in version.parts}
    left = [part for part in parts if (part.table, part.source) not in gone]
    if earlier and not left:
        version, reason = earlier[-1]
        raise InputError(f"This was withdrawn by {version.id}: {reason}", SEE_LOADS)
    return left
