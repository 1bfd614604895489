"""Read gridclock.toml, and change settings for one run."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_file
from gridclock.settings import Settings

FILE_NAME = "gridclock.toml"
MARKER = "workspace.json"
"""Beside the settings, this file makes a folder a workspace."""


def read_settings(folder: Path) -> Settings:
    """The settings in a folder's gridclock.toml, or the defaults if it has none."""
    path = folder / FILE_NAME
    if not is_file(path):
        return Settings()
    text = _decode(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(
            f"This is not valid TOML: {error}.",
            'Write each setting as key = value, with text in quotes: time_zone = "UTC".',
            Place(str(path), int(line[1]) if line else None),
        ) from None
    return _validate(values, str(path), text)


def with_changes(settings: Settings, changes: Mapping[str, object]) -> Settings:
    """Settings with some values replaced, each named by its path: `coupling.min_ram`."""
    values = settings.model_dump(exclude_unset=True)
    for path, value in changes.items():
        *sections, key = path.split(".")
        section = values
        for name in sections:
            section = section.setdefault(name, {})
            if not isinstance(section, dict):
                raise InputError(f"`{name}` is not a section.", f"Correct the name `{path}`.")
        section[key] = value
    return _validate(values, "changed settings", "")


def parse_changes(assignments: Iterable[str]) -> dict[str, object]:
    """Read `section.key=value` as typed on a command line, where text needs no quotes."""
    changes: dict[str, object] = {}
    for assignment in assignments:
        path, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f'"{assignment}" sets nothing.', "Write it as coupling.min_ram=0.7.")
        try:
            changes[path] = tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            changes[path] = value
    return changes


def _decode(path: Path) -> str:
    content = path.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        place = Place(str(path), content.count(b"\n", 0, error.start) + 1)
        raise InputError("This is not UTF-8 text.", "Save the file as UTF-8.", place) from None


def _validate(values: dict[str, Any], source: str, text: str) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        path = [str(part) for part in fault["loc"]]
        name, place = ".".join(path), Place(source, _line_of(path, text))
        if fault["type"] == "extra_forbidden":
            raise InputError(f"There is no setting `{name}`.", _suggest(path), place) from None
        reason = fault["msg"].removeprefix("Value error, ")
        value = "" if isinstance(fault["input"], dict) else f" = {fault['input']!r}"
        raise InputError(
            f"`{name}`{value} cannot be used: {reason[:1].lower()}{reason[1:]}.",
            "Correct it, or leave it out to get the default.",
            place,
        ) from None


def _line_of(path: list[str], text: str) -> int | None:
    """The line that names the last part of a path, found by following the parts in turn."""
    position = None
    for part in path:
        pattern = re.compile(rf"^[^#=\n]*\b{re.escape(part)}\b", re.MULTILINE)
        if found := pattern.search(text, position or 0):
            position = found.start()
    return None if position is None else text.count("\n", 0, position) + 1


def _suggest(path: list[str]) -> str:
    names = list(Settings.model_fields)
    for section, value in Settings():
        if isinstance(value, BaseModel):
            names += [f"{section}.{key}" for key in type(value).model_fields]
    elsewhere = [name for name in names if name.endswith(f".{path[-1]}")]
    section = ".".join(path[:-1])
    beside = [name for name in names if name.rpartition(".")[0] == section]
    keys = {name.rpartition(".")[2]: name for name in beside}
    close = elsewhere or [keys[key] for key in get_close_matches(path[-1], keys, n=1)]
    if close:
        return f"Did you mean `{close[0]}`?"
    return f"Remove it, or choose from: {', '.join(keys)}." if keys else "Remove it."
