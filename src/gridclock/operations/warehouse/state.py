"""What the last refresh left. It decides nothing: without it the next refresh starts afresh."""

import hashlib
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from gridclock.settings import Settings
from gridclock.store.atomic import write_atomically
from gridclock.tables import TABLES

FILE_NAME = "state.json"


class State(BaseModel):
    layout: str
    """Changes with the tables' columns and with the zone in which days begin."""
    partitions: dict[str, int | None] = {}
    """When each folder of manifests had last changed; None if that was too recent to rely on."""
    folders: dict[str, dict[str, str]] = {}
    """By table and month, the folder that holds its current rows."""
    members: dict[str, list[str]] = {}
    """By table, the further columns that its rows have had, such as `ptdf_<zone>`."""
    database: str = ""
    """The identity of the file that holds the views on those folders."""

    @classmethod
    def first(cls, settings: Settings) -> State:
        columns = [(t.name, c.name, c.kind) for t in TABLES.values() for c in t.columns]
        return cls(layout=hashlib.sha256(repr((settings.time_zone, columns)).encode()).hexdigest())

    @classmethod
    def read(cls, folder: Path, settings: Settings) -> State:
        first = cls.first(settings)
        with suppress(OSError, ValueError):
            state = cls.model_validate_json((folder / FILE_NAME).read_bytes())
            return state if state.layout == first.layout else first
        return first

    def write(self, folder: Path) -> None:
        write_atomically(folder / FILE_NAME, self.model_dump_json().encode())
