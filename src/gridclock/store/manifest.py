"""What a manifest records. These models are the workspace's format: only add optional fields."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ValidationInfo, field_validator

from gridclock.core.calendar import ALWAYS, DAY, Period, to_utc

LOAD = "load"
"""The `stage` of a version that holds supplied tables."""

Moment = Annotated[datetime, AfterValidator(to_utc)]
"""Times that share one `tzinfo` compare several times faster than those that pydantic parses."""


@lru_cache(maxsize=8192)
def _period(start: datetime | None, end: datetime | None) -> Period:
    return Period(start, end) if start and end else ALWAYS


@dataclass(frozen=True, slots=True, kw_only=True)
class Part:
    """One Parquet file of a table, and the stretch of time for which it speaks.

    Within that stretch it replaces all earlier rows of the same source, even if it has no rows.
    """

    table: str
    source: str
    """The stage that computed it, or the file or document that supplied it."""
    file: str | None
    """Relative to the workspace, and named by the hash of its content. None when it has no rows."""
    rows: int
    start: Moment | None = None
    """None for rows that have no time."""
    end: Moment | None = None
    until: Moment | None = None
    """Of supplied intervals, when the last one ends."""
    series: str | None = None
    """Of supplied held rows, a hash of the set of their series."""
    complete_at: Moment | None = None
    """By when each of those series has had a row."""

    @property
    def scope(self) -> Period:
        return _period(self.start, self.end)


@dataclass(frozen=True, slots=True, kw_only=True)
class Input:
    """A part that a run read."""

    version: str
    file: str


@lru_cache(maxsize=2048)
def _one_copy(files: tuple[Input, ...]) -> tuple[Input, ...]:
    return files


@lru_cache(maxsize=16)
def _one_copy_of_settings(text: str) -> dict[str, Any]:
    return dict(json.loads(text))


class LoadedFile(BaseModel, frozen=True):
    path: str
    sha256: str
    format: str
    source: str
    revision: int | None = None


class Withdrawal(BaseModel, frozen=True):
    """Takes back a load. The version that holds it repeats the parts taken back, without rows."""

    version: str
    partition: str
    """That of the load. Both are filed there, so whoever finds the one finds the other."""
    reason: str
    name: str | None = None


class RowCounts(BaseModel, frozen=True):
    """What a load or a withdrawal did to one table."""

    table: str
    added: int = 0
    changed: int = 0
    removed: int = 0


class Run(BaseModel, frozen=True):
    """Who did what for which period, and on which basis."""

    stage: str
    flow: str | None = None
    start: Moment | None = None
    end: Moment | None = None
    effective_at: Moment | None = None
    """Its place on the timeline. None for a load that counts as known all along."""
    hindsight: bool = False
    """Whether it ran after delivery, free to read what became known later."""
    started_at: Moment
    """When it really took its view of the store."""
    code_version: str
    settings: dict[str, Any]
    inputs: dict[str, tuple[Input, ...]] = {}
    files: tuple[LoadedFile, ...] = ()
    checks: str | None = None
    """The file that holds its quality checks."""
    warnings: tuple[str, ...] = ()
    skipped: str | None = None
    """Why it had nothing to do."""
    valid_from: Moment | None = None
    """The start of the first day for which a load's standing tables hold. None for all days."""
    withdrawal: Withdrawal | None = None
    counts: tuple[RowCounts, ...] = ()

    # A day has 700 runs, most of them on the same settings and files.
    @field_validator("settings")
    @classmethod
    def _share_settings(cls, settings: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """A reader that knows them already passes them as the context."""
        return info.context or _one_copy_of_settings(json.dumps(settings))

    @field_validator("inputs")
    @classmethod
    def _share_inputs(cls, inputs: dict[str, tuple[Input, ...]]) -> dict[str, tuple[Input, ...]]:
        return {table: _one_copy(files) for table, files in inputs.items()}

    @property
    def period(self) -> Period:
        return _period(self.start, self.end)

    @property
    def is_supplied(self) -> bool:
        return self.stage == LOAD

    @property
    def rank(self) -> tuple[datetime, datetime]:
        """Of two computed results for the same time, the one of higher rank counts.

        Runs after delivery see the same inputs whatever their moment, which a change of calendar
        can move. So they stand at the end of their period, and the one that started last counts.
        Days and months end when the time zone says, so of those the start alone decides.
        """
        place = self.period.end if self.hindsight else self.effective_at
        if self.hindsight and DAY / 2 < self.period.end - self.period.start < 32 * DAY:
            place = ALWAYS.end
        return place or ALWAYS.start, self.started_at


class Version(Run, frozen=True):
    """A run that published."""

    id: str
    written_at: Moment
    parts: tuple[Part, ...]

    @classmethod
    def of(cls, run: Run, parts: Iterable[Part], id: str, written_at: datetime) -> Self:
        fields = vars(run) | {"id": id, "written_at": written_at, "parts": tuple(parts)}
        return cls.model_validate(fields, context=run.settings)


class Failure(Run, frozen=True):
    """A run that published nothing."""

    id: str
    written_at: Moment
    error: str
