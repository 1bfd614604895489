"""Keep in memory what was used last."""

from collections import OrderedDict
from collections.abc import Hashable
from threading import Lock


class Recent[Value]:
    """Unlike `functools.lru_cache`, it is bounded by the size of its values."""

    def __init__(self, most_bytes: int) -> None:
        self._kept: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._most_bytes = self._room = most_bytes
        self._lock = Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key not in self._kept:
                return None
            self._kept.move_to_end(key)
            return self._kept[key][0]

    def keep(self, key: Hashable, value: Value, size: int) -> None:
        with self._lock:
            if key not in self._kept and size <= self._most_bytes:
                self._kept[key] = value, size
                self._room -= size
            while self._room < 0:
                self._room += self._kept.popitem(last=False)[1][1]
