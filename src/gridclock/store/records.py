"""Read the records of runs from their shelves."""

from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from gridclock.store.manifest import Version
from gridclock.store.packs import DamageError, names_in, read_bytes

MANIFESTS = "manifests"
FAILURES = "failures"

Record = TypeVar("Record", bound=BaseModel)


def records_on(shelf: Path) -> list[Path]:
    return [shelf / name for name in names_in(shelf)]


def read_record(kind: type[Record], path: Path) -> Record:
    try:
        return kind.model_validate_json(read_bytes(path))
    except ValidationError as error:
        raise DamageError(path, "is damaged") from error


@lru_cache(maxsize=2048)
def read_manifest(path: Path) -> Version:
    """Manifests never change, so those of the last three days or so are kept."""
    return read_record(Version, path)
