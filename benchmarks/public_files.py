"""The folder of public files that may not be redistributed; docs/public-files.md lists them."""

import os
from pathlib import Path

PUBLIC = Path(os.environ.get("GRIDCLOCK_PUBLIC_FILES") or "public-files").resolve()
