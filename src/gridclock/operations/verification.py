"""Check that every file a manifest names is there, and is what was written."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from gridclock.core.errors import StoreError
from gridclock.core.wording import counted
from gridclock.operations.closing.audit import audit
from gridclock.operations.closing.blockers import listed
from gridclock.store.manifest import Failure, Version
from gridclock.store.packs import DamageError
from gridclock.store.partitions import partitions_in
from gridclock.store.parts import read_blob
from gridclock.store.records import FAILURES, MANIFESTS, read_record, records_in
from gridclock.store.workspace import Workspace


@dataclass(frozen=True)
class Verified:
    versions: int
    files: int
    faults: dict[str, str]
    """What is wrong, by file or version."""

    def raise_if_damaged(self) -> None:
        if self.faults:
            lines = [f"{what} {problem}." for what, problem in self.faults.items()]
            remedy = "Copy each from the same path in a backup, or from the pack.zip there."
            raise StoreError("\n".join([*lines, f"{counted(len(lines), 'fault')}. {remedy}"]))

    def __str__(self) -> str:
        return f"{counted(self.versions, 'version')} and {counted(self.files, 'file')} are intact."


def verify(root: Path) -> Verified:
    """Read the whole store. Safe beside running flows, whose new versions it may pass over."""
    check = _Check(root)
    for partition in partitions_in(root / MANIFESTS):
        check.partition(Version, root / MANIFESTS / partition)
    for partition in partitions_in(root / FAILURES):
        check.partition(Failure, root / FAILURES / partition)
    return check.result()


def verify_statements(workspace: Workspace) -> str:
    """Raise unless the outbox holds the statements of every booked run, as the ledger has them."""
    count, faults = audit(workspace)
    if faults:
        lines = listed([f"{what} {problem}." for what, problem in faults.items()])
        remedy = (
            "Remove a statement that differs. `gridclock month close MONTH --name NAME` writes the "
            "missing ones from the ledger. `gridclock unload` takes back a load."
        )
        raise StoreError("\n".join(["The statements and the ledger disagree.", *lines, remedy]))
    return f"The ledger agrees with its {counted(count, 'document')}." if count else ""


class _Check:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._faults: dict[str, str] = {}
        self._files: set[str] = set()
        self._versions: set[str] = set()
        self._read_by: dict[str, str] = {}

    def partition(self, kind: type[Version | Failure], folder: Path) -> None:
        with self._noting_damage():
            for path in records_in(folder):
                with self._noting_damage():
                    self._record(read_record(kind, path))

    def result(self) -> Verified:
        lost = self._read_by.keys() - self._versions
        if lost:  # A version may have been published in a partition that had been gone through.
            lost -= self._ids_by_now()
        for version in sorted(lost):
            problem = f"is missing, though version {self._read_by[version]} read it"
            self._faults[f"The manifest of version {version}"] = problem
        return Verified(len(self._versions), len(self._files), self._faults)

    def _record(self, run: Version | Failure) -> None:
        files = [run.checks]
        if isinstance(run, Version):
            self._versions.add(run.id)
            files += [part.file for part in run.parts]
            sources = (source for inputs in run.inputs.values() for source in inputs)
            self._read_by.update((source.version, run.id) for source in sources)
        for file in files:
            if file and file not in self._files:
                self._files.add(file)
                with self._noting_damage():
                    read_blob(self._root, file)

    def _ids_by_now(self) -> set[str]:
        ids: set[str] = set()
        for partition in partitions_in(self._root / MANIFESTS):
            with self._noting_damage():
                ids.update(path.stem for path in records_in(self._root / MANIFESTS / partition))
        return ids

    @contextmanager
    def _noting_damage(self) -> Iterator[None]:
        try:
            yield
        except DamageError as error:
            self._faults[str(error.path)] = error.problem
