"""The dbt project as dbt sees it: our files, and sources generated from the table registry."""

import hashlib
import json
import re
import shutil
from importlib.metadata import version
from pathlib import Path

import gridclock
from gridclock.tables import TABLES

PROJECT = Path(gridclock.__file__).parent / "dbt_project"
FOLDERS = ("macros", "models", "tests")
SCHEMA = "sources"
SETTINGS = "settings"
"""The one-row source that holds the run's period and settings, so that none becomes SQL text."""

_SOURCE_CALL = re.compile(r"""source\(\s*['"]gridclock['"]\s*,\s*['"](\w+)['"]\s*\)""")


def write_project(folder: Path) -> None:
    """Write a complete copy of the project, on which any dbt command can run."""
    for path in _files():
        copy = folder / path.relative_to(PROJECT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    (folder / "models" / "sources.yml").write_text(_sources_file(), encoding="utf-8")


def fingerprint() -> str:
    """Changes whenever dbt would parse the project differently."""
    digest = hashlib.sha256(f"{version('dbt-core')} {version('dbt-duckdb')}".encode())
    for path in _files():
        digest.update(path.relative_to(PROJECT).as_posix().encode() + path.read_bytes())
    digest.update(_sources_file().encode())
    return digest.hexdigest()[:24]


def _files() -> list[Path]:
    nested = (path for folder in FOLDERS for path in (PROJECT / folder).rglob("*"))
    files = sorted(path for path in nested if path.suffix in (".sql", ".yml", ".md"))
    return [PROJECT / "dbt_project.yml", PROJECT / "profiles.yml", *files]


def _sources_file() -> str:
    """The tables that the project reads. JSON is YAML, and needs no further library."""
    texts = (path.read_text(encoding="utf-8") for path in _files())
    used = {name for text in texts for name in _SOURCE_CALL.findall(text)}
    tables = [
        {
            "name": table.name,
            "description": table.meaning,
            "columns": [{"name": c.name, "description": c.meaning} for c in table.columns],
        }
        for name, table in sorted(TABLES.items())
        if name in used
    ]
    settings = {"name": SETTINGS, "description": "One row: the run's period and its settings."}
    source = {"name": "gridclock", "schema": SCHEMA, "tables": [settings, *tables]}
    return json.dumps({"version": 2, "sources": [source]}, indent=2)
