"""One run of a flow, as its steps see it. This is all there is to a run with no server."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from gridclock.core.calendar import local_text, now
from gridclock.core.errors import GridclockError
from gridclock.engine.slots import Slot
from gridclock.operations.intake.inbox import Taken
from gridclock.operations.periods import Asked
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace


class TimeLimitError(GridclockError, TimeoutError):
    """A `TimeoutError`, so that Prefect shows the run as timed out."""


class Terminal(NamedTuple):
    """Where a command wants to hear of its run."""

    say: Callable[[str], None]
    warn: Callable[[Sequence[str]], None]


class Table(NamedTuple):
    """What Prefect's UI shows as an artifact."""

    key: str
    description: str
    rows: list[dict[str, Any]]


@dataclass
class RunContext:
    """`PrefectContext` adds the record, retries and time limits."""

    has_server: ClassVar[bool] = False

    flow: str
    workspace: Workspace
    terminal: Terminal | None = None
    scheduled_at: datetime = field(default_factory=now)
    is_deployed: bool = False
    """Whether a worker runs it."""

    name: str = ""
    files: list[Taken] = field(default_factory=list)
    versions: list[Version] = field(default_factory=list)
    reports: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    conclusion: str = ""
    """What a flow that runs no stages of its own has done."""

    @property
    def results_only(self) -> bool:
        """A program that plays many flows writes its reports and warehouse once, at its end."""
        return not (self.terminal or self.is_deployed)

    def start(self, name: str, period: Asked | None = None) -> None:
        self.name = name
        self.say(name)

    def task[Result](
        self, name: str, work: Callable[[], Result], about: str | None = None
    ) -> Result:
        return work()

    def time_limit(self, slots: Sequence[Slot] = ()) -> AbstractContextManager[None]:
        return nullcontext()

    def show[**Arguments](
        self,
        tables: Callable[Arguments, Iterable[Table]],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> None:
        """Put some tables in the UI. With none to put them in, they are not even made."""

    def say(self, line: str) -> None:
        if self.terminal:
            self.terminal.say(line)

    def warn(self, warnings: Sequence[str]) -> None:
        self.warnings += warnings
        if self.terminal:
            self.terminal.warn(warnings)

    def conclude(self, line: str) -> None:
        self.conclusion = line
        self.say(line)

    def local_text(self, moment: datetime) -> str:
        return local_text(moment, self.workspace.settings.zone)
