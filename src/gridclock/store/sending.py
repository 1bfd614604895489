"""Send a run's documents if and only if it has published, even across a crash.

The documents are set aside before the manifest is written and cleared once they are in the outbox.
What a crash leaves set aside is sent by the next run if its manifest exists, and dropped if not.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, StrictInt
from pydantic_core import to_json

from gridclock.core.calendar import Period
from gridclock.store.atomic import locked, remove, write_atomically
from gridclock.store.manifest import Version
from gridclock.store.outbox import Documents, deliver
from gridclock.store.packs import loose_names
from gridclock.store.snapshot import Snapshot

OUTBOX = "outbox"
PENDING = "pending"


class _Label(BaseModel, val_json_bytes="base64"):
    """The first line of a parcel's file. A number is the size of a document that follows it."""

    version: str
    period: Period
    documents: list[tuple[tuple[str, ...], StrictInt | bytes]]


class Parcel(NamedTuple):
    version: str
    period: Period
    documents: list[tuple[tuple[str, ...], bytes]]

    def packed(self) -> bytes:
        sizes = [(path, len(content)) for path, content in self.documents]
        label = _Label(version=self.version, period=self.period, documents=sizes)
        return b"".join([to_json(label), b"\n", *(content for _, content in self.documents)])

    @classmethod
    def unpacked(cls, path: Path) -> Parcel:
        with path.open("rb") as file:
            label = _Label.model_validate_json(file.readline())
            documents = [(p, file.read(x) if isinstance(x, int) else x) for p, x in label.documents]
        return cls(label.version, label.period, documents)


@contextmanager
def sending(root: Path, version: Version, documents: Documents) -> Iterator[None]:
    """Surround the writing of a version's manifest."""
    if not (documents := list(documents)):
        yield
        return
    parcel = Parcel(version=version.id, period=version.period, documents=documents)
    folder = root / PENDING / version.stage
    with _turn(folder):
        write_atomically(folder / f"{version.id}.json", parcel.packed())
        yield
        _send_all(root, folder, parcel)


def send_pending(root: Path, stage: str | None = None) -> None:
    for folder in sorted((root / PENDING).glob(stage or "*")):
        if loose_names(folder):
            with _turn(folder):
                _send_all(root, folder)


def _turn(folder: Path) -> AbstractContextManager[None]:
    """Runs of one stage take turns, so that the newest has the last word. Other stages go on."""
    return locked(folder / ".lock")


def _send_all(root: Path, folder: Path, at_hand: Parcel | None = None) -> None:
    for name in loose_names(folder):
        if at_hand and name == f"{at_hand.version}.json":
            parcel = at_hand
        else:
            parcel = Parcel.unpacked(folder / name)
        versions = Snapshot(root).versions(parcel.period, folder.name)
        own = next((version for version in versions if version.id == parcel.version), None)
        if own and not any(version.rank > own.rank for version in versions):
            deliver(root / OUTBOX, parcel.documents)
        remove(folder / name)
