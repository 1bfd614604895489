"""What a reader returns."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Reading:
    """The tables in one file or document, typed, each row with its `_file` and `_line`."""

    path: Path
    format: str
    """What was recognised, in words."""
    tables: dict[str, pd.DataFrame]
    notes: list[str] = field(default_factory=list)
    """What could not be honoured, or was assumed."""
