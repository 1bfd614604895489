"""Tell a path that is absent from one that cannot be reached.

`Path`'s methods of these names also answer no where the system refuses to look. These raise.
"""

import errno
from pathlib import Path
from stat import S_ISDIR, S_ISREG

ABSENT = (errno.ENOENT, errno.ENOTDIR, errno.ELOOP)


def exists(path: Path) -> bool:
    return _mode(path) is not None


def is_file(path: Path) -> bool:
    return S_ISREG(_mode(path) or 0)


def is_dir(path: Path) -> bool:
    return S_ISDIR(_mode(path) or 0)


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except ValueError:  # No file has such a name.
        return None
    except OSError as error:
        if error.errno in ABSENT:
            return None
        raise
