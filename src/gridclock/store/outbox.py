"""Files for the outside world."""

import hashlib
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from unicodedata import normalize

from gridclock.store.atomic import write_each

LONGEST_NAME = 80
LONGEST_NAME_BYTES = 200

Documents = Iterable[tuple[tuple[str, ...], bytes]]
"""Each document as the steps of its path, and its content."""


def deliver(folder: Path, documents: Documents) -> list[Path]:
    contents = {path_of(folder, steps): content for steps, content in documents}
    write_each(contents)
    return list(contents)


def path_of(outbox: Path, steps: tuple[str, ...]) -> Path:
    """Where a document goes. All steps but the last are folders."""
    folders = [
        _folder_in_use(outbox, steps[0], depth, step) or folder_name(step)
        for depth, step in enumerate(steps[:-1])
    ]
    return outbox.joinpath(*folders, safe_name(steps[-1]))


def folder_name(text: str) -> str:
    """Like `safe_name`, but letters of any script stay, and a dot starts no extension."""
    if safe_name(text) == text:
        return text
    plain = re.sub(r"[^\w.-]|^[.-]", "_", normalize("NFC", text).removesuffix("."))[:LONGEST_NAME]
    return f"{plain.encode()[:LONGEST_NAME_BYTES].decode(errors='ignore')}-{_digest(text)}"


@lru_cache(maxsize=4096)
def _folder_in_use(outbox: Path, kind: str, depth: int, text: str) -> str | None:
    """Other systems may collect from a folder that has a party's `safe_name`, so that one stays."""
    if (name := safe_name(text)) == folder_name(text):
        return name
    pattern = f"{safe_name(kind)}/{'*/' * (depth - 1)}{name}" if depth else name
    return name if any(outbox.glob(pattern)) else None


def safe_name(text: str) -> str:
    """A file name for any text. A name that had to be changed gets a hash, to stay distinct."""
    plain = re.sub(r"[^A-Za-z0-9_.-]|^[.-]|\.$", "_", text)
    if plain == text and 0 < len(text) <= LONGEST_NAME:
        return text
    suffix = Path(plain).suffix[:6]
    return f"{plain.removesuffix(suffix)[:LONGEST_NAME]}-{_digest(text)}{suffix}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
