"""Print a frame: as a table for people, or as CSV or JSON for programs."""

import math
import sys
from datetime import datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from gridclock.cli.terminal import print_table
from gridclock.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

SHOWN_ROWS = 200


def print_csv(frame: pd.DataFrame) -> None:
    """As UTF-8 whatever the terminal's encoding, unless the stream takes only text."""
    from gridclock.formats.csv_writer import to_csv

    content = to_csv(frame)
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content.decode())
    sys.stdout.flush()


def print_frame(frame: pd.DataFrame, zone: ZoneInfo) -> None:
    rows = ([_shown(cell, zone) for cell in row] for row in _cells(frame.head(SHOWN_ROWS)))
    print_table(list(frame.columns), rows)
    if len(frame) > SHOWN_ROWS:
        print(f"These are the first {SHOWN_ROWS} of {len(frame):,} rows. --format csv gives all.")


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as JSON holds them: times in ISO 8601, and money as text so that it stays exact."""
    if len(repeated := frame.columns[frame.columns.duplicated()]):
        raise InputError(f'Two columns are named "{repeated[0]}".', "Rename one with `as`.")
    return [dict(zip(frame.columns, map(_plain, row), strict=True)) for row in _cells(frame)]


def _cells(frame: pd.DataFrame) -> list[list[object]]:
    cells: list[list[object]] = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return cells


def _shown(cell: object, zone: ZoneInfo) -> object:
    if isinstance(cell, datetime) and cell.tzinfo:
        local = cell.astimezone(zone)
        return f"{local:%Y-%m-%d %H:%M{':%S' if local.second else ''} %Z}"
    return f"{cell:z.12g}" if isinstance(cell, float) else cell


def _plain(cell: Any) -> Any:
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    if isinstance(cell, list):
        return [_plain(member) for member in cell]
    if isinstance(cell, dict):
        return {str(name): _plain(member) for name, member in cell.items()}
    if isinstance(cell, datetime):
        return cell.isoformat().replace("+00:00", "Z")
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    return cell if cell is None or isinstance(cell, int | str) else str(cell)
