"""Made-up tables, as they would arrive from outside."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from zlib import crc32

import numpy as np
import pandas as pd

from gridclock.operations.intake.supply import supply
from gridclock.store.workspace import Workspace
from gridclock.tables.frames import Frames

SEED = 20260310


@dataclass(frozen=True)
class Delivery:
    source: str
    tables: Frames
    known_at: datetime | None = None
    """When it arrives. None for standing data and history."""


def hand_in(workspace: Workspace, deliveries: Iterable[Delivery]) -> None:
    for delivery in deliveries:
        tables = {name: frame for name, frame in delivery.tables.items() if len(frame)}
        if tables:
            supply(workspace, tables, f"made-up {delivery.source}", delivery.known_at)


def dice(purpose: str, day: date | None = None) -> np.random.Generator:
    """A generator of its own for each purpose and day, so that one draw never shifts another."""
    return np.random.default_rng([SEED, crc32(purpose.encode()), day.toordinal() if day else 0])


def long_form(
    times: pd.DatetimeIndex, key: str, names: Iterable[str], mw: np.ndarray
) -> pd.DataFrame:
    """Values by time and name as rows of `time`, the key and `mw`."""
    columns = list(names)
    return pd.DataFrame(
        {"time": times.repeat(len(columns)), key: columns * len(times), "mw": mw.round(2).ravel()}
    )
