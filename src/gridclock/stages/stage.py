"""The one unit of work. A stage declares what it reads and writes; `engine` does the rest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.core.checks import Check
from gridclock.core.errors import InputError
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.settings.names import defaults, values_of
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, empty


@dataclass(frozen=True)
class Read:
    """A table that a stage reads, for its period and a margin on either side."""

    table: str
    required: bool = False
    before: timedelta = timedelta()
    after: timedelta = timedelta()
    supplied_only: bool = False
    own: bool = False
    """Include the stage's own earlier results. They are left out otherwise, so reruns agree."""
    without: str | None = None
    """Leave out the results of this stage instead, which runs at the same moment."""
    outdates: bool = True
    """Whether a change in the table calls for a rerun."""
    dispensable: bool = False
    """A fault here does not stop a run in a workspace, which goes on without all such tables."""

    def window(self, period: Period) -> Period:
        return Period(period.start - self.before, period.end + self.after)


@dataclass
class Context:
    """What a calculation sees. `context["bids"]` is a checked frame, empty if absent.

    Rows outside `period` may be present: margins, and an hourly row that began earlier.
    """

    period: Period
    settings: Settings
    tables: Frames
    supplied: frozenset[str] = frozenset()
    """The tables that hold rows from the user."""
    moment: datetime | None = None
    """The run's place on the timeline. None in `compute`, and for stages that run in batches."""
    starts: tuple[datetime, ...] = ()
    """The start of each run that this calculation serves. Empty in `compute`."""
    prepares: bool = False
    """In `compute`: whether it runs for the sake of another stage."""
    set_aside: InputError | None = None
    """The fault for which the dispensable tables are empty. The stage must warn of it."""
    warnings: list[tuple[str, datetime | None]] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    read_supplied: Callable[[str], pd.DataFrame] = lambda table: empty(TABLES[table])
    """Of a table that it reads, the rows from the user alone. Empty in `compute`."""
    is_in_outbox: Callable[[tuple[str, ...]], bool] = lambda _: False
    """Whether a document of that path is there already."""

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def warn(self, message: str, time: datetime | None = None) -> None:
        """Tell the operator. With a `time`, only the run for that period keeps the warning."""
        if (message, time) not in self.warnings:
            self.warnings.append((message, time))


@dataclass(frozen=True)
class Document:
    """A file for the outbox. The steps of its path may be any text; they are made safe."""

    path: tuple[str, ...]
    content: bytes
    time: datetime | None = None
    """Says which run of a batch sends it."""
    is_final: bool = False
    """Whether a file that is in the outbox already must stay as it is."""


Suites = Callable[[Frames, Settings], Iterable[Suite]]


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Stage:
    """Read tables, check them, calculate, check the results, publish."""

    name: str
    summary: str
    subject: tuple[str, ...]
    """The tables that give it its periods. With no rows in any, it has nothing to do."""
    reads: tuple[Read, ...]
    writes: tuple[str, ...]
    """The first is its main result: where that is supplied, missing inputs are no fault."""
    calculate: Callable[[Context], Frames]
    settings: tuple[str, ...] = ()
    """The sections (`bids`) and single settings (`flex.area`) that it reads, beside `time_zone`.

    A result that was made with other values for them is stale.
    """
    switched_on_by: str | None = None
    """One of those settings. While that is at its default, the stage has nothing to do."""
    input_suites: Suites = _nothing
    """Expectations beyond the registry's, given the inputs."""
    result_suites: Suites = _nothing
    """The same for results, given the inputs with the results laid over them."""
    documents: Callable[[Context], Iterable[Document]] = _nothing
    """The outbox files, given the same. Those of a batch need a time, and come in its order."""
    lingers: timedelta = timedelta()
    """How long after a row of its subject it may still have work."""
    batch: int = 1
    """How many runs one calculation may serve; 1 unless cutting up a period changes nothing."""
    daily: bool = False
    """Cut a longer period into days, run them side by side, and skip those that are up to date."""
    further_reads: Callable[[Settings], Iterable[Read]] = _nothing
    """What it reads only under some settings. These replace its other reads of those tables."""
    batch_rows: int | None = None
    """A batch also ends when its subject has this many rows."""

    def under(self, settings: Settings) -> Stage:
        """The stage with the reads that these settings call for: none while it is off."""
        reads = {read.table: read for read in (*self.reads, *self.further_reads(settings))}
        return replace(self, reads=tuple(reads.values()) if self.is_on(settings) else ())

    def is_on(self, settings: Settings) -> bool:
        name = self.switched_on_by
        return name is None or values_of(settings)[name] != defaults()[name]

    @property
    def own_reads(self) -> tuple[Read, ...]:
        """Those through which one run builds on the runs before it."""
        return tuple(filter(self.feeds_back, self.reads))

    def feeds_back(self, read: Read) -> bool:
        """Whether a read returns what this stage wrote before."""
        return read.own and read.table in self.writes
