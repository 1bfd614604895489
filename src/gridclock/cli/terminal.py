"""Print to the terminal. Users' text is never read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        print(f"Warning: {message}", file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = (Column(name, overflow="fold") for name in header)
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*("" if cell is None else str(cell) for cell in row))
    width = None if sys.stdout.isatty() else 240
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


@contextmanager
def progress_shown(
    label: Callable[[Any], str], log: TextIO
) -> Iterator[Callable[[int, int, Any], None]]:
    """A bar on a terminal, or else a line in the log for each item that is begun."""
    if not sys.stderr.isatty():
        yield lambda done, total, item: print(
            f"[{done + 1}/{total}] {label(item)}", file=log, flush=True
        )
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn

    name = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), BarColumn(), MofNCompleteColumn(), name)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("")
        yield lambda done, total, item: bar.update(
            task, completed=done, total=total, description=label(item)
        )
