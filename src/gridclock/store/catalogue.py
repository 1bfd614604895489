"""Which stage wrote each manifest, and to which tables, so that a reader parses only what it needs.

A baseline looks back over 40,000 manifests to find a few hundred. The catalogue is made from the
manifests alone. Compaction and the warehouse's refresh keep a copy under `cache/`, which saves time
and decides nothing: a partition's own listing says which manifests there are.
"""

import gzip
import zlib
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from gridclock.store.atomic import write_atomically
from gridclock.store.manifest import Version
from gridclock.store.packs import names_in
from gridclock.store.records import MANIFESTS, read_manifest

CACHE = "cache"
"""The folder for all that can be made again from the store."""
CLOCK_STEP_NS = 3 * 10**9
"""Two changes to a folder within this time may leave it with the same time stamp."""


class Outline(NamedTuple):
    stage: str
    tables: frozenset[str]
    filled: frozenset[str]
    """Those of the tables for which it has a file."""


Catalogue = dict[Outline, list[str]]
"""The file names of a partition's manifests."""

_COPY = TypeAdapter(list[tuple[Outline, list[str]]])


def outline_of(version: Version) -> Outline:
    tables = frozenset(part.table for part in version.parts)
    return _one_copy(version.stage, tables, frozenset(p.table for p in version.parts if p.file))


def catalogue_of(root: Path, partition: str) -> Catalogue:
    """The partition as it is now. One that is at rest is listed once, however often it is read."""
    if stamp := _stamp_at_rest(root / MANIFESTS, partition):
        return _listed_at(root, partition, stamp)
    return _listed(root, partition)


def keep_catalogue(root: Path, partition: str) -> None:
    """Spare later processes the reading of this partition."""
    catalogue = catalogue_of(root, partition)
    if catalogue != _read_copy(root, partition):
        content = _COPY.dump_json(list(catalogue.items()))
        write_atomically(_copy_path(root, partition), gzip.compress(content))


_one_copy = cache(Outline)


def _stamp_at_rest(manifests: Path, partition: str) -> tuple[int, int] | None:
    """What any further change to the folder is sure to alter, if its last one is long enough ago.

    That is judged by the folder above it, as a file server's clock may differ from ours.
    """
    try:
        latest_ns, status = manifests.stat().st_mtime_ns, (manifests / partition).stat()
    except FileNotFoundError:
        return None
    is_at_rest = status.st_mtime_ns + CLOCK_STEP_NS < latest_ns
    return (status.st_mtime_ns, status.st_ctime_ns) if is_at_rest else None


@lru_cache(maxsize=256)
def _listed_at(root: Path, partition: str, stamp: tuple[int, int]) -> Catalogue:
    return _listed(root, partition)


def _listed(root: Path, partition: str) -> Catalogue:
    folder, known = root / MANIFESTS / partition, _known(root, partition)
    catalogue: Catalogue = {}
    for name in names_in(folder):
        if name not in known:
            known[name] = outline_of(read_manifest(folder, name))
        catalogue.setdefault(known[name], []).append(name)
    return catalogue


@lru_cache(maxsize=256)
def _known(root: Path, partition: str) -> dict[str, Outline]:
    """Filled as manifests are met. They never change, so no entry goes out of date."""
    return {
        name: outline for outline, names in _read_copy(root, partition).items() for name in names
    }


def _read_copy(root: Path, partition: str) -> Catalogue:
    """Empty if the copy is absent or damaged, which the checksum of gzip reveals."""
    with suppress(OSError, EOFError, ValueError, zlib.error):
        return dict(_COPY.validate_json(gzip.decompress(_copy_path(root, partition).read_bytes())))
    return {}


def _copy_path(root: Path, partition: str) -> Path:
    return root / CACHE / "catalogue" / f"{partition}.json.gz"
