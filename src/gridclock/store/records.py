"""The records of runs as files, each sealed with a checksum."""

import hashlib
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json

from gridclock.store.manifest import Run, Version
from gridclock.store.packs import DamageError, names_in, read_bytes

MANIFESTS = "manifests"
FAILURES = "failures"

SEAL = re.compile(rb',"sha256":"([^"]*)"}\Z')
SEAL_BYTES = 100
SETTINGS = b',"settings":'


class _Parser:
    """Settings are most of a record, and nearly always those of the one before."""

    def __init__(self) -> None:
        self._latest: tuple[bytes, dict[str, Any]] = SETTINGS + b"{}", {}

    def __call__[Record: Run](self, kind: type[Record], content: bytes) -> Record:
        text, settings = self._latest
        before, is_same, after = content.partition(text)
        if is_same:
            return kind.model_validate_json(before + SETTINGS + b"{}" + after, context=settings)
        record = kind.model_validate_json(content)
        self._latest = SETTINGS + to_json(record.settings), record.settings
        return record


_parsed = _Parser()


def sealed(record: Run) -> bytes:
    """JSON whose last field is the hash of all the bytes before that field."""
    body = record.model_dump_json(exclude_defaults=True).encode().removesuffix(b"}")
    return b'%s,"sha256":"%s"}' % (body, _digest(body))


def records_in(partition: Path) -> list[Path]:
    return [partition / name for name in names_in(partition)]


def read_record[Record: Run](kind: type[Record], path: Path | str) -> Record:
    """The seal is optional in this format, so a record that has none is taken as it is."""
    content = read_bytes(path)
    seal = SEAL.search(content, len(content) - SEAL_BYTES)
    if seal and seal[1] != _digest(content[: seal.start()]):
        raise DamageError(Path(path), "has changed since it was written")
    try:
        return _parsed(kind, content)
    except ValidationError as error:
        raise DamageError(Path(path), "is damaged") from error


def manifests_in(folder: Path) -> Iterator[Version]:
    return (read_manifest(folder, name) for name in names_in(folder))


@lru_cache(maxsize=4096)
def read_manifest(folder: Path, name: str) -> Version:
    """Manifests never change, so those of the last five days or so are kept."""
    return read_record(Version, f"{folder}/{name}")  # A `Path` would take as long as the parsing.


def _digest(body: bytes) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()
