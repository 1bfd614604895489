"""A workspace folder: creating it, opening it and publishing to it."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from typing import Any

import pandas as pd
import pyarrow as pa

from gridclock.core.calendar import Period, now
from gridclock.core.checks import Check
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import exists, is_dir, is_file
from gridclock.settings import Settings
from gridclock.settings.loading import FILE_NAME, MARKER, read_settings
from gridclock.store.atomic import make_folder, write_atomically, write_each
from gridclock.store.manifest import Failure, Part, Run, Version
from gridclock.store.outbox import Documents
from gridclock.store.partitions import partition_for
from gridclock.store.parts import write_blob, write_file, write_parts
from gridclock.store.records import FAILURES, MANIFESTS, sealed
from gridclock.store.sending import OUTBOX, send_pending, sending
from gridclock.store.snapshot import CHECKS, Snapshot
from gridclock.tables import TABLES

FORMAT_VERSION = 1

Publish = Callable[[Run, Iterable[Part]], Version]

FIRST_SETTINGS = """\
# Settings of this workspace. Every key has a default.
# `python -m gridclock.reference FOLDER` writes the list of settings, tables and commands.
time_zone = "Europe/Brussels"
"""


@dataclass(frozen=True)
class Workspace:
    """An open workspace. `dataclasses.replace` gives one with other settings for a single run."""

    root: Path
    settings: Settings
    writes_documents: bool = field(default=True, kw_only=True)
    """False for a replay whose documents nobody is to receive: runs then publish tables only."""

    @classmethod
    def create(cls, root: Path, settings_toml: str = FIRST_SETTINGS) -> Workspace:
        """Make a workspace, or open the one that is there. Existing files are left alone."""
        root = root.resolve()
        if exists(root) and not is_dir(root):
            raise InputError("This is a file.", "Name a folder.", Place(str(root)))
        if not is_file(root / MARKER):
            if not exists(root / FILE_NAME):
                write_atomically(root / FILE_NAME, settings_toml.encode())
            make_folder(root / "inbox")
            make_folder(root / OUTBOX)
            write_atomically(root / MARKER, json.dumps({"format": FORMAT_VERSION}).encode())
        return cls.open(root)

    @classmethod
    def open(cls, root: Path) -> Workspace:
        root = root.resolve()
        _check_format(root / MARKER)
        return cls(root, read_settings(root))

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def outbox(self) -> Path:
        return self.root / OUTBOX

    def snapshot(self, written_by: datetime | None = None) -> Snapshot:
        return Snapshot(self.root, written_by)

    def write(
        self, table: str, frame: pd.DataFrame | pa.Table, source: str, scope: Period | None = None
    ) -> list[Part]:
        """Write a frame's files. Nobody sees them until they are published."""
        return write_parts(self.keep_rows, TABLES[table], frame, source, self.settings.zone, scope)

    def keep_rows(self, folder: str, rows: pa.Table) -> str:
        return write_file(self.root, folder, rows)

    def keep_checks(self, checks: Sequence[Check]) -> str | None:
        """Write a run's quality checks, and return the file for its manifest."""
        content = CHECKS.dump_json(list(checks), exclude_defaults=True)
        folder = f"checks/{now().date()}"
        return write_blob(self.root, folder, ".json", content) if checks else None

    def publish(self, run: Run, parts: Iterable[Part], documents: Documents = ()) -> Version:
        """Make all of a run's parts visible at once, by the rename of its manifest.

        Its documents then go to the outbox, unless a newer run has overtaken it.
        """
        version = Version.of(run, parts, **_stamp())
        with sending(self.root, version, documents):
            write_atomically(self._path(MANIFESTS, version, version.parts), sealed(version))
        return version

    @contextmanager
    def publishing_together(self) -> Iterator[Publish]:
        """A `publish` for runs with no documents. They wait for the disk together, at the end."""
        manifests: dict[Path, bytes] = {}

        def publish(run: Run, parts: Iterable[Part]) -> Version:
            version = Version.of(run, parts, **_stamp())
            manifests[self._path(MANIFESTS, version, version.parts)] = sealed(version)
            return version

        yield publish
        write_each(manifests)

    def send_pending(self, stage: str | None = None) -> None:
        """Send the documents of runs that were interrupted just after they had published."""
        send_pending(self.root, stage)

    def record_failure(self, run: Run, error: str) -> None:
        failure = Failure(**dict(run), **_stamp(), error=error)
        write_atomically(self._path(FAILURES, failure), sealed(failure))

    def _path(self, folder: str, record: Version | Failure, parts: Iterable[Part] = ()) -> Path:
        return self.root.joinpath(folder, partition_for(record, parts), f"{record.id}.json")


def _stamp() -> dict[str, Any]:
    moment = now()
    return {"id": f"{moment:%Y%m%dT%H%M%S}-{token_hex(5)}", "written_at": moment}


def _check_format(marker: Path) -> None:
    place = Place(str(marker.parent))
    if not is_file(marker):
        remedy = "Create one with `gridclock init`, or name yours with --workspace."
        if around := next((f for f in marker.parents if is_file(f / MARKER)), None):
            remedy = f"This lies inside the one in {around}. Name that with --workspace."
        raise InputError("There is no workspace here.", remedy, place)
    try:
        found = int(json.loads(marker.read_bytes())["format"])
    except ValueError, KeyError, TypeError:
        raise InputError(f"{MARKER} is damaged.", "Restore it from a backup.", place) from None
    if found > FORMAT_VERSION:
        raise InputError(
            f"This workspace has format {found}; this gridclock reads up to {FORMAT_VERSION}.",
            "Upgrade gridclock. The workspace was not touched.",
            place,
        )
