"""What a reader returns."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import pandas as pd

from gridclock.core.calendar import Period


@dataclass(frozen=True)
class Edition:
    """Which market document this is, and which revision of it."""

    identity: str
    """Its sender and its mRID."""
    revision: int
    created_at: datetime
    period: Period | None
    """The stretch of time for which it speaks, also where it has no rows."""
    is_submission: bool = False
    """Whether it holds a provider's own bids, to which gate times apply."""
    is_answer: bool = False
    """Whether it answers another document, and so comes after it."""
    is_intermediate: bool = False
    """Whether a final one is to follow, which then counts as newer whenever it was created."""

    @property
    def age(self) -> tuple[bool, datetime, bool]:
        return not self.is_intermediate, self.created_at, self.is_answer


@dataclass(frozen=True)
class Reading:
    """The tables in one file or document, typed, each row with its `_file` and `_line`."""

    path: Path
    """A member of an archive, or a sheet, is named as if its file were a folder."""
    format: str
    """What was recognised, in words."""
    tables: dict[str, pd.DataFrame]
    """Empty for a file that was passed over; a note says why."""
    notes: list[str] = field(default_factory=list)
    """What could not be honoured, or was assumed."""
    edition: Edition | None = None
    sha256: str = ""
    refusal: tuple[str, str] | None = None
    """For a file that no reader takes: what it is, and what would be read."""

    @property
    def rows(self) -> int:
        return sum(map(len, self.tables.values()))
