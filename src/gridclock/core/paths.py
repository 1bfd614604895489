"""Tell a file that is absent from one that cannot be reached."""

from pathlib import Path
from stat import S_ISREG


def is_file(path: Path) -> bool:
    """As `Path.is_file`, which also answers no where the system refuses to look. This raises."""
    try:
        return S_ISREG(path.stat().st_mode)
    except FileNotFoundError, NotADirectoryError:
        return False
