"""What tests of every subject share."""

import contextlib
import io
import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from gridclock.cli import main
from gridclock.tables import TABLES
from gridclock.tables.frames import conform

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
PUBLIC = Path(os.environ.get("GRIDCLOCK_PUBLIC_FILES") or ROOT / "public-files").resolve()
"""Public files that may not be redistributed. Tests that need them skip when they are absent."""

needs_public_files = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="GRIDCLOCK_PUBLIC_FILES is not set"
)


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def rows(table, text):
    """A typed frame from CSV text, which may be indented."""
    spec = TABLES[table]
    lines = "\n".join(line.strip() for line in text.strip().splitlines())
    types = {column.name: str for column in spec.columns if column.kind in ("text", "money")}
    frame = pd.read_csv(io.StringIO(lines), dtype=types, keep_default_na=False, na_values=[""])
    return conform(spec, frame)


@dataclass
class Outcome:
    code: int
    out: str
    err: str


def gridclock(*arguments):
    """Run the command in this process, which spares each test seconds of imports."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code or 0, out.getvalue(), err.getvalue())
