"""Start the record of a run."""

import hashlib
from datetime import datetime
from functools import cache
from pathlib import Path

import gridclock
from gridclock.settings import Settings
from gridclock.store.manifest import Run


def new_run(stage: str, settings: Settings, started_at: datetime) -> Run:
    return Run(
        stage=stage,
        started_at=started_at,
        code_version=code_version(),
        settings=settings.model_dump(mode="json", exclude={"operations"}),
    )


@cache
def code_version() -> str:
    """The release, and a hash of the rules as installed, so that a local edit shows too."""
    package, digest = Path(gridclock.__file__).parent, hashlib.sha256()
    for folder in ("stages", "solvers", "expectations", "dbt_project/models", "dbt_project/macros"):
        for path in sorted((package / folder).rglob("*")):
            if path.suffix in (".py", ".sql"):
                digest.update(path.read_bytes())
    return f"{gridclock.__version__}+{digest.hexdigest()[:10]}"
