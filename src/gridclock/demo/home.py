"""Find the demo a workspace, so that made-up data never mix with real ones."""

import json
from itertools import count
from pathlib import Path

from gridclock.core.paths import exists, is_dir, is_file
from gridclock.settings.loading import FILE_NAME, MARKER
from gridclock.store.atomic import write_atomically
from gridclock.store.workspace import FIRST_SETTINGS, Workspace

SETTINGS = """\
# The demo's settings. Every key has a default.
# `python -m gridclock.reference FOLDER` writes the list of settings, tables and commands.
time_zone = "Europe/Brussels"
label = {label}

[redispatch]
n_1 = {n_1}

[security]
urgent_loading_pct = 103

[imbalance]
rule = "belgium"

[settlement]
band_charge_eur_mwh = 20
"""


def label_for(grid: Path | None) -> str:
    if grid is None:
        return "Demo: all data are made up"
    path = grid.resolve()
    return f"Demo: made-up data on the grid in {path.parent.name}/{path.name}"


def demo_workspace(wanted: Path, label: str) -> Workspace:
    """The wanted folder if it is unused or holds this same demo; else the first such beside it."""
    wanted = wanted.resolve()
    others = (wanted.with_name(f"{wanted.name}-demo-{number}") for number in count(1))
    folder = wanted
    while not (_is_unused(folder) or _holds(folder, label)):
        folder = next(others)
    if _is_unused(folder):
        is_secure = label == label_for(None)  # A given grid may not be built to hold under N-1.
        text = SETTINGS.format(
            label=json.dumps(label, ensure_ascii=False), n_1=json.dumps(is_secure)
        )
        write_atomically(folder / FILE_NAME, text.encode())
    return Workspace.create(folder)


def _is_unused(folder: Path) -> bool:
    """Whether there is nothing in it but what `gridclock init` leaves."""
    if not is_dir(folder):
        return not exists(folder)
    settings = folder / FILE_NAME
    if exists(settings) and settings.read_bytes() != FIRST_SETTINGS.encode():
        return False
    return all(path in (settings, folder / MARKER) for path in folder.rglob("*") if is_file(path))


def _holds(folder: Path, label: str) -> bool:
    return is_file(folder / MARKER) and Workspace.open(folder).settings.label == label
