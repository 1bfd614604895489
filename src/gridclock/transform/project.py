"""The dbt project's files, and its sources, which are generated from the table registry."""

import hashlib
import json
import re
from importlib.metadata import version
from pathlib import Path

import gridclock
from gridclock.tables import TABLES
from gridclock.tables.spec import Table

PROJECT = Path(gridclock.__file__).parent / "dbt_project"
SOURCES = PROJECT / "models" / "sources.yml"
FOLDERS = ("macros", "models", "tests")
SCHEMA = "sources"
SETTINGS = "settings"
"""The one-row source that holds the run's period and settings, so that none becomes SQL text."""

_SOURCE_CALL = re.compile(r"""source\(\s*['"]gridclock['"]\s*,\s*['"](\w+)['"]\s*\)""")
_HEADER = f"""\
# Generated from the table registry by `python -m gridclock.reference`. Do not edit.
sources:
  - name: gridclock
    schema: {SCHEMA}
    tables:
      - name: {SETTINGS}
        description: "One row: the run's period and its settings."
"""


def fingerprint() -> str:
    """Changes whenever dbt would compile the project differently."""
    files = (path.relative_to(PROJECT).as_posix().encode() + path.read_bytes() for path in _files())
    return digest(f"{version('dbt-core')} {version('dbt-duckdb')}".encode() + b"".join(files))


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def source_tables() -> list[str]:
    """The registry's tables that the project reads."""
    texts = (path.read_text(encoding="utf-8") for path in _files())
    return sorted({name for text in texts for name in _SOURCE_CALL.findall(text)} & set(TABLES))


def sources_yaml() -> str:
    """What sources.yml should hold. Each column is one line, so that changes merge."""
    return _HEADER + "".join(_source_entry(TABLES[name]) for name in source_tables())


def write_sources() -> Path:
    SOURCES.write_text(sources_yaml(), encoding="utf-8", newline="\n")
    return SOURCES.resolve()


def _source_entry(table: Table) -> str:
    lines = [
        "",
        f"      - name: {table.name}",
        f"        description: {_quoted(table.meaning)}",
        "        columns:",
        *(
            f"          - {{name: {_quoted(column.name)}, description: {_quoted(column.meaning)}}}"
            for column in table.columns
        ),
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """A JSON string is a YAML string."""
    return json.dumps(text, ensure_ascii=False)


def _files() -> list[Path]:
    nested = (path for folder in FOLDERS for path in (PROJECT / folder).rglob("*"))
    files = sorted(path for path in nested if path.suffix in (".sql", ".yml", ".md"))
    return [PROJECT / "dbt_project.yml", PROJECT / "profiles.yml", *files]
