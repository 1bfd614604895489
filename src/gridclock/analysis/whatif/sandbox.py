"""A workspace that reads the record and keeps all that it publishes to itself."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime

from gridclock.core.calendar import now
from gridclock.settings import Settings
from gridclock.store.in_memory import InMemory
from gridclock.store.layers import Layer
from gridclock.store.manifest import Part, Run, Version
from gridclock.store.outbox import Documents
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Publish


@dataclass(frozen=True)
class HiddenTables:
    """The tables of the record that a sandbox does not see."""

    wholly: frozenset[str] = frozenset()
    where_supplied: frozenset[str] = frozenset()

    def hides(self, layer: Layer) -> bool:
        table = layer.part.table
        return table in self.wholly or (table in self.where_supplied and layer.version.is_supplied)


@dataclass(frozen=True)
class Sandbox(InMemory):
    """Its `root` is a scratch folder, so no write, lock or document can reach the record."""

    record: Snapshot
    hidden: HiddenTables = field(default_factory=HiddenTables)
    published: list[Version] = field(default_factory=list)
    writes_documents: bool = field(default=False, kw_only=True)

    def fork(self, settings: Settings) -> Sandbox:
        """A sandbox that starts from all that this one has published."""
        return replace(self, settings=settings, published=list(self.published))

    def snapshot(self, written_by: datetime | None = None) -> Snapshot:
        return self.record.overlaid(self.published, self.hidden.hides, self.unwritten)

    def publish(self, run: Run, parts: Iterable[Part], documents: Documents = ()) -> Version:
        name = f"what-if-{len(self.published) + 1}"
        self.published.append(Version.of(run, parts, name, now()))
        return self.published[-1]

    @contextmanager
    def publishing_together(self) -> Iterator[Publish]:
        yield self.publish
