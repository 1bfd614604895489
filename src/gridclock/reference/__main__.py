"""`python -m gridclock.reference [FOLDER]` writes the pages, by default to docs/reference."""

import sys
from pathlib import Path

from gridclock.reference import PAGES

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/reference")
folder.mkdir(parents=True, exist_ok=True)
for name, page in PAGES.items():
    (folder / name).write_text(page(), encoding="utf-8", newline="\n")
    print(folder / name)
