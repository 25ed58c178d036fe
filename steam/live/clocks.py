"""What time it is by the feeds' own stamps. So a replay at any speed behaves as the real thing."""

from collections.abc import Sequence

import msgspec
import numpy as np

from ingest.journal import Entry, reports_of
from kernels.records import MINUTE_MS, SECOND_MS

_VOTING_REPORTS = 200  # a feed's time is their median, which no few wrong stamps can move
_FIRST_WORD_MS = 5 * SECOND_MS  # how long the clock waits for a feed that has just started


class FeedClock(msgspec.Struct):
    started_ms: int  # by the wall clock, like the next
    heard_ms: int
    stamps_ms: list[int] = []
    is_on_time: bool = False  # its latest reports bore the time of their arrival

    @property
    def time_ms(self) -> int | None:
        if len(self.stamps_ms) < _VOTING_REPORTS:
            return None
        return self.heard_ms if self.is_on_time else sorted(self.stamps_ms)[_VOTING_REPORTS // 2]

    def hear(self, stamps_ms: np.ndarray, arrival_ms: int) -> None:
        self.heard_ms = arrival_ms
        self.stamps_ms = [*self.stamps_ms, *stamps_ms.tolist()][-_VOTING_REPORTS:]
        self.is_on_time = bool(abs(np.median(stamps_ms) - arrival_ms) < MINUTE_MS)


class Clocks(msgspec.Struct):
    time_ms: int = 0  # of the slowest feed that is sending. It never goes back
    feeds: dict[str, FeedClock] = {}
    reports_by_hour: dict[int, int] = {}

    def hear(self, entries: Sequence[Entry], latest_ms: int) -> None:
        """Stamps beyond `latest_ms` have no vote."""
        for entry in entries:
            start_ms = entry.arrival_ms
            if entry.is_start:
                self.feeds = {n: f for n, f in self.feeds.items() if f.started_ms == start_ms}
            if entry.feed not in self.feeds:
                self.feeds[entry.feed] = FeedClock(start_ms, start_ms)
        for name, clock in self.feeds.items():
            own = [entry for entry in entries if entry.feed == name and entry.reports]
            stamps_ms = reports_of(own[-_VOTING_REPORTS:])["time_ms"][-_VOTING_REPORTS:]
            if len(stamps_ms := stamps_ms[stamps_ms <= latest_ms]):
                clock.hear(stamps_ms, own[-1].arrival_ms)

    def advance(self, now_ms: int, patience_ms: int) -> None:
        sending = [each for each in self.feeds.values() if now_ms - each.heard_ms <= patience_ms]
        times_ms = [each.time_ms for each in sending]
        is_starting = any(now_ms - each.started_ms < _FIRST_WORD_MS for each in sending)
        if not (is_starting and None in times_ms):
            self.time_ms = max(self.time_ms, min(filter(None, times_ms), default=0))
