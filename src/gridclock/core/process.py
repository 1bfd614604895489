"""Set-up of the processes that gridclock runs in: telemetry, imports and memory."""

import atexit
import ctypes
import gc
import logging
import os
import platform
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Event
from types import ModuleType

COLLECT_AFTER_OBJECTS = 50_000
TELEMETRY_SWITCHES = {
    "DO_NOT_TRACK": "1",
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4
"""Two options of glibc's `mallopt`."""
KEPT_FREE_BYTES = 2**30
_IS_OWN = Event()


def switch_off_telemetry() -> None:
    """Set the switches for this process and its children. The libraries read them on import."""
    os.environ.update(TELEMETRY_SWITCHES)


def own_the_process() -> None:
    """Settings for a process that runs nothing but gridclock, which a user's script is spared.

    The libraries hold millions of objects, which the collector's default of 700 walks over and
    over. Nor are they collected at exit, which would add most of a second to every command.
    OpenBLAS's threads would spin for a tenth of a second after it loads and after each product.
    """
    _IS_OWN.set()
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")  # 2**20 cycles.
    if platform.libc_ver()[0] == "glibc":
        _use_one_heap()


def run_and_leave(main: Callable[[], object]) -> None:
    """Run a program that ends by `sys.exit`. When its threads and exit handlers are done, leave
    without taking the libraries' objects apart one by one, which takes a tenth of a second."""
    codes: list[int] = []

    def leave() -> None:
        logging.shutdown()
        with suppress(OSError, ValueError):  # The usual way out reports those.
            sys.stdout.flush()
            sys.stderr.flush()
            for code in codes:
                os._exit(code)

    atexit.register(leave)  # Before the libraries' handlers, and so run after them.
    try:
        main()
    except SystemExit as stop:
        codes += [stop.code] if isinstance(stop.code, int) else []
        raise


def _use_one_heap() -> None:
    """Let NumPy and Arrow reuse what the other has freed.

    By default each returns a large column to the system, which must clear the pages of the next.
    """
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(M_MMAP_MAX, 0)
    mallopt(M_TRIM_THRESHOLD, KEPT_FREE_BYTES)


@contextmanager
def lasting() -> Iterator[None]:
    """In a process of our own, what is made meanwhile is there to stay, and is never collected."""
    if not _IS_OWN.is_set():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def keeping_warnings() -> Iterator[None]:
    """Undo a library's `logging.captureWarnings`, which hides every later warning from the user."""
    shown_by = warnings.showwarning
    try:
        yield
    finally:
        if warnings.showwarning is not shown_by:
            logging.captureWarnings(False)


@contextmanager
def deferred(*names: str) -> Iterator[None]:
    """Whatever imports these modules meanwhile gets a stand-in, which imports on first use."""
    stand_ins = {name: _Deferred(name) for name in names if name not in sys.modules}
    sys.modules.update(stand_ins)
    for name, stand_in in stand_ins.items():
        if "." in name:  # Or `from package import module` may ask the package to import it.
            package, _, member = name.rpartition(".")
            setattr(import_module(package), member, stand_in)
    try:
        yield
    finally:
        for stand_in in stand_ins.values():
            stand_in.withdraw()


@contextmanager
def left_out(*names: str) -> Iterator[None]:
    """In a process of our own, whatever imports these modules meanwhile finds them absent."""
    absent = [name for name in names if _IS_OWN.is_set() and name not in sys.modules]
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in absent:
            del sys.modules[name]


@contextmanager
def hollow(names: Iterable[str]) -> Iterator[None]:
    """In a process of our own, these modules do not run meanwhile, and give an empty class for any
    name. That suits those which a package imports only to offer them; a later import is real."""
    stand_ins = {n: _Hollow(n) for n in names if _IS_OWN.is_set() and n not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            del sys.modules[name]


class _Hollow(ModuleType):
    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)
        return type(name, (), {})


class _Deferred(ModuleType):
    def withdraw(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]

    def __getattr__(self, name: str) -> object:
        self.withdraw()
        return getattr(import_module(self.__name__), name)
