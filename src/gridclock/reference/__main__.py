"""`python -m gridclock.reference [FOLDER]` writes the pages of the reference manual.

With no folder it renews a clone: docs/reference, and the sources of the dbt project.
"""

import sys
from pathlib import Path

from gridclock.reference import pages
from gridclock.transform.project import SOURCES, write_sources

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/reference")
for name, page in pages().items():
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(page, encoding="utf-8", newline="\n")
    print(folder / name)
if len(sys.argv) == 1 and SOURCES.resolve().is_relative_to(Path("dbt").resolve()):
    print(write_sources())
