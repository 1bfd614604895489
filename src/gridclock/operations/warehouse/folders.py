"""The warehouse's files: `<table>/<month>.<token>/<piece>.<n>.parquet`.

A piece is mostly a day. A folder never changes once views name it. To change a day, its month gets
a new folder, with hard links to the other days, and the old one stays for open connections.
"""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

from gridclock.core.calendar import DAY, now
from gridclock.core.paths import exists, is_dir
from gridclock.store.atomic import make_folder, remove, sync_folder, write_atomically
from gridclock.store.packs import entries

UNDATED = "undated"
"""The piece, and the month, of rows that have no time."""
KEPT_FOR = DAY
"""How long a connection can go on reading a state that has been superseded."""
SUPERSEDED = ".superseded"
"""A file in a folder, whose age says since when no view names the folder."""


class Folders:
    def __init__(self, root: Path, current: dict[str, dict[str, str]]) -> None:
        """`current` is kept up to date: the folder's name by table and month."""
        self._root, self._current = root, current
        self._drafts: set[Path] = set()

    def are_whole(self) -> bool:
        return all(is_dir(folder) for folder in self._in_use())

    def files_of(self, table: str, piece: str) -> list[Path]:
        folder = self._folder(table, _month_of(piece))
        names = entries(folder) if folder else []
        return [folder / name for name in names if folder and name.startswith(f"{piece}.")]

    def replace(self, table: str, piece: str, contents: Sequence[bytes]) -> None:
        if not contents and not self.files_of(table, piece):
            return
        folder = self._draft(table, _month_of(piece))
        for old in self.files_of(table, piece):
            remove(old)
        for number, content in enumerate(contents):
            write_atomically(folder / f"{piece}.{number:03}.parquet", content)
        if not entries(folder):  # To DuckDB, a folder with no files is an error.
            del self._current[table][_month_of(piece)]

    def remove_drafts(self) -> None:
        for draft in self._drafts:
            shutil.rmtree(draft, ignore_errors=True)

    def remove_superseded(self) -> None:
        """Also removes what a killed refresh left."""
        expiry = (now() - KEPT_FOR).timestamp()
        found = {table / name for table in self._root.glob("*/") for name in entries(table)}
        for folder in found - set(self._in_use()):
            with suppress(OSError):  # The next refresh tries again.
                if not exists(mark := folder / SUPERSEDED):
                    mark.touch()
                elif mark.stat().st_mtime < expiry:  # A reader must not find half of its files.
                    shutil.rmtree(folder.rename(folder.with_name(token_hex(4))))

    def _in_use(self) -> list[Path]:
        return [self._root / t / name for t, by in self._current.items() for name in by.values()]

    def _folder(self, table: str, month: str) -> Path | None:
        name = self._current.get(table, {}).get(month)
        return self._root / table / name if name else None

    def _draft(self, table: str, month: str) -> Path:
        old = self._folder(table, month)
        if old in self._drafts:
            return old
        draft = self._root / table / f"{month}.{token_hex(4)}"
        make_folder(draft)
        for source in old.glob("*.parquet") if old else ():
            _link(source, draft / source.name)
        sync_folder(draft)
        self._drafts.add(draft)
        self._current.setdefault(table, {})[month] = draft.name
        return draft


def _month_of(piece: str) -> str:
    return piece[: len("2026-03")] if piece[0].isdigit() else UNDATED


def _link(source: Path, link: Path) -> None:
    try:
        link.hardlink_to(source)
    except OSError:  # Some file systems have no hard links.
        write_atomically(link, source.read_bytes())
