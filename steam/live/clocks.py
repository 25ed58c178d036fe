"""What time it is by the feeds' own stamps. So a replay at any speed behaves as the real thing."""

from collections.abc import Sequence
from statistics import median_low

import msgspec
import numpy as np

from ingest.journal import Entry, reports_of
from kernels.records import MINUTE_MS, SECOND_MS

_VOTING_REPORTS, _REMEMBERED_REPORTS = 200, 2000
_FIRST_WORD_MS = 5 * SECOND_MS  # how long the clock waits for a feed that has just started


class FeedClock(msgspec.Struct):
    started_ms: int  # by the wall clock, like the next
    heard_ms: int
    stamps_ms: list[int] = []  # of its latest reports, like the next
    mmsis: list[int] = []
    is_on_time: bool = False  # the very latest bore the time of their arrival

    @property
    def time_ms(self) -> int | None:
        """Medians, which neither a few wrong stamps can move nor a burst of them from one ship."""
        if len(self.stamps_ms) < _VOTING_REPORTS:
            return None
        if self.is_on_time:
            return self.heard_ms
        by_vessel = dict(zip(self.mmsis, self.stamps_ms, strict=True))
        return min(map(median_low, (self.stamps_ms[-_VOTING_REPORTS:], by_vessel.values())))

    def hear(self, reports: np.ndarray, arrival_ms: int) -> None:
        self.heard_ms = arrival_ms
        self.stamps_ms = [*self.stamps_ms, *reports["time_ms"].tolist()][-_REMEMBERED_REPORTS:]
        self.mmsis = [*self.mmsis, *reports["mmsi"].tolist()][-_REMEMBERED_REPORTS:]
        self.is_on_time = bool(abs(np.median(reports["time_ms"]) - arrival_ms) < MINUTE_MS)


class Clocks(msgspec.Struct):
    time_ms: int = (
        0  # of the slowest feed that is sending. It never goes back, nor past the present
    )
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
            reports = reports_of(own[-_REMEMBERED_REPORTS:])[-_REMEMBERED_REPORTS:]
            if len(reports := reports[reports["time_ms"] <= latest_ms]):
                clock.hear(reports, own[-1].arrival_ms)

    def advance(self, now_ms: int, patience_ms: int) -> None:
        sending = [each for each in self.feeds.values() if now_ms - each.heard_ms <= patience_ms]
        times_ms = [each.time_ms for each in sending]
        is_starting = any(now_ms - each.started_ms < _FIRST_WORD_MS for each in sending)
        if not (is_starting and None in times_ms):
            self.time_ms = max(self.time_ms, min(min(filter(None, times_ms), default=0), now_ms))
