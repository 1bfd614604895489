"""Sheets from JSON: lists of records, however deep a web service has wrapped them."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.errors import InputError, Place
from gridclock.formats.files import BYTES_PER_CELL, File, Unpacker
from gridclock.formats.tabular.delimited import decode, opening_of
from gridclock.formats.tabular.header import assemble, find_header, header_score
from gridclock.formats.tabular.sheet import Sheet, plain, quoted
from gridclock.settings.files import SourceMapping
from gridclock.tables import TABLES

SUFFIXES = (".json", ".jsonl", ".ndjson")
TOTALS = ("totalrowswithfilter", "totalrows", "totalcount", "total", "nhits")
"""Under which names a service tells how many records its pages hold in all."""
SPACE = re.compile(r"\s*")

Record = dict[str, Any]
Address = tuple[str, ...]
"""The keys that lead to a list."""


@dataclass
class Found:
    """All the records at one address, which may lie in several lists."""

    records: list[Record] = field(default_factory=list)
    own_names: set[str] = field(default_factory=set)
    """Their fields, without those taken over from the records around them."""


def is_json(file: File) -> bool:
    starts_so = re.match(r'(\[\s*)?\{\s*"[^"\n]*"\s*:', opening_of(file.content))
    return file.path.suffix.lower() in SUFFIXES or starts_so is not None


def json_sheets(
    file: File,
    unpacker: Unpacker,
    vocabulary: Collection[str],
    mapping: SourceMapping,
    code_page: str | None,
) -> dict[str, Sheet]:
    """By the key of each list: those named after a table, else the one with most known fields.

    In messages, a record's line is its number, from 1.
    """
    text, notes = decode(file, code_page)
    root, lists = _parsed(file, text), dict[Address, Found]()
    envelope = dict(_fields(root)) if isinstance(root, dict) else {}
    wanted = set(map(plain, mapping.their_names))
    shared = {name: value for name, value in envelope.items() if plain(name) in wanted}
    _collect(_as_records(root, vocabulary, mapping), (), shared, lists)
    if not lists and envelope.keys() & vocabulary:
        lists[()] = Found([envelope], set(envelope))
    chosen = _chosen(lists, vocabulary, mapping)
    notes += tuple(
        f"{file.path}: the list {quoted('.'.join(other))} was not read."
        for other in lists
        if not any(one[: len(other)] == other for one in chosen)
    )
    sheets = {}
    for address in chosen:
        title, records = address[-1] if address else file.path.stem, lists[address].records
        name = str(file.path / title if len(chosen) > 1 else file.path)
        sheet = _sheet(name, records, file, unpacker)
        sheets[title], notes = sheet.noting(*notes, *_paging(name, envelope, len(records))), ()
    return sheets


def _parsed(file: File, text: str) -> Any:
    """One value, or a list of those that follow each other, as in JSON Lines."""

    def distinct(pairs: list[tuple[str, Any]]) -> Record:
        if len(record := dict(pairs)) < len(pairs):
            ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
            raise ValueError(f"an object has the key {quoted(name)} twice")
        return record

    decoder = json.JSONDecoder(object_pairs_hook=distinct, parse_constant=str, strict=False)
    text, values, position = text.rstrip("\0\x1a \t\r\n"), [], 0
    try:
        while position < len(text):
            start = space.end() if (space := SPACE.match(text, position)) else position
            value, position = decoder.raw_decode(text, start)
            values.append(value)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deep" if isinstance(error, RecursionError) else error
        raise InputError(
            f"This JSON is damaged or cut off: {getattr(error, 'msg', cause)}.",
            "Fetch or export it again.",
            Place(str(file.path), getattr(error, "lineno", None)),
        ) from None
    return values[0] if len(values) == 1 else values


def _as_records(root: Any, vocabulary: Collection[str], mapping: SourceMapping) -> Any:
    """Records for the other ways of writing a table: by rows of values, or by columns."""
    if isinstance(root, dict) and all(isinstance(root.get(n), list) for n in ("columns", "data")):
        root = [root["columns"], *root["data"]] if _are_all(root["data"], list) else root
    if _are_all(root, list):
        header, _, skipped = find_header(root, vocabulary, mapping)
        if all(len(row) == len(set(map(str, header))) for row in root[skipped:]):
            return [dict(zip(map(str, header), row, strict=True)) for row in root[skipped:]]
    parts = list(root.values()) if isinstance(root, dict) else []
    if _are_all(parts, list) and len(set(map(len, parts))) == 1 and _are_plain(*parts):
        return [dict(zip(root, row, strict=True)) for row in zip(*parts, strict=True)]
    if _are_all(parts, dict) and _are_plain(*(part.values() for part in parts)):
        if header_score(list(parts[0]), vocabulary)[0] > header_score(list(root), vocabulary)[0]:
            return parts
        if all(part.keys() == parts[0].keys() for part in parts):
            return [{name: cells[row] for name, cells in root.items()} for row in parts[0]]
    return root


def _are_all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(v, kind) for v in values)


def _are_plain(*groups: Collection[Any]) -> bool:
    return not any(isinstance(value, dict | list) for group in groups for value in group)


def _collect(value: Any, address: Address, around: Record, lists: dict[Address, Found]) -> None:
    """A record takes over the plain fields of the records that it lies in."""
    if isinstance(value, dict):
        for key, inner in value.items():
            if isinstance(inner, dict | list):
                _collect(inner, (*address, key), around, lists)
    elif isinstance(value, list):
        for element in value:
            own = dict(_fields(element)) if isinstance(element, dict) else {}
            if own:
                found = lists.setdefault(address, Found())
                found.records.append(around | own)
                found.own_names.update(own)
            _collect(element, address, around | own, lists)


def _fields(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Inner objects as `outer.inner`, and lists of plain values joined by a vertical bar."""
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield prefix + name, value
        elif _are_plain(value):
            yield prefix + name, "|".join(str(one) for one in value if one is not None)


def _chosen(
    lists: dict[Address, Found], vocabulary: Collection[str], mapping: SourceMapping
) -> list[Address]:
    def score(address: Address) -> tuple[int, int]:
        found = lists[address]
        return header_score(list(found.own_names), vocabulary)[0], len(found.records)

    if mapping.sheet:
        named = [address for address in lists if address[-1:] == (mapping.sheet,)]
        return [max(named, key=score)] if named else list(lists)
    tables: list[Address] = [
        address for address in lists if len(address) == 1 and address[0] in TABLES
    ]
    if tables and not mapping.table:
        return tables
    return [max(lists, key=score)] if lists else []


def _sheet(name: str, records: list[Record], file: File, unpacker: Unpacker) -> Sheet:
    header = list(dict.fromkeys(key for record in records for key in record))
    unpacker.allow(len(records) * len(header) * BYTES_PER_CELL, file)
    columns = [pd.Series([record.get(key) for record in records], dtype=object) for key in header]
    short = [number for number, record in enumerate(records, start=1) if len(record) < len(header)]
    lines = np.arange(len(records)) + 1
    blank = Sheet(name, pd.DataFrame(), lines, decimal=".", unsure_lines=short)
    return assemble(blank, header, columns)


def _paging(name: str, envelope: Record, count: int) -> Iterator[str]:
    stated = {plain(key.rpartition(".")[2]): value for key, value in envelope.items()}
    total = next((stated[key] for key in TOTALS if key in stated), None)
    if isinstance(total, int) and total > count:
        yield f"{name}: this page holds {count:,} of {total:,} records. Load the others with it."
