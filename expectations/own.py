"""A user's own expectations: `<table>.json` in a folder, each a suite as GX writes it."""

import json
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from types import MappingProxyType
from typing import Any

from gridclock.core.errors import InputError, Place
from gridclock.expectations.suite import Rule
from gridclock.tables import TABLES

FOLDER = "expectations"
SHAPE = 'Write {"expectations": [{"type": "expect_...", "kwargs": {...}}]}, as GX saves a suite.'
NOT_ARGUMENTS = ("batch_id", "catch_exceptions", "result_format")

OwnRules = Mapping[str, tuple[Rule, ...]]
"""By the name of their table."""
NO_RULES: OwnRules = MappingProxyType({})


def own_rules(workspace_root: Path) -> OwnRules:
    """The rules in a workspace's folder of expectations. Hidden files are passed over."""
    paths = sorted((workspace_root / FOLDER).glob("[!.]*.[jJ][sS][oO][nN]"))
    return {_table_of(path): tuple(_rules_in(path)) for path in paths}


def _table_of(path: Path) -> str:
    if (name := path.stem.lower()) in TABLES:
        return name
    near = "".join(f" Did you mean {n}.json?" for n in get_close_matches(name, TABLES, n=1))
    problem = f'There is no table "{path.stem}" for these expectations.'
    raise InputError(problem, f"Name the file after its table.{near}", Place(str(path)))


def _rules_in(path: Path) -> Iterator[Rule]:
    try:
        entries = json.loads(path.read_bytes())["expectations"]
        rules = [_rule(entry, path) for entry in entries]
    except json.JSONDecodeError as error:
        place = Place(str(path), error.lineno)
        raise InputError(f"This is not valid JSON: {error.msg}.", SHAPE, place) from None
    except AttributeError, KeyError, TypeError, ValueError:
        raise InputError("This is no expectation suite.", SHAPE, Place(str(path))) from None
    table = TABLES[path.stem.lower()]
    for rule in rules:
        if unknown := [name for name in rule.columns if table.find(str(name)) is None]:
            remedy = f"Choose from: {', '.join(table.names)}."
            raise InputError(
                f'{table.name} has no column "{unknown[0]}".', remedy, Place(str(path))
            )
        yield rule


def _rule(entry: Mapping[str, Any], path: Path) -> Rule:
    arguments = {k: v for k, v in entry.get("kwargs", {}).items() if k not in NOT_ARGUMENTS}
    stated = ", ".join(f"{name}={value}" for name, value in arguments.items())
    return Rule(
        expectation=entry["type"].lower(),
        arguments=arguments,
        statement=str(entry.get("description") or f"{entry['type']}({stated}) must hold").rstrip(
            "."
        ),
        remedy=(entry.get("meta") or {}).get("remedy") or f"Correct the data, or change {path}.",
        blocks=(entry.get("severity") or "critical") == "critical",
        origin=str(path),
    )
