"""The table registry: it feeds the readers, the gates, dbt's sources and the reference manual.

Every `Table` that a module of this package defines is registered.
"""

from difflib import get_close_matches
from importlib import import_module
from pkgutil import iter_modules

from gridclock.core.errors import InputError
from gridclock.tables.spec import Table

SUBJECTS: dict[str, list[Table]] = {
    module.name: [
        value
        for value in vars(import_module(f"{__name__}.{module.name}")).values()
        if isinstance(value, Table)
    ]
    for module in iter_modules(__path__)
    if module.name not in ("spec", "frames", "names")
}
"""The tables, by the module that defines them."""

TABLES: dict[str, Table] = {table.name: table for group in SUBJECTS.values() for table in group}


def table_named(name: str) -> Table:
    """Look up a name that a user typed."""
    if name in TABLES:
        return TABLES[name]
    close = get_close_matches(name.lower(), TABLES, n=3) or sorted(TABLES)
    raise InputError(f'There is no table "{name}".', f"Choose from: {', '.join(close)}.")
