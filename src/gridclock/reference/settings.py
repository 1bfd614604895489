"""The page on settings."""

import json
from collections.abc import Iterator
from typing import Any

from gridclock.reference.markdown import bounds, codes, document, one_line, table
from gridclock.settings import Settings

INTRODUCTION = """\
Settings live in the `gridclock.toml` of a workspace, or of the input folder of `compute`. Every key
has a default, and an unknown key is refused. `--set section.key=value` changes one for a single
command. Each run records the settings that it used."""

KINDS = {
    "time": "time of day",
    "date-time": "time",
    "string": "text",
    "boolean": "`true`, `false`",
    "object": "table",
}

Schema = dict[str, Any]


def page() -> str:
    schema, defaults = Settings.model_json_schema(), Settings().model_dump(mode="json")
    return document("Settings", [INTRODUCTION, *_section("", schema, defaults, schema["$defs"])])


def _section(path: str, schema: Schema, defaults: Schema, models: Schema) -> Iterator[str]:
    """Its own keys, then the sections within it."""
    rows, inner = [], []
    for key, field in schema["properties"].items():
        name, members = f"{path}.{key}".lstrip("."), field.get("additionalProperties", {})
        if "$ref" in field:
            inner.append((name, field["$ref"], defaults[key]))
        elif "$ref" in members:
            inner.append((f"{name}.NAME", members["$ref"], {}))
        else:
            default = defaults.get(key, field.get("default", {} if members else None))
            shown = "none" if default is None else f"`{json.dumps(default, ensure_ascii=False)}`"
            shown = "required" if key in schema.get("required", ()) else shown
            rows.append((f"`{key}`", shown, _values(field), field.get("description", "")))
    yield f"## [{path}]" if path else "## At the top of the file"
    yield one_line(schema.get("description")) if path else ""
    yield table(("Key", "Default", "Values", "Meaning"), rows)
    for name, reference, values in inner:
        yield from _section(name, models[reference.rpartition("/")[2]], values, models)


def _values(field: Schema) -> str:
    if options := field.get("anyOf"):
        return " or ".join(_values(option) for option in options if option.get("type") != "null")
    if "enum" in field:
        return codes(map(json.dumps, field["enum"]))
    if field["type"] == "array":
        return f"list of {_values(field['items'])}" if "items" in field else "list"
    ends = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")
    kind = KINDS.get(field.get("format") or field["type"], field["type"])
    return f"{kind} {bounds(*map(field.get, ends))}".strip()
