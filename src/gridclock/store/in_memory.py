"""A workspace for trying things out: the rows that it is given stay in memory."""

from dataclasses import dataclass, field
from datetime import datetime

import pyarrow as pa

from gridclock.store.columnar import as_parquet
from gridclock.store.parts import name_of
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace


@dataclass(frozen=True)
class InMemory(Workspace):
    unwritten: dict[str, pa.Table] = field(default_factory=dict, kw_only=True)
    """By the name that their file would have, so that equal rows are no change."""

    def keep_rows(self, folder: str, rows: pa.Table) -> str:
        file = name_of(folder, ".parquet", as_parquet(rows))
        self.unwritten[file] = rows
        return file

    def snapshot(self, written_by: datetime | None = None) -> Snapshot:
        return Snapshot(self.root, written_by, unwritten=self.unwritten)
