"""A document's elements as plain values, found by name whatever the version, namespace or case."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import UTC, datetime
from functools import lru_cache

from lxml import etree

from gridclock.core.calendar import ALWAYS, Period
from gridclock.core.wording import counted
from gridclock.formats.tabular.sheet import quoted

SERIES = ("timeseries", "bid_timeseries", "bidtimeseries", "rejected_timeseries")
LISTS = {
    **dict.fromkeys(SERIES, "series"),
    **{name: name for name in ("period", "point", "reason", "linked_bidtimeseries")},
}
"""Elements that repeat, and the name under which each list is kept."""
AGAIN = " again"
"""Ends the path of a second, different value, so that it is reported like any unknown element."""


class UnusableError(ValueError):
    """A part of a document that breaks the standard. The text says how."""


class NotReadError(UnusableError):
    """A sound part of a document for which there is no reader. The text says what is read."""


class Node(dict[str, str]):
    """An element's values by lower-case path, such as `status/value`, and its repeating parts."""

    __slots__ = ("element", "line", "lists")

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self.line = element.sourceline
        self.lists: dict[str, list[Node]] = {}
        self._take(element, "")

    def _take(self, element: etree._Element, prefix: str) -> None:
        for child in element:
            name = _name(str(child.tag))
            if name in LISTS and not prefix:
                self.lists.setdefault(LISTS[name], []).append(Node(child))
            elif len(child):
                self._take(child, f"{prefix}{name}/")
            elif (text := (child.text or "").strip()) and (
                self.setdefault(prefix + name, text) != text
            ):
                self[prefix + name + AGAIN] = text

    def each(self, name: str) -> list[Node]:
        return self.lists.get(name, [])

    def first(self, *names: str) -> str | None:
        for name in names:
            if name in self:
                return self[name]
        return None

    def interval(self, name: str) -> Period:
        return Period(moment_of(self.get(f"{name}/start")), moment_of(self.get(f"{name}/end")))

    def spelling(self, path: str) -> str:
        """A path as the document spells it."""
        if path.endswith(AGAIN):
            return f"a second {self.spelling(path.removesuffix(AGAIN))}"
        tags = {_name(tag): tag for tag in (str(child.tag) for child in self.element.iter())}
        return "/".join(tags[name].rpartition("}")[2] for name in path.split("/"))

    def reasons(self) -> str | None:
        texts = (" ".join(reason.values()) for reason in self.each("reason"))
        return "; ".join(texts) or None


@lru_cache(maxsize=1024)
def _name(tag: str) -> str:
    """Versions up to 7.2 write Measure_Unit where later ones write Measurement_Unit."""
    return tag.rpartition("}")[2].lower().replace("measurement_unit", "measure_unit")


@lru_cache(maxsize=4096)
def moment_of(text: str | None) -> datetime:
    """Times in market documents are UTC, also where the sender leaves out the Z."""
    try:
        moment = datetime.fromisoformat(text or "")
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except ValueError, OverflowError:
        moment = ALWAYS.end
    if moment not in ALWAYS:
        raise UnusableError(f"{quoted(text)} is not a time." if text else "A time is missing.")
    return moment


def number_of(text: str | None, factor: float = 1) -> float | str | None:
    """A number where XML's own spelling is used; other text is left to the table reader."""
    try:
        return float(text) * factor if text else None
    except ValueError:
        if factor != 1:
            raise UnusableError(f"{quoted(text)} is not a number.") from None
        return text


def not_honoured(nodes: Iterable[Node], known: Collection[str], noun: str) -> Iterator[str]:
    """A note for each element that we neither use nor know to be without effect."""
    counts: Counter[str] = Counter()
    firsts: dict[str, Node] = {}
    for node in nodes:
        for name in sorted(node.keys() - known):
            counts[name] += 1
            firsts.setdefault(name, node)
    for name, node in firsts.items():
        yield (
            f"{node.spelling(name)} is not honoured, in {counted(counts[name], noun)}; "
            f"the first, at line {node.line}, has {quoted(node[name])}."
        )


def reasons_not_honoured(
    nodes: Iterable[Node], known: Collection[str] = ()
) -> list[tuple[str, Node]]:
    """Reason codes carry national attributes, such as the Nordic period shift."""
    return [
        (f"the reason code {quoted(reason.get('code'))} is not honoured", node)
        for node in nodes
        for reason in node.each("reason")
        if reason.get("code") not in known
    ]
