"""Settings by their dotted names, such as `matching.tolerance_mwh`, and how two sets differ."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any

from gridclock.settings import Settings


def by_name(sections: Mapping[str, Any]) -> dict[str, Any]:
    """The values of settings as a manifest records them."""
    named: dict[str, Any] = {}
    for section, values in sections.items():
        if isinstance(values, dict):
            named |= {f"{section}.{key}": value for key, value in values.items()}
        else:
            named[section] = values
    return named


def values_of(settings: Settings) -> dict[str, Any]:
    return by_name(settings.model_dump(mode="json"))


@cache
def defaults() -> Mapping[str, Any]:
    return values_of(Settings())


def expanded(names: Iterable[str], without: Collection[str] = ()) -> tuple[str, ...]:
    """The single settings that some names stand for. A section's name stands for all its keys."""
    keys = (key for name in names for key in _keys_of(name))
    return tuple(key for key in dict.fromkeys(keys) if key not in without)


@cache
def _keys_of(name: str) -> tuple[str, ...]:
    if keys := tuple(key for key in defaults() if name in (key, key.partition(".")[0])):
        return keys
    raise ValueError(f"There is no setting or section {name}")


def differing(before: Settings, after: Settings) -> set[str]:
    old = values_of(before)
    return {name for name, value in values_of(after).items() if old[name] != value}
