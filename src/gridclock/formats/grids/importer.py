"""Call pypowsybl's importer, and pass on what it says that it dropped or altered."""

import logging
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gridclock.core.errors import InputError, Place
from gridclock.formats.grids.notes import Notes

OF_NO_CONSEQUENCE = re.compile(
    r"(?i:resistance|conductance|susceptance|reactive|regulating ?(terminal|control))"
    r"|regulation mode|[Vv]oltage (limit|is regulated|setpoint|target)|[Tt]arget ?(V\b|[Dd]eadband)"
    r"|VoltageLimit|For LTCs|Blank is not allowed|Validation warnings|Location of boundaries"
    r"|Small reactance|reactance must be|extra dependencies"
)
"""Complaints that concern an AC load flow only, or of which a reader has its own note."""
KINDS_AT_MOST = 10
ONE_IMPORT_AT_A_TIME = threading.Lock()


def imported(load: Callable[[Any], Any], remedy: str, notes: Notes) -> Any:
    """`load` is given the module `pypowsybl.network`."""
    place = Place(notes.source)
    with _complaints() as complaints:
        try:
            import pypowsybl
        except ImportError:
            remedy = "Install gridclock's `grids` extra, or: pip install pypowsybl."
            raise InputError("This grid format needs pypowsybl.", remedy, place) from None
        try:
            network = load(pypowsybl.network)
        except pypowsybl.PyPowsyblError as error:
            problem = f"This grid cannot be read: {str(error).strip().removesuffix('.')}."
            raise InputError(problem, remedy, place) from None
    if network.get_buses(attributes=[]).index.empty:
        raise InputError("This grid has no buses in service.", remedy, place)
    _pass_on(complaints, notes)
    return network


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.heard: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.heard.append(" ".join(record.getMessage().split()).removesuffix("."))


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """pypowsybl logs them, but only if its logger has a level."""
    logger, listener = logging.getLogger("powsybl"), _Listener()
    with ONE_IMPORT_AT_A_TIME:
        level, propagates = logger.level, logger.propagate
        logger.setLevel(logging.WARNING)
        logger.propagate = False
        logger.addHandler(listener)
        try:
            yield listener.heard
        finally:
            logger.removeHandler(listener)
            logger.setLevel(level)
            logger.propagate = propagates


def _pass_on(complaints: list[str], notes: Notes) -> None:
    """The first of each kind. Those of one kind start with the same plain words."""
    kinds: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(complaints):
        if not OF_NO_CONSEQUENCE.search(text):
            words = re.findall(r"(?<![\w-])[A-Z]?[a-z]{2,}(?:[A-Z][a-z]+)*(?![\w-])", text)
            kinds.setdefault(tuple(words[:3]), []).append(text)
    for first, *others in list(kinds.values())[:KINDS_AT_MOST]:
        more = f", and {len(others):,} more like it" if others else ""
        notes.add(f'pypowsybl reports "{first}"{more}.')
    if len(kinds) > KINDS_AT_MOST:
        notes.add(f"pypowsybl reports {len(kinds) - KINDS_AT_MOST:,} more kinds of fault.")
