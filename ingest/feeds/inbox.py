"""The bounded queue between the feeds' threads and the one that records them."""

import threading
import time
from collections import Counter
from typing import NamedTuple

from ingest.feeds.feed import Chunk, Feed
from kernels.records import SECOND_MS

CAPACITY_BYTES = 4 << 20  # a fraction of a second's work, which is all that a crash can lose


def now_ms() -> int:
    return round(time.time() * SECOND_MS)


class Arrival(NamedTuple):
    feed: Feed
    chunk: Chunk
    time_ms: int


class Inbox:
    """When it is full, a feed waits if its sender can. Else its lines are dropped and counted."""

    def __init__(self, capacity_bytes: int = CAPACITY_BYTES) -> None:
        self._capacity_bytes, self._changed = capacity_bytes, threading.Condition()
        self._arrivals: list[Arrival] = []
        self._dropped: Counter[Feed] = Counter()
        self._is_closed = False
        self.held_bytes = 0

    def put(self, feed: Feed, chunk: Chunk) -> None:
        arrival = Arrival(feed, chunk, now_ms())
        with self._changed:
            if feed.can_wait:
                self._changed.wait_for(lambda: self._is_closed or not self._is_full())
            self._dropped[feed] += chunk.lost
            if self._is_full():
                self._dropped[feed] += chunk.text.count(b"\n")
                return
            self._arrivals.append(arrival)
            self.held_bytes += len(chunk.text)
            if self._is_half_full():
                self._changed.notify_all()

    def take(self, seconds: float) -> tuple[list[Arrival], Counter[Feed]]:
        """All that has come after this long, or sooner if it is much; and the lines dropped."""
        with self._changed:
            self._changed.wait_for(self._is_half_full, seconds)
            taken = self._arrivals, +self._dropped
            self._arrivals, self._dropped, self.held_bytes = [], Counter(), 0
            self._changed.notify_all()
        return taken

    def close(self) -> None:
        """No feed waits any longer."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _is_full(self) -> bool:
        return self.held_bytes >= self._capacity_bytes

    def _is_half_full(self) -> bool:
        return 2 * self.held_bytes >= self._capacity_bytes
