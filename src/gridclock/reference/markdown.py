"""The little Markdown that the reference needs."""

from collections.abc import Iterable, Sequence

GENERATED = "<!-- Written by `python -m gridclock.reference`. Edit the source, not this page. -->"


def document(title: str, blocks: Iterable[str]) -> str:
    return "\n\n".join([GENERATED, f"# {title}", *filter(None, blocks)]) + "\n"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if there are no rows."""
    body = [_row(row) for row in rows]
    return "\n".join([_row(header), f"|{'---|' * len(header)}", *body]) if body else ""


def codes(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def bounds(
    least: float | None, most: float | None, above: float | None = None, below: float | None = None
) -> str:
    ends = {"from": least, "above": above, "up to": most, "below": below}
    return " ".join(f"{word} {end:,.12g}" for word, end in ends.items() if end is not None)


def _row(cells: Sequence[str]) -> str:
    escaped = (one_line(cell).replace("|", "\\|") for cell in cells)
    return f"| {' | '.join(escaped)} |"
