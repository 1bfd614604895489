"""Files for the outside world."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from gridclock.store.atomic import write_atomically

LONGEST_NAME = 80

Documents = Iterable[tuple[tuple[str, ...], bytes]]
"""Each document as the steps of its path, and its content."""


def deliver(folder: Path, documents: Documents) -> list[Path]:
    paths = []
    for steps, content in documents:
        paths.append(folder.joinpath(*map(safe_name, steps)))
        write_atomically(paths[-1], content)
    return paths


def safe_name(text: str) -> str:
    """A file name for any text. A name that had to be changed gets a hash, to stay distinct."""
    plain = re.sub(r"[^A-Za-z0-9_.-]|^[.-]|\.$", "_", text)
    if plain == text and 0 < len(text) <= LONGEST_NAME:
        return text
    suffix = Path(plain).suffix[:6]
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    return f"{plain.removesuffix(suffix)[:LONGEST_NAME]}-{digest}{suffix}"
